// The state of a network interface. Asking needs no privilege.

#ifndef FLEXLS_SRC_OS_LINK_H_
#define FLEXLS_SRC_OS_LINK_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace flexls::os {

struct Link {
  int index = 0;
  uint16_t hardware_type = 0;  // An ARPHRD_ value.
  size_t mtu = 0;
};

// NOT_FOUND if there is none; UNAVAILABLE if it is down or has no carrier.
absl::StatusOr<Link> LinkOf(const std::string& name);

struct LinkAddress {
  std::string interface;
  std::vector<uint8_t> ip;  // 4 or 16 bytes, as is the mask.
  std::vector<uint8_t> mask;
};

std::vector<LinkAddress> AllAddresses();
std::vector<LinkAddress> AddressesOf(const std::string& name);

// Whether a setting under /proc/sys/net is known to be 0.
bool IsNetworkSettingOff(const std::string& path);

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_LINK_H_
