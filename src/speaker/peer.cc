#include "src/speaker/peer.h"

#include <poll.h>

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/os/socket.h"
#include "src/speaker/next_hop.h"

namespace flexls::speaker {
namespace {

using os::Clock;
using std::chrono::seconds;

// How much of the queue is packed at once. It is enough for routes with equal
// attributes to share an UPDATE, and the rest can still coalesce in the queue.
constexpr size_t kPortionBytes = 128 << 10;
// A session that ends sooner counts as having failed.
constexpr seconds kStableSessionTime{10};
constexpr seconds kMaxConnectRetryTime{30};
constexpr int kResetsBeforeAdvice = 3;

// With graceful restart, several attempts must fit into the time for which the
// peer keeps our routes.
std::chrono::milliseconds MaxConnectRetryTime(const SessionOptions& options) {
  if (options.restart_time == 0) return kMaxConnectRetryTime;
  return std::min<std::chrono::milliseconds>(
      kMaxConnectRetryTime,
      std::chrono::milliseconds(seconds(options.restart_time)) / 4);
}

const char* AdviceFor(Quirks quirks) {
  return quirks == Quirks::kNone
             ? "if it is FRR or GoBGP, add ,quirks=frr or ,quirks=gobgp to its "
               "--bgp-peer"
             : "check that quirks= names its software, and see its log for a "
               "TLV to give to --disable-tlvs";
}

}  // namespace

Peer::Peer(PeerOptions options, bgpls::RouteSource& routes, os::Log& log)
    : options_(std::move(options)),
      routes_(routes),
      log_(log),
      backoff_(MaxConnectRetryTime(options_.session)),
      thread_([this] { Run(); }) {}

Peer::~Peer() {
  Stop(StopReason::kRestarting);
  thread_.join();
}

void Peer::Stop(StopReason reason) {
  const MutexLock lock(mutex_);
  if (!stop_reason_.has_value()) stop_reason_ = reason;
  wake_.Signal();
}

void Peer::Accept(os::Descriptor socket) {
  const MutexLock lock(mutex_);
  if (accepted_.size() == kMaxConnections) accepted_.pop_front();
  accepted_.push_back(std::move(socket));
  wake_.Signal();
}

PeerStatus Peer::status() const {
  const MutexLock lock(mutex_);
  return status_;
}

void Peer::Run() {
  while (true) {
    TakeRequests();
    connections_.Retire([this](const Connection& each) { OnEnd(each); });
    if (leaving_ && connections_.empty()) return;
    os::Time deadline = Dial();
    Session* const session = connections_.Established();
    const bool took = session != nullptr && AdvertiseMore(*session);
    deadline = std::min(deadline, connections_.Tick(Clock::now()));
    if (session != nullptr) UpdateStatus(*session);
    // If the routes just taken made no UPDATE, take the next without waiting.
    Wait(took && session->wants_routes() ? Clock::now() : deadline);
  }
}

void Peer::TakeRequests() {
  mutex_.Lock();
  const std::optional<StopReason> stop = stop_reason_;
  std::deque<os::Descriptor> accepted;
  accepted.swap(accepted_);
  mutex_.Unlock();
  if (!stop.has_value()) {
    for (os::Descriptor& socket : accepted) {
      const absl::Status status =
          StartSession(std::move(socket), Direction::kIncoming);
      if (!status.ok()) ReportFailedAttempt(std::string(status.message()));
    }
  } else if (!std::exchange(leaving_, true)) {
    connections_.ForEachSession([&](Session& session) {
      if (stop == StopReason::kDeconfigured) {
        session.LeaveForGood();
      } else {
        session.LeaveForRestart();
      }
    });
  }
}

os::Time Peer::Dial() {
  if (options_.passive || leaving_ || connections_.AnyOutgoing() ||
      connections_.Established() != nullptr) {
    dialer_.reset();
    return os::Time::max();
  }
  if (Clock::now() < retry_at_) return retry_at_;
  if (!dialer_.has_value()) dialer_.emplace(options_);
  std::optional<absl::StatusOr<os::Descriptor>> socket = dialer_->Advance();
  if (!socket.has_value()) return dialer_->deadline();
  dialer_.reset();
  const absl::Status status =
      socket->ok() ? StartSession(**std::move(socket), Direction::kOutgoing)
                   : socket->status();
  if (status.ok()) return os::Time::max();
  ReportFailedAttempt(std::string(status.message()));
  retry_at_ = Clock::now() + backoff_.Next();
  return retry_at_;
}

absl::Status Peer::StartSession(os::Descriptor socket, Direction direction) {
  FLEXLS_ASSIGN_OR_RETURN(const std::vector<uint8_t> next_hop,
                          options_.next_hop.empty()
                              ? NextHopFor(os::Address::LocalOf(socket))
                              : options_.next_hop);
  connections_.Add(std::move(socket), direction,
                   std::make_unique<Session>(options_.session, next_hop,
                                             Clock::now(), restarted_));
  return absl::OkStatus();
}

void Peer::Wait(os::Time deadline) {
  std::vector<pollfd> waits = {
      {wake_.descriptor(), POLLIN},
      {dialer_.has_value() ? dialer_->descriptor() : -1, POLLOUT}};
  const size_t own = waits.size();
  connections_.AppendWaits(waits);
  poll(waits.data(), waits.size(), os::MillisecondsUntil(deadline));
  if (waits[0].revents != 0) wake_.Reset();
  connections_.Transfer(std::span(waits).subspan(own));
}

void Peer::OnEnd(const Connection& connection) {
  const Session& session = connection.session();
  if (advertising_.has_value() && advertising_->session == &session) {
    OnSessionEnd(session);
  } else if (!connection.incoming()) {
    ReportFailedAttempt(*session.end());
  } else {
    // What others do with our port neither delays our own attempts nor, if
    // they say nothing, fills the log.
    if (!connection.silent()) ReportFailedAttempt(*session.end());
    return;
  }
  retry_at_ = Clock::now() + backoff_.Next();
}

void Peer::OnSessionEnd(const Session& session) {
  // A peer that drops us as soon as it sees the table is not retried eagerly.
  const bool stable = Clock::now() - status().since > kStableSessionTime;
  if (stable) backoff_.Reset();
  // Some peers reject an UPDATE by closing, without a NOTIFICATION.
  const bool updates_suspected =
      session.ending() == Session::Ending::kUpdateRejected ||
      (session.ending() == Session::Ending::kLost && !stable &&
       advertising_->sent_updates);
  advertising_.reset();
  resets_ = updates_suspected ? std::min(resets_ + 1, kResetsBeforeAdvice) : 0;
  if (resets_ < kResetsBeforeAdvice) {
    log_.Inform(MarkDown(*session.end()));
    return;
  }
  log_.Warn(MarkDown(absl::StrCat(
      *session.end(), "; it resets on our UPDATEs again and again: ",
      AdviceFor(options_.session.quirks))));
}

void Peer::ReportFailedAttempt(const std::string& cause) {
  // While another connection gets on, this one is of no consequence.
  if (!advertising_.has_value() && !connections_.AnyOpenReceived())
    log_.Inform(MarkDown(cause));
}

std::string Peer::MarkDown(const std::string& cause) {
  const MutexLock lock(mutex_);
  status_ = {.since = status_.established ? Clock::now() : status_.since,
             .last_error = cause,
             .sessions = status_.sessions,
             .updates_sent = status_.updates_sent};
  return absl::StrCat("BGP peer ", name(), " is down: ", cause);
}

void Peer::UpdateStatus(Session& session) {
  if (!advertising_.has_value()) return;
  if (session.end_of_rib_sent()) restarted_ = false;
  const uint64_t updates = session.TakeUpdateCount();
  advertising_->sent_updates |= updates != 0;
  const MutexLock lock(mutex_);
  status_.updates_sent += updates;
  status_.graceful_restart = session.graceful_restart();
  status_.end_of_rib_sent = session.end_of_rib_sent();
  status_.routes_left_out = session.routes_left_out();
  status_.routes_adapted = session.routes_adapted();
}

void Peer::OnEstablished(const Session& session) {
  advertising_ = {&session, routes_.Subscribe([this] { wake_.Signal(); })};
  {
    const MutexLock lock(mutex_);
    status_.established = true;
    status_.since = Clock::now();
    ++status_.sessions;
  }
  log_.Inform(absl::StrCat("BGP peer ", name(), " is established"));
  if (options_.session.restart_time != 0 && !session.graceful_restart()) {
    log_.Warn(absl::StrCat("BGP peer ", name(),
                           " does not offer graceful restart, so our restart "
                           "will cost it the routes"));
  }
}

bool Peer::AdvertiseMore(Session& session) {
  if (!session.wants_routes()) return false;
  if (!advertising_.has_value()) OnEstablished(session);
  bgpls::RouteQueue& queue = *advertising_->queue;
  // A ROUTE-REFRESH waits until the queue is empty, so that many requests cost
  // one table.
  if (queue.pending_blocks() == 0 && session.TakeRefreshRequest())
    routes_.Resend(queue);
  const bgpls::RouteQueue::Portion portion = queue.Take(kPortionBytes);
  if (const size_t too_large = session.Advertise(portion)) {
    log_.Warn(absl::StrCat(
        "BGP peer ", name(), " lacks extended messages, so it does not get ",
        too_large, " large route(s); lower --max-update-size"));
  }
  if (portion.completes && options_.session.quirks != Quirks::kNone) {
    log_.Inform(absl::StrCat(
        "BGP peer ", name(), " has quirks: ", session.routes_adapted(),
        " route(s) adapted, ", session.routes_left_out(), " left out"));
  }
  return !portion.empty();
}

}  // namespace flexls::speaker
