// Writes PDUs as LSDB text. Whatever their bytes are, the text reads back to
// the same, except that each is young again and a wrong checksum is made right.

#ifndef FLEXLS_SRC_SOURCES_TEXT_WRITER_H_
#define FLEXLS_SRC_SOURCES_TEXT_WRITER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "flexls/types.h"
#include "flexls/update.h"

namespace flexls::lsdb_text {

struct Section {
  Source source;  // Its name is not written.
  // The level, or the area. LSAs of AS scope have none.
  std::optional<uint32_t> scope;
  std::vector<Bytes> pdus;
};

// A whole file, in pieces.
void Write(std::span<const Section> sections,
           absl::FunctionRef<void(absl::string_view)> output);

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_WRITER_H_
