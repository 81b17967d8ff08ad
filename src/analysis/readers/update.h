// The BGP-LS content of an UPDATE message (RFC 4271, 4760, 7911 and 9552).

#ifndef FLEXLS_SRC_ANALYSIS_READERS_UPDATE_H_
#define FLEXLS_SRC_ANALYSIS_READERS_UPDATE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "flexls/types.h"
#include "src/core/wire/reader.h"

namespace flexls::readers {

struct Path {
  std::string nlri;
  uint32_t id = 0;  // With ADD-PATH.
};

struct Update {
  bool link_state = false;  // It is of AFI 16388, SAFI 71, even if empty.
  bool vpn = false;         // It has routes of SAFI 72, which are not read.
  std::vector<Path> withdrawn;
  std::vector<Path> announced;
  Bytes attribute;    // The value of path attribute 29.
  size_t faults = 0;  // Parts that were malformed. The rest is read.
};

// Whether a BGP message, with its header, is an OPEN.
bool IsOpen(Bytes message);

// `body` follows the message header. Path IDs are detected from the bytes,
// since the OPENs that agreed on them are often not in the input.
Update ReadUpdate(Bytes body);

// Adds what the path attributes say to `update`.
void ReadPathAttributes(Bytes attributes, Update& update);

// One NLRI, after its path ID if `with_id`. Nothing if it is malformed.
std::optional<Path> ReadPath(wire::Reader& reader, bool with_id);

}  // namespace flexls::readers

#endif  // FLEXLS_SRC_ANALYSIS_READERS_UPDATE_H_
