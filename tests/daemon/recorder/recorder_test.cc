// A hub that records, to files and to a pipe that stalls.

#include "src/daemon/recorder/recorder.h"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <tuple>
#include <vector>

#include "src/lsdb/engine_sink.h"
#include "src/os/files.h"
#include "src/recording/reader.h"
#include "src/service/hub.h"
#include "tests/support/lab.h"
#include "tests/support/random_network.h"

namespace flexls::test {
namespace {

using service::Hub;

class Silence final : public os::Log {
 public:
  void Report(const Diagnostic& /*diagnostic*/) override {}
  void Warn(const std::string& /*message*/) override {}
  void Inform(const std::string& /*message*/) override {}
};

Table TableOf(const std::vector<bgpls::RouteBlock>& blocks) {
  Table table;
  for (const bgpls::RouteBlock& block : blocks) {
    block.ForEach([&](const Route& route) {
      table[ToHex(route.nlri)] = ToHex(route.attribute);
    });
  }
  return table;
}

Table Replay(std::FILE* file) {
  const auto engine = originator::Engine::Create({}).value();
  Silence log;
  const auto ignore = [](const table::Outcome&, os::Micros) {
    return absl::OkStatus();
  };
  lsdb::EngineSink sink(*engine, log, ignore);
  EXPECT_EQ(recording::ReadBinary(file, sink, log), absl::OkStatus());
  return TableOf(engine->Blocks());
}

Table Replay(const std::string& path) {
  return Replay(os::OpenForReading(path).value().get());
}

class Recording : public testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::remove_all(folder_);
    std::filesystem::create_directories(folder_);
  }

  void Start(daemon::RecorderOptions options) {
    options.path = path_;
    options.retry = {};
    recorder_ = std::make_unique<daemon::Recorder>(options, log_);
    hub_ = service::Hub::Create({}, {.journal = recorder_.get()}).value();
    ASSERT_EQ(recorder_->Start(), absl::OkStatus());
    isis_ = hub_->OpenFeed({"isis"}, false, [](const absl::Status&) {}).value();
  }

  void Send(service::Hub::FeedId feed, const std::vector<Change>& changes,
            bool begin = false, bool end = false) {
    std::vector<Update> updates(changes.size());
    std::ranges::transform(changes, updates.begin(), &Change::update);
    EXPECT_EQ(hub_->Apply(feed, {begin, updates, end}, [](const auto&) {}),
              absl::OkStatus());
  }

  void Churn() { Send(isis_, network_.Router(1 + network_.Below(4))); }

  // Calls `meanwhile` until the recorder's status is OK, or is not. The time
  // only bounds a failure.
  bool WaitForStatus(bool ok, const std::function<void()>& meanwhile) {
    const auto deadline =
        std::chrono::steady_clock::now() + std::chrono::minutes(1);
    while (recorder_->status().ok() != ok) {
      if (std::chrono::steady_clock::now() > deadline) return false;
      meanwhile();
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return true;
  }

  bool ChurnUntilRecording(bool recording) {
    return WaitForStatus(recording, [this] { Churn(); });
  }

  const std::string folder_ = testing::TempDir() + "/recorder";
  const std::string path_ = folder_ + "/r";
  Silence log_;
  RandomNetwork network_{Igp::kIsis, 1};
  std::unique_ptr<daemon::Recorder> recorder_;
  std::unique_ptr<service::Hub> hub_;
  service::Hub::FeedId isis_ = 0;
};

TEST_F(Recording, StaysInItsBoundAndEveryFileReplaysAlone) {
  constexpr size_t kBound = 80'000;
  std::ofstream(path_ + ".3") << "notes";
  Start({.max_bytes = kBound});
  // A source that has long been quiet, and a snapshot that outlasts many files.
  const service::Hub::FeedId slow =
      hub_->OpenFeed({"slow"}, false, [](const absl::Status&) {}).value();
  Send(slow, {Lsp{7}(""), Lsp{8}("")}, true, true);
  std::vector<Table> history;
  for (int round = 0; round < 600; ++round) {
    if (round == 5) Send(slow, {Lsp{8}("")}, true);
    Churn();
    history.push_back(TableOf(hub_->Table()));
  }
  Send(slow, {Lsp{9}("")}, false, true);
  ASSERT_EQ(recorder_->Finish(), absl::OkStatus());
  EXPECT_EQ(Replay(path_), TableOf(hub_->Table()));
  size_t bytes = 0;
  size_t earlier = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder_)) {
    if (file.path() == path_ + ".3") continue;
    bytes += file.file_size();
    if (file.path() == path_) continue;
    ++earlier;
    EXPECT_NE(std::ranges::find(history, Replay(file.path())), history.end());
  }
  EXPECT_LE(bytes, kBound);
  EXPECT_GE(earlier, 2U);
  EXPECT_FALSE(std::filesystem::exists(path_ + ".4"));
  EXPECT_EQ(os::ReadTextFile(path_ + ".3").value(), "notes");
}

