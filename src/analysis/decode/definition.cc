#include "src/analysis/decode/definition.h"

#include <algorithm>

#include "src/analysis/decode/link.h"
#include "src/analysis/decode/tlvs.h"

namespace flexls::decode {
namespace {

using enum bgpls::TlvType;

constexpr size_t kFixedSize = 4;  // Of a definition, before its sub-TLVs.

template <typename T>
std::vector<T> WithoutEndZeros(std::vector<T> items) {
  while (!items.empty() && items.back() == 0) items.pop_back();
  return items;
}

ColorRules ReadRules(Bytes exclude_any, Bytes include_any, Bytes include_all) {
  ColorRules rules = {.exclude_any = WithoutEndZeros(ReadWords(exclude_any)),
                      .include_all = WithoutEndZeros(ReadWords(include_all))};
  if (!include_any.empty())
    rules.include_any = WithoutEndZeros(ReadWords(include_any));
  return rules;
}

// At most one of the two values is not empty.
std::optional<BandwidthMethod> ReadMethod(Bytes reference, Bytes thresholds) {
  constexpr uint32_t kGroupFlag = 0x80000000;
  wire::Reader reader(reference.empty() ? thresholds : reference);
  const auto rate = [&] { return ReadBandwidth(reader.Take(4)).value_or(0); };
  BandwidthMethod method = {.group_mode = (reader.U32() & kGroupFlag) != 0};
  if (!reference.empty()) {
    method.reference = rate();
    method.granularity = rate();
  }
  while (!reader.empty()) {
    const float threshold = rate();
    method.thresholds.emplace_back(threshold, reader.U32());
  }
  // A reference of zero is ignored (RFC 9843 section 4.1.3.1).
  if (method.reference == 0 && method.thresholds.empty()) return std::nullopt;
  return method;
}

}  // namespace

bool IsAccepted(Bytes definition) {
  const Bytes subs = definition.subspan(kFixedSize);
  return AlgorithmOf(definition) >= kFirstFlexAlgorithm &&
         (Find(subs, kReferenceBandwidth).empty() ||
          Find(subs, kBandwidthThresholds).empty());
}

Definition ReadDefinition(Bytes value) {
  Definition definition = {value[1], value[2]};
  std::map<uint16_t, Bytes> subs;
  std::vector<uint32_t>& srlgs = definition.excluded_srlgs;
  wire::TlvReader tlvs(wire::Framing::kBgpLs, value.subspan(kFixedSize));
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (FitOf(tlv.type, tlv.value) == Fit::kMalformed) {
      definition.not_understood.emplace(tlv.type, wire::AsText(tlv.value));
    } else if (tlv.type == kExcludeSrlg) {
      std::ranges::copy(ReadWords(tlv.value), std::back_inserter(srlgs));
    } else {
      subs.emplace(tlv.type, tlv.value);
    }
  }
  if (const Bytes rest = tlvs.rest(); !rest.empty())
    definition.not_understood.emplace(wire::Reader(rest).U16(),
                                      wire::AsText(rest));
  std::ranges::sort(srlgs);
  srlgs.erase(std::unique(srlgs.begin(), srlgs.end()), srlgs.end());
  const auto take = [&](uint16_t type) {
    const auto sub = subs.extract(type);
    return sub.empty() ? Bytes() : sub.mapped();
  };
  const Bytes flags = take(kDefinitionFlags);
  definition.flags = WithoutEndZeros(std::vector(flags.begin(), flags.end()));
  definition.colors =
      ReadRules(take(kExcludeAny), take(kIncludeAny), take(kIncludeAll));
  definition.reverse_colors =
      ReadRules(take(kExcludeAnyReverse), take(kIncludeAnyReverse),
                take(kIncludeAllReverse));
  definition.min_bandwidth =
      ReadBandwidth(take(kExcludeMinBandwidth)).value_or(0);
  if (const Bytes delay = take(kExcludeMaxDelay); !delay.empty())
    definition.max_delay = wire::Reader(delay).U24();
  definition.bandwidth_method =
      ReadMethod(take(kReferenceBandwidth), take(kBandwidthThresholds));
  // With any other metric, the method is ignored (RFC 9843 section 5).
  if (definition.metric_type != kBandwidthMetricType)
    definition.bandwidth_method.reset();
  for (const auto& [type, unread] : subs)
    definition.not_understood.emplace(type, wire::AsText(unread));
  return definition;
}

}  // namespace flexls::decode
