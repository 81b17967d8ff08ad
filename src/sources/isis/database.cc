#include "src/sources/isis/database.h"

#include <algorithm>
#include <compare>
#include <utility>

#include "absl/container/btree_set.h"
#include "src/sources/isis/timers.h"

namespace flexls::isis_feed {
namespace {

constexpr size_t kMaxLsps = 1'000'000;

}  // namespace

Database::Database(uint32_t level, SystemId neighbor, os::Time now)
    : level_(level),
      neighbor_lsp_(FirstLspOf(neighbor)),
      gaps_(now),
      last_growth_(now),
      last_change_(now) {}

std::ranges::subrange<sources::Lsdb::Entries::iterator> Database::LspsIn(
    Range range) {
  return {lsdb_.entries().lower_bound(KeyOf(level_, range.first)),
          lsdb_.entries().upper_bound(KeyOf(level_, range.last))};
}

bool Database::IsNews(const LspEntry& entry) const {
  const Lsp* held = Find(entry.id);
  if (held == nullptr) return true;
  // Of two contents under one sequence number, the router has chosen this one.
  if (entry.version.sequence == held->version.sequence &&
      !entry.version.removed() && !held->removed()) {
    return entry.version.checksum != held->version.checksum;
  }
  return std::is_gt(CompareVersions(Igp::kIsis, entry.version, held->version));
}

void Database::ReceiveLsp(LspId id, Bytes lsp, os::Time now) {
  const LspEntry entry = {id, pdu::VersionOf(Igp::kIsis, lsp)};
  // An older copy is acknowledged too. A router would answer it with the newer
  // one, but that is flooding.
  psnp_entries_[id] = entry.version;
  if (IsNews(entry)) {
    Install(entry, lsp, now);
  } else if (const Lsp* held = Find(id);
             !held->removed() &&
             held->version.sequence == entry.version.sequence) {
    // The same again: the router still has it, and says for how long.
    lsdb_.Install(KeyOf(level_, id), entry.version, lsp, now).expires +=
        timers::kExpiryMargin;
  }
  if (id == neighbor_lsp_) gaps_.NoteAnswer();
}

void Database::Install(const LspEntry& entry, Bytes lsp, os::Time now) {
  const Lsp* held = Find(entry.id);
  if (held == nullptr) {
    overflowed_ |= lsps().size() >= kMaxLsps;
    if (overflowed_) return;
    last_growth_ = now;
    gaps_.NoteNewLsp(entry.id);
  }
  if (held == nullptr || held->removed() || entry.version.removed() ||
      std::is_neq(pdu::CompareContent(Igp::kIsis, held->bytes, lsp))) {
    last_change_ = now;
  }
  changes_.try_emplace(entry.id, held == nullptr ? Octets() : held->bytes);
  lsdb_.Install(KeyOf(level_, entry.id), entry.version, lsp, now).expires +=
      timers::kExpiryMargin;
  requests_.NoteArrival(entry);
}

void Database::ReceiveCsnp(const Snp& csnp, os::Time now) {
  const Range range = csnp.range.value_or(Range());
  requests_.Erase(range);
  absl::btree_set<LspId> listed;
  for (const LspEntry& entry : csnp.entries) {
    if (entry.version.sequence == 0) continue;  // The router lacks it too.
    listed.insert(entry.id);
    if (!IsNews(entry)) continue;
    if (entry.version.removed()) {
      Install(entry, {}, now);
    } else if (requests_.size() < kMaxLsps) {
      requests_.Add(entry, now);
    } else {
      overflowed_ = true;
    }
  }
  // The router will never purge an LSP that it no longer has. So one that it
  // leaves out expires soon, unless the router sends it when asked.
  for (auto& [key, lsp] : LspsIn(range)) {
    if (lsp.removed() || listed.contains(IdOf(key)) ||
        now - lsp.installed < timers::kCsnpDelay) {
      continue;
    }
    lsp.expires = std::min(lsp.expires, now + sources::kZeroAgeLifetime);
    Request(IdOf(key));
  }
  gaps_.Close(range);
}

// Sequence number 0 is older than any copy, and makes no entry at a router that
// has none (RFC 1142 section 7.3.15.2).
void Database::Request(LspId id) { psnp_entries_[id] = {}; }

bool Database::HasLaterFragments(NodeId node) const {
  return std::any_of(lsps().upper_bound(KeyOf(level_, node << 8)),
                     lsps().upper_bound(KeyOf(level_, node << 8 | 0xff)),
                     [](const auto& lsp) { return !lsp.second.removed(); });
}

bool Database::Holds(Range range) const {
  return !overflowed_ && !gaps_.Overlap(range) && !requests_.HasAnyIn(range);
}

Database::Changes Database::TakeChanges() {
  return std::exchange(changes_, {});
}

std::vector<Snp> Database::Tick(size_t snp_capacity, os::Time now) {
  if (now >= next_ageing_) {
    next_ageing_ = now + timers::kAgeingInterval;
    requests_.Age(now);
    for (const pdu::PduKey& key : lsdb_.Age(now))
      changes_.try_emplace(IdOf(key));
  }
  for (const LspId id : requests_.TakeDue(now)) Request(id);
  std::vector<Snp> snps;
  for (const auto& [id, version] : std::exchange(psnp_entries_, {})) {
    if (snps.empty() || snps.back().entries.size() == snp_capacity)
      snps.emplace_back();
    snps.back().entries.push_back({id, version});
  }
  for (const Range range : std::exchange(csnps_due_, {}))
    AppendCsnps(range, snp_capacity, now, snps);
  if (const std::vector<Range> gaps = gaps_.DueForProbe(now); !gaps.empty()) {
    const size_t before = snps.size();
    for (const Range gap : gaps) AppendCsnps(gap, snp_capacity, now, snps);
    snps.push_back({.range = Range{neighbor_lsp_, neighbor_lsp_}});
    gaps_.NoteProbe(snps.size() - before, now);
  }
  return snps;
}

void Database::AppendCsnps(Range range, size_t snp_capacity, os::Time now,
                           std::vector<Snp>& snps) {
  snps.push_back({.range = range});
  for (const auto& [key, lsp] : LspsIn(range)) {
    if (lsp.removed()) continue;
    LspEntry entry = {IdOf(key), lsp.version};
    entry.version.lifetime = lsp.RemainingLifetime(now);
    if (snps.back().entries.size() == snp_capacity) {
      snps.back().range->last = entry.id - 1;
      snps.push_back({.range = Range{entry.id, range.last}});
    }
    snps.back().entries.push_back(entry);
  }
}

}  // namespace flexls::isis_feed
