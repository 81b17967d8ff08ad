// One feeder's process: a follower and the real uplink. It can lose packets,
// lose its link, stall, die and return.

#ifndef FLEXLS_TESTS_SIMULATION_FEEDER_H_
#define FLEXLS_TESTS_SIMULATION_FEEDER_H_

#include <bitset>
#include <cstddef>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "src/client/uplink.h"
#include "src/lsdb/live_sink.h"
#include "src/os/log.h"
#include "tests/simulation/followers.h"
#include "tests/simulation/network.h"
#include "tests/simulation/server.h"

namespace flexls::simulation {

class Feeder final : private lsdb::LiveSink, private os::Log {
 public:
  Feeder(std::string name, Kind kind, size_t router, const Network& network,
         Server& server);

  // Starts it, or starts it afresh.
  void Start();
  // Unless its host fails too, the server sees the connection close.
  void Kill(bool silently);
  void SetStalled(bool stalled) { stalled_ = stalled; }
  void SetLink(bool up) { link_is_up_ = up; }
  void SetLossy(bool lossy) { lossy_ = lossy; }
  // Each second, it hears its router and then tells the server.
  void Listen(Seconds now, std::minstd_rand& random);
  void Tell();

  const std::string& name() const { return name_; }
  size_t router() const { return router_; }
  Kind kind() const { return kind_; }
  bool has_root() const { return kind_ != Kind::kCapture; }
  bool alive() const { return follower_ != nullptr; }
  bool runs() const { return alive() && !stalled_; }
  // It has a source, for which it wants a stream.
  bool has_source() const { return uplink_.has_value(); }
  // The server has a stream of it, and takes it for syncing or complete.
  bool seems_live() const;
  bool is_complete_at_server() const;
  bool is_syncing_at_server() const {
    return seems_live() && !is_complete_at_server();
  }
  bool is_connected() const;
  // It has heard of the PDU in this second, and has yet to tell the server.
  bool has_untold(size_t pdu) const { return untold_[pdu]; }
  bool says_stale() const { return says_stale_; }
  bool has_dropped() const { return has_dropped_; }
  Told& told() { return told_; }
  const Told& told() const { return told_; }
  // Since it started, it has heard nothing from its router.
  bool is_ignorant() const { return alive() && missed_.all(); }
  // It has heard all that its router has, but for what a capture has dropped.
  bool follows() const;
  // It also has told the server all that it passes on in its state.
  bool is_in_step() const;
  bool is_complete() const { return is_in_step() && is_complete_at_server(); }
  // Its capture has missed the latest copy of the PDU, or of its router's
  // first.
  bool missed(size_t pdu) const {
    return missed_[pdu] || missed_[FirstOf(pdu)];
  }
  // The latest copy is a purge, and it has heard the one before run out.
  bool saw_run_out(size_t pdu) const { return saw_run_out_[pdu]; }

 private:
  void Apply(const Source& source, const Batch& batch) override;
  void AbandonSnapshot(const Source& /*source*/) override {
    mirror().AbandonSnapshot();
  }
  void NoteGap(const Source& /*source*/) override { mirror().NoteGap(); }
  void SetCondition(const Source& /*source*/,
                    const lsdb::Condition& condition) override {
    mirror().SetCondition(condition);
    says_stale_ = condition.state == lsdb::State::kStale;
  }
  void Report(const Diagnostic& /*diagnostic*/) override {}
  void Warn(const std::string& /*message*/) override {}
  void Inform(const std::string& /*message*/) override {}

  client::Mirror& mirror();
  void FollowRouter(std::minstd_rand& random);
  void WatchStream();
  void FeedServer();

  const std::string name_;
  const Kind kind_;
  const size_t router_;
  const Network& network_;
  Server& server_;
  Seconds now_ = 0;
  bool stalled_ = false;
  bool link_is_up_ = true;
  bool lossy_ = false;
  bool has_dropped_ = false;
  bool says_stale_ = false;

  std::unique_ptr<Follower> follower_;
  bool attached_ = false;  // As far as it knows.
  std::optional<Seconds> cut_off_since_;
  Database seen_;
  std::vector<Flooded> in_flight_;
  std::bitset<kPdus> missed_;
  std::bitset<kPdus> saw_run_out_;
  std::bitset<kPdus> untold_;
  ByPdu<Seconds> heard_at_ = {};
  Seconds attached_at_ = 0;

  std::optional<client::Uplink> uplink_;
  std::unique_ptr<Stream> stream_;
  bool uses_stream_ = false;
  Told told_;
  Seconds next_attempt_ = 0;
  Seconds server_heard_feeder_ = 0;
  Seconds feeder_heard_server_ = 0;
};

}  // namespace flexls::simulation

#endif  // FLEXLS_TESTS_SIMULATION_FEEDER_H_
