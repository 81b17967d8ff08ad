#include "src/core/originator/root_filter.h"

namespace flexls::originator {

bool RootFilter::Replace(const pdu::Pdu& pdu) {
  const Bytes before = Find(pdu.key);
  if (before.data() == pdu.bytes.data()) return false;
  reachability_.Replace(pdu.key, before, pdu.bytes);
  if (pdu.bytes.empty()) {
    pdus_.erase(pdu.key);
  } else {
    pdus_[pdu.key] = pdu.bytes;
  }
  if (reachability_.Reaches(pdu.key)) table_.Replace(pdu);
  return true;
}

Bytes RootFilter::Find(const pdu::PduKey& key) const {
  const auto found = pdus_.find(key);
  return found == pdus_.end() ? Bytes() : found->second;
}

void RootFilter::Settle() {
  reachability_.Settle([&](uint64_t router) {
    for (const auto& [key, bytes] : pdu::OfRouter(pdus_, router))
      table_.Replace({key, reachability_.Reaches(key) ? bytes : Bytes()});
  });
}

}  // namespace flexls::originator
