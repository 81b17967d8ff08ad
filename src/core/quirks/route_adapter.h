// Turns changes of the table into those that one receiver with quirks takes.

#ifndef FLEXLS_SRC_CORE_QUIRKS_ROUTE_ADAPTER_H_
#define FLEXLS_SRC_CORE_QUIRKS_ROUTE_ADAPTER_H_

#include <map>
#include <span>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "flexls/quirks.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/wire/writer.h"

namespace flexls::quirks {

class RouteAdapter {
 public:
  // `adapted` is what the receiver is to hear for `change`. It lasts for the
  // call.
  using Pass = absl::FunctionRef<void(const bgpls::RouteChange& change,
                                      const Route& adapted)>;

  explicit RouteAdapter(Quirks quirks) : quirks_(quirks) {}

  // No NLRI may come twice in `changes`. The caller must send the withdrawals
  // before the announcements.
  void Adapt(std::span<const bgpls::RouteChange> changes, Pass pass);

  Quirks quirks() const { return quirks_; }
  // How many routes of the table the receiver does not get.
  size_t left_out() const { return left_out_.size() + held_back_; }

 private:
  // GoBGP 3 ignores parts of an NLRI, so it takes the routes of several levels,
  // areas or instances for one route. Sent together they would overwrite each
  // other, and the withdrawal of one would remove all. So we select one of
  // these candidates, and send another only once that one is withdrawn.
  struct Candidates {
    std::string selected;                        // An NLRI, or empty.
    std::map<std::string, std::string> waiting;  // Attributes by NLRI.
  };

  bool NoteIfLeftOut(const bgpls::RouteChange& change);
  void AdaptOne(const bgpls::RouteChange& change, Pass pass);
  void SelectForGobgp3(std::span<const bgpls::RouteChange> changes, Pass pass);

  Quirks quirks_;
  absl::flat_hash_map<std::string, Candidates> candidates_;  // By Gobgp3Key.
  size_t held_back_ = 0;
  absl::flat_hash_set<std::string> left_out_;  // NLRIs that it cannot take.
  wire::Writer out_;
};

}  // namespace flexls::quirks

#endif  // FLEXLS_SRC_CORE_QUIRKS_ROUTE_ADAPTER_H_
