#include "src/analysis/routing/graph.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/analysis/routing/components.h"

namespace flexls::routing {
namespace {

using network::Area;
using network::Link;
using network::Router;

// Computes Graph::Parts: the strongly connected components of the routers that
// carry transit, to which the overloaded routers are then added.
class Partition {
 public:
  explicit Partition(const Graph& graph)
      : graph_(graph), routers_(graph.area().routers) {
    std::vector<Edge> transit;
    for (size_t i = 0; i < graph.area().links.size(); ++i) {
      if (!graph.HasLink(i)) continue;
      const Link& link = graph.area().links[i];
      edges_.emplace_back(link.from, link.to);
      if (!graph.Overloaded(link.from)) transit.push_back(edges_.back());
    }
    components_ = Components(routers_.size(), transit);
    members_.resize(routers_.size());
  }

  std::vector<std::vector<size_t>> Parts() {
    std::vector<size_t> overloaded;
    for (size_t i = 0; i < routers_.size(); ++i) {
      if (!graph_.HasRouter(i) || routers_[i].pseudonode) continue;
      (graph_.Overloaded(i) ? overloaded : members_[components_[i]])
          .push_back(i);
    }
    if (!overloaded.empty()) PlaceOverloaded(overloaded);
    std::erase_if(members_, [](const auto& part) { return part.empty(); });
    for (std::vector<size_t>& part : members_) std::ranges::sort(part);
    std::ranges::sort(members_, [](const auto& a, const auto& b) {
      return a.size() != b.size() ? a.size() > b.size() : a < b;
    });
    return std::move(members_);
  }

 private:
  using Adjacency = std::vector<std::vector<size_t>>;

  // The components of the neighbors of `router`, direct or across a LAN.
  std::set<size_t> AdjacentComponents(size_t router,
                                      const Adjacency& adjacency) const {
    std::set<size_t> adjacent;
    for (const size_t next : adjacency[router]) {
      adjacent.insert(components_[next]);
      if (!routers_[next].pseudonode || !members_[components_[next]].empty())
        continue;
      for (const size_t far : adjacency[next])
        adjacent.insert(components_[far]);
    }
    return adjacent;
  }

  // Each joins the largest part that it has links both to and from.
  void PlaceOverloaded(const std::vector<size_t>& overloaded) {
    Adjacency out(routers_.size());
    Adjacency in(routers_.size());
    for (const auto& [from, to] : edges_) {
      out[from].push_back(to);
      in[to].push_back(from);
    }
    for (const size_t router : overloaded) {
      const std::set<size_t> reached = AdjacentComponents(router, out);
      const std::set<size_t> reaching = AdjacentComponents(router, in);
      const auto adjacent = [&](size_t other) {
        return reached.contains(components_[other]) &&
               reaching.contains(components_[other]);
      };
      std::optional<size_t> best;
      for (const size_t part : reached) {
        // A part of only overloaded routers must be a full mesh.
        const bool fits = reaching.contains(part) &&
                          (!graph_.Overloaded(part) ||
                           (!members_[part].empty() &&
                            std::ranges::all_of(members_[part], adjacent)));
        if (fits && (!best.has_value() ||
                     members_[part].size() > members_[*best].size())) {
          best = part;
        }
      }
      members_[best.value_or(components_[router])].push_back(router);
    }
  }

  const Graph& graph_;
  const std::vector<Router>& routers_;
  std::vector<Edge> edges_;
  std::vector<size_t> components_;  // Each is named after one of its vertices.
  std::vector<std::vector<size_t>> members_;  // By component.
};

}  // namespace

const char* DataPlaneName(DataPlane plane) {
  return plane == DataPlane::kSr ? "sr" : "ip";
}

bool TakesPart(const Router& router, uint8_t algorithm, DataPlane plane) {
  return router.present() &&
         (algorithm == 0 || router.pseudonode ||
          (plane == DataPlane::kSr ? router.sr_algorithms
                                   : router.ip_algorithms)[algorithm]);
}

std::set<uint16_t> TopologiesWithTraffic(const Area& area, uint8_t algorithm,
                                         DataPlane plane) {
  std::set<uint16_t> topologies;
  if (algorithm < decode::kFirstFlexAlgorithm) return topologies;
  for (const Router& router : area.routers) {
    for (const decode::Sid& sid : router.sids) {
      const bool for_ip = sid.kind == decode::Sid::Kind::kIpPrefix;
      if (sid.algorithm == algorithm && for_ip == (plane == DataPlane::kIp) &&
          !topologies.contains(sid.topology) &&
          area.HasLinkIn(router, sid.topology)) {
        topologies.insert(sid.topology);
      }
    }
  }
  return topologies;
}

uint64_t MaxPathMetric(ProtocolId protocol, uint8_t algorithm) {
  return algorithm < decode::kFirstFlexAlgorithm && bgpls::IsIsis(protocol)
             ? kMaxIsisPathMetric
             : UINT32_MAX;
}

Algorithm::Algorithm(const Area& area, uint8_t algorithm_number,
                     const std::vector<Reach>& reach)
    : number(algorithm_number), candidates(Candidates(area, number, reach)) {
  if (winner() != nullptr)
    definition = decode::ReadDefinition(winner()->definition);
  if (defined()) verdicts = PruneLinks(area, definition);
}

const Candidate* Algorithm::winner() const {
  return candidates.empty() || candidates.front().reach == Reach::kCutOff
             ? nullptr
             : &candidates.front();
}

bool Algorithm::BothEndsTakePart(const Area& area, const Link& link) const {
  const auto both = [&](DataPlane plane) {
    return TakesPart(area.routers[link.from], number, plane) &&
           TakesPart(area.routers[link.to], number, plane);
  };
  return both(DataPlane::kSr) || both(DataPlane::kIp);
}

Graph::Graph(const Area& area, const Algorithm& algorithm, DataPlane plane,
             uint16_t topology)
    : area_(area), algorithm_(algorithm), topology_(topology) {
  for (const Router& router : area.routers) {
    members_.push_back(
        TakesPart(router, algorithm.number, plane) &&
        (router.pseudonode || router.topologies.contains(topology)));
    overloaded_.push_back(router.Overloaded(topology));
  }
}

bool Graph::HasLink(size_t link) const {
  const Link& ends = area_.links[link];
  return ends.topology == topology_ && algorithm_.verdicts[link].kept() &&
         members_[ends.from] && members_[ends.to];
}

std::string Graph::WhyBlocked(size_t link) const {
  const Link& ends = area_.links[link];
  const Verdict& verdict = algorithm_.verdicts[link];
  const Router& far = area_.routers[ends.to];
  if (!far.present()) return far.label + " is missing from the input";
  if (!HasRouter(ends.to)) return far.label + " takes no part";
  if (!verdict.kept()) {
    return absl::StrCat(
        area_.LinkText(ends),
        verdict.pruned_by == Rule::kNone ? " is unusable" : " is pruned by ",
        RuleName(verdict.pruned_by), ": ",
        Reason(area_, algorithm_.definition, ends, verdict));
  }
  return area_.routers[ends.from].label +
         (HasRouter(ends.from) ? " is overloaded, and carries no transit"
                               : " takes no part");
}

std::vector<std::vector<size_t>> Graph::Parts() const {
  return Partition(*this).Parts();
}

}  // namespace flexls::routing
