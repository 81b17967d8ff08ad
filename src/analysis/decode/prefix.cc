#include "src/analysis/decode/prefix.h"

#include "src/analysis/decode/tlvs.h"

namespace flexls::decode {
namespace {

using enum bgpls::TlvType;

// In IS-IS: the R flag of a Prefix-SID (RFC 8667 section 2.1), and the D flag
// of a locator or an IP algorithm prefix.
constexpr uint8_t kPassedOn = 0x80;

// RFC 7775 sections 3.1 and 3.2, with the `flags` of RFC 7794 section 2.1 and
// RFC 9352 section 6.
void SetIsisType(ProtocolId level, uint8_t flags, bool sid_passed_on,
                 Advertisement& advertisement) {
  constexpr uint8_t kExternalPrefix = 0x80;
  constexpr uint8_t kReadvertised = 0x40;
  constexpr uint8_t kAnycast = 0x08;
  const std::optional<AlgorithmPrefix>& own = advertisement.algorithm_prefix;
  advertisement.down = (advertisement.igp_flags & bgpls::kDown) != 0 ||
                       (own.has_value() && (own->flags & kPassedOn) != 0);
  advertisement.anycast = (flags & kAnycast) != 0;
  if (advertisement.down || (flags & kReadvertised) != 0) {
    advertisement.type = RouteType::kInterArea;
  } else if ((flags & kExternalPrefix) != 0) {
    advertisement.type = RouteType::kExternal;
  } else if (sid_passed_on) {
    // What is leaked into level 1 has the up/down bit.
    advertisement.type = level == ProtocolId::kIsisLevel1
                             ? RouteType::kExternal
                             : RouteType::kInterArea;
  }
}

void SetOspfType(const Nlri& nlri, uint8_t flags,
                 Advertisement& advertisement) {
  using Type = bgpls::OspfRouteType;
  const Type type = nlri.route_type.value_or(Type::kUnknown);
  if (type == Type::kInterArea) advertisement.type = RouteType::kInterArea;
  if (type == Type::kExternal1 || type == Type::kExternal2)
    advertisement.type = RouteType::kExternal;
  if (type == Type::kNssa1 || type == Type::kNssa2)
    advertisement.type = RouteType::kNssa;
  advertisement.type_2 = type == Type::kExternal2 || type == Type::kNssa2;
  // The AC flag of RFC 9983 and of RFC 9513 section 6.
  const uint8_t anycast = nlri.protocol == ProtocolId::kOspfv2 ? 0x10 : 0x80;
  advertisement.anycast = (flags & anycast) != 0;
}

}  // namespace

Advertisement ReadAdvertisement(const Nlri& nlri, Bytes attribute) {
  Advertisement read = {.prefix = *nlri.prefix, .attribute = attribute};
  if (!nlri.topologies.empty()) read.topology = nlri.topologies.front();
  uint8_t flags = 0;
  bool sid_passed_on = false;
  Tlvs tlvs(attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    const uint8_t first = wire::Reader(tlv.value).U8();
    if (tlv.type == kPrefixFlags) flags = first;
    if (tlv.type == kIgpFlags) read.igp_flags |= first;
    if (tlv.type == kPrefixSid) sid_passed_on |= (first & kPassedOn) != 0;
    if (tlv.type == kPrefixMetric && !read.metric.has_value())
      read.metric = static_cast<uint32_t>(wire::ToNumber(tlv.value));
    if ((tlv.type == kSrv6Locator || tlv.type == kIpAlgorithmPrefix) &&
        !read.algorithm_prefix.has_value()) {
      read.algorithm_prefix = {tlv.type == kSrv6Locator, first, tlv.value[1],
                               wire::ReaderAt(tlv.value, 4).U32()};
    }
  }
  if (bgpls::IsIsis(nlri.protocol)) {
    SetIsisType(nlri.protocol, flags, sid_passed_on, read);
  } else {
    SetOspfType(nlri, flags, read);
  }
  return read;
}

bool Advertisement::HasPrefixSid(uint8_t algorithm) const {
  Tlvs tlvs(attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type == kPrefixSid && tlv.value[1] == algorithm) return true;
  }
  return false;
}

std::optional<FlexAlgoMetric> Advertisement::MetricFor(
    uint8_t algorithm) const {
  constexpr uint8_t kType2Flag = 0x80;
  Tlvs tlvs(attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type == kFlexAlgoPrefixMetric && tlv.value[0] == algorithm)
      return {{wire::ReaderAt(tlv.value, 4).U32(),
               (tlv.value[1] & kType2Flag) != 0}};
  }
  return std::nullopt;
}

bool PrefixSidIsLabel(Bytes value) {
  constexpr uint8_t kValueAndLocal = 0x0c;  // The same bits in every IGP.
  return value.size() == 7 && (value[0] & kValueAndLocal) != 0;
}

void AppendSids(ProtocolId protocol, const Advertisement& advertisement,
                std::vector<Sid>& sids) {
  const bool isis = bgpls::IsIsis(protocol);
  // An IS-IS router may redistribute its own loopback.
  const bool own = advertisement.type == RouteType::kIntraArea ||
                   (isis && advertisement.type == RouteType::kExternal);
  // Each TLV below starts with flags, algorithm and two reserved bytes.
  Tlvs tlvs(advertisement.attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    Sid sid = {.topology = advertisement.topology,
               .prefix = advertisement.prefix};
    if (tlv.type == kPrefixSid) {
      sid.value = static_cast<uint32_t>(wire::ToNumber(tlv.value.subspan(4)));
      if (PrefixSidIsLabel(tlv.value)) {
        sid.kind = Sid::Kind::kLabel;
        sid.value &= kLabelMask;
      }
    } else if (tlv.type == kSrv6Locator) {
      sid.kind = Sid::Kind::kLocator;
    } else if (tlv.type == kIpAlgorithmPrefix) {
      sid.kind = Sid::Kind::kIpPrefix;
    } else {
      continue;
    }
    sid.algorithm = tlv.value[1];
    sid.own = own && !(isis && (tlv.value[0] & kPassedOn) != 0);
    sids.push_back(sid);
  }
}

// RFC 9085 section 2.1.2.
std::vector<LabelRange> ReadSrgb(Bytes value) {
  std::vector<LabelRange> ranges;
  for (wire::Reader reader = wire::ReaderAt(value, 2); !reader.empty();) {
    const uint32_t size = reader.U24();
    const uint16_t type = reader.U16();
    const Bytes first = reader.Take(reader.U16());
    if (type != kSidLabel || first.size() != 3) return {};
    ranges.push_back({wire::Reader(first).U24() & kLabelMask, size});
  }
  return ranges;
}

}  // namespace flexls::decode
