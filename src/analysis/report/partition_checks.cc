// Who cannot reach whom among an algorithm's participants.

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/analysis/network/disjoint_sets.h"
#include "src/analysis/report/checks.h"

namespace flexls::report {
namespace {

using network::Area;
using network::Link;

// As the largest part sees a path.
enum class Direction : uint8_t { kOut, kIn };

class PartitionCheck {
 public:
  PartitionCheck(const Area& area, const Connectivity& connectivity,
                 Algorithm& algorithm)
      : area_(area),
        connectivity_(connectivity),
        model_(algorithm.model),
        remarks_(algorithm.remarks),
        graph_(area, model_, connectivity.data_plane, connectivity.topology) {}

  void Run() {
    const std::vector<std::vector<size_t>>& parts = connectivity_.parts;
    if (VirtualLinksWouldJoin()) {
      remarks_.hints.push_back(
          {"virtual-link",
           absl::StrCat("the ", Participants(), " fall into ", parts.size(),
                        " parts, unless a virtual link joins "
                        "them")});
      return;
    }
    if (OtherBandwidthsWouldJoin())
      doubt_ = ", or else the minimum bandwidth does nothing there";
    size_t participants = 0;
    for (const std::vector<size_t>& part : parts) participants += part.size();
    if (parts.size() > 2 && 2 * parts.front().size() < participants)
      return FindShattered();

    const std::vector<bool> reached = Joined(Direction::kOut);
    const std::vector<bool> reaching = Joined(Direction::kIn);
    std::vector<size_t> both;
    std::vector<size_t> unreached;
    std::vector<size_t> without_way_back;
    for (const std::vector<size_t>& part : std::span(parts).subspan(1)) {
      for (const size_t router : part) {
        (reached[router] == reaching[router] ? both
         : reached[router]                   ? without_way_back
                                             : unreached)
            .push_back(router);
      }
    }
    const bool is_plain = connectivity_.data_plane == routing::DataPlane::kSr &&
                          connectivity_.topology == 0;
    const std::string others =
        is_plain ? "the others" : "the other " + Participants();
    FindCutOff(both, reached, Direction::kOut,
               " cannot reach " + others + ", nor be reached");
    FindCutOff(unreached, reached, Direction::kOut,
               " cannot be reached by " + others + ", but can reach them");
    FindCutOff(without_way_back, reaching, Direction::kIn,
               " cannot reach " + others + ", but can be reached");
  }

 private:
  std::string Participants() const {
    return absl::StrCat(
        connectivity_.data_plane == routing::DataPlane::kSr ? "SR" : "IP",
        " participants",
        connectivity_.topology == 0
            ? ""
            : absl::StrCat(" of topology ", connectivity_.topology));
  }

