// The bytes in text: lines of plain hex, dumps with offsets and a column of
// characters, and either of them after a log's prefix.

#ifndef FLEXLS_SRC_SOURCES_FILES_HEX_DUMP_H_
#define FLEXLS_SRC_SOURCES_FILES_HEX_DUMP_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "src/os/log.h"

namespace flexls::files {

struct HexDump {
  struct Line {
    size_t number;  // From 1.
    size_t offset;  // Of its first byte.
  };

  std::vector<uint8_t> bytes;
  std::vector<Line> lines;      // Those that gave bytes.
  std::vector<size_t> damaged;  // Lines with a long word that is nearly hex.
  // Those with '*' for an unknown number of rows.
  std::vector<size_t> uncounted;

  // The line that gave the byte at `offset`.
  const Line& LineAt(size_t offset) const;
};

HexDump ParseHexDump(absl::string_view text);

// Says where `trouble` is, unless `lines` is empty.
void WarnOfLines(const std::vector<size_t>& lines, const char* trouble,
                 os::Log& log);

}  // namespace flexls::files

#endif  // FLEXLS_SRC_SOURCES_FILES_HEX_DUMP_H_
