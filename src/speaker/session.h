// One BGP connection from OPEN on (RFC 4271 section 8), without its socket or
// clock: bytes and times in, bytes out.

#ifndef FLEXLS_SRC_SPEAKER_SESSION_H_
#define FLEXLS_SRC_SPEAKER_SESSION_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "flexls/types.h"
#include "src/core/bgpls/route_queue.h"
#include "src/core/bgpls/update_packer.h"
#include "src/core/quirks/quirks.h"
#include "src/core/wire/writer.h"
#include "src/os/clock.h"
#include "src/speaker/exporter.h"
#include "src/speaker/messages.h"

namespace flexls::speaker {

struct SessionOptions {
  uint32_t asn = 0;
  uint32_t router_id = 0;
  uint32_t peer_asn = 0;    // 0 for our own.
  uint16_t hold_time = 90;  // Seconds; 0 for no keepalives.
  size_t max_update_size = bgpls::kMaxMessageSize;
  uint32_t max_updates_per_second = 0;  // 0 for no limit.
  uint16_t restart_time = 0;            // Seconds; 0 for no graceful restart.
  // Seconds; 0 for no such timer. By default as RFC 9687 section 6 says.
  std::optional<uint32_t> send_hold_time;
  Quirks quirks = Quirks::kNone;

  friend bool operator==(const SessionOptions&,
                         const SessionOptions&) = default;
};

class Session {
 public:
  enum class Ending : uint8_t {
    kOrderly,         // Whatever output remains should still be sent.
    kAbrupt,          // Nothing more is to be sent, or can be.
    kUpdateRejected,  // By the peer's NOTIFICATION.
    kLost,            // TCP ended without one.
  };

  // Queues the OPEN. `restarted` is the R bit of graceful restart: it is true
  // until the peer has had End-of-RIB from this process.
  Session(const SessionOptions& options, std::vector<uint8_t> next_hop,
          os::Time now, bool restarted = false);

  void Receive(Bytes bytes, os::Time now);
  // Runs the timers and the rate limit, and returns when they are next due.
  os::Time Tick(os::Time now);

  // Whether it is in OpenConfirm or Established.
  bool open_received() const {
    return state_ == State::kOpenConfirm || established();
  }
  // Once the OPEN is received: whether a collision leaves the connection that
  // the peer opened, and not ours.
  bool peer_wins_collision() const { return peer_wins_collision_; }
  bool established() const { return state_ == State::kEstablished; }
  // Whether everything given to Advertise has been sent.
  bool wants_routes() const {
    return established() && backlog_.size() == 0 && output().empty();
  }
  // Returns how many routes were too large for the peer.
  size_t Advertise(const bgpls::RouteQueue::Portion& portion);
  // Whether the peer has asked for the table again since the last call.
  bool TakeRefreshRequest();

  // Whether both sides offered it.
  bool graceful_restart() const {
    return options_.restart_time != 0 && peer_restart_.has_value();
  }
  bool end_of_rib_sent() const { return end_of_rib_sent_; }
  size_t routes_left_out() const {
    return exporter_ ? exporter_->left_out() : 0;
  }
  size_t routes_adapted() const { return exporter_ ? exporter_->adapted() : 0; }

  // Ends the session so that a peer with graceful restart keeps the routes.
  void LeaveForRestart();
  // Ends the session so that any peer drops the routes.
  void LeaveForGood();
  // Ends the session in favor of another connection to the same peer.
  void LoseCollision();
  // Sends one KEEPALIVE soon, whatever the hold time. A peer that has rebooted
  // answers it with a reset.
  void Probe() { probe_is_due_ = true; }
  // Ends the session without a NOTIFICATION. The first ending counts.
  void End(Ending ending, std::string cause);
  // Why it ended, and how.
  const std::optional<std::string>& end() const { return end_; }
  Ending ending() const { return ending_; }

  Bytes output() const { return out_.bytes().subspan(out_sent_); }
  void MarkSent(size_t size);
  // UPDATEs moved to the output since the last call.
  uint64_t TakeUpdateCount();

 private:
  enum class State : uint8_t { kOpenSent, kOpenConfirm, kEstablished, kEnded };

  void Handle(bgpls::MessageType type, Bytes body);
  void HandleOpen(Bytes body);
  // Sends a NOTIFICATION and ends.
  void Fail(const Notification& notification, const std::string& detail = "");
  // Drops the messages that have not begun to leave.
  void DropUnsent();
  // Returns when it is due, if it has to wait.
  os::Time SendProbe(os::Time now);
  // Returns when it expires.
  os::Time RunSendHoldTimer(os::Time now);
  // Returns when the rate limit next lets an UPDATE go.
  os::Time ReleaseBacklog(os::Time now);

  SessionOptions options_;
  std::vector<uint8_t> next_hop_;
  State state_ = State::kOpenSent;
  std::optional<std::string> end_;
  Ending ending_ = Ending::kOrderly;
  std::optional<Exporter> exporter_;  // From the peer's OPEN on.
  std::optional<GracefulRestart> peer_restart_;
  bool peer_wins_collision_ = false;
  bool end_of_rib_queued_ = false;
  bool end_of_rib_sent_ = false;
  bool refresh_requested_ = false;
  bool probe_is_due_ = false;

  std::chrono::milliseconds hold_time_;
  os::Time last_received_;
  os::Time last_keepalive_;
  os::Time next_update_;
  // Since this time, output has been waiting and none has been sent.
  std::optional<os::Time> blocked_since_;

  std::vector<uint8_t> in_;
  wire::Writer out_;
  size_t out_sent_ = 0;
  wire::Writer backlog_;  // UPDATEs that wait for the rate limit.
  size_t backlog_released_ = 0;
  uint64_t updates_ = 0;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_SESSION_H_
