// When a server that has just started has heard enough to call its table whole.

#ifndef FLEXLS_SRC_SERVICE_STARTUP_H_
#define FLEXLS_SRC_SERVICE_STARTUP_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "src/service/lifecycle.h"

namespace flexls::service {

// Time for every feeder that is running to find a server that is back, even one
// that must first notice by its pings (see client/timers.h) that it had gone.
inline constexpr std::chrono::seconds kReconnectTime(10);

// Whether an operator who types `given` means the source called `name`: that is
// its name, raw or as shown, or the part of it before a slash.
bool Names(absl::string_view given, absl::string_view name);

class Startup {
 public:
  struct Known {
    absl::string_view name;
    bool was_complete;
    bool is_withdrawn = false;
  };

  // With no `names`, it waits for whichever sources turn up, at least one.
  Startup(std::vector<std::string> names, os::Duration wait, os::Time now);

  void NoteNewSource(os::Time now);

  // Whether it was told to wait for the source called `name`.
  bool Expects(absl::string_view name) const;
  // For each name that it was given, printable, whether a source is missing.
  enum class Presence : uint8_t { kPresent, kWithdrawn, kUnknown };
  std::map<std::string, Presence> Presences(
      std::span<const Known> sources) const;
  // The names of the sources that are not complete yet, printable.
  std::vector<std::string> Awaited(std::span<const Known> sources) const;
  // When the wait ends, unless `sources` change.
  os::Time End(std::span<const Known> sources) const;

 private:
  std::vector<std::string> names_;
  os::Time earliest_;
  os::Time latest_;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_STARTUP_H_
