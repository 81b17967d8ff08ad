// flexls/feed.h: the C functions, and the care that a foreign process needs.

#include "flexls/feed.h"

#include <fcntl.h>
#include <openssl/crypto.h>
#include <sys/types.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "src/c/boundary.h"
#include "src/client/client.h"
#include "src/client/relay.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/feed/checked_feed.h"
#include "src/os/log_queue.h"
#include "src/os/signals_blocked.h"
#include "src/rpc/address.h"
#include "src/rpc/certificates.h"

struct flexls_feed {
  // All that has a thread or a descriptor.
  struct Open {
    Open(const flexls_feed& settings,
         std::unique_ptr<flexls::os::LogQueue> queue)
        : messages(std::move(queue)),
          client(settings.server, settings.tls),
          relay(client, settings.name, *messages),
          feed(settings.source, flexls::Limits(), relay, *messages) {}

    std::unique_ptr<flexls::os::LogQueue> messages;
    flexls::client::Client client;
    flexls::client::Relay relay;
    flexls::feed::CheckedFeed feed;
  };

  std::string server;
  std::string name;
  flexls::Source source;  // The relay gives it the name.
  flexls::rpc::Tls tls;
  std::unique_ptr<Open> open;
  std::string message;     // The last one taken.
  pid_t told_of_fork = 0;  // The child that has had its one message.
};

namespace {

using flexls::c::IsNull;
using flexls::c::IsUnknown;

// Of a name, and of a reason.
constexpr size_t kMaxTextSize = 255;

constexpr size_t kSpareDescriptors = 16;
constexpr const char* kForked =
    "this process was forked after a feed had been opened, so it cannot feed";

// The process that opened the first feed, or 0. gRPC's state is global, so a
// child of that process has it without the threads that serve it.
std::atomic<pid_t> opener = 0;

bool IsChildOfOpener() {
  const pid_t pid = opener;
  return pid != 0 && pid != getpid();
}

// A failed allocation ends the process here, as it would on the feed's threads.
template <typename Body>
flexls_code Run(flexls_error* error, Body body) noexcept {
  return flexls::c::ToCode(body(), error);
}

absl::Status CheckProcess() {
  return IsChildOfOpener() ? absl::InvalidArgumentError(kForked)
                           : absl::OkStatus();
}

// A child shares the descriptor with its parent, and so must not reset it. It
// gets another under the same number, which never becomes readable.
const char* TellChildOnce(flexls_feed& feed) {
  if (feed.told_of_fork == getpid()) return nullptr;
  feed.told_of_fork = getpid();
  const flexls::os::Event silent;
  dup3(silent.descriptor(), feed.open->messages->waiting().descriptor(),
       O_CLOEXEC);
  return kForked;
}

// gRPC aborts if it cannot make the descriptors that it starts with.
bool HasSpareDescriptors() {
  const std::array<flexls::os::Event, kSpareDescriptors> spares;
  return spares.back().descriptor() >= 0;
}

absl::Status CheckUnopened(const flexls_feed* feed) {
  if (feed == nullptr) return IsNull("feed");
  if (feed->open == nullptr) return absl::OkStatus();
  return absl::InvalidArgumentError("the feed is open already");
}

absl::Status CheckOpen(const flexls_feed* feed) {
  if (feed == nullptr) return IsNull("feed");
  if (feed->open != nullptr) return CheckProcess();
  return absl::InvalidArgumentError("the feed is not open");
}

bool IsText(absl::string_view text) {
  return !text.empty() && std::ranges::all_of(text, absl::ascii_isprint);
}

absl::Status CheckPem(const char* name, const char* text) {
  if (text == nullptr) return IsNull(name);
  if (absl::StrContains(text, "-----BEGIN ")) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(name, " is not text in PEM"));
}

}  // namespace

flexls_code flexls_feed_new(const char* server, const char* name,
                            flexls_igp igp, flexls_feed** feed,
                            flexls_error* error) {
  return Run(error, [&] {
    if (feed == nullptr) return IsNull("feed");
    *feed = nullptr;
    if (server == nullptr) return IsNull("server");
    if (name == nullptr) return IsNull("name");
    FLEXLS_RETURN_IF_ERROR(flexls::rpc::CheckServerAddress(server));
    if (!IsText(name) || absl::string_view(name).size() > kMaxTextSize) {
      return absl::InvalidArgumentError(
          "name must be 1 to 255 characters of printable ASCII");
    }
    if (igp < FLEXLS_IGP_ISIS || igp > FLEXLS_IGP_OSPFV3)
      return IsUnknown("IGP", igp);
    *feed =
        new flexls_feed{server, name, {.igp = static_cast<flexls::Igp>(igp)}};
    return absl::OkStatus();
  });
}

