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
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {
namespace {

using AdjacencyState = Adjacency::State;

// The options that must match the routers'. Without the R bit an OSPFv3
// neighbor carries no traffic, and without the DC bit the router keeps saying
// hello.
constexpr uint32_t kEchoedOptions = kMultiTopologyOrV6Option | kExternalOption |
                                    kNssaOption | kAddressFamilyOption |
                                    kAuthenticationTrailerOption;

// A listener has one interface in an instance, so any number will do.
constexpr uint32_t kInterfaceId = 1;

}  // namespace

Instance::Instance(const Config& config, uint8_t id, lsdb::LiveSink& sink,
                   os::Log& log)
    : id_(id),
      name_(absl::StrCat(pdu::IgpName(config.igp), " on ",
                         wire::Printable(config.interface))),
      log_(log),
      warnings_(log),
      keys_(config.keys),
      feed_({.name = wire::Printable(config.interface),
             .igp = config.igp,
             .igp_instance = id},
            sink),
      link_{.igp = config.igp, .listener = config.router_id},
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

void Instance::Receive(const Datagram& datagram, const Header& header,
                       os::Time now) {
  if (!up_since_.has_value() || !refusal_.ok()) return;
  const absl::StatusOr<Authenticator::Sequence> sequence =
      keys_.Verify(datagram, header);
  if (!sequence.ok()) return NoteFault(header.type, sequence.status(), now);
  if (header.router == link_.listener) {
    adjacencies_.clear();  // A last hello would end that router's adjacencies.
    return Refuse("a router on this link has it");
  }
  const auto found = adjacencies_.find(header.router);
  if (found != adjacencies_.end() &&
      found->second.IsReplay(header.type, *sequence, now))
    return NoteFault(header.type,
                     absl::AbortedError("has an old sequence number"), now);
  if (header.type == PacketType::kHello)
    return ReceiveHello(datagram.source, header, now);
  if (found == adjacencies_.end() || header.area != link_.parameters.area)
    return;
  Adjacency& adjacency = found->second;
  if (header.type == PacketType::kDatabaseDescription)
    return ReceiveDescription(header, adjacency, now);
  if (!adjacency.floods()) return;
  if (header.type == PacketType::kLinkStateRequest)
    return adjacency.ReceiveRequest(header.body, now);
  if (header.type == PacketType::kLinkStateAcknowledgment)
    return ReceiveAcknowledgment(header.body);
  if (!ForEachLsa(header,
                  [&](Bytes lsa) { ReceiveLsa(header.router, lsa, now); }))
    NoteFault(header.type, absl::DataLossError("has LSAs that do not fit it"),
              now);
}

void Instance::ReceiveHello(Bytes source, const Header& header, os::Time now) {
  const std::optional<Hello> hello = ReadHello(header);
  if (!hello.has_value() || hello->dead_interval == 0)
    return NoteFault(header.type, absl::DataLossError("is malformed"), now);
  const LinkParameters parameters = {
      header.area, link_.igp == Igp::kOspfv2 ? hello->mask_or_interface_id : 0,
      hello->options & kEchoedOptions, hello->hello_interval,
      hello->dead_interval};
  if (parameters != link_.parameters) {
    if (adjacencies_.size() > adjacencies_.count(header.router)) {
      return NoteFault(header.type,
                       absl::AbortedError(absl::StrCat(
                           "from ", wire::DottedQuad(header.router),
                           " has another area, mask, timer or "
                           "kind of area than the others")),
                       now);
    }
    adjacencies_.clear();
    FollowAdjacencies("the router's settings have changed");
    link_.parameters = parameters;
  }
  // The listener's own hello must have room for them all.
  if (!adjacencies_.contains(header.router) &&
      adjacencies_.size() >= Capacity(link_.mtu, 4))
    return;
  last_router_address_.assign(source.begin(), source.end());
  // The router still has the adjacency of an earlier feeder. A hello that does
  // not list it makes it start anew.
  if (!adjacencies_.contains(header.router) &&
      std::ranges::count(hello->neighbors, link_.listener) != 0)
    SendHello();
  const auto [entry, is_new] =
      adjacencies_.try_emplace(header.router, link_, header.router, now);
  const AdjacencyState before = entry->second.state();
  entry->second.ReceiveHello(source, *hello, now);
  // A router that has lost the listener need not wait for the next hello.
  if (is_new || entry->second.state() != before) next_hello_ = now;
  if (is_new) why_down_.clear();
  FollowAdjacencies("the router has dropped the adjacency");
}

pdu::PduKey Instance::KeyOf(Bytes lsa_header) const {
  return std::get<pdu::PduKey>(
      pdu::ParseKey(link_.igp, link_.parameters.area, lsa_header));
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
    const pdu::PduKey key = KeyOf(lsa);
    const pdu::Version version = pdu::VersionOf(link_.igp, lsa);
    if (key.router == link_.listener && key != own_lsa_.key() &&
        !version.removed())
      return Refuse("a router's LSA has it");
    if (database_.NoteDescribed(header.router, key, version, now))
      adjacency.Request(key, version);
  }
  adjacency.EndDescription(now);
}

