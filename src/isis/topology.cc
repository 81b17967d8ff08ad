#include "src/isis/topology.h"

#include <vector>

#include "src/igp/node_table.h"
#include "src/igp/prefix_claims.h"
#include "src/igp/route_builder.h"
#include "src/isis/links.h"
#include "src/isis/lsp.h"
#include "src/isis/neighbors.h"
#include "src/isis/node.h"
#include "src/isis/prefixes.h"

namespace flexls::isis {
namespace {

// Routers use no fragment of a node until they have its first.
bool IsUsable(const igp::Node& node) {
  return !node.pdus.empty() && IsFragmentZero(node.pdus.front().key);
}

class Topology final : public igp::Topology {
 public:
  Topology(const Options& options, uint64_t instance_id, igp::Ledger& ledger)
      : options_(options), ledger_(ledger), builder_(options, instance_id) {}

  void Replace(const igp::PduKey& key, Bytes /*before*/, Bytes after) override {
    const ProtocolId protocol = igp::ProtocolOf(Igp::kIsis, key.scope);
    nodes_.SetPdu(NodeIdOf(protocol, NodeNumberOf(key)), key, after);
  }

  void Settle() override {
    nodes_.ForEachDirty([&](igp::Node& node) { Survey(node); });
    claims_.Settle([&](igp::Claimant& claimant) {
      nodes_.MarkDirty(static_cast<igp::Node&>(claimant));
    });
    nodes_.Derive([&](igp::Node& node) { Derive(node); });
  }

  void AppendBlocks(std::vector<bgpls::RouteBlock>& blocks) const override {
    nodes_.AppendBlocks(blocks);
  }

 private:
  // Finds what other nodes' routes depend on.
  void Survey(igp::Node& node) {
    wire::Findings muted = wire::Findings::Muted();
    const Context context = {node.id.protocol, options_.disabled_tlvs, muted};
    igp::RouterIds ids;
    if (IsUsable(node) && !node.id.is_pseudonode()) {
      ForEachLspTlv(node.pdus, muted, [&](const Tlv& tlv) {
        if ((tlv.type == kIpv4TeRouterId && tlv.value.size() == 4) ||
            (tlv.type == kIpv6TeRouterId && tlv.value.size() == 16)) {
          ids.Offer(tlv.value);
        } else if (tlv.type == kSrv6Locators ||
                   tlv.type == kIpv4AlgorithmPrefixes ||
                   tlv.type == kIpv6AlgorithmPrefixes) {
          prefixes_.Add(tlv, context);
        }
      });
    }
    nodes_.SetRouterIds(node, ids);
    claims_.Set(node, prefixes_.TakeClaims(node.id.protocol));
  }

  void Derive(igp::Node& node) {
    const Context context = {node.id.protocol, options_.disabled_tlvs,
                             findings_};
    builder_.Begin(node.id);
    if (IsUsable(node)) {
      ForEachLspTlv(node.pdus, findings_, [&](const Tlv& tlv) {
        if (links_.Add(tlv, context)) return;
        if (!node.id.is_pseudonode() && prefixes_.Add(tlv, context)) return;
        node_reader_.Add(node, tlv, context, builder_.attribute());
      });
      node_reader_.Finish(node, context, builder_.attribute());
      builder_.EmitNode(context);
      links_.Emit(node, context);
      prefixes_.Emit(context);
    } else if (!node.pdus.empty()) {
      findings_.Report(DiagnosticCode::kUnmatched, {}, "held until it arrives",
                       "no fragment zero");
    }
    ledger_.Publish(node.routes, builder_.Finish());
    ledger_.Note(Igp::kIsis, node.pdus, findings_, node.notes);
  }

  const Options& options_;
  igp::Ledger& ledger_;
  igp::NodeTable nodes_;
  igp::PrefixClaims claims_;

  // Scratch space, kept for its capacity.
  wire::Findings findings_;
  igp::RouteBuilder builder_;
  NodeReader node_reader_;
  Links links_{nodes_, builder_};
  Prefixes prefixes_{claims_, builder_};
};

igp::Vertex VertexOf(uint32_t level, NodeNumber number) {
  if ((number & 0xff) == 0)
    return {igp::Vertex::Kind::kRouter, level, number >> 8};
  return {igp::Vertex::Kind::kNetwork, level, number};
}

}  // namespace

std::unique_ptr<igp::Topology> MakeTopology(const Options& options,
                                            uint64_t instance_id,
                                            igp::Ledger& ledger) {
  return std::make_unique<Topology>(options, instance_id, ledger);
}

void ForEachEdge(const igp::Pdu& fragment, igp::EdgeVisitor visit) {
  const uint32_t level = fragment.key.scope;
  const igp::Vertex from = VertexOf(level, NodeNumberOf(fragment.key));
  wire::Findings muted = wire::Findings::Muted();
  ForEachLspTlv({&fragment, 1}, muted, [&](const Tlv& tlv) {
    if (!ListsNeighbors(tlv.type)) return;
    ForEachNeighbor(tlv, muted, [&](const Neighbor& neighbor) {
      visit(from, VertexOf(level, neighbor.number));
    });
  });
}

}  // namespace flexls::isis
