// What ospfd has told one connection, and how far that can be trusted.
//
// It feeds two sources. The API's sync leaves out type 7 LSAs, so inside an
// NSSA they are a source of their own, which is syncing until all have been
// refreshed. The rest is complete once ospfd has settled.

#ifndef FLEXLS_SRC_SOURCES_FRR_OSPF_DATABASE_H_
#define FLEXLS_SRC_SOURCES_FRR_OSPF_DATABASE_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/container/btree_set.h"
#include "flexls/update.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/feed.h"
#include "src/sources/live_sink.h"
#include "src/sources/lsdb.h"

namespace flexls::frr {

struct LsaChange {
  pdu::PduKey key;
  std::vector<uint8_t> lsa;  // Empty for a removal.
  bool is_own = false;
  bool from_sync = false;
  bool flushed = false;  // Or unusable: either way it is known to be gone.
};

class OspfDatabase {
 public:
  OspfDatabase(sources::LiveSink& sink, os::Log& log,
               std::chrono::seconds refresh_wait)
      : main_({.igp = Igp::kOspfv2}, sink),
        type7_({.name = "type-7", .igp = Igp::kOspfv2}, sink),
        log_(log),
        refresh_wait_(refresh_wait) {}

  // For a new connection.
  void Reset(os::Time now);
  // Takes effect at the next Flush.
  void Apply(std::span<const LsaChange> changes, os::Time now);
  void Flush();
  // An interface or neighbor has changed its state.
  void NoteStateChange(os::Time now) { last_state_change_ = now; }
  // Call it several times a second, once the sync is over.
  void CheckCompleteness(os::Time now);

  void SetStale(const std::string& reason);
  // Holds changes back until ospfd has settled, as after its start.
  void Resync(os::Time now);

 private:
  void Store(const LsaChange& change, os::Time now);
  sources::Feed& FeedOf(const pdu::PduKey& key);
  void BeginSync(sources::Feed& feed, const char* reason);
  void CheckType7Completeness(os::Time now);

  sources::Feed main_;
  sources::Feed type7_;
  os::Log& log_;
  const std::chrono::seconds refresh_wait_;

  sources::Lsdb lsdb_;
  absl::btree_set<pdu::PduKey> changed_;
  std::map<uint32_t, bool> has_adjacency_;  // By area.
  os::Time connected_;
  os::Time sync_began_;
  os::Time last_state_change_;

  std::set<uint32_t> nssas_;
  // Areas in which the sync showed a router that may have type 7 LSAs.
  std::set<uint32_t> had_border_router_;
  bool type7_complete_ = false;  // Since the last Resync.
};

}  // namespace flexls::frr

#endif  // FLEXLS_SRC_SOURCES_FRR_OSPF_DATABASE_H_
