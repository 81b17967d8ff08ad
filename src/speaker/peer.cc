#include "src/speaker/peer.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/os/backoff.h"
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
constexpr seconds kConnectTimeout{10};
constexpr seconds kMaxConnectRetryTime{30};
// How long a last NOTIFICATION has to reach the peer.
constexpr seconds kNotificationTimeout{1};
constexpr int kResetsBeforeAdvice = 3;

absl::Status SetMd5Key(const os::Descriptor& socket, const os::Address& peer,
                       const std::string& key) {
  tcp_md5sig signature = {.tcpm_addr = peer.storage(),
                          .tcpm_keylen = static_cast<uint16_t>(key.size())};
  std::copy_n(key.begin(), std::min(key.size(), kMaxMd5KeySize),
              std::begin(signature.tcpm_key));
  if (setsockopt(socket.get(), IPPROTO_TCP, TCP_MD5SIG, &signature,
                 sizeof signature) != 0) {
    return os::LastError("cannot set the TCP MD5 key");
  }
  return absl::OkStatus();
}

// Write and Read return why the connection is lost, if it is.
std::optional<std::string> Write(const os::Descriptor& socket,
                                 Session& session) {
  const Bytes output = session.output();
  const ssize_t sent =
      send(socket.get(), output.data(), output.size(), MSG_NOSIGNAL);
  if (sent >= 0) session.MarkSent(static_cast<size_t>(sent));
  if (sent >= 0 || errno == EAGAIN || errno == EINTR) return std::nullopt;
  return std::string(os::LastError("cannot send").message());
}

std::optional<std::string> Read(const os::Descriptor& socket,
                                Session& session) {
  std::array<uint8_t, 16384> buffer;
  const ssize_t size = recv(socket.get(), buffer.data(), buffer.size(), 0);
  if (size > 0)
    session.Receive({buffer.data(), static_cast<size_t>(size)}, Clock::now());
  if (size == 0) return "the peer closed the connection";
  if (size > 0 || errno == EAGAIN || errno == EINTR) return std::nullopt;
  return std::string(os::LastError("cannot receive").message());
}

// Gives a last NOTIFICATION a moment to arrive. Closing while there is
// something to read would reset the connection, and discard it.
void Flush(const os::Descriptor& socket, Session& session) {
  const os::Time deadline = Clock::now() + kNotificationTimeout;
  pollfd wait = {socket.get(), POLLOUT};
  while (!session.output().empty()) {
    if (Clock::now() >= deadline ||
        poll(&wait, 1, os::MillisecondsUntil(deadline)) <= 0 ||
        Write(socket, session).has_value()) {
      return;
    }
  }
  shutdown(socket.get(), SHUT_WR);
  while (Clock::now() < deadline && os::WaitReadable(socket.get(), deadline)) {
    if (Read(socket, session).has_value()) return;
  }
}

