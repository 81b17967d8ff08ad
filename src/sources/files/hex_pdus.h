// Finds the LSPs and LSAs in hex text, alone or in packets with any headers.

#ifndef FLEXLS_SRC_SOURCES_FILES_HEX_PDUS_H_
#define FLEXLS_SRC_SOURCES_FILES_HEX_PDUS_H_

#include "absl/status/statusor.h"
#include "src/os/log.h"
#include "src/sources/capture/decoder.h"
#include "src/sources/files/hex_dump.h"

namespace flexls::files {

// False if `dump` holds no hex to speak of, and an error if none of that is an
// IGP packet. Otherwise it warns of hex that it could not use.
absl::StatusOr<bool> ReadHexPdus(const HexDump& dump, capture::Decoder& decoder,
                                 os::Log& log);

}  // namespace flexls::files

#endif  // FLEXLS_SRC_SOURCES_FILES_HEX_PDUS_H_
