// The Node NLRIs of one OSPF router, one for each scope, and its properties.
// Also the networks that it is the designated router of, with their links.

#ifndef FLEXLS_SRC_CORE_OSPF_NODE_H_
#define FLEXLS_SRC_CORE_OSPF_NODE_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "src/core/attributes/node_attributes.h"
#include "src/core/ospf/adjacencies.h"
#include "src/core/ospf/lsa.h"
#include "src/core/table/deriver.h"
#include "src/core/table/router_properties.h"
#include "src/core/table/translator.h"

namespace flexls::ospf {

// One object serves router after router, so that its buffers are reused.
class Nodes {
 public:
  // A Router Information LSA, or the head of a Router-LSA.
  void AddDescription(const Lsa& lsa) { descriptions_.push_back(lsa); }
  void AddTopologies(const Lsa& lsa, const RouterLink& link,
                     wire::Findings& findings);
  // False unless `tlv` of a TE LSA is a router address (RFC 3630, 5329).
  bool AddAddress(const Lsa& lsa, const Tlv& tlv, const Context& context);
  void AddNetwork(const Lsa& lsa) { networks_.push_back(lsa); }

  void ListSubjects(table::SubjectVisitor visit) const;
  table::RouterProperties FindProperties(const bgpls::NodeId& router) const;
  void Emit(table::Deriver& deriver);
  void Clear();

 private:
  void EmitRouter(const table::RouterProperties::Scope& scope,
                  table::Deriver& deriver);
  void WriteTopologies(uint32_t area, attributes::Attribute& attribute) const;

  std::vector<Lsa> descriptions_;
  // Each with its area.
  std::vector<std::pair<uint32_t, uint8_t>> topologies_;
  std::vector<std::pair<uint32_t, Bytes>> addresses_;
  std::vector<Lsa> networks_;
  attributes::Capabilities capabilities_;
};

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_NODE_H_
