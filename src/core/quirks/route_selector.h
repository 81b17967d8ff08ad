// GoBGP 3 ignores parts of an NLRI, so it takes the routes of several levels,
// areas or instances for one route. Sent together they would overwrite each
// other, and the withdrawal of one would remove all. So we select one of these
// candidates, and send another only once that one is withdrawn.

#ifndef FLEXLS_SRC_CORE_QUIRKS_ROUTE_SELECTOR_H_
#define FLEXLS_SRC_CORE_QUIRKS_ROUTE_SELECTOR_H_

#include <cstddef>
#include <map>
#include <span>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "src/core/bgpls/route_block.h"

namespace flexls::quirks {

class RouteSelector {
 public:
  // Passes on what the peer is to hear of `changes`, in which no NLRI may come
  // twice. The caller must send the withdrawals before the announcements.
  void Filter(std::span<const bgpls::RouteChange> changes,
              absl::FunctionRef<void(const bgpls::RouteChange&)> pass);

  size_t held_back() const { return held_back_; }

 private:
  struct Candidates {
    std::string selected;                        // An NLRI, or empty.
    std::map<std::string, std::string> waiting;  // Attributes by NLRI.
  };

  absl::flat_hash_map<std::string, Candidates> candidates_;  // By Gobgp3Key.
  size_t held_back_ = 0;
};

}  // namespace flexls::quirks

#endif  // FLEXLS_SRC_CORE_QUIRKS_ROUTE_SELECTOR_H_
