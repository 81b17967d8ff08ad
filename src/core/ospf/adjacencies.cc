#include "src/core/ospf/adjacencies.h"

#include <bitset>
#include <optional>

#include "src/core/ospf/validation.h"
#include "src/core/wire/reader.h"

namespace flexls::ospf {
namespace {

using links::Vertex;

// RFC 2328 A.4.2. False if it is cut short.
inline bool ReadV2Link(wire::Reader& reader, RouterLink& link) {
  const Bytes fixed = reader.Take(12);
  if (!reader.ok()) return false;
  link.fields = fixed.first(8);
  link.neighbor = static_cast<uint32_t>(wire::ToNumber(fixed.first(4)));
  link.local = static_cast<uint32_t>(wire::ToNumber(fixed.subspan(4, 4)));
  link.type = fixed[8];
  link.metric = static_cast<uint16_t>(wire::ToNumber(fixed.subspan(10, 2)));
  link.topology_metrics = reader.Take(size_t{4} * fixed[9]);
  return reader.ok();
}

// RFC 5340 A.4.3, RFC 8362 section 3.2.
inline bool ReadV3Link(wire::Reader& reader, RouterLink& link) {
  const Bytes fixed = reader.Take(16);
  if (!reader.ok()) return false;
  link.type = fixed[0];
  link.metric = static_cast<uint16_t>(wire::ToNumber(fixed.subspan(2, 2)));
  link.fields = fixed.subspan(4);
  link.local = static_cast<uint32_t>(wire::ToNumber(fixed.subspan(4, 4)));
  link.neighbor_interface =
      static_cast<uint32_t>(wire::ToNumber(fixed.subspan(8, 4)));
  link.neighbor = static_cast<uint32_t>(wire::ToNumber(fixed.subspan(12, 4)));
  return true;
}

// OSPFv2 links name a network by its designated router's address alone.
Vertex NetworkVertex(const Lsa& lsa, uint64_t designated_router, uint32_t id) {
  return {Vertex::Kind::kNetwork, lsa.key.scope,
          lsa.is_v2() ? id : designated_router << 32 | id};
}

// Nothing at LSInfinity (RFC 2328 16.2, A.4.4; RFC 5340 A.4.6; RFC 8362 3.5).
std::optional<uint32_t> BoundaryRouterOf(const Lsa& lsa) {
  const Bytes fields =
      lsa.extended ? wire::FindValue(wire::Framing::kOspf, lsa.body.value,
                                     kInterAreaRouterTlv)
                   : lsa.body.value;
  wire::Reader reader = wire::ReaderAt(fields, 5);
  const uint32_t metric = reader.U24();
  const uint32_t router = lsa.is_v2() ? lsa.key.id : reader.U32();
  if (!reader.ok() || metric == kLsInfinity) return std::nullopt;
  return router;
}

}  // namespace

void ForEachTopology(const RouterLink& link,
                     absl::FunctionRef<void(uint8_t, uint16_t)> visit) {
  visit(0, link.metric);
  if (link.topology_metrics.empty()) return;
  // IDs above 127 are invalid (RFC 4915 section 3.7).
  std::bitset<128> seen = 1;
  for (wire::Reader reader(link.topology_metrics); !reader.empty();) {
    const auto topology = static_cast<uint8_t>(reader.U16() >> 8);
    const uint16_t metric = reader.U16();
    if (topology >= seen.size() || seen[topology]) continue;
    seen[topology] = true;
    visit(topology, metric);
  }
}

void ForEachRouterLink(const Lsa& lsa, wire::Findings& findings,
                       absl::FunctionRef<void(const RouterLink&)> visit) {
  if (lsa.extended) {
    lsa.ForEachTlv(ExtendedHeadSize(lsa.kind), findings, [&](const Tlv& tlv) {
      wire::Reader reader(tlv.value);
      RouterLink link;
      if (tlv.type != kRouterLinkTlv || !ReadV3Link(reader, link)) {
        findings.Untranslated(tlv);
        return;
      }
      link.subs = tlv.After(16);
      visit(link);
    });
    return;
  }
  wire::Reader reader(lsa.Entries(4).value);
  if (lsa.body.value.size() < 4) reader.Fail();
  size_t v2_count = wire::ReaderAt(lsa.body.value, 2).U16();
  if (lsa.is_slice) v2_count = lsa.reads_head() ? 0 : 1;
  RouterLink link;
  while (lsa.is_v2() ? v2_count-- > 0 : !reader.empty()) {
    if (!(lsa.is_v2() ? ReadV2Link(reader, link) : ReadV3Link(reader, link)))
      break;
    link.subs = lsa.body.With(link.fields.first(0));
    visit(link);
  }
  if (!reader.ok()) lsa.ReportCutShort(findings);
}

Bytes AttachedRouters(const Lsa& lsa, wire::Findings& findings) {
  wire::Reader reader = wire::ReaderAt(lsa.body.value, 4);
  Bytes routers = lsa.extended ? Bytes() : reader.rest();
  if (lsa.extended) {
    lsa.ForEachTlv(4, findings, [&](const Tlv& tlv) {
      if (tlv.type != kAttachedRoutersTlv) {
        findings.Untranslated(tlv);
      } else if (routers.empty()) {
        routers = tlv.value;
      } else {  // RFC 8362 section 4.2.
        findings.Report(DiagnosticCode::kDuplicate, tlv, wire::kIgnored,
                        "a second list of attached routers");
      }
    });
  }
  if (!reader.ok() || routers.size() % 4 != 0) lsa.ReportCutShort(findings);
  return routers.first(routers.size() / 4 * 4);
}

void ForEachEdge(Igp version, const pdu::Pdu& pdu, links::EdgeVisitor visit) {
  const Lsa lsa(version, pdu);
  wire::Findings muted = wire::Findings::Muted();
  if (!IsWellFormed(lsa, muted)) return;
  const auto router = [&](uint64_t id) {
    return Vertex{Vertex::Kind::kRouter, lsa.key.scope, id};
  };
  const Vertex self = router(lsa.key.router);
  if (lsa.kind == Kind::kRouter) {
    visit(self, {Vertex::Kind::kAsBoundary, 0, lsa.key.router});
    ForEachRouterLink(lsa, muted, [&](const RouterLink& link) {
      if (link.type == kPointToPoint || link.type == kVirtual) {
        visit(self, router(link.neighbor));
      } else if (link.type == kTransit) {
        visit(self, NetworkVertex(
                        lsa, link.neighbor,
                        lsa.is_v2() ? link.neighbor : link.neighbor_interface));
      }
    });
  } else if (lsa.kind == Kind::kNetwork) {
    const Vertex network = NetworkVertex(lsa, lsa.key.router, lsa.key.id);
    for (wire::Reader reader(AttachedRouters(lsa, muted)); !reader.empty();) {
      visit(network, router(reader.U32()));
    }
  } else if (lsa.kind == Kind::kInterAreaRouter) {
    if (const std::optional<uint32_t> boundary = BoundaryRouterOf(lsa)) {
      visit(self, {Vertex::Kind::kAsBoundary, 0, *boundary});
    }
  }
}

}  // namespace flexls::ospf
