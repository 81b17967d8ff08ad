#include "src/core/originator/snapshot.h"

#include <algorithm>

namespace flexls::originator {

void Snapshot::Store(const pdu::PduKey& key, pdu::StoredPdu pdu) {
  copy_.reset();
  byte_count_ += pdu.size();
  pdus_.emplace_back(key, std::move(pdu));
  // A snapshot that stays open must not grow with every refresh of a PDU.
  constexpr size_t kMinToCompact = 4096;
  if (pdus_.size() >= std::max(kMinToCompact, 2 * compacted_)) Compact();
}

KeyedPdus& Snapshot::Compact() {
  const auto key = &KeyedPdus::value_type::first;
  const auto appended = pdus_.begin() + static_cast<ptrdiff_t>(compacted_);
  std::ranges::stable_sort(appended, pdus_.end(), {}, key);
  std::ranges::inplace_merge(pdus_, appended, {}, key);
  for (size_t i = 1; i < pdus_.size(); ++i) {
    if (pdus_[i - 1].first != pdus_[i].first) continue;
    byte_count_ -= pdus_[i - 1].second.size();
    pdus_[i - 1].second.clear();
  }
  std::erase_if(pdus_, [](const auto& each) { return each.second.empty(); });
  compacted_ = pdus_.size();
  return pdus_;
}

const pdu::Contents& Snapshot::Copy() {
  pdu::Contents& copy = copy_.emplace();
  for (const auto& [key, pdu] : pdus_) copy.Exchange(key, pdu);
  copy.unreachable = unreachable_;
  copy.root = root_;
  return copy;
}

}  // namespace flexls::originator
