// Finds the BGP messages in hex text: whole ones, and BGP-LS UPDATEs without
// their header, as a receiver's debug log has them.

#ifndef FLEXLS_SRC_SOURCES_FILES_HEX_BGP_H_
#define FLEXLS_SRC_SOURCES_FILES_HEX_BGP_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "src/sources/files/hex_dump.h"

namespace flexls::files {

struct HexBgp {
  std::vector<uint8_t> messages;  // Back to back, each with a header.
  // Where hex was skipped that may have been a message. Ascending.
  std::vector<size_t> lost_lines;
};

HexBgp FindBgpMessages(const HexDump& dump);

}  // namespace flexls::files

#endif  // FLEXLS_SRC_SOURCES_FILES_HEX_BGP_H_
