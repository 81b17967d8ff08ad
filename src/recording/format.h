// The constants of proto/flexls/v1/recording.proto.

#ifndef FLEXLS_SRC_RECORDING_FORMAT_H_
#define FLEXLS_SRC_RECORDING_FORMAT_H_

#include <cstdint>

#include "absl/strings/string_view.h"

namespace flexls::recording {

inline constexpr uint32_t kVersion = 1;
inline constexpr absl::string_view kMagic = "flexls recording";
// Field 1, its length, and kMagic.
inline constexpr absl::string_view kBinaryStart =
    "\x0a\x10"
    "flexls recording";

enum class Form : uint8_t { kBinary, kText };

}  // namespace flexls::recording

#endif  // FLEXLS_SRC_RECORDING_FORMAT_H_
