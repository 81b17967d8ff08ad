#include "src/sources/ospf/adjacency.h"

#include <algorithm>
#include <chrono>
#include <compare>
#include <limits>
#include <span>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {
namespace {

constexpr size_t kEthernetMtu = 1500;
constexpr size_t kSmallestIpv6Mtu = 1280;

// The L bit only says that this packet has a trailer (RFC 5613 section 2.1).
uint32_t Capabilities(Igp igp, const Description& description) {
  const uint32_t link_local_signaling = igp == Igp::kOspfv2 ? 0x10 : 0x200;
  return description.options & ~link_local_signaling;
}

}  // namespace

uint32_t Adjacency::NameInHellos() const {
  return link_.igp == Igp::kOspfv2 ? wire::Reader(address_).U32() : router_;
}

uint32_t Adjacency::AsDesignatedRouter() const {
  return designated_router_ == NameInHellos() ? designated_router_ : 0;
}

uint32_t Adjacency::AsBackupRouter() const {
  return backup_router_ == NameInHellos() ? backup_router_ : 0;
}

bool Adjacency::SendsFrom(Bytes source) const {
  return link_.igp == Igp::kOspfv3 || !is_on_lan() ||
         wire::Equal(source, address_);
}

bool Adjacency::takes_opaque_lsas() const {
  return link_.igp == Igp::kOspfv3 ||
         (received_.has_value() && (received_->options & kOpaqueOption) != 0);
}

bool Adjacency::IsYielding(os::Time now) const {
  return graceful_restart_.IsYielding(
      std::chrono::seconds(link_.parameters.hello_interval), now);
}

// Packets of different types may overtake each other (RFC 7474 section 2).
bool Adjacency::IsReplay(PacketType type, Authenticator::Sequence sequence,
                         os::Time now) {
  if (now - last_hello_ >= std::chrono::seconds(link_.parameters.dead_interval))
    sequences_ = {};
  std::optional<uint64_t>& last = sequences_[static_cast<size_t>(type) - 1];
  if (last > sequence.number ||
      (last == sequence.number && !sequence.may_repeat))
    return true;
  last = sequence.number;
  return false;
}

void Adjacency::Enter(State state, os::Time now) {
  if (state_ == State::kFull) graceful_restart_.NoteAdjacencyLost(now);
  state_ = state;
  since_ = last_progress_ = now;
  if (state == State::kFull) {
    is_in_step_ = true;
    visits_ = false;
  }
  if (floods()) return;
  received_.reset();
  shown_.reset();
  requests_ = RequestList(link_.igp, router_);
  requested_lsas_.clear();
  has_heard_init_ = holds_last_packet_ = answer_is_due_ = false;
  description_timer_ = {};
  // Each attempt has another number, as has each run of the feeder.
  const auto clock = static_cast<uint32_t>(now.time_since_epoch() /
                                           std::chrono::milliseconds(1));
  // Routers describe type 7 and opaque LSAs only if the options say so.
  sent_ = {.options =
               link_.options | (link_.igp == Igp::kOspfv2 ? kOpaqueOption : 0),
           .init = true,
           .more = true,
           .master = true,
           .sequence = std::max(clock, sent_.sequence + 1)};
}

void Adjacency::Drop(State state, os::Time now) {
  visits_ = is_in_step_ = disagrees_ = false;
  Enter(state, now);
}

// A point-to-point link looks like a LAN that has not yet held its election. A
// router on such a LAN ignores the exchange.
bool Adjacency::IsWanted() const {
  return !is_on_lan() || AsDesignatedRouter() != 0 || AsBackupRouter() != 0;
}

void Adjacency::ReceiveHello(Bytes address, const Hello& hello, os::Time now) {
  const bool was_designated = is_on_lan() && IsWanted();
  address_.assign(address.begin(), address.end());
  last_hello_ = now;
  // A restarting router learns its role again from its neighbors' hellos.
  if (hello.designated_router != 0 || !graceful_restart_.IsHelping(now)) {
    designated_router_ = hello.designated_router;
    backup_router_ = hello.backup_router;
  }
  if (std::ranges::count(hello.neighbors, link_.listener) == 0) {
    if (state_ != State::kInit) Drop(State::kInit, now);
  } else if (!IsWanted()) {
    if (state_ != State::kTwoWay) Drop(State::kTwoWay, now);
  } else if (state_ <= State::kTwoWay || (was_designated && !is_on_lan())) {
    Drop(State::kExStart, now);
  }
  graceful_restart_.NoteHeard(now);
}

