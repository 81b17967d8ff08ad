// The Node NLRI of one OSPF router or network, and its links.

#ifndef FLEXLS_SRC_OSPF_NODE_H_
#define FLEXLS_SRC_OSPF_NODE_H_

#include <span>

#include "src/igp/node_attributes.h"
#include "src/igp/node_table.h"
#include "src/igp/route_builder.h"
#include "src/ospf/links.h"
#include "src/ospf/lsa.h"

namespace flexls::ospf {

// The Router Address TLVs of a router's TE LSAs (RFC 3630, 5329).
igp::RouterIds RouterIdsOf(Igp version, const igp::Node& node);

// Reusable.
class NodeEmitter {
 public:
  NodeEmitter(Igp version, igp::NodeTable& nodes, igp::RouteBuilder& builder)
      : version_(version), builder_(builder), links_(nodes, builder) {}

  // `preferred` are the router's area-scope Router Information LSAs, when the
  // node is its AS-scope one.
  void Emit(const igp::Node& node, std::span<const igp::Pdu> preferred,
            const Context& context);

 private:
  void AddRouterLsa(const Lsa& lsa, bool is_first, const Context& context);
  void AddTeLsa(const Lsa& lsa, const Context& context);

  Igp version_;
  igp::RouteBuilder& builder_;
  igp::Capabilities capabilities_;
  Links links_;
};

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_OSPF_NODE_H_
