// The one LSA of an OSPF neighbor that only listens: a Router Information LSA
// (RFC 7770) with a host name (RFC 5642). A Router-LSA without links would end
// the graceful restart of the router beside it (RFC 3623 section 2.2).

#ifndef FLEXLS_SRC_CORE_PDU_LISTENER_LSA_H_
#define FLEXLS_SRC_CORE_PDU_LISTENER_LSA_H_

#include <cstdint>
#include <string_view>

#include "flexls/update.h"
#include "src/core/pdu/pdu.h"

namespace flexls::pdu {

inline constexpr std::string_view kListenerNamePrefix = "flexls-";
inline constexpr uint16_t kOspfHostNameTlv = 7;

constexpr PduKey ListenerLsaKey(Igp igp, uint32_t area, uint64_t router) {
  constexpr uint32_t kRouterInformation = 4 << 24;  // The opaque type.
  return igp == Igp::kOspfv2
             ? PduKey{router, area, kAreaOpaqueLsa, kRouterInformation}
             : PduKey{router, area, 0xa00c, 0};
}

bool IsListenerLsa(Igp igp, const Pdu& lsa);

}  // namespace flexls::pdu

#endif  // FLEXLS_SRC_CORE_PDU_LISTENER_LSA_H_
