// Replays a recording. Sources that are still open at its end are closed.

#ifndef FLEXLS_SRC_RECORDING_READER_H_
#define FLEXLS_SRC_RECORDING_READER_H_

#include <cstdio>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "src/feed/sink.h"

namespace flexls::recording {

// A file that was cut gives its whole records and a warning.
absl::Status ReadBinary(std::FILE* file, feed::Sink& sink, feed::Log& log);

// `text` is UTF-8 without a byte-order mark.
absl::Status ReadText(absl::string_view text, feed::Sink& sink);

}  // namespace flexls::recording

#endif  // FLEXLS_SRC_RECORDING_READER_H_
