// The links of Router-LSAs and the members of Network-LSAs.

#ifndef FLEXLS_SRC_CORE_OSPF_ADJACENCIES_H_
#define FLEXLS_SRC_CORE_OSPF_ADJACENCIES_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "src/core/links/graph.h"
#include "src/core/ospf/lsa.h"

namespace flexls::ospf {

// RFC 2328 A.4.2.
enum LinkType : uint8_t {
  kPointToPoint = 1,
  kTransit = 2,
  kStub = 3,
  kVirtual = 4,
};

struct RouterLink {
  uint8_t type = 0;
  uint16_t metric = 0;
  // OSPFv2: the Link ID. OSPFv3: the neighbor's or designated router's ID.
  uint32_t neighbor = 0;
  // OSPFv2: the Link Data. OSPFv3: the Interface ID.
  uint32_t local = 0;
  uint32_t neighbor_interface = 0;  // OSPFv3
  Bytes topology_metrics;           // OSPFv2, RFC 4915 B.1
  // From the Link ID or Interface ID on: 8 or 12 bytes.
  Bytes fields;
  Tlv subs;  // Of an extended LSA's TLV.
};

// Visits the default topology, then each other one, with its metric.
void ForEachTopology(const RouterLink& link,
                     absl::FunctionRef<void(uint8_t, uint16_t)> visit);

// For any Kind::kRouter.
void ForEachRouterLink(const Lsa& lsa, wire::Findings& findings,
                       absl::FunctionRef<void(const RouterLink&)> visit);

// The router IDs in any Kind::kNetwork, four bytes each.
Bytes AttachedRouters(const Lsa& lsa, wire::Findings& findings);

// What the LSA says about who can reach whom.
void ForEachEdge(Igp version, const pdu::Pdu& pdu, links::EdgeVisitor visit);

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_ADJACENCIES_H_
