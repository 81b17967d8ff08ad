#include "src/core/table/prefix_conflicts.h"

namespace flexls::table {
namespace {

// Keeps a count for each key, and no entry for a count of zero.
template <typename Map>
void Adjust(Map& counts, const typename Map::key_type& key, bool add) {
  auto& count = counts[key];
  if (add) {
    ++count;
  } else if (--count == 0) {
    counts.erase(key);
  }
}

}  // namespace

bool PrefixConflicts::Replace(std::vector<PrefixAdvertisement>& current,
                              std::vector<PrefixAdvertisement> next) {
  if (next == current) return false;
  for (const PrefixAdvertisement& added : next) Count(added, true);
  for (const PrefixAdvertisement& removed : current) Count(removed, false);
  current = std::move(next);
  return true;
}

void PrefixConflicts::Count(const PrefixAdvertisement& advertisement,
                            bool add) {
  const PrefixKey& key = advertisement.key;
  if (advertisement.kind == PrefixAdvertisement::Kind::kAlgorithmZero) {
    Adjust(algorithm_zero_, key, add);
    if (!others_.contains(key)) return;
  } else if (advertisement.kind == PrefixAdvertisement::Kind::kIpAlgorithm) {
    has_seen_ip_algorithm_ = true;
    Adjust(others_[key].ip_algorithms, advertisement.algorithm, add);
  } else {
    size_t& locators = others_[key].locators;
    locators = add ? locators + 1 : locators - 1;
  }
  recounted_.push_back(key);
}

PrefixConflicts::Conflict PrefixConflicts::ConflictOf(
    const PrefixKey& prefix, const Counts& counts) const {
  if (counts.ip_algorithms.empty()) return Conflict::kNone;
  if (counts.locators != 0) return Conflict::kWithLocator;
  if (counts.ip_algorithms.size() > 1) return Conflict::kBetweenIpAlgorithms;
  return algorithm_zero_.contains(prefix) ? Conflict::kWithAlgorithmZero
                                          : Conflict::kNone;
}

void PrefixConflicts::Settle(
    absl::FunctionRef<void(const PrefixKey&)> changed) {
  for (const PrefixKey& prefix : std::exchange(recounted_, {})) {
    const auto found = others_.find(prefix);
    if (found == others_.end()) continue;
    Counts& counts = found->second;
    const Conflict conflict = ConflictOf(prefix, counts);
    if (std::exchange(counts.conflict, conflict) != conflict) changed(prefix);
    if (counts.locators == 0 && counts.ip_algorithms.empty())
      others_.erase(found);
  }
}

const char* PrefixConflicts::Find(const PrefixKey& prefix,
                                  PrefixAdvertisement::Kind kind) const {
  const auto found = others_.find(prefix);
  if (found == others_.end()) return nullptr;
  const Conflict conflict = found->second.conflict;
  if (conflict == Conflict::kWithLocator)
    return "an SRv6 locator and in an IP algorithm";
  if (conflict == Conflict::kNone ||
      kind == PrefixAdvertisement::Kind::kLocator)
    return nullptr;
  return conflict == Conflict::kBetweenIpAlgorithms
             ? "in several IP algorithms"
             : "in algorithm 0 and in an IP algorithm";
}

}  // namespace flexls::table
