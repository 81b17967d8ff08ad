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

bool Startup::Expects(absl::string_view name) const {
  return std::ranges::any_of(
      names_, [&](const std::string& given) { return Names(given, name); });
}

std::map<std::string, Startup::Presence> Startup::Presences(
    std::span<const Known> sources) const {
  std::map<std::string, Presence> presences;
  for (const std::string& name : names_) {
    Presence presence = Presence::kUnknown;
    for (const Known& source : sources) {
      if (!Names(name, source.name) || presence == Presence::kWithdrawn)
        continue;
      presence =
          source.is_withdrawn ? Presence::kWithdrawn : Presence::kPresent;
    }
    presences[wire::Printable(name)] = presence;
  }
  return presences;
}

std::vector<std::string> Startup::Awaited(
    std::span<const Known> sources) const {
  std::set<std::string> awaited;
  for (const auto& [name, presence] : Presences(sources)) {
    if (presence == Presence::kUnknown) awaited.insert(name);
  }
  for (const Known& source : sources) {
    if (!source.was_complete && (names_.empty() || Expects(source.name)))
      awaited.insert(wire::Printable(source.name));
  }
  return {awaited.begin(), awaited.end()};
}

os::Time Startup::End(std::span<const Known> sources) const {
  if (sources.empty() || !Awaited(sources).empty()) return latest_;
  return std::min(earliest_, latest_);
}

}  // namespace flexls::service
