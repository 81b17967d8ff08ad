// The listener's LSP at one level. Without it, the router's link would lead to
// a system that nobody has heard of, as in a database that is incomplete.
//
// The router has accepted it once it hands it back on request, and the feed
// gets it that way like any other. It is never purged, but left to age.

#ifndef FLEXLS_SRC_SOURCES_ISIS_OWN_LSP_H_
#define FLEXLS_SRC_SOURCES_ISIS_OWN_LSP_H_

#include <cstdint>
#include <deque>
#include <optional>

#include "absl/status/statusor.h"
#include "src/core/pdu/pdu.h"
#include "src/os/backoff.h"
#include "src/os/clock.h"
#include "src/sources/isis/adjacency.h"
#include "src/sources/isis/authenticator.h"
#include "src/sources/isis/database.h"
#include "src/sources/isis/timers.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class OwnLsp {
 public:
  OwnLsp(uint32_t level, SystemId system)
      : level_(level), id_(FirstLspOf(system)) {}

  void OnNewAdjacency();
  // Call it only once `database` would show an LSP of an earlier run. Returns
  // what to send, if anything. An error says why the system ID cannot be used.
  absl::StatusOr<Octets> Tick(const Adjacency& adjacency,
                              const Authenticator& keys, Database& database,
                              os::Time now);

  bool IsAccepted(const Database& database) const;
  // For how long the router has been offered the LSP without accepting it.
  os::Duration unaccepted_for(os::Time now) const {
    return now - unaccepted_since_.value_or(now);
  }
  // Whether the router had a copy before this adjacency gave it one.
  bool was_at_router() const { return was_at_router_; }

 private:
  const uint32_t level_;
  const LspId id_;
  Octets sent_;
  pdu::Version version_;
  os::Time originated_;
  os::Time next_attempt_;
  os::Backoff pause_{timers::kRetransmitInterval};
  std::deque<os::Time> outbid_;  // When a newer copy was seen, of late.
  std::optional<os::Time> unaccepted_since_;
  bool was_at_router_ = false;
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_OWN_LSP_H_
