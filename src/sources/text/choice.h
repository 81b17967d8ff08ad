// Finds the layout that a statement means, or says why there is none.

#ifndef FLEXLS_SRC_SOURCES_TEXT_CHOICE_H_
#define FLEXLS_SRC_SOURCES_TEXT_CHOICE_H_

#include "absl/status/statusor.h"
#include "src/sources/text/layout.h"
#include "src/sources/text/lexer.h"

namespace flexls::lsdb_text {

// The first with the statement's name, whatever its fields.
absl::StatusOr<const Layout*> FindLayout(const Statement& statement,
                                         const Registry& registry,
                                         const Lexer& lexer);

// The first that also has every field that is given, and needs no other.
absl::StatusOr<const Layout*> ChooseLayout(const Statement& statement,
                                           const Registry& registry,
                                           const Lexer& lexer);

// Null if the statement leaves `field` out.
const Argument* ArgumentFor(const Field& field, const Statement& statement);

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_CHOICE_H_
