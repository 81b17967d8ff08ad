// What a router computes on: the graph of RFC 9350 section 13.
//
//   const Algorithm algorithm(area, 128, ReachFrom(area, source));
//   const Graph graph(area, algorithm, DataPlane::kSr, /*topology=*/0);
//   const ShortestPaths paths(graph, source);

#ifndef FLEXLS_SRC_ANALYSIS_ROUTING_GRAPH_H_
#define FLEXLS_SRC_ANALYSIS_ROUTING_GRAPH_H_

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "src/analysis/decode/definition.h"
#include "src/analysis/network/network.h"
#include "src/analysis/routing/election.h"
#include "src/analysis/routing/pruning.h"

namespace flexls::routing {

enum class DataPlane : uint8_t { kSr, kIp };

// "sr" or "ip".
const char* DataPlaneName(DataPlane plane);

// Every router takes part in algorithm 0, and every LAN in all.
bool TakesPart(const network::Router& router, uint8_t algorithm,
               DataPlane plane);

// The topologies that carry a Flexible Algorithm's traffic: those in which a
// router has links and a SID, locator or prefix of it. Empty, which rules none
// out, if there is no such topology or the algorithm is below 128.
std::set<uint16_t> TopologiesWithTraffic(const network::Area& area,
                                         uint8_t algorithm, DataPlane plane);

inline constexpr uint32_t kMaxIsisPathMetric = 0xfe000000;

// A greater sum counts as this (RFC 9350 section 13.1, RFC 5305 section 3).
uint64_t MaxPathMetric(ProtocolId protocol, uint8_t algorithm);

// One algorithm in one area, as seen by a router with the given `reach`: the
// elected definition, and what it makes of each link.
struct Algorithm {
  Algorithm(const network::Area& area, uint8_t algorithm_number,
            const std::vector<Reach>& reach);

  // Null if all candidates are cut off. Algorithms below 128 have none.
  const Candidate* winner() const;
  bool defined() const {
    return number < decode::kFirstFlexAlgorithm || winner() != nullptr;
  }
  // They must do so in the same data plane.
  bool BothEndsTakePart(const network::Area& area,
                        const network::Link& link) const;

  uint8_t number;
  std::vector<Candidate> candidates;
  decode::Definition definition;
  std::vector<Verdict> verdicts;  // By link. Empty unless defined().
};

// `area` and `algorithm` must outlive it, and the algorithm must be defined().
class Graph {
 public:
  Graph(const network::Area& area, const Algorithm& algorithm, DataPlane plane,
        uint16_t topology);

  const network::Area& area() const { return area_; }
  const Algorithm& algorithm() const { return algorithm_; }
  uint16_t topology() const { return topology_; }

  bool HasRouter(size_t router) const { return members_[router]; }
  bool HasLink(size_t link) const;
  // Paths may start and end at an overloaded router, but not cross it.
  bool Overloaded(size_t router) const { return overloaded_[router]; }

  // For a link that is not in the graph or leaves an overloaded router: "r2
  // takes no part".
  std::string WhyBlocked(size_t link) const;

  // The routers, in groups that can all reach each other. Largest first.
  std::vector<std::vector<size_t>> Parts() const;

 private:
  const network::Area& area_;
  const Algorithm& algorithm_;
  uint16_t topology_;
  std::vector<bool> members_;
  std::vector<bool> overloaded_;
};

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_GRAPH_H_
