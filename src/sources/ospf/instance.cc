#include "src/sources/ospf/instance.h"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <iterator>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "src/core/pdu/listener_lsa.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/core/wire/writer.h"
#include "src/sources/ospf/graceful_restart.h"
#include "src/sources/ospf/real_neighbor.h"
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {
namespace {

using AdjacencyState = Adjacency::State;

// Up to its list of neighbors (RFC 2328 A.3.2, RFC 5340 A.3.2).
constexpr size_t kHelloSize = 20;

// A listener has one interface in an instance, so any number will do.
constexpr uint32_t kInterfaceId = 1;

}  // namespace

Instance::Instance(const Config& config, uint8_t id, lsdb::LiveSink& sink,
                   os::Log& log)
    : id_(id),
      interface_name_(wire::Printable(config.interface)),
      name_(absl::StrCat(pdu::IgpName(config.igp), " on ", interface_name_)),
      log_(log),
      warnings_(log),
      keys_(config.keys),
      feed_({.name = interface_name_, .igp = config.igp, .igp_instance = id},
            sink),
      link_{.igp = config.igp, .listener = config.router_id},
      admission_(link_, interface_, adjacencies_),
      database_(link_, config.whole_database, feed_, log),
      own_lsa_(link_) {}

void Instance::SetInterface(const neighbor::Interface& interface,
                            os::Time now) {
  if (link_.igp == Igp::kOspfv2 ? interface.ipv4.empty()
                                : interface.ipv6.empty()) {
    return SetDown(link_.igp == Igp::kOspfv2
                       ? "the interface has no IPv4 address"
                       : "the interface has no link-local IPv6 address");
  }
  interface_ = interface;
  link_.mtu = interface.max_packet;
  if (up_since_.has_value()) return;
  up_since_ = now;
  why_down_.clear();
}

void Instance::SetDown(std::string reason) {
  up_since_.reset();
  adjacencies_.clear();
  outgoing_.clear();
  FollowAdjacencies(reason);
  why_down_ = std::move(reason);
}

void Instance::NoteFault(PacketType type, const absl::Status& fault,
                         os::Time now) {
  const bool is_hello = type == PacketType::kHello;
  std::string message =
      absl::StrCat(is_hello ? "a hello " : "a packet ", fault.message());
  if (absl::IsUnauthenticated(fault)) {
    feed_.CountAuthenticationFailure();
    message = "the key does not fit: " + message;
  }
  warnings_.Warn(absl::StrCat(name_, ": ", message), now);
  if (is_hello && up_since_.has_value()) why_down_ = std::move(message);
}

// RFC 2328 section 8.2 and RFC 5340 section 4.2.2.
Adjacency* Instance::SenderOf(const Datagram& datagram, const Header& header) {
  const auto found = adjacencies_.find(header.router);
  if (found == adjacencies_.end() || header.area != link_.parameters.area)
    return nullptr;
  return found->second.SendsFrom(datagram.source) ? &found->second : nullptr;
}

bool Instance::Authenticate(Authenticator& keys, const Datagram& datagram,
                            const Header& header, os::Time now) {
  const absl::StatusOr<Authenticator::Sequence> sequence =
      keys.Verify(datagram, header);
  if (!sequence.ok()) {
    NoteFault(header.type, sequence.status(), now);
    return false;
  }
  Adjacency* const sender = SenderOf(datagram, header);
  if (sender == nullptr) return true;
  // Its hello in a second subnet has other numbers, and is not admitted.
  if (header.type == PacketType::kHello && link_.igp == Igp::kOspfv2 &&
      !wire::Equal(datagram.source, sender->address()))
    return true;
  if (!sender->IsReplay(header.type, *sequence, now)) return true;
  NoteFault(header.type, absl::AbortedError("has an old sequence number"), now);
  return false;
}

void Instance::Receive(const Datagram& datagram, const Header& header,
                       os::Time now) {
  if (!up_since_.has_value() || !refusal_.ok()) return;
  if (header.type == PacketType::kHello)
    return ReceiveHello(datagram, header, now);
  Adjacency* const sender = SenderOf(datagram, header);
  if (sender == nullptr || !Authenticate(keys_, datagram, header, now)) return;
  Adjacency& adjacency = *sender;
  if (header.type == PacketType::kDatabaseDescription)
    return ReceiveDescription(header, adjacency, now);
  if (!adjacency.floods()) return;
  if (header.type == PacketType::kLinkStateAcknowledgment)
    return ReceiveAcknowledgment(header.body);
  if (header.type == PacketType::kLinkStateRequest) {
    adjacency.ReceiveRequest(header.body, now);
  } else {
    adjacency.requests().NoteUpdate(now);
    if (!ForEachLsa(header,
                    [&](Bytes lsa) { ReceiveLsa(header.router, lsa, now); }))
      NoteFault(header.type, absl::DataLossError("has LSAs that do not fit it"),
                now);
  }
  if (refusal_.ok()) FollowAdjacencies("the exchange has gone wrong");
}

void Instance::ReceiveHello(const Datagram& datagram, const Header& header,
                            os::Time now) {
  was_heard_ = true;
  // Only a hello that counts may change the key that the listener signs with.
  Authenticator keys = keys_;
  if (!Authenticate(keys, datagram, header, now)) return;
  if (header.router == link_.listener) {
    adjacencies_.clear();  // A last hello would end that router's adjacencies.
    return Refuse("a router on this link has it");
  }
  const std::optional<Hello> hello = ReadHello(header);
  if (!hello.has_value() || header.body.size() < kHelloSize ||
      hello->dead_interval == 0)
    return NoteFault(header.type, absl::DataLossError("is malformed"), now);
  const absl::Status admitted = admission_.Admit(datagram, header, *hello, now);
  if (!admitted.ok()) return NoteFault(header.type, admitted, now);
  FollowAdjacencies("the router's settings have changed");
  keys_ = std::move(keys);
  if (!adjacencies_.contains(header.router)) {
    // The listener's own hello must have room for them all.
    if (adjacencies_.size() >= Capacity(link_.mtu, 4)) return;
    // The router still has the adjacency of an earlier feeder. A hello that
    // does not list it makes it start anew.
    if (std::ranges::count(hello->neighbors, link_.listener) != 0 &&
        outgoing_.empty() && pace_.MaySend(now))
      SendHello();
    next_hello_ = now;
    why_down_.clear();
  }
  Adjacency& adjacency =
      adjacencies_.try_emplace(header.router, link_, header.router, pace_, now)
          .first->second;
  const AdjacencyState before = adjacency.state();
  adjacency.ReceiveHello(datagram.source, *hello, now);
  // A router that has lost the listener need not wait for the next hello.
  if (adjacency.state() != before) next_hello_ = now;
  FollowAdjacencies("the router has dropped the adjacency");
}

void Instance::ReceiveDescription(const Header& header, Adjacency& adjacency,
                                  os::Time now) {
  const std::optional<Description> description = ReadDescription(header);
  if (!description.has_value())
    return NoteFault(header.type,
                     absl::DataLossError("is a malformed database description"),
                     now);
  adjacency.CheckSequence(*description, now);
  FollowAdjacencies("the router has begun the exchange again");
  if (!adjacency.ReceiveDescription(*description, now)) return;
  if (!database_.is_open()) {
    log_.Inform(absl::StrCat(name_, ": adjacent to ",
                             wire::DottedQuad(header.router), " in area ",
                             wire::DottedQuad(header.area)));
    database_.Open(header.router, now);
  }
  for (wire::Reader headers(description->lsa_headers); !headers.empty();) {
    const Bytes lsa = headers.Take(pdu::kLsaHeaderSize);
    const pdu::PduKey key = link_.KeyOf(lsa);
    const pdu::Version version = pdu::VersionOf(link_.igp, lsa);
    if (key.router == link_.listener && key != own_lsa_.key() &&
        !version.removed())
      return Refuse("a router's LSA has it");
    if (!link_.Carries(key)) continue;
    adjacency.NoteShown(key, version);
    if (database_.NoteDescribed(header.router, key, version, now))
      adjacency.requests().Add(key, version);
  }
  if (const auto shown = adjacency.EndDescription(now))
    Reconcile(adjacency, *shown);
}

// A router would give its neighbor what that did not describe. The listener
// gives nothing, so it gives up its own copy. Beside a second router it cannot,
// since this one may have just restarted.
void Instance::Reconcile(Adjacency& adjacency, const Adjacency::Shown& shown) {
  const bool is_only_router = CountFollowed() == 1;
  for (const pdu::PduKey& key : database_.Outdated(shown, adjacency.since())) {
    if (!is_only_router) return adjacency.NoteDisagreement();
    const auto older = shown.find(key);
    if (older == shown.end() || older->second.removed()) {
      database_.Remove(key);
    } else {
      database_.Distrust(key);
      adjacency.requests().Add(key, older->second);
    }
  }
}

void Instance::ReceiveLsa(uint32_t sender, Bytes bytes, os::Time now) {
  if (!refusal_.ok() || !adjacencies_.at(sender).floods()) return;
  const std::variant<pdu::Pdu, Diagnostic> parsed =
      pdu::ParsePdu(link_.igp, link_.parameters.area, bytes, false);
  if (const Diagnostic* diagnostic = std::get_if<Diagnostic>(&parsed))
    return log_.Report(*diagnostic);
  const pdu::Pdu lsa = {std::get<pdu::Pdu>(parsed).key, bytes};
  const pdu::Version version = pdu::VersionOf(link_.igp, bytes);
  if (lsa.key.router == link_.listener && !version.removed() &&
      !pdu::IsListenerLsa(link_.igp, lsa))
    return Refuse("a router's LSA has it");
  if (lsa.key == own_lsa_.key()) own_lsa_.NoteAtRouter(version);
  const os::Duration flush_time =
      CountFollowed() > 1 ? timers::kLongestLag : timers::kMinLsArrival;
  const Database::Arrival arrival =
      link_.Carries(lsa.key) ? database_.Install(sender, lsa, flush_time, now)
                             : Database::Arrival::kNoNews;
  if (arrival == Database::Arrival::kTooSoon) return;
  if (arrival == Database::Arrival::kNewer) pace_.NoteNews();
  acknowledgments_.insert(acknowledgments_.end(), bytes.begin(),
                          bytes.begin() + pdu::kLsaHeaderSize);
  for (auto& [router, adjacency] : adjacencies_) {
    if (router == lsa.key.router && IsGraceLsa(link_.igp, lsa.key))
      adjacency.graceful_restart().ReceiveGraceLsa(
          link_.igp, bytes, database_.RouterLsasOf(router, now), now);
    adjacency.NoteLsa(lsa.key, version, now);
  }
  Adjacency& adjacency = adjacencies_.at(sender);
  adjacency.NoteShown(lsa.key, version);
  // It has described a copy that it lacks (RFC 2328 section 13, step 6).
  if (arrival == Database::Arrival::kNoNews &&
      adjacency.requests().HasAskedFor(lsa.key))
    adjacency.RestartExchange(now);
}

void Instance::ReceiveAcknowledgment(Bytes body) {
  for (wire::Reader headers(body);
       headers.rest().size() >= pdu::kLsaHeaderSize;) {
    const Bytes lsa = headers.Take(pdu::kLsaHeaderSize);
    if (link_.KeyOf(lsa) == own_lsa_.key())
      own_lsa_.NoteAtRouter(pdu::VersionOf(link_.igp, lsa));
  }
}

size_t Instance::CountFollowed() const {
  return static_cast<size_t>(std::ranges::count_if(
      adjacencies_,
      [](const auto& each) { return each.second.is_followed(); }));
}

void Instance::FollowAdjacencies(absl::string_view loss) {
  if (!database_.is_open() || CountFollowed() != 0) return;
  database_.Close();
  acknowledgments_.clear();
  own_lsa_.Forget();
  why_down_ = std::string(loss);
  log_.Warn(absl::StrCat(name_, ": no adjacency: ", loss));
  feed_.SetStale("no adjacency: " + why_down_);
}

void Instance::Refuse(absl::string_view evidence) {
  constexpr int kFinalHellos = 3;  // In case of loss.
  refusal_ = absl::AlreadyExistsError(
      absl::StrCat("router ID ", wire::DottedQuad(link_.listener),
                   " is in use: ", evidence, "; choose another"));
  outgoing_.clear();
  // A hello that lists nobody ends every adjacency at once.
  const bool has_spoken = !adjacencies_.empty();
  adjacencies_.clear();
  for (int i = 0; has_spoken && i < kFinalHellos; ++i) SendHello();
}

void Instance::SendHello() {
  const LinkParameters& parameters = link_.parameters;
  Hello hello = {link_.igp == Igp::kOspfv2 ? parameters.mask : kInterfaceId,
                 link_.options, parameters.hello_interval,
                 parameters.dead_interval};
  for (const auto& [router, adjacency] : adjacencies_) {
    if (adjacency.state() != AdjacencyState::kAway)
      hello.neighbors.push_back(router);
    hello.designated_router =
        std::max(hello.designated_router, adjacency.AsDesignatedRouter());
    hello.backup_router =
        std::max(hello.backup_router, adjacency.AsBackupRouter());
  }
  outgoing_.push_back({PacketType::kHello, AllSpfRouters(link_.igp),
                       WriteHello(link_.igp, hello)});
}

// RFC 2328 sections 13.3 and 13.5.
void Instance::SendFlooding(os::Time now) {
  const bool is_lan = std::ranges::any_of(
      adjacencies_, [](const auto& each) { return each.second.is_on_lan(); });
  const Octets group =
      is_lan ? AllDRouters(link_.igp) : AllSpfRouters(link_.igp);
  size_t mtu = link_.mtu;
  for (const auto& [router, adjacency] : adjacencies_)
    mtu = std::min(mtu, adjacency.Mtu());
  const size_t most = pdu::kLsaHeaderSize * Capacity(mtu, pdu::kLsaHeaderSize);
  for (wire::Reader headers(acknowledgments_); !headers.empty();) {
    const Bytes body = headers.Take(std::min(most, headers.rest().size()));
    outgoing_.push_back({PacketType::kLinkStateAcknowledgment,
                         group,
                         {body.begin(), body.end()}});
  }
  acknowledgments_.clear();
  const bool may_originate =
      std::ranges::any_of(adjacencies_, [](const auto& each) {
        return each.second.state() == AdjacencyState::kFull &&
               each.second.takes_opaque_lsas();
      });
  if (!may_originate) return;
  if (std::optional<Octets> update = own_lsa_.Tick(database_, now))
    outgoing_.push_back(
        {PacketType::kLinkStateUpdate, group, *std::move(update)});
}

void Instance::Tick(bool is_unused, os::Time now) {
  if (!refusal_.ok()) return;
  TickAdjacencies(now);
  if (pace_.MaySend(now)) Send(now);
  if (!outgoing_.empty()) pace_.NoteRound(now);
  if (!database_.is_open()) return ExplainAbsence(is_unused, now);
  Database::Routers routers;
  for (auto& [router, adjacency] : adjacencies_) {
    if (adjacency.is_in_step()) routers.in_step.push_back(router);
    routers.are_only_visited &= adjacency.state() != AdjacencyState::kFull;
    routers.missing = std::max(routers.missing, adjacency.requests().size());
  }
  database_.Tick(routers, now);
}

void Instance::TickAdjacencies(os::Time now) {
  for (auto it = adjacencies_.begin(); it != adjacencies_.end();)
    it = it->second.KeepAlive(now) ? std::next(it) : adjacencies_.erase(it);
  FollowAdjacencies("the router's hellos have stopped");
  // No router that is left vouches for all that is held, so it is fetched anew.
  const bool all_disagree =
      std::ranges::all_of(adjacencies_, [](const auto& each) {
        return !each.second.is_followed() || each.second.disagrees();
      });
  for (auto& [router, adjacency] : adjacencies_) {
    if (all_disagree && adjacency.is_followed()) adjacency.RestartExchange(now);
    const bool was_away = adjacency.state() == AdjacencyState::kAway;
    adjacency.FollowVisits(now);
    if (adjacency.floods())
      adjacency.StayOrLeave(HasRealNeighbor(link_, database_, router), now);
    if (was_away != (adjacency.state() == AdjacencyState::kAway))
      next_hello_ = now;
  }
  FollowAdjacencies("the router's database must be fetched again");
}

void Instance::Send(os::Time now) {
  if (!adjacencies_.empty() && now >= next_hello_) {
    next_hello_ =
        now + std::max<os::Duration>(
                  std::chrono::seconds(link_.parameters.hello_interval),
                  timers::kFastHelloInterval);
    SendHello();
  }
  for (auto& [router, adjacency] : adjacencies_) {
    for (Packet& packet : adjacency.TakePackets(now)) {
      // RFC 2328 section 8.1. This also serves an unnumbered link.
      if (adjacencies_.size() == 1 && !adjacency.is_on_lan())
        packet.destination = AllSpfRouters(link_.igp);
      outgoing_.push_back(std::move(packet));
    }
  }
  if (database_.is_open()) SendFlooding(now);
}

void Instance::ExplainAbsence(bool is_unused, os::Time now) {
  std::string reason = why_down_;
  const bool is_overdue =
      up_since_.has_value() && now - *up_since_ >= timers::kHelloOverdue;
  if (is_overdue && is_unused && !was_heard_) {
    if (!feed_.complete()) feed_.BeginSync("");
    return feed_.SetComplete("the routers on this link run other instances");
  }
  if (reason.empty() && is_overdue && adjacencies_.empty()) {
    reason = "no hello is heard";
    if (link_.igp == Igp::kOspfv2 && interface_.filters_sources) {
      absl::StrAppend(&reason,
                      "; if the link is unnumbered, set rp_filter to 0 for ",
                      interface_name_, " and for all");
    }
  }
  // The router that has come furthest says the most.
  const auto furthest = std::ranges::max_element(
      adjacencies_, {}, [](const auto& each) { return each.second.state(); });
  if (furthest != adjacencies_.end()) {
    const Adjacency& adjacency = furthest->second;
    if (std::string stuck = adjacency.WhyStuck(now); !stuck.empty()) {
      reason = std::move(stuck);
      if (link_.igp == Igp::kOspfv2 &&
          !AddressInSubnet(interface_, link_.parameters).has_value())
        absl::StrAppend(&reason,
                        "; the interface has no address in the subnet of ",
                        wire::AddressText(adjacency.address()));
    }
  }
  if (reason.empty()) {
    if (!feed_.stale())
      feed_.SetSyncing(adjacencies_.empty() ? "waiting for the router's hello"
                                            : "forming an adjacency");
    return;
  }
  reason = "no adjacency: " + reason;
  if (reason != feed_.condition().reason)
    log_.Warn(absl::StrCat(name_, ": ", reason));
  feed_.SetStale(reason);
}

Octets Instance::SourceAddress() const {
  if (link_.igp == Igp::kOspfv3) return interface_.ipv6.front();
  wire::Writer out;
  out.U32(AddressInSubnet(interface_, link_.parameters)
              .value_or(interface_.ipv4.front().address));
  return {out.bytes().begin(), out.bytes().end()};
}

std::vector<Octets> Instance::TakePackets(os::Micros unix_time) {
  std::vector<Octets> datagrams;
  for (const Packet& packet : std::exchange(outgoing_, {})) {
    const Octets bytes = WritePacket({.igp = link_.igp,
                                      .type = packet.type,
                                      .router = link_.listener,
                                      .area = link_.parameters.area,
                                      .instance = id_,
                                      .body = packet.body});
    datagrams.push_back(keys_.Sign(
        {SourceAddress(), packet.destination, bytes, link_.ttl}, unix_time));
  }
  return datagrams;
}

}  // namespace flexls::ospf_feed
