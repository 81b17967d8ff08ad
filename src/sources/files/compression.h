// gzip, bzip2, zstd and xz, unpacked as they are read.
//
// libarchive does not serve: that of Debian 12 does not check gzip's CRC, and
// loses the last buffer of a file that is cut off.

#ifndef FLEXLS_SRC_SOURCES_FILES_COMPRESSION_H_
#define FLEXLS_SRC_SOURCES_FILES_COMPRESSION_H_

#include <memory>

#include "absl/strings/string_view.h"
#include "src/sources/files/stream.h"

namespace flexls::files {

// By the first bytes of a file.
bool IsCompressed(absl::string_view start);

// Several compressed members in a row, as 'cat' joins them, make one stream.
// If the data is cut off, the stream gives what it held and a warning.
std::unique_ptr<Stream> Decompress(std::unique_ptr<Stream> compressed);

}  // namespace flexls::files

#endif  // FLEXLS_SRC_SOURCES_FILES_COMPRESSION_H_
