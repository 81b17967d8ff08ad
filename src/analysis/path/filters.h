// Chooses routes by the routers that people name.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_FILTERS_H_
#define FLEXLS_SRC_ANALYSIS_PATH_FILTERS_H_

#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/types.h"
#include "src/core/bgpls/route_block.h"

namespace flexls::path {

// `routes` as if these had failed: a router, or for "a,b" the links between
// two.
absl::StatusOr<std::vector<Route>> Without(
    std::span<const Route> routes, std::span<const std::string> failures);

// Lets through the routes that one router originates, for its LANs too.
class RouterFilter {
 public:
  explicit RouterFilter(std::string router) : router_(std::move(router)) {}

  std::vector<Route> Select(std::span<const Route> table);
  // A router's name may come after its first routes, which are given then. The
  // result lasts until the next call.
  std::vector<bgpls::RouteChange> Select(
      std::span<const bgpls::RouteChange> changes);

  // An error until the router has been found.
  const absl::Status& status() const { return status_; }

 private:
  // Returns whether `nodes` have the router for the first time in an instance.
  bool Learn(std::span<const Route> nodes);
  bool Passes(Bytes nlri) const;

  std::string router_;
  absl::Status status_ = absl::NotFoundError("the input has no router");
  std::set<std::tuple<ProtocolId, uint64_t, std::string>> ids_;
  std::map<std::string, std::string> others_;  // Attributes by NLRI.
  std::map<std::string, std::string> late_;    // Those last given of them.
};

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_FILTERS_H_
