#include "src/sources/text/choice.h"

#include <algorithm>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/core/wire/status.h"

namespace flexls::lsdb_text {
namespace {

// Whether all that is given has a place in `layout`.
bool HasRoomFor(const Statement& statement, const Layout& layout) {
  if (!statement.brace.empty() && layout.block() == nullptr) return false;
  return std::ranges::all_of(statement.arguments, [&](const Argument& given) {
    const Field* field = layout.Find(given.name);
    return field != nullptr && ArgumentFor(*field, statement) == &given;
  });
}

// Null if nothing is missing.
const Field* FirstMissing(const Statement& statement, const Layout& layout) {
  for (const Field& field : layout.fields) {
    const bool is_given = field.role == Field::Role::kBlock
                              ? !statement.brace.empty()
                              : ArgumentFor(field, statement) != nullptr;
    const bool identifies = field.is_main || field.is_key;
    const bool is_needed =
        !field.is_optional && (identifies || !statement.is_removal);
    if (is_needed && !is_given) return &field;
  }
  return nullptr;
}

std::string NeedText(const Field& field) {
  if (field.role == Field::Role::kBlock) return "a block";
  if (field.is_main) return absl::StrCat("its ", field.name);
  return absl::StrCat(field.name, "=");
}

// For a statement whose name is known, and which no layout suits.
absl::Status Mismatch(const Statement& statement, const Registry& registry,
                      const Lexer& lexer) {
  const absl::string_view name = statement.name;
  std::set<std::string> needs;
  std::set<absl::string_view> fields;
  bool takes_main = false;
  bool takes_block = false;
  for (const Layout& layout : registry.layouts) {
    if (layout.name != name) continue;
    if (HasRoomFor(statement, layout))
      needs.insert(NeedText(*FirstMissing(statement, layout)));
    for (const Field& field : layout.fields) fields.insert(field.name);
    takes_main |= layout.Find("") != nullptr;
    takes_block |= layout.block() != nullptr;
  }
  if (!needs.empty()) {
    return lexer.Error(
        name, absl::StrCat(name, " needs ", absl::StrJoin(needs, " or ")));
  }
  fields.erase("");
  const std::string known =
      fields.empty() ? "it has none"
                     : "its fields are " + absl::StrJoin(fields, ", ");
  for (const Argument& given : statement.arguments) {
    if (given.name.empty() ? takes_main : fields.contains(given.name)) continue;
    const std::string field =
        given.name.empty() ? "without a name" : Quoted(given.name);
    return lexer.Error(
        given.name, absl::StrCat(name, " has no field ", field, "; ", known));
  }
  if (!statement.brace.empty() && !takes_block)
    return lexer.Error(statement.brace, absl::StrCat(name, " has no block"));
  return lexer.Error(
      name, absl::StrCat("these fields of ", name, " do not go together"));
}

}  // namespace

const Argument* ArgumentFor(const Field& field, const Statement& statement) {
  if (field.name.empty() || field.role == Field::Role::kMeasure) return nullptr;
  const Argument* unnamed = field.is_main ? statement.Find("") : nullptr;
  return unnamed != nullptr ? unnamed : statement.Find(field.name);
}

absl::StatusOr<const Layout*> FindLayout(const Statement& statement,
                                         const Registry& registry,
                                         const Lexer& lexer) {
  const auto found =
      std::ranges::find(registry.layouts, statement.name, &Layout::name);
  if (found != registry.layouts.end()) return &*found;
  std::set<absl::string_view> names = {"hex"};
  if (registry.framing != Framing::kEntries) names.insert("tlv");
  for (const Layout& layout : registry.layouts) names.insert(layout.name);
  return lexer.Error(
      statement.name,
      absl::StrCat(Quoted(statement.name), " cannot stand here; these can: ",
                   absl::StrJoin(names, ", ")));
}

absl::StatusOr<const Layout*> ChooseLayout(const Statement& statement,
                                           const Registry& registry,
                                           const Lexer& lexer) {
  for (const Layout& layout : registry.layouts) {
    if (layout.name == statement.name && HasRoomFor(statement, layout) &&
        FirstMissing(statement, layout) == nullptr)
      return &layout;
  }
  FLEXLS_RETURN_IF_ERROR(FindLayout(statement, registry, lexer).status());
  return Mismatch(statement, registry, lexer);
}

}  // namespace flexls::lsdb_text
