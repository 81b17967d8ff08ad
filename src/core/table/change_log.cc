#include "src/core/table/change_log.h"

#include <algorithm>
#include <optional>
#include <tuple>

#include "absl/hash/hash.h"
#include "absl/strings/str_cat.h"
#include "src/core/table/scratch.h"
#include "src/core/wire/reader.h"

namespace flexls::table {
namespace {

// "isis 22/19", "ospfv2 opaque-8/1/32768", "ospfv3 lsa-8".
std::string NameOf(Igp igp, wire::TlvPath path) {
  std::string name = absl::StrCat(pdu::IgpName(igp), " ");
  bool first = true;
  for (const uint16_t type : path.Types()) {
    if (!first || igp == Igp::kIsis) {
      absl::StrAppend(&name, first ? "" : "/", type);
    } else if (igp == Igp::kOspfv2 && type >= kOpaquePathBase) {
      absl::StrAppend(&name, "opaque-", type - kOpaquePathBase);
    } else {
      absl::StrAppend(&name, "lsa-", type);
    }
    first = false;
  }
  return name;
}

// A key that is equal for all PDUs of one router or pseudonode. A fault of a
// route as a whole is shown with some PDU of its router, but is known by this
// key, so that it stays the same fault when PDUs come and go.
pdu::PduKey NodeOf(Igp igp, const pdu::PduKey& key) {
  if (igp != Igp::kIsis) return {.router = key.router};
  return {.router = key.router, .scope = key.scope, .id = key.id & 0xff00};
}

}  // namespace

void ChangeLog::SetRoutes(bgpls::RouteBlock& current, bgpls::RouteBlock next) {
  // Comparing two trees would cost as much as the Diff that follows.
  if (next.height() == 0 ? current == next : current.Shares(next)) return;
  route_count_ += next.route_count() - current.route_count();
  outcome_.changes.push_back({std::exchange(current, next), std::move(next)});
}

void ChangeLog::SetUntranslated(std::span<const wire::TlvPath> paths,
                                LoggedFindings& logged) {
  if (std::ranges::equal(logged.untranslated, paths)) return;
  for (const wire::TlvPath path : paths) ++untranslated_[{logged.igp, path}];
  for (const wire::TlvPath path : logged.untranslated) {
    const auto count = untranslated_.find({logged.igp, path});
    if (--count->second == 0) untranslated_.erase(count);
  }
  logged.untranslated.assign(paths.begin(), paths.end());
}

void ChangeLog::ClearFaults(LoggedFindings& logged) {
  cleared_faults_.insert(cleared_faults_.end(), logged.fault_hashes.begin(),
                         logged.fault_hashes.end());
  // Only a subject with faults has incomplete definitions.
  if (!logged.fault_hashes.empty()) incomplete_.erase(&logged);
  logged.fault_hashes.clear();
}

void ChangeLog::SetFindings(IgpInstance instance,
                            std::span<const pdu::Pdu> pdus,
                            wire::Findings& findings,
                            std::unique_ptr<LoggedFindings>& logged) {
  if (findings.faults().empty() && findings.untranslated().empty()) {
    ClearFindings(logged);
    return;
  }
  const Igp igp = instance.igp;
  if (logged == nullptr) logged = std::make_unique<LoggedFindings>();
  logged->igp = igp;
  SetUntranslated(findings.untranslated(), *logged);
  ClearFaults(*logged);
  if (!findings.incomplete().empty())
    incomplete_[logged.get()] = findings.incomplete();
  for (const wire::Fault& fault : findings.faults()) {
    Diagnostic diagnostic = ToDiagnostic(fault, igp == Igp::kIsis ? 0 : 1);
    pdu::PduKey key = pdus.empty() ? pdu::PduKey() : pdus.front().key;
    pdu::PduKey known_by = NodeOf(igp, key);
    for (const pdu::Pdu& pdu : pdus) {
      if (const std::optional<size_t> offset =
              wire::OffsetIn(pdu.bytes, fault.position)) {
        known_by = key = pdu.key;
        diagnostic.offset = *offset;
        break;
      }
    }
    // Without the offset, which any edit in front of the TLV would move.
    const size_t hash = absl::HashOf(igp, instance.id, known_by, fault.code,
                                     diagnostic.tlv_path, fault.found);
    logged->fault_hashes.push_back(hash);
    if (++present_faults_[hash] == 1)
      Report(pdu::Locate(std::move(diagnostic), igp, key));
  }
  findings.Clear();
}

void ChangeLog::ClearFindings(std::unique_ptr<LoggedFindings>& logged) {
  if (logged == nullptr) return;
  SetUntranslated({}, *logged);
  ClearFaults(*logged);
  logged.reset();
}

void ChangeLog::ForgetClearedFaults() {
  if (cleared_faults_.empty()) return;
  for (const size_t hash : cleared_faults_) {
    if (--present_faults_[hash] == 0) present_faults_.erase(hash);
  }
  ClearForReuse(cleared_faults_);
  if (present_faults_.empty()) present_faults_.rehash(0);
}

void ChangeLog::Report(Diagnostic diagnostic) {
  if (outcome_.diagnostics.size() < max_diagnostics_) {
    outcome_.diagnostics.push_back(std::move(diagnostic));
  } else {
    ++outcome_.dropped[diagnostic.code];
  }
}

std::map<std::string, size_t> ChangeLog::UntranslatedByName() const {
  std::map<std::string, size_t> counts;
  for (const auto& [key, count] : untranslated_) {
    counts[NameOf(key.first, key.second)] = count;
  }
  return counts;
}

std::vector<IncompleteDefinition> ChangeLog::IncompleteDefinitions() const {
  std::vector<IncompleteDefinition> all;
  for (const auto& [findings, some] : incomplete_)
    all.insert(all.end(), some.begin(), some.end());
  std::ranges::sort(all, {}, [](const IncompleteDefinition& entry) {
    return std::tie(entry.instance_id, entry.protocol, entry.area, entry.router,
                    entry.algorithm, entry.cause);
  });
  return all;
}

}  // namespace flexls::table
