// Turns attributes and descriptors into the routes of one block.
//
//   builder.Begin(node);
//   builder.attribute().AddNumber(bgpls::kPrefixMetric, 10, 4);
//   builder.EmitPrefix(prefix, route_type, context);
//   RouteBlock block = builder.Finish(kind, prefix);

#ifndef FLEXLS_SRC_IGP_ROUTE_BUILDER_H_
#define FLEXLS_SRC_IGP_ROUTE_BUILDER_H_

#include <cstddef>
#include <cstdint>

#include "flexls/options.h"
#include "src/bgpls/nlri.h"
#include "src/bgpls/route_block.h"
#include "src/igp/attribute.h"

namespace flexls::igp {

class RouteBuilder {
 public:
  RouteBuilder(const Options& options, uint64_t instance_id);

  void Begin(const bgpls::NodeId& node);

  // Collects the attribute of the next route.
  Attribute& attribute() { return attribute_; }

  // Each uses up the attribute. The context gives the topology.
  void EmitNode(const Context& context);
  void EmitLink(const bgpls::NodeId& remote, const bgpls::LinkId& link,
                const Context& context);
  void EmitPrefix(const wire::Prefix& prefix, bgpls::OspfRouteType route_type,
                  const Context& context);
  void EmitSrv6Sid(Bytes sid, const Context& context);

  bgpls::RouteBlock Finish(
      bgpls::BlockKey::Kind kind = bgpls::BlockKey::Kind::kNode,
      const wire::Prefix& prefix = {});

 private:
  template <typename WriteNlri>
  void Emit(const Context& context, WriteNlri write_nlri);

  size_t max_route_size_;
  bgpls::BlockKey key_;
  bgpls::NlriWriter nlri_;
  bgpls::RouteBlockBuilder block_;
  Attribute attribute_;
};

}  // namespace flexls::igp

#endif  // FLEXLS_SRC_IGP_ROUTE_BUILDER_H_
