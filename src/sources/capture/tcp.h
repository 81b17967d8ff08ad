// The TCP segments of a capture, for readers of what they carry.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_TCP_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_TCP_H_

#include <cstddef>
#include <cstdint>
#include <optional>

#include "flexls/types.h"
#include "src/sources/capture/ip.h"

namespace flexls::capture {

struct TcpSegment {
  Bytes source;  // 4 or 16 bytes.
  Bytes destination;
  uint16_t source_port = 0;
  uint16_t destination_port = 0;
  uint32_t sequence = 0;
  bool syn = false;
  bool fin = false;
  bool rst = false;
  Bytes payload;
  size_t missing = 0;  // Bytes after `payload` that were not captured.
};

// Nothing if even the fixed header is cut or wrong.
std::optional<TcpSegment> ParseTcp(const IpPayload& packet);

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_TCP_H_