void Instance::ReceiveLsa(uint32_t sender, Bytes bytes, os::Time now) {
  if (!refusal_.ok()) return;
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
  const auto flooders = std::ranges::count_if(
      adjacencies_, [](const auto& each) { return each.second.floods(); });
  if (!database_.Install(
          sender, lsa,
          flooders > 1 ? timers::kLongestLag : timers::kMinLsArrival, now))
    return;
  acknowledgments_.insert(acknowledgments_.end(), bytes.begin(),
                          bytes.begin() + pdu::kLsaHeaderSize);
  for (auto& [router, adjacency] : adjacencies_) {
    if (router == lsa.key.router && IsGraceLsa(link_.igp, lsa.key))
      adjacency.graceful_restart().ReceiveGraceLsa(
          link_.igp, bytes, database_.RouterLsasOf(router, now), now);
    adjacency.NoteLsa(lsa.key, version, now);
  }
}

void Instance::ReceiveAcknowledgment(Bytes body) {
  for (wire::Reader headers(body);
       headers.rest().size() >= pdu::kLsaHeaderSize;) {
    const Bytes lsa = headers.Take(pdu::kLsaHeaderSize);
    if (KeyOf(lsa) == own_lsa_.key())
      own_lsa_.NoteAtRouter(pdu::VersionOf(link_.igp, lsa));
  }
}

void Instance::FollowAdjacencies(absl::string_view loss) {
  if (!database_.is_open() ||
      std::ranges::any_of(
          adjacencies_, [](const auto& each) { return each.second.floods(); }))
    return;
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
                 parameters.options, parameters.hello_interval,
                 parameters.dead_interval};
  for (const auto& [router, adjacency] : adjacencies_) {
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
void Instance::SendFlooding(bool may_originate, os::Time now) {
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
  if (!may_originate) return;
  if (std::optional<Octets> update = own_lsa_.Tick(database_, now))
    outgoing_.push_back(
        {PacketType::kLinkStateUpdate, group, *std::move(update)});
}

void Instance::Tick(bool is_unused, os::Time now) {
  if (!refusal_.ok()) return;
  for (auto it = adjacencies_.begin(); it != adjacencies_.end();)
    it = it->second.KeepAlive(now) ? std::next(it) : adjacencies_.erase(it);
  FollowAdjacencies("the router's hellos have stopped");
  if (!adjacencies_.empty() && now >= next_hello_) {
    next_hello_ =
        now + std::max<os::Duration>(
                  std::chrono::seconds(link_.parameters.hello_interval),
                  timers::kFastHelloInterval);
    SendHello();
  }
  std::vector<uint32_t> full;
  size_t missing = 0;
  bool may_originate = false;
  for (auto& [router, adjacency] : adjacencies_) {
    for (Packet& packet : adjacency.TakePackets(now)) {
      // RFC 2328 section 8.1. This also serves an unnumbered link.
      if (adjacencies_.size() == 1 && !adjacency.is_on_lan())
        packet.destination = AllSpfRouters(link_.igp);
      outgoing_.push_back(std::move(packet));
    }
    missing = std::max(missing, adjacency.missing());
    if (adjacency.state() != AdjacencyState::kFull) continue;
    full.push_back(router);
    may_originate |= adjacency.takes_opaque_lsas();
  }
  if (!database_.is_open()) return ExplainAbsence(is_unused, now);
  SendFlooding(may_originate, now);
  database_.Tick(full, missing, now);
}

void Instance::ExplainAbsence(bool is_unused, os::Time now) {
  std::string reason = why_down_;
  const bool is_overdue =
      up_since_.has_value() && now - *up_since_ >= timers::kHelloOverdue;
  if (is_overdue && is_unused && !was_heard()) {
    if (!feed_.complete()) feed_.BeginSync("");
    return feed_.SetComplete("the routers on this link run other instances");
  }
  if (reason.empty() && is_overdue && adjacencies_.empty())
    reason = "no hello is heard";
  // The router that has come furthest says the most.
  const auto furthest = std::ranges::max_element(
      adjacencies_, {}, [](const auto& each) { return each.second.state(); });
  if (furthest != adjacencies_.end()) {
    const Adjacency& adjacency = furthest->second;
    if (std::string stuck = adjacency.WhyStuck(now); !stuck.empty()) {
      reason = std::move(stuck);
      if (link_.igp == Igp::kOspfv2 &&
          !AddressInSubnetOf(adjacency.address()).has_value())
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

std::optional<neighbor::Interface::Ipv4> Instance::AddressInSubnetOf(
    Bytes router) const {
  for (const neighbor::Interface::Ipv4& own : interface_.ipv4) {
    if (((own.address ^ wire::ToNumber(router)) & link_.parameters.mask) == 0)
      return own;
  }
  return std::nullopt;
}

Octets Instance::SourceAddress() const {
  if (link_.igp == Igp::kOspfv3) return interface_.ipv6.front();
  wire::Writer out;
  out.U32(AddressInSubnetOf(last_router_address_)
              .value_or(interface_.ipv4.front())
              .address);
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
    datagrams.push_back(
        keys_.Sign({SourceAddress(), packet.destination, bytes}, unix_time));
  }
  return datagrams;
}

}  // namespace flexls::ospf_feed
