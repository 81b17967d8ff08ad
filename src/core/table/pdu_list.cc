#include "src/core/table/pdu_list.h"

#include <algorithm>
#include <tuple>

namespace flexls::table {

std::vector<pdu::Pdu> PduList::ToVector() const {
  std::vector<pdu::Pdu> pdus;
  pdus.reserve(size());
  for (size_t i = 0; i < size(); ++i) pdus.push_back((*this)[i]);
  return pdus;
}

size_t PduList::PlaceOf(const pdu::PduKey& key) const {
  const auto is_below = [&](const Entry& entry) {
    return std::tuple(entry.router_low, entry.scope, entry.type, entry.id) <
           std::tuple(static_cast<uint32_t>(key.router), key.scope, key.type,
                      key.id);
  };
  if (empty() || is_below(entries_.back())) return size();  // As in a snapshot.
  return static_cast<size_t>(std::ranges::partition_point(entries_, is_below) -
                             entries_.begin());
}

Bytes PduList::Find(const pdu::PduKey& key) const {
  const size_t place = PlaceOf(key);
  return place < size() && (*this)[place].key == key ? (*this)[place].bytes
                                                     : Bytes();
}

void PduList::Set(const pdu::PduKey& key, Bytes bytes) {
  constexpr size_t kUsualLsas = 8;
  const size_t place = PlaceOf(key);
  if (place < size() && (*this)[place].key == key) {
    byte_count_ -= entries_[place].size;
    entries_.erase(entries_.begin() + place);
  }
  if (bytes.empty()) return;
  if (size() == 1) entries_.reserve(kUsualLsas);
  router_high_ = static_cast<uint32_t>(key.router >> 32);
  const Entry entry = {bytes.data(), static_cast<uint32_t>(key.router),
                       key.scope,    key.id,
                       key.type,     static_cast<uint16_t>(bytes.size())};
  byte_count_ += entry.size;
  entries_.push_back(entry);
  std::move_backward(entries_.begin() + place, entries_.end() - 1,
                     entries_.end());
  entries_[place] = entry;
}

}  // namespace flexls::table
