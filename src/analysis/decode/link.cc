#include "src/analysis/decode/link.h"

#include <bit>
#include <cmath>

#include "src/analysis/decode/tlvs.h"
#include "src/core/bgpls/nlri.h"

namespace flexls::decode {
namespace {

using enum bgpls::TlvType;

template <typename T>
void KeepFirst(std::optional<T>& kept, std::optional<T> offered) {
  if (!kept.has_value()) kept = offered;
}

void Add(Bytes bytes, LinkAttributes& link) {
  Tlvs tlvs(bytes);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    wire::Reader reader(tlv.value);
    if (tlv.type == kAdminGroup) {
      KeepFirst(link.admin_group, {reader.U32()});
    } else if (tlv.type == kExtendedAdminGroup) {
      if (link.extended_admin_group.empty())
        link.extended_admin_group = tlv.value;
    } else if (tlv.type == kSrlg) {
      while (!reader.empty()) link.srlgs.push_back(reader.U32());
    } else if (tlv.type == kTeMetric) {
      KeepFirst(link.te_metric,
                {static_cast<uint32_t>(wire::ToNumber(tlv.value))});
    } else if (tlv.type == kMinMaxDelay) {
      KeepFirst(link.min_delay, {wire::ReaderAt(tlv.value, 1).U24()});
    } else if (tlv.type == kMaxBandwidth) {
      KeepFirst(link.bandwidth, ReadBandwidth(tlv.value));
    } else if (tlv.type == kGenericMetric) {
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
  Tlvs tlvs(attribute);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type != kAsla) continue;
    const Asla asla = *ReadAsla(tlv.value);
    const uint8_t standard = wire::Reader(asla.standard).U8();
    if (named ? (standard & kFlexAlgoBit) == 0 : !asla.for_any()) continue;
    Add(asla.sub_tlvs, link);
    link.asla_has_values |= !asla.sub_tlvs.empty();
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

std::optional<Asla> ReadAsla(Bytes value) {
  wire::Reader reader(value);
  const size_t standard_size = reader.U8();
  const size_t user_size = reader.U8();
  reader.Skip(2);
  const Asla asla = {reader.Take(standard_size), reader.Take(user_size),
                     reader.TakeRest()};
  return reader.ok() ? std::optional(asla) : std::nullopt;
}

std::optional<float> ReadBandwidth(Bytes value) {
  const auto rate = std::bit_cast<float>(wire::Reader(value).U32());
  if (value.empty() || !std::isfinite(rate) || rate < 0) return std::nullopt;
  return rate;
}

std::vector<uint64_t> AdminGroupBits(const std::vector<uint32_t>& mask) {
  std::vector<uint64_t> bits;
  for (size_t i = 0; i < mask.size(); ++i) {
    for (uint32_t word = mask[i]; word != 0; word &= word - 1)
      bits.push_back(32 * i + static_cast<uint64_t>(std::countr_zero(word)));
  }
  return bits;
}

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
  link.bandwidth = ReadBandwidth(Find(attribute, kMaxBandwidth));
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

}  // namespace flexls::decode
