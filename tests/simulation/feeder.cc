#include "tests/simulation/feeder.h"

#include <chrono>
#include <utility>

#include "src/client/timers.h"

namespace flexls::simulation {
namespace {

Seconds WholeSeconds(os::Duration time) {
  return static_cast<Seconds>(
      std::chrono::ceil<std::chrono::seconds>(time).count());
}

}  // namespace

Feeder::Feeder(std::string name, Kind kind, size_t router,
               const Network& network, Server& server)
    : name_(std::move(name)),
      kind_(kind),
      router_(router),
      network_(network),
      server_(server) {}

void Feeder::Start() {
  Kill(/*silently=*/false);
  follower_ = MakeFollower(kind_, network_, router_, *this, *this);
  next_attempt_ = now_;
  missed_.set();
  saw_run_out_.reset();
  has_dropped_ = false;
}

void Feeder::Kill(bool silently) {
  follower_.reset();
  uplink_.reset();
  in_flight_.clear();
  attached_ = uses_stream_ = stalled_ = says_stale_ = false;
  if (!silently) server_heard_feeder_ = now_ - kFeederTimeout;
}

client::Mirror& Feeder::mirror() {
  if (!uplink_.has_value())
    uplink_.emplace(network_.igp(), static_cast<os::Log&>(*this), TimeOf(now_));
  return uplink_->mirror();
}

void Feeder::Apply(const Source& /*source*/, const Batch& batch) {
  mirror().Apply(batch, TimeOf(now_));
}

bool Feeder::seems_live() const {
  return stream_ != nullptr && stream_->is_open_at_server() &&
         told_.state != lsdb::State::kStale;
}

bool Feeder::is_complete_at_server() const {
  return seems_live() && told_.state == lsdb::State::kComplete;
}

bool Feeder::is_connected() const {
  return uses_stream_ && !stream_->ended() && stream_->is_open_at_server();
}

bool Feeder::follows() const {
  return runs() && attached_ && !cut_off_since_.has_value() &&
         in_flight_.empty();
}

bool Feeder::is_in_step() const {
  return follows() && server_.runs() && is_connected() && seems_live();
}

void Feeder::Listen(Seconds now, std::minstd_rand& random) {
  now_ = now;
  if (alive()) FollowRouter(random);
}

void Feeder::Tell() {
  WatchStream();
  if (runs() && uplink_.has_value()) FeedServer();
  untold_.reset();
}

void Feeder::FollowRouter(std::minstd_rand& random) {
  // A daemon is part of its router. It passes on the PDU in which that drops
  // its last link, and only a moment later says that it has no adjacency.
  const bool is_daemon = kind_ == Kind::kDaemon;
  const bool can_hear = is_daemon ? network_.HasAdjacency(router_)
                                  : link_is_up_ && network_.runs(router_);
  const Seconds timeout = is_daemon ? 1 : kLinkTimeout;
  if (!can_hear && !cut_off_since_.has_value()) cut_off_since_ = now_;
  const bool is_sent = attached_ && (!cut_off_since_.has_value() ||
                                     (is_daemon && cut_off_since_ == now_));
  const Database& database = network_.database(router_);
  for (size_t pdu = 0; pdu < kPdus; ++pdu) {
    const CopyPtr& copy = database[pdu];
    if (std::exchange(seen_[pdu], copy) == copy) continue;
    if (copy == nullptr && is_sent) continue;
    missed_[pdu] = !is_sent || (!has_root() && lossy_ && random() % 3 == 0);
    if (!missed_[pdu]) in_flight_.push_back({pdu, copy, now_});
    if (!missed_[pdu] || !is_sent) continue;
    has_dropped_ = true;
    follower_->CountDrop();
  }
  // The kernel keeps what comes for a stalled process. What a neighbor loses,
  // the router sends again.
  if (stalled_ || (has_root() && lossy_ && random() % 3 != 0)) return;
  for (const auto& [pdu, copy, time] : in_flight_) {
    untold_.set(pdu);
    const Seconds previous = std::exchange(heard_at_[pdu], now_);
    saw_run_out_[pdu] = network_.igp() == Igp::kIsis && copy->metric == 0 &&
                        !has_dropped_ && previous > attached_at_ &&
                        now_ - previous >= kLspLifetime;
  }
  if (!in_flight_.empty()) follower_->Hear(std::exchange(in_flight_, {}), now_);
  if (attached_ && cut_off_since_.has_value() &&
      (can_hear || now_ - *cut_off_since_ >= timeout)) {
    attached_ = false;
    follower_->Detach(now_);
  } else if (!attached_ && can_hear) {
    attached_ = true;
    attached_at_ = now_;
    cut_off_since_.reset();
    if (has_root()) missed_.reset();
    follower_->Attach(database, now_);
  }
  if (can_hear) follower_->HearHello(now_);
  follower_->Tick(now_);
}

// Each end gives the stream up once the other has been silent for too long.
void Feeder::WatchStream() {
  if (stream_ == nullptr) return;
  const bool feeder_answers = runs() && uses_stream_;
  if (feeder_answers) server_heard_feeder_ = now_;
  if (server_.runs() && stream_->is_open_at_server()) {
    feeder_heard_server_ = now_;
    if (now_ - server_heard_feeder_ >= kFeederTimeout) {
      stream_->CloseAtServer(absl::CancelledError("lost"));
      stream_->Cancel();
    }
  }
  if (server_.state() == Server::State::kKilled ||
      now_ - feeder_heard_server_ >
          WholeSeconds(client::kPingAfter + client::kPingTimeout) - 1) {
    if (feeder_answers) stream_->Cancel();
  }
}

void Feeder::FeedServer() {
  if (uses_stream_ && stream_->ended()) {
    uses_stream_ = false;
    server_heard_feeder_ = now_ - kFeederTimeout;
    // A pause of a fraction of a second ends within this step.
    const os::Duration pause = uplink_->OnEnded(
        stream_->acknowledged_any(), stream_->Finish(), TimeOf(now_));
    next_attempt_ =
        now_ + static_cast<Seconds>(pause / std::chrono::seconds(1));
  }
  if (!uses_stream_ && now_ >= next_attempt_) {
    if (!server_.runs()) {
      const bool refused_at_once = server_.state() == Server::State::kKilled;
      next_attempt_ =
          now_ + (refused_at_once ? 0 : WholeSeconds(client::kConnectTimeout)) +
          WholeSeconds(uplink_->OnEnded(false, absl::UnavailableError("absent"),
                                        TimeOf(now_)));
      return;
    }
    stream_ = std::make_unique<Stream>(server_, Source{name_, network_.igp()},
                                       /*keep_routes=*/false, told_);
    uses_stream_ = true;
    server_heard_feeder_ = feeder_heard_server_ = now_;
    uplink_->OnOpened(TimeOf(now_));
  }
  // A write to a frozen server blocks.
  while (uses_stream_ && server_.state() != Server::State::kFrozen) {
    const client::Mirror::News news = uplink_->Poll(*stream_, TimeOf(now_));
    if (news.empty() || !Send(network_.igp(), news, *stream_)) break;
  }
}

}  // namespace flexls::simulation
