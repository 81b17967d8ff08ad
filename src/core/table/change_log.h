// Collects what the route tables have to tell the caller: changed blocks of
// routes and new diagnostics. It also counts routes and untranslated TLVs, and
// knows which definitions are incomplete.
//
// *Findings* are what reading turns up: faults, and TLVs without a translation.
// Deriving a subject again finds its old faults again. The log knows which
// faults are present, and makes a *diagnostic* of each only when it appears.

#ifndef FLEXLS_SRC_CORE_TABLE_CHANGE_LOG_H_
#define FLEXLS_SRC_CORE_TABLE_CHANGE_LOG_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "flexls/diagnostic.h"
#include "flexls/update.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/outcome.h"
#include "src/core/wire/findings.h"

namespace flexls::table {

struct IgpInstance {
  Igp igp;
  uint64_t id;  // The BGP-LS Instance-ID.
};

// The findings of one slice or subject, as the log has counted them. When those
// change, the log subtracts these. Most have no findings, and keep a null
// pointer.
struct LoggedFindings {
  Igp igp = Igp::kIsis;
  absl::InlinedVector<wire::TlvPath, 2> untranslated;
  absl::InlinedVector<size_t, 1> fault_hashes;
};

// The path of an OSPF TLV starts with its LSA's type. For an OSPFv2 opaque LSA
// it starts with this plus the opaque type.
inline constexpr uint16_t kOpaquePathBase = 0x100;

class ChangeLog {
 public:
  explicit ChangeLog(size_t max_diagnostics)
      : max_diagnostics_(max_diagnostics) {}

  // Replaces `current` and logs the change, unless `next` is plainly the same.
  void SetRoutes(bgpls::RouteBlock& current, bgpls::RouteBlock next);

  // Counts `findings`, which point into `pdus`, in place of `logged`. Reports
  // the faults that are new, and leaves `findings` empty.
  void SetFindings(IgpInstance instance, std::span<const pdu::Pdu> pdus,
                   wire::Findings& findings,
                   std::unique_ptr<LoggedFindings>& logged);
  // Takes back the findings of a slice or subject. Its faults count as present
  // until ForgetClearedFaults, since they may turn up in what takes its place.
  void ClearFindings(std::unique_ptr<LoggedFindings>& logged);
  void ForgetClearedFaults();

  // Reports `diagnostic` whether it is new or not.
  void Report(Diagnostic diagnostic);

  Outcome& outcome() { return outcome_; }
  size_t route_count() const { return route_count_; }
  std::map<std::string, size_t> UntranslatedByName() const;
  std::vector<IncompleteDefinition> IncompleteDefinitions() const;

 private:
  void SetUntranslated(std::span<const wire::TlvPath> paths,
                       LoggedFindings& logged);
  void ClearFaults(LoggedFindings& logged);

  size_t max_diagnostics_;
  Outcome outcome_;
  size_t route_count_ = 0;
  std::map<std::pair<Igp, wire::TlvPath>, size_t> untranslated_;
  std::map<const LoggedFindings*, std::vector<IncompleteDefinition>>
      incomplete_;
  absl::flat_hash_map<size_t, size_t> present_faults_;  // Counts, by hash.
  std::vector<size_t> cleared_faults_;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_CHANGE_LOG_H_
