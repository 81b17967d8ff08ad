// Compares definitions by what they mean, not by how they are written.

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/string_view.h"
#include "src/analysis/display/text.h"
#include "src/analysis/report/checks.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"

namespace flexls::report {
namespace {

using enum bgpls::TlvType;
using Parameters = std::map<std::string, std::string>;

// Of the flags, receivers ignore all but G.
std::string MethodText(const display::DecodedTlv& sub, bool group_mode) {
  display::DecodedTlv method = {.fields = sub.fields, .entries = sub.entries};
  method.fields.front().text = group_mode ? "G" : "none";
  return display::FieldsText(method);
}

// What a sub-TLV asks for, in words. Empty if it could as well be absent.
std::string Meaning(const display::DecodedTlv& sub,
                    const routing::Definition& whole) {
  const auto unless_zero = [&](Bytes mask) {
    return wire::IsZero(mask) ? "" : display::FieldsText(sub);
  };
  switch (sub.malformed ? 0 : sub.type) {
    case kExcludeAny:
      return unless_zero(whole.colors.exclude_any);
    case kIncludeAll:
      return unless_zero(whole.colors.include_all);
    case kExcludeAnyReverse:
      return unless_zero(whole.reverse_colors.exclude_any);
    case kIncludeAllReverse:
      return unless_zero(whole.reverse_colors.include_all);
    case kDefinitionFlags:
      return unless_zero(whole.flags);
    case kExcludeSrlg:
      return absl::StrJoin(whole.excluded_srlgs, " ");
    case kExcludeMinBandwidth:
      return whole.min_bandwidth == 0.0F ? "" : display::FieldsText(sub);
    case kReferenceBandwidth:
    case kBandwidthThresholds:
      // RFC 9843 section 5.
      if (whole.metric_type != routing::kBandwidthMetricType ||
          !whole.bandwidth_method.has_value()) {
        return "";
      }
      return MethodText(sub, whole.bandwidth_method->group_mode);
    default:
      return display::IsKnownTlv(sub.type) ? display::FieldsText(sub)
                                           : "0x" + sub.fields.front().text;
  }
}

Parameters ParametersOf(const display::DecodedTlv& tlv, Bytes value) {
  const routing::Definition whole = routing::ReadDefinition(value);
  Parameters parameters;
  for (const display::Field& field : tlv.fields)
    parameters[absl::StrReplaceAll(field.name, {{"_", "-"}})] = field.text;
  for (const display::DecodedTlv& sub : tlv.sub_tlvs) {
    std::string meaning = Meaning(sub, whole);
    if (meaning.empty()) continue;
    parameters[display::IsKnownTlv(sub.type)
                   ? sub.name
                   : absl::StrCat("sub-TLV ", sub.type)] = std::move(meaning);
  }
  return parameters;
}

void Compare(Parameters own, Parameters winning, Variant& variant) {
  for (const auto& [name, text] : own) winning.try_emplace(name, "absent");
  for (const auto& [name, text] : winning) {
    const std::string& own_text = own.try_emplace(name, "absent").first->second;
    if (own_text == text) continue;
    variant.differences.push_back(
        absl::StrCat(name, " ", own_text, " instead of ", text));
    // A lower priority alone is how a standby definition is meant to look.
    if (name != "priority") variant.changes_paths = true;
  }
}

}  // namespace

std::vector<std::string> DifferencesInMeaning(ProtocolId protocol,
                                              Bytes definition,
                                              Bytes reference) {
  const auto meaning = [&](Bytes value) {
    Parameters parameters =
        ParametersOf(display::DecodeTlv(protocol, kDefinition, value), value);
    parameters.erase("priority");
    return parameters;
  };
  Variant variant;
  Compare(meaning(definition), meaning(reference), variant);
  return std::move(variant.differences);
}

void CompareDefinitions(ProtocolId protocol, Algorithm& algorithm) {
  absl::flat_hash_map<absl::string_view, size_t> known;
  Parameters winning;
  for (const routing::Candidate& candidate : algorithm.model.candidates) {
    const auto [entry, is_new] = known.try_emplace(
        wire::AsText(candidate.definition), algorithm.variants.size());
    algorithm.variant_of.push_back(entry->second);
    if (!is_new) continue;
    Variant& variant = algorithm.variants.emplace_back(Variant{
        display::DecodeTlv(protocol, kDefinition, candidate.definition)});
    std::ranges::stable_sort(variant.tlv.sub_tlvs, {},
                             &display::DecodedTlv::type);
    Parameters own = ParametersOf(variant.tlv, candidate.definition);
    if (entry->second == 0) {
      winning = std::move(own);
    } else if (algorithm.model.winner() != nullptr) {
      Compare(std::move(own), winning, variant);
    }
  }
}

}  // namespace flexls::report
