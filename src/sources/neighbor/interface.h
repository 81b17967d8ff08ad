// The end of a link at which flexls is a router's neighbor.

#ifndef FLEXLS_SRC_SOURCES_NEIGHBOR_INTERFACE_H_
#define FLEXLS_SRC_SOURCES_NEIGHBOR_INTERFACE_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "flexls/types.h"

namespace flexls::neighbor {

struct Interface {
  struct Ipv4 {
    uint32_t address = 0;
    uint32_t mask = 0;
  };

  size_t max_packet = 0;  // The MTU, less the link's own header.
  std::vector<Ipv4> ipv4;
  std::vector<std::vector<uint8_t>> ipv6;  // Link-local.
  // The addresses of all the host's interfaces.
  std::vector<std::vector<uint8_t>> host_addresses;
  // Whether rp_filter may drop packets of IPv4 from outside its subnets.
  bool filters_sources = false;

  bool HasAddress(Bytes address) const;
};

// With the addresses that the interface called `name` has now.
Interface ReadInterface(const std::string& name, size_t max_packet);

}  // namespace flexls::neighbor

#endif  // FLEXLS_SRC_SOURCES_NEIGHBOR_INTERFACE_H_
