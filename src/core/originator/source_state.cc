#include "src/core/originator/source_state.h"

#include <algorithm>
#include <iterator>
#include <ranges>
#include <string>
#include <variant>

#include "absl/strings/str_cat.h"
#include "src/core/table/scratch.h"
#include "src/core/wire/reader.h"

namespace flexls::originator {
namespace {

// Why `lsp` has no place in the database of `instance`; empty if it has.
std::string InstanceFault(Bytes lsp, uint32_t instance) {
  const size_t length = wire::ReaderAt(lsp, 8).U16();
  lsp = lsp.first(std::clamp(length, pdu::kLspHeaderSize, lsp.size()));
  const uint32_t named = pdu::IsisInstanceOf(lsp);
  // A daemon may pass a purge on without its body.
  if (named == 0 && pdu::VersionOf(Igp::kIsis, lsp).removed()) return "";
  if (const char* fault = pdu::IsisInstanceFault(lsp)) return fault;
  if (named == instance) return "";
  return absl::StrCat("an LSP of IGP instance ", named,
                      " from a source of instance ", instance);
}

void Toggle(absl::btree_set<pdu::RouterInScope>& set,
            const pdu::RouterInScope& router) {
  if (set.erase(router) == 0) set.insert(router);
}

// Whether the router has a mark that overlaps `router`, which is not in
// `marks`.
bool IsMarkedOtherwise(const absl::btree_set<pdu::RouterInScope>& marks,
                       const pdu::RouterInScope& router) {
  // The mark without a scope sorts first.
  const auto first = marks.lower_bound({router.first, std::nullopt});
  return first != marks.end() && first->first == router.first &&
         first->second.has_value() != router.second.has_value();
}

}  // namespace

SourceState::SourceState(Source source, Domain& domain)
    : source_(std::move(source)), domain_(domain) {
  domain_.AddSource(*this);
}

SourceState::~SourceState() { domain_.RemoveSource(*this); }

bool SourceState::IsMarkedUnreachable(const pdu::PduKey& key) const {
  return !live_.unreachable.empty() &&
         (live_.unreachable.contains({key.router, std::nullopt}) ||
          live_.unreachable.contains(
              {key.router, pdu::UpdateScope(source_.igp, key)}));
}

bool SourceState::Reaches(const pdu::PduKey& key) const {
  return !IsMarkedUnreachable(key) &&
         (!reachability_.has_value() || reachability_->Reaches(key));
}

bool SourceState::HasUnmatchedRoot() const {
  return live_.root.has_value() && !live_.pdus.empty() &&
         pdu::OfRouter(live_.pdus, *live_.root).empty();
}

void SourceState::Apply(const Update& update, bool skip_checksum,
                        table::ChangeLog& log) {
  if (!pdu::NamesAPdu(update)) return MarkRouter(update, log);
  std::variant<pdu::Pdu, Diagnostic> parsed =
      pdu::ParseUpdate(source_.igp, update, skip_checksum);
  const pdu::Pdu* pdu = std::get_if<pdu::Pdu>(&parsed);
  if (pdu == nullptr)
    return log.Report(std::move(*std::get_if<Diagnostic>(&parsed)));
  if (pdu->bytes.empty()) return Store(pdu->key, {});
  if (auto excess = pdu::ExcessOf(source_.igp, *pdu, update.bytes))
    log.Report(*std::move(excess));
  if (!in_snapshot() && Refresh(pdu->key, pdu->bytes)) return;
  if (source_.igp == Igp::kIsis) {
    if (std::string fault = InstanceFault(update.bytes, source_.igp_instance);
        !fault.empty()) {
      log.Report(pdu::Locate({.code = DiagnosticCode::kWrongScope,
                              .found = std::move(fault),
                              .action = "the update is skipped"},
                             Igp::kIsis, pdu->key));
      return;
    }
  }
  Store(pdu->key, {pdu->bytes.begin(), pdu->bytes.end()});
}

void SourceState::MarkRouter(const Update& update, table::ChangeLog& log) {
  const size_t size = pdu::RouterIdSize(source_.igp);
  const bool is_root = update.kind == Update::Kind::kRoot;
  if (is_root && update.bytes.empty()) return SetRoot(std::nullopt);
  if (update.bytes.size() != size) {
    log.Report(
        {.code = DiagnosticCode::kBadLength,
         .protocol = pdu::ProtocolOf(source_.igp, update.scope.value_or(2)),
         .found = absl::StrCat("a router ID of ", update.bytes.size(),
                               " bytes, expected ", size),
         .action = "the update is skipped"});
    return;
  }
  if (is_root) return SetRoot(wire::ToNumber(update.bytes));
  SetUnreachable({wire::ToNumber(update.bytes), update.scope},
                 update.kind == Update::Kind::kUnreachable, log);
}

// If `pdu` differs from the stored copy in its header alone, writes the header
// over the stored one, which needs no allocation and no derivation. Returns
// false if more differs, or if the election might go to another source's copy.
bool SourceState::Refresh(const pdu::PduKey& key, Bytes pdu) {
  const auto found = live_.pdus.find(key);
  const Igp igp = source_.igp;
  if (found == live_.pdus.end() ||
      std::is_neq(pdu::CompareContent(igp, found->second, pdu))) {
    return false;
  }
  pdu::StoredPdu& stored = found->second;
  if (domain_.source_count() > 1 &&
      (!domain_.IsElected(key, stored) ||
       std::is_lt(CompareVersions(igp, pdu::VersionOf(igp, pdu),
                                  pdu::VersionOf(igp, stored))))) {
    return false;
  }
  std::ranges::copy(pdu.first(std::min(pdu.size(), pdu::kLspHeaderSize)),
                    stored.begin());
  return true;
}

void SourceState::Store(const pdu::PduKey& key, pdu::StoredPdu pdu) {
  if (snapshot_.has_value()) {
    snapshot_->Store(key, std::move(pdu));
  } else {
    undo_pdus_.emplace_back(key, Exchange(key, std::move(pdu)));
  }
}

pdu::StoredPdu SourceState::Exchange(const pdu::PduKey& key,
                                     pdu::StoredPdu pdu) {
  if (reachability_.has_value())
    reachability_->Replace(key, live_.Find(key), pdu);
  return live_.Exchange(key, std::move(pdu));
}

void SourceState::SetRoot(std::optional<uint64_t> root) {
  if (snapshot_.has_value()) {
    snapshot_->root() = root;
  } else if (std::exchange(live_.root, root) != root) {
    reachability_.reset();
    root_changed_ = true;
  }
}

void SourceState::SetUnreachable(const pdu::RouterInScope& router,
                                 bool unreachable, table::ChangeLog& log) {
  auto& marks =
      snapshot_.has_value() ? snapshot_->unreachable() : live_.unreachable;
  if (marks.contains(router) != unreachable) {
    Toggle(marks, router);
    if (!in_snapshot()) undo_marks_.push_back(router);
  } else if (!unreachable && IsMarkedOtherwise(marks, router)) {
    const auto& [id, scope] = router;
    log.Report(
        {.code = DiagnosticCode::kWrongScope,
         .protocol = pdu::ProtocolOf(source_.igp, scope.value_or(2)),
         .router = pdu::RouterText(source_.igp, id),
         .found = scope.has_value()
                      ? "reachable with a scope, after unreachable without"
                      : "reachable without a scope, after unreachable with one",
         .action = "the router stays unreachable"});
  }
}

void SourceState::EndSnapshot(bool complete) {
  Snapshot snapshot =
      std::exchange(snapshot_, std::nullopt).value_or(Snapshot());
  SetRoot(snapshot.root());
  KeyedPdus& sorted = snapshot.Compact();
  if (complete) {
    std::vector<pdu::PduKey> gone;
    for (const auto& [key, pdu] : live_.pdus) {
      if (!std::ranges::binary_search(sorted, key, {},
                                      &KeyedPdus::value_type::first))
        gone.push_back(key);
    }
    for (const pdu::PduKey& key : gone) Store(key, {});
    std::ranges::set_symmetric_difference(live_.unreachable,
                                          snapshot.unreachable(),
                                          std::back_inserter(undo_marks_));
    live_.unreachable = std::move(snapshot.unreachable());
  }
  // In order of key, a first load only appends to the tree. That needs no
  // search, and leaves the tree's nodes full.
  const bool first_load = live_.pdus.empty();
  if (first_load) undo_pdus_.reserve(undo_pdus_.size() + sorted.size());
  for (auto& [key, pdu] : sorted) {
    if (first_load || !Refresh(key, pdu)) Store(key, std::move(pdu));
  }
}

void SourceState::Clear() {
  BeginSnapshot();
  EndSnapshot(true);
}

absl::Status SourceState::CheckLimits(const Limits& limits) {
  if (snapshot_.has_value() && (entry_count() > limits.max_source_pdus ||
                                byte_count() > limits.max_source_bytes)) {
    snapshot_->Compact();  // Replaced copies do not count.
  }
  if (entry_count() > limits.max_source_pdus) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "the source would pass max_source_pdus, ", limits.max_source_pdus));
  }
  if (byte_count() > limits.max_source_bytes) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "the source would pass max_source_bytes, ", limits.max_source_bytes));
  }
  return absl::OkStatus();
}

