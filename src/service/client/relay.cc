#include "src/service/client/relay.h"

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <thread>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/os/backoff.h"
#include "src/os/clock.h"
#include "src/service/client/mirror.h"

namespace flexls::client {
namespace {

using std::chrono::seconds;

// A server that has restarted waits only seconds for its feeders.
constexpr seconds kLongestPauseIfAbsent{1};
constexpr seconds kLongestPauseIfRefused{30};
// How often the log repeats that the server is absent.
constexpr seconds kReminderInterval{30};
// For acknowledgements and the end of the stream. News needs no polling.
constexpr std::chrono::milliseconds kPollInterval{100};

// Any packet on a link can name a new IGP instance, and each costs threads.
constexpr size_t kMaxSources = 256;

bool Send(Igp igp, const Mirror::News& news, FeedStream& stream) {
  if (news.is_snapshot &&
      !stream.SendAll(igp, news.pdus, sources::Batching::kSnapshot))
    return false;
  if (news.condition.has_value() && !stream.SendCondition(*news.condition))
    return false;
  return news.is_snapshot ||
         stream.SendAll(igp, news.pdus, sources::Batching::kChanges);
}

}  // namespace

// One source's mirror, and the thread that empties it into a stream.
class Relay::Sender {
 public:
  Sender(const Client& client, const Source& source, os::Log& log)
      : client_(client),
        source_(source),
        log_(log),
        mirror_(source.igp),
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
      change(mirror_);
    }
    changed_.notify_one();
  }

 private:
  void Run() {
    os::Backoff absent(kLongestPauseIfAbsent);
    os::Backoff refused(kLongestPauseIfRefused);
    os::Time next_reminder;
    for (;;) {
      const std::unique_ptr<FeedStream> stream =
          client_.Feed(source_, false, log_);
      const os::Time opened = os::Clock::now();
      if (!Serve(*stream)) return;
      const bool reached = stream->acknowledged_any();
      const absl::Status status = stream->Finish();
      const os::Time now = os::Clock::now();
      const bool is_absent = absl::IsUnavailable(status);
      // An acknowledgement proves little: a limit may refuse the next batch.
      if (is_absent || now - opened > kLongestPauseIfRefused) refused.Reset();
      if (reached) absent.Reset();
      if (reached || !is_absent || now >= next_reminder) {
        log_.Warn(absl::StrCat(status.message(), "; trying again"));
        next_reminder = reached ? now : now + kReminderInterval;
      }
      std::unique_lock lock(mutex_);
      if (changed_.wait_for(lock, (is_absent ? absent : refused).Next(),
                            [this] { return stopping_; })) {
        return;
      }
    }
  }

  // Until the stream ends. False if the relay is stopping.
  bool Serve(FeedStream& stream) {
    std::unique_lock lock(mutex_);
    stream_ = &stream;
    mirror_.OnNewStream();
    for (bool open = true; open && !stopping_ && !stream.ended();) {
      if (stream.acknowledged_any() && stream.acknowledged_all())
        mirror_.OnAcknowledged(stream.server_is_empty());
      const Mirror::News news = mirror_.Take();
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
  Mirror mirror_;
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
    sender->Change([&](Mirror& mirror) { mirror.Apply(batch); });
}

void Relay::AbandonSnapshot(const Source& source) {
  if (Sender* sender = SenderOf(source))
    sender->Change([](Mirror& mirror) { mirror.AbandonSnapshot(); });
}

void Relay::SetCondition(const Source& source,
                         const sources::Condition& condition) {
  if (Sender* sender = SenderOf(source))
    sender->Change([&](Mirror& mirror) { mirror.SetCondition(condition); });
}

}  // namespace flexls::client
