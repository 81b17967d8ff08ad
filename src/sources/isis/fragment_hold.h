// Passes the changes of the databases on to the feed: at once, unless they may
// be half of a move.
//
// When a node's LSP grows or shrinks, links and prefixes move between its
// fragments, which then arrive one by one. Passing on the fragment that lost
// one would withdraw a route that never went. So such a loss waits until the
// item shows up in another fragment, or the node has been quiet for a moment.

#ifndef FLEXLS_SRC_SOURCES_ISIS_FRAGMENT_HOLD_H_
#define FLEXLS_SRC_SOURCES_ISIS_FRAGMENT_HOLD_H_

#include <cstdint>
#include <utility>

#include "absl/container/btree_map.h"
#include "src/lsdb/feed.h"
#include "src/os/clock.h"
#include "src/sources/isis/database.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class FragmentHold {
 public:
  explicit FragmentHold(lsdb::Feed& feed) : feed_(feed) {}

  // Passes on what need not wait any longer. For the rest, it asks `router` for
  // fragments that may have been lost.
  void Tick(Databases& databases, SystemId router, os::Time now);
  // Passes on all that waits.
  void Flush(const Databases& databases) {
    Publish(databases, os::Time::max());
  }
  // For an adjacency that has ended: passes on only nodes that are gone. The
  // others may be half way through a change.
  void Abandon(const Databases& databases);

  // Whether a change of that system waits, not counting its pseudonodes.
  bool Awaits(SystemId system) const {
    return waiting_.contains({1, system << 8}) ||
           waiting_.contains({2, system << 8});
  }

 private:
  struct Waiting {
    Database::Changes
        published;  // Its changed fragments, as the feed has them.
    os::Time since;
    os::Time due;
  };

  void Publish(const Databases& databases, os::Time now);

  lsdb::Feed& feed_;
  // By level and node.
  absl::btree_map<std::pair<uint32_t, NodeId>, Waiting> waiting_;
  os::Time next_request_;
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_FRAGMENT_HOLD_H_
