#include "src/analysis/report/checks.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/analysis/network/disjoint_sets.h"
#include "src/analysis/words/words.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"

namespace flexls::report {
namespace {

using network::Area;
using network::Link;
using routing::Reach;

constexpr size_t kExampleLinks = 3;

class AlgorithmCheck {
 public:
  AlgorithmCheck(const Area& area, Algorithm& algorithm)
      : area_(area), algorithm_(algorithm), model_(algorithm.model) {}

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
    CheckDefinitions();
    CheckWinner();
    if (!HasParticipants())
      Find("no-participants",
           "the algorithm is defined, but nobody takes part");
    for (const Connectivity& connectivity : algorithm_.connectivity)
      CheckParts(connectivity);
    CheckLinks();
    CheckSids(area_, algorithm_);
    CheckPrefixMetrics(area_, algorithm_);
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

  void CheckDefinitions() {
    for (size_t i = 0; i < model_.candidates.size(); ++i) {
      if (model_.candidates[i].reach == Reach::kCutOff) break;
      const std::string& name =
          area_.routers[model_.candidates[i].router].label;
      const Variant& variant = algorithm_.variants[algorithm_.variant_of[i]];
      if (variant.changes_paths) {
        Find("definitions-differ",
             absl::StrCat(name,
                          " defines it differently, and would change "
                          "the algorithm if it came to win"));
      }
      for (const display::DecodedTlv& sub : variant.tlv.sub_tlvs) {
        if (sub.type != bgpls::kUnsupported) continue;
        Find("unsupported-sub-tlvs",
             absl::StrCat("a controller cannot trust the definition of ", name,
                          ": it lacks sub-TLV types ", sub.fields.back().text));
      }
    }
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

  bool VirtualLinksWouldJoin(const Connectivity& connectivity) const {
    if (area_.virtual_link_ends.empty()) return false;
    std::map<size_t, size_t> part_of;
    for (size_t part = 0; part < connectivity.parts.size(); ++part) {
      for (const size_t router : connectivity.parts[part])
        part_of[router] = part;
    }
    network::DisjointSets parts(connectivity.parts.size());
    size_t left = connectivity.parts.size();
    for (std::vector<size_t> ends : area_.virtual_link_ends) {
      std::erase_if(ends, [&](size_t end) { return !part_of.contains(end); });
      for (const size_t a : ends) {
        for (const size_t b : ends) {
          if (area_.routers[a].component != area_.routers[b].component &&
              parts.Join(part_of[a], part_of[b])) {
            --left;
          }
        }
      }
    }
    return left == 1;
  }

  // Whether it is connected if routers ignore each bandwidth that is in doubt.
  bool OtherBandwidthsWouldJoin(const Connectivity& connectivity) const {
    if (model_.definition.min_bandwidth == 0) return false;
    routing::Algorithm lenient = model_;
    lenient.definition.min_bandwidth = 0;
    const std::vector<routing::Verdict> without_minimum =
        routing::PruneLinks(area_, lenient.definition);
    for (size_t i = 0; i < area_.links.size(); ++i) {
      // A link without a bandwidth has no bandwidth metric either.
      if (lenient.verdicts[i].bandwidth_unknown &&
          !without_minimum[i].bandwidth_unknown) {
        lenient.verdicts[i] = without_minimum[i];
      }
    }
    return routing::Graph(area_, lenient, connectivity.data_plane,
                          connectivity.topology)
               .Parts()
               .size() == 1;
  }

  void CheckParts(const Connectivity& connectivity) {
    if (connectivity.parts.size() == 1) return;
    const std::string message = absl::StrCat(
        "the ",
        connectivity.data_plane == routing::DataPlane::kSr ? "SR" : "IP",
        " participants",
        connectivity.topology == 0
            ? ""
            : absl::StrCat(" of topology ", connectivity.topology),
        " fall into ", connectivity.parts.size(), " parts");
    if (VirtualLinksWouldJoin(connectivity)) {
      Hint("virtual-link", message + ", unless a virtual link joins them");
    } else if (OtherBandwidthsWouldJoin(connectivity)) {
      Hint("bandwidth-unknown",
           message + ", if the bandwidths of their links are for Flex-Algo");
    } else {
      Find("partitioned", message);
    }
  }

  std::string Examples(const std::vector<size_t>& links) const {
    return words::Folded(
        links, ", ", [&](size_t i) { return area_.LinkText(area_.links[i]); },
        kExampleLinks);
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
    if (!bandwidth_unknown.empty()) {
      Hint("bandwidth-unknown",
           "routers ignore a bandwidth that is not advertised for Flex-Algo, "
           "and BGP-LS does not show whether it is; it counts here for " +
               Examples(bandwidth_unknown));
    }
    if (!reverse_unknown.empty()) {
      Hint("reverse-unknown",
           "it is unknown which parallel link is the reverse, which decides on "
           "pruning, so these count as kept: " +
               Examples(reverse_unknown));
    }
    if (!differing.empty()) {
      Hint("legacy-attributes",
           "attributes outside a Flex-Algo ASLA do not count, but routers set "
           "to use legacy attributes will judge these links otherwise: " +
               Examples(differing));
    } else if (LacksAllLinkAttributes()) {
      Hint("no-link-attributes",
           "no link has attributes for Flex-Algo; if the routers send them, a "
           "BGP speaker on the way has dropped TLV 1122");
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
      kExampleLinks);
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
        {"silent-neighbor", what + "; the maximum metric suggests a listener"});
    return;
  }
  const Remark finding = {"incomplete", "the input is incomplete: " + what};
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
                     "out: " +
                         area.Labels(report.cut_off)});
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

}  // namespace

void Check(AreaReport& report, std::optional<uint8_t> only_algorithm) {
  CheckInput(report);
  CheckAreaPartitions(report);
  auto conflicts = SidConflicts(report.area);
  const auto add_conflicts = [&](size_t number, Remarks& remarks) {
    for (std::string& message : std::exchange(conflicts[number], {}))
      remarks.findings.push_back({"sid-conflict", std::move(message)});
  };
  for (Algorithm& algorithm : report.algorithms) {
    AlgorithmCheck(report.area, algorithm).Run();
    add_conflicts(algorithm.model.number, algorithm.remarks);
  }
  if (only_algorithm.has_value()) return;
  for (size_t number = 0; number < decode::kFirstFlexAlgorithm; ++number)
    add_conflicts(number, report.remarks);
}

}  // namespace flexls::report
