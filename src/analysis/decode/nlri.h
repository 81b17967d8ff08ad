// A Link-State NLRI taken apart (RFC 9552 section 5.2).

#ifndef FLEXLS_SRC_ANALYSIS_DECODE_NLRI_H_
#define FLEXLS_SRC_ANALYSIS_DECODE_NLRI_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "src/core/bgpls/nlri.h"

namespace flexls::decode {

struct Node {
  std::optional<uint32_t> asn;
  std::optional<uint32_t> bgp_ls_id;  // It may tell producers apart.
  std::optional<uint32_t> ospf_area;
  Bytes id;  // Without the zeros that some producers append in IS-IS.
  std::map<uint16_t, Bytes> others;

  bool is_pseudonode() const { return id.size() > 6; }
};

struct Nlri {
  bgpls::NlriType type = bgpls::NlriType::kNode;
  ProtocolId protocol = ProtocolId::kIsisLevel2;
  uint64_t instance_id = 0;
  Node local;
  Node remote;
  bgpls::LinkId link;
  std::vector<uint16_t> topologies;  // RFC 9552 allows at most one.
  std::optional<bgpls::OspfRouteType> route_type;
  std::optional<wire::Prefix> prefix;
  std::map<uint16_t, Bytes> others;

  bool IsFromIgp() const;
  // Whether it is from an IGP, and the node's ID has a size that the IGP has.
  bool HasIgpId(const Node& node) const;
  // "0000.0000.0001" or "192.0.2.1"; for a pseudonode, its designated router's.
  std::string RouterId(const Node& node) const;
  // What follows that in the ID of a pseudonode: ".04" in IS-IS,
  // ":198.51.100.1" in OSPFv2 and ":5" in OSPFv3.
  std::string Pseudonode(const Node& node) const;
  // The two together.
  std::string NodeId(const Node& node) const {
    return RouterId(node) + Pseudonode(node);
  }
  // Those of `link` that are not zero, and those that the attribute adds.
  bgpls::LinkId LinkIdWith(Bytes attribute) const;
};

// Nothing if any part is malformed. Of a repeated descriptor, the first counts.
std::optional<Nlri> ReadNlri(Bytes bytes);

// How the identifiers of two links compare. Each is optional, so it counts only
// if both links have it. The local and the remote ID in TLV 258 count apart.
struct LinkIdMatch {
  int agreements = 0;
  std::vector<bgpls::TlvType> conflicts;  // Ascending; 258 may occur twice.
};

LinkIdMatch MatchLinkIds(const bgpls::LinkId& a, const bgpls::LinkId& b);

// For two links of one table. They are one if no identifier differs and one
// agrees. Where none can be compared, `if_unknown` is the answer.
bool IsSameLink(const bgpls::LinkId& a, const bgpls::LinkId& b,
                bool if_unknown);

}  // namespace flexls::decode

#endif  // FLEXLS_SRC_ANALYSIS_DECODE_NLRI_H_
