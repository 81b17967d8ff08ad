#include "src/analysis/decode/tlvs.h"

#include "src/analysis/decode/link.h"
#include "src/analysis/decode/prefix.h"

namespace flexls::decode {

using enum bgpls::TlvType;

Fit FitOf(uint16_t type, Bytes value) {
  const size_t size = value.size();
  const auto fit = [](bool exact, bool tolerated = false) {
    if (exact) return Fit::kExact;
    return tolerated ? Fit::kTolerated : Fit::kMalformed;
  };
  // clang-format off
  switch (type) {
    case kOspfRouteType: return fit(size == 1);
    case kNodeFlags: case kIgpFlags: return fit(size == 1, size > 1);
    case kAutonomousSystem: case kBgpLsId: case kOspfArea: case kIpv4Interface: case kIpv4Neighbor:
    case kLocalIpv4RouterId: case kAdminGroup: case kMaxBandwidth: case kExcludeMinBandwidth:
    case kExcludeMaxDelay: return fit(size == 4);
    case kLinkIds: case kMinMaxDelay: case kGenericMetric: case kFlexAlgoPrefixMetric:
    case kIpAlgorithmPrefix: return fit(size == 8);
    case kReferenceBandwidth: return fit(size == 12);
    case kIpv6Interface: case kIpv6Neighbor: case kLocalIpv6RouterId:
    case kSrv6SidInformation: return fit(size == 16);
    case kForwardingAddress: return fit(size == 4 || size == 16);
    case kIsisArea: return fit(size >= 1);
    case kDefinition: return fit(size >= 4);
    case kSrv6Locator: return fit(size >= 8);
    case kMultiTopology: return fit(size % 2 == 0);
    case kExcludeAny: case kIncludeAny: case kIncludeAll: case kExcludeAnyReverse:
    case kIncludeAnyReverse: case kIncludeAllReverse: case kExtendedAdminGroup: case kSrlg:
    case kExcludeSrlg: return fit(size % 4 == 0);
    case kBandwidthThresholds: return fit(size >= 12 && size % 8 == 4);
    case kAsla: return fit(ReadAsla(value).has_value());
    // Some producers keep the width that the IGP has, or widen what they need not.
    case kDefinitionFlags: return fit(size % 4 == 0, true);
    case kTeMetric: return fit(size == 4, size == 3);
    case kIgpMetric: return fit(size >= 1 && size <= 3, size == 4);
    case kPrefixMetric: return fit(size == 4, size >= 1 && size <= 3);
    case kPrefixSid: return fit(size == 8 || PrefixSidIsLabel(value), size == 7);
    default: return Fit::kExact;
  }
  // clang-format on
}

bool Tlvs::Next(wire::Tlv& tlv) {
  while (tlvs_.Next(tlv)) {
    if (FitOf(tlv.type, tlv.value) != Fit::kMalformed) return true;
  }
  return false;
}

Bytes Find(Bytes tlvs, uint16_t type) {
  wire::TlvReader reader(wire::Framing::kBgpLs, tlvs);
  for (wire::Tlv tlv; reader.Next(tlv);) {
    if (tlv.type == type && FitOf(type, tlv.value) != Fit::kMalformed)
      return tlv.value;
  }
  return {};
}

std::optional<uint32_t> ReadIgpMetric(ProtocolId protocol, Bytes value) {
  if (value.empty()) return std::nullopt;
  // A narrow IS-IS metric has six bits (RFC 9552 section 5.3.2.4). FRR sends an
  // OSPF metric in one byte too, and means all eight.
  if (bgpls::IsIsis(protocol) && value.size() == 1) return value[0] & 0x3fU;
  return static_cast<uint32_t>(wire::ToNumber(value));
}

std::vector<uint32_t> ReadWords(Bytes value) {
  std::vector<uint32_t> words;
  for (wire::Reader reader(value); !reader.empty();)
    words.push_back(reader.U32());
  return words;
}

}  // namespace flexls::decode
