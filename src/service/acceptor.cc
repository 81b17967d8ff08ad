#include "src/service/acceptor.h"

#include <fcntl.h>
#include <linux/sockios.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/signals_blocked.h"
#include "src/rpc/address.h"

namespace flexls::service {
namespace {

// Well below the shortest send timeout, which is 2 s.
constexpr int kCheckIntervalMilliseconds = 500;

// A gRPC address is a URI, so clients read %20 in it as a space.
std::string PercentDecoded(absl::string_view text) {
  std::string decoded;
  while (!text.empty()) {
    const bool escape =
        text.size() >= 3 && text[0] == '%' &&
        std::ranges::all_of(text.substr(1, 2), absl::ascii_isxdigit);
    decoded += escape ? wire::ParseHex(text.substr(1, 2))->front() : text[0];
    text.remove_prefix(escape ? 3 : 1);
  }
  return decoded;
}

// Whether `path` is the socket of a server that has gone.
bool IsAbandoned(const std::string& path, const os::Address& address) {
  const absl::StatusOr<os::Descriptor> probe = os::StreamSocket(AF_UNIX);
  std::error_code error;
  return probe.ok() && std::filesystem::is_socket(path, error) &&
         connect(probe->get(), address.get(), address.size()) != 0 &&
         errno == ECONNREFUSED;
}

}  // namespace

Acceptor::~Acceptor() {
  stop_.Signal();
  if (thread_.joinable()) thread_.join();
  for (const Connection& connection : connections_)
    shutdown(connection.socket.get(), SHUT_RDWR);
  if (!socket_file_.empty()) unlink(socket_file_.c_str());
}

absl::StatusOr<std::string> Acceptor::Listen(const std::string& address) {
  if (rpc::IsUnix(address)) {
    FLEXLS_RETURN_IF_ERROR(ListenUnix(address));
    return address;
  }
  FLEXLS_ASSIGN_OR_RETURN(os::Endpoint endpoint, os::ParseEndpoint(address, 0));
  // A missing port would otherwise mean any.
  if (endpoint.ToString() != address)
    return absl::InvalidArgumentError("it is not HOST:PORT or unix:PATH");
  FLEXLS_RETURN_IF_ERROR(ListenTcp(endpoint));
  return endpoint.ToString();
}

absl::Status Acceptor::ListenUnix(absl::string_view address) {
  const bool is_file = absl::StartsWith(address, "unix:");
  const std::string name =
      PercentDecoded(address.substr(address.find(':') + 1));
  FLEXLS_ASSIGN_OR_RETURN(const os::Address local,
                          os::Address::Unix(is_file ? name : '\0' + name));
  if (is_file && IsAbandoned(name, local)) unlink(name.c_str());
  FLEXLS_ASSIGN_OR_RETURN(os::Descriptor socket, os::Listen(local));
  listening_.push_back(std::move(socket));
  if (is_file) socket_file_ = name;
  return absl::OkStatus();
}

// As in any gRPC server, a name means as many of its addresses as can be bound,
// and either wildcard means both IPv6 and IPv4.
absl::Status Acceptor::ListenTcp(os::Endpoint& endpoint) {
  const bool wildcard = endpoint.host == "::" || endpoint.host == "0.0.0.0";
  absl::Status failure;
  for (const std::string& host : wildcard
                                     ? std::vector<std::string>{"::", "0.0.0.0"}
                                     : std::vector{endpoint.host}) {
    FLEXLS_ASSIGN_OR_RETURN(const auto addresses,
                            os::Address::Resolve({host, 0}));
    for (const os::Address& address : addresses) {
      absl::StatusOr<os::Descriptor> socket =
          os::Listen(address.WithPort(endpoint.port));
      failure.Update(socket.status());
      if (!socket.ok()) continue;
      os::EnableOption(*socket, IPPROTO_TCP, TCP_NODELAY);  // It is inherited.
      endpoint.port = os::Address::LocalOf(*socket).port();
      listening_.push_back(*std::move(socket));
    }
  }
  return listening_.empty() ? failure : absl::OkStatus();
}

void Acceptor::Start(Handler handler) {
  const os::SignalsBlocked blocked;
  thread_ = std::thread(&Acceptor::Run, this, std::move(handler));
}

void Acceptor::Run(const Handler& handler) {
  while (true) {
    std::vector<pollfd> waits = {{stop_.descriptor(), POLLIN}};
    for (const os::Descriptor& listening : listening_)
      waits.push_back({listening.get(), POLLIN});
    for (const Connection& connection : connections_)
      waits.push_back({connection.socket.get(), POLLHUP});
    poll(waits.data(), waits.size(),
         connections_.empty() ? -1 : kCheckIntervalMilliseconds);
    if (waits[0].revents != 0) return;
    connections_.remove_if(
        [this](Connection& connection) { return !KeepOpen(connection); });
    for (const os::Descriptor& listening : listening_) {
      os::Descriptor socket = os::Accept(listening);
      if (!socket.valid()) continue;
      const int copy = fcntl(socket.get(), F_DUPFD_CLOEXEC, 0);
      if (copy < 0) continue;
      connections_.push_back({std::move(socket)});
      handler(listening.get(), copy);
    }
  }
}

bool Acceptor::KeepOpen(Connection& connection) const {
  // gRPC shuts a socket down before it closes it, which shows as POLLHUP.
  pollfd state = {connection.socket.get(), POLLOUT};
  poll(&state, 1, 0);
  if ((state.revents & (POLLHUP | POLLERR)) != 0) return false;
  const int unread_before = connection.unread_bytes;
  ioctl(state.fd, SIOCOUTQ, &connection.unread_bytes);
  const os::Time now = os::Clock::now();
  if (state.revents == POLLOUT || connection.unread_bytes != unread_before)
    connection.last_progress = now;
  if (now - connection.last_progress < send_timeout_) return true;
  shutdown(state.fd, SHUT_RDWR);
  log_.Inform(
      absl::StrCat("closed the connection of a client that read nothing for ",
                   send_timeout_.count(), " s"));
  return false;
}

}  // namespace flexls::service
