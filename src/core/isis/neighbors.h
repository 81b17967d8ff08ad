// The entries of the IS-IS TLVs that list neighbors.

#ifndef FLEXLS_SRC_CORE_ISIS_NEIGHBORS_H_
#define FLEXLS_SRC_CORE_ISIS_NEIGHBORS_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/isis/lsp.h"
#include "src/core/links/graph.h"
#include "src/core/links/identity.h"

namespace flexls::isis {

struct Neighbor {
  NodeNumber number = 0;
  uint16_t topology = 0;
  bool narrow = false;
  uint32_t metric = 0;
  Tlv subs;
};

inline bool ListsNeighbors(uint16_t type) {
  return type == kNarrowNeighbors || type == kNeighbors || type == kMtNeighbors;
}

// For TLVs 2, 22 and 222.
void ForEachNeighbor(const Tlv& tlv, wire::Findings& findings,
                     absl::FunctionRef<void(const Neighbor&)> visit);

// The descriptor that a neighbor's sub-TLV maps to, or zero.
constexpr bgpls::TlvType DescriptorOf(uint16_t sub_type) {
  switch (sub_type) {  // RFC 9552 table 4.
    case 4:
      return bgpls::kLinkIds;
    case 6:
      return bgpls::kIpv4Interface;
    case 8:
      return bgpls::kIpv4Neighbor;
    case 12:
      return bgpls::kIpv6Interface;
    case 13:
      return bgpls::kIpv6Neighbor;
    default:
      return {};
  }
}

// Adds the value of a sub-TLV that maps to the descriptor `type`.
void AddIdentifier(bgpls::TlvType type, Bytes value, links::Identity& identity);

// Adds the link identifiers among `subs`. `identity` may be null.
void ReadIdentity(const Tlv& subs, const Context& context,
                  links::Identity* identity, bgpls::LinkId& descriptor_values);

// The adjacencies that one fragment lists, in any topology.
void ForEachEdge(const pdu::Pdu& fragment, links::EdgeVisitor visit);

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_CORE_ISIS_NEIGHBORS_H_
