#include "src/analysis/routing/pruning.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/analysis/words/words.h"

namespace flexls::routing {
namespace {

using decode::ColorRules;
using decode::Definition;
using Mask = std::vector<uint32_t>;
using decode::LinkAttributes;
using network::Area;
using network::Link;

// Whether the link has, or lacks, any color of `mask`.
bool Any(const Mask& mask, const LinkAttributes& link, bool has) {
  for (size_t i = 0; i < mask.size(); ++i) {
    const uint32_t colors = link.ColorWord(i);
    if ((mask[i] & (has ? colors : ~colors)) != 0) return true;
  }
  return false;
}

bool FailsExcludeAny(const ColorRules& rules, const LinkAttributes& link) {
  return Any(rules.exclude_any, link, /*has=*/true);
}
bool FailsIncludeAny(const ColorRules& rules, const LinkAttributes& link) {
  return rules.include_any.has_value() &&
         !Any(*rules.include_any, link, /*has=*/true);
}
bool FailsIncludeAll(const ColorRules& rules, const LinkAttributes& link) {
  return Any(rules.include_all, link, /*has=*/false);
}

std::set<uint32_t> ExcludedSrlgs(const Definition& definition,
                                 const LinkAttributes& link) {
  std::set<uint32_t> srlgs;
  for (const uint32_t srlg : link.srlgs) {
    if (std::ranges::binary_search(definition.excluded_srlgs, srlg))
      srlgs.insert(srlg);
  }
  return srlgs;
}

Rule ForwardRule(const Definition& definition, const LinkAttributes& link,
                 bool has_metric) {
  if (FailsExcludeAny(definition.colors, link)) return Rule::kExcludeAny;
  if (!ExcludedSrlgs(definition, link).empty()) return Rule::kExcludeSrlg;
  if (FailsIncludeAny(definition.colors, link)) return Rule::kIncludeAny;
  if (FailsIncludeAll(definition.colors, link)) return Rule::kIncludeAll;
  if (!has_metric) return Rule::kMissingMetric;
  if (link.bandwidth.has_value() &&
      *link.bandwidth < definition.min_bandwidth) {
    return Rule::kMinimumBandwidth;
  }
  if (definition.max_delay.has_value() &&
      link.min_delay.value_or(0) > *definition.max_delay) {
    return Rule::kMaximumDelay;
  }
  return Rule::kNone;
}

Rule ReverseRule(const ColorRules& rules, const LinkAttributes& reverse) {
  if (FailsExcludeAny(rules, reverse)) return Rule::kExcludeAnyReverse;
  if (FailsIncludeAny(rules, reverse)) return Rule::kIncludeAnyReverse;
  if (FailsIncludeAll(rules, reverse)) return Rule::kIncludeAllReverse;
  return Rule::kNone;
}

// The attributes of the link's reverse, or if that is unknown, of each link
// that may be it. Never empty.
std::vector<const LinkAttributes*> PossibleReverses(
    const Area& area, const Link& link, network::AttributeSet which) {
  static const auto& none = *new LinkAttributes;
  if (link.reverse.has_value())
    return {&area.links[*link.reverse].Attributes(which)};
  std::vector<const LinkAttributes*> candidates;
  for (size_t i = link.first_back; i < link.end_back; ++i) {
    if (!area.links[i].reverse.has_value())
      candidates.push_back(&area.links[i].Attributes(which));
  }
  if (candidates.empty()) candidates.push_back(&none);
  return candidates;
}

void ApplyReverseRules(const Area& area, const ColorRules& rules,
                       const Link& link, network::AttributeSet which,
                       Verdict& verdict) {
  if (rules.empty()) return;
  const auto candidates = PossibleReverses(area, link, which);
  const auto pruning =
      std::ranges::count_if(candidates, [&](const LinkAttributes* reverse) {
        return ReverseRule(rules, *reverse) != Rule::kNone;
      });
  if (pruning == std::ssize(candidates)) {
    verdict.pruned_by = ReverseRule(rules, *candidates.front());
  } else {
    verdict.reverse_unknown = pruning != 0;
  }
}

bool RestsOnDoubtfulBandwidth(const Definition& definition,
                              const LinkAttributes& link,
                              const Verdict& verdict) {
  if (!link.bandwidth_in_doubt) return false;
  return verdict.pruned_by == Rule::kMinimumBandwidth ||
         (verdict.kept() &&
          definition.metric_type == decode::kBandwidthMetricType &&
          !link.GenericMetric(decode::kBandwidthMetricType).has_value());
}

// Those colors of `mask` that the link has, or lacks.
std::string AdminGroupsText(const Mask& mask, const LinkAttributes& link,
                            bool has) {
  std::vector<uint64_t> bits = decode::AdminGroupBits(mask);
  std::erase_if(bits, [&](uint64_t bit) {
    return ((link.ColorWord(bit / 32) >> bit % 32 & 1) != 0) != has;
  });
  return absl::StrCat(
      bits.size() == 1 ? "admin group bit " : "admin group bits ",
      bits.empty() ? "(none)" : absl::StrJoin(bits, " "));
}

std::string ColorReason(Rule rule, const ColorRules& rules,
                        const LinkAttributes& link) {
  if (rule == Rule::kExcludeAny || rule == Rule::kExcludeAnyReverse)
    return "has " + AdminGroupsText(rules.exclude_any, link, /*has=*/true);
  if (rule == Rule::kIncludeAll || rule == Rule::kIncludeAllReverse)
    return "lacks " + AdminGroupsText(rules.include_all, link, /*has=*/false);
  const std::vector<uint64_t> bits = decode::AdminGroupBits(*rules.include_any);
  return bits.empty()
             ? "cannot match an empty mask"
             : "has none of admin group bits " + absl::StrJoin(bits, " ");
}

std::string MetricName(const Definition& definition) {
  const uint8_t type = definition.metric_type;
  if (type == decode::kIgpMetricType) return "IGP metric";
  if (type == decode::kDelayMetricType) return "minimum delay for Flex-Algo";
  if (type == decode::kTeMetricType) return "TE metric for Flex-Algo";
  if (definition.bandwidth_method.has_value())
    return "bandwidth for Flex-Algo to derive a metric from";
  return absl::StrCat("generic metric of type ", type, " for Flex-Algo");
}

}  // namespace

const char* RuleName(Rule rule) {
  constexpr std::array<const char*, 11> kNames = {"",
                                                  "exclude-any",
                                                  "exclude-srlg",
                                                  "include-any",
                                                  "include-all",
                                                  "missing-metric",
                                                  "minimum-bandwidth",
                                                  "maximum-delay",
                                                  "exclude-any-reverse",
                                                  "include-any-reverse",
                                                  "include-all-reverse"};
  return kNames[static_cast<size_t>(rule)];
}

std::vector<Verdict> PruneLinks(const Area& area, const Definition& definition,
                                network::AttributeSet which) {
  const std::vector<std::optional<uint32_t>> metrics =
      LinkMetrics(area, definition, which);
  std::vector<Verdict> verdicts(area.links.size());
  for (size_t i = 0; i < area.links.size(); ++i) {
    const Link& link = area.links[i];
    Verdict& verdict = verdicts[i];
    verdict.metric = metrics[i].value_or(0);
    // The two-way check knows nothing of pruning (RFC 9350 section 13), and the
    // greatest value of any other metric is a last resort (section 15.3).
    if (!link.two_way()) {
      verdict.unusable = "one-way";
    } else if (definition.metric_type == decode::kIgpMetricType &&
               area.HasMaxMetric(link)) {
      verdict.unusable = "maximum-metric";
    }
    // A pseudonode's links have no attributes, so no rule prunes them.
    if (!area.routers[link.from].pseudonode) {
      verdict.pruned_by = ForwardRule(definition, link.Attributes(which),
                                      metrics[i].has_value());
    }
    if (verdict.pruned_by == Rule::kNone && !area.routers[link.to].pseudonode)
      ApplyReverseRules(area, definition.reverse_colors, link, which, verdict);
    verdict.bandwidth_unknown =
        RestsOnDoubtfulBandwidth(definition, link.Attributes(which), verdict);
  }
  return verdicts;
}

std::string Reason(const Area& area, const Definition& definition,
                   const Link& link, const Verdict& verdict) {
  const LinkAttributes& own = link.flex_algo;
  switch (verdict.pruned_by) {
    case Rule::kNone:
      return link.two_way() ? "it has the maximum metric, which SPF leaves out"
                            : "the far end does not list it";
    case Rule::kExcludeAny:
    case Rule::kIncludeAny:
    case Rule::kIncludeAll:
      return "it " + ColorReason(verdict.pruned_by, definition.colors, own);
    case Rule::kExcludeSrlg:
      return "it is in SRLG " +
             absl::StrJoin(ExcludedSrlgs(definition, own), " ");
    case Rule::kMissingMetric:
      return "it has no " + MetricName(definition);
    case Rule::kMinimumBandwidth:
      return absl::StrCat("it has ", words::BandwidthText(*own.bandwidth),
                          ", below ",
                          words::BandwidthText(definition.min_bandwidth));
    case Rule::kMaximumDelay:
      return absl::StrCat("it has a delay of ", *own.min_delay, " us, above ",
                          *definition.max_delay, " us");
    default:
      return "its reverse " +
             ColorReason(
                 verdict.pruned_by, definition.reverse_colors,
                 *PossibleReverses(area, link, network::AttributeSet::kAslaOnly)
                      .front());
  }
}

}  // namespace flexls::routing
