#include "tools/cli/live_feeder.h"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "src/core/wire/status.h"
#include "src/os/daemon/notify.h"
#include "tools/cli/reload.h"
#include "tools/cli/remote.h"

namespace flexls::cli {

LiveFeeder::LiveFeeder(const Flags& flags, const rpc::Tls& tls,
                       std::string name, os::Log& log)
    : flags_(flags),
      log_(log),
      tls_files_(flags, tls, log),
      client_(ServerAddress(flags), tls,
              [this] { return tls_files_.Current(); }),
      relay_(client_, std::move(name), log) {}

LiveFeeder::~LiveFeeder() {
  stop_.Signal();
  if (thread_.joinable()) thread_.join();
}

void LiveFeeder::Start(const std::string& text, ReadKeys read_keys) {
  os::NotifyReady(text, log_);
  thread_ = std::thread(&LiveFeeder::HandleSignals, this, std::move(read_keys));
}

void LiveFeeder::HandleSignals(const ReadKeys& read_keys) {
  while (true) {
    std::array<pollfd, 2> waits = {
        {{stop_.descriptor(), POLLIN}, {signals_.descriptor(), POLLIN}}};
    poll(waits.data(), waits.size(), -1);
    if (waits[0].revents != 0) return;
    const os::Signals::Request request = signals_.Take();
    // A feeder has nothing to put away: the server holds its routes.
    if (request == os::Signals::Request::kStop) _exit(0);
    if (request == os::Signals::Request::kReload) {
      os::ReloadAndNotify([&] { return Reload(read_keys); },
                          "the keys and certificates", log_);
    }
  }
}

absl::Status LiveFeeder::Reload(const ReadKeys& read_keys) {
  FLEXLS_ASSIGN_OR_RETURN(const Flags fresh, ReadFlagsAgain(flags_));
  absl::StatusOr<neighbor::Inbox::Task> use_keys = neighbor::Inbox::Task();
  if (read_keys != nullptr) use_keys = read_keys();
  FLEXLS_RETURN_IF_ERROR(use_keys.status());
  FLEXLS_RETURN_IF_ERROR(tls_files_.Read());
  if (read_keys != nullptr) inbox_.Post(*std::move(use_keys));
  const std::vector<std::string> changed = ChangedFlags(flags_, fresh);
  if (!changed.empty())
    log_.Warn("only a restart changes " + absl::StrJoin(changed, ", "));
  return absl::OkStatus();
}

}  // namespace flexls::cli
