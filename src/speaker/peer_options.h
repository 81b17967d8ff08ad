// What is configured for one BGP peer.

#ifndef FLEXLS_SRC_SPEAKER_PEER_OPTIONS_H_
#define FLEXLS_SRC_SPEAKER_PEER_OPTIONS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "src/os/socket.h"
#include "src/speaker/session.h"

namespace flexls::speaker {

inline constexpr uint16_t kPort = 179;
inline constexpr size_t kMaxMd5KeySize = 80;

struct PeerOptions {
  os::Endpoint endpoint;
  std::string source_address;  // Empty lets the kernel choose.
  std::string interface;       // Or a VRF. Empty lets the kernel choose.
  std::string md5_key;         // RFC 2385; empty for none.
  uint8_t max_hops = 0;        // RFC 5082; 0 for any distance.
  bool passive = false;        // It connects to us, and we never to it.
  SessionOptions session;
  std::vector<uint8_t> next_hop;  // Empty for our end of the connection.

  // The interface that is named, or else the zone of a link-local address.
  std::string Interface() const {
    if (!interface.empty()) return interface;
    for (const std::string& host : {endpoint.host, source_address}) {
      if (const size_t mark = host.find('%'); mark != std::string::npos)
        return host.substr(mark + 1);
    }
    return "";
  }

  friend bool operator==(const PeerOptions&, const PeerOptions&) = default;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_PEER_OPTIONS_H_
