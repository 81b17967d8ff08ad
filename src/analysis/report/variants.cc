// Compares definitions by what they mean, not by how they are written.

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/analysis/display/text.h"
#include "src/analysis/report/checks.h"

namespace flexls::report {
namespace {

using enum bgpls::TlvType;

// The types of the sub-TLVs that may hold a difference.
std::set<uint16_t> DifferingTypes(const decode::Definition& a,
                                  const decode::Definition& b) {
  std::set<uint16_t> types;
  const auto compare = [&](uint16_t type, const auto& x, const auto& y) {
    if (x != y) types.insert(type);
  };
  compare(kExcludeAny, a.colors.exclude_any, b.colors.exclude_any);
  compare(kIncludeAny, a.colors.include_any, b.colors.include_any);
  compare(kIncludeAll, a.colors.include_all, b.colors.include_all);
  compare(kExcludeAnyReverse, a.reverse_colors.exclude_any,
          b.reverse_colors.exclude_any);
  compare(kIncludeAnyReverse, a.reverse_colors.include_any,
          b.reverse_colors.include_any);
  compare(kIncludeAllReverse, a.reverse_colors.include_all,
          b.reverse_colors.include_all);
  compare(kDefinitionFlags, a.flags, b.flags);
  compare(kExcludeSrlg, a.excluded_srlgs, b.excluded_srlgs);
  compare(kExcludeMinBandwidth, a.min_bandwidth, b.min_bandwidth);
  compare(kExcludeMaxDelay, a.max_delay, b.max_delay);
  if (a.metric_type == b.metric_type) {
    compare(kReferenceBandwidth, a.bandwidth_method, b.bandwidth_method);
    compare(kBandwidthThresholds, a.bandwidth_method, b.bandwidth_method);
  }
  std::map<uint16_t, std::string> unknown;
  std::ranges::set_symmetric_difference(a.not_understood, b.not_understood,
                                        std::inserter(unknown, unknown.end()));
  for (const auto& [type, value] : unknown) types.insert(type);
  return types;
}

// Gives `name` that of the sub-TLV, if the definition has it.
std::string SubTlvText(const display::DecodedTlv& definition, uint16_t type,
                       std::string& name) {
  const auto sub =
      std::ranges::find(definition.sub_tlvs, type, &display::DecodedTlv::type);
  if (sub == definition.sub_tlvs.end()) return "absent";
  const bool known = display::IsKnownTlv(type);
  name = known ? sub->name : absl::StrCat("sub-TLV ", type);
  return (known ? "" : "0x") + display::FieldsText(*sub);
}

std::string Instead(const std::string& name, const std::string& own,
                    const std::string& other) {
  return absl::StrCat(name, " ", own, " instead of ", other);
}

}  // namespace

std::vector<std::string> DifferencesInMeaning(ProtocolId protocol,
                                              Bytes definition,
                                              Bytes reference) {
  const decode::Definition a = decode::ReadDefinition(definition);
  const decode::Definition b = decode::ReadDefinition(reference);
  const auto own = display::DecodeTlv(protocol, kDefinition, definition);
  const auto other = display::DecodeTlv(protocol, kDefinition, reference);
  std::vector<std::string> differences;
  if (a.metric_type != b.metric_type)
    differences.push_back(Instead("metric-type",
                                  words::MetricTypeName(a.metric_type),
                                  words::MetricTypeName(b.metric_type)));
  if (a.calculation_type != b.calculation_type)
    differences.push_back(Instead("calculation",
                                  words::CalculationName(a.calculation_type),
                                  words::CalculationName(b.calculation_type)));
  for (const uint16_t type : DifferingTypes(a, b)) {
    std::string name;
    const std::string own_text = SubTlvText(own, type, name);
    const std::string other_text = SubTlvText(other, type, name);
    if (!name.empty())
      differences.push_back(Instead(name, own_text, other_text));
  }
  return differences;
}

void AddPriority(Bytes definition, Bytes reference,
                 std::vector<std::string>& differences) {
  const uint8_t own = decode::PriorityOf(definition);
  const uint8_t other = decode::PriorityOf(reference);
  if (own != other)
    differences.push_back(
        Instead("priority", absl::StrCat(own), absl::StrCat(other)));
}

void CompareDefinitions(ProtocolId protocol, Algorithm& algorithm) {
  const routing::Algorithm& model = algorithm.model;
  absl::flat_hash_map<absl::string_view, size_t> known;
  for (const routing::Candidate& candidate : model.candidates) {
    const Bytes own = candidate.definition;
    const auto [entry, is_new] =
        known.try_emplace(wire::AsText(own), algorithm.variants.size());
    algorithm.variant_of.push_back(entry->second);
    if (!is_new) continue;
    Variant& variant = algorithm.variants.emplace_back(
        Variant{display::DecodeTlv(protocol, kDefinition, own)});
    std::ranges::stable_sort(variant.tlv.sub_tlvs, {},
                             &display::DecodedTlv::type);
    if (model.winner() == nullptr) continue;
    const Bytes winning = model.winner()->definition;
    // A lower priority alone is how a standby definition is meant to look.
    variant.changes_paths = decode::ReadDefinition(own) != model.definition;
    variant.differences = DifferencesInMeaning(protocol, own, winning);
    AddPriority(own, winning, variant.differences);
  }
}

void CheckDefinitions(const network::Area& area, Algorithm& algorithm) {
  // Of one meaning. Those are indexes into the candidates, and into the area.
  struct Camp {
    size_t best;
    std::vector<size_t> routers;
  };
  const std::vector<routing::Candidate>& candidates =
      algorithm.model.candidates;
  std::vector<Camp> camps;  // The winner's first.
  std::map<decode::Definition, size_t> by_meaning;
  std::vector<size_t> by_variant;
  for (size_t i = 0; i < candidates.size(); ++i) {
    if (candidates[i].reach == routing::Reach::kCutOff) break;
    if (algorithm.variant_of[i] == by_variant.size()) {
      const auto [camp, is_new] = by_meaning.try_emplace(
          decode::ReadDefinition(candidates[i].definition), camps.size());
      if (is_new) camps.push_back({i});
      by_variant.push_back(camp->second);
    }
    camps[by_variant[algorithm.variant_of[i]]].routers.push_back(
        candidates[i].router);
  }
  const Camp& usual = *std::ranges::max_element(
      camps, {}, [](const Camp& camp) { return camp.routers.size(); });
  for (Camp& camp : camps) {
    std::ranges::sort(camp.routers);
    const std::string names = SomeLabels(area, camp.routers);
    const std::vector<std::string> ids = IdsOf(area, camp.routers);
    const Variant& variant =
        algorithm.variants[algorithm.variant_of[camp.best]];
    for (const display::DecodedTlv& sub : variant.tlv.sub_tlvs) {
      if (sub.type != kUnsupported) continue;
      algorithm.remarks.findings.push_back(
          {"unsupported-sub-tlvs",
           "a controller cannot trust the definition of " + names,
           "it lacks sub-TLV types " + sub.fields.back().text, ids});
    }
    if (&camp == &usual) continue;
    const bool wins = camp.best == 0;
    algorithm.remarks.findings.push_back(
        {"definitions-differ",
         wins ? "the definition of " + names +
                    " wins, though most routers have another"
         : ids.size() == 1
             ? names + " defines it differently, and would change the "
                       "algorithm if it came to win"
             : names + " define it differently, and would change the "
                       "algorithm if one came to win",
         absl::StrJoin(DifferencesInMeaning(area.protocol,
                                            candidates[camp.best].definition,
                                            candidates[usual.best].definition),
                       "; "),
         ids, /*comes_first=*/wins});
  }
}

}  // namespace flexls::report
