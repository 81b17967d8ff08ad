// The paths that one router computes for one algorithm, or why it has none.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_PATH_H_
#define FLEXLS_SRC_ANALYSIS_PATH_PATH_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/analysis/network/network.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/path/tree.h"
#include "src/core/wire/prefix.h"

namespace flexls::path {

// How many equal paths to one router are spelled out.
inline constexpr size_t kMaxListedPaths = 16;

// Routers and links are indexes into their area.
struct Destination {
  const network::Router* router = nullptr;
  std::optional<size_t> index;  // Nothing if it is in another area.
  std::optional<uint64_t> metric;
  bool known = true;                   // If not, there may be a path after all.
  std::string reason;                  // Why there is no path.
  std::vector<std::string> obstacles;  // Perhaps only the first few.
  size_t obstacle_count = 0;
};

// For one area.
struct Answer : Tree {
  bool single = false;  // One destination was asked for.
  std::vector<Destination> destinations;
  // The prefixes that several routers of the area have, or that a flag marks.
  // Their SIDs lead to the nearest of those routers.
  std::set<wire::Prefix> anycast;

  // Those of a destination that belong to this algorithm and topology.
  std::vector<decode::Sid> SidsOf(const Destination& destination) const;
  std::vector<const network::Router*> FirstHopsTo(
      const Destination& destination) const;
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
