// The Originator as the rest of flexls uses it: in blocks rather than routes.
// The calls have the meaning of their namesakes in flexls/originator.h, but the
// changes that they cause are collected until Deliver is called.

#ifndef FLEXLS_SRC_CORE_ORIGINATOR_ENGINE_H_
#define FLEXLS_SRC_CORE_ORIGINATOR_ENGINE_H_

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/options.h"
#include "flexls/originator.h"
#include "flexls/update.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/pdu/contents.h"
#include "src/core/table/outcome.h"

namespace flexls::table {
class ChangeLog;
}  // namespace flexls::table

namespace flexls::originator {

class Domain;
class SourceState;

class Engine {
 public:
  enum class Derivation : uint8_t {
    kEachCall,
    // Only in Settle: for a reader of files that wants just the final table.
    kDeferred,
  };

  static absl::StatusOr<std::unique_ptr<Engine>> Create(
      const Options& options, Derivation derivation = Derivation::kEachCall);

  ~Engine();

  // `source` in a normal form, with its Instance-ID filled in. Two values name
  // the same source if their normal forms are equal.
  Source Identify(Source source) const;

  absl::Status Apply(const Source& source, const Batch& batch);
  absl::Status AbandonSnapshot(const Source& source);
  // The same, but `review` sees changes that take effect before the table does,
  // and may take some back.
  using Review = absl::FunctionRef<void(SourceState&)>;
  absl::Status Apply(const Source& source, const Batch& batch, Review review);
  absl::Status AbandonSnapshot(const Source& source, Review review);
  void RemoveSource(const Source& source);
  // Changes what a source holds on behalf of another, past any open snapshot.
  // What it causes is merged with what waits for Deliver, as one step.
  absl::Status Amend(const Source& source, std::span<const Update> updates);

  // Stops and fails, but takes nothing back, if the routes pass their limit.
  absl::Status Settle();

  // Hands over the changes and diagnostics. Call it after each call above.
  void Deliver(absl::FunctionRef<void(const table::Outcome&)> receive);

  std::vector<bgpls::RouteBlock> Blocks() const;
  // Null for a source that is not known.
  SourceState* Find(const Source& source) const;
  void ForEachSource(
      absl::FunctionRef<void(const Source&, const pdu::Contents&)> visit) const;
  // Those of Options::roots of which no source holds a PDU.
  std::vector<std::string> UnmatchedRoots() const;
  // Besides the root that a source names: which of Options::roots to look at.
  enum class Roots : uint8_t { kNone, kOfItsIgp, kAll };
  // The unmatched ones among all these, printable. None until it holds PDUs.
  std::vector<std::string> UnmatchedRoots(const Source& source,
                                          Roots roots) const;
  // Makes a diagnostic of each, unless it was unmatched at the last call too.
  void ReportUnmatchedRoots(const Source& source, Roots roots);
  Statistics GetStatistics() const;

 private:
  Engine(Options options, Derivation derivation);

  uint64_t InstanceIdOf(const Source& source) const;
  absl::StatusOr<SourceState*> Add(const Source& source);
  void Erase(SourceState& state);
  // Publishes and commits the changes of `state`. Takes them back if `status`
  // is an error, or if they pass the limit on routes.
  absl::Status CommitOrUndo(SourceState& state, absl::Status status);
  absl::Status TooManyRoutes() const;

  Options options_;
  Derivation derivation_;
  std::unique_ptr<table::ChangeLog> log_;
  std::vector<std::unique_ptr<Domain>> domains_;
  std::vector<std::unique_ptr<SourceState>> sources_;
  uint64_t updates_ = 0;
  std::map<DiagnosticCode, uint64_t> diagnostics_;
};

// Passes an outcome on, route by route.
void Notify(const table::Outcome& outcome, Listener& listener);

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_CORE_ORIGINATOR_ENGINE_H_
