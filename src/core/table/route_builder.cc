#include "src/core/table/route_builder.h"

#include <vector>

#include "src/core/attributes/shed.h"
#include "src/core/wire/text.h"

namespace flexls::table {

RouteBuilder::RouteBuilder(const Options& options, uint64_t instance_id)
    : max_route_size_(options.max_update_size - options.update_reserve),
      instance_id_(instance_id),
      nlri_(options.asn, options.bgp_ls_id, instance_id) {}

void RouteBuilder::SetNode(const bgpls::NodeId& node) {
  if (node == node_) return;
  node_ = node;
  nlri_.SetLocalNode(node);
}

template <typename WriteNlri>
void RouteBuilder::Emit(const attributes::Context& context,
                        WriteNlri write_nlri) {
  // Without 263 the route would pass for one of the default topology.
  if (context.topology != 0 &&
      context.disabled.Contains(bgpls::kMultiTopology)) {
    attribute_.Clear();
    return;
  }
  wire::Writer& out = block_.out();
  const size_t nlri_begin = out.size();
  write_nlri(out);
  const size_t budget = max_route_size_ - (out.size() - nlri_begin);
  const size_t begin = out.BeginLength();
  attribute_.Finish(context, out);
  if (const Bytes written = out.bytes().subspan(begin);
      written.size() > budget) {
    const std::vector<uint8_t> whole(written.begin(), written.end());
    out.Truncate(begin);
    attributes::Shed(whole, budget, context, out);
  }
  out.EndLength(begin);
  block_.EndRoute();
}

void RouteBuilder::EmitNode(const attributes::Context& context) {
  Emit(context, [&](wire::Writer& out) { nlri_.Node(out); });
  for (IncompleteDefinition& definition : context.findings.EndNode()) {
    definition.instance_id = instance_id_;
    definition.protocol = node_.protocol;
    if (node_.has_area) definition.area = node_.area;
    definition.router = bgpls::IsIsis(node_.protocol)
                            ? wire::SystemIdText(node_.id)
                            : wire::DottedQuad(static_cast<uint32_t>(node_.id));
  }
}

void RouteBuilder::EmitLink(const bgpls::NodeId& remote,
                            const bgpls::LinkId& link,
                            const attributes::Context& context) {
  Emit(context, [&](wire::Writer& out) {
    nlri_.Link(remote, link, context.topology, out);
  });
}

void RouteBuilder::EmitPrefix(const wire::Prefix& prefix,
                              bgpls::OspfRouteType route_type,
                              const attributes::Context& context) {
  Emit(context, [&](wire::Writer& out) {
    nlri_.Prefix(prefix, context.topology, route_type, out);
  });
}

void RouteBuilder::EmitSrv6Sid(Bytes sid, const attributes::Context& context) {
  // Both are mandatory (RFC 9514 sections 6 and 7.1).
  if (context.disabled.Contains(bgpls::kSrv6SidInformation) ||
      context.disabled.Contains(bgpls::kSrv6EndpointBehavior)) {
    attribute_.Clear();
    return;
  }
  Emit(context,
       [&](wire::Writer& out) { nlri_.Srv6Sid(sid, context.topology, out); });
}

}  // namespace flexls::table
