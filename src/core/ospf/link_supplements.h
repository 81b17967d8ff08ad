// The OSPF TLVs that say more about a link of a Router-LSA: the TE Link TLV,
// the Extended Link TLV and, in sparse mode, the Router-Link TLV.

#ifndef FLEXLS_SRC_CORE_OSPF_LINK_SUPPLEMENTS_H_
#define FLEXLS_SRC_CORE_OSPF_LINK_SUPPLEMENTS_H_

#include <cstdint>

#include "src/core/attributes/rules.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/ospf/adjacencies.h"
#include "src/core/ospf/lsa.h"

namespace flexls::ospf {

// What a supplement says about the router's own end of the link.
struct LocalEnd {
  uint32_t id = 0;
  // OSPFv2: the TE LSA's addresses, or the Link Data, which may be an index.
  Bytes addresses;
  uint32_t neighbor_interface = 0;  // OSPFv3
};

struct Supplement {
  attributes::Container container = attributes::Container::kTeLink;
  uint8_t link_type = 0;
  uint32_t neighbor = 0;
  LocalEnd local;
  Tlv subs;
  bgpls::LinkId descriptor_values;
  // The neighbor's address as some vendors give it. It is the link's own only
  // on a numbered point-to-point link.
  Bytes vendor_address;
};

// RFC 3630 section 2.5, RFC 4203 section 1.1, RFC 5329 section 4.
Supplement ReadTeLink(const Tlv& tlv, const Context& context);

// RFC 7684 section 3.1. `tlv` must hold the fixed fields.
Supplement ReadExtendedLink(const Tlv& tlv, const Context& context);

// RFC 8362 section 3.2.
Supplement ReadRouterLinkTlv(const RouterLink& link, const Context& context);

// Whether `sub` says which link it is, rather than what it is like.
bool IsIdentifier(attributes::Container container, const Tlv& sub);

// Offers what `supplement` has for the link's descriptors.
void OfferDescriptorValues(const Supplement& supplement, bool numbered,
                           bgpls::LinkId& descriptor_values);

// Whether `sub` is IOS XR's maximum bandwidth: type 21 in place of 23.
bool IsCiscoBandwidth(const Supplement& supplement, const Tlv& sub);

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_LINK_SUPPLEMENTS_H_
