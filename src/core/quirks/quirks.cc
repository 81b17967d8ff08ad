#include "src/core/quirks/quirks.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <numeric>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::quirks {
namespace {

using bgpls::NlriType;

constexpr wire::Framing kFraming = wire::Framing::kBgpLs;

bgpls::ParsedNlri Parse(Bytes nlri) {
  return bgpls::ParseNlri(nlri).value_or(bgpls::ParsedNlri());
}

Bytes ValueOf(Bytes tlvs, uint16_t type) {
  return wire::FindValue(kFraming, tlvs, type);
}

bool AreBandwidths(Bytes value) {
  for (wire::Reader reader(value); !reader.empty();) {
    const auto bandwidth = std::bit_cast<float>(reader.U32());
    if (!std::isfinite(bandwidth) || bandwidth < 0) return false;
  }
  return true;
}

// Whether each range of an SR Capabilities TLV starts at a label, which has
// three bytes, and not at an index (RFC 9085 section 2.1.2).
bool AreLabelRanges(Bytes value) {
  wire::Reader reader = wire::ReaderAt(value, 2);
  do {
    reader.Skip(5);
    if (reader.U16() != 3) return false;
    reader.Skip(3);
  } while (!reader.empty());
  return true;
}

bool FrrTakes(uint16_t type, Bytes value) {
  switch (type) {
    case bgpls::kNodeName:
      return std::ranges::all_of(value, absl::ascii_isprint);
    case bgpls::kSrCapabilities:
      return AreLabelRanges(value);
    case bgpls::kMultiTopology:
      return value.size() / 2 <= 16;
    case bgpls::kSrlg:
      return value.size() / 4 <= 64;
    case bgpls::kRouteTags:
      return value.size() / 4 <= 16;
    case bgpls::kExtendedRouteTags:
      return value.size() / 8 <= 16;
    case bgpls::kExtendedAdminGroup:
      return value.size() / 4 <= 256;
    default:
      return true;
  }
}

bool GobgpTakes(uint16_t type, Bytes value) {
  switch (type) {
    case bgpls::kNodeName:
      return !value.empty() && value.size() <= 255;
    case bgpls::kSrAlgorithms:
      return !value.empty();
    case bgpls::kMaxBandwidth:
    case bgpls::kMaxReservableBandwidth:
    case bgpls::kUnreservedBandwidth:
      return AreBandwidths(value);
    default:
      return true;
  }
}

bool Takes(Quirks quirks, uint16_t type, Bytes value) {
  if (type == bgpls::kSrv6SidStructure)
    return std::accumulate(value.begin(), value.end(), 0) <= 128;
  if (type == bgpls::kIsisArea) return !value.empty() && value.size() <= 13;
  return quirks == Quirks::kFrr ? FrrTakes(type, value)
                                : GobgpTakes(type, value);
}

// The offset of the sub-TLVs, in each TLV whose sub-TLVs the peers parse
// (RFC 9351 section 3, RFC 9514 section 4).
std::optional<size_t> SubTlvOffset(uint16_t type) {
  switch (type) {
    case bgpls::kDefinition:
      return 4;
    case bgpls::kSrv6EndXSid:
      return 22;
    case bgpls::kOspfSrv6LanEndXSid:
      return 26;
    case bgpls::kIsisSrv6LanEndXSid:
      return 28;
    default:
      return std::nullopt;
  }
}

void AdaptSubTlvs(Quirks quirks, Bytes bytes, wire::Writer& out) {
  wire::TlvReader subs(kFraming, bytes);
  for (wire::Tlv sub; subs.Next(sub);) {
    if (!Takes(quirks, sub.type, sub.value)) continue;
    const size_t begin = out.BeginTlv(sub.type);
    out.Append(sub.value);
    // GoBGP reads IS-IS's one-byte types in pairs. Naming the last one twice
    // means the same.
    if (quirks != Quirks::kFrr && sub.type == bgpls::kUnsupported &&
        !sub.value.empty() && sub.value.size() % 2 == 0) {
      out.U8(sub.value.back());
    }
    out.EndTlv(begin);
  }
}

// GoBGP 3 identifies a link by only some of its descriptors: the first of these
// sets that the link has in full.
void WriteGobgp3LinkKey(Bytes descriptors, wire::Writer& key) {
  using Set = std::array<uint16_t, 2>;
  const auto alone = [](uint16_t type) { return Set{type, type}; };
  for (const Set set :
       {Set{bgpls::kIpv4Interface, bgpls::kIpv4Neighbor},
        Set{bgpls::kIpv6Interface, bgpls::kIpv6Neighbor},
        alone(bgpls::kLinkIds), alone(bgpls::kIpv4Interface),
        alone(bgpls::kIpv4Neighbor), alone(bgpls::kIpv6Interface),
        alone(bgpls::kIpv6Neighbor)}) {
    const auto lacks = [&](uint16_t type) {
      return ValueOf(descriptors, type).empty();
    };
    if (std::ranges::any_of(set, lacks)) continue;
    for (const uint16_t type : set) key.Tlv(type, ValueOf(descriptors, type));
    return;
  }
}

}  // namespace

