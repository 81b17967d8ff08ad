#include "src/os/socket.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/un.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <thread>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"

namespace flexls::os {
namespace {

template <typename T>
T As(const void* storage) {
  T address;
  std::memcpy(&address, storage, sizeof address);
  return address;
}

template <typename T>
std::vector<uint8_t> BytesOf(const T& value) {
  std::vector<uint8_t> bytes(sizeof value);
  std::memcpy(bytes.data(), &value, sizeof value);
  return bytes;
}

}  // namespace

std::string Endpoint::ToString() const {
  return absl::StrContains(host, ':') ? absl::StrCat("[", host, "]:", port)
                                      : absl::StrCat(host, ":", port);
}

absl::StatusOr<Endpoint> ParseEndpoint(absl::string_view text,
                                       uint16_t default_port) {
  absl::string_view host = text;
  uint32_t port = default_port;
  bool valid = true;
  const size_t colon = text.rfind(':');
  if (colon != absl::string_view::npos &&
      (colon == text.find(':') || text[colon - 1] == ']')) {
    host = text.substr(0, colon);
    valid = absl::SimpleAtoi(text.substr(colon + 1), &port) && port <= 0xffff;
  }
  if (absl::StartsWith(host, "[") && absl::EndsWith(host, "]")) {
    host = host.substr(1, host.size() - 2);
  }
  if (!valid || host.empty() ||
      host.find_first_of("[] ") != absl::string_view::npos) {
    return absl::InvalidArgumentError(
        absl::StrCat("'", text, "' is not HOST, HOST:PORT or [IPV6]:PORT"));
  }
  return Endpoint{std::string(host), static_cast<uint16_t>(port)};
}

bool IsLoopback(const std::string& host) {
  in_addr ipv4 = {};
  in6_addr ipv6 = {};
  if (inet_pton(AF_INET, host.c_str(), &ipv4) == 1)
    return BytesOf(ipv4)[0] == 127;
  if (inet_pton(AF_INET6, host.c_str(), &ipv6) == 1) {
    return BytesOf(ipv6) == BytesOf(in6addr_loopback);
  }
  return host == "localhost";
}

std::vector<uint8_t> IpOf(const sockaddr& address) {
  return address.sa_family == AF_INET
             ? BytesOf(As<sockaddr_in>(&address).sin_addr)
             : BytesOf(As<sockaddr_in6>(&address).sin6_addr);
}

bool IsLinkLocal(const std::vector<uint8_t>& ip) {
  return ip.size() == 16 && ip[0] == 0xfe && (ip[1] & 0xc0) == 0x80;
}

absl::StatusOr<std::vector<Address>> Address::Resolve(
    const Endpoint& endpoint) {
  const addrinfo hints = {.ai_flags = AI_NUMERICSERV,
                          .ai_socktype = SOCK_STREAM};
  addrinfo* results = nullptr;
  const int error =
      getaddrinfo(endpoint.host.c_str(), absl::StrCat(endpoint.port).c_str(),
                  &hints, &results);
  if (error != 0) {
    return absl::UnavailableError(absl::StrCat("cannot resolve ", endpoint.host,
                                               ": ", gai_strerror(error)));
  }
  std::vector<Address> addresses;
  for (const addrinfo* result = results; result != nullptr;
       result = result->ai_next) {
    Address& address = addresses.emplace_back();
    address.size_ = result->ai_addrlen;
    std::memcpy(&address.storage_, result->ai_addr, address.size_);
    address.Unmap();
  }
  freeaddrinfo(results);
  return addresses;
}

// RFC 4291 section 2.5.5.2. The packets of such an address are IPv4, and obey
// none of a socket's options for IPv6.
void Address::Unmap() {
  const auto ipv6 = As<sockaddr_in6>(&storage_);
  if (family() != AF_INET6 || !IN6_IS_ADDR_V4MAPPED(&ipv6.sin6_addr)) return;
  const sockaddr_in ipv4 = {AF_INET, ipv6.sin6_port,
                            As<in_addr>(&ipv6.sin6_addr.s6_addr[12])};
  storage_ = {};
  size_ = sizeof ipv4;
  std::memcpy(&storage_, &ipv4, size_);
}

std::optional<Address> Address::OfIp(const std::string& host) {
  const std::string ip = host.substr(0, host.find('%'));
  in6_addr unused = {};
  if (inet_pton(AF_INET, ip.c_str(), &unused) != 1 &&
      inet_pton(AF_INET6, ip.c_str(), &unused) != 1) {
    return std::nullopt;
  }
  const absl::StatusOr<std::vector<Address>> addresses = Resolve({ip, 0});
  if (!addresses.ok()) return std::nullopt;
  return addresses->front();
}

absl::StatusOr<Address> Address::Unix(absl::string_view path) {
  sockaddr_un local = {.sun_family = AF_UNIX};
  if (path.empty() || path.size() >= sizeof local.sun_path)
    return absl::InvalidArgumentError("a socket's path has 1 to 107 bytes");
  path.copy(local.sun_path, path.size());
  Address address;
  std::memcpy(&address.storage_, &local, sizeof local);
  address.size_ =
      static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size());
  return address;
}

