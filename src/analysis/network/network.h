// The network as a controller would rebuild it from BGP-LS routes alone.
// Every view points into those routes.

#ifndef FLEXLS_SRC_ANALYSIS_NETWORK_NETWORK_H_
#define FLEXLS_SRC_ANALYSIS_NETWORK_NETWORK_H_

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "flexls/types.h"
#include "src/analysis/network/link_attributes.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/prefix.h"

namespace flexls::network {

inline constexpr int kFirstFlexAlgorithm = 128;
// SPF leaves out an IS-IS link with this metric (RFC 5305 section 3).
inline constexpr uint32_t kMaxIsisLinkMetric = 0xffffff;

// What steers traffic to a router along an algorithm's paths.
struct Sid {
  enum class Kind : uint8_t { kIndex, kLabel, kLocator, kIpPrefix };

  Kind kind = Kind::kIndex;
  uint8_t algorithm = 0;
  uint16_t topology = 0;
  bool own = true;     // Not passed on from another area, level or protocol.
  uint32_t value = 0;  // The index or label.
  wire::Prefix prefix;
};

struct LabelRange {
  uint32_t first = 0;
  uint32_t size = 0;
};

// Or a pseudonode.
struct Router {
  enum class Presence : uint8_t {
    kPresent,
    kMissing,    // Others list it, and that is all we have.
    kElsewhere,  // In another OSPF area, with a definition of AS scope.
  };

  std::string id;
  std::string name;     // The host name, or else the ID. Printable.
  std::string label;    // The name, with the ID if another router shares it.
  uint64_t number = 0;  // Descriptor 515.
  bool pseudonode = false;
  Presence presence = Presence::kMissing;
  bool described = false;  // The input has its own LSP or Router-LSA.

  std::optional<uint8_t> flags;          // TLV 1024.
  std::map<uint16_t, bool> topologies;   // Whether it is overloaded in each.
  std::map<uint8_t, Bytes> definitions;  // Values of 1039, by algorithm.
  // Those that hold wherever in the AS the router is (RFC 9350 section 5.2).
  std::bitset<256> as_wide_definitions;
  std::bitset<256> sr_algorithms;
  std::bitset<256> ip_algorithms;
  std::vector<LabelRange> srgb;
  std::vector<Sid> sids;
  std::vector<wire::Prefix> subnets;

  size_t first_link = 0;  // Its links in Area::links.
  size_t end_link = 0;
  size_t piece = 0;   // Shared by those that two-way links join.
  size_t island = 0;  // Index into Area::islands.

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

// Which attributes the routers read.
enum class Reading : uint8_t { kAslaOnly, kAlsoLegacy };

// What each algorithm reads of every link comes first, to share cache lines.
struct Link {
  size_t from = 0;  // Indexes into Area::routers.
  size_t to = 0;
  uint16_t topology = 0;
  std::optional<uint32_t> igp_metric;

  // The links from `to` back to `from` in this topology, in Area::links.
  size_t first_back = 0;
  size_t end_back = 0;
  std::optional<size_t> reverse;  // The one of them on the same wire, if known.

  std::shared_ptr<const LinkAttributes> legacy;  // Null if they add nothing.
  LinkAttributes flex_algo;
  bgpls::LinkId id;

  const LinkAttributes& Attributes(Reading reading) const {
    return reading == Reading::kAlsoLegacy && legacy != nullptr ? *legacy
                                                                : flex_algo;
  }
  // The check is between routers, whichever of parallel links comes back.
  bool two_way() const { return first_back != end_back; }
  bool ParallelTo(const Link& other) const {
    return from == other.from && to == other.to && topology == other.topology;
  }
  // Its local address or ID, which tells parallel links apart. May be empty.
  std::string Interface() const;
};

// Routers that two-way links join, or in an OSPF backbone, virtual links may.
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

  // BGP-LS has no virtual links. In a backbone that is in pieces without them,
  // these are the groups of border routers that one could join.
  std::vector<std::vector<size_t>> virtual_link_ends;
  // An OSPF area that borders on others, but not on the backbone.
  bool detached = false;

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
