// Makes the bytes of one PDU from its statements.

#ifndef FLEXLS_SRC_SOURCES_TEXT_ASSEMBLER_H_
#define FLEXLS_SRC_SOURCES_TEXT_ASSEMBLER_H_

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "src/sources/text/layout.h"
#include "src/sources/text/lexer.h"
#include "src/sources/text/protocols.h"

namespace flexls::lsdb_text {

inline constexpr size_t kMaxPduSize = 0xffff;

// `statement` is the one that `lexer` is visiting. Its block is read too.
absl::StatusOr<std::string> AssemblePdu(Statement& statement,
                                        const Registry& pdus,
                                        const PduHeader& header, Lexer& lexer);

// ParseValue, with an error that says where and what was expected.
absl::StatusOr<Value> ReadValue(absl::string_view text, const Field& field,
                                const Lexer& lexer);

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_ASSEMBLER_H_
