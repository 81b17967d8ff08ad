// Flag values that have a syntax of their own.

#ifndef FLEXLS_TOOLS_CLI_FLAG_VALUES_H_
#define FLEXLS_TOOLS_CLI_FLAG_VALUES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "flexls/types.h"

namespace flexls::cli {

// Adds a list like "1045,1049-1052" or "draft" to `set`.
absl::Status ParseTlvList(absl::string_view list, TlvSet& set);

// "65550", or "1.14" in asdot (RFC 5396); either may follow "AS".
std::optional<uint32_t> ParseAsn(absl::string_view text);

// Replaces each --flagfile with the flags in that file: --name=value or
// --name value. A word that starts with '#' begins a comment.
absl::StatusOr<std::vector<std::string>> ExpandFlagFiles(
    const std::vector<std::string>& arguments);

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_FLAG_VALUES_H_
