// Passes the changes of the databases on to the feed.
//
// When a router's LSP grows or shrinks, even by its link to the listener, links
// and prefixes move between its fragments, which then arrive one by one. So the
// changes of a system wait a moment, and go in one batch.

#ifndef FLEXLS_SRC_SOURCES_ISIS_FRAGMENT_HOLD_H_
#define FLEXLS_SRC_SOURCES_ISIS_FRAGMENT_HOLD_H_

#include <cstdint>
#include <utility>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "src/sources/feed.h"
#include "src/sources/isis/database.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class FragmentHold {
 public:
  explicit FragmentHold(sources::Feed& feed) : feed_(feed) {}

  // Passes on what has waited long enough. Meanwhile it asks `router` for
  // fragments that may have been lost.
  void Tick(Databases& databases, SystemId router, os::Time now);
  // Passes on all that waits.
  void Flush(const Databases& databases) {
    Publish(databases, os::Time::max());
  }
  // For an adjacency that has ended: passes on only systems that are gone. The
  // others may be half way through a change.
  void Abandon(const Databases& databases);

  bool Awaits(SystemId system) const {
    return waiting_.contains({1, system}) || waiting_.contains({2, system});
  }

 private:
  struct Waiting {
    absl::btree_set<LspId> ids;
    os::Time since;
    os::Time due;
  };

  void Publish(const Databases& databases, os::Time now);

  sources::Feed& feed_;
  absl::btree_map<std::pair<uint32_t, SystemId>, Waiting>
      waiting_;  // By level.
  os::Time next_look_;
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_FRAGMENT_HOLD_H_
