#include "src/core/isis/neighbors.h"

#include <array>

#include "src/core/wire/layout.h"

namespace flexls::isis {

void ForEachNeighbor(const Tlv& tlv, wire::Findings& findings,
                     absl::FunctionRef<void(const Neighbor&)> visit) {
  if (tlv.type == kNarrowNeighbors) {
    // A "virtual" flag; then four metrics, the default one first, and an ID.
    const Tlv entries = tlv.After(tlv.value.empty() ? 0 : 1);
    ForEachEntry(entries, findings, [&](wire::Reader& reader) {
      Neighbor neighbor = {.narrow = true,
                           .subs = tlv.With(reader.rest().first(0))};
      neighbor.metric = reader.U32() >> 24 & 0x3f;
      neighbor.number = reader.Number<7>();
      if (reader.ok()) visit(neighbor);
      return reader.ok();
    });
    return;
  }
  const std::optional<uint16_t> topology =
      tlv.type == kMtNeighbors ? ReadTopology(tlv, findings) : 0;
  if (!topology.has_value()) return;
  // RFC 5305 section 3.
  ForEachEntry(
      tlv.After(*topology == 0 ? 0 : 2), findings, [&](wire::Reader& reader) {
        const Neighbor neighbor = {.number = reader.Number<7>(),
                                   .topology = *topology,
                                   .metric = reader.U24(),
                                   .subs = tlv.With(reader.Take(reader.U8()))};
        if (reader.ok()) visit(neighbor);
        return reader.ok();
      });
}

void AddIdentifier(bgpls::TlvType type, Bytes value,
                   links::Identity& identity) {
  using enum links::Identifier::Kind;
  constexpr std::array kKinds = {kLocalId, kLocalIpv4, kRemoteIpv4, kLocalIpv6,
                                 kRemoteIpv6};
  // The remote ID is zero until it is learned, so two TLVs for one link may
  // differ in it. It identifies the link only where the local ID is missing.
  if (type == bgpls::kLinkIds && wire::Reader(value).U32() == 0) {
    identity.Add(kRemoteId, wire::ReaderAt(value, 4).U32());
  } else {
    identity.Add(kKinds[type - bgpls::kLinkIds], value);
  }
}

void ReadIdentity(const Tlv& subs, const Context& context,
                  links::Identity* identity, bgpls::LinkId& descriptor_values) {
  static constexpr std::array<wire::Layout, 5> kSizes = {
      wire::Copy(8), wire::Copy(4), wire::Copy(4), wire::Copy(16),
      wire::Copy(16)};
  Bytes link_ids;
  int link_id_count = 0;
  wire::TlvReader reader(wire::Framing::kIsis, subs.value, subs.path);
  const auto is_descriptor = [](uint16_t type) {
    return DescriptorOf(type) != 0;
  };
  for (Tlv sub; reader.Next(sub, is_descriptor);) {
    const bgpls::TlvType type = DescriptorOf(sub.type);
    if (!context.CheckLength(sub, kSizes[type - bgpls::kLinkIds])) continue;
    if (type != bgpls::kLinkIds) {
      if (identity != nullptr) AddIdentifier(type, sub.value, *identity);
      descriptor_values.Offer(type, sub.value);
    } else if (++link_id_count == 1) {
      link_ids = sub.value;
    } else {  // RFC 5307 section 1.1.
      context.findings.Report(DiagnosticCode::kDuplicate, sub,
                              "all are ignored", "link IDs twice in one entry");
    }
  }
  if (link_id_count != 1) return;
  if (identity != nullptr) AddIdentifier(bgpls::kLinkIds, link_ids, *identity);
  descriptor_values.Offer(bgpls::kLinkIds, link_ids);
}

void ForEachEdge(const pdu::Pdu& fragment, links::EdgeVisitor visit) {
  const auto vertex = [level = fragment.key.scope](NodeNumber number) {
    return (number & 0xff) == 0
               ? links::Vertex{links::Vertex::Kind::kRouter, level, number >> 8}
               : links::Vertex{links::Vertex::Kind::kNetwork, level, number};
  };
  const links::Vertex from = vertex(NodeNumberOf(fragment.key));
  wire::Findings muted = wire::Findings::Muted();
  wire::TlvReader tlvs(wire::Framing::kIsis,
                       fragment.bytes.subspan(pdu::kLspHeaderSize));
  for (Tlv tlv; tlvs.Next(tlv);) {
    if (!ListsNeighbors(tlv.type)) continue;
    ForEachNeighbor(tlv, muted, [&](const Neighbor& neighbor) {
      visit(from, vertex(neighbor.number));
    });
  }
}

}  // namespace flexls::isis
