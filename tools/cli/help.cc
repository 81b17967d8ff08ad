#include "tools/cli/help.h"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace flexls::cli {
namespace {

constexpr size_t kHelpColumns = 80;
constexpr size_t kMeaningColumn = 26;

// Titles and their rows, in order of first use.
using HelpSections = std::vector<std::pair<std::string, std::string>>;

// `term`, and beside it `meaning` in as many lines as it needs.
std::string HelpRow(const std::string& term, const std::string& meaning) {
  std::string row;
  std::string line = absl::StrCat("  ", term, " ");
  const auto end_line = [&] {
    absl::StrAppend(&row, line, "\n");
    line.clear();
  };
  if (line.size() >= kMeaningColumn) {
    line.pop_back();
    end_line();
  }
  for (const absl::string_view word : absl::StrSplit(meaning, ' ')) {
    if (line.size() + 1 + word.size() > kHelpColumns) end_line();
    line.resize(std::max(line.size() + 1, kMeaningColumn), ' ');
    absl::StrAppend(&line, word);
  }
  end_line();
  return row;
}

void AddHelpRow(const std::string& title, const std::string& term,
                const std::string& meaning, HelpSections& sections) {
  auto section =
      std::ranges::find(sections, title, &HelpSections::value_type::first);
  if (section == sections.end())
    section = sections.insert(section, {title, ""});
  section->second += HelpRow(term, meaning);
}

std::string TermOf(const CLI::Option& option) {
  std::string term = option.get_name(option.get_positional(),
                                     /*all_options=*/!option.get_positional());
  if (option.get_items_expected_max() > 0 && !option.get_type_name().empty())
    absl::StrAppend(&term, " ", option.get_type_name());
  return term;
}

std::string MeaningOf(const CLI::Option& option) {
  std::string meaning = option.get_description();
  if (!option.get_default_str().empty()) {
    absl::StrAppend(&meaning, " The default is ", option.get_default_str(),
                    ".");
  }
  return meaning;
}

}  // namespace

std::string HelpText(const CLI::App* app, const std::string& name,
                     CLI::AppFormatMode /*mode*/) {
  std::string required_flags;
  std::string arguments;
  HelpSections sections = {{"Arguments", ""}};
  for (const CLI::Option* option : app->get_options()) {
    const bool positional = option->get_positional();
    if (positional) {
      absl::StrAppend(&arguments, " ",
                      CLI::Formatter().make_option_usage(option));
    } else if (option->get_required()) {
      absl::StrAppend(&required_flags, " ", option->get_name(), "=",
                      option->get_type_name());
    }
    // CLI11 gives --help a group whose spelling varies.
    const bool general =
        option->get_group() == app->get_help_ptr()->get_group();
    AddHelpRow(positional ? "Arguments"
               : general  ? "Options"
                          : option->get_group(),
               TermOf(*option), MeaningOf(*option), sections);
  }
  for (const CLI::App* command : app->get_subcommands({})) {
    arguments = " COMMAND";
    AddHelpRow("Commands", command->get_name(),
               command->get_description() + ".", sections);
  }

  std::string text =
      absl::StrCat(app->get_description(), ".\nUsage: ", name, required_flags,
                   " [OPTIONS]", arguments, "\n\n");
  for (const auto& [title, rows] : sections) {
    if (!rows.empty()) absl::StrAppend(&text, title, ":\n", rows, "\n");
  }
  return absl::StrCat(text, app->get_footer(), "\n");
}

}  // namespace flexls::cli