void SourceState::SettleReachability() {
  absl::btree_set<uint64_t>& routers = unpublished_reach_changes_;
  for (const auto& [router, scope] : undo_marks_) routers.insert(router);
  if (std::exchange(root_changed_, false)) {
    if (live_.root.has_value())
      reachability_.emplace(source_.igp, std::vector{*live_.root});
    for (const auto& [key, pdu] : live_.pdus) {
      routers.insert(key.router);
      if (reachability_.has_value()) reachability_->Replace(key, {}, pdu);
    }
  }
  if (reachability_.has_value())
    reachability_->Settle([&](uint64_t router) { routers.insert(router); });
}

void SourceState::CopyToSnapshot() {
  Snapshot& snapshot = snapshot_.emplace(live_.root);
  for (const auto& [key, pdu] : live_.pdus) snapshot.Store(key, pdu);
  snapshot.unreachable() = live_.unreachable;
}

std::vector<pdu::PduKey> SourceState::TakeBack(
    absl::FunctionRef<bool(const pdu::PduKey&)> chosen) {
  const auto undone = std::ranges::stable_partition(
      undo_pdus_, [&](const auto& change) { return !chosen(change.first); });
  for (auto& [key, old] : std::views::reverse(undone))
    Exchange(key, std::move(old));
  undo_pdus_.erase(undone.begin(), undone.end());
  for (const pdu::RouterInScope& router : std::exchange(undo_marks_, {}))
    Toggle(live_.unreachable, router);
  const auto standing = std::views::keys(undo_pdus_);
  return {standing.begin(), standing.end()};
}

