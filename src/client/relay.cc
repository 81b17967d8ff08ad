#include "src/client/relay.h"

#include <chrono>
#include <cstddef>
#include <thread>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/client/uplink.h"
#include "src/core/wire/mutex.h"
#include "src/os/clock.h"

namespace flexls::client {
namespace {

// For acknowledgements and the end of the stream. News needs no polling.
constexpr std::chrono::milliseconds kPollInterval{100};

// Any packet on a link can name a new IGP instance, and each costs threads.
constexpr size_t kMaxSources = 256;

}  // namespace

// One source's uplink, and the thread that does its waiting.
class Relay::Sender {
 public:
  Sender(const Client& client, const Source& source, os::Log& log)
      : client_(client),
        source_(source),
        log_(log),
        uplink_(source.igp, log, os::Clock::now()),
        thread_([this] { Run(); }) {}

  ~Sender() {
    {
      const MutexLock lock(mutex_);
      stopping_ = true;
      if (stream_ != nullptr) stream_->Cancel();
    }
    mutex_.Notify();
    thread_.join();
  }

  void Change(absl::FunctionRef<void(Mirror&)> change) {
    {
      const MutexLock lock(mutex_);
      change(uplink_.mirror());
    }
    mutex_.Notify();
  }

 private:
  void Run() {
    for (;;) {
      const std::unique_ptr<FeedStream> stream =
          client_.Feed(source_, /*keep_routes=*/false, log_);
      if (!Serve(*stream)) return;
      const bool was_acknowledged = stream->acknowledged_any();
      const absl::Status status = stream->Finish();
      const MutexLock lock(mutex_);
      const os::Time now = os::Clock::now();
      const os::Time retry =
          now + uplink_.OnEnded(was_acknowledged, status, now);
      while (!stopping_ && mutex_.Wait(retry)) continue;
      if (stopping_) return;
    }
  }

  // Until the stream ends. False if the relay is stopping.
  bool Serve(FeedStream& stream) {
    const MutexLock lock(mutex_);
    stream_ = &stream;
    uplink_.OnOpened(os::Clock::now());
    for (bool open = true; open && !stopping_ && !stream.ended();) {
      const Mirror::News news = uplink_.Poll(stream, os::Clock::now());
      if (news.empty()) {
        mutex_.Wait(os::Clock::now() + kPollInterval);
        continue;
      }
      mutex_.Unlock();
      open = Send(source_.igp, news, stream);
      mutex_.Lock();
    }
    stream_ = nullptr;
    return !stopping_;
  }

  const Client& client_;
  const Source source_;
  os::Log& log_;

  Mutex mutex_;
  Uplink uplink_ ABSL_GUARDED_BY(mutex_);
  FeedStream* stream_ ABSL_GUARDED_BY(mutex_) = nullptr;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

Relay::Relay(const Client& client, std::string name, os::Log& log)
    : client_(client), name_(std::move(name)), log_(log) {}

Relay::~Relay() = default;

Relay::Sender* Relay::SenderOf(const Source& source) {
  for (const auto& [known, sender] : senders_) {
    if (known == source) return sender.get();
  }
  if (senders_.size() == kMaxSources) {
    if (!std::exchange(warned_of_limit_, true)) {
      log_.Warn(absl::StrCat("a feeder follows at most ", kMaxSources,
                             " IGP instances; the others are left out"));
    }
    return nullptr;
  }
  Source named = source;
  named.name = absl::StrCat(name_, source.name.empty() ? "" : "/", source.name);
  return senders_
      .emplace_back(source, std::make_unique<Sender>(client_, named, log_))
      .second.get();
}

void Relay::Apply(const Source& source, const Batch& batch) {
  if (Sender* sender = SenderOf(source))
    sender->Change(
        [&](Mirror& mirror) { mirror.Apply(batch, os::Clock::now()); });
}

void Relay::AbandonSnapshot(const Source& source) {
  if (Sender* sender = SenderOf(source))
    sender->Change([](Mirror& mirror) { mirror.AbandonSnapshot(); });
}

void Relay::NoteGap(const Source& source) {
  if (Sender* sender = SenderOf(source))
    sender->Change([](Mirror& mirror) { mirror.NoteGap(); });
}

void Relay::SetCondition(const Source& source,
                         const lsdb::Condition& condition) {
  if (Sender* sender = SenderOf(source))
    sender->Change([&](Mirror& mirror) { mirror.SetCondition(condition); });
}

}  // namespace flexls::client
