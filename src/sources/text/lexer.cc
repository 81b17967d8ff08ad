#include "src/sources/text/lexer.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::lsdb_text {
namespace {

// More than any layout has.
constexpr size_t kMaxArguments = 32;

// Web pages give it in place of a space.
constexpr absl::string_view kNoBreakSpace = "\xc2\xa0";

bool IsBlank(char letter) {
  return letter == ' ' || letter == '\t' || letter == '\r';
}

bool EndsStatement(char letter) {
  return letter == '\n' || letter == ';' || letter == '{' || letter == '}';
}

bool IsInWord(char letter) {
  return absl::ascii_isgraph(static_cast<unsigned char>(letter)) &&
         !EndsStatement(letter) && letter != '=' && letter != '#' &&
         letter != '"';
}

// With its quotes; npos if the line ends first.
size_t QuotedSize(absl::string_view text) {
  for (size_t i = 1; i < text.size() && text[i] != '\n'; ++i) {
    if (text[i] == '"') return i + 1;
    if (text[i] == '\\' && !absl::StartsWith(text.substr(i + 1), "\n")) ++i;
  }
  return absl::string_view::npos;
}

// Blanks may follow a comma, since the word is then a list that goes on.
size_t WordSize(absl::string_view text) {
  size_t size = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (IsInWord(text[i])) {
      size = i + 1;
    } else if (!IsBlank(text[i]) || size == 0 || text[size - 1] != ',') {
      break;
    }
  }
  return size;
}

}  // namespace

const Argument* Statement::Find(absl::string_view argument_name) const {
  const Argument* found =
      std::ranges::find(arguments, argument_name, &Argument::name);
  return found == arguments.end() ? nullptr : found;
}

std::optional<absl::string_view> Statement::Take(
    absl::string_view argument_name) {
  const Argument* found = Find(argument_name);
  if (found == nullptr) return std::nullopt;
  const absl::string_view value = found->value;
  arguments.erase(found);
  return value;
}

absl::Status Lexer::ReadFile(Visitor visit) {
  FLEXLS_RETURN_IF_ERROR(ReadStatements(visit));
  return rest_.empty() ? absl::OkStatus() : Error(rest_, "this } closes no {");
}

absl::Status Lexer::ReadBlock(const Statement& parent, Visitor visit) {
  if (parent.brace.empty()) return absl::OkStatus();
  if (++depth_ > kMaxDepth) {
    return Error(parent.brace,
                 absl::StrCat("blocks may nest only ", kMaxDepth, " deep"));
  }
  FLEXLS_RETURN_IF_ERROR(ReadStatements(visit));
  --depth_;
  if (absl::ConsumePrefix(&rest_, "}")) return absl::OkStatus();
  return Error(parent.brace, "this { is never closed");
}

// Up to a closing brace or the end.
absl::Status Lexer::ReadStatements(Visitor visit) {
  for (SkipSpace(); !rest_.empty() && rest_.front() != '}'; SkipSpace()) {
    if (rest_.front() == '{')
      return Error(rest_, "a { belongs on the line of its statement");
    if (EndsStatement(rest_.front())) {
      Take(1);
      continue;
    }
    Statement statement;
    FLEXLS_RETURN_IF_ERROR(ReadStatement(statement));
    FLEXLS_RETURN_IF_ERROR(visit(statement));
  }
  return absl::OkStatus();
}

absl::Status Lexer::ReadStatement(Statement& statement) {
  FLEXLS_ASSIGN_OR_RETURN(statement.name, ReadWord());
  // Only a section, whose depth is 1, holds PDUs.
  if (depth_ == 1 && statement.name == "remove") {
    statement.is_removal = true;
    SkipSpace();
    FLEXLS_ASSIGN_OR_RETURN(statement.name, ReadWord());
  }
  for (SkipSpace(); !rest_.empty() && !EndsStatement(rest_.front());
       SkipSpace())
    FLEXLS_RETURN_IF_ERROR(ReadArgument(statement));
  if (absl::StartsWith(rest_, "{")) statement.brace = Take(1);
  return absl::OkStatus();
}

absl::Status Lexer::ReadArgument(Statement& statement) {
  FLEXLS_ASSIGN_OR_RETURN(const absl::string_view word, ReadWord());
  Argument argument = {.name = word.substr(0, 0), .value = word};
  SkipSpace();
  if (absl::ConsumePrefix(&rest_, "=")) {
    argument.name = word;
    SkipSpace();
    FLEXLS_ASSIGN_OR_RETURN(argument.value, ReadWord());
  } else if (!statement.arguments.empty()) {
    return Error(word, absl::StrCat(Quoted(word),
                                    " is no field=value; a value has no "
                                    "spaces, and a list has commas"));
  }
  if (statement.Find(argument.name) != nullptr)
    return Error(word, absl::StrCat(Quoted(word), " is given twice"));
  if (statement.arguments.size() == kMaxArguments)
    return Error(word, "there are too many fields");
  statement.arguments.push_back(argument);
  return absl::OkStatus();
}

absl::StatusOr<absl::string_view> Lexer::ReadWord() {
  if (absl::StartsWith(rest_, "\"")) {
    const size_t size = QuotedSize(rest_);
    if (size != absl::string_view::npos) return Take(size);
    return Error(rest_, "this quote is not closed on its line");
  }
  if (const size_t size = WordSize(rest_); size != 0) return Take(size);
  if (rest_.empty() || EndsStatement(rest_.front()) || rest_.front() == '=')
    return Error(rest_, "a word is missing here");
  return Error(rest_, absl::StrCat("the byte ", Quoted(rest_.substr(0, 1)),
                                   " may stand only in a comment or between "
                                   "plain double quotes"));
}

absl::string_view Lexer::Take(size_t size) {
  const absl::string_view taken = rest_.substr(0, size);
  rest_.remove_prefix(taken.size());
  return taken;
}

// Comments too, but not the end of the line.
void Lexer::SkipSpace() {
  while (!rest_.empty()) {
    if (IsBlank(rest_.front())) {
      Take(1);
    } else if (rest_.front() == '#') {
      Take(rest_.find('\n'));
    } else if (!absl::ConsumePrefix(&rest_, kNoBreakSpace)) {
      return;
    }
  }
}

std::string Lexer::Place(absl::string_view part) const {
  const absl::string_view before =
      text_.substr(0, static_cast<size_t>(part.data() - text_.data()));
  const absl::string_view line = before.substr(before.rfind('\n') + 1);
  const auto starts_character = [](char byte) { return (byte & 0xc0) != 0x80; };
  return absl::StrCat("line ", std::ranges::count(before, '\n') + 1,
                      ", column ",
                      std::ranges::count_if(line, starts_character) + 1);
}

absl::Status Lexer::Error(absl::string_view part,
                          absl::string_view cause) const {
  return absl::InvalidArgumentError(absl::StrCat(Place(part), ": ", cause));
}

std::string Quoted(absl::string_view part) {
  constexpr size_t kMaxShown = 50;
  return absl::StrCat("'", wire::Printable(part.substr(0, kMaxShown)),
                      part.size() > kMaxShown ? "...'" : "'");
}

}  // namespace flexls::lsdb_text