std::optional<Quirks> ParseQuirks(absl::string_view name) {
  if (absl::EqualsIgnoreCase(name, "frr")) return Quirks::kFrr;
  if (absl::EqualsIgnoreCase(name, "gobgp")) return Quirks::kGobgp;
  return std::nullopt;
}

bool LeavesOut(Quirks quirks, Bytes nlri) {
  if (quirks != Quirks::kGobgp) return false;
  const bgpls::ParsedNlri parsed = Parse(nlri);
  // GoBGP 3 rejects SRv6 SIDs and the prefix /0. It drops a topology's ID but
  // still counts it in the length, and passes the damaged NLRI on.
  return parsed.type == NlriType::kSrv6Sid ||
         ValueOf(parsed.descriptors, bgpls::kIpReachability).size() == 1 ||
         !ValueOf(parsed.descriptors, bgpls::kMultiTopology).empty();
}

void AdaptNlri(Quirks quirks, Bytes nlri, wire::Writer& out) {
  const bgpls::ParsedNlri parsed = Parse(nlri);
  if (quirks == Quirks::kFrr && parsed.type == NlriType::kLink &&
      parsed.descriptors.empty()) {
    // FRR rejects a link without descriptors. Naming the default topology,
    // which we otherwise leave out, keeps the meaning (RFC 9552 section 5.2.2).
    const size_t link = out.BeginTlv(static_cast<uint16_t>(NlriType::kLink));
    out.Append(nlri.subspan(wire::kTlvHeaderSize));
    out.NumberTlv(bgpls::kMultiTopology, 0, 2);
    out.EndTlv(link);
  } else {
    out.Append(nlri);
  }
}

void AdaptAttribute(Quirks quirks, Bytes attribute, wire::Writer& out) {
  wire::TlvReader tlvs(kFraming, attribute);
  bool has_locator = false;
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (!Takes(quirks, tlv.type, tlv.value)) continue;
    if (quirks == Quirks::kFrr && tlv.type == bgpls::kSrv6Locator &&
        std::exchange(has_locator, true)) {
      continue;
    }
    wire::Reader value(tlv.value);
    const size_t begin = out.BeginTlv(tlv.type);
    out.Append(value.Take(SubTlvOffset(tlv.type).value_or(tlv.value.size())));
    AdaptSubTlvs(quirks, value.rest(), out);
    out.EndTlv(begin);
  }
}

std::string Gobgp3Key(Bytes nlri) {
  const bgpls::ParsedNlri parsed = Parse(nlri);
  wire::Writer key;
  key.Tlv(static_cast<uint16_t>(parsed.type),
          ValueOf(parsed.local, bgpls::kIgpRouterId));
  if (parsed.type == NlriType::kNode) {
    key.U8(static_cast<uint8_t>(parsed.protocol));
    key.U64(parsed.instance_id);
  } else if (parsed.type == NlriType::kLink) {
    key.Tlv(bgpls::kRemoteNode, ValueOf(parsed.remote, bgpls::kIgpRouterId));
    WriteGobgp3LinkKey(parsed.descriptors, key);
  } else {
    key.Append(parsed.descriptors);
  }
  return std::string(wire::AsText(key.bytes()));
}

}  // namespace flexls::quirks
