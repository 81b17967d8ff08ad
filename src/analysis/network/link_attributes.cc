#include "src/analysis/network/link_attributes.h"

#include <bit>
#include <cmath>

#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::network {
namespace {

using enum bgpls::TlvType;
using wire::Framing;

template <typename T>
void KeepFirst(std::optional<T>& kept, std::optional<T> offered) {
  if (!kept.has_value()) kept = offered;
}

std::optional<float> BandwidthOf(Bytes value) {
  const auto rate = std::bit_cast<float>(wire::Reader(value).U32());
  if (value.size() != 4 || !std::isfinite(rate) || rate < 0)
    return std::nullopt;
  return rate;
}

void Add(Bytes bytes, LinkAttributes& link) {
  wire::TlvReader tlvs(Framing::kBgpLs, bytes);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader reader(tlv.value);
    const size_t size = tlv.value.size();
    if (tlv.type == kAdminGroup && size == 4) {
      KeepFirst(link.admin_group, {reader.U32()});
    } else if (tlv.type == kExtendedAdminGroup) {
      if (link.extended_admin_group.empty())
        link.extended_admin_group = tlv.value;
    } else if (tlv.type == kSrlg) {
      while (reader.rest().size() >= 4) link.srlgs.push_back(reader.U32());
    } else if (tlv.type == kTeMetric && (size == 3 || size == 4)) {
      // Some producers do not widen the three bytes of IS-IS.
      KeepFirst(link.te_metric, {size == 3 ? reader.U24() : reader.U32()});
    } else if (tlv.type == kMinMaxDelay && size == 8) {
      KeepFirst(link.min_delay, {wire::ReaderAt(tlv.value, 1).U24()});
    } else if (tlv.type == kMaxBandwidth) {
      KeepFirst(link.bandwidth, BandwidthOf(tlv.value));
    } else if (tlv.type == kGenericMetric && size == 8) {
      link.generic_metrics.emplace_back(tlv.value[0],
                                        wire::ReaderAt(tlv.value, 4).U32());
    }
  }
}

// Adds the ASLAs that name Flex-Algo, or without `named`, those for any
// application. Returns whether there was one.
bool AddAslas(Bytes attribute, bool named, LinkAttributes& link) {
  constexpr uint8_t kFlexAlgoBit = 0x10;
  bool found = false;
  wire::TlvReader tlvs(Framing::kBgpLs, attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type != kAsla) continue;
    wire::Reader reader(tlv.value);
    const size_t standard_size = reader.U8();
    const size_t user_size = reader.U8();
    reader.Skip(2);
    const uint8_t standard = wire::Reader(reader.Take(standard_size)).U8();
    reader.Skip(user_size);
    const bool applies =
        named ? (standard & kFlexAlgoBit) != 0 : standard_size + user_size == 0;
    if (!applies || !reader.ok()) continue;
    Add(reader.rest(), link);
    link.asla_has_values |= !reader.empty();
    found = true;
  }
  return found;
}

// The plain admin group overrides the first 32 bits (RFC 7308 section 2.3.1).
void FillAdminGroup(LinkAttributes& link) {
  if (!link.extended_admin_group.empty())
    KeepFirst(link.admin_group,
              {wire::Reader(link.extended_admin_group).U32()});
}

}  // namespace

uint32_t LinkAttributes::ColorWord(size_t index) const {
  if (index == 0) return admin_group.value_or(0);
  return wire::ReaderAt(extended_admin_group, 4 * index).U32();
}

std::optional<uint32_t> LinkAttributes::GenericMetric(
    uint8_t metric_type) const {
  for (const auto& [type, metric] : generic_metrics) {
    if (type == metric_type) return metric;
  }
  return std::nullopt;
}

LinkAttributes FlexAlgoAttributes(ProtocolId protocol, Bytes attribute) {
  LinkAttributes link;
  link.has_asla = AddAslas(attribute, /*named=*/true, link) ||
                  AddAslas(attribute, /*named=*/false, link);
  FillAdminGroup(link);
  // Routers count a bandwidth only from an ASLA in IS-IS, and not from a TE LSA
  // in OSPF (RFC 9843 sections 3.1.1 and 3.2.1). BGP-LS has it at the top level
  // wherever it came from, but an IS-IS ASLA that it leaves empty had held it.
  const bool isis = bgpls::IsIsis(protocol);
  if (link.bandwidth.has_value() || (isis && !link.has_asla)) return link;
  link.bandwidth = BandwidthOf(FindValue(attribute, kMaxBandwidth));
  link.bandwidth_in_doubt =
      link.bandwidth.has_value() && (!isis || link.asla_has_values);
  return link;
}

std::shared_ptr<const LinkAttributes> WithLegacyAttributes(
    const LinkAttributes& flex_algo, Bytes attribute) {
  LinkAttributes legacy;
  Add(attribute, legacy);
  FillAdminGroup(legacy);
  LinkAttributes merged = flex_algo;
  bool taken = false;
  const auto take = [&]<typename T>(T LinkAttributes::* field) {
    if (merged.*field != T() || legacy.*field == T()) return false;
    merged.*field = legacy.*field;
    return taken = true;
  };
  if (take(&LinkAttributes::admin_group))
    merged.extended_admin_group = legacy.extended_admin_group;
  take(&LinkAttributes::srlgs);
  take(&LinkAttributes::te_metric);
  take(&LinkAttributes::min_delay);
  take(&LinkAttributes::bandwidth);
  take(&LinkAttributes::generic_metrics);
  return taken ? std::make_shared<LinkAttributes>(std::move(merged)) : nullptr;
}

}  // namespace flexls::network