bool Adjacency::IsDuplicate(const Description& description) const {
  const auto identity = [&](const Description& of) {
    return std::tuple(of.init, of.more, of.master, of.sequence,
                      Capabilities(link_.igp, of));
  };
  return received_.has_value() && identity(*received_) == identity(description);
}

// RFC 2328 section 10.6.
void Adjacency::CheckSequence(const Description& description, os::Time now) {
  router_mtu_ = description.mtu;
  has_other_ipv6_mtu_ = description.has_other_ipv6_mtu;
  if (!Fits(description)) return;
  if (state_ == State::kInit)
    Drop(IsWanted() ? State::kExStart : State::kTwoWay, now);
  const bool is_next =
      state_ == State::kExchange && !holds_last_packet_ && !description.init &&
      description.master != sent_.master &&
      description.sequence == sent_.sequence + (sent_.master ? 0 : 1) &&
      Capabilities(link_.igp, description) ==
          Capabilities(link_.igp, received_.value_or(Description()));
  if (floods() && !is_next && !IsDuplicate(description)) RestartExchange(now);
  graceful_restart_.NoteHeard(now);
}

bool Adjacency::ReceiveDescription(const Description& description,
                                   os::Time now) {
  if (state_ < State::kExStart || !Fits(description) || IsYielding(now))
    return false;
  if (IsDuplicate(description)) {
    answer_is_due_ |= !sent_.master && !holds_last_packet_ &&
                      now - last_answer_ >= timers::kShortestRxmtInterval;
    return false;
  }
  if (state_ == State::kExStart && !Negotiate(description, now)) return false;
  received_ = description;
  last_progress_ = now;
  return true;
}

bool Adjacency::Negotiate(const Description& description, os::Time now) {
  // The router has only just become ready for the listener's first packet.
  if (description.init && !has_heard_init_) description_timer_.MakeDue();
  has_heard_init_ |= description.init;
  const bool is_master = link_.listener > router_;
  const bool agrees = is_master ? !description.init && !description.master &&
                                      description.sequence == sent_.sequence
                                : description.init && description.more &&
                                      description.master &&
                                      description.lsa_headers.empty();
  if (!agrees) return false;
  sent_.master = is_master;
  shown_.emplace();
  disagrees_ = false;
  pace_.NoteExchange(now);
  Enter(State::kExchange, now);
  return true;
}

void Adjacency::NoteShown(const pdu::PduKey& key, const pdu::Version& version) {
  if (!shown_.has_value()) return;
  const auto [shown, is_new] = shown_->try_emplace(key, version);
  if (is_new) pace_.NoteNews();
  // A description may be older than what the router has flooded meanwhile.
  if (std::is_gt(CompareVersions(link_.igp, version, shown->second)))
    shown->second = version;
}

std::optional<Adjacency::Shown> Adjacency::EndDescription(os::Time now) {
  if (received_.value_or(Description()).more) {
    Answer(now);
    return std::nullopt;
  }
  if (sent_.master && !sent_.more) {
    EndExchange(now);
  } else {
    holds_last_packet_ = true;
  }
  return std::exchange(shown_, std::nullopt);
}

void Adjacency::Answer(os::Time now) {
  const Description received = received_.value_or(Description());
  if (sent_.master) {
    // The master says that it has more until the slave has described all, so
    // that there is a last packet to hold back.
    ++sent_.sequence;
    Describe(received.more, now);
    description_timer_ = {};
    return;
  }
  sent_.sequence = received.sequence;
  Describe(false, now);
  answer_is_due_ = true;
  if (!received.more) EndExchange(now);
}

void Adjacency::StayOrLeave(bool has_real_neighbor, os::Time now) {
  if (!floods() || shown_.has_value()) return;
  // A router that restarts gracefully computes no routes, and waits for all the
  // neighbors that it had.
  const bool may_stay = graceful_restart_.IsHelping(now) ||
                        (has_real_neighbor && !requests_.AwaitsOwnLinks());
  if (!holds_last_packet_) {
    if (may_stay) return;
    absence_ = timers::kShortestAbsence;
    Leave(now);
  } else if (may_stay) {
    holds_last_packet_ = false;
    Answer(now);
  } else if (requests_.empty()) {
    absence_ =
        visits_ ? std::min<os::Duration>(2 * absence_, timers::kLongestAbsence)
                : timers::kShortestAbsence;
    Leave(now);
  } else if (now - last_progress_ >= timers::kVisitStalled) {
    absence_ = timers::kLongestAbsence;
    Leave(now);
  }
}

void Adjacency::FollowVisits(os::Time now) {
  if (state_ == State::kAway && now - since_ >= absence_)
    Enter(State::kExStart, now);
  if (visits_ && now - last_progress_ >= timers::kSyncStalled)
    visits_ = is_in_step_ = false;
}

