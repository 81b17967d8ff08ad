#include "src/core/pdu/contents.h"

namespace flexls::pdu {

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
