#include "src/analysis/report/checks.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/analysis/words/words.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"

namespace flexls::report {
namespace {

using network::Area;
using network::Link;
using routing::Reach;

// RFC 8570 section 4.2: the delay is at least this.
constexpr uint32_t kMaxDelay = 0xffffff;

class AlgorithmCheck {
 public:
  AlgorithmCheck(const Area& area, const Options& options, Algorithm& algorithm)
      : area_(area),
        options_(options),
        algorithm_(algorithm),
        model_(algorithm.model) {}

  void Run() {
    if (model_.winner() == nullptr) {
      if (!HasParticipants()) return;
      Find("no-definition",
           model_.candidates.empty()
               ? "routers take part, but nobody defines the algorithm"
               : "routers take part, but all that define the algorithm are cut "
                 "off");
      return;
    }
    CheckDefinitions(area_, algorithm_);
    CheckWinner();
    if (!HasParticipants())
      Find("no-participants",
           "the algorithm is defined, but nobody takes part");
    for (const Connectivity& connectivity : algorithm_.connectivity)
      CheckParts(area_, connectivity, algorithm_);
    CheckLinks();
    CheckValues();
    CheckSids(area_, algorithm_);
  }

 private:
  void Find(const char* code, std::string message) {
    algorithm_.remarks.findings.push_back({code, std::move(message)});
  }
  void Hint(const char* code, std::string message) {
    algorithm_.remarks.hints.push_back({code, std::move(message)});
  }

  bool HasParticipants() const {
    return !algorithm_.sr_participants.empty() ||
           !algorithm_.ip_participants.empty();
  }

  // A router that does not support all of it leaves the algorithm (RFC 9350
  // section 5.3).
  void CheckWinner() {
    constexpr uint8_t kStrictSpf = 1;
    constexpr uint8_t kFirstUserMetricType = 128;
    const decode::Definition& definition = model_.definition;
    const auto unassigned = [&](const std::string& what) {
      Hint("unassigned",
           absl::StrCat("the winning definition has ", what,
                        "; a router that does not know it must leave the "
                        "algorithm"));
    };
    if (definition.calculation_type > kStrictSpf) {
      unassigned(absl::StrCat("the unassigned calculation type ",
                              definition.calculation_type));
    }
    if (definition.metric_type > decode::kBandwidthMetricType &&
        definition.metric_type < kFirstUserMetricType) {
      unassigned(
          absl::StrCat("the unassigned metric type ", definition.metric_type));
    }
    wire::Reader flags(definition.flags);
    if ((flags.U8() & ~decode::kMFlag) != 0 || !flags.empty())
      unassigned("an unassigned flag");
    for (const auto& [type, value] : definition.not_understood) {
      if (type != bgpls::kUnsupported)
        unassigned(absl::StrCat("the unknown or malformed sub-TLV ", type));
    }
    if (definition.colors.has_empty_include_any()) {
      Hint("empty-include-any",
           "an include-any rule without a group prunes every link, but FRR "
           "sends one with admin-group-send-zero, and reads it as not set");
    }
    if (model_.winner()->reach == Reach::kBlocked) {
      Hint("winner-out-of-reach",
           absl::StrCat(
               area_.routers[model_.winner()->router].label,
               " lies behind an overloaded router or a link with the "
               "maximum metric, so routers may not use its definition"));
    }
  }

  // No hint if `links` is empty.
  void HintAt(const std::vector<size_t>& links, const char* code,
              const char* message) {
    if (links.empty()) return;
    std::vector<size_t> routers;
    routers.reserve(links.size());
    for (const size_t link : links) routers.push_back(area_.links[link].from);
    const auto text = [&](size_t i) { return area_.LinkText(area_.links[i]); };
    algorithm_.remarks.hints.push_back(
        {code, message, words::Folded(links, ", ", text, kExamples),
         IdsOf(area_, routers)});
  }

