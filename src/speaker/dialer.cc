#include "src/speaker/dialer.h"

#include <cerrno>
#include <chrono>
#include <utility>

#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/speaker/tcp.h"

namespace flexls::speaker {
namespace {

constexpr std::chrono::seconds kConnectTimeout{10};

}  // namespace

Dialer::Dialer(const PeerOptions& peer) : peer_(peer) {
  absl::StatusOr<std::vector<os::Address>> addresses =
      os::Address::Resolve(peer.endpoint);
  if (addresses.ok()) addresses_ = *addresses;
  failure_ =
      addresses.ok() ? Begin(addresses_[next_address_++]) : addresses.status();
}

std::optional<absl::StatusOr<os::Descriptor>> Dialer::Advance() {
  if (failure_.ok()) {
    const os::Time now = os::Clock::now();
    const std::optional<absl::Status> outcome = os::AwaitConnect(socket_, now);
    if (!outcome.has_value() && now < deadline_) return std::nullopt;
    failure_ =
        outcome.value_or(absl::ErrnoToStatus(ETIMEDOUT, "cannot connect"));
    if (failure_.ok()) return std::move(socket_);
  }
  while (next_address_ < addresses_.size()) {
    failure_ = Begin(addresses_[next_address_++]);
    if (failure_.ok()) return std::nullopt;
  }
  return failure_;
}

absl::Status Dialer::Begin(const os::Address& address) {
  if (os::IsLinkLocal(address.ip()) && peer_.Interface().empty()) {
    return absl::InvalidArgumentError(
        "a link-local address needs its interface, as in fe80::1%eth0");
  }
  FLEXLS_ASSIGN_OR_RETURN(socket_, BgpSocket(address.family()));
  if (!peer_.interface.empty()) {
    const int index = InterfaceIndex(peer_.interface);
    if (index == 0) {
      return absl::NotFoundError("there is no interface " +
                                 wire::Printable(peer_.interface));
    }
    FLEXLS_RETURN_IF_ERROR(BindToInterface(socket_, index));
  }
  FLEXLS_RETURN_IF_ERROR(DemandTtl(socket_, peer_));
  if (!peer_.md5_key.empty())
    FLEXLS_RETURN_IF_ERROR(SetMd5Key(socket_, address, peer_.md5_key));
  if (!peer_.source_address.empty()) {
    FLEXLS_ASSIGN_OR_RETURN(const std::vector<os::Address> source,
                            os::Address::Resolve({peer_.source_address, 0}));
    FLEXLS_RETURN_IF_ERROR(os::Bind(socket_, source.front()));
  }
  deadline_ = os::Clock::now() + kConnectTimeout;
  return os::BeginConnect(socket_, address);
}

}  // namespace flexls::speaker
