#include "src/core/pdu/listener_lsa.h"

#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::pdu {

bool IsListenerLsa(Igp igp, const Pdu& lsa) {
  if (lsa.key != ListenerLsaKey(igp, lsa.key.scope, lsa.key.router))
    return false;
  const Bytes name = wire::FindValue(
      wire::Framing::kOspf, wire::ReaderAt(lsa.bytes, kLsaHeaderSize).rest(),
      kOspfHostNameTlv);
  return std::string_view(wire::AsText(name).data(), name.size())
      .starts_with(kListenerNamePrefix);
}

}  // namespace flexls::pdu