  bool VirtualLinksWouldJoin() const {
    if (area_.virtual_link_ends.empty()) return false;
    std::map<size_t, size_t> part_of;
    for (size_t part = 0; part < connectivity_.parts.size(); ++part) {
      for (const size_t router : connectivity_.parts[part])
        part_of[router] = part;
    }
    network::DisjointSets parts(connectivity_.parts.size());
    size_t left = connectivity_.parts.size();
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
  bool OtherBandwidthsWouldJoin() const {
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
    return routing::Graph(area_, lenient, connectivity_.data_plane,
                          connectivity_.topology)
               .Parts()
               .size() == 1;
  }

  // No part is so large that the others are the odd ones.
  void FindShattered() {
    const size_t winner = model_.winner()->router;
    std::string evidence = absl::StrCat(connectivity_.parts.size(), " parts");
    const auto blocks = [&](const routing::Verdict& verdict) {
      return verdict.pruned_by != routing::Rule::kNone;
    };
    const auto pruned = std::ranges::find_if(model_.verdicts, blocks);
    if (pruned != model_.verdicts.end()) {
      absl::StrAppend(&evidence, "; ",
                      std::ranges::count_if(model_.verdicts, blocks), " of ",
                      area_.links.size(), " links are pruned, the first by ",
                      RuleName(pruned->pruned_by));
    }
    remarks_.findings.push_back(
        {"partitioned",
         absl::StrCat("under the definition of ", area_.routers[winner].label,
                      " the ", Participants(), " fall apart", doubt_),
         evidence,
         {area_.routers[winner].id}});
  }

  // For each router, whether a path joins it to the largest part.
  std::vector<bool> Joined(Direction direction) const {
    const std::vector<size_t>& largest = connectivity_.parts.front();
    const size_t start = std::ranges::min(
        largest, {}, [&](size_t i) { return graph_.Overloaded(i); });
    std::vector<std::vector<size_t>> next(area_.routers.size());
    for (size_t i = 0; i < area_.links.size(); ++i) {
      const auto [near, far] = EndsOf(area_.links[i], direction);
      if (graph_.HasLink(i) && (near == start || !graph_.Overloaded(near)))
        next[near].push_back(far);
    }
    std::vector<bool> joined(area_.routers.size());
    for (std::vector<size_t> open = {start}; !open.empty();) {
      const size_t router = open.back();
      open.pop_back();
      if (joined[router]) continue;
      joined[router] = true;
      open.insert(open.end(), next[router].begin(), next[router].end());
    }
    return joined;
  }

  // The end that a search from the largest part meets first, and the other.
  static std::pair<size_t, size_t> EndsOf(const Link& link,
                                          Direction direction) {
    return direction == Direction::kOut ? std::pair(link.from, link.to)
                                        : std::pair(link.to, link.from);
  }

  // Participants that kept links join to each other, but not to the largest
  // part.
  struct Region {
    std::vector<size_t> routers;
    std::vector<size_t> blocked_links;  // To or from other participants.
    std::set<size_t> outsiders;         // Neighbors that take no part.
  };

  // One finding for each region that some of `routers` are in.
  void FindCutOff(const std::vector<size_t>& routers,
                  const std::vector<bool>& joined, Direction direction,
                  const std::string& predicate) {
    if (routers.empty()) return;
    network::DisjointSets sets(area_.routers.size());
    for (size_t i = 0; i < area_.links.size(); ++i) {
      const Link& link = area_.links[i];
      if (graph_.HasLink(i) && !joined[link.from] && !joined[link.to])
        sets.Join(link.from, link.to);
    }
    std::map<size_t, Region> regions;
    for (const size_t router : routers)
      regions[sets.Find(router)].routers.push_back(router);
    for (size_t i = 0; i < area_.links.size(); ++i) {
      const auto [near, far] = EndsOf(area_.links[i], direction);
      const auto region = regions.find(sets.Find(far));
      if (area_.links[i].topology != graph_.topology() ||
          region == regions.end())
        continue;
      if (!graph_.HasRouter(near)) {
        region->second.outsiders.insert(near);
      } else if (sets.Find(near) != region->first) {
        region->second.blocked_links.push_back(i);
      }
    }
    for (auto& [root, region] : regions) {
      std::ranges::sort(region.routers);
      remarks_.findings.push_back(
          {"partitioned",
           SomeLabels(area_, region.routers) + predicate + doubt_,
           WhyCutOff(region, direction), IdsOf(area_, region.routers)});
    }
  }

  std::string WhyCutOff(const Region& region, Direction direction) const {
    const std::vector<size_t>& links = region.blocked_links;
    if (links.empty()) {
      const std::vector outsiders(region.outsiders.begin(),
                                  region.outsiders.end());
      if (outsiders.empty()) return "";
      return SomeLabels(area_, outsiders) +
             (outsiders.size() == 1 ? " takes no part" : " take no part");
    }
    // On the way in, a usable link fails at the router that it leads to.
    const std::string why =
        direction == Direction::kIn && graph_.HasLink(links[0])
            ? area_.routers[area_.links[links[0]].to].label +
                  " is overloaded, and carries no transit"
            : graph_.WhyBlocked(links[0]);
    return links.size() == 1
               ? why
               : absl::StrCat(why, " (first of ", links.size(), " links)");
  }

  const Area& area_;
  const Connectivity& connectivity_;
  const routing::Algorithm& model_;
  Remarks& remarks_;
  const routing::Graph graph_;
  const char* doubt_ = "";  // Ends each message.
};

}  // namespace

void CheckParts(const Area& area, const Connectivity& connectivity,
                Algorithm& algorithm) {
  if (connectivity.parts.size() > 1)
    PartitionCheck(area, connectivity, algorithm).Run();
}

}  // namespace flexls::report
