#include "src/client/relay.h"

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <thread>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/client/uplink.h"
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
    Change([this](Mirror&) {
      stopping_ = true;
      if (stream_ != nullptr) stream_->Cancel();
    });
    thread_.join();
  }

  void Change(absl::FunctionRef<void(Mirror&)> change) {
    {
      const std::lock_guard lock(mutex_);
      change(uplink_.mirror());
    }
    changed_.notify_one();
  }

 private:
  void Run() {
    for (;;) {
      const std::unique_ptr<FeedStream> stream =
          client_.Feed(source_, /*keep_routes=*/false, log_);
      if (!Serve(*stream)) return;
      const bool was_acknowledged = stream->acknowledged_any();
      const absl::Status status = stream->Finish();
      const os::Duration pause =
          uplink_.OnEnded(was_acknowledged, status, os::Clock::now());
      std::unique_lock lock(mutex_);
      if (changed_.wait_for(lock, pause, [this] { return stopping_; })) return;
    }
  }

  // Until the stream ends. False if the relay is stopping.
  bool Serve(FeedStream& stream) {
    std::unique_lock lock(mutex_);
    stream_ = &stream;
    uplink_.OnOpened(os::Clock::now());
    for (bool open = true; open && !stopping_ && !stream.ended();) {
      const Mirror::News news = uplink_.Poll(stream, os::Clock::now());
      if (news.empty()) {
        changed_.wait_for(lock, kPollInterval);
        continue;
      }
      lock.unlock();
      open = Send(source_.igp, news, stream);
      lock.lock();
    }
    stream_ = nullptr;
    return !stopping_;
  }

  const Client& client_;
  const Source source_;
  os::Log& log_;

  std::mutex mutex_;
  std::condition_variable changed_;
  Uplink uplink_;  // The mutex guards its mirror.
  FeedStream* stream_ = nullptr;
  bool stopping_ = false;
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
