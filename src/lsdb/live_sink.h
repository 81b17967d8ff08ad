// Where a source that follows a network delivers: its updates, and how far they
// can be trusted.

#ifndef FLEXLS_SRC_LSDB_LIVE_SINK_H_
#define FLEXLS_SRC_LSDB_LIVE_SINK_H_

#include "flexls/update.h"
#include "src/lsdb/condition.h"

namespace flexls::lsdb {

// No call fails or waits, so that reading the network never does. A source
// exists from the first call that names it, and starts as syncing.
class LiveSink {
 public:
  virtual ~LiveSink() = default;

  // Takes puts, removals and the root. A purge or flush is best given as a put,
  // which needs no removal later. While a snapshot is open the source is
  // syncing, and nothing in the snapshot disturbs what was said before. Its end
  // removes what it lacks, and leaves the state to SetCondition.
  virtual void Apply(const Source& source, const Batch& batch) = 0;

  // Lets an open snapshot take effect without removing what it lacks.
  virtual void AbandonSnapshot(const Source& source) = 0;

  // Packets may have been missed, so the source only remembers what it has put
  // so far, until it puts it again. Becoming stale implies this.
  virtual void NoteGap(const Source& source) = 0;

  // Complete means that what was put since the last snapshot began is all.
  // Saying the same again costs nothing.
  virtual void SetCondition(const Source& source,
                            const Condition& condition) = 0;
};

}  // namespace flexls::lsdb

#endif  // FLEXLS_SRC_LSDB_LIVE_SINK_H_
