#include "src/core/pdu/contents.h"

namespace flexls::pdu {

Bytes Contents::Find(const PduKey& key) const {
  const auto found = pdus.find(key);
  return found == pdus.end() ? Bytes() : found->second;
}

StoredPdu Contents::Exchange(const PduKey& key, StoredPdu pdu) {
  bytes += pdu.size();
  // The hint suits a snapshot that comes in order.
  const auto place = pdus.try_emplace(pdus.end(), key);
  place->second.swap(pdu);
  if (place->second.empty()) pdus.erase(place);
  bytes -= pdu.size();
  return pdu;
}

}  // namespace flexls::pdu
