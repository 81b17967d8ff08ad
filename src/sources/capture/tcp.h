// Reads the TCP header of a captured packet.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_TCP_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_TCP_H_

#include <optional>

#include "src/os/tcp_segment.h"
#include "src/sources/capture/ip.h"

namespace flexls::capture {

// Nothing if even the fixed header is cut or wrong.
std::optional<os::TcpSegment> ParseTcp(const IpPayload& packet);

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_TCP_H_
