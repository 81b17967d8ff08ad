#include "tools/cli/flag_values.h"

#include <cstdint>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "src/analysis/display/decoded.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"

namespace flexls::cli {
namespace {

bool IsKnown(uint32_t type) {
  return (type >= bgpls::kLocalNode && type <= bgpls::kSrv6SidInformation &&
          (type <= bgpls::kLinkMsd || type >= bgpls::kAutonomousSystem)) ||
         display::IsKnownTlv(static_cast<uint16_t>(type));
}

// Takes the first flag off `line`. Outside quotes, it ends at a word that
// starts a comment or another flag.
absl::string_view TakeFlag(absl::string_view& line) {
  size_t end = 1;
  for (; end < line.size(); ++end) {
    const absl::string_view rest = line.substr(end);
    const bool after_blank = absl::StrContains(" \t", line[end - 1]);
    if (after_blank && (rest.front() == '#' || absl::StartsWith(rest, "--")))
      break;
    const bool opens_quote = absl::StrContains("\"'", rest.front()) &&
                             (after_blank || line[end - 1] == '=');
    const size_t closing = opens_quote ? rest.find(rest.front(), 1) : 0;
    if (closing != absl::string_view::npos) end += closing;
  }
  absl::string_view flag =
      absl::StripTrailingAsciiWhitespace(line.substr(0, end));
  line.remove_prefix(end);
  // A command that was pasted from a shell has these.
  absl::ConsumeSuffix(&flag, "\\");
  return absl::StripTrailingAsciiWhitespace(flag);
}

// `flag` as "--name" or "--name=value", without blanks or quotes around the
// value.
absl::StatusOr<std::string> ToArgument(absl::string_view flag) {
  const absl::string_view name = flag.substr(0, flag.find_first_of("= \t"));
  if (!absl::StartsWith(name, "--") || name == "--flagfile") {
    return absl::InvalidArgumentError(absl::StrCat(
        "expected --name=value, other than --flagfile, but found '",
        wire::Printable(flag.substr(0, 60)), "'"));
  }
  if (name == flag) return std::string(name);
  absl::string_view value =
      absl::StripLeadingAsciiWhitespace(flag.substr(name.size()));
  absl::ConsumePrefix(&value, "=");
  value = absl::StripLeadingAsciiWhitespace(value);
  if (value.size() >= 2 && value.front() == value.back() &&
      absl::StrContains("\"'", value.front())) {
    value = value.substr(1, value.size() - 2);
  }
  return absl::StrCat(name, "=", value);
}

absl::Status AppendFlagFile(const std::string& path,
                            std::vector<std::string>& arguments) {
  FLEXLS_ASSIGN_OR_RETURN(const std::string text, os::ReadTextFile(path));
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    while (!line.empty() && line.front() != '#') {
      const absl::string_view flag = TakeFlag(line);
      if (flag.empty()) continue;
      absl::StatusOr<std::string> argument = ToArgument(flag);
      FLEXLS_RETURN_IF_ERROR(
          os::About(absl::StrCat(path, ":", number), argument.status()));
      arguments.push_back(*std::move(argument));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ParseTlvList(absl::string_view list, TlvSet& set) {
  for (absl::string_view item :
       absl::StrSplit(list, absl::ByAnyChar(",; "), absl::SkipWhitespace())) {
    if (absl::EqualsIgnoreCase(item, "draft")) item = "1047-1056";
    const size_t dash = item.find('-');
    uint32_t first = 0;
    uint32_t last = 0;
    if (!absl::SimpleAtoi(item.substr(0, dash), &first) ||
        !absl::SimpleAtoi(item.substr(dash + 1), &last) || first > last ||
        last > 0xffff) {
      return absl::InvalidArgumentError(absl::StrCat(
          "'", wire::Printable(item),
          "' is not a TLV type, a range like 1049-1055, or 'draft'"));
    }
    bool any_known = false;
    for (uint32_t type = first; type <= last; ++type)
      any_known = any_known || IsKnown(type);
    if (!any_known) {
      return absl::InvalidArgumentError(
          absl::StrCat("flexls emits no BGP-LS TLV ", item));
    }
    set.Add(static_cast<uint16_t>(first), static_cast<uint16_t>(last));
  }
  return absl::OkStatus();
}

std::optional<uint32_t> ParseAsn(absl::string_view text) {
  text = absl::StripAsciiWhitespace(text);
  if (absl::StartsWithIgnoreCase(text, "AS")) text.remove_prefix(2);
  const size_t dot = text.find('.');
  uint32_t high = 0;
  uint32_t low = 0;
  if (dot == absl::string_view::npos) {
    if (absl::SimpleAtoi(text, &low)) return low;
  } else if (text.find_first_not_of("0123456789.") == absl::string_view::npos &&
             absl::SimpleAtoi(text.substr(0, dot), &high) &&
             absl::SimpleAtoi(text.substr(dot + 1), &low) &&
             (high | low) <= 0xffff) {
    return high << 16 | low;
  }
  return std::nullopt;
}

absl::StatusOr<std::vector<std::string>> ExpandFlagFiles(
    const std::vector<std::string>& arguments) {
  std::vector<std::string> expanded;
  for (size_t i = 0; i < arguments.size(); ++i) {
    absl::string_view path = arguments[i];
    if (path == "--flagfile" && i + 1 < arguments.size()) {
      path = arguments[++i];
    } else if (!absl::ConsumePrefix(&path, "--flagfile=")) {
      expanded.push_back(arguments[i]);
      continue;
    }
    FLEXLS_RETURN_IF_ERROR(AppendFlagFile(std::string(path), expanded));
  }
  return expanded;
}

}  // namespace flexls::cli
