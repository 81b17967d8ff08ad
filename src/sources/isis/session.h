// The *listener*: an IS-IS neighbor that carries no traffic, and is there to
// learn the database of the *router* at the other end of its link. It sends
// hellos, SNPs and its own overloaded LSP, and nothing else. docs/neighbors.md
// has its promises.
//
// The session checks each PDU and its authentication, and hands it on:
//
//   hellos -----> Adjacency      the three-way handshake
//   LSPs, SNPs -> Database       one for each level, while the adjacency is up
//                   | changes
//                   v
//                 FragmentHold   holds what may be a move between fragments
//                   |
//                   v
//                 lsdb::Feed  to the server
//
// Each adjacency starts a *sync* from empty databases, and the feed is told one
// of the three states of docs/feed.md:
//
//  - Syncing. The listener first asks for the LSPs of its own system ID, and
//    stays on probation (see Adjacency) until it has the answer. If they are
//    not those of a listener, the ID is in use and the session ends. Otherwise
//    it originates an OwnLsp at each level.
//  - Complete, once the databases hold all that the router lists, and the
//    RestartDetector sees no sign that the router itself is still learning. If
//    a listed LSP does not arrive later on, it is syncing again.
//  - Stale, while there is no adjacency. The server then keeps the routes for
//    its hold time.

#ifndef FLEXLS_SRC_SOURCES_ISIS_SESSION_H_
#define FLEXLS_SRC_SOURCES_ISIS_SESSION_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "flexls/types.h"
#include "src/lsdb/feed.h"
#include "src/lsdb/live_sink.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/isis/adjacency.h"
#include "src/sources/isis/attachment.h"
#include "src/sources/isis/authenticator.h"
#include "src/sources/isis/database.h"
#include "src/sources/isis/fragment_hold.h"
#include "src/sources/isis/net.h"
#include "src/sources/isis/own_lsp.h"
#include "src/sources/isis/restart_detector.h"
#include "src/sources/neighbor/follow.h"
#include "src/sources/neighbor/pace.h"
#include "src/sources/neighbor/warnings.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

struct Config {
  Net net;
  Levels levels = kBothLevels;
  // For hellos, then for the LSPs and SNPs of levels 1 and 2.
  std::array<Authenticator, 3> keys;
  // Otherwise only what the router can reach is exported.
  bool whole_database = false;
};

class Session final : public neighbor::Session {
 public:
  Session(Config config, lsdb::LiveSink& sink, os::Log& log);

  void SetInterface(absl::StatusOr<Interface> interface, os::Time now) override;
  void CountDrops(uint64_t count) override { feed_.CountDrops(count); }
  void Receive(Bytes pdu, os::Time now) override;
  void Tick(os::Time now) override;
  std::vector<Octets> TakePackets() override;
  const absl::Status& refusal() const override { return refusal_; }

  // Takes the keys of `fresh`, and keeps the adjacency.
  void ReplaceKeys(const Config& fresh) {
    for (size_t i = 0; i < config_.keys.size(); ++i)
      config_.keys[i].ReplaceKeys(fresh.keys[i]);
  }

 private:
  // With `adopt_key`, the listener signs with the key of this PDU from now on.
  bool Authenticate(const pdu::IsisHeader& header, bool adopt_key,
                    os::Time now);
  void ReceiveHello(const pdu::IsisHeader& header, os::Time now);
  void ReceiveLsp(const pdu::IsisHeader& header, os::Time now);
  // Whether the key that signed `lsp` is the one that the router uses now.
  bool ShowsRoutersKey(const LspEntry& lsp, uint32_t level) const;
  void ReceiveSnp(const pdu::IsisHeader& header, os::Time now);

  // Ends or begins a sync, if the adjacency has gone down or come up.
  void FollowAdjacency(os::Time now);
  void EndSync();
  void BeginSync(os::Time now);
  void FollowAttachment(os::Time now);
  void OriginateOwnLsps(os::Time now);
  bool RouterHasItsLsps() const;
  void CheckCompleteness(os::Time now);
  void ReportMissingLsps(os::Time now);
  // What is amiss although the source is complete. Empty for nothing.
  std::string Caveat(os::Time now) const;
  void SetStale(const std::string& reason);

  void Send(os::Time now);
  void SendHello(Hello hello);
  void SendSnps(os::Time now);
  // Gives up a system ID that is in use.
  void Refuse(absl::string_view evidence);

  Config config_;
  os::Log& log_;
  neighbor::Warnings warnings_;
  lsdb::Feed feed_;
  Interface interface_;
  bool interface_is_up_ = false;
  Adjacency adjacency_;
  std::array<OwnLsp, 2> own_lsps_;
  RestartDetector restart_detector_;
  FragmentHold fragment_hold_;
  Attachment attachment_;
  // Until then, a new adjacency is the listener's doing and no sign of a
  // restart.
  os::Time changes_levels_until_;
  // A router that has restarted may find its level 2 neighbors until then.
  os::Time awaits_level_2_until_;
  neighbor::Pace pace_;
  std::vector<Octets> outgoing_;
  absl::Status refusal_;

  // Of the present sync.
  Databases databases_;  // Empty while there is none.
  uint64_t generation_ = 0;
  SystemId router_ = 0;
  os::Time up_since_;
  bool may_have_restarted_ = true;
  std::string last_lsp_fault_;
  // By level, when the present key was first sent on this adjacency.
  std::array<os::Time, 2> keys_tried_ = {};
  std::array<bool, 2> heard_snp_ = {};  // By level, with a valid key.
  // The sync has ended, so the server has dropped the LSPs that it did not
  // bring. It ends when it is complete, or after timers::kLongestSync.
  bool synced_ = false;
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_SESSION_H_