// Keeps the kernel from sending old routes after we have left.
void DiscardUnsent(const os::Descriptor& socket) {
  const linger at_once = {.l_onoff = 1, .l_linger = 0};
  setsockopt(socket.get(), SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
}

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
      thread_([this] { Run(); }) {}

Peer::~Peer() {
  Stop(StopReason::kRestarting);
  thread_.join();
}

void Peer::Stop(StopReason reason) {
  const std::lock_guard lock(mutex_);
  if (!stop_reason_.has_value()) stop_reason_ = reason;
  stop_.Signal();
}

PeerStatus Peer::status() const {
  const std::lock_guard lock(mutex_);
  return status_;
}

void Peer::Run() {
  os::Backoff backoff(MaxConnectRetryTime(options_.session));
  os::Time retry_at;
  int resets = 0;
  while (!os::WaitReadable(stop_.descriptor(), retry_at)) {
    auto [cause, updates_suspected] = Attempt();
    if (const PeerStatus last = status(); last.established) {
      // A peer that drops us as soon as it sees the table is not retried
      // eagerly.
      if (Clock::now() - last.since > kStableSessionTime) backoff.Reset();
      resets =
          updates_suspected ? std::min(resets + 1, kResetsBeforeAdvice) : 0;
    }
    const bool advise = updates_suspected && resets == kResetsBeforeAdvice;
    if (advise) {
      absl::StrAppend(&cause, "; it resets on our UPDATEs again and again: ",
                      AdviceFor(options_.session.quirks));
    }
    {
      const std::lock_guard lock(mutex_);
      status_ = {.since = status_.established ? Clock::now() : status_.since,
                 .last_error = cause,
                 .sessions = status_.sessions,
                 .updates_sent = status_.updates_sent};
    }
    const std::string line =
        absl::StrCat("BGP peer ", name(), " is down: ", cause);
    if (advise) {
      log_.Warn(line);
    } else {
      log_.Inform(line);
    }
    retry_at = Clock::now() + backoff.Next();
  }
}

Peer::Outcome Peer::Attempt() {
  const absl::StatusOr<os::Descriptor> socket = Connect();
  if (!socket.ok()) return {std::string(socket.status().message())};
  const absl::StatusOr<std::vector<uint8_t>> next_hop =
      options_.next_hop.empty() ? NextHopFor(os::Address::LocalOf(*socket))
                                : options_.next_hop;
  if (!next_hop.ok()) return {std::string(next_hop.status().message())};

  const uint64_t updates_before = status().updates_sent;
  const os::Time started = Clock::now();
  Session session(options_.session, *next_hop, started, restarted_);
  const std::string lost = RunSession(*socket, session);
  if (const std::optional<std::string> end = session.end()) {
    if (session.ending() == Session::Ending::kOrderly) {
      Flush(*socket, session);
    } else if (!session.output().empty()) {
      DiscardUnsent(*socket);
    }
    return {*end, session.ending() == Session::Ending::kUpdateRejected};
  }
  // Some peers reject an UPDATE by closing, without a NOTIFICATION.
  return {lost, status().updates_sent > updates_before &&
                    Clock::now() - started < kStableSessionTime};
}

absl::StatusOr<os::Descriptor> Peer::Connect() const {
  const absl::StatusOr<std::vector<os::Address>> addresses =
      os::Address::Resolve(options_.endpoint);
  FLEXLS_RETURN_IF_ERROR(addresses.status());
  absl::StatusOr<os::Descriptor> socket;
  for (const os::Address& address : *addresses) {
    socket = ConnectTo(address);
    if (socket.ok()) break;
  }
  return socket;
}

absl::StatusOr<os::Descriptor> Peer::ConnectTo(
    const os::Address& address) const {
  absl::StatusOr<os::Descriptor> socket = os::StreamSocket(address.family());
  FLEXLS_RETURN_IF_ERROR(socket.status());
  os::EnableOption(*socket, IPPROTO_TCP, TCP_NODELAY);
  // Keeps unsent routes out of the kernel's buffer. In our queue, changes
  // coalesce, and the send hold timer can see that the peer does not read.
  os::EnableOption(*socket, IPPROTO_TCP, TCP_NOTSENT_LOWAT);
  if (!options_.md5_key.empty()) {
    FLEXLS_RETURN_IF_ERROR(SetMd5Key(*socket, address, options_.md5_key));
  }
  if (!options_.source_address.empty()) {
    const absl::StatusOr<std::vector<os::Address>> source =
        os::Address::Resolve({options_.source_address, 0});
    FLEXLS_RETURN_IF_ERROR(source.status());
    FLEXLS_RETURN_IF_ERROR(os::Bind(*socket, source->front()));
  } else if (IsLinkLocal(address.ip()) &&
             !absl::StrContains(options_.endpoint.host, '%')) {
    return absl::InvalidArgumentError(
        "a link-local address needs its interface, as in fe80::1%eth0");
  }
  FLEXLS_RETURN_IF_ERROR(os::Connect(
      *socket, address, Clock::now() + kConnectTimeout, stop_.descriptor()));
  return socket;
}

std::string Peer::RunSession(const os::Descriptor& socket, Session& session) {
  std::shared_ptr<bgpls::RouteQueue> queue;
  std::optional<std::string> lost;
  while (!lost.has_value()) {
    const bool took = AdvertiseMore(session, queue);
    os::Time deadline = session.Tick(Clock::now());
    UpdateStatus(session);
    if (session.end().has_value()) break;
    // If the routes just taken made no UPDATE, take the next without waiting.
    if (took && session.wants_routes()) deadline = Clock::now();
    const auto events = static_cast<int16_t>(
        session.output().empty() ? POLLIN : POLLIN | POLLOUT);
    std::array<pollfd, 3> waits = {{{socket.get(), events},
                                    {stop_.descriptor(), POLLIN},
                                    {routes_changed_.descriptor(), POLLIN}}};
    poll(waits.data(), waits.size(), os::MillisecondsUntil(deadline));
    if (waits[2].revents != 0) routes_changed_.Reset();
    if ((waits[0].revents & ~POLLOUT) != 0) lost = Read(socket, session);
    if (waits[1].revents != 0) Leave(session);
    if (lost.has_value() || session.end().has_value()) break;
    if ((waits[0].revents & POLLOUT) != 0) lost = Write(socket, session);
    // A NOTIFICATION may explain a write that failed.
    if (lost.has_value()) Read(socket, session);
  }
  return lost.value_or("");
}

void Peer::UpdateStatus(Session& session) {
  if (session.end_of_rib_sent()) restarted_ = false;
  const std::lock_guard lock(mutex_);
  status_.updates_sent += session.TakeUpdateCount();
  if (!status_.established) return;
  status_.graceful_restart = session.graceful_restart();
  status_.end_of_rib_sent = session.end_of_rib_sent();
  status_.routes_left_out = session.routes_left_out();
  status_.routes_adapted = session.routes_adapted();
}

void Peer::Leave(Session& session) {
  const std::lock_guard lock(mutex_);
  if (stop_reason_ == StopReason::kDeconfigured) {
    session.LeaveForGood();
  } else {
    session.LeaveForRestart();
  }
}

bool Peer::AdvertiseMore(Session& session,
                         std::shared_ptr<bgpls::RouteQueue>& queue) {
  if (!session.wants_routes()) return false;
  if (queue == nullptr) {
    queue = routes_.Subscribe([this] { routes_changed_.Signal(); });
    {
      const std::lock_guard lock(mutex_);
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
  // A ROUTE-REFRESH waits until the queue is empty, so that many requests cost
  // one table.
  if (queue->pending_blocks() == 0 && session.TakeRefreshRequest())
    routes_.Resend(*queue);
  const bgpls::RouteQueue::Portion portion = queue->Take(kPortionBytes);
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
