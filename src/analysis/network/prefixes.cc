#include "src/analysis/network/prefixes.h"

#include "src/analysis/display/fields.h"
#include "src/analysis/network/link_attributes.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::network {
namespace {

using enum bgpls::TlvType;

// In IS-IS: the R flag of a Prefix-SID (RFC 8667 section 2.1), and the D flag
// of a locator or an IP algorithm prefix.
constexpr uint8_t kPassedOn = 0x80;

// RFC 7775 sections 3.1 and 3.2, with the flags of RFC 7794 section 2.1 and
// RFC 9352 section 6.
void ReadIsisType(ProtocolId level, Advertisement& advertisement) {
  constexpr uint8_t kExternalPrefix = 0x80;
  constexpr uint8_t kReadvertised = 0x40;
  constexpr uint8_t kAnycast = 0x08;
  uint8_t flags = 0;
  bool sid_passed_on = false;
  wire::TlvReader tlvs(wire::Framing::kBgpLs, advertisement.attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    const uint8_t first = wire::Reader(tlv.value).U8();
    if (tlv.type == kPrefixFlags) flags = first;
    if (tlv.type == kPrefixSid) sid_passed_on |= (first & kPassedOn) != 0;
    if (tlv.type == kIgpFlags)
      advertisement.down |= (first & bgpls::kDown) != 0;
    if (tlv.type == kSrv6Locator || tlv.type == kIpAlgorithmPrefix)
      advertisement.down |= (first & kPassedOn) != 0;
  }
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

void ReadOspfType(const bgpls::ParsedNlri& nlri, Advertisement& advertisement) {
  using Type = bgpls::OspfRouteType;
  const auto type = static_cast<Type>(
      wire::Reader(FindValue(nlri.descriptors, kOspfRouteType)).U8());
  if (type == Type::kInterArea) advertisement.type = RouteType::kInterArea;
  if (type == Type::kExternal1 || type == Type::kExternal2)
    advertisement.type = RouteType::kExternal;
  if (type == Type::kNssa1 || type == Type::kNssa2)
    advertisement.type = RouteType::kNssa;
  advertisement.type_2 = type == Type::kExternal2 || type == Type::kNssa2;
  // The AC flag of RFC 9983 and of RFC 9513 section 6.
  const uint8_t anycast = nlri.protocol == ProtocolId::kOspfv2 ? 0x10 : 0x80;
  advertisement.anycast =
      (wire::Reader(FindValue(advertisement.attribute, kPrefixFlags)).U8() &
       anycast) != 0;
}

}  // namespace

std::optional<Advertisement> ReadAdvertisement(const bgpls::ParsedNlri& nlri,
                                               Bytes attribute) {
  const wire::Family family = nlri.type == bgpls::NlriType::kIpv4Prefix
                                  ? wire::Family::kIpv4
                                  : wire::Family::kIpv6;
  wire::Reader reader(FindValue(nlri.descriptors, kIpReachability));
  Advertisement advertisement = {
      .prefix = wire::ReadPrefix(reader, family, reader.U8()),
      .topology = static_cast<uint16_t>(
          wire::Reader(FindValue(nlri.descriptors, kMultiTopology)).U16() &
          kTopologyMask),
      .attribute = attribute};
  if (!reader.ok()) return std::nullopt;
  if (bgpls::IsIsis(nlri.protocol)) {
    ReadIsisType(nlri.protocol, advertisement);
  } else {
    ReadOspfType(nlri, advertisement);
  }
  return advertisement;
}

void AppendSids(ProtocolId protocol, const Advertisement& advertisement,
                std::vector<Sid>& sids) {
  const bool isis = bgpls::IsIsis(protocol);
  // An IS-IS router may redistribute its own loopback.
  const bool own = advertisement.type == RouteType::kIntraArea ||
                   (isis && advertisement.type == RouteType::kExternal);
  // Each TLV below starts with flags, algorithm and two reserved bytes.
  wire::TlvReader tlvs(wire::Framing::kBgpLs, advertisement.attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    const size_t size = tlv.value.size();
    Sid sid = {.topology = advertisement.topology,
               .prefix = advertisement.prefix};
    if (tlv.type == kPrefixSid && (size == 7 || size == 8)) {
      sid.value = static_cast<uint32_t>(wire::ToNumber(tlv.value.subspan(4)));
      if (display::PrefixSidIsLabel(tlv.value)) {
        sid.kind = Sid::Kind::kLabel;
        sid.value &= 0xfffff;
      }
    } else if (tlv.type == kSrv6Locator && size >= 8) {
      sid.kind = Sid::Kind::kLocator;
    } else if (tlv.type == kIpAlgorithmPrefix && size == 8) {
      sid.kind = Sid::Kind::kIpPrefix;
    } else {
      continue;
    }
    sid.algorithm = tlv.value[1];
    sid.own = own && !(isis && (tlv.value[0] & kPassedOn) != 0);
    sids.push_back(sid);
  }
}

}  // namespace flexls::network
