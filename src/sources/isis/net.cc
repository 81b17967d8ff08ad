#include "src/sources/isis/net.h"

#include <algorithm>
#include <cstddef>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::isis_feed {

absl::StatusOr<Net> ParseNet(absl::string_view text) {
  constexpr size_t kTail = 7;  // The system ID and the selector.
  constexpr size_t kMaxArea = 13;
  const std::string digits = absl::StrReplaceAll(text, {{".", ""}});
  const absl::StatusOr<std::string> parsed = wire::ParseHex(digits);
  const Bytes bytes = parsed.ok() ? wire::AsBytes(*parsed) : Bytes();
  if (!std::ranges::all_of(digits, absl::ascii_isxdigit) ||
      bytes.size() <= kTail || bytes.size() > kTail + kMaxArea ||
      bytes.back() != 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        "'", wire::Printable(text),
        "' is not a NET: an area of 1 to 13 bytes, a system ID of 6 and then "
        "00, as in 49.0001.0000.0000.00ff.00"));
  }
  return Net{{bytes.begin(), bytes.end() - kTail},
             wire::ToNumber(bytes.last(kTail).first(6))};
}

}  // namespace flexls::isis_feed
