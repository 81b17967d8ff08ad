// The LSPs that the router has listed and the listener lacks.
//
// They are requested in rounds. Within a round, only a window of requests is
// outstanding at a time, so that the answers fit the socket's buffer.

#ifndef FLEXLS_SRC_SOURCES_ISIS_REQUEST_LIST_H_
#define FLEXLS_SRC_SOURCES_ISIS_REQUEST_LIST_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "src/os/backoff.h"
#include "src/os/clock.h"
#include "src/sources/isis/timers.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class RequestList {
 public:
  // It stays until it arrives, or for `lifetime`.
  void Add(const LspEntry& lsp, os::Duration lifetime, os::Time now);
  void NoteArrival(const LspEntry& lsp);
  // Drops those in `range` that are not `still_missing`.
  void Keep(Range range, const absl::btree_set<LspId>& still_missing);
  void Age(os::Time now);

  // The LSPs to ask for now.
  std::vector<LspId> TakeDue(os::Time now);

  size_t size() const { return missing_.size(); }
  // Whether any had been missing for too long at the last Age.
  bool has_overdue() const { return has_overdue_ && !missing_.empty(); }
  bool HasAnyIn(Range range) const;

 private:
  struct Missing {
    int64_t sequence = 0;
    os::Time since;
    os::Time expires;
  };

  absl::btree_map<LspId, Missing> missing_;
  bool has_overdue_ = false;
  LspId round_position_ = 0;
  size_t outstanding_ = 0;
  os::Time window_expires_;
  os::Time next_round_;
  os::Backoff round_pause_{timers::kRetransmitInterval};
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_REQUEST_LIST_H_