Address Address::LocalOf(const Descriptor& socket) {
  Address address;
  getsockname(socket.get(), address.mutable_get(), &address.size_);
  return address;
}

Address Address::RemoteOf(const Descriptor& socket) {
  Address address;
  getpeername(socket.get(), address.mutable_get(), &address.size_);
  return address;
}

Address Address::SourceFor(const Address& remote) {
  // Connecting a UDP socket picks a route and sends nothing.
  const Descriptor probe(socket(remote.family(), SOCK_DGRAM | SOCK_CLOEXEC, 0));
  std::ignore = connect(probe.get(), remote.get(), remote.size());
  return LocalOf(probe);
}

std::string Address::host() const {
  std::array<char, NI_MAXHOST> text = {};
  getnameinfo(get(), size(), text.data(), text.size(), nullptr, 0,
              NI_NUMERICHOST);
  return text.data();
}

// Both families have the port in the same place.
uint16_t Address::port() const {
  return ntohs(As<sockaddr_in>(&storage_).sin_port);
}

Address Address::WithPort(uint16_t port) const {
  auto head = As<sockaddr_in>(&storage_);
  head.sin_port = htons(port);
  Address address = *this;
  std::memcpy(&address.storage_, &head, sizeof head);
  return address;
}

absl::StatusOr<Descriptor> StreamSocket(int family) {
  Descriptor descriptor(
      socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!descriptor.valid()) return LastError("cannot open a socket");
  return descriptor;
}

absl::Status Bind(const Descriptor& socket, const Address& address) {
  if (bind(socket.get(), address.get(), address.size()) != 0)
    return LastError("cannot bind");
  return absl::OkStatus();
}

absl::Status Listen(const Descriptor& socket, const Address& address) {
  EnableOption(socket, SOL_SOCKET, SO_REUSEADDR);
  FLEXLS_RETURN_IF_ERROR(Bind(socket, address));
  if (listen(socket.get(), kBacklog) != 0) return LastError("cannot listen");
  return absl::OkStatus();
}

absl::StatusOr<Descriptor> Listen(const Address& address) {
  FLEXLS_ASSIGN_OR_RETURN(Descriptor socket, StreamSocket(address.family()));
  FLEXLS_RETURN_IF_ERROR(Listen(socket, address));
  return socket;
}

Descriptor Accept(const Descriptor& listening) {
  constexpr std::chrono::milliseconds kPause(100);
  Descriptor socket(
      accept4(listening.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (!socket.valid() && errno != EAGAIN) std::this_thread::sleep_for(kPause);
  return socket;
}

absl::Status BeginConnect(const Descriptor& socket, const Address& address) {
  if (connect(socket.get(), address.get(), address.size()) != 0 &&
      errno != EINPROGRESS) {
    return LastError("cannot connect");
  }
  return absl::OkStatus();
}

std::optional<absl::Status> AwaitConnect(const Descriptor& socket,
                                         Time deadline) {
  pollfd wait = {socket.get(), POLLOUT};
  if (poll(&wait, 1, MillisecondsUntil(deadline)) <= 0) return std::nullopt;
  int error = 0;
  socklen_t size = sizeof error;
  getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
  return absl::ErrnoToStatus(error, "cannot connect");
}

absl::Status Connect(const Descriptor& socket, const Address& address,
                     Time deadline) {
  FLEXLS_RETURN_IF_ERROR(BeginConnect(socket, address));
  return AwaitConnect(socket, deadline)
      .value_or(absl::ErrnoToStatus(ETIMEDOUT, "cannot connect"));
}

bool WaitReadable(int descriptor, Time deadline) {
  pollfd wait = {descriptor, POLLIN};
  return poll(&wait, 1, MillisecondsUntil(deadline)) > 0;
}

int MillisecondsUntil(Time deadline) {
  constexpr int64_t kHour = 3'600'000;
  const auto left =
      std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
  return static_cast<int>(std::clamp<int64_t>(left.count(), 0, kHour));
}

absl::Status LastError(absl::string_view what) {
  return absl::ErrnoToStatus(errno, what);
}

}  // namespace flexls::os
