// Tells systemd how a daemon is, by sd_notify(3). 'systemctl status' shows each
// text. Without systemd, nothing is sent.

#ifndef FLEXLS_SRC_OS_DAEMON_NOTIFY_H_
#define FLEXLS_SRC_OS_DAEMON_NOTIFY_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "src/os/log.h"

namespace flexls::os {

// The start has succeeded. This logs `text` too.
void NotifyReady(const std::string& text, Log& log);
void NotifyStopping();
void NotifyFailure(absl::string_view text);

// Runs `reload`, which must change nothing if it fails, and tells systemd and
// the log how it went. `what` is what it reads, as in "the keys".
void ReloadAndNotify(absl::FunctionRef<absl::Status()> reload,
                     absl::string_view what, Log& log);

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_DAEMON_NOTIFY_H_