void SourceState::Publish() {
  SettleReachability();
  reach_changes_ = std::exchange(unpublished_reach_changes_, {});
  // A snapshot's changes come in order of key, so the copy is usually the one
  // after the last, and needs no search.
  auto next = live_.pdus.end();
  for (const auto& [key, old] : undo_pdus_) {
    if (next == live_.pdus.end() || next->first != key)
      next = live_.pdus.find(key);
    domain_.Elect(key, *this,
                  next == live_.pdus.end() ? Bytes() : (next++)->second);
  }
  for (const uint64_t router : reach_changes_) {
    for (const auto& [key, pdu] : pdu::OfRouter(live_.pdus, router))
      domain_.Elect(key, *this, pdu);
  }
}

void SourceState::Commit() {
  committed_root_ = live_.root;
  table::ClearForReuse(undo_pdus_);
  table::ClearForReuse(undo_marks_);
}

void SourceState::Undo() {
  snapshot_.reset();
  SetRoot(committed_root_);
  // The refused copies move into undo_pdus_, since the table may use their
  // bytes until Publish has returned.
  for (size_t i = undo_pdus_.size(); i-- > 0;) {
    auto& [key, old] = undo_pdus_[i];
    old = Exchange(key, std::move(old));
  }
  for (const pdu::RouterInScope& router : undo_marks_)
    Toggle(live_.unreachable, router);
  Publish();
  Commit();
}

}  // namespace flexls::originator
