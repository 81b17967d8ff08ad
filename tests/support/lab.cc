#include "tests/support/lab.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "tests/support/validator.h"

namespace flexls::test {

void Check(bool condition, const std::string& what) {
  if (condition) return;
  (void)std::fprintf(stderr, "FAILED: %s\n", what.c_str());
  std::abort();
}

std::shared_ptr<const Table>& LatestTable() {
  thread_local std::shared_ptr<const Table> table;
  return table;
}

Lab::Lab(const Options& options)
    : options_(options), originator_(Originator::Create(options).value()) {}

Lab::Lab(const std::vector<Change>& changes, const Options& options)
    : Lab(options) {
  Apply(changes);
}

void Lab::BeginCall() {
  LatestTable() = table_;
  touched_.clear();
  diagnostics_.clear();
}

absl::Status Lab::Send(Source source, const std::vector<Change>& changes,
                       bool begin_snapshot, bool end_snapshot) {
  BeginCall();
  std::vector<Update> updates;
  for (const Change& change : changes) {
    source.igp = change.igp;
    updates.push_back(change.update());
  }
  absl::Status status =
      originator_.Apply(source, {begin_snapshot, updates, end_snapshot}, *this);
  Check(status.ok() || touched_.empty(), "a refused batch changed the table");
  return status;
}

void Lab::Apply(const std::vector<Change>& changes) {
  const absl::Status status = Send({}, changes);
  Check(status.ok(), status.ToString());
}

void Lab::Remove(const Source& source) {
  BeginCall();
  originator_.RemoveSource(source, *this);
}

absl::Status Lab::Abandon(const Source& source) {
  BeginCall();
  return originator_.AbandonSnapshot(source, *this);
}

Hex Lab::operator[](const Hex& nlri) const {
  const auto found = table_->find(nlri);
  return found == table_->end() ? kAbsent : found->second;
}

Table Lab::Walk() const {
  Table table;
  originator_.ForEachRoute([&](const Route& route) {
    Check(table.emplace(ToHex(route.nlri), ToHex(route.attribute)).second,
          "an NLRI twice in the table");
  });
  return table;
}

std::string Lab::Codes() const {
  std::string codes;
  for (const Diagnostic& diagnostic : diagnostics_) {
    codes +=
        (codes.empty() ? "" : " ") + std::string(CodeName(diagnostic.code));
  }
  return codes;
}

void Lab::OnAnnounce(const Route& route) {
  const Hex nlri = ToHex(route.nlri);
  const Hex attribute = ToHex(route.attribute);
  const std::string problem = Validate(route.nlri, route.attribute);
  if (!problem.empty()) Check(false, problem + ": " + nlri + " " + attribute);
  Check(route.nlri.size() + route.attribute.size() + options_.update_reserve <=
            options_.max_update_size,
        "a route too large for an UPDATE");
  Check(touched_.insert(nlri).second, "an NLRI twice in one call");
  Check((*this)[nlri] != attribute, "an announcement that changes nothing");
  (*table_)[nlri] = attribute;
}

void Lab::OnWithdraw(Bytes nlri) {
  Check(touched_.insert(ToHex(nlri)).second, "an NLRI twice in one call");
  Check(table_->erase(ToHex(nlri)) == 1, "a withdrawal of an unknown route");
}

void Lab::OnDiagnostic(const Diagnostic& diagnostic) {
  Check(std::ranges::all_of(ToString(diagnostic),
                            [](char c) { return c >= ' ' && c <= '~'; }),
        "a diagnostic that is not printable");
  diagnostics_.push_back(diagnostic);
}

}  // namespace flexls::test
