// TCP addresses and connections.

#ifndef FLEXLS_SRC_OS_SOCKET_H_
#define FLEXLS_SRC_OS_SOCKET_H_

#include <sys/socket.h>

#include <chrono>
#include <cstdint>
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
};

// "HOST", "HOST:PORT", "IPV6" or "[IPV6]:PORT".
absl::StatusOr<Endpoint> ParseEndpoint(absl::string_view text,
                                       uint16_t default_port);

// By its spelling alone: "localhost", 127.0.0.0/8 or ::1.
bool IsLoopback(const std::string& host);

class Address {
 public:
  // In the resolver's order; never empty.
  static absl::StatusOr<std::vector<Address>> Resolve(const Endpoint& endpoint);
  static Address LocalOf(const Descriptor& socket);
  static Address RemoteOf(const Descriptor& socket);
  // The address that a connection to `remote` would come from.
  static Address SourceFor(const Address& remote);

  int family() const { return storage_.ss_family; }
  const sockaddr_storage& storage() const { return storage_; }
  const sockaddr* get() const {
    return reinterpret_cast<const sockaddr*>(&storage_);
  }
  socklen_t size() const;

  // 4 or 16 bytes.
  std::vector<uint8_t> ip() const;
  uint16_t port() const;
  Address WithPort(uint16_t port) const;

 private:
  sockaddr* mutable_get() { return reinterpret_cast<sockaddr*>(&storage_); }

  sockaddr_storage storage_ = {};
};

// Non-blocking.
absl::StatusOr<Descriptor> TcpSocket(int family);

absl::Status Bind(const Descriptor& socket, const Address& address);

// Gives up at `deadline`, or when `interrupt`, if not -1, becomes readable.
absl::Status Connect(const Descriptor& socket, const Address& address,
                     Clock::time_point deadline, int interrupt = -1);

// Whether `descriptor` became readable before `deadline`.
bool WaitReadable(int descriptor, Clock::time_point deadline);

// The timeout for poll, rounded up.
int MillisecondsUntil(Clock::time_point deadline);

// The words for errno, after `what`.
absl::Status LastError(absl::string_view what);

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_SOCKET_H_
