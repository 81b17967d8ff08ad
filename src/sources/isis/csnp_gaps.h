// The ranges of LSP IDs that none of the router's CSNPs has covered, so that
// the listener cannot know what it lacks there.
//
// Many routers send their CSNPs once only. To make up for a lost one, the
// listener probes: it sends its own CSNP of the range, and the router answers
// with all that this leaves out. Each probe also leaves out the router's own
// LSP, whose arrival shows that the router has answered. The gaps count as
// closed once enough answers in a row have brought nothing new.

#ifndef FLEXLS_SRC_SOURCES_ISIS_CSNP_GAPS_H_
#define FLEXLS_SRC_SOURCES_ISIS_CSNP_GAPS_H_

#include <cstddef>
#include <vector>

#include "absl/container/btree_map.h"
#include "src/os/backoff.h"
#include "src/os/clock.h"
#include "src/sources/isis/timers.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class CsnpGaps {
 public:
  // At first, everything is one gap.
  explicit CsnpGaps(os::Time now);

  bool empty() const { return gaps_.empty(); }
  void Close(Range range);
  bool Overlap(Range range) const;

  // The ranges to send a CSNP of now. If there are any, call NoteProbe.
  std::vector<Range> DueForProbe(os::Time now) const;
  void NoteProbe(size_t csnp_count, os::Time now);
  // The router's own LSP has arrived.
  void NoteAnswer(os::Time now);
  // An LSP has arrived that was not known before.
  void NoteNewLsp(LspId id);

 private:
  absl::btree_map<LspId, LspId> gaps_;  // From first to last ID.
  os::Time next_probe_;
  os::Backoff unanswered_pause_{timers::kRetransmitInterval};
  bool awaits_answer_ = false;
  int answers_without_news_ = 0;
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_CSNP_GAPS_H_
