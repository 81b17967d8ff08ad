#include "src/sources/text/shared_layouts.h"

#include <cstddef>

namespace flexls::lsdb_text {
namespace {

// From the IANA registries "IGP Metric-Type" and "IGP Algorithm Types".
constexpr auto kMetricTypes = std::to_array<NamedNumber>(
    {{0, "igp"}, {1, "min-delay"}, {2, "te"}, {3, "bandwidth"}});
constexpr auto kCalculations =
    std::to_array<NamedNumber>({{0, "spf"}, {1, "strict-spf"}});

constexpr Field kMetricType = Number("metric-type", 8).Named(kMetricTypes);
constexpr Field kGroups =
    Field{"bits", 0, &notation::kGroupMask}.InWords().Main();

constexpr Field Bandwidth(absl::string_view name = "bandwidth") {
  return {name, 32, &notation::kBandwidth};
}

constexpr Field Delay(absl::string_view name = "delay") {
  return {name, 24, &notation::kDelay};
}

// RFC 8491 section 2, RFC 8476 section 2.
const Registry& MakeMsds() {
  return NewRegistry(Framing::kEntries)
      .AddEntry("msd", {Number("msd-type", 8).Main(), Number("depth", 8)});
}

// clang-format off

const Registry& MakeDefinition(Framing framing) {
  const bool isis = framing == Framing::kIsisTlvs;
  Registry& tlvs = NewRegistry(framing);
  // RFC 9350 sections 6 and 7.
  tlvs.Add(1, "exclude-any", {kGroups});
  tlvs.Add(2, "include-any", {kGroups});
  tlvs.Add(3, "include-all", {kGroups});
  tlvs.Add(4, "definition-flags", {FlagMask("flags", "M").InWords(!isis).Main()});
  tlvs.Add(5, "exclude-srlg", {kSrlgs.Main()});
  // RFC 9843 sections 3 and 4.1, by its figures.
  const Registry& thresholds =
      NewRegistry(Framing::kEntries).AddEntry("threshold", {Bandwidth("from").Main(), Metric(isis ? 24 : 32)});
  tlvs.Add(6, "minimum-bandwidth", {Bandwidth().Main()});
  if (isis) {
    tlvs.Add(7, "maximum-delay", {Delay().Main()});
    tlvs.Add(8, "reference-bandwidth", {Flags("G"), Bandwidth("reference").Main(), Bandwidth("granularity")});
    tlvs.Add(9, "bandwidth-thresholds", {Flags("G"), Block(thresholds)});
  } else {
    tlvs.Add(7, "maximum-delay", {Reserved(8), Delay().Main()});
    tlvs.Add(8, "reference-bandwidth",
             {Flags("G"), Reserved(24), Bandwidth("reference").Main(), Bandwidth("granularity")});
    tlvs.Add(9, "bandwidth-thresholds", {Flags("G"), Reserved(24), Block(thresholds)});
  }
  // RFC 9917 sections 5 to 10.
  tlvs.Add(10, "exclude-any-reverse", {kGroups});
  tlvs.Add(11, "include-any-reverse", {kGroups});
  tlvs.Add(12, "include-all-reverse", {kGroups});
  return tlvs;
}

}  // namespace

Registry& MakeNodeAttributes(Framing framing) {
  const bool isis = framing == Framing::kIsisTlvs;
  constexpr Field kAlgorithms = Number("algorithms", 8).List().Main();
  Registry& tlvs = NewRegistry(framing);
  // RFC 8667 section 3.2, RFC 8665 section 3.1.
  tlvs.Add(isis ? 19 : 8, "sr-algorithms", {kAlgorithms});
  // RFC 7883, RFC 7884.
  tlvs.Add(isis ? 20 : 11, "sbfd-discriminators", {Number("discriminators", 32).List().Main()});
  tlvs.Add(isis ? 23 : 12, "node-msd", {Block(MakeMsds())});
  // RFC 9350 section 5.
  tlvs.Add(isis ? 26 : 16, "flex-algo-definition",
           {kAlgorithm.Main(), kMetricType, Number("calculation", 8).Named(kCalculations).Optional(),
            Number("priority", 8), Block(MakeDefinition(framing))});
  // RFC 9502 section 5.
  tlvs.Add(isis ? 29 : 21, "ip-algorithms", {kAlgorithms});
  return tlvs;
}

Registry& MakeLinkAttributes(LinkTlv place) {
  Registry& tlvs = NewRegistry(place == LinkTlv::kIsis ? Framing::kIsisTlvs : Framing::kOspfTlvs);
  // The types are in the order of LinkTlv, with 0 for none.
  const auto add = [&](std::array<uint16_t, 4> types, absl::string_view name, std::initializer_list<Field> fields) {
    if (const uint16_t type = types[static_cast<size_t>(place)]; type != 0) tlvs.Add(type, name, fields);
  };
  constexpr Field kRate = Bandwidth().Main();
  constexpr Field kAnomalous = Flags("anomalous");
  constexpr Field kProtection =
      Flags(",,enhanced,dedicated-1+1,dedicated-1:1,shared,unprotected,extra-traffic").Required().Main();
  // RFC 5305, 5307, 6119; RFC 3630, 4203, 5329, 8379, 9492.
  add({4, 9, 0, 11}, "link-ids", {kLocalId, kRemoteId});
  add({6, 0, 0, 3}, "ipv4-interface", {kAddress4.List()});
  add({8, 8, 0, 4}, "ipv4-neighbor", {kAddress4.List()});
  add({12, 0, 24, 19}, "ipv6-interface", {kAddress6.List()});
  add({13, 0, 25, 20}, "ipv6-neighbor", {kAddress6.List()});
  add({3, 19, 20, 9}, "admin-group", {Field{"bits", 32, &notation::kAdminGroup}.Main()});
  add({9, 23, 23, 6}, "maximum-bandwidth", {kRate});
  add({10, 0, 0, 7}, "reservable-bandwidth", {kRate});
  add({11, 0, 0, 8}, "unreserved-bandwidth", {kRate.List()});
  add({18, 0, 0, 0}, "te-metric", {Metric(24).Main()});
  add({0, 22, 22, 5}, "te-metric", {Metric(32).Main()});
  add({20, 0, 0, 0}, "link-protection", {kProtection, Reserved(8)});
  add({0, 0, 0, 14}, "link-protection", {kProtection, Reserved(24)});
  add({0, 11, 12, 16}, "srlg", {kSrlgs.Main()});
  add({0, 7, 8, 0}, "graceful-link-shutdown", {});
  add({21, 0, 0, 15}, "switching-capability", {});
  // RFC 7308.
  add({14, 20, 21, 26}, "extended-admin-group", {kGroups});
  add({15, 6, 9, 0}, "link-msd", {Block(MakeMsds())});
  // RFC 8570 section 4, RFC 7471 section 4.
  add({33, 12, 13, 27}, "delay", {kAnomalous, Delay().Main()});
  add({34, 13, 14, 28}, "min-max-delay", {kAnomalous, Delay("min"), Reserved(8), Delay("max")});
  add({35, 14, 15, 29}, "delay-variation", {Reserved(8), Delay().Main()});
  add({36, 15, 16, 30}, "loss", {kAnomalous, Field{"loss", 24, &notation::kLoss}.Main()});
  add({37, 16, 17, 31}, "residual-bandwidth", {kRate});
  add({38, 17, 18, 32}, "available-bandwidth", {kRate});
  add({39, 18, 19, 33}, "utilized-bandwidth", {kRate});
  // RFC 9843 section 2.
  add({17, 0, 0, 0}, "generic-metric", {kMetricType, Metric(24)});
  add({0, 25, 34, 36}, "generic-metric", {kMetricType, Reserved(24), Metric(32)});
  return tlvs;
}

// RFC 9352 section 9, RFC 9513 section 10.
const Registry& MakeSidStructure(Framing framing, uint16_t type) {
  Registry& tlvs = NewRegistry(framing);
  tlvs.Add(type, "srv6-sid-structure",
           {Number("block", 8), Number("node", 8), Number("function", 8), Number("argument", 8)});
  return tlvs;
}

// clang-format on

}  // namespace flexls::lsdb_text
