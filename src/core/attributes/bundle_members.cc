#include "src/core/attributes/bundle_members.h"

#include <bitset>
#include <optional>
#include <span>

#include "src/core/attributes/runs.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/layout.h"
#include "src/core/wire/reader.h"

namespace flexls::attributes {
namespace {

using wire::Tlv;

constexpr uint16_t kMemberSid = 41;  // RFC 8668 section 4
constexpr uint16_t kMemberLanSid = 42;

constexpr uint16_t kIsisGenericMetric = 17;

// The column for TLV 25 in IANA's registry of IS-IS neighbor sub-TLVs. RFC 9843
// section 2.1 lets members share a generic metric, though its row does not.
enum class Use : uint8_t { kNever, kOneMember, kShared };

Use IsisUseOf(uint16_t type) {
  if (type == 31 || type == 32) return Use::kNever;  // Adj-SIDs.
  const bool measured = type >= 33 && type <= 39;
  const bool end_x_sid = type == 43 || type == 44;
  const bool msd = type == 15;
  return measured || end_x_sid || msd ? Use::kOneMember : Use::kShared;
}

// There is one for each application, or for each metric type.
bool MayRepeat(uint16_t type) {
  return IsAsla(Container::kIsisNeighbor, type) || type == kIsisGenericMetric;
}

// RFC 9356 tables 1 and 2: what describes layer 3.
bool OspfForbids(Container container, uint16_t type) {
  if (IsBundleMember(container, type)) return true;
  if (container == Container::kV2Link) return type >= 6 && type <= 9;
  return type == 8 || type == 9 || type == 24 || type == 25;
}

void ReportForbidden(const Tlv& sub, const Context& context) {
  context.findings.Report(DiagnosticCode::kMisplacedTlv, sub, wire::kIgnored,
                          "sub-TLV ", sub.type, " on a bundle member");
}

}  // namespace

bool IsBundleMember(Container container, uint16_t type) {
  return (container == Container::kV2Link && type == 24) ||
         (container == Container::kV3Link && type == 29);
}

void BundleMembers::AddOspfMember(const Tlv& member, const Context& context) {
  static constexpr wire::Layout kHead = wire::HeadOnly("mmmm", "");
  if (!context.CheckLength(member, kHead)) return;
  advertisements_.push_back(
      {wire::Reader(member.value).U32(), member.After(4)});
}

void BundleMembers::AddIsisMembers(const Tlv& descriptors,
                                   const Context& context) {
  for (wire::Reader rest(descriptors.value); !rest.empty();) {
    const Tlv where = descriptors.With(rest.rest());
    wire::Reader descriptor(rest.Take(rest.U8()));
    const size_t count = descriptor.U8();
    wire::Reader members(descriptor.Take(4 * count));
    if (!descriptor.ok()) {
      context.findings.Report(DiagnosticCode::kMalformedTlv, where,
                              "the rest is ignored",
                              "a bundle descriptor that is cut short");
      return;
    }
    for (size_t index = 0; index < count; ++index) {
      advertisements_.push_back(
          {members.U32(), descriptors.With(descriptor.rest()), index, count});
    }
  }
}

void BundleMembers::AddOspfValues(const Advertisement& advertisement,
                                  const Context& context) {
  const Container container = context.protocol == ProtocolId::kOspfv2
                                  ? Container::kV2Link
                                  : Container::kV3Link;
  wire::ForEachTlv(wire::Framing::kOspf, advertisement.subs, context.findings,
                   [&](const Tlv& sub) {
                     if (OspfForbids(container, sub.type)) {
                       ReportForbidden(sub, context);
                     } else {
                       attributes_.Add(container, sub, context, values_);
                     }
                   });
}

void BundleMembers::AddIsisValues(const Advertisement& advertisement,
                                  const Context& context) {
  constexpr Container kContainer = Container::kIsisNeighbor;
  std::bitset<256> seen;
  std::bitset<256> repeated;
  wire::TlvReader reader(wire::Framing::kIsis, advertisement.subs.value);
  for (Tlv sub; reader.Next(sub);) {
    repeated[sub.type] = seen[sub.type];
    seen[sub.type] = true;
  }
  wire::ForEachTlv(
      wire::Framing::kIsis, advertisement.subs, context.findings,
      [&](const Tlv& sub) {
        const Use use = IsisUseOf(sub.type);
        if (sub.type == kMemberSid || sub.type == kMemberLanSid) {
          AddIsisSid(advertisement, sub, context);
        } else if (use == Use::kNever) {
          ReportForbidden(sub, context);
        } else if (use == Use::kOneMember && advertisement.count > 1) {
          context.findings.Report(DiagnosticCode::kMisplacedTlv, sub,
                                  wire::kIgnored, "sub-TLV ", sub.type,
                                  " shared by several bundle members");
        } else if (use == Use::kShared && repeated[sub.type] &&
                   !MayRepeat(sub.type)) {
          // RFC 8668 section 3.2.
          context.findings.Report(DiagnosticCode::kDuplicate, sub,
                                  "all are ignored", "sub-TLV ", sub.type,
                                  " twice in a bundle descriptor");
        } else {
          attributes_.Add(kContainer, sub, context, values_);
        }
      });
}

// RFC 8668 sections 4.1 and 4.2: flags and weight, then a SID for each member.
void BundleMembers::AddIsisSid(const Advertisement& advertisement,
                               const Tlv& sub, const Context& context) {
  constexpr uint8_t kDefinedFlags = 0xbc;
  constexpr uint8_t kValueAndLocal = 0x30;
  const bool on_lan = sub.type == kMemberLanSid;
  wire::Reader reader(sub.value);
  const Bytes neighbor = reader.Take(on_lan ? 6 : 0);
  const uint8_t flags = reader.U8() & kDefinedFlags;
  const uint8_t weight = reader.U8();
  const bool is_label = (flags & kValueAndLocal) == kValueAndLocal;
  const size_t size = is_label ? 3 : 4;
  if ((!is_label && (flags & kValueAndLocal) != 0) ||
      reader.rest().size() != size * advertisement.count) {
    context.findings.Report(
        DiagnosticCode::kBadValue, sub, wire::kIgnored,
        "V and L flags and a length that do not give one SID to each of ",
        advertisement.count, " member(s)");
    return;
  }
  reader.Skip(size * advertisement.index);
  const uint64_t sid = wire::ToNumber(reader.Take(size));
  values_.Build(on_lan ? bgpls::kLanAdjacencySid : bgpls::kAdjacencySid,
                Merge::kAll, sub, [&](wire::Writer& out) {
                  out.U8(flags);
                  out.U8(weight);
                  out.U16(0);
                  out.Append(neighbor);
                  out.Number(is_label ? sid & 0xfffff : sid, size);
                  return true;
                });
}

void BundleMembers::Finish(const Context& context, Attribute& link) {
  if (advertisements_.empty()) return;
  StableSort(advertisements_,
             [](const Advertisement& a, const Advertisement& b) {
               return a.member < b.member;
             });
  ForEachRun(advertisements_, &Advertisement::member,
             [&](std::span<const Advertisement> same) {
               for (const Advertisement& advertisement : same) {
                 if (context.is_isis()) {
                   AddIsisValues(advertisement, context);
                 } else {
                   AddOspfValues(advertisement, context);
                 }
               }
               attributes_.Finish(context, values_);
               link.Build(bgpls::kBundleMember, Merge::kAll, same.front().subs,
                          [&](wire::Writer& out) {
                            out.U32(same.front().member);
                            values_.Finish(context, out);
                            return true;
                          });
             });
  advertisements_.clear();
}

}  // namespace flexls::attributes
