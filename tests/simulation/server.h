// The real hub and core, behind a connection that may fail, and before a BGP
// peer with graceful restart.

#ifndef FLEXLS_TESTS_SIMULATION_SERVER_H_
#define FLEXLS_TESTS_SIMULATION_SERVER_H_

#include <array>
#include <bitset>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "flexls/originator.h"
#include "src/client/feed_stream.h"
#include "src/service/hub.h"
#include "tests/service/replica.h"
#include "tests/simulation/network.h"

namespace flexls::simulation {

// The packaged defaults.
inline constexpr Seconds kHoldTime = 120;
inline constexpr Seconds kRestartTime = 120;
// Twice --keepalive.
inline constexpr Seconds kFeederTimeout = 20;

class Server final : private Listener {
 public:
  enum class State : uint8_t { kRunning, kFrozen, kKilled, kPowerless };

  // Hears a prefix change its metric at the peer.
  std::function<void(size_t pdu, uint32_t before)> on_change;
  std::function<void()> on_end_of_rib;
  // If it is set, hears what each stream carries.
  std::function<void(const std::string&)> trace;

  explicit Server(bool records) : records_(records) {}

  void Start();
  void Enter(State state);
  void Tick(Seconds now);

  Seconds now() const { return now_; }
  State state() const { return state_; }
  bool runs() const { return state_ == State::kRunning; }
  // When it last started, stopped, froze or thawed.
  Seconds since() const { return since_; }
  // Whether it has been started and has yet to send End-of-RIB.
  bool starting() const { return !sent_end_of_rib_; }
  // Changes with each start.
  int generation() const { return generation_; }
  service::Hub& hub() { return *hub_; }
  bool records() const { return records_; }
  bool MatchesRecording() const { return replica_->Matches(*hub_); }
  // By its status.
  bool CallsComplete(const std::string& source) const;
  // Of the prefix at the peer; 0 if it has none.
  uint32_t metric(size_t pdu) const { return metrics_[pdu]; }

 private:
  void OnAnnounce(const Route& route) override;
  void OnWithdraw(Bytes nlri) override;
  void Set(size_t pdu, uint32_t metric);
  void DropStaleRoutes();

  const bool records_;
  std::unique_ptr<test::Replica> replica_;
  Seconds now_ = 0;
  os::Time time_;
  State state_ = State::kKilled;
  Seconds since_ = 0;
  int generation_ = 0;
  bool sent_end_of_rib_ = false;
  std::unique_ptr<service::Hub> hub_;
  std::array<uint32_t, kPdus> metrics_ = {};
  std::bitset<kPdus> stale_;
};

// What one feeder has told the present server.
struct Told {
  lsdb::State state = lsdb::State::kStale;
  // When it last became complete, and last passed on something it had heard.
  Seconds completed = 0;
  Seconds last_news = 0;
  // The PDUs that it has given the server a right to hold.
  std::bitset<kPdus> put;
  // Those that it has put or removed, and has not only remembered since.
  std::bitset<kPdus> heard;
  // Of its latest put, unless it has removed that.
  ByPdu<std::optional<pdu::Version>> versions = {};
  // When it last found the server without any of its PDUs.
  Seconds found_empty = 0;
};

// Does what the gRPC handlers do.
class Stream final : public client::FeedStream {
 public:
  // The server must run.
  Stream(Server& server, const Source& source, bool keep_routes, Told& told);

  bool Send(const Batch& batch, const lsdb::BatchNotes& notes) override;
  bool ended() const override { return !status_.ok(); }
  bool acknowledged_any() const override { return acknowledged_; }
  bool acknowledged_all() const override { return !lost_; }
  bool server_is_empty() const override { return server_is_empty_; }
  std::optional<std::chrono::milliseconds> hold_time() const override {
    return std::chrono::seconds(kHoldTime);
  }
  // Ends it for the feeder. The server has yet to notice.
  void Cancel() override { status_ = absl::UnavailableError("lost"); }
  absl::Status Finish() override { return status_; }

  // Whether the server that it was opened to still has it.
  bool is_open_at_server() const;
  void CloseAtServer(const absl::Status& ending);

 private:
  void Trace(const std::string& what) const;
  void Note(const Batch& batch, const lsdb::BatchNotes& notes);

  Server& server_;
  const Source source_;
  Told& told_;
  const int generation_;
  service::Hub::FeedId id_ = 0;
  absl::Status status_;
  lsdb::State state_ = lsdb::State::kSyncing;
  Seconds last_news_ = 0;
  bool acknowledged_ = false;
  bool lost_ = false;
  bool server_is_empty_ = false;
};

}  // namespace flexls::simulation

#endif  // FLEXLS_TESTS_SIMULATION_SERVER_H_