void flexls_feed_free(flexls_feed* feed) {
  if (feed == nullptr) return;
  if (feed->open == nullptr) {
    delete feed;
  } else if (!IsChildOfOpener()) {
    // The relay waits for its thread, which may be in an attempt to connect.
    const flexls::os::SignalsBlocked blocked;
    std::thread([feed] { delete feed; }).detach();
  }
}

flexls_code flexls_feed_set(flexls_feed* feed, flexls_source_field field,
                            uint64_t value, flexls_error* error) {
  return Run(error, [&] {
    FLEXLS_RETURN_IF_ERROR(CheckUnopened(feed));
    return flexls::c::SetField(feed->source, field, value);
  });
}

flexls_code flexls_feed_set_tls(flexls_feed* feed, const char* ca,
                                const char* certificate, const char* key,
                                flexls_error* error) {
  return Run(error, [&] {
    FLEXLS_RETURN_IF_ERROR(CheckUnopened(feed));
    FLEXLS_RETURN_IF_ERROR(CheckPem("ca", ca));
    flexls::rpc::Tls tls = {.ca = ca};
    if (certificate != nullptr || key != nullptr) {
      FLEXLS_RETURN_IF_ERROR(CheckPem("certificate", certificate));
      FLEXLS_RETURN_IF_ERROR(CheckPem("key", key));
      tls.certificate = certificate;
      tls.key = key;
    }
    // OpenSSL would free its state at exit, under threads that still use it.
    OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr);
    FLEXLS_RETURN_IF_ERROR(
        flexls::rpc::CheckTls(tls, {"ca", "certificate", "key"}));
    feed->tls = std::move(tls);
    return absl::OkStatus();
  });
}

flexls_code flexls_feed_open(flexls_feed* feed, int* descriptor,
                             flexls_error* error) {
  return Run(error, [&] {
    FLEXLS_RETURN_IF_ERROR(CheckUnopened(feed));
    if (descriptor == nullptr) return IsNull("descriptor");
    FLEXLS_RETURN_IF_ERROR(CheckProcess());
    if (!HasSpareDescriptors()) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "fewer than ", kSpareDescriptors, " file descriptors are free"));
    }
    auto messages = std::make_unique<flexls::os::LogQueue>();
    *descriptor = messages->waiting().descriptor();
    opener = getpid();
    const flexls::os::SignalsBlocked blocked;
    feed->open =
        std::make_unique<flexls_feed::Open>(*feed, std::move(messages));
    return absl::OkStatus();
  });
}

flexls_code flexls_feed_apply(flexls_feed* feed, const flexls_update* updates,
                              size_t count, flexls_error* error) {
  return Run(error, [&] {
    FLEXLS_RETURN_IF_ERROR(CheckOpen(feed));
    flexls::c::Updates converted;
    absl::Status status = flexls::c::Convert(updates, count, converted);
    return status.ok() ? feed->open->feed.Apply(converted)
                       : feed->open->feed.Refuse(std::move(status));
  });
}

flexls_code flexls_feed_say(flexls_feed* feed, flexls_feed_state state,
                            const char* reason, flexls_error* error) {
  return Run(error, [&] {
    FLEXLS_RETURN_IF_ERROR(CheckOpen(feed));
    if (state < FLEXLS_FEED_SYNCING || state > FLEXLS_FEED_STALE)
      return IsUnknown("state", state);
    const absl::string_view text = reason == nullptr ? "" : reason;
    return feed->open->feed.Say(
        static_cast<flexls::lsdb::State>(state),
        flexls::wire::Printable(text.substr(0, kMaxTextSize)));
  });
}

const char* flexls_feed_next_message(flexls_feed* feed) {
  using flexls::os::LogQueue;
  if (feed == nullptr || feed->open == nullptr) return nullptr;
  if (IsChildOfOpener()) return TellChildOnce(*feed);
  const std::optional<LogQueue::Entry> entry = feed->open->messages->Take();
  if (!entry.has_value()) return nullptr;
  feed->message = LogQueue::TextOf(*entry);
  return feed->message.c_str();
}
