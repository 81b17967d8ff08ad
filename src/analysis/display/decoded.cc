#include "src/analysis/display/decoded.h"

#include <algorithm>
#include <array>
#include <utility>

#include "src/analysis/display/fields.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/tlv_traits.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"

namespace flexls::display {
namespace {

using enum bgpls::TlvType;
using decode::Fit;

struct TlvSpec {
  bgpls::TlvType type;
  const char* name;
  std::array<FieldSpec, 7> fields;
  std::array<FieldSpec, 2> entry = {};  // Repeats until the value ends.
  bool has_sub_tlvs = false;
};

constexpr FieldSpec Skip(size_t size) { return {field::Reserved, "", size}; }
constexpr FieldSpec Number(const char* name, size_t size) {
  return {field::Number, name, size};
}
constexpr FieldSpec List(const char* name, size_t size) {
  return {field::Numbers, name, size};
}
constexpr FieldSpec Flags(const char* names, size_t size = 1) {
  return {field::Flags, "flags", size, names};
}
constexpr FieldSpec Address(const char* name, size_t size) {
  return {field::Address, name, size};
}
constexpr FieldSpec Rate(const char* name = "bytes_per_second") {
  return {field::Bandwidth, name};
}
constexpr FieldSpec Delay(const char* name = "microseconds") {
  return {field::Microseconds, name};
}

constexpr FieldSpec kGroups = {field::AdminGroups, "bits"};
constexpr FieldSpec kAlgorithm = Number("algorithm", 1);
constexpr FieldSpec kMetric = Number("metric", 4);
constexpr FieldSpec kWeight = Number("weight", 1);
constexpr FieldSpec kBehavior = Number("behavior", 2);
constexpr FieldSpec kSid = {field::Sid};
constexpr FieldSpec kSrv6Sid = Address("sid", 16);
constexpr FieldSpec kNeighbor = {field::Neighbor, "neighbor"};
constexpr FieldSpec kAnomalous = {field::Anomalous};
constexpr FieldSpec kMetricType = {field::MetricType, "metric_type"};
constexpr FieldSpec kAdjacencyFlags = Flags("F,B,V,L,S,P|B,V,L,G,P");
constexpr FieldSpec kEndXFlags = Flags("B,S,P");
constexpr std::array<FieldSpec, 2> kMsd = {Number("msd_type", 1),
                                           Number("depth", 1)};
constexpr std::array<FieldSpec, 2> kLabelRange = {Number("size", 3),
                                                  {field::FirstSid}};

// clang-format off
constexpr auto kSpecs = std::to_array<TlvSpec>({
    {kLinkIds, "link-ids", {Number("local", 4), Number("remote", 4)}},
    {kMultiTopology, "topologies", {}, {{{field::Topology, "id"}}}},
    {kNodeMsd, "node-msd", {}, kMsd},
    {kLinkMsd, "link-msd", {}, kMsd},
    {kNodeFlags, "node-flags", {Flags("overload,attached,external,abr,router,v6", 0)}},
    {kNodeName, "node-name", {{{field::Name, "hostname"}}}},
    {kIsisArea, "isis-area", {{{field::IsisArea, "area"}}}},
    {kLocalIpv4RouterId, "local-ipv4-router-id", {Address("address", 4)}},
    {kLocalIpv6RouterId, "local-ipv6-router-id", {Address("address", 16)}},
    {kRemoteIpv4RouterId, "remote-ipv4-router-id", {Address("address", 4)}},
    {kRemoteIpv6RouterId, "remote-ipv6-router-id", {Address("address", 16)}},
    {kSbfdDiscriminators, "sbfd-discriminators", {List("discriminators", 4)}},
    {kSrCapabilities, "sr-capabilities", {Flags("I,V|"), Skip(1)}, kLabelRange},
    {kSrAlgorithms, "sr-algorithms", {List("algorithms", 1)}},
    {kSrLocalBlock, "sr-local-block", {Flags(""), Skip(1)}, kLabelRange},
    {kSrmsPreference, "srms-preference", {Number("preference", 1)}},
    {kSrv6Capabilities, "srv6-capabilities", {Flags(",O", 2), Skip(2)}},
    {kDefinition, "flex-algo-definition",
     {kAlgorithm, kMetricType, {field::CalculationType, "calculation"}, Number("priority", 1)}, {}, true},
    {kExcludeAny, "exclude-any", {kGroups}},
    {kIncludeAny, "include-any", {kGroups}},
    {kIncludeAll, "include-all", {kGroups}},
    {kDefinitionFlags, "definition-flags", {Flags("M", 0)}},
    {kFlexAlgoPrefixMetric, "flex-algo-prefix-metric", {kAlgorithm, Flags("|E"), Skip(2), kMetric}},
    {kExcludeSrlg, "exclude-srlg", {List("srlgs", 4)}},
    {kUnsupported, "unsupported", {{{field::Unsupported}}}},
    {kIpAlgorithms, "ip-algorithms", {List("algorithms", 1)}},
    {kIpAlgorithmPrefix, "ip-algorithm-prefix", {Flags("D|E|"), kAlgorithm, Skip(2), kMetric}},
    {kExcludeMinBandwidth, "minimum-bandwidth", {Rate()}},
    {kExcludeMaxDelay, "maximum-delay", {Delay(), Skip(1)}},
    {kReferenceBandwidth, "reference-bandwidth",
     {Flags("G"), Skip(3), Rate("reference_bytes_per_second"), Rate("granularity_bytes_per_second")}},
    {kBandwidthThresholds, "bandwidth-thresholds", {Flags("G"), Skip(3)}, {Rate("from_bytes_per_second"), kMetric}},
    {kExcludeAnyReverse, "exclude-any-reverse", {kGroups}},
    {kIncludeAnyReverse, "include-any-reverse", {kGroups}},
    {kIncludeAllReverse, "include-all-reverse", {kGroups}},
    {kGenericMetric, "generic-metric", {kMetricType, Skip(3), kMetric}},
    {kAdminGroup, "admin-group", {kGroups}},
    {kMaxBandwidth, "maximum-bandwidth", {Rate()}},
    {kMaxReservableBandwidth, "reservable-bandwidth", {Rate()}},
    {kUnreservedBandwidth, "unreserved-bandwidth", {{{field::Bandwidths, "bytes_per_second"}}}},
    {kTeMetric, "te-metric", {Number("metric", 0)}},
    {kLinkProtection, "link-protection",
     {Flags(",,enhanced,dedicated-1+1,dedicated-1:1,shared,unprotected,extra-traffic"), Skip(1)}},
    {kIgpMetric, "igp-metric", {{{field::IgpMetric, "metric"}}}},
    {kSrlg, "srlg", {List("srlgs", 4)}},
    {kAdjacencySid, "adjacency-sid", {kAdjacencyFlags, kWeight, Skip(2), kSid}},
    {kLanAdjacencySid, "lan-adjacency-sid", {kAdjacencyFlags, kWeight, Skip(2), kNeighbor, kSid}},
    {kSrv6EndXSid, "srv6-end-x-sid", {kBehavior, kEndXFlags, kAlgorithm, kWeight, Skip(1), kSrv6Sid}, {}, true},
    {kIsisSrv6LanEndXSid, "srv6-lan-end-x-sid",
     {kBehavior, kEndXFlags, kAlgorithm, kWeight, Skip(1), kNeighbor, kSrv6Sid}, {}, true},
    {kOspfSrv6LanEndXSid, "srv6-lan-end-x-sid",
     {kBehavior, kEndXFlags, kAlgorithm, kWeight, Skip(1), kNeighbor, kSrv6Sid}, {}, true},
    {kDelay, "delay", {kAnomalous, Delay()}},
    {kMinMaxDelay, "min-max-delay", {kAnomalous, Delay("min_microseconds"), Skip(1), Delay("max_microseconds")}},
    {kDelayVariation, "delay-variation", {Skip(1), Delay()}},
    {kLoss, "loss", {kAnomalous, {field::Loss, "percent"}}},
    {kResidualBandwidth, "residual-bandwidth", {Rate()}},
    {kAvailableBandwidth, "available-bandwidth", {Rate()}},
    {kUtilizedBandwidth, "utilized-bandwidth", {Rate()}},
    {kGracefulShutdown, "graceful-link-shutdown", {}},
    {kAsla, "application-attributes", {{{field::Applications}}}, {}, true},
    {kIgpFlags, "igp-flags", {Flags("down,no-unicast,local-address,propagate", 0)}},
    {kRouteTags, "route-tags", {List("tags", 4)}},
    {kExtendedRouteTags, "extended-route-tags", {List("tags", 8)}},
    {kPrefixMetric, "prefix-metric", {Number("metric", 0)}},
    {kForwardingAddress, "forwarding-address", {Address("address", 0)}},
    {kPrefixSid, "prefix-sid", {{{field::PrefixSid, "", 0, "R,N,P,E,V,L|,NP,M,E,V,L"}}}},
    {kRange, "range", {Flags("F,M,S,D,A|IA|"), Skip(1), Number("size", 2)}, {}, true},
    {kSidLabel, "sid-label", {kSid}},
    {kSrv6Locator, "srv6-locator", {Flags("D|AC,E,N,DN,P,,LA,NU"), kAlgorithm, Skip(2), kMetric}, {}, true},
    {kPrefixFlags, "prefix-flags", {Flags("X,R,N,E,A,U,UP|A,N,E,AC|AC,E,N,DN,P,,LA,NU", 0)}},
    {kSourceRouterId, "source-router-id", {Address("address", 0)}},
    {kBundleMember, "bundle-member", {Number("link_id", 4)}, {}, true},
    {kExtendedAdminGroup, "extended-admin-group", {kGroups}},
    {kSourceOspfRouterId, "source-ospf-router-id", {Address("address", 4)}},
    {kSrv6EndpointBehavior, "srv6-endpoint-behavior", {kBehavior, Flags(""), kAlgorithm}},
    {kSrv6SidStructure, "srv6-sid-structure",
     {Number("block", 1), Number("node", 1), Number("function", 1), Number("argument", 1)}},
});
// clang-format on
static_assert(std::ranges::is_sorted(kSpecs, {}, &TlvSpec::type));

const TlvSpec* Find(uint16_t type) {
  const auto* spec = std::ranges::lower_bound(kSpecs, type, {}, &TlvSpec::type);
  return spec != kSpecs.end() && spec->type == type ? spec : nullptr;
}

// For the TLVs without a TlvSpec, which only other producers send. From the
// IANA registry "BGP-LS NLRI and Attribute TLVs".
const char* UndecodedName(uint16_t type) {
  constexpr auto kNames = std::to_array<std::pair<uint16_t, const char*>>({
      {1025, "opaque-node-attribute"},
      {1094, "mpls-protocol-mask"},
      {1097, "opaque-link-attribute"},
      {1098, "link-name"},
      {1101, "peer-node-sid"},
      {1102, "peer-adjacency-sid"},
      {1103, "peer-set-sid"},
      {1157, "opaque-prefix-attribute"},
      {1251, "srv6-bgp-peer-node-sid"},
  });
  for (const auto& [known, name] : kNames) {
    if (known == type) return name;
  }
  return "unknown";
}

std::vector<Field> Read(std::span<const FieldSpec> specs, Cursor& cursor) {
  for (const FieldSpec& spec : specs) {
    if (spec.read != nullptr) spec.read(spec, cursor);
  }
  return std::exchange(cursor.fields, {});
}

DecodedTlv AsHex(uint16_t type, const char* name, Bytes value, Fit fit) {
  const std::string hex = wire::Hex(value);
  return {
      .type = type, .name = name, .fields = {{"hex", hex, hex}}, .fit = fit};
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion): kMaxDepth bounds it.
DecodedTlv DecodeTlv(ProtocolId protocol, uint16_t type, Bytes value,
                     int depth) {
  // Nothing real nests deeper than a SID structure in a SID in a bundle member.
  constexpr int kMaxDepth = 2;
  const TlvSpec* spec = Find(type);
  // Outside a definition its sub-TLVs mean nothing, or something that a
  // producer chose before they were assigned: 1050 was once a node's MSD.
  const bool is_misplaced =
      depth == 0 && bgpls::TraitsOf(type).owner == bgpls::Owner::kAlgorithm;
  if (spec == nullptr || is_misplaced)
    return AsHex(type, UndecodedName(type), value, Fit::kExact);
  const Fit fit = decode::FitOf(type, value);
  if (fit == Fit::kMalformed) return AsHex(type, spec->name, value, fit);
  Cursor cursor = {wire::Reader(value), protocol};
  DecodedTlv tlv = {type, spec->name, Read(spec->fields, cursor)};
  tlv.fit = fit;
  while (spec->entry[0].read != nullptr && !cursor.reader.empty())
    tlv.entries.push_back(Read(spec->entry, cursor));
  if (spec->has_sub_tlvs && depth < kMaxDepth)
    tlv.sub_tlvs = DecodeTlvs(protocol, cursor.reader.TakeRest(), depth + 1);
  if (cursor.reader.ok() && cursor.reader.empty()) return tlv;
  return AsHex(type, spec->name, value, Fit::kMalformed);
}

std::vector<DecodedTlv> DecodeTlvs(ProtocolId protocol, Bytes tlvs, int depth) {
  std::vector<DecodedTlv> decoded;
  wire::TlvReader reader(wire::Framing::kBgpLs, tlvs);
  for (wire::Tlv tlv; reader.Next(tlv);)
    decoded.push_back(DecodeTlv(protocol, tlv.type, tlv.value, depth));
  if (!reader.rest().empty())
    decoded.push_back(AsHex(0, "unknown", reader.rest(), Fit::kMalformed));
  return decoded;
}
// NOLINTEND(misc-no-recursion)

std::vector<DecodedTlv> DecodeAttribute(const Route& route) {
  const auto protocol =
      static_cast<ProtocolId>(wire::ReaderAt(route.nlri, 4).U8());
  return DecodeTlvs(protocol, route.attribute);
}

bool IsKnownTlv(uint16_t type) { return Find(type) != nullptr; }

}  // namespace flexls::display
