#include "src/sources/ospf/session.h"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/os/socket.h"

namespace flexls::ospf_feed {
namespace {

// Routers run one for each address family (RFC 5838), or a few more.
constexpr size_t kMaxInstances = 8;

// RFC 2328 section 8.2 and RFC 5340 section 4.2.2. The listener is never a
// designated router, and has no virtual link.
bool IsForUs(const Datagram& datagram, const neighbor::Interface& interface) {
  const Igp igp = datagram.source.size() == 4 ? Igp::kOspfv2 : Igp::kOspfv3;
  if (igp == Igp::kOspfv3 &&
      !os::IsLinkLocal({datagram.source.begin(), datagram.source.end()}))
    return false;
  return wire::Equal(datagram.destination, AllSpfRouters(igp)) ||
         interface.HasAddress(datagram.destination);
}

bool IsFromThisHost(Bytes source, const Header& header,
                    const neighbor::Interface& interface, uint32_t listener) {
  // A router may have the link-local address of another of the host's
  // interfaces.
  if (header.router != listener) return interface.HasAddress(source);
  // No listener has a priority, so this is a router with the listener's ID.
  if (header.type == PacketType::kHello &&
      ReadHello(header).value_or(Hello()).priority != 0)
    return false;
  return interface.HasAddress(source) ||
         std::ranges::any_of(interface.host_addresses, [&](Bytes own) {
           return wire::Equal(own, source);
         });
}

}  // namespace

Session::Session(Config config, os::Micros unix_time, lsdb::LiveSink& sink,
                 os::Log& log)
    : config_(std::move(config)),
      sink_(sink),
      log_(log),
      started_unix_time_(unix_time) {
  instances_.try_emplace(0, config_, 0, sink_, log_);
}

void Session::SetInterface(absl::StatusOr<neighbor::Interface> interface,
                           os::Time now) {
  started_ = started_.value_or(now);
  interface_ = std::move(interface);
  for (auto& [id, instance] : instances_) {
    if (interface_.ok()) {
      instance.SetInterface(*interface_, now);
    } else {
      instance.SetDown(wire::Printable(interface_.status().message()));
    }
  }
}

void Session::CountDrops(uint64_t count) {
  instances_.at(0).feed().CountDrops(count);
}

void Session::Receive(Bytes packet, os::Time now) {
  const Datagram datagram = ReadDatagram(config_.igp, packet);
  const std::optional<Header> header = ReadHeader(datagram.payload);
  if (!interface_.ok() || !header.has_value() || header->igp != config_.igp ||
      header->type < PacketType::kHello ||
      header->type > PacketType::kLinkStateAcknowledgment) {
    return;
  }
  if (!IsForUs(datagram, *interface_)) return;
  const auto named = instances_.find(header->instance);
  Instance& blamed =
      named != instances_.end() ? named->second : instances_.at(0);
  if (IsFromThisHost(datagram.source, *header, *interface_,
                     config_.router_id)) {
    return blamed.NoteFault(
        header->type,
        absl::AbortedError("is from this host; the link may be looped"), now);
  }
  if (header->length < HeaderSize(config_.igp) ||
      header->length > datagram.payload.size())
    return blamed.NoteFault(
        header->type, absl::DataLossError("has a length that does not fit it"),
        now);
  if (named == instances_.end()) {
    if (header->type != PacketType::kHello ||
        instances_.size() == kMaxInstances)
      return;
    const absl::Status status =
        Authenticator(config_.keys).Verify(datagram, *header).status();
    if (!status.ok())
      return blamed.NoteFault(
          header->type,
          {status.code(), absl::StrCat("of instance ", header->instance, " ",
                                       status.message())},
          now);
    instances_
        .try_emplace(header->instance, config_, header->instance, sink_, log_)
        .first->second.SetInterface(*interface_, now);
  }
  instances_.at(header->instance).Receive(datagram, *header, now);
}

void Session::Tick(os::Time now) {
  const os::Micros unix_time =
      started_unix_time_ +
      (now - started_.value_or(now)) / std::chrono::microseconds(1);
  for (auto& [id, instance] : instances_) {
    instance.Tick(/*is_unused=*/id == 0 && instances_.size() > 1, now);
    for (Octets& datagram : instance.TakePackets(unix_time))
      outgoing_.push_back(std::move(datagram));
  }
}

std::vector<Octets> Session::TakePackets() {
  return std::exchange(outgoing_, {});
}

const absl::Status& Session::refusal() const {
  const auto refused = std::ranges::find_if(
      instances_, [](const auto& each) { return !each.second.refusal().ok(); });
  return (refused == instances_.end() ? instances_.begin() : refused)
      ->second.refusal();
}

void Session::ReplaceKeys(const Config& fresh) {
  config_.keys = fresh.keys;
  for (auto& [id, instance] : instances_) instance.ReplaceKeys(fresh.keys);
}

}  // namespace flexls::ospf_feed
