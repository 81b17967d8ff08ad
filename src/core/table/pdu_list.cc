#include "src/core/table/pdu_list.h"

#include <algorithm>

namespace flexls::table {

size_t PduList::byte_count() const {
  size_t count = 0;
  for (const Entry& entry : entries_) count += entry.size;
  return count;
}

std::vector<pdu::Pdu> PduList::ToVector() const {
  std::vector<pdu::Pdu> pdus;
  pdus.reserve(size());
  for (size_t i = 0; i < size(); ++i) pdus.push_back((*this)[i]);
  return pdus;
}

// Searches from the back, since a snapshot brings the PDUs in order.
size_t PduList::LowerBound(const pdu::PduKey& key) const {
  size_t index = size();
  while (index > 0 && (*this)[index - 1].key >= key) --index;
  return index;
}

Bytes PduList::Find(const pdu::PduKey& key) const {
  const size_t index = LowerBound(key);
  return index < size() && (*this)[index].key == key ? (*this)[index].bytes
                                                     : Bytes();
}

void PduList::Replace(const pdu::Pdu& pdu) {
  constexpr size_t kUsualLsas = 8;
  const auto& [key, bytes] = pdu;
  const size_t index = LowerBound(key);
  if (index < size() && (*this)[index].key == key)
    entries_.erase(entries_.begin() + index);
  if (bytes.empty()) return;
  if (size() == 1) entries_.reserve(kUsualLsas);
  router_ = key.router;
  entries_.push_back({bytes.data(), key.scope, key.id, key.type,
                      static_cast<uint16_t>(bytes.size())});
  std::rotate(entries_.begin() + index, entries_.end() - 1, entries_.end());
}

}  // namespace flexls::table
