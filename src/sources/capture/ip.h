// From an IP packet to what it carries.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_IP_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_IP_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "src/os/clock.h"
#include "src/sources/capture/link_layer.h"
#include "src/sources/capture/reassembly.h"

namespace flexls::capture {

// From the IANA registry of protocol numbers.
enum IpProtocol : uint8_t {
  kHopByHop = 0,
  kIpv4InIp = 4,
  kTcp = 6,
  kUdp = 17,
  kIpv6InIp = 41,
  kRouting = 43,
  kFragment = 44,
  kGre = 47,
  kEsp = 50,
  kAuthentication = 51,
  kNoNextHeader = 59,  // Also a fragment that waits for the others.
  kDestinationOptions = 60,
  kOspf = 89,
};

struct IpPayload {
  uint8_t protocol = kNoNextHeader;
  Bytes bytes;
  size_t missing = 0;  // By how much it is shorter than its header says.
  Bytes addresses;     // The source, then the destination.
};

// Datagrams that wait for their other fragments. Those of UDP and TCP are
// seldom of use, and must not push the others out.
struct Fragments {
  explicit Fragments(size_t limit) : routing(limit), transport(limit) {}

  Reassembly routing;
  Reassembly transport;
};

// Skips extension headers. A reassembled payload is kept in `storage`.
IpPayload UnwrapIp(const Payload& packet, os::Micros time, Fragments& fragments,
                   std::vector<uint8_t>& storage);

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_IP_H_
