// The IS-IS TLVs that say more about a link listed elsewhere: its SRLGs (138,
// 139, 238) and its bundle members (25). They name a link, not a topology.

#ifndef FLEXLS_SRC_CORE_ISIS_SUPPLEMENTS_H_
#define FLEXLS_SRC_CORE_ISIS_SUPPLEMENTS_H_

#include <cstddef>
#include <cstdint>
#include <optional>

#include "src/core/attributes/link_attributes.h"
#include "src/core/isis/lsp.h"
#include "src/core/links/identity.h"

namespace flexls::isis {

// Each starts with the neighbor's ID.
inline constexpr size_t kNeighborIdSize = 7;

inline bool IsSupplement(uint16_t type) {
  return type == kSrlgs || type == kIpv6Srlgs || type == kApplicationSrlgs ||
         type == kBundleMembers;
}

struct Supplement {
  links::Identity identity;
  std::optional<attributes::ApplicationMask> mask;  // Only in TLV 238.
  Tlv values;      // The SRLGs, or the bundle's descriptors.
  Bytes link_ids;  // Local and remote, if it names its link by them.
};

// H3C gives a link's two IPv4 addresses as its link IDs. `supplement` must have
// link IDs.
links::Identity LinkIdsAsAddresses(const Supplement& supplement);

// Nothing, with a finding, if routers must ignore `tlv`.
std::optional<Supplement> ReadSupplement(const Tlv& tlv,
                                         const Context& context);

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_CORE_ISIS_SUPPLEMENTS_H_
