// Reads LSDB text, which docs/lsdb-text.md describes. It shares no parser and
// no layout with the core, so that a test in it does not just confirm the
// core's own reading of an RFC.

#ifndef FLEXLS_SRC_SOURCES_TEXT_READER_H_
#define FLEXLS_SRC_SOURCES_TEXT_READER_H_

#include <cstddef>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "src/lsdb/sink.h"

namespace flexls::lsdb_text {

// Of a file, and of all the PDUs that it makes.
inline constexpr size_t kMaxFileSize = 256 << 20;

// Whether its first statement is the format's name and a version, or a section.
bool StartsAsLsdbText(absl::string_view text);
// Whether any line is. If nothing else can read the text, Read will say what is
// wrong with it.
bool ResemblesLsdbText(absl::string_view text);

// Each IGP instance is a source without a name, and its first step is a
// snapshot. If the text has a mistake, `sink` gets nothing, and the error gives
// the line, the column and the cause.
absl::Status Read(absl::string_view text, lsdb::Sink& sink);

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_READER_H_
