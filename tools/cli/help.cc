#include "tools/cli/help.h"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

namespace flexls::cli {
namespace {

// Titles and their rows, in order of first use.
using HelpSections = std::vector<std::pair<std::string, std::string>>;

void AddHelpRow(const std::string& title, const std::string& term,
                const std::string& meaning, HelpSections& sections) {
  constexpr size_t kMeaningColumn = 34;
  auto section =
      std::ranges::find(sections, title, &HelpSections::value_type::first);
  if (section == sections.end())
    section = sections.insert(section, {title, ""});
  std::string row = "  " + term;
  if (row.size() < kMeaningColumn) {
    row.resize(kMeaningColumn, ' ');
  } else {
    row += "\n" + std::string(kMeaningColumn, ' ');
  }
  absl::StrAppend(&section->second, row, meaning, "\n");
}

}  // namespace

std::string HelpText(const CLI::App* app, const std::string& name,
                     CLI::AppFormatMode /*mode*/) {
  const CLI::Formatter words;
  std::string usage = absl::StrCat("Usage: ", name, " [OPTIONS]");
  HelpSections sections = {{"Positionals", ""}};
  for (const CLI::Option* option : app->get_options()) {
    const bool positional = option->get_positional();
    if (positional)
      absl::StrAppend(&usage, " ", words.make_option_usage(option));
    // CLI11 gives --help a group whose spelling varies.
    const bool general =
        option->get_group() == app->get_help_ptr()->get_group();
    AddHelpRow(positional ? "Positionals"
               : general  ? "Options"
                          : option->get_group(),
               words.make_option_name(option, positional) +
                   words.make_option_opts(option),
               option->get_description(), sections);
  }
  const std::vector<const CLI::App*> commands = app->get_subcommands({});
  if (!commands.empty()) usage += " [SUBCOMMAND]";
  for (const CLI::App* command : commands)
    AddHelpRow("Subcommands", command->get_name(), command->get_description(),
               sections);

  std::string text = absl::StrCat(app->get_description(), "\n", usage, "\n\n");
  for (const auto& [title, rows] : sections) {
    if (!rows.empty()) absl::StrAppend(&text, title, ":\n", rows, "\n");
  }
  return absl::StrCat(text, app->get_footer(), "\n");
}

}  // namespace flexls::cli
