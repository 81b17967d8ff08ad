#include "src/speaker/session.h"

#include <algorithm>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"

namespace flexls::speaker {
namespace {

using bgpls::kMessageHeaderSize;
using bgpls::MessageType;

// Until the peer's OPEN (RFC 4271 section 8.2.2).
constexpr std::chrono::minutes kInitialHoldTime(4);
// The default, unless twice the hold time is longer (RFC 9687 section 6).
constexpr std::chrono::minutes kDefaultSendHoldTime(8);
// RFC 4271 section 4.4.
constexpr std::chrono::seconds kMinKeepaliveInterval(1);
// Under a rate limit, a burst may make up for this much idle time.
constexpr std::chrono::milliseconds kBurstTime(100);
// When Tick is due if no timer runs.
constexpr std::chrono::hours kIdleTick(1);

size_t SizeOfFirst(Bytes messages) {
  return wire::ReaderAt(messages, kMessageHeaderSize - 3).U16();
}

}  // namespace

Session::Session(const SessionOptions& options, std::vector<uint8_t> next_hop,
                 os::Time now, bool restarted)
    : options_(options),
      next_hop_(std::move(next_hop)),
      hold_time_(kInitialHoldTime),
      last_received_(now),
      last_keepalive_(now),
      next_update_(now) {
  std::optional<GracefulRestart> restart;
  if (options.restart_time != 0)
    restart = {options.restart_time, restarted, /*notification=*/true};
  WriteOpen(options.asn, options.hold_time, options.router_id, restart, out_);
}

void Session::Receive(Bytes bytes, os::Time now) {
  in_.insert(in_.end(), bytes.begin(), bytes.end());
  Bytes rest = in_;
  while (state_ != State::kEnded && rest.size() >= kMessageHeaderSize) {
    const std::variant<size_t, Notification> header = CheckHeader(rest);
    if (const auto* error = std::get_if<Notification>(&header)) Fail(*error);
    const size_t* size = std::get_if<size_t>(&header);
    if (size == nullptr || *size > rest.size()) break;
    last_received_ = now;
    Handle(static_cast<MessageType>(rest[kMessageHeaderSize - 1]),
           rest.first(*size).subspan(kMessageHeaderSize));
    rest = rest.subspan(*size);
  }
  if (state_ == State::kEnded) rest = {};
  in_.erase(in_.begin(), in_.end() - std::ssize(rest));
}

void Session::Handle(MessageType type, Bytes body) {
  if (type == MessageType::kNotification) {
    const Notification heard = {
        body[0], body[1], {body.begin() + 2, body.end()}};
    End(Unwrapped(heard).code == kUpdateError ? Ending::kUpdateRejected
                                              : Ending::kAbrupt,
        "the peer sent " + Describe(heard));
  } else if (type == MessageType::kOpen && state_ == State::kOpenSent) {
    HandleOpen(body);
  } else if (type == MessageType::kKeepalive && state_ != State::kOpenSent) {
    state_ = State::kEstablished;
  } else if (type == MessageType::kRouteRefresh && established()) {
    // AFI, a zero byte, and SAFI (RFC 2918 section 3).
    refresh_requested_ |= wire::Reader(body).U32() ==
                          (uint32_t{bgpls::kAfi} << 16 | bgpls::kSafi);
  } else if (type != MessageType::kUpdate || !established()) {
    // The subcode names the state: 1 for OpenSent, 2 for OpenConfirm and 3 for
    // Established.
    Fail({kStateMachineError,
          static_cast<uint8_t>(static_cast<int>(state_) + 1)});
  }
}

void Session::HandleOpen(Bytes body) {
  const std::variant<Open, Notification> parsed = ParseOpen(body);
  if (const auto* error = std::get_if<Notification>(&parsed)) Fail(*error);
  const Open* open = std::get_if<Open>(&parsed);
  if (open == nullptr) return;
  const bool internal = open->asn == options_.asn;
  if (options_.peer_asn == 0 && !internal) {
    Fail({kOpenError, kBadPeerAs},
         absl::StrCat("it is AS ", open->asn, ", not our ", options_.asn,
                      "; to give it the topology over eBGP, add ,asn=",
                      open->asn, " to its --bgp-peer"));
    return;
  }
  if (options_.peer_asn != 0 && open->asn != options_.peer_asn) {
    Fail({kOpenError, kBadPeerAs},
         absl::StrCat("it is AS ", open->asn, ", not ", options_.peer_asn));
    return;
  }
  if (internal && open->router_id == options_.router_id) {
    Fail({kOpenError, kBadIdentifier}, "it has our router ID");
    return;
  }
  hold_time_ =
      std::chrono::seconds(std::min(options_.hold_time, open->hold_time));
  peer_restart_ = open->graceful_restart;
  // The higher BGP Identifier wins (RFC 4271 section 6.8). External peers may
  // have the same one, and then the higher AS number does.
  peer_wins_collision_ = std::pair(open->router_id, open->asn) >
                         std::pair(options_.router_id, options_.asn);
  // GoBGP 4.8 always offers extended messages, and 3.10 never does.
  const Quirks quirks =
      options_.quirks == Quirks::kGobgp && open->extended_messages
          ? Quirks::kGobgp4
          : options_.quirks;
  exporter_.emplace(
      bgpls::UpdateOptions{.max_size = open->extended_messages
                                           ? options_.max_update_size
                                           : bgpls::kMaxMessageSize,
                           .next_hop = next_hop_,
                           .external_asn = internal ? 0 : options_.asn,
                           .four_octet_as = open->four_octet_as},
      quirks);
  WriteKeepalive(out_);
  last_keepalive_ = last_received_;
  state_ = State::kOpenConfirm;
}

os::Time Session::Tick(os::Time now) {
  if (state_ == State::kEnded) return now;
  os::Time next = ReleaseBacklog(now);
  next = std::min(next, SendProbe(now));
  if (hold_time_.count() == 0) return next;
  if (now >= last_received_ + hold_time_) {
    Fail({kHoldTimerExpired, 0});
    return now;
  }
  next = std::min(next, last_received_ + hold_time_);
  if (state_ == State::kOpenSent) return next;
  if (now >= last_keepalive_ + hold_time_ / 3) {
    // Any message restarts the peer's hold timer, so a KEEPALIVE is of no use
    // while other output waits.
    if (output().empty()) WriteKeepalive(out_);
    last_keepalive_ = now;
  }
  return std::min(
      {next, last_keepalive_ + hold_time_ / 3, RunSendHoldTimer(now)});
}

os::Time Session::SendProbe(os::Time now) {
  if (!probe_is_due_) return os::Time::max();
  const os::Time due = last_keepalive_ + kMinKeepaliveInterval;
  if (now < due) return due;
  if (output().empty()) WriteKeepalive(out_);
  last_keepalive_ = now;
  probe_is_due_ = false;
  return os::Time::max();
}

os::Time Session::RunSendHoldTimer(os::Time now) {
  if (!established() || output().empty() || options_.send_hold_time == 0U)
    return os::Time::max();
  const std::chrono::milliseconds limit =
      options_.send_hold_time.has_value()
          ? std::chrono::seconds(*options_.send_hold_time)
          : std::max<std::chrono::milliseconds>(kDefaultSendHoldTime,
                                                2 * hold_time_);
  if (!blocked_since_.has_value()) blocked_since_ = now;
  if (now >= *blocked_since_ + limit) {
    // A NOTIFICATION could only wait behind the rest (RFC 9687 section 7).
    End(Ending::kAbrupt, absl::StrCat(Describe({kSendHoldTimerExpired, 0}),
                                      ": the peer has read nothing for ",
                                      limit / std::chrono::seconds(1), " s"));
  }
  return *blocked_since_ + limit;
}

os::Time Session::ReleaseBacklog(os::Time now) {
  const uint32_t rate = options_.max_updates_per_second;
  next_update_ = std::max(next_update_, now - kBurstTime);
  wire::Reader backlog = wire::ReaderAt(backlog_.bytes(), backlog_released_);
  while (!backlog.empty()) {
    if (next_update_ > now) return next_update_;
    const Bytes update = backlog.Take(SizeOfFirst(backlog.rest()));
    out_.Append(update);
    backlog_released_ += update.size();
    ++updates_;
    if (rate != 0)
      next_update_ += std::chrono::nanoseconds(std::chrono::seconds(1)) / rate;
  }
  backlog_.Clear();
  backlog_released_ = 0;
  return now + kIdleTick;
}

size_t Session::Advertise(const bgpls::RouteQueue::Portion& portion) {
  if (!exporter_.has_value()) return 0;
  const auto queue = [this](Bytes update) { backlog_.Append(update); };
  const size_t too_large = exporter_->Export(portion.Changes(), queue);
  if (portion.completes) {
    exporter_->EndOfRib(queue);
    end_of_rib_queued_ = true;
  }
  return too_large;
}

bool Session::TakeRefreshRequest() {
  return std::exchange(refresh_requested_, false);
}

uint64_t Session::TakeUpdateCount() { return std::exchange(updates_, 0); }

void Session::LeaveForRestart() {
  // Before its OPEN, the peer may still hold routes from an earlier session.
  if (options_.restart_time != 0 &&
      (state_ == State::kOpenSent || peer_restart_.has_value())) {
    // Any NOTIFICATION would cost the routes at a peer without RFC 8538.
    End(Ending::kAbrupt, "we closed the connection for a graceful restart");
  } else {
    Fail({kCease, kShutdown});
  }
}

void Session::LeaveForGood() {
  if (options_.restart_time != 0 &&
      (state_ == State::kOpenSent ||
       peer_restart_.value_or(GracefulRestart()).notification)) {
    Fail({kCease, kHardReset, {kCease, kDeconfigured}});
  } else {
    Fail({kCease, kDeconfigured});
  }
}

void Session::LoseCollision() {
  if (state_ == State::kEnded) return;
  // A KEEPALIVE would tell the peer that this is the connection to keep.
  DropUnsent();
  Fail({kCease, kCollision});
}

void Session::DropUnsent() {
  size_t end = 0;
  while (end < out_sent_) end += SizeOfFirst(out_.bytes().subspan(end));
  out_.Truncate(end);
}

void Session::Fail(const Notification& notification,
                   const std::string& detail) {
  if (state_ == State::kEnded) return;
  if (established()) DropUnsent();  // So that the NOTIFICATION is next.
  WriteNotification(notification, out_);
  End(Ending::kOrderly, absl::StrCat("we sent ", Describe(notification),
                                     detail.empty() ? "" : ": ", detail));
}

void Session::End(Ending ending, std::string cause) {
  if (std::exchange(state_, State::kEnded) == State::kEnded) return;
  ending_ = ending;
  end_ = std::move(cause);
}

void Session::MarkSent(size_t size) {
  if (size != 0) blocked_since_.reset();
  out_sent_ += size;
  if (out_sent_ < out_.size()) return;
  out_.Clear();
  out_sent_ = 0;
  end_of_rib_sent_ |= end_of_rib_queued_ && wants_routes();
}

}  // namespace flexls::speaker
