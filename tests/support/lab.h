// An Originator with a table that is kept from its changes alone. It checks
// every change against the API's promises and the validator, and aborts on a
// breach, so fuzzers can use it too.

#ifndef FLEXLS_TESTS_SUPPORT_LAB_H_
#define FLEXLS_TESTS_SUPPORT_LAB_H_

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "flexls/originator.h"
#include "tests/support/bytes.h"

namespace flexls::test {

using Table = std::map<Hex, Hex>;  // NLRI to attribute.

inline constexpr const char* kAbsent = "absent";

class Lab final : public Listener {
 public:
  explicit Lab(const Options& options = {});
  explicit Lab(const std::vector<Change>& changes, const Options& options = {});

  // One batch. The changes give `source` its IGP, if there are any.
  absl::Status Send(Source source, const std::vector<Change>& changes,
                    bool begin_snapshot = false, bool end_snapshot = false);
  // The same from a source named "", and it must be accepted.
  void Apply(const std::vector<Change>& changes);
  void Remove(const Source& source);
  absl::Status Abandon(const Source& source);

  const Table& table() const { return *table_; }
  // kAbsent if there is no such route.
  Hex operator[](const Hex& nlri) const;
  // What ForEachRoute gives.
  Table Walk() const;
  Statistics statistics() const { return originator_.GetStatistics(); }

  // Of the last call.
  size_t change_count() const { return touched_.size(); }
  const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }
  // "bad-length duplicate".
  std::string Codes() const;

  void OnAnnounce(const Route& route) override;
  void OnWithdraw(Bytes nlri) override;
  void OnDiagnostic(const Diagnostic& diagnostic) override;

 private:
  void BeginCall();

  Options options_;
  Originator originator_;
  std::shared_ptr<Table> table_ = std::make_shared<Table>();
  std::set<Hex> touched_;
  std::vector<Diagnostic> diagnostics_;
};

// The table of the Lab that this thread called last, even if that Lab is gone.
// Null before the first call.
std::shared_ptr<const Table>& LatestTable();

// Aborts with `what` unless `condition` holds.
void Check(bool condition, const std::string& what);

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_LAB_H_
