#include "src/sources/ospf/adjacency.h"

#include <algorithm>
#include <chrono>
#include <compare>
#include <limits>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {
namespace {

constexpr size_t kRequestSize = 12;  // RFC 2328 A.3.4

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
  since_ = now;
  if (floods()) return;
  received_.reset();
  requests_.clear();
  outstanding_.clear();
  answer_is_due_ = false;
  description_timer_ = request_timer_ = {};
  // Each attempt has another number, as has each run of the feeder.
  const auto clock = static_cast<uint32_t>(now.time_since_epoch() /
                                           std::chrono::milliseconds(1));
  sent_ = {.init = true,
           .more = true,
           .master = true,
           .sequence = std::max(clock, sent_.sequence + 1)};
}

void Adjacency::ReceiveHello(Bytes address, const Hello& hello, os::Time now) {
  const auto is_designated = [this] {
    return AsDesignatedRouter() != 0 || AsBackupRouter() != 0;
  };
  const bool was_designated = is_designated();
  address_.assign(address.begin(), address.end());
  last_hello_ = now;
  // A restarting router learns its role again from its neighbors' hellos.
  if (hello.designated_router != 0 || !graceful_restart_.IsHelping(now)) {
    designated_router_ = hello.designated_router;
    backup_router_ = hello.backup_router;
  }
  if (std::ranges::count(hello.neighbors, link_.listener) == 0) {
    if (state_ != State::kInit) Enter(State::kInit, now);
  } else {
    // A point-to-point link looks like a LAN that has not yet held its
    // election. A router on such a LAN ignores the exchange.
    const bool is_wanted = is_designated() || !is_on_lan();
    if (!is_wanted && state_ != State::kTwoWay) Enter(State::kTwoWay, now);
    if (is_wanted &&
        (state_ < State::kExStart || (was_designated && !is_designated())))
      Enter(State::kExStart, now);
  }
  graceful_restart_.NoteHeard(now);
}

bool Adjacency::IsDuplicate(const Description& description) const {
  const auto identity = [](const Description& of) {
    return std::tuple(of.init, of.more, of.master, of.sequence);
  };
  return received_.has_value() && identity(*received_) == identity(description);
}

// RFC 2328 section 10.6.
void Adjacency::CheckSequence(const Description& description, os::Time now) {
  const bool is_next =
      state_ == State::kExchange && !description.init &&
      description.master != sent_.master &&
      description.sequence == sent_.sequence + (sent_.master ? 0 : 1);
  // A router that describes its database wants an adjacency, whatever its last
  // hello said.
  if (state_ != State::kExStart && !is_next && !IsDuplicate(description))
    Enter(State::kExStart, now);
  graceful_restart_.NoteHeard(now);
}

bool Adjacency::ReceiveDescription(const Description& description,
                                   os::Time now) {
  router_mtu_ = description.mtu;
  if (description.mtu > link_.mtu || IsYielding(now)) return false;
  if (IsDuplicate(description)) {
    answer_is_due_ = !sent_.master;
    return false;
  }
  if (state_ == State::kExStart) {
    const bool is_master = link_.listener > router_;
    // The router has only just become ready for the listener's first packet.
    if (description.init) description_timer_.MakeDue();
    if (is_master
            ? description.init || description.master ||
                  description.sequence != sent_.sequence
            : !description.init || !description.more || !description.master) {
      return false;
    }
    sent_.master = is_master;
    Enter(State::kExchange, now);
  }
  received_ = description;
  return true;
}

void Adjacency::Request(const pdu::PduKey& key, const pdu::Version& version) {
  requests_[key] = version;
}

void Adjacency::EndDescription(os::Time now) {
  const Description received = received_.value_or(Description());
  const bool is_done = !received.more && (!sent_.master || !sent_.more);
  if (sent_.master && !is_done) {
    // The master says that it has more until the slave has described all. So
    // the router is not Full before the listener knows that its ID is free.
    ++sent_.sequence;
    Describe(received.more, now);
    description_timer_ = {};
  } else if (!sent_.master) {
    sent_.sequence = received.sequence;
    Describe(false, now);
    answer_is_due_ = true;
  }
  if (is_done) Enter(requests_.empty() ? State::kFull : State::kLoading, now);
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

void Adjacency::ReceiveRequest(Bytes body, os::Time now) {
  // Each entry ends with a link state ID and a router, as in an LSA's header.
  for (const Octets& lsa : graceful_restart_.RouterLsas(now)) {
    if (std::ranges::search(body, Bytes(lsa).subspan(4, 8)).empty()) continue;
    Octets update = {0, 0, 0, 1};
    update.insert(update.end(), lsa.begin(), lsa.end());
    updates_.push_back(
        {PacketType::kLinkStateUpdate, address_, std::move(update)});
  }
}

void Adjacency::NoteLsa(const pdu::PduKey& key, const pdu::Version& version,
                        os::Time now) {
  const auto request = requests_.find(key);
  if (request == requests_.end() ||
      std::is_lt(CompareVersions(link_.igp, version, request->second)))
    return;
  requests_.erase(request);
  request_timer_.NoteProgress();
  outstanding_.erase(key);
  if (requests_.empty() && state_ == State::kLoading) Enter(State::kFull, now);
}

bool Adjacency::KeepAlive(os::Time now) {
  const std::chrono::seconds dead_interval(link_.parameters.dead_interval);
  // The router may still have an earlier feeder's adjacency, and refuse the
  // MTU.
  if (state_ == State::kExStart && !router_mtu_.has_value() &&
      now - since_ >= 2 * dead_interval)
    return false;
  if (now - last_hello_ < dead_interval) return true;
  if (state_ != State::kInit) Enter(State::kInit, now);
  return graceful_restart_.IsHelping(now);
}

// A router that ignores the MTU gives 0.
size_t Adjacency::Mtu() const {
  const size_t mtu = router_mtu_.value_or(0);
  return std::min<size_t>(
      link_.mtu, mtu == 0 ? std::numeric_limits<uint16_t>::max() : mtu);
}

std::vector<Packet> Adjacency::TakePackets(os::Time now) {
  std::vector<Packet> packets = std::exchange(updates_, {});
  if (IsYielding(now)) return packets;
  const bool awaits_answer =
      sent_.master && (state_ == State::kExStart || state_ == State::kExchange);
  if (std::exchange(answer_is_due_, false) ||
      (awaits_answer && description_timer_.TakeDue(now))) {
    sent_.mtu = static_cast<uint16_t>(Mtu());
    // Routers describe type 7 and opaque LSAs only if these options say so.
    sent_.options = link_.parameters.options |
                    (link_.igp == Igp::kOspfv2 ? kOpaqueOption : 0);
    packets.push_back({PacketType::kDatabaseDescription, address_,
                       WriteDescription(link_.igp, sent_)});
  }
  if (outstanding_.empty()) request_timer_.MakeDue();
  if (!requests_.empty() && request_timer_.TakeDue(now)) {
    Octets body;
    for (const auto& [key, version] : requests_) {
      if (body.size() / kRequestSize == Capacity(Mtu(), kRequestSize)) break;
      outstanding_.insert(key);
      const std::string entry = pdu::KeyBytes(link_.igp, key);
      body.insert(body.end(), entry.begin(), entry.end());
    }
    packets.push_back(
        {PacketType::kLinkStateRequest, address_, std::move(body)});
  }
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
