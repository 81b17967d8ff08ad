// An LSP and its TLVs. A TLV without fields has only its name, and is written
// in hex.

#include <array>

#include "src/sources/text/shared_layouts.h"

namespace flexls::lsdb_text {
namespace {

constexpr Field IsisId(absl::string_view name, unsigned bytes) {
  return {name, 8 * bytes, &notation::kIsisId};
}

constexpr Field kNodeId = IsisId("neighbor", 7).Main();
constexpr Field kLanNeighbor = IsisId("neighbor", 6);
constexpr Field kIsisTopology = Number("topology", 12);
constexpr Field kSubLength = Length("sub-length");

// clang-format off

const Registry& MakeCapabilities() {
  Registry& tlvs = MakeNodeAttributes(Framing::kIsisTlvs);
  // RFC 7981 section 2, RFC 9346.
  tlvs.Add(11, "ipv4-te-router-id", {kAddress4});
  tlvs.Add(12, "ipv6-te-router-id", {kAddress6});
  // RFC 8667 section 3. Each range ends in a SID/Label sub-TLV.
  Registry& ranges = NewRegistry(Framing::kEntries);
  for (const SidForm& form : kSidForms)
    ranges.AddEntry("range", {Number("size", 24), Constant(8, 1), Constant(8, form.sid.bits / 8), form.sid});
  tlvs.Add(2, "sr-capabilities", {Flags("I,V"), Block(ranges)});
  tlvs.Add(22, "sr-local-block", {Flags(""), Block(ranges)});
  tlvs.Add(24, "srms-preference", {Number("preference", 8).Main()});
  // RFC 9352 section 2.
  tlvs.Add(25, "srv6-capabilities", {Flags(",O", 16), Block(NewRegistry(Framing::kIsisTlvs))});
  return tlvs;
}

const Registry& MakeNeighborSubTlvs() {
  Registry& plain = MakeLinkAttributes(LinkTlv::kIsis);
  for (const SidForm& form : kSidForms) {
    // RFC 8667 section 2.2.
    const Field flags = form.AdjacencyFlags("F,B,V,L,S,P", 0x30);
    plain.Add(31, "adjacency-sid", {flags, kWeight, form.sid});
    plain.Add(32, "lan-adjacency-sid", {flags, kWeight, kLanNeighbor, form.sid});
    // RFC 8668 section 4.
    const Field member_flags = form.AdjacencyFlags("F,,V,L,S,P", 0x30);
    plain.Add(41, "member-adjacency-sid", {member_flags, kWeight, form.sid.List()});
    plain.Add(42, "member-lan-adjacency-sid", {kLanNeighbor, member_flags, kWeight, form.sid.List()});
  }
  // RFC 9352 section 8.
  const Field structure = Block(MakeSidStructure(Framing::kIsisTlvs, 1));
  plain.Add(43, "srv6-end-x-sid",
            {Flags("B,S,P"), kAlgorithm.Optional(), kWeight, kBehavior, kSrv6Sid, kSubLength, structure});
  plain.Add(44, "srv6-lan-end-x-sid",
            {kLanNeighbor, Flags("B,S,P"), kAlgorithm.Optional(), kWeight, kBehavior, kSrv6Sid, kSubLength, structure});
  // RFC 9479 section 4.2.
  Registry& tlvs = NewRegistry(plain);
  tlvs.Add(16, "application-attributes",
           {Flags("L", 1), Measure("standard", 7), Reserved(1), Measure("user-defined", 7),
            kStandardApplications.Main(), kUserApplications, Block(plain)});
  return tlvs;
}

void AddNeighborTlvs(Registry& tlvs) {
  const Registry& subs = MakeNeighborSubTlvs();
  // RFC 5305 section 3, RFC 5120 section 7.2.
  const Registry& neighbors =
      NewRegistry(Framing::kEntries).AddEntry("neighbor", {kNodeId, Metric(24), kSubLength, Block(subs)});
  tlvs.Add(22, "extended-is-reachability", {Block(neighbors)});
  tlvs.Add(222, "mt-is-reachability", {Reserved(4), kIsisTopology, Block(neighbors)});
  // RFC 5307 section 1.4, RFC 6119 section 4.4. A flag says which fields follow.
  const Field with = Flags("").Implying(1, 1);
  const Field without = Flags("").Implying(1, 0);
  tlvs.Add(138, "srlg", {kNodeId, with, Ipv4("ipv4-interface"), Ipv4("ipv4-neighbor"), kSrlgs});
  tlvs.Add(138, "srlg", {kNodeId, without, kLocalId, kRemoteId, kSrlgs});
  tlvs.Add(139, "ipv6-srlg", {kNodeId, without, Ipv6("ipv6-interface"), kSrlgs});
  tlvs.Add(139, "ipv6-srlg", {kNodeId, with, Ipv6("ipv6-interface"), Ipv6("ipv6-neighbor"), kSrlgs});
  // RFC 9479 section 4.3.
  tlvs.Add(238, "application-srlg",
           {kNodeId, Flags("L", 1), Measure("standard", 7), Reserved(1), Measure("user-defined", 7),
            kStandardApplications, kUserApplications, kSubLength, Block(subs), kSrlgs});
  // RFC 8668 section 3. With the P flag, one sub-TLV names the parent link.
  const Field members = Block(NewRegistry(Framing::kEntries).AddEntry(
      "members", {Length("length"), Measure("link-ids"), Number("link-ids", 32).List().Main(), Block(subs)}));
  const Field parent = Flags("").Implying(0x80, 0x80);
  tlvs.Add(25, "bundle", {kNodeId, Flags("").Implying(0x80, 0), members});
  tlvs.Add(25, "bundle", {kNodeId, parent, Constant(8, 4), Constant(8, 8), kLocalId, kRemoteId, members});
  tlvs.Add(25, "bundle", {kNodeId, parent, Constant(8, 6), Constant(8, 4), Ipv4("ipv4-interface"), members});
  tlvs.Add(25, "bundle", {kNodeId, parent, Constant(8, 12), Constant(8, 16), Ipv6("ipv6-interface"), members});
}

// RFC 1142 section 9.8, RFC 1195 section 5.3.4, RFC 5302 section 2.
void AddNarrowTlvs(Registry& tlvs) {
  // The delay, expense and error metrics, each marked as not supported.
  constexpr Field kOtherMetrics = HexNumber("other-metrics", 24).Optional(0x808080);
  const Registry& neighbors = NewRegistry(Framing::kEntries).AddEntry(
      "neighbor", {Flags(",external", 2), Metric(6), kOtherMetrics, kNodeId});
  const Registry& prefixes = NewRegistry(Framing::kEntries).AddEntry(
      "prefix", {Flags("down,external", 2), Metric(6), kOtherMetrics, kMaskedPrefix});
  tlvs.Add(2, "is-reachability", {Number("virtual", 8).Optional(), Block(neighbors)});
  tlvs.Add(128, "ip-internal-reachability", {Block(prefixes)});
  tlvs.Add(130, "ip-external-reachability", {Block(prefixes)});
}

const Registry& MakePrefixSubTlvs() {
  Registry& tlvs = NewRegistry(Framing::kIsisTlvs);
  // RFC 5130 section 3.
  tlvs.Add(1, "route-tags", {kTags});
  tlvs.Add(2, "extended-route-tags", {Number("tags", 64).List().Main()});
  // RFC 8667 section 2.1.
  for (const SidForm& form : kSidForms)
    tlvs.Add(3, "prefix-sid", {form.PrefixFlags("R,N,P,E,V,L"), kAlgorithm.Optional(), form.sid});
  // RFC 7794 section 2.
  tlvs.Add(4, "prefix-flags", {FlagMask("flags", "X,R,N,E,A,U,UP").Main()});
  tlvs.Add(11, "ipv4-source-router-id", {kAddress4});
  tlvs.Add(12, "ipv6-source-router-id", {kAddress6});
  // RFC 9352 section 7.2.
  tlvs.Add(5, "srv6-end-sid",
           {Flags(""), kBehavior, kSrv6Sid, kSubLength, Block(MakeSidStructure(Framing::kIsisTlvs, 1))});
  // RFC 9350 section 8.
  tlvs.Add(6, "flex-algo-prefix-metric", {kAlgorithm, Metric(32)});
  return tlvs;
}

void AddPrefixTlvs(Registry& tlvs) {
  const Registry& sub_tlvs = MakePrefixSubTlvs();
  const Field subs = Block(sub_tlvs);
  // RFC 5305 section 4, RFC 5308 section 2, RFC 5120 section 7. A flag says whether there are sub-TLVs.
  constexpr Field kFlags4 = Flags("down", 2);
  constexpr Field kFlags6 = Flags("down,external");
  const Registry& ipv4 = NewRegistry(Framing::kEntries)
      .AddEntry("prefix", {Metric(32), kFlags4.Implying(1, 0), Measure("prefix", 6), kIpv4Prefix})
      .AddEntry("prefix", {Metric(32), kFlags4.Implying(1, 1), Measure("prefix", 6), kIpv4Prefix, kSubLength,
                           subs.Required()});
  const Registry& ipv6 = NewRegistry(Framing::kEntries)
      .AddEntry("prefix", {Metric(32), kFlags6.Implying(0x20, 0), Measure("prefix"), kIpv6Prefix})
      .AddEntry("prefix", {Metric(32), kFlags6.Implying(0x20, 0x20), Measure("prefix"), kIpv6Prefix, kSubLength,
                           subs.Required()});
  tlvs.Add(135, "extended-ip-reachability", {Block(ipv4)});
  tlvs.Add(235, "mt-ip-reachability", {Reserved(4), kIsisTopology, Block(ipv4)});
  tlvs.Add(236, "ipv6-reachability", {Block(ipv6)});
  tlvs.Add(237, "mt-ipv6-reachability", {Reserved(4), kIsisTopology, Block(ipv6)});
  // RFC 9502 section 6, RFC 9352 section 7.1.
  const auto add_with_algorithm = [&](uint16_t type, absl::string_view name, const Field& prefix) {
    const Registry& entries = NewRegistry(Framing::kEntries).AddEntry(
        "prefix", {Metric(32), Flags("D"), kAlgorithm, Measure("prefix"), prefix, kSubLength, subs});
    tlvs.Add(type, name, {Reserved(4), kIsisTopology.Optional(), Block(entries)});
  };
  add_with_algorithm(126, "ipv4-algorithm-reachability", kIpv4Prefix);
  add_with_algorithm(127, "ipv6-algorithm-reachability", kIpv6Prefix);
  add_with_algorithm(27, "srv6-locator", kIpv6Prefix);
  // RFC 8667 sections 2.3 to 2.5. The F flag says which family the prefix has.
  Registry& bound = NewRegistry(sub_tlvs);
  std::erase_if(bound.layouts, [](const Layout& layout) { return layout.type == 1; });
  for (const SidForm& form : kSidForms) bound.Add(1, "sid-label", {form.sid});
  for (const bool is_ipv6 : {false, true}) {
    const Field flags = Flags(",M,S,D,A").Implying(0x80, is_ipv6 ? 0x80 : 0);
    const Field prefix = is_ipv6 ? kIpv6Prefix : kIpv4Prefix;
    tlvs.Add(149, is_ipv6 ? "ipv6-binding" : "binding",
             {flags, Reserved(8), Number("size", 16), Measure("prefix"), prefix, Block(bound)});
    tlvs.Add(150, is_ipv6 ? "mt-ipv6-binding" : "mt-binding",
             {Reserved(4, "reserved2"), kIsisTopology, flags, Reserved(8), Number("size", 16), Measure("prefix"),
              prefix, Block(bound)});
  }
}

const Registry& MakeLspTlvs() {
  static constexpr auto kNlpids = std::to_array<NamedNumber>({{0xcc, "ipv4"}, {0x8e, "ipv6"}, {0x81, "clnp"}});
  Registry& tlvs = NewRegistry(Framing::kIsisTlvs);
  tlvs.Add(1, "isis-area", {Field{"areas", 0, &notation::kAreas}.Main()});
  // RFC 8202 section 3.1.
  tlvs.Add(7, "instance-identifier", {Number("instance", 16).Main(), Number("itid", 16).List().Optional()});
  // RFC 1195 section 5, RFC 5308.
  tlvs.Add(129, "protocols-supported", {Number("protocols", 8).Named(kNlpids).List().Main()});
  tlvs.Add(132, "ipv4-interface", {kAddress4.List()});
  tlvs.Add(232, "ipv6-interface", {kAddress6.List()});
  // RFC 5305 section 4.3, RFC 6119 section 4.1.
  tlvs.Add(134, "ipv4-te-router-id", {kAddress4});
  tlvs.Add(140, "ipv6-te-router-id", {kAddress6});
  // RFC 5301.
  tlvs.Add(137, "node-name", {kHostname});
  // RFC 5120 section 7.1.
  const Registry& topologies =
      NewRegistry(Framing::kEntries).AddEntry("topology", {Flags("overload,attached", 4), kIsisTopology.Main()});
  tlvs.Add(229, "topologies", {Block(topologies)});
  // RFC 7981 section 2.
  tlvs.Add(242, "router-capability", {Ipv4("router-id").Main(), Flags(",,,,,,D,S"), Block(MakeCapabilities())});
  AddNeighborTlvs(tlvs);
  AddNarrowTlvs(tlvs);
  AddPrefixTlvs(tlvs);
  tlvs.Add(3, "es-neighbors");
  tlvs.Add(10, "authentication");
  tlvs.Add(13, "purge-originator");
  tlvs.Add(14, "lsp-buffer-size");
  tlvs.Add(23, "is-neighbor-attribute");
  tlvs.Add(141, "inter-as-reachability");
  tlvs.Add(144, "mt-capability");
  tlvs.Add(223, "mt-is-neighbor-attribute");
  return tlvs;
}

}  // namespace

// RFC 1142 sections 9.8 and 9.9.
const Registry& MakeLsps(uint32_t level) {
  static const Registry& tlvs = MakeLspTlvs();
  return NewRegistry(Framing::kEntries).AddEntry(
      "lsp",
      {Constant(8, 0x83), Constant(8, 27), Constant(8, 1), Number("id-length", 8).Optional(),
       Reserved(3), Constant(5, level == 1 ? 18 : 20), Constant(8, 1), Reserved(8, "reserved2"),
       Number("max-areas", 8).Optional(), kComputed, Number("lifetime", 16).Optional(1200).Hidden(),
       IsisId("id", 8).Main(), HexNumber("sequence", 32).Optional(1), kComputed,
       Flags("partition,,,,attached,overload", 6), Number("is-type", 2).Optional(level == 1 ? 1 : 3), Block(tlvs)});
}

// clang-format on

}  // namespace flexls::lsdb_text
