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

std::ranges::subrange<lsdb::Lsdb::Entries::iterator> Database::LspsIn(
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

// The router's database is the truth, so an older copy wins too, once it is
// sure to be the router's: the LSP has then been purged, forgotten and numbered
// anew. A stray copy on the link shows only once.
bool Database::TakesOlder(const LspEntry& entry) {
  const Lsp& held = *Find(entry.id);
  if (held.removed() && entry.version.sequence < held.version.sequence)
    return true;
  const auto [shown, is_first] = older_.try_emplace(entry.id, entry.version);
  return !is_first &&
         std::is_eq(CompareVersions(Igp::kIsis,
                                    std::exchange(shown->second, entry.version),
                                    entry.version));
}

bool Database::ReceiveLsp(LspId id, Bytes lsp, os::Time now) {
  const LspEntry entry = {id, pdu::VersionOf(Igp::kIsis, lsp)};
  is_silent_ = false;
  psnp_entries_[id] = entry.version;
  const bool is_news = IsNews(entry);
  const bool is_newer =
      Find(id) == nullptr ||
      std::is_gt(CompareVersions(Igp::kIsis, entry.version, Find(id)->version));
  if (!is_news && std::is_eq(CompareVersions(Igp::kIsis, entry.version,
                                             Find(id)->version))) {
    older_.erase(id);
    requests_.NoteArrival(entry);
    NoteRepeat(id, now);
    if (!entry.version.removed()) Store(entry, lsp, now);
  } else if (is_news || TakesOlder(entry)) {
    Install(entry, lsp, now);
  } else {
    // A router would answer with its newer copy, but that is flooding.
    Request(id);
  }
  if (id == neighbor_lsp_) gaps_.NoteAnswer(now);
  return is_newer;
}

void Database::NoteRejected(const LspEntry& lsp, os::Time now) {
  is_silent_ = false;
  if (IsNews(lsp) && requests_.size() < kMaxLsps)
    requests_.Add(lsp, timers::kRejectedLspMemory, now);
}

void Database::NoteRepeat(LspId id, os::Time now) {
  if (!gaps_.empty()) return;  // Probes ask for repeats.
  if (now - last_repeat_ > timers::kLongestRetransmission) {
    repeated_ = id;
    repeats_ = 0;
  }
  if (id != repeated_ || now - last_repeat_ < timers::kShortestRetransmission)
    return;
  ++repeats_;
  last_repeat_ = now;
}

bool Database::IgnoresAcknowledgements(os::Time now) const {
  constexpr int kRepeatsBeyondLoss = 3;
  return repeats_ >= kRepeatsBeyondLoss &&
         now - last_repeat_ <= timers::kLongestRetransmission;
}

// Nothing protects the lifetime from corruption, so it counts as at least
// MaxAge (RFC 7987 section 2). The router purges an LSP that does run out.
void Database::Store(const LspEntry& entry, Bytes lsp, os::Time now) {
  Lsp& stored = lsdb_.Install(KeyOf(level_, entry.id), entry.version, lsp, now);
  if (!stored.removed())
    stored.expires = std::max(stored.expires, now + timers::kMaxAge);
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
  Store(entry, lsp, now);
  older_.erase(entry.id);
  requests_.NoteArrival(entry);
}

void Database::ReceiveCsnp(const Snp& csnp, os::Time now) {
  const Range range = csnp.range.value_or(Range());
  is_silent_ = false;
  absl::btree_set<LspId> listed;
  absl::btree_set<LspId> missing;
  for (const LspEntry& entry : csnp.entries) {
    if (entry.version.sequence == 0) continue;  // The router lacks it too.
    listed.insert(entry.id);
    if (!IsNews(entry)) {
      const Lsp& held = *Find(entry.id);
      if (std::is_eq(
              CompareVersions(Igp::kIsis, entry.version, held.version)) ||
          now - held.installed < timers::kCsnpDelay) {
        continue;
      }
      older_[entry.id] = entry.version;
    }
    if (entry.version.removed()) {
      Install(entry, {}, now);
    } else if (requests_.size() < kMaxLsps) {
      requests_.Add(entry, timers::kMaxAge, now);
      missing.insert(entry.id);
    } else {
      overflowed_ = true;
    }
  }
  requests_.Keep(range, missing);
  // The router will never purge an LSP that it no longer has. So one that it
  // leaves out expires soon, unless the router sends it when asked.
  for (auto& [key, lsp] : LspsIn(range)) {
    if (lsp.removed() || listed.contains(IdOf(key)) ||
        now - lsp.installed < timers::kCsnpDelay) {
      continue;
    }
    lsp.expires = std::min(lsp.expires, now + lsdb::kZeroAgeLifetime);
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
    absl::erase_if(older_,
                   [&](const auto& lsp) { return Find(lsp.first) == nullptr; });
    for (const auto& [key, lsp] : lsps()) {
      if (!lsp.removed() && lsp.expires - now < timers::kExpiryCheck)
        Request(IdOf(key));
    }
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
