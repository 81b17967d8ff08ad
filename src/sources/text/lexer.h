// Cuts LSDB text into statements, and says where a mistake is.
//
//   name [value] [field=value]... [{ statement... }]
//
// A statement ends with its line, or at a semicolon or brace.

#ifndef FLEXLS_SRC_SOURCES_TEXT_LEXER_H_
#define FLEXLS_SRC_SOURCES_TEXT_LEXER_H_

#include <cstddef>
#include <optional>
#include <string>

#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace flexls::lsdb_text {

// The deepest that the layouts need is 7.
inline constexpr int kMaxDepth = 16;

// Every view points into the text, and so gives its own place.
struct Argument {
  absl::string_view name;  // Empty for the main value.
  absl::string_view value;
};

struct Statement {
  // Null if there is no such argument.
  const Argument* Find(absl::string_view argument_name) const;
  // Removes an argument, and returns its value.
  std::optional<absl::string_view> Take(absl::string_view argument_name);

  bool is_removal = false;  // It follows the word "remove".
  absl::string_view name;
  absl::InlinedVector<Argument, 8> arguments;
  absl::string_view brace;  // Empty unless it has a block.
};

class Lexer {
 public:
  using Visitor = absl::FunctionRef<absl::Status(Statement&)>;

  explicit Lexer(absl::string_view text) : text_(text), rest_(text) {}

  // Visits the statements of the file, or of the block of the one being
  // visited. `visit` must read a block by ReadBlock, or fail.
  absl::Status ReadFile(Visitor visit);
  absl::Status ReadBlock(const Statement& parent, Visitor visit);

  // "line 3, column 7", for a part of the text.
  std::string Place(absl::string_view part) const;
  absl::Status Error(absl::string_view part, absl::string_view cause) const;

 private:
  absl::Status ReadStatements(Visitor visit);
  absl::Status ReadStatement(Statement& statement);
  absl::Status ReadArgument(Statement& statement);
  absl::StatusOr<absl::string_view> ReadWord();
  absl::string_view Take(size_t size);
  void SkipSpace();

  absl::string_view text_;
  absl::string_view rest_;
  int depth_ = 0;
};

// A part of the text, safe and short enough for a message.
std::string Quoted(absl::string_view part);

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_LEXER_H_
