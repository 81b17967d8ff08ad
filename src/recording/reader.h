// Replays a recording. Sources that are still open at its end are closed.

#ifndef FLEXLS_SRC_RECORDING_READER_H_
#define FLEXLS_SRC_RECORDING_READER_H_

#include <cstddef>
#include <cstdio>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "flexls/options.h"
#include "src/lsdb/sink.h"
#include "src/os/log.h"

namespace flexls::recording {

// A file that was cut gives its whole records and a warning. A batch of more
// than `max_batch_updates` is refused before it is parsed.
absl::Status ReadBinary(std::FILE* file, lsdb::Sink& sink, os::Log& log,
                        size_t max_batch_updates = Limits().max_batch_updates);

// Whether --record-max-bytes may delete `file`: it is a binary recording that
// has the mark `bounded`, or no record at all.
bool IsBounded(std::FILE* file);

// `text` is UTF-8 without a byte-order mark. A cut and a large batch are
// treated as in ReadBinary.
absl::Status ReadText(absl::string_view text, lsdb::Sink& sink, os::Log& log,
                      size_t max_batch_updates = Limits().max_batch_updates);

}  // namespace flexls::recording

#endif  // FLEXLS_SRC_RECORDING_READER_H_
