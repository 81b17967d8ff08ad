#include "src/analysis/words/words.h"

#include <array>

#include "absl/strings/str_format.h"

namespace flexls::words {

std::string Wrapped(absl::string_view start, absl::string_view text) {
  const size_t room = kLineWidth - start.size();
  std::string lines(start);
  while (text.size() > room) {
    const size_t space = text.rfind(' ', room);
    const bool fits = space != absl::string_view::npos;
    absl::StrAppend(&lines, text.substr(0, fits ? space : room), "\n",
                    std::string(start.size(), ' '));
    text.remove_prefix(fits ? space + 1 : room);
  }
  return absl::StrCat(lines, text, "\n");
}

std::string BandwidthText(float bytes_per_second) {
  constexpr std::array<const char*, 5> kPrefixes = {"", "k", "M", "G", "T"};
  double rate = 8.0 * bytes_per_second;
  size_t prefix = 0;
  // A float keeps about seven digits: 100 Gbit/s arrives as 99.999998.
  for (; rate >= 999.9995 && prefix + 1 < kPrefixes.size(); ++prefix)
    rate /= 1000;
  return absl::StrFormat("%.6g %sbit/s", rate, kPrefixes[prefix]);
}

std::string MetricTypeName(uint8_t type) {
  constexpr std::array<const char*, 4> kNames = {"igp", "min-delay", "te",
                                                 "bandwidth"};
  if (type < kNames.size()) return kNames[type];
  return absl::StrCat(type >= 128 ? "user-" : "unassigned-", type);
}

std::string CalculationName(uint8_t type) {
  constexpr std::array<const char*, 2> kNames = {"spf", "strict-spf"};
  return type < kNames.size() ? kNames[type]
                              : absl::StrCat("unassigned-", type);
}

void Names::Set(const std::string& id, const std::string& name) {
  std::string& known = names_[id];
  if (!known.empty() && --uses_[known] == 0) uses_.erase(known);
  known = name;
  ++uses_[name];
}

std::string Names::Of(const std::string& id, bool unique) const {
  const auto found = names_.find(id);
  if (found == names_.end()) return id;
  const std::string& name = found->second;
  return unique && uses_.at(name) > 1 ? absl::StrCat(name, "(", id, ")") : name;
}

}  // namespace flexls::words
