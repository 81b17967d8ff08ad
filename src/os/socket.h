// Addresses and stream sockets: TCP and unix.

#ifndef FLEXLS_SRC_OS_SOCKET_H_
#define FLEXLS_SRC_OS_SOCKET_H_

#include <sys/socket.h>

#include <chrono>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "src/os/clock.h"
#include "src/os/descriptor.h"

namespace flexls::os {

struct Endpoint {
  std::string host;
  uint16_t port = 0;

  std::string ToString() const;

  friend bool operator==(const Endpoint&, const Endpoint&) = default;
};

// "HOST", "HOST:PORT", "IPV6" or "[IPV6]:PORT".
absl::StatusOr<Endpoint> ParseEndpoint(absl::string_view text,
                                       uint16_t default_port);

// By its spelling alone: "localhost", 127.0.0.0/8 or ::1.
bool IsLoopback(const std::string& host);

// The 4 or 16 bytes of an IP socket address.
std::vector<uint8_t> IpOf(const sockaddr& address);
// Whether `ip` is an IPv6 address in fe80::/10.
bool IsLinkLocal(const std::vector<uint8_t>& ip);

class Address {
 public:
  // In the resolver's order; never empty. ::ffff:192.0.2.9 becomes 192.0.2.9.
  static absl::StatusOr<std::vector<Address>> Resolve(const Endpoint& endpoint);
  // Nothing if `host` is a name. A zone, as in fe80::1%eth0, is left out.
  static std::optional<Address> OfIp(const std::string& host);
  // A path, or an abstract name, which starts with a zero byte.
  static absl::StatusOr<Address> Unix(absl::string_view path);
  static Address LocalOf(const Descriptor& socket);
  static Address RemoteOf(const Descriptor& socket);
  // The address that a connection to `remote` would come from.
  static Address SourceFor(const Address& remote);

  int family() const { return storage_.ss_family; }
  const sockaddr_storage& storage() const { return storage_; }
  const sockaddr* get() const {
    return reinterpret_cast<const sockaddr*>(&storage_);
  }
  socklen_t size() const { return size_; }

  // These are for IP addresses.
  std::vector<uint8_t> ip() const { return IpOf(*get()); }
  std::string host() const;
  uint16_t port() const;
  Address WithPort(uint16_t port) const;

 private:
  sockaddr* mutable_get() { return reinterpret_cast<sockaddr*>(&storage_); }
  void Unmap();

  sockaddr_storage storage_ = {};
  socklen_t size_ = sizeof storage_;
};

// All sockets made here are non-blocking.
absl::StatusOr<Descriptor> StreamSocket(int family);

template <typename T>
bool SetOption(const Descriptor& socket, int level, int option,
               const T& value) {
  return setsockopt(socket.get(), level, option, &value, sizeof value) == 0;
}

// Sets a socket option to 1.
inline void EnableOption(const Descriptor& socket, int level, int option) {
  SetOption(socket, level, option, 1);
}

// Of the control message of that type. Zero if there is none.
template <typename T>
T ControlData(msghdr message, int type) {
  T data = {};
  for (cmsghdr* item = CMSG_FIRSTHDR(&message); item != nullptr;
       item = CMSG_NXTHDR(&message, item)) {
    if (item->cmsg_type == type)
      std::memcpy(&data, CMSG_DATA(item), sizeof data);
  }
  return data;
}

absl::Status Bind(const Descriptor& socket, const Address& address);

// Besides one, this many connections may wait to be accepted.
inline constexpr int kBacklog = SOMAXCONN;
absl::Status Listen(const Descriptor& socket, const Address& address);
absl::StatusOr<Descriptor> Listen(const Address& address);

// Not valid if no connection waits. If one waits but cannot be accepted, this
// pauses briefly, since the caller's poll would return at once.
Descriptor Accept(const Descriptor& listening);

// Does not wait. The socket becomes writable when the attempt has ended.
absl::Status BeginConnect(const Descriptor& socket, const Address& address);
// How that attempt ended, or nothing if it goes on after `deadline`.
std::optional<absl::Status> AwaitConnect(const Descriptor& socket,
                                         Time deadline);
// Both of those.
absl::Status Connect(const Descriptor& socket, const Address& address,
                     Time deadline);

// Whether `descriptor` became readable before `deadline`.
bool WaitReadable(int descriptor, Time deadline);

// The timeout for poll, rounded up.
int MillisecondsUntil(Time deadline);

// The words for errno, after `what`.
absl::Status LastError(absl::string_view what);

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_SOCKET_H_
