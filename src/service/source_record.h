// All that the server knows of one source.

#ifndef FLEXLS_SRC_SERVICE_SOURCE_RECORD_H_
#define FLEXLS_SRC_SERVICE_SOURCE_RECORD_H_

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "flexls/update.h"
#include "src/core/originator/source_state.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/service/lifecycle.h"
#include "src/service/settling.h"

namespace flexls::service {

// Which of its copies a source has heard, and when. Precedence keeps it.
struct Memory {
  // For each copy that it only remembers, its last_news when that began.
  using Times = absl::btree_map<pdu::PduKey, os::Time>;
  Times remembered;
  Times remembered_in_snapshot;
  // Remembered copies that another source has removed.
  absl::btree_set<pdu::PduKey> overruled;
  // When it heard its latest batch, and the latest that has taken effect.
  os::Time last_batch = os::Time::min();
  os::Time last_news = os::Time::min();
  // No copy is remembered as of a later time.
  os::Time latest_as_of = os::Time::min();
};

struct SourceRecord {
  Source source;
  Lifecycle lifecycle;
  Settling settling;
  Memory memory;
  // Its PDUs in the engine. Null while its routes are withdrawn.
  originator::SourceState* held = nullptr;
  os::Micros last_update = 0;

  bool is_file() const { return lifecycle.keeps_routes(); }
  bool is_live() const {
    return !is_file() && lifecycle.state() != State::kStale;
  }
  bool Remembers(const pdu::PduKey& key) const {
    return !is_live() || memory.remembered.contains(key);
  }
  // Another source outranks its memory of `key` with news from after this.
  os::Time RemembersAsOf(const pdu::PduKey& key) const {
    if (is_file()) return os::Time::min();
    const auto found = memory.remembered.find(key);
    return found == memory.remembered.end() ? memory.last_news : found->second;
  }
  size_t pdus() const {
    return held == nullptr ? 0 : held->contents().pdus.size();
  }
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_SOURCE_RECORD_H_