  // Colors and delays that look like mistakes.
  void CheckValues() {
    using enum routing::Rule;
    std::vector<size_t> one_direction;
    for (const size_t i : algorithm_.pruned) {
      const Link& link = area_.links[i];
      const routing::Rule rule = model_.verdicts[i].pruned_by;
      if ((rule == kExcludeAny || rule == kIncludeAny || rule == kIncludeAll) &&
          !area_.routers[link.to].pseudonode && link.reverse.has_value() &&
          model_.verdicts[*link.reverse].kept())
        one_direction.push_back(i);
    }
    HintAt(one_direction, "one-direction",
           "a color prunes these links in this direction only");
    if (model_.definition.metric_type != decode::kDelayMetricType) return;
    std::vector<size_t> slowest;
    for (size_t i = 0; i < area_.links.size(); ++i) {
      if (model_.verdicts[i].kept() && model_.verdicts[i].metric == kMaxDelay &&
          algorithm_.Concerns(area_, area_.links[i]))
        slowest.push_back(i);
    }
    HintAt(slowest, "maximum-delay",
           "the delay is at its maximum, as if it were not measured, so these "
           "links are a last resort");
  }

  void CheckLinks() {
    std::vector<routing::Verdict> legacy;  // Empty if they would be the same.
    if (std::ranges::any_of(area_.links, [](const Link& link) {
          return link.legacy != nullptr;
        })) {
      legacy = routing::PruneLinks(area_, model_.definition,
                                   network::AttributeSet::kAlsoLegacy);
    }
    std::vector<size_t> reverse_unknown;
    std::vector<size_t> bandwidth_unknown;
    std::vector<size_t> differing;
    for (size_t i = 0; i < area_.links.size(); ++i) {
      const routing::Verdict& verdict = model_.verdicts[i];
      const bool differs =
          !legacy.empty() && verdict.kept() != legacy[i].kept();
      if ((!differs && !verdict.reverse_unknown &&
           !verdict.bandwidth_unknown) ||
          !algorithm_.Concerns(area_, area_.links[i])) {
        continue;
      }
      if (verdict.reverse_unknown) reverse_unknown.push_back(i);
      if (verdict.bandwidth_unknown) bandwidth_unknown.push_back(i);
      if (differs) differing.push_back(i);
    }
    HintAt(bandwidth_unknown, "bandwidth-unknown",
           "routers ignore a bandwidth that is not advertised for Flex-Algo, "
           "which BGP-LS does not show; it counts here");
    HintAt(reverse_unknown, "reverse-unknown",
           "it is unknown which parallel link is the reverse, which decides on "
           "pruning, so these count as kept");
    HintAt(differing, "legacy-attributes",
           "attributes outside a Flex-Algo ASLA do not count, but routers set "
           "to use legacy attributes will judge these links otherwise");
    if (differing.empty() && LacksAllLinkAttributes()) {
      Hint("no-link-attributes",
           absl::StrCat("no link has attributes for Flex-Algo",
                        options_.from_bgp
                            ? "; if the routers send them, a BGP speaker on "
                              "the way has dropped TLV 1122"
                            : ""));
    }
  }

  // Whether the definition asks for colors, delays or metrics that only an ASLA
  // can give, and no link has one.
  bool LacksAllLinkAttributes() const {
    const decode::Definition& definition = model_.definition;
    const bool needed = !definition.colors.empty() ||
                        !definition.reverse_colors.empty() ||
                        definition.max_delay.has_value() ||
                        (definition.metric_type != decode::kIgpMetricType &&
                         !definition.bandwidth_method.has_value());
    return needed && !area_.links.empty() &&
           std::ranges::none_of(area_.links, [](const Link& link) {
             return link.flex_algo.has_asla;
           });
  }

