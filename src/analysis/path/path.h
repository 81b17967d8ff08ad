// The paths that one router computes for one algorithm, or why it has none.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_PATH_H_
#define FLEXLS_SRC_ANALYSIS_PATH_PATH_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/analysis/network/network.h"
#include "src/analysis/routing/graph.h"
#include "src/analysis/routing/shortest_paths.h"

namespace flexls::path {

// How many equal paths to one router are spelled out.
inline constexpr size_t kMaxListedPaths = 16;

struct Question {
  uint8_t algorithm = 0;
  std::string from;  // A host name or an ID.
  std::string to;    // Empty for all routers.
  // "isis-l1", "49.0001", "0.0.0.1" or "1". Empty for all that `from` is in.
  std::string area;
  // By default the first that `from` uses.
  std::optional<uint16_t> topology;
  std::optional<routing::DataPlane> data_plane;
};

// Routers and links are indexes into their area.
struct Destination {
  const network::Router* router = nullptr;
  std::optional<size_t> index;  // Nothing if it is in another area.
  std::optional<uint64_t> metric;
  std::string reason;                  // Why there is no path.
  std::vector<std::string> obstacles;  // Perhaps only the first few.
  size_t obstacle_count = 0;
};

// For one area.
struct Answer {
  const network::Area* area = nullptr;
  size_t source = 0;
  routing::Algorithm algorithm;
  routing::DataPlane data_plane = routing::DataPlane::kSr;
  uint16_t topology = 0;
  bool single = false;  // One destination was asked for.
  // Nothing if the source computes no paths; `no_paths_reason` says why.
  std::optional<routing::ShortestPaths> paths;
  std::string no_paths_reason;
  std::vector<Destination> destinations;
  std::vector<std::string> notes;  // Why the routers may disagree.

  // Those of a destination that belong to this algorithm and topology.
  std::vector<network::Sid> SidsOf(const Destination& destination) const;
  // The SID's label in the SRGBs of the first hops, if they all give the same.
  std::optional<uint32_t> LabelOf(const Destination& destination,
                                  const network::Sid& sid) const;
};

// The answers point into `areas`. An error means that the question names a
// router or area that is not there, or that it is ambiguous.
absl::StatusOr<std::vector<Answer>> FindPaths(
    std::span<const network::Area> areas, const Question& question);

std::string ToText(std::span<const Answer> answers);
// One line for each destination.
std::string ToJson(std::span<const Answer> answers);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_PATH_H_
