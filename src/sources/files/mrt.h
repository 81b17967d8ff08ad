// MRT files (RFC 6396).

#ifndef FLEXLS_SRC_SOURCES_FILES_MRT_H_
#define FLEXLS_SRC_SOURCES_FILES_MRT_H_

#include <cstdint>
#include <cstdio>
#include <functional>

#include "absl/status/status.h"
#include "flexls/types.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/capture/decoder.h"

namespace flexls::files {

struct MrtRecord {
  uint16_t type = 0;  // For an _ET type, the one without microseconds.
  uint16_t subtype = 0;
  os::Micros time = 0;
  Bytes message;  // After any microseconds.
};

using OnMrt = std::function<absl::Status(const MrtRecord&)>;

// MRT has no magic number, so this judges the first header.
bool IsMrt(Bytes start);

// IS-IS and OSPF go to `decoder`, and other records to `on_other`, if given.
// A file that was cut off gives what it held and a warning.
absl::Status ReadMrt(std::FILE* file, capture::Decoder& decoder,
                     const OnMrt& on_other, os::Log& log);

}  // namespace flexls::files

#endif  // FLEXLS_SRC_SOURCES_FILES_MRT_H_
