// The routes that each BGP peer in the input has sent.

#ifndef FLEXLS_SRC_ANALYSIS_READERS_PEERS_H_
#define FLEXLS_SRC_ANALYSIS_READERS_PEERS_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/types.h"
#include "src/analysis/readers/update.h"
#include "src/os/log.h"

namespace flexls::readers {

// For all peers together.
struct Limits {
  size_t max_routes = 16'000'000;
  size_t max_bytes = size_t{1} << 30;  // Of NLRIs and attributes.
  size_t max_sessions = 100'000;
  size_t max_connections = 100'000;
  size_t max_waiting_bytes = 64 << 20;  // Of TCP that is out of order.
};

// What a stream of messages has lost, which concerns every peer in it.
struct Losses {
  size_t gaps = 0;         // Places where bytes are missing or make no message.
  bool cut_short = false;  // It ends inside a message.
};

// One direction of one BGP session.
struct Session {
  enum class State : uint8_t {
    kUp,
    kClosed,      // The capture shows its end, as many captures do.
    kWithdrawn,   // A collector saw it go down, which withdraws its routes.
    kSuperseded,  // A later session has the same name.
  };

  // How well it shows what the producer sent, the worst first.
  enum class Fidelity : uint8_t {
    kMirrored,   // It may be a sample (RFC 7854 section 6).
    kProcessed,  // A speaker has parsed it, and may have dropped TLVs.
    kAsSent,
  };

  struct Entry {
    std::shared_ptr<const std::string> attribute;
    uint64_t serial = 0;  // Higher for a later one.
  };

  std::string name;           // "192.0.2.1 to 192.0.2.2".
  std::string address;        // The sender's.
  bool start_missed = false;  // The input begins in the middle of it.
  std::shared_ptr<const Losses> losses;

  Fidelity fidelity = Fidelity::kAsSent;
  State state = State::kUp;
  bool has_link_state = false;  // Only then is it one of the peers.
  size_t faults = 0;
  bool mirror_lost_messages = false;
  // By NLRI and path ID.
  absl::flat_hash_map<std::pair<std::string, uint32_t>, Entry> paths;
};

// The table of one peer. It points into the Peers that it came from.
struct Selection {
  std::vector<Route> routes;  // In the order of bgpls::ShownBefore.
  bool damaged = false;       // Routes may have been lost in the input.
  // No peer was asked for, and another has routers that this one lacks.
  bool partial = false;
};

class Peers {
 public:
  explicit Peers(const Limits& limits) : limits_(limits) {}

  // Applies `update`. The first update with BGP-LS makes `session` one of the
  // peers, and supersedes an earlier session of the same name.
  absl::Status Apply(const std::shared_ptr<Session>& session,
                     const Update& update);
  // The same for a whole BGP message of any type.
  absl::Status ApplyMessage(const std::shared_ptr<Session>& session,
                            Bytes message);

  // For trouble that belongs to no peer. Repeats are dropped.
  void Note(const std::string& warning);

  bool empty() const { return sessions_.empty(); }
  // Why there is no peer, if the input gives a clue.
  std::string WhyEmpty() const;

  // `wanted` is a peer's address, its name or its number in the list; or empty
  // for the largest of the most faithful tables. Tells `log` what was used,
  // what else there is, and what was wrong with it. An error lists the peers.
  absl::StatusOr<Selection> Select(const std::string& wanted,
                                   os::Log& log) const;

 private:
  absl::Status AddPeer(const std::shared_ptr<Session>& session);
  void Remove(Session& session, const std::pair<std::string, uint32_t>& key);

  Limits limits_;
  std::vector<std::shared_ptr<Session>> sessions_;
  absl::flat_hash_map<std::string, Session*> latest_;  // By name.
  std::vector<std::string> warnings_;
  size_t other_updates_ = 0;
  size_t routes_ = 0;
  size_t bytes_ = 0;
  uint64_t serial_ = 0;
};

}  // namespace flexls::readers

#endif  // FLEXLS_SRC_ANALYSIS_READERS_PEERS_H_
