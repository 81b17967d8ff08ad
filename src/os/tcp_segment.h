// A TCP segment as a capture holds it, for readers of what it carries.

#ifndef FLEXLS_SRC_OS_TCP_SEGMENT_H_
#define FLEXLS_SRC_OS_TCP_SEGMENT_H_

#include <cstddef>
#include <cstdint>

#include "flexls/types.h"

namespace flexls::os {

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

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_TCP_SEGMENT_H_
