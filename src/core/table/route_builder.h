// Turns attributes and descriptors into the routes of one block.
//
//   builder.SetNode(node);
//   builder.attribute().AddNumber(bgpls::kPrefixMetric, 10, 4);
//   builder.EmitPrefix(prefix, route_type, context);
//   RouteBlock block = builder.Finish(router);

#ifndef FLEXLS_SRC_CORE_TABLE_ROUTE_BUILDER_H_
#define FLEXLS_SRC_CORE_TABLE_ROUTE_BUILDER_H_

#include <cstddef>
#include <cstdint>

#include "flexls/options.h"
#include "src/core/attributes/attribute.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/bgpls/route_block.h"

namespace flexls::table {

class RouteBuilder {
 public:
  RouteBuilder(const Options& options, uint64_t instance_id);

  // The local node of the routes that follow.
  void SetNode(const bgpls::NodeId& node);
  const bgpls::NodeId& node() const { return node_; }

  // Collects the attribute of the next route.
  attributes::Attribute& attribute() { return attribute_; }

  // Each adds one route in the context's topology, and empties the attribute.
  void EmitNode(const attributes::Context& context);
  void EmitLink(const bgpls::NodeId& remote, const bgpls::LinkId& link,
                const attributes::Context& context);
  void EmitPrefix(const wire::Prefix& prefix, bgpls::OspfRouteType route_type,
                  const attributes::Context& context);
  void EmitSrv6Sid(Bytes sid, const attributes::Context& context);

  bgpls::RouteBlock Finish(const bgpls::NodeId& router) {
    return block_.Finish({instance_id_, router});
  }

 private:
  template <typename WriteNlri>
  void Emit(const attributes::Context& context, WriteNlri write_nlri);

  size_t max_route_size_;
  uint64_t instance_id_;
  bgpls::NodeId node_;
  bgpls::NlriWriter nlri_;
  bgpls::RouteBlockBuilder block_;
  attributes::Attribute attribute_;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_ROUTE_BUILDER_H_
