#include "src/os/daemon/notify.h"

#include <systemd/sd-daemon.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <functional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "src/os/clock.h"

namespace flexls::os {
namespace {

// systemd ignores a long message whole, READY=1 and all.
constexpr size_t kMaxTextSize = 1000;

void Notify(absl::string_view assignments, absl::string_view text) {
  // A second line would be a command, and bytes that are not UTF-8 would cost
  // the whole text.
  std::string line(text.substr(0, std::min(text.find('\n'), kMaxTextSize)));
  std::ranges::replace_if(line, std::not_fn(absl::ascii_isprint), '?');
  sd_notify(0, absl::StrCat(assignments, "STATUS=", line).c_str());
}

}  // namespace

void NotifyReady(const std::string& text, Log& log) {
  log.Inform(text);
  Notify("READY=1\n", text);
}

void NotifyStopping() { Notify("STOPPING=1\n", "stopping"); }

void NotifyFailure(absl::string_view text) { Notify("", text); }

// tools/packaging/reload waits for a new text that starts with "reload N", and
// reads the outcome from it.
void ReloadAndNotify(absl::FunctionRef<absl::Status()> reload,
                     absl::string_view what, Log& log) {
  static std::atomic<int> count = 0;
  const int number = ++count;
  const auto now =
      Clock::now().time_since_epoch() / std::chrono::microseconds(1);
  Notify(absl::StrCat("RELOADING=1\nMONOTONIC_USEC=", now, "\n"), "reloading");
  const absl::Status status = reload();
  if (status.ok()) {
    log.Inform(absl::StrCat("reloaded ", what));
    Notify("READY=1\n", absl::StrCat("reload ", number, " succeeded"));
    return;
  }
  const std::string outcome =
      absl::StrCat("so nothing has changed: ", status.message());
  log.Warn("not reloaded, " + outcome);
  Notify("READY=1\n", absl::StrCat("reload ", number, " failed, ", outcome));
}

}  // namespace flexls::os
