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
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/container/btree_map.h"
#include "flexls/update.h"
#include "src/core/originator/reachability.h"
#include "src/core/pdu/pdu.h"
#include "src/lsdb/feed.h"
#include "src/lsdb/live_sink.h"
#include "src/lsdb/lsdb.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/frr/ospf_client.h"

namespace flexls::frr {

struct LsaChange {
  pdu::PduKey key;
  std::vector<uint8_t> lsa;  // Empty for a removal, unless it has MaxAge.
  bool is_own = false;
  bool from_sync = false;
  bool flushed = false;  // Or unusable: either way it is known to be gone.
};

class OspfDatabase {
 public:
  OspfDatabase(lsdb::LiveSink& sink, os::Log& log, FollowOptions options);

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
  lsdb::Feed& FeedOf(const pdu::PduKey& key);
  // What the feed is to have for `key`. Empty for nothing.
  Bytes Exported(const pdu::PduKey& key) const;
  void PublishAll(lsdb::Feed& feed);
  bool HasAnyAdjacency() const;
  bool HasLostItsNeighbors() const;
  void SetIsolated();
  void SetComplete();
  void CheckType7Completeness(os::Time now);

  lsdb::Feed main_;
  lsdb::Feed type7_;
  os::Log& log_;
  const FollowOptions options_;

  lsdb::Lsdb lsdb_;
  // With the bytes of a flush, which the database does not keep.
  absl::btree_map<pdu::PduKey, std::vector<uint8_t>> changed_;
  std::optional<uint32_t> router_id_;
  std::map<uint32_t, bool> has_adjacency_;  // By area.
  os::Time connected_;
  os::Time sync_began_;
  os::Time last_state_change_;
  bool isolated_ = false;       // Stale, since ospfd has lost its neighbors.
  bool published_all_ = false;  // Since the last Resync.

  std::set<uint32_t> nssas_;
  // Areas in which the sync showed a router that may have type 7 LSAs.
  std::set<uint32_t> had_border_router_;
  bool type7_complete_ = false;  // Since the last Resync.
  // The source of type 7 LSAs has no Router-LSAs, so the server cannot tell
  // which of them are reachable. This does, while the main source is complete.
  std::optional<originator::Reachability> reachability_;
};

}  // namespace flexls::frr

#endif  // FLEXLS_SRC_SOURCES_FRR_OSPF_DATABASE_H_