TEST_F(Recording, SaysSoIfTheDatabasesDoNotFit) {
  Start({.max_bytes = 200});
  EXPECT_TRUE(ChurnUntilRecording(false));
  EXPECT_TRUE(absl::IsResourceExhausted(recorder_->Finish()));
  EXPECT_LE(std::filesystem::file_size(path_), 200U);
}

TEST_F(Recording, LeavesWholeRecordsOnAFullDiskAndBeginsAgain) {
  Start({.max_bytes = 1 << 30});
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);
  rlimit roomy = {};
  getrlimit(RLIMIT_FSIZE, &roomy);
  const rlimit full = {50'000, roomy.rlim_max};
  setrlimit(RLIMIT_FSIZE, &full);
  EXPECT_TRUE(ChurnUntilRecording(false));
  setrlimit(RLIMIT_FSIZE, &roomy);
  EXPECT_TRUE(ChurnUntilRecording(true));
  ASSERT_EQ(recorder_->Finish(), absl::OkStatus());
  EXPECT_EQ(Replay(path_), TableOf(hub_->Table()));
  EXPECT_LT(std::filesystem::file_size(path_ + ".1"), 50'000U);
  EXPECT_FALSE(Replay(path_ + ".1").empty());
}

TEST_F(Recording, OpensAfterADeathInTheMiddleOfARotation) {
  Start({.max_bytes = 1 << 30});
  Churn();
  ASSERT_EQ(recorder_->Finish(), absl::OkStatus());
  const Table recorded = TableOf(hub_->Table());
  hub_.reset();
  recorder_.reset();
  const auto die_at_the_first_write = [this] {
    std::ignore = std::signal(SIGXFSZ, [](int) { _exit(3); });
    const rlimit nothing = {0, 0};
    setrlimit(RLIMIT_FSIZE, &nothing);
    Start({.max_bytes = 1 << 30});
  };
  EXPECT_EXIT(die_at_the_first_write(), testing::ExitedWithCode(3), "");
  EXPECT_EQ(Replay(path_), recorded);

  Start({.max_bytes = 1 << 30});
  ASSERT_EQ(recorder_->Finish(), absl::OkStatus());
  EXPECT_EQ(Replay(path_ + ".1"), recorded);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder_), {}), 2);
}

TEST_F(Recording, APipeThatStalledCatchesUpWithWhatWentMeanwhile) {
  ASSERT_EQ(mkfifo(path_.c_str(), 0600), 0);
  auto opening = std::async(std::launch::async,
                            [&] { return os::OpenForReading(path_).value(); });
  Start({.max_bytes = 4096, .max_backlog = 1000});
  const os::File pipe = opening.get();
  Send(hub_->OpenFeed({"gone"}, false, [](const absl::Status&) {}).value(),
       {Lsp{7}("")});
  for (int round = 0; round < 600; ++round) Churn();
  ASSERT_FALSE(recorder_->status().ok());
  ASSERT_EQ(hub_->Drop("gone", std::nullopt).size(), 1U);
  auto replayed =
      std::async(std::launch::async, [&] { return Replay(pipe.get()); });
  EXPECT_TRUE(WaitForStatus(true, [] {}));
  EXPECT_EQ(recorder_->Finish(), absl::OkStatus());
  const Table expected = TableOf(hub_->Table());
  hub_.reset();
  recorder_.reset();
  EXPECT_EQ(replayed.get(), expected);
}

}  // namespace
}  // namespace flexls::test
