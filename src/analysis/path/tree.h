// The shortest paths of one router in one area, or why it computes none.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_TREE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_TREE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "src/analysis/network/network.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/routing/graph.h"
#include "src/analysis/routing/shortest_paths.h"

namespace flexls::path {

// What a router computes a tree for.
struct Calculation {
  uint8_t algorithm = 0;
  routing::DataPlane data_plane = routing::DataPlane::kSr;
  uint16_t topology = 0;

  bool operator==(const Calculation&) const = default;
};

// With the data plane and topology that are asked for, or else the first that
// the router uses for the algorithm.
Calculation CalculationFor(const RouterInArea& place, const Question& question);

// Those in which the router has links, and the algorithm has traffic.
std::set<uint16_t> TopologiesOf(const RouterInArea& place, uint8_t algorithm,
                                routing::DataPlane data_plane);

// Routers may have a path that is not found here.
struct Doubt {
  std::optional<uint64_t> metric;  // Nothing if it lies behind a virtual link.
  std::string why;
};

// Routers are indexes into the area, which must outlive it.
struct Tree {
  Tree(const RouterInArea& root, const Calculation& calculation);

  routing::Graph MakeGraph() const {
    return {*area, algorithm, data_plane, topology};
  }
  std::optional<uint64_t> Metric(size_t router) const {
    return paths.has_value() ? paths->Metric(router) : std::nullopt;
  }
  // Empty without a path.
  std::vector<const network::Router*> FirstHops(size_t router) const;
  // For a router without a path. Nothing if it is certain that there is none.
  std::optional<Doubt> DoubtAbout(size_t router) const;
  // Those that the source reaches, of the routers that may have a virtual link.
  std::set<size_t> VirtualLinkEnds() const;
  // Why a router is not in the graph. Empty if it is.
  std::string WhyAbsent(const network::Router& router) const;

  const network::Area* area;
  size_t source;
  routing::Algorithm algorithm;
  routing::DataPlane data_plane;
  uint16_t topology;
  // Nothing if the source computes no paths; `no_paths_reason` says why.
  std::optional<routing::ShortestPaths> paths;
  std::string no_paths_reason;
  std::vector<std::string> notes;  // Why the routers may disagree.
  // The paths as FRR has them, if the definition has an empty include-any rule.
  std::optional<routing::ShortestPaths> frr_paths;
};

// Adds a note for each index of `sids` that has another meaning in `area` too.
void NoteSharedIndexes(const network::Area& area,
                       std::span<const decode::Sid> sids,
                       std::vector<std::string>& notes);

// The SID's label in the SRGBs of the first hops, if they all give the same.
std::optional<uint32_t> LabelOf(
    const decode::Sid& sid, std::span<const network::Router* const> first_hops);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_TREE_H_
