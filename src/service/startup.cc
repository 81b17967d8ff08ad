#include "src/service/startup.h"

#include <algorithm>
#include <chrono>
#include <set>
#include <utility>

#include "absl/strings/strip.h"
#include "src/core/wire/text.h"

namespace flexls::service {
namespace {

// A feeder opens a stream for each IGP, and they do not arrive at once.
constexpr std::chrono::seconds kNextStreamWait(1);

bool IsOrHeads(absl::string_view given, absl::string_view name) {
  return absl::ConsumePrefix(&name, given) && (name.empty() || name[0] == '/');
}

}  // namespace

bool Names(absl::string_view given, absl::string_view name) {
  return IsOrHeads(given, name) || IsOrHeads(given, wire::Printable(name));
}

Startup::Startup(std::vector<std::string> names, os::Duration wait,
                 os::Time now)
    : names_(std::move(names)),
      earliest_(names_.empty() ? now + kReconnectTime : now),
      latest_(now + wait) {}

void Startup::NoteNewSource(os::Time now) {
  earliest_ = std::max(earliest_, now + kNextStreamWait);
}

std::vector<std::string> Startup::Awaited(
    std::span<const Known> sources) const {
  std::set<std::string> awaited;
  for (const std::string& name : names_) {
    if (std::ranges::none_of(sources, [&](const Known& source) {
          return Names(name, source.name);
        })) {
      awaited.insert(wire::Printable(name));
    }
  }
  for (const Known& source : sources) {
    const auto means_it = [&](const std::string& name) {
      return Names(name, source.name);
    };
    if (!source.was_complete &&
        (names_.empty() || std::ranges::any_of(names_, means_it))) {
      awaited.insert(wire::Printable(source.name));
    }
  }
  return {awaited.begin(), awaited.end()};
}

os::Time Startup::End(std::span<const Known> sources) const {
  if (sources.empty() || !Awaited(sources).empty()) return latest_;
  return std::min(earliest_, latest_);
}

}  // namespace flexls::service
