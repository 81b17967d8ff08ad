// The source model and the wait at the start, on a clock of the test's own.

#include "src/service/lifecycle.h"

#include <gtest/gtest.h>

#include <array>
#include <chrono>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "src/service/startup.h"

namespace flexls::service {
namespace {

using std::chrono::seconds;

constexpr os::Time kStart;

// Plays words as a hub with a hold time of 100 s would. A number waits so long.
class Story {
 public:
  // What the feeder was refused, when routes went, and the last state.
  std::string Play(const std::string& words) {
    for (const absl::string_view word : absl::StrSplit(words, ' ')) Step(word);
    return told_ + StateName(lifecycle_.state());
  }

 private:
  void Step(absl::string_view word) {
    static constexpr std::array<Update, 1> kOne = {};
    if (int wait = 0; absl::SimpleAtoi(word, &wait)) return Wait(wait);
    if (word == "open" || word == "keep")
      return lifecycle_.Open(word == "keep", now_);
    if (word == "close") return lifecycle_.Close(absl::OkStatus(), now_);
    if (word == "break") return lifecycle_.Close(absl::CancelledError(), now_);
    if (word == "limit")
      return lifecycle_.Close(absl::ResourceExhaustedError("limit"), now_);
    if (word == "doubt" || word == "trust")
      doubt_ = word == "doubt" ? "why" : nullptr;
    Batch batch = {.begin_snapshot = word == "begin" || word == "snapshot",
                   .end_snapshot = word == "end" || word == "snapshot"};
    if (word == "put") batch.updates = kOne;
    Condition condition = {State::kUnchanged};
    for (const State state :
         {State::kSyncing, State::kComplete, State::kStale}) {
      if (word == StateName(state)) condition.state = state;
    }
    const absl::Status status = lifecycle_.Check(batch, condition);
    if (!status.ok()) {
      absl::StrAppend(&told_, absl::StatusCodeToString(status.code()), " ");
      return lifecycle_.Close(status, now_);
    }
    if (word == "put" && !lifecycle_.Takes(batch)) told_ += "ignored ";
    lifecycle_.Accept(batch, condition, doubt_, now_);
  }

  void Wait(int time) {
    now_ += seconds(time);
    const auto expiry = lifecycle_.expiry().value_or(os::Time::max());
    if (expiry > now_) return;
    absl::StrAppend(&told_, "withdrawn@", (expiry - kStart) / seconds(1), " ");
    lifecycle_.Expire();
  }

  os::Time now_ = kStart;
  Lifecycle lifecycle_{seconds(100), kStart};
  const char* doubt_ = nullptr;
  std::string told_;
};

TEST(Lifecycle, FollowsTheModel) {
  const std::vector<std::array<std::string, 2>> stories = {
      {"open put 9999", "syncing"},
      {"open begin put 9999", "syncing"},
      {"open snapshot begin 9999", "complete"},
      {"open snapshot 5 break 999", "withdrawn@105 stale"},
      {"open snapshot 5 close 999", "withdrawn@105 stale"},
      {"open snapshot 5 stale 60 stale 999", "withdrawn@105 stale"},
      {"open snapshot stale 99 complete 999", "complete"},
      // Syncing stops the count, and only completing or lasting resets it.
      {"open snapshot break 60 open 9999", "syncing"},
      {"open snapshot break 60 open 30 break 999", "withdrawn@130 stale"},
      {"open snapshot break 60 open stale 999", "withdrawn@100 stale"},
      {"open snapshot break 60 open 100 break 999", "withdrawn@260 stale"},
      {"open snapshot break 60 open snapshot break 999", "withdrawn@160 stale"},
      // Retries that are refused renew nothing, even without a pause.
      {"open snapshot limit 40 open limit 40 open limit 40",
       "withdrawn@100 stale"},
      {"open snapshot limit open 45 limit open 45 limit 40",
       "withdrawn@100 stale"},
      {"open limit open limit 100 open syncing put",
       "withdrawn@100 RESOURCE_EXHAUSTED stale"},
      {"open limit open limit 100 open snapshot put", "withdrawn@100 complete"},
      {"open limit 100 open put", "withdrawn@100 syncing"},
      // After the hold time has run out on an open stream.
      {"open snapshot stale 100 put stale 999", "withdrawn@100 ignored stale"},
      {"open snapshot stale 100 complete", "withdrawn@100 ABORTED stale"},
      {"open snapshot stale 100 syncing open put break 999",
       "withdrawn@100 ABORTED withdrawn@200 stale"},
      {"open snapshot stale 150 begin put end put", "withdrawn@100 complete"},
      {"open snapshot stale 150 begin put break 999",
       "withdrawn@100 withdrawn@250 stale"},
      {"open stale begin 100 end", "withdrawn@100 INVALID_ARGUMENT stale"},
      // Complete must be earned on each stream.
      {"open put complete", "INVALID_ARGUMENT stale"},
      {"open snapshot break open complete", "INVALID_ARGUMENT stale"},
      {"open snapshot begin complete", "INVALID_ARGUMENT stale"},
      // A claim that the server doubts does not renew the hold time.
      {"open snapshot doubt", "syncing"},
      {"open snapshot doubt trust", "complete"},
      {"open snapshot stale 60 doubt complete stale 999",
       "withdrawn@100 stale"},
      {"keep put close 999", "complete"},
      {"keep begin close 999", "stale"},
      {"keep snapshot break 999", "stale"},
  };
  for (const auto& [words, expected] : stories)
    EXPECT_EQ(Story().Play(words), expected) << words;
}

TEST(Startup, EndsWithTheSourcesOrTheWait) {
  struct Case {
    std::vector<std::string> names;
    std::vector<Startup::Known> sources;  // The last came after 2 s.
    int end;
    std::vector<std::string> awaited;
  };
  const std::vector<Case> cases = {
      {{}, {}, 60},
      {{}, {{"a", true}}, 10},
      {{}, {{"a", true}, {"b\n", false}}, 60, {"b\\x0a"}},
      {{"a"}, {{"a", true}, {"ab", false}}, 3},
      {{"a", "b"}, {{"a", true}}, 60, {"b"}},
      {{"a"}, {{"a", true}, {"a", false}}, 60, {"a"}},
      {{"a"}, {{"a/1", true}, {"a/2", false}}, 60, {"a/2"}},
      {{"b\\x0a"}, {{"b\n", true}}, 3},
  };
  for (const auto& [names, sources, end, awaited] : cases) {
    Startup startup(names, seconds(60), kStart);
    if (!sources.empty()) startup.NoteNewSource(kStart + seconds(2));
    EXPECT_EQ((startup.End(sources) - kStart) / seconds(1), end);
    EXPECT_EQ(startup.Awaited(sources), awaited);
  }
}

}  // namespace
}  // namespace flexls::service
