// Whole LSPs and LSAs in, BGP-LS route changes out.
//
//   absl::StatusOr<flexls::Originator> originator =
//       flexls::Originator::Create({.asn = 64496});
//   const flexls::Update update = {.bytes = lsp};
//   absl::Status status = originator->Apply(
//       {.name = "isisd"}, {.updates = {&update, 1}}, my_listener);
//
// The table depends on the database's content alone, never on the order of
// arrival. A call reports each NLRI at most once, and only if it changed.
// An Originator has no thread, clock or socket. Use it from one thread at a
// time, and do not call it from its own Listener.

#ifndef FLEXLS_ORIGINATOR_H_
#define FLEXLS_ORIGINATOR_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/diagnostic.h"
#include "flexls/options.h"
#include "flexls/types.h"
#include "flexls/update.h"

namespace flexls {

// Receives what a batch caused. The views last for the call only.
class Listener {
 public:
  virtual ~Listener() = default;

  // A new route, or a new attribute for an NLRI announced before.
  virtual void OnAnnounce(const Route& route) = 0;
  virtual void OnWithdraw(Bytes nlri) = 0;
  // A fault inside an LSP or LSA is reported when it appears, not on refresh.
  virtual void OnDiagnostic(const Diagnostic& /*diagnostic*/) {}
};

struct Statistics {
  // Held now. A PDU counts once for each source that has it.
  size_t sources = 0;
  size_t pdus = 0;
  size_t pdu_bytes = 0;
  size_t routes = 0;
  // IGP TLVs in the database that have no translation, such as "isis 22/19".
  std::map<std::string, size_t> untranslated_tlvs;
  // Totals since the start.
  uint64_t updates = 0;
  std::map<DiagnosticCode, uint64_t> diagnostics;
  // Those in the database now, in the order of their fields. A controller
  // cannot compute their algorithms as the routers do (RFC 9351 section 3.6).
  std::vector<IncompleteDefinition> incomplete_definitions;
};

class Originator {
 public:
  // INVALID_ARGUMENT names an option that is out of range.
  static absl::StatusOr<Originator> Create(const Options& options);

  Originator(Originator&&) noexcept;
  Originator& operator=(Originator&&) noexcept;
  ~Originator();

  // An update that cannot be used is skipped with a diagnostic. An error means
  // that the batch was refused whole and the table is as it was:
  // RESOURCE_EXHAUSTED for a limit, INVALID_ARGUMENT for a bad source, an
  // unknown kind of update or the end of a snapshot that is not open. An error
  // discards any open snapshot.
  absl::Status Apply(const Source& source, const Batch& batch,
                     Listener& listener);

  // For a source that went away in the middle of a snapshot: applies the PDUs
  // that the snapshot carried and removes none. Otherwise does nothing.
  // A second begin_snapshot needs no such call: it starts afresh.
  absl::Status AbandonSnapshot(const Source& source, Listener& listener);

  // Forgets all that `source` has said.
  void RemoveSource(const Source& source, Listener& listener);

  // For a host that takes route changes at its own pace. From this call on they
  // wait for TakeChanges, and the calls above report only diagnostics.
  void HoldChanges();

  // Reports at most `max_routes` of the changes that wait, and returns whether
  // more do. A route that has changed twice meanwhile comes once, and one that
  // has changed back does not come. One batch's changes may take several calls.
  bool TakeChanges(size_t max_routes, Listener& listener);

  // Visits the whole table, in no promised order. Changes that wait are in it.
  void ForEachRoute(absl::FunctionRef<void(const Route&)> visit) const;

  // Costs the size of its result, whatever that of the table.
  Statistics GetStatistics() const;

 private:
  struct State;
  explicit Originator(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace flexls

#endif  // FLEXLS_ORIGINATOR_H_
