// The LSAs of OSPFv2 and OSPFv3, and their TLVs. One without fields has only
// its name, and is written in hex.

#include <array>
#include <vector>

#include "src/sources/text/shared_layouts.h"

namespace flexls::lsdb_text {
namespace {

using Fields = std::initializer_list<Field>;

// clang-format off

constexpr Field Dotted(absl::string_view name) { return {name, 32, &notation::kDotted}; }

constexpr Field kRouter = Ipv4("router").Main();
constexpr Field kRouters = Ipv4("routers").List();
constexpr Field kOspfTopology = Number("topology", 8);
constexpr Field kOspfMetricFlags = Flags("E");
constexpr Field kRangeSize = Number("size", 16);
constexpr absl::string_view kPrefixSidFlags = ",NP,M,E,V,L";
// From the IANA registries of options and of router properties.
constexpr Field kV2Options = Flags("DN,O,DC,L,NP,MC,E,MT", 8, "options");
constexpr Field kV3Options = Flags(",,,,,,,,,,,,,AT,L,AF,,,DC,R,N,,E,V6", 24, "options");
constexpr Field kPrefixOptions = Flags("AC,E,N,DN,P,,LA,NU", 8, "options");
constexpr Field kV3RouterFlags = Flags(",,,Nt,,V,E,B");

constexpr auto kLinkTypes =
    std::to_array<NamedNumber>({{1, "point-to-point"}, {2, "transit"}, {3, "stub"}, {4, "virtual"}});
constexpr Field kLinkType = Number("type", 8).Named(kLinkTypes);

// Opaque LS types 9 to 11 end in these bits (RFC 5250 section 3).
constexpr auto kV2Scopes = std::to_array<NamedNumber>({{1, "link"}, {2, "area"}, {3, "as"}});
// RFC 5340 A.4.2.1.
enum V3Scope : uint8_t { kLinkScope, kAreaScope, kAsScope };
constexpr auto kV3Scopes = std::to_array<NamedNumber>({{kLinkScope, "link"}, {kAreaScope, "area"}, {kAsScope, "as"}});

// RFC 2328 A.4.1, RFC 5340 A.4.2. `key` lies between the age and the sequence number.
void AddLsa(Registry& lsas, absl::string_view name, Fields key, Fields body) {
  std::vector<Field> fields = {Number("do-not-age", 1).Optional(), Number("age", 15).Optional(1).Hidden()};
  fields.insert(fields.end(), key);
  fields.insert(fields.end(), {HexNumber("sequence", 32).Optional(0x80000001), kComputed, kComputed});
  fields.insert(fields.end(), body);
  lsas.Add(0, name, fields);
}

// Both versions.

const Registry& MakeRouterInformation() {
  Registry& tlvs = MakeNodeAttributes(Framing::kOspfTlvs);
  // RFC 7770 sections 2.4 to 2.6.
  tlvs.Add(1, "informational-capabilities",
           {FlagMask("flags", "graceful-restart,restart-helper,stub-router,te").InWords().Main()});
  tlvs.Add(2, "functional-capabilities", {FlagMask("flags", "").InWords().Main()});
  // RFC 5642.
  tlvs.Add(7, "node-name", {kHostname});
  // RFC 8665 sections 2.1 and 3, RFC 8666 section 3.1.
  Registry& first = NewRegistry(Framing::kOspfTlvs);
  for (const SidForm& form : kSidForms) {
    first.Add(1, "sid-label", {form.sid});
    first.Add(7, "ospfv3-sid-label", {form.sid});
  }
  tlvs.Add(9, "sr-capabilities", {Number("size", 24), Reserved(8), Block(first)});
  tlvs.Add(14, "sr-local-block", {Number("size", 24), Reserved(8), Block(first)});
  tlvs.Add(15, "srms-preference", {Number("preference", 8).Main(), Reserved(24)});
  // RFC 9513 section 2.
  tlvs.Add(20, "srv6-capabilities", {Flags(",O", 16), Reserved(16), Block(NewRegistry(Framing::kOspfTlvs))});
  return tlvs;
}

// RFC 3630 section 2.4, RFC 5329 sections 3 and 4.
const Registry& MakeTeTlvs() {
  static constexpr auto kTeLinkTypes = std::to_array<NamedNumber>({{1, "point-to-point"}, {2, "multi-access"}});
  Registry& link = MakeLinkAttributes(LinkTlv::kTrafficEngineering);
  link.Add(1, "link-type", {Number("type", 8).Named(kTeLinkTypes).Main()});
  link.Add(2, "link-id", {kAddress4});
  link.Add(18, "neighbor-id", {Number("interface-id", 32), kRouter});
  Registry& tlvs = NewRegistry(Framing::kOspfTlvs);
  tlvs.Add(1, "router-address", {kAddress4});
  tlvs.Add(2, "link", {Block(link)});
  tlvs.Add(3, "router-ipv6-address", {kAddress6});
  return tlvs;
}

// `plain` and the TLVs that hold those (RFC 9492 section 5, RFC 9356 section 2).
const Registry& WithContainers(const Registry& plain, uint16_t application_type, uint16_t member_type) {
  Registry& member = NewRegistry(plain);
  member.Add(application_type, "application-attributes",
             {Measure("standard"), Measure("user-defined"), Reserved(16), kStandardApplications.InWords().Main(),
              kUserApplications.InWords(), Block(plain)});
  Registry& link = NewRegistry(member);
  link.Add(member_type, "bundle-member", {Number("link-id", 32).Main(), Block(member)});
  return link;
}

// RFC 9350 section 10.2, RFC 9502 section 6.5.
const Registry& MakeAsbrMetrics(uint16_t sr_type, uint16_t ip_type) {
  Registry& tlvs = NewRegistry(Framing::kOspfTlvs);
  tlvs.Add(sr_type, "flex-algo-asbr-metric", {kAlgorithm, Reserved(24), Metric(32)});
  tlvs.Add(ip_type, "ip-algorithm-asbr-metric", {kAlgorithm, Reserved(24), Metric(32)});
  return tlvs;
}

// OSPFv2.

// RFC 7684 section 3.1.
const Registry& MakeExtendedLinkTlvs() {
  Registry& plain = MakeLinkAttributes(LinkTlv::kOspfv2);
  // RFC 8665 section 6.
  for (const SidForm& form : kSidForms) {
    const Field flags = form.AdjacencyFlags("B,V,L,G,P", 0x60);
    plain.Add(2, "adjacency-sid", {flags, Reserved(8), kOspfTopology.Optional(), kWeight, form.sid});
    plain.Add(3, "lan-adjacency-sid",
              {flags, Reserved(8), kOspfTopology.Optional(), kWeight, Ipv4("neighbor"), form.sid});
  }
  // The habits of vendors that docs/coverage.md lists.
  plain.Add(21, "vendor-maximum-bandwidth", {Field{"bandwidth", 32, &notation::kBandwidth}.Main()});
  plain.Add(32768, "vendor-ipv4-neighbor", {kAddress4});
  plain.Add(32769, "vendor-link-ids", {kLocalId, kRemoteId});
  Registry& tlvs = NewRegistry(Framing::kOspfTlvs);
  tlvs.Add(1, "link", {kLinkType.Main(), Reserved(24), Ipv4("id"), Dotted("data"), Block(WithContainers(plain, 10, 24))});
  return tlvs;
}

const Registry& MakeExtendedPrefixTlvs() {
  static constexpr auto kRouteTypes = std::to_array<NamedNumber>(
      {{0, "unspecified"}, {1, "intra-area"}, {3, "inter-area"}, {5, "external"}, {7, "nssa"}});
  Registry& subs = NewRegistry(Framing::kOspfTlvs);
  // RFC 8665 section 5.
  for (const SidForm& form : kSidForms) {
    subs.Add(2, "prefix-sid",
             {form.PrefixFlags(kPrefixSidFlags), Reserved(8), kOspfTopology.Optional(), kAlgorithm.Optional(), form.sid});
  }
  // RFC 9350 section 9.
  subs.Add(3, "flex-algo-prefix-metric", {kAlgorithm, kOspfMetricFlags, Reserved(16), Metric(32)});
  // RFC 9084 section 2.
  subs.Add(4, "source-ospf-router-id", {kAddress4});
  subs.Add(5, "source-router-id", {kAddress4});
  // RFC 9502 section 6.3.
  subs.Add(6, "ip-algorithm-prefix", {kOspfTopology.Optional(), kAlgorithm, kOspfMetricFlags, Reserved(8), Metric(32)});
  subs.Add(7, "ipv4-forwarding-address", {kAddress4});
  // RFC 9825.
  subs.Add(13, "route-tags", {kTags});
  // RFC 7684 section 2.1, RFC 8665 section 4.
  constexpr Field kFamily = Number("address-family", 8).Optional();
  constexpr Field kWholePrefix = Field{"prefix", 32, &notation::kIpv4Prefix}.Main();
  Registry& tlvs = NewRegistry(Framing::kOspfTlvs);
  tlvs.Add(1, "prefix", {Number("route-type", 8).Named(kRouteTypes), Measure("prefix"), kFamily, Flags("A,N,E,AC"),
                         kWholePrefix, Block(subs)});
  tlvs.Add(2, "range", {Measure("prefix"), kFamily, kRangeSize, Flags("IA"), Reserved(24), kWholePrefix, Block(subs)});
  return tlvs;
}

// RFC 2328 A.4.2, RFC 4915 appendix B.1.
const Registry& MakeV2RouterLinks() {
  const Field topologies = Block(
      NewRegistry(Framing::kEntries).AddEntry("topology", {kOspfTopology.Main(), Reserved(8), Metric(16)}));
  return NewRegistry(Framing::kEntries)
      .AddEntry("stub", {kMaskedPrefix, Constant(8, 3), Count(8), Metric(16), topologies})
      .AddEntry("link", {Ipv4("id"), Dotted("data"), kLinkType.Main(), Count(8), Metric(16), topologies});
}

// OSPFv3.

const Registry& MakeV3LinkSubTlvs() {
  Registry& plain = MakeLinkAttributes(LinkTlv::kOspfv3);
  // RFC 8666 section 7.
  for (const SidForm& form : kSidForms) {
    const Field flags = form.AdjacencyFlags("B,V,L,G,P", 0x60);
    plain.Add(5, "adjacency-sid", {flags, kWeight, Reserved(16), form.sid});
    plain.Add(6, "lan-adjacency-sid", {flags, kWeight, Reserved(16), Ipv4("neighbor"), form.sid});
  }
  // RFC 9513 section 9.
  const Field structure = Block(MakeSidStructure(Framing::kOspfTlvs, 30));
  plain.Add(31, "srv6-end-x-sid", {kBehavior, Flags("B,S,P"), Reserved(8), kAlgorithm.Optional(), kWeight,
                                   Reserved(16, "reserved2"), kSrv6Sid, structure});
  plain.Add(32, "srv6-lan-end-x-sid", {kBehavior, Flags("B,S,P"), Reserved(8), kAlgorithm.Optional(), kWeight,
                                       Reserved(16, "reserved2"), Ipv4("neighbor"), kSrv6Sid, structure});
  return WithContainers(plain, 11, 29);
}

const Registry& MakeV3PrefixSubTlvs() {
  Registry& tlvs = NewRegistry(Framing::kOspfTlvs);
  // RFC 8362 sections 3.10 to 3.12.
  tlvs.Add(1, "ipv6-forwarding-address", {kAddress6});
  tlvs.Add(2, "ipv4-forwarding-address", {kAddress4});
  tlvs.Add(3, "external-route-tag", {Number("tag", 32).Main()});
  // RFC 8666 section 6.
  for (const SidForm& form : kSidForms)
    tlvs.Add(4, "prefix-sid", {form.PrefixFlags(kPrefixSidFlags), kAlgorithm.Optional(), Reserved(16), form.sid});
  // RFC 9350 section 9.
  tlvs.Add(26, "flex-algo-prefix-metric", {kAlgorithm, kOspfMetricFlags, Reserved(16), Metric(32)});
  // RFC 9084 section 2.
  tlvs.Add(27, "source-ospf-router-id", {kAddress4});
  tlvs.Add(28, "source-router-id", {Field{"address", 0, &notation::kAnyAddress}.Main()});
  // RFC 9502 section 6.4.
  tlvs.Add(35, "ip-algorithm-prefix", {kAlgorithm, Reserved(24), Metric(32)});
  // RFC 9825.
  tlvs.Add(39, "route-tags", {kTags});
  return tlvs;
}

// RFC 5340 A.4.3, RFC 8362 section 3.2.
std::vector<Field> V3RouterLink() {
  return {kLinkType.Main(), Reserved(8), Metric(16), kLocalId, kRemoteId, Ipv4("neighbor")};
}

// RFC 8362 section 3, RFC 8666 section 5.
const Registry& MakeExtendedLsaTlvs(const Field& prefix, bool carries_ipv4) {
  const Field subs = Block(MakeV3PrefixSubTlvs());
  const Field unknown_subs = Block(NewRegistry(Framing::kOspfTlvs));
  constexpr Field kReserved2 = Reserved(16, "reserved2");
  std::vector<Field> link = V3RouterLink();
  link.push_back(Block(MakeV3LinkSubTlvs()));
  Registry& tlvs = NewRegistry(Framing::kOspfTlvs);
  tlvs.Add(1, "link", link);
  tlvs.Add(2, "attached-routers", {kRouters.Main()});
  tlvs.Add(3, "inter-area-prefix", {Reserved(8), Metric(24), Measure("prefix"), kPrefixOptions, kReserved2, prefix, subs});
  tlvs.Add(4, "inter-area-router", {Reserved(8), kV3Options, Reserved(8, "reserved2"), Metric(24),
                                    Ipv4("destination").Main(), Block(MakeAsbrMetrics(33, 36))});
  tlvs.Add(5, "external-prefix",
           {Flags(",,,,,E"), Metric(24), Measure("prefix"), kPrefixOptions, Reserved(16), prefix, subs});
  tlvs.Add(6, "intra-area-prefix", {Reserved(8), Metric(24), Measure("prefix"), kPrefixOptions, kReserved2, prefix, subs});
  tlvs.Add(7, "ipv6-link-local-address", {kAddress6, unknown_subs});
  tlvs.Add(8, "ipv4-link-local-address", {kAddress4, unknown_subs});
  tlvs.Add(9, "range",
           {Measure("prefix"), Constant(8, carries_ipv4 ? 0 : 1), kRangeSize, Flags(""), Reserved(24), prefix, subs});
  return tlvs;
}

// RFC 9513 sections 7 and 8.
const Registry& MakeLocatorTlvs() {
  static constexpr auto kRouteTypes = std::to_array<NamedNumber>(
      {{1, "intra-area"}, {2, "inter-area"}, {3, "external-1"}, {4, "external-2"}, {5, "nssa-1"}, {6, "nssa-2"}});
  Registry& subs = NewRegistry(Framing::kOspfTlvs);
  subs.Add(1, "srv6-end-sid",
           {Flags(""), Reserved(8), kBehavior, kSrv6Sid, Block(MakeSidStructure(Framing::kOspfTlvs, 10))});
  subs.Add(2, "ipv6-forwarding-address", {kAddress6});
  subs.Add(3, "external-route-tag", {Number("tag", 32).Main()});
  subs.Add(4, "source-ospf-router-id", {kAddress4});
  subs.Add(5, "source-router-id", {kAddress6});
  subs.Add(6, "route-tags", {kTags});
  Registry& tlvs = NewRegistry(Framing::kOspfTlvs);
  tlvs.Add(1, "srv6-locator", {Number("route-type", 8).Named(kRouteTypes), kAlgorithm, Measure("prefix"),
                               kPrefixOptions, Metric(32), kIpv6Prefix.InWords(), Block(subs)});
  return tlvs;
}

// `type` is the usual LS type. The text can change its U bit and its scope.
void AddV3Lsa(Registry& lsas, uint16_t type, absl::string_view name, Fields body) {
  AddLsa(lsas, name,
         {Number("u-bit", 1).Optional(type >> 15), Number("scope", 2).Named(kV3Scopes).Optional(type >> 13 & 3),
          Constant(13, type & 0x1fff), Number("id", 32).Optional(), kRouter},
         body);
}

// RFC 5340 A.4.7. The F and T flags say which fields follow the prefix.
void AddV3ExternalLsas(Registry& lsas, uint16_t type, absl::string_view name, const Field& prefix,
                       const Field& forwarding_address) {
  constexpr unsigned kForwardingFlag = 2;
  constexpr unsigned kTagFlag = 1;
  for (const unsigned flags : {0U, kTagFlag, kForwardingFlag, kForwardingFlag | kTagFlag}) {
    AddV3Lsa(lsas, type, name, {Flags(",,,,,E").Implying(kForwardingFlag | kTagFlag, flags), Metric(24),
                                Measure("prefix"), kPrefixOptions, Reserved(16, "referenced-type"), prefix});
    std::vector<Field>& fields = lsas.layouts.back().fields;
    if ((flags & kForwardingFlag) != 0) fields.push_back(forwarding_address);
    if ((flags & kTagFlag) != 0) fields.push_back(Number("tag", 32));
    fields.push_back(Number("referenced-id", 32).List().Optional());
  }
}

}  // namespace

const Registry& MakeOspfv2Lsas() {
  Registry& lsas = NewRegistry(Framing::kEntries);
  const auto add = [&](uint8_t type, absl::string_view name, Fields body) {
    AddLsa(lsas, name, {kV2Options, Constant(8, type), Ipv4("id").Key(), kRouter}, body);
  };
  const auto add_opaque = [&](uint8_t opaque_type, absl::string_view name, const Registry& tlvs) {
    AddLsa(lsas, name, {kV2Options, Constant(6, 2), Number("scope", 2).Named(kV2Scopes).Optional(2),
                        Constant(8, opaque_type), Number("id", 24).Optional(), kRouter},
           {Block(tlvs)});
  };
  // RFC 2328 A.4.2 to A.4.5, RFC 4915 appendix B, RFC 3101 appendix C. A Router-LSA's ID is its router's.
  const Fields router = {Flags("H,,,Nt,W,V,E,B"), Reserved(8), Count(16), Block(MakeV2RouterLinks())};
  AddLsa(lsas, "router-lsa", {kV2Options, Constant(8, 1), Field{"router", 64, &notation::kIpv4Twice}.Main()}, router);
  add(1, "router-lsa", router);
  add(2, "network-lsa", {Ipv4("mask"), kRouters});
  const Field metrics =
      Block(NewRegistry(Framing::kEntries).AddEntry("topology", {kOspfTopology.Main(), Metric(24)}));
  add(3, "summary-lsa", {Ipv4("mask"), kOspfTopology.Optional(), Metric(24), metrics});
  add(4, "asbr-summary-lsa", {Ipv4("mask").Optional(), kOspfTopology.Optional(), Metric(24), metrics});
  constexpr Field kForwarding = Ipv4("forwarding-address").Optional();
  constexpr Field kTag = Number("tag", 32).Optional();
  const Registry& routes = NewRegistry(Framing::kEntries).AddEntry(
      "topology", {Flags("E", 1), Number("topology", 7).Main(), Metric(24), kForwarding, kTag});
  const Fields external = {Ipv4("mask"), Flags("E", 1), Number("topology", 7).Optional(), Metric(24), kForwarding,
                           kTag, Block(routes)};
  add(5, "external-lsa", external);
  add(7, "nssa-lsa", external);
  // RFC 9350 section 10.1.
  Registry& asbr = NewRegistry(Framing::kOspfTlvs);
  asbr.Add(1, "inter-area-router", {Ipv4("destination").Main(), Block(MakeAsbrMetrics(1, 2))});
  add_opaque(1, "te-lsa", MakeTeTlvs());
  add_opaque(3, "grace-lsa", NewRegistry(Framing::kOspfTlvs));
  add_opaque(4, "router-information-lsa", MakeRouterInformation());
  add_opaque(7, "extended-prefix-lsa", MakeExtendedPrefixTlvs());
  add_opaque(8, "extended-link-lsa", MakeExtendedLinkTlvs());
  add_opaque(11, "extended-asbr-lsa", asbr);
  AddLsa(lsas, "lsa", {kV2Options, Number("type", 8).Key(), Dotted("id").Optional(), kRouter},
         {kHexBytes.Optional(), Block(NewRegistry(Framing::kOspfTlvs))});
  return lsas;
}

const Registry& MakeOspfv3Lsas(bool carries_ipv4) {
  // RFC 5340 A.4.1, RFC 5838 sections 2.3, 2.5 and 2.6.
  const Field prefix = (carries_ipv4 ? kIpv4Prefix : kIpv6Prefix).InWords();
  const Field named_prefix = prefix.With(&Field::is_main, false);
  const auto address = [&](absl::string_view name) {
    return Field{name, 128, carries_ipv4 ? &notation::kPaddedIpv4 : &notation::kIpv6};
  };
  constexpr Field kPriority = Number("priority", 8);
  constexpr Field kReferencedType = HexNumber("referenced-type", 16);
  constexpr Field kReferencedId = Number("referenced-id", 32).Optional();
  constexpr Field kReferencedRouter = Ipv4("referenced-router");
  Registry& lsas = NewRegistry(Framing::kEntries);
  // RFC 5340 A.4.3 to A.4.10.
  Registry& links = NewRegistry(Framing::kEntries);
  links.Add(0, "link", V3RouterLink());
  const auto prefixes = [&](const Field& metric) {
    return Block(NewRegistry(Framing::kEntries).AddEntry("prefix", {Measure("prefix"), kPrefixOptions, metric, prefix}));
  };
  AddV3Lsa(lsas, 0x2001, "router-lsa", {kV3RouterFlags, kV3Options, Block(links)});
  AddV3Lsa(lsas, 0x2002, "network-lsa", {Reserved(8), kV3Options, kRouters});
  AddV3Lsa(lsas, 0x2003, "inter-area-prefix-lsa",
           {Reserved(8), Metric(24), Measure("prefix"), kPrefixOptions, Reserved(16, "reserved2"), named_prefix});
  AddV3Lsa(lsas, 0x2004, "inter-area-router-lsa",
           {Reserved(8), kV3Options, Reserved(8, "reserved2"), Metric(24), Ipv4("destination")});
  AddV3ExternalLsas(lsas, 0x4005, "external-lsa", named_prefix, address("forwarding-address"));
  AddV3ExternalLsas(lsas, 0x2007, "nssa-lsa", named_prefix, address("forwarding-address"));
  AddV3Lsa(lsas, 0x0008, "link-lsa", {kPriority, kV3Options, address("address"), Count(32), prefixes(Reserved(16))});
  AddV3Lsa(lsas, 0x2009, "intra-area-prefix-lsa",
           {Count(16), kReferencedType, kReferencedId, kReferencedRouter, prefixes(Metric(16))});
  // RFC 5329 section 2, RFC 5187 section 2.1, RFC 7770 section 2.2, RFC 9513 section 7.
  AddV3Lsa(lsas, 0xa00a, "te-lsa", {Block(MakeTeTlvs())});
  AddV3Lsa(lsas, 0x000b, "grace-lsa", {Block(NewRegistry(Framing::kOspfTlvs))});
  AddV3Lsa(lsas, 0xa00c, "router-information-lsa", {Block(MakeRouterInformation())});
  AddV3Lsa(lsas, 0xa02a, "srv6-locator-lsa", {Block(MakeLocatorTlvs())});
  // RFC 8362 section 4.
  const Field tlvs = Block(MakeExtendedLsaTlvs(prefix, carries_ipv4));
  AddV3Lsa(lsas, 0xa021, "e-router-lsa", {kV3RouterFlags, kV3Options, tlvs});
  AddV3Lsa(lsas, 0xa022, "e-network-lsa", {Reserved(8), kV3Options, tlvs});
  AddV3Lsa(lsas, 0xa023, "e-inter-area-prefix-lsa", {tlvs});
  AddV3Lsa(lsas, 0xa024, "e-inter-area-router-lsa", {tlvs});
  AddV3Lsa(lsas, 0xc025, "e-external-lsa", {tlvs});
  AddV3Lsa(lsas, 0xa027, "e-nssa-lsa", {tlvs});
  AddV3Lsa(lsas, 0x8028, "e-link-lsa", {kPriority, kV3Options, tlvs});
  AddV3Lsa(lsas, 0xa029, "e-intra-area-prefix-lsa",
           {Reserved(16), kReferencedType, kReferencedId, kReferencedRouter, tlvs});
  AddLsa(lsas, "lsa", {HexNumber("type", 16).Key(), Number("id", 32).Optional(), kRouter},
         {kHexBytes.Optional(), Block(NewRegistry(Framing::kOspfTlvs))});
  return lsas;
}

// clang-format on

}  // namespace flexls::lsdb_text
