// Lists, names and units, as every command writes them for people.

#ifndef FLEXLS_SRC_ANALYSIS_WORDS_WORDS_H_
#define FLEXLS_SRC_ANALYSIS_WORDS_WORDS_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace flexls::words {

inline constexpr size_t kFoldAfter = 20;

// "a b c and 7 more". Only the items that are shown go through `text_of`.
template <typename Items, typename TextOf>
std::string Folded(const Items& items, absl::string_view separator,
                   TextOf text_of, size_t limit = kFoldAfter) {
  std::string text;
  const size_t shown = std::min<size_t>(items.size(), limit);
  for (size_t i = 0; i < shown; ++i)
    absl::StrAppend(&text, i == 0 ? "" : separator, text_of(items[i]));
  if (shown < items.size())
    absl::StrAppend(&text, " and ", items.size() - shown, " more");
  return text;
}

inline constexpr size_t kLineWidth = 132;

// `start` and `text` in lines of at most kLineWidth, each with its end. The
// later ones are indented as far as `start` is long.
std::string Wrapped(absl::string_view start, absl::string_view text);

// "10 Gbit/s".
std::string BandwidthText(float bytes_per_second);

// "min-delay" and "spf", from the IANA registries of IGP parameters.
std::string MetricTypeName(uint8_t type);
std::string CalculationName(uint8_t type);

// The host names of the routers of one IGP instance.
class Names {
 public:
  void Set(const std::string& id, const std::string& name);

  // The ID if the router has no name. With `unique`, a name that several
  // routers have becomes "vm(192.0.2.1)".
  std::string Of(const std::string& id, bool unique) const;

 private:
  absl::flat_hash_map<std::string, std::string> names_;  // By ID.
  absl::flat_hash_map<std::string, size_t> uses_;        // By name.
};

}  // namespace flexls::words

#endif  // FLEXLS_SRC_ANALYSIS_WORDS_WORDS_H_
