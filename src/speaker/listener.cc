#include "src/speaker/listener.h"

#include <sys/socket.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/link.h"
#include "src/speaker/tcp.h"

namespace flexls::speaker {
namespace {

// Strangers must not use up the log's rate. So in each interval it has only
// this many refusals, and none of them twice.
constexpr size_t kMaxLoggedRefusals = 16;
constexpr std::chrono::minutes kRefusalInterval{1};
// Nor must each of their connections make us read the interfaces and routes.
constexpr std::chrono::milliseconds kInterfaceCheckInterval{500};

// In one spelling, and without a zone. Empty if `host` is a name.
std::string IpOf(const std::string& host) {
  const std::optional<os::Address> address = os::Address::OfIp(host);
  return address.has_value() ? address->host() : "";
}

std::string ZoneOf(const PeerOptions& peer) {
  const std::optional<os::Address> address =
      os::Address::OfIp(peer.endpoint.host);
  return address.has_value() && os::IsLinkLocal(address->ip())
             ? peer.Interface()
             : "";
}

void AddKey(const PeerOptions& peer, Md5Keys& keys) {
  const std::string ip = IpOf(peer.endpoint.host);
  if (!ip.empty() && !peer.md5_key.empty()) keys[ip] = peer.md5_key;
}

bool IsOnInterfaceOf(int interface, const PeerOptions& peer) {
  if (peer.Interface().empty()) return true;
  return interface != 0 && interface == InterfaceIndex(peer.Interface());
}

// Leaves an accepted socket bound to the interface of its peer, and to no
// other.
absl::Status BindAsNamed(const ListeningSockets::Socket& listening,
                         const os::Descriptor& socket,
                         const PeerOptions& peer) {
  const bool is_bound = BoundInterface(socket) != 0;
  if (!peer.Interface().empty()) {
    return is_bound ? absl::OkStatus()
                    : BindToInterface(socket, InterfaceIndex(peer.Interface()));
  }
  const bool is_link_local =
      os::IsLinkLocal(os::Address::RemoteOf(socket).ip());
  if (listening.interface == 0 && (!is_bound || is_link_local))
    return absl::OkStatus();
  // With this setting, a socket that shares the port may be that of a VRF.
  if (!listening.shares_port ||
      !os::IsNetworkSettingOff("ipv4/tcp_l3mdev_accept"))
    return absl::PermissionDeniedError(
        "it comes from a VRF, and the peer has no interface=");
  // Without the privilege, the session works until its route changes.
  if (!is_link_local) BindToInterface(socket, 0).IgnoreError();
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckDistinguishable(const std::vector<PeerOptions>& peers) {
  std::map<std::string, std::vector<const PeerOptions*>> by_ip;
  for (const PeerOptions& peer : peers) {
    const std::string ip = IpOf(peer.endpoint.host);
    if (ip.empty()) continue;
    for (const PeerOptions* other : by_ip[ip]) {
      // The kernel has one key for an address, whatever its zone.
      if (ZoneOf(*other) != ZoneOf(peer) && other->md5_key == peer.md5_key)
        continue;
      return absl::InvalidArgumentError(absl::StrCat(
          "it cannot tell ", wire::Printable(other->endpoint.ToString()),
          " from ", wire::Printable(peer.endpoint.ToString()),
          ", since they have the same IP address"));
    }
    by_ip[ip].push_back(&peer);
  }
  return absl::OkStatus();
}

absl::Status Listener::Open(const std::vector<os::Endpoint>& endpoints,
                            const std::vector<PeerOptions>& peers) {
  for (const PeerOptions& peer : peers) AddKey(peer, keys_);
  for (os::Endpoint endpoint : endpoints) {
    FLEXLS_RETURN_IF_ERROR(OpenOne(endpoint));
    os::Endpoint ipv4 = {"0.0.0.0", endpoint.port};
    if (IpOf(endpoint.host) == "::" &&
        std::ranges::count(endpoints, ipv4) == 0) {
      FLEXLS_RETURN_IF_ERROR(OpenOne(ipv4));
    }
  }
  return absl::OkStatus();
}

// Fills in the port, if it was 0.
absl::Status Listener::OpenOne(os::Endpoint& endpoint) {
  const absl::StatusOr<uint16_t> port = sockets_.Open(endpoint, keys_);
  if (!port.ok()) {
    return absl::UnavailableError(absl::StrCat(
        "cannot accept BGP on ", wire::Printable(endpoint.ToString()), ": ",
        port.status().message()));
  }
  endpoint.port = *port;
  log_.Inform("accepting BGP on " + wire::Printable(endpoint.ToString()));
  return absl::OkStatus();
}

void Listener::UpdateKeys(std::list<Peer>& peers) {
  Md5Keys wanted;
  for (const Peer& peer : peers) AddKey(peer.options(), wanted);
  for (const auto& [ip, key] : keys_) wanted.try_emplace(ip, "");
  Md5Keys installed;
  for (const auto& [ip, key] : wanted) {
    if (const absl::Status status = sockets_.SetKey(ip, key); !status.ok()) {
      log_.Warn(absl::StrCat(ip, " cannot connect to us: ", status.message()));
    } else if (!key.empty()) {
      installed[ip] = key;
    }
  }
  // The connections that wait were made under the old keys.
  Accept(peers);
  keys_ = std::move(installed);
  next_interface_check_ = {};
}

void Listener::FollowInterfaces(const std::list<Peer>& peers) {
  const os::Time now = os::Clock::now();
  if (sockets_.all().empty() || now < next_interface_check_) return;
  next_interface_check_ = now + kInterfaceCheckInterval;
  std::map<int, bool> interfaces;
  for (const Peer& peer : peers) {
    const PeerOptions& options = peer.options();
    if (options.Interface().empty() || IpOf(options.endpoint.host).empty())
      continue;
    interfaces[InterfaceIndex(options.Interface())] |=
        !IsRoutedThroughItsInterface(options);
  }
  interfaces.erase(0);
  const absl::Status status = sockets_.SetInterfaces(interfaces, keys_);
  if (!status.ok())
    LogRefusal(
        absl::StrCat("cannot accept BGP on an interface: ", status.message()));
}

void Listener::AppendWaits(std::vector<pollfd>& waits) const {
  for (const ListeningSockets::Socket& socket : sockets_.all())
    waits.push_back({socket.descriptor.get(), POLLIN});
}

void Listener::Accept(std::list<Peer>& peers) {
  for (const ListeningSockets::Socket& listening : sockets_.all()) {
    // All that wait now, but not all of a flood.
    for (int count = 0; count <= os::kBacklog; ++count) {
      os::Descriptor socket = os::Accept(listening.descriptor);
      if (!socket.valid()) break;
      const os::Address remote = os::Address::RemoteOf(socket);
      if (remote.family() == AF_UNSPEC) continue;  // It has gone already.
      const absl::Status status =
          HandOver(listening, std::move(socket), remote, peers);
      if (status.ok()) continue;
      LogRefusal(absl::StrCat("refused a BGP connection from ",
                              wire::Printable(remote.host()), ": ",
                              status.message()));
    }
  }
}

absl::Status Listener::HandOver(const ListeningSockets::Socket& listening,
                                os::Descriptor socket,
                                const os::Address& remote,
                                std::list<Peer>& peers) const {
  const std::string ip = IpOf(remote.host());
  const Arrival arrival = ArrivalOf(socket);
  const int bound = BoundInterface(socket);
  const int interface = bound != 0 ? bound : arrival.interface;
  const auto peer = std::ranges::find_if(peers, [&](const Peer& each) {
    return IpOf(each.options().endpoint.host) == ip &&
           IsOnInterfaceOf(interface, each.options());
  });
  if (peer == peers.end())
    return absl::NotFoundError("no --bgp-peer has that address and interface");
  const PeerOptions& options = peer->options();
  if (const std::string source = IpOf(options.source_address);
      !source.empty() && source != IpOf(os::Address::LocalOf(socket).host())) {
    return absl::PermissionDeniedError("it is not to our source= address");
  }
  const auto key = keys_.find(ip);
  if (options.md5_key != (key == keys_.end() ? "" : key->second))
    return absl::PermissionDeniedError("it was not made with the MD5 key");
  FLEXLS_RETURN_IF_ERROR(CheckTtl(arrival, options));
  FLEXLS_RETURN_IF_ERROR(BindAsNamed(listening, socket, options));
  FLEXLS_RETURN_IF_ERROR(DemandTtl(socket, options));
  peer->Accept(std::move(socket));
  return absl::OkStatus();
}

void Listener::LogRefusal(const std::string& line) {
  if (const os::Time now = os::Clock::now();
      logged_.empty() || now - logged_since_ > kRefusalInterval) {
    logged_.clear();
    logged_since_ = now;
  }
  if (logged_.size() < kMaxLoggedRefusals && logged_.insert(line).second)
    log_.Inform(line);
}

}  // namespace flexls::speaker
