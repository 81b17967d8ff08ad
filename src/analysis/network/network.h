// The network as a controller would rebuild it from BGP-LS routes alone.
// Every Bytes member points into those routes, which must outlive it.

#ifndef FLEXLS_SRC_ANALYSIS_NETWORK_NETWORK_H_
#define FLEXLS_SRC_ANALYSIS_NETWORK_NETWORK_H_

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "flexls/types.h"
#include "src/analysis/decode/definition.h"
#include "src/analysis/decode/link.h"
#include "src/analysis/decode/prefix.h"
#include "src/analysis/decode/tlvs.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/prefix.h"

namespace flexls::network {

inline constexpr uint16_t kIpv6Topology = 2;  // RFC 5120 section 7.5.
// SPF leaves out an IS-IS link with this metric (RFC 5305 section 3).
inline constexpr uint32_t kMaxIsisLinkMetric = 0xffffff;

// A router, or the pseudonode of a LAN.
struct Router {
  enum class Presence : uint8_t {
    kPresent,
    kMissing,    // Known only as the far end of links.
    kElsewhere,  // In another OSPF area, with a definition of AS scope.
  };

  std::string id;
  std::string name;     // The host name, or else the ID. Printable.
  std::string label;    // The name, with the ID if another router shares it.
  uint64_t number = 0;  // Descriptor 515.
  bool pseudonode = false;
  Presence presence = Presence::kMissing;
  bool described = false;         // The input has its own LSP or Router-LSA.
  bool also_in_backbone = false;  // Set in the other areas alone.

  std::optional<uint8_t> flags;          // TLV 1024.
  std::map<uint16_t, bool> topologies;   // Whether it is overloaded in each.
  std::map<uint8_t, Bytes> definitions;  // Values of 1039, by algorithm.
  // The algorithms whose definition has AS scope, and so counts in every area
  // (RFC 9350 section 5.2).
  std::bitset<256> as_wide_definitions;
  std::bitset<256> sr_algorithms;
  std::bitset<256> ip_algorithms;
  std::vector<decode::LabelRange> srgb;
  std::vector<Bytes> te_router_ids;
  std::set<uint16_t> attached;  // The topologies with its IS-IS attached bit.
  std::vector<decode::Advertisement> prefixes;
  // Of those prefixes. Ascending, without repeats.
  std::vector<decode::Sid> sids;

  size_t first_link = 0;  // Its links in Area::links.
  size_t end_link = 0;
  size_t component = 0;  // Equal for routers connected by two-way links.
  size_t island = 0;     // Index into Area::islands.

  bool present() const { return presence == Presence::kPresent; }
  // A present router, as opposed to a pseudonode.
  bool real() const { return present() && !pseudonode; }
  // It carries no transit traffic: the overload bit, or OSPFv3's R bit.
  bool Overloaded(uint16_t topology) const;
  // It has an adjacency only to learn the database.
  bool IsListener() const;
  // "r1 (0000.0000.0001)".
  std::string NameAndId() const;
};

// Which link attributes the routers use for Flex-Algo: only those in an ASLA,
// or legacy advertisements too.
enum class AttributeSet : uint8_t { kAslaOnly, kAlsoLegacy };

// One direction of a link. The members that every algorithm reads come first,
// so that they share cache lines.
struct Link {
  size_t from = 0;  // Indexes into Area::routers.
  size_t to = 0;
  uint16_t topology = 0;
  std::optional<uint32_t> igp_metric;

  // The links from `to` back to `from` in this topology, in Area::links.
  size_t first_back = 0;
  size_t end_back = 0;
  std::optional<size_t> reverse;  // This link's other direction, if known.

  // `flex_algo` plus the legacy attributes. Null if those add nothing.
  std::shared_ptr<const decode::LinkAttributes> legacy;
  decode::LinkAttributes flex_algo;
  bgpls::LinkId id;
  // To choose among several producers' descriptions.
  std::optional<uint32_t> bgp_ls_id;
  size_t attribute_size = 0;

  const decode::LinkAttributes& Attributes(AttributeSet which) const {
    return which == AttributeSet::kAlsoLegacy && legacy != nullptr ? *legacy
                                                                   : flex_algo;
  }
  // The two-way check asks for any link back, not for the reverse of this one.
  bool two_way() const { return first_back != end_back; }
  bool ParallelTo(const Link& other) const {
    return from == other.from && to == other.to && topology == other.topology;
  }
  // Its local address or ID, which tells parallel links apart. May be empty.
  std::string Interface() const;
};

// A connected part of an area: routers joined by two-way links, and in an OSPF
// backbone also by assumed virtual links.
struct Island {
  size_t routers = 0;
  // It lists neighbors that have dropped it, as a dead router's LSP does.
  bool stale = false;
};

// An IS-IS level, for level 1 in one area, or an OSPF area.
struct Area {
  ProtocolId protocol = ProtocolId::kIsisLevel2;
  uint64_t instance_id = 0;
  std::string area;             // Empty for IS-IS level 2.
  std::optional<uint32_t> asn;  // Only where the table has several.
  std::vector<Router> routers;  // By ID.
  std::vector<Link> links;      // By both ends, then topology.
  std::vector<Island> islands;  // The largest first, which is never stale.

  // BGP-LS does not show virtual links. If the backbone is partitioned without
  // them, each of these groups of border routers could be joined by one.
  std::vector<std::vector<size_t>> virtual_link_ends;
  // An OSPF area that borders on others, but not on the backbone.
  bool detached = false;
  // In OSPF, the routers of the whole instance that have AS-external prefixes,
  // each with its ID and those prefixes alone. Never null.
  std::shared_ptr<const std::vector<Router>> boundary_routers;

  // OSPF area 0, or IS-IS level 2.
  bool IsBackbone() const;
  // Whether both belong to one IGP instance.
  bool SameInstance(const Area& other) const;
  // The index of the router with that ID.
  std::optional<size_t> Find(const std::string& id) const;
  bool HasLinkIn(const Router& router, uint16_t topology) const;
  bool IsStale(const Router& router) const {
    return islands[router.island].stale;
  }

  // "isis-l1 area 49.0001".
  std::string Title() const;
  // "r1 -> r2 (192.0.2.1)".
  std::string LinkText(const Link& link) const;
  // "r1 r2", folded if they are many.
  std::string Labels(std::span<const size_t> indexes) const;
  bool HasMaxMetric(const Link& link) const;
};

// Neither the order of `routes` nor that of their TLVs matters.
std::vector<Area> BuildAreas(std::span<const Route> routes);

}  // namespace flexls::network

#endif  // FLEXLS_SRC_ANALYSIS_NETWORK_NETWORK_H_