  const Area& area_;
  const Options& options_;
  Algorithm& algorithm_;
  const routing::Algorithm& model_;
};

// "r2 lists 0000.0000.0001".
std::string WhoListsThem(const Area& area, const std::vector<size_t>& routers) {
  std::map<size_t, size_t> listers;
  for (const Link& link : area.links) {
    if (std::ranges::binary_search(routers, link.to))
      listers.try_emplace(link.to, link.from);
  }
  return words::Folded(
      routers, ", ",
      [&](size_t router) {
        const std::string& name = area.routers[router].label;
        return listers.contains(router)
                   ? absl::StrCat(area.routers[listers[router]].label,
                                  " lists ", name)
                   : name + " has links";
      },
      kExamples);
}

// A router that the input lacks could define any algorithm or connect its
// parts, so every algorithm gets the finding.
void CheckInput(AreaReport& report) {
  if (report.missing.empty()) return;
  const Area& area = report.area;
  std::vector<bool> used(area.routers.size());
  for (const Link& link : area.links) {
    used[link.from] = true;
    if (!area.HasMaxMetric(link)) used[link.to] = true;
  }
  const std::string what = absl::StrCat(
      WhoListsThem(area, report.missing), ", of which there is no ",
      bgpls::IsIsis(area.protocol) ? "LSP" : "LSA");
  if (std::ranges::none_of(report.missing, [&](size_t i) { return used[i]; })) {
    report.remarks.hints.push_back(
        {"silent-neighbor", what + "; the maximum metric suggests a listener",
         "", IdsOf(area, report.missing)});
    return;
  }
  const Remark finding = {"incomplete", "the input is incomplete", what,
                          IdsOf(area, report.missing)};
  if (report.algorithms.empty()) report.remarks.findings.push_back(finding);
  for (Algorithm& algorithm : report.algorithms)
    algorithm.remarks.findings.push_back(finding);
}

void CheckAreaPartitions(AreaReport& report) {
  const Area& area = report.area;
  std::vector<Remark>& hints = report.remarks.hints;
  if (!report.cut_off.empty()) {
    hints.push_back({"cut-off",
                     "cut off from the rest, and perhaps dead but not yet aged "
                     "out",
                     SomeLabels(area, report.cut_off),
                     IdsOf(area, report.cut_off)});
  }
  for (const std::vector<size_t>& ends : area.virtual_link_ends) {
    hints.push_back({"virtual-link",
                     "the backbone needs a virtual link, which BGP-LS does not "
                     "show, between " +
                         area.Labels(ends)});
  }
  if (area.detached) {
    hints.push_back({"virtual-link",
                     "no router of this area is in the backbone, which needs a "
                     "virtual link to reach it"});
  }
}

// RFC 5120 section 6: each topology has routes of its own.
void CheckIpv6Topologies(AreaReport& report) {
  const Area& area = report.area;
  if (!bgpls::IsIsis(area.protocol)) return;
  const auto is_ipv6 = [](const decode::Advertisement& each) {
    return each.prefix.family == wire::Family::kIpv6;
  };
  std::vector<size_t> few;
  std::vector<size_t> most;
  for (size_t i = 0; i < area.routers.size(); ++i) {
    const network::Router& router = area.routers[i];
    if (router.real() && std::ranges::any_of(router.prefixes, is_ipv6))
      (router.topologies.contains(network::kIpv6Topology) ? most : few)
          .push_back(i);
  }
  if (few.empty() || most.empty()) return;
  const bool few_in_0 = few.size() <= most.size();
  if (!few_in_0) few.swap(most);
  report.remarks.hints.push_back(
      {"ipv6-topologies",
       absl::StrCat("IPv6 is in topology ", few_in_0 ? 0 : 2, " at ",
                    SomeLabels(area, few), ", and in topology ",
                    few_in_0 ? 2 : 0,
                    " at the others, so their locators and IPv6 prefixes "
                    "cannot reach each other"),
       "", IdsOf(area, few)});
}

}  // namespace

void Check(AreaReport& report, const Options& options) {
  CheckInput(report);
  CheckAreaPartitions(report);
  CheckIpv6Topologies(report);
  for (Algorithm& algorithm : report.algorithms)
    AlgorithmCheck(report.area, options, algorithm).Run();
}

}  // namespace flexls::report