void Adjacency::Leave(os::Time now) {
  is_in_step_ |= requests_.empty();
  visits_ = true;
  Enter(State::kAway, now);
}

void Adjacency::Describe(bool more, os::Time now) {
  sent_.more = more;
  sent_.lsa_headers.clear();
  if (!std::exchange(sent_.init, false)) return;
  for (const Octets& lsa : graceful_restart_.RouterLsas(now)) {
    if (sent_.lsa_headers.size() / pdu::kLsaHeaderSize <
        Capacity(Mtu(), pdu::kLsaHeaderSize))
      sent_.lsa_headers.insert(sent_.lsa_headers.end(), lsa.begin(),
                               lsa.begin() + pdu::kLsaHeaderSize);
  }
}

// RFC 2328 section 10.7.
void Adjacency::ReceiveRequest(Bytes body, os::Time now) {
  const std::span<const Octets> described = graceful_restart_.RouterLsas(now);
  for (wire::Reader entries(body); entries.rest().size() >= kRequestSize;) {
    const pdu::PduKey key = link_.KeyOf(entries.Take(kRequestSize));
    const auto lsa = std::ranges::find(
        described, key, [&](Bytes each) { return link_.KeyOf(each); });
    if (lsa == described.end()) return RestartExchange(now);
    requested_lsas_.insert(*lsa);
  }
}

void Adjacency::NoteLsa(const pdu::PduKey& key, const pdu::Version& version,
                        os::Time now) {
  if (!requests_.NoteLsa(key, version, now)) return;
  last_progress_ = now;
  if (state_ == State::kLoading && requests_.empty()) Enter(State::kFull, now);
}

bool Adjacency::KeepAlive(os::Time now) {
  const std::chrono::seconds dead_interval(link_.parameters.dead_interval);
  // The router may still have an earlier feeder's adjacency, and refuse the
  // MTU.
  if (state_ == State::kExStart && !router_mtu_.has_value() &&
      now - since_ >= 2 * dead_interval)
    return false;
  if (now - last_hello_ < dead_interval) return true;
  if (state_ != State::kInit) Drop(State::kInit, now);
  return graceful_restart_.IsHelping(now);
}

size_t Adjacency::Mtu() const {
  if (has_other_ipv6_mtu_) return std::min(link_.mtu, kSmallestIpv6Mtu);
  // A router that ignores the MTU gives 0.
  if (router_mtu_ == 0) return std::min(link_.mtu, kEthernetMtu);
  return std::min<size_t>(
      link_.mtu, router_mtu_.value_or(std::numeric_limits<uint16_t>::max()));
}

std::vector<Packet> Adjacency::TakePackets(os::Time now) {
  std::vector<Packet> packets;
  for (Octets update : std::exchange(requested_lsas_, {})) {
    update.insert(update.begin(), {0, 0, 0, 1});
    packets.push_back(
        {PacketType::kLinkStateUpdate, address_, std::move(update)});
  }
  if (IsYielding(now)) return packets;
  const bool awaits_answer =
      sent_.master && !holds_last_packet_ &&
      (state_ == State::kExStart || state_ == State::kExchange);
  if (answer_is_due_ || (awaits_answer && description_timer_.TakeDue(now))) {
    answer_is_due_ = false;
    last_answer_ = now;
    sent_.mtu = static_cast<uint16_t>(Mtu());
    packets.push_back({PacketType::kDatabaseDescription, address_,
                       WriteDescription(link_.igp, sent_)});
  }
  if (Octets request = requests_.TakeDue(Mtu(), now); !request.empty())
    packets.push_back(
        {PacketType::kLinkStateRequest, address_, std::move(request)});
  return packets;
}

std::string Adjacency::WhyStuck(os::Time now) const {
  const std::string router = "router " + wire::DottedQuad(router_);
  if (graceful_restart_.IsHelping(now))
    return router + " is restarting gracefully";
  if (router_mtu_.value_or(0) > link_.mtu) {
    return absl::StrCat(router, " has an MTU of ", router_mtu_.value_or(0),
                        ", and this interface ", link_.mtu,
                        "; make them equal");
  }
  if (state_ == State::kInit) {
    // Only a hello that was sent well after the listener's shows a refusal.
    return last_hello_ - since_ < timers::kHandshakeOverdue
               ? ""
               : router + " does not accept the listener's hellos";
  }
  if (now - since_ < timers::kHandshakeOverdue) return "";
  return state_ == State::kTwoWay
             ? "the designated router of the LAN is not heard"
             : router +
                   " does not exchange its database; a LAN must first elect a "
                   "designated router";
}

}  // namespace flexls::ospf_feed
