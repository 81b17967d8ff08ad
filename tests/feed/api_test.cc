// flexls/feed.h without a server. tests/package has it beside one.

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <openssl/crypto.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "flexls/feed.h"

namespace flexls::test {
namespace {

constexpr int kDeadlineMillis = 60'000;
constexpr const char* kPem = "-----BEGIN CERTIFICATE-----";

class FeedApi : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(New("isisd", FLEXLS_IGP_ISIS, &feed_), FLEXLS_OK);
  }
  void TearDown() override { flexls_feed_free(feed_); }

  // Nothing listens there.
  flexls_code New(const char* name, flexls_igp igp, flexls_feed** feed) {
    return flexls_feed_new("unix:absent.sock", name, igp, feed, &error_);
  }
  flexls_code Open() { return flexls_feed_open(feed_, &descriptor_, &error_); }
  flexls_code Say(flexls_feed_state state) {
    return flexls_feed_say(feed_, state, nullptr, &error_);
  }
  std::string WaitForMessage() {
    pollfd watched = {.fd = descriptor_, .events = POLLIN};
    if (poll(&watched, 1, kDeadlineMillis) != 1) return "none";
    return flexls_feed_next_message(feed_);
  }
  void ExpectRefused(flexls_code code, const char* message) {
    EXPECT_EQ(code, FLEXLS_INVALID_ARGUMENT) << message;
    EXPECT_THAT(error_.message, testing::HasSubstr(message));
    error_ = {};
  }

  flexls_feed* feed_ = nullptr;
  int descriptor_ = -1;
  flexls_error error_ = {};
};

TEST_F(FeedApi, MistakesAreErrorsWithAMessage) {
  flexls_feed* other = feed_;
  ExpectRefused(New(nullptr, FLEXLS_IGP_ISIS, &other), "name is NULL");
  EXPECT_EQ(other, nullptr);
  ExpectRefused(New("\xff", FLEXLS_IGP_ISIS, &other), "printable");
  ExpectRefused(New("a", flexls_igp{4}, &other), "unknown IGP 4");
  ExpectRefused(flexls_feed_new("", "a", FLEXLS_IGP_ISIS, &other, &error_),
                "server must be");
  ExpectRefused(flexls_feed_set_tls(feed_, "ca.pem", nullptr, nullptr, &error_),
                "ca is not text in PEM");
  ExpectRefused(flexls_feed_set_tls(feed_, kPem, kPem, nullptr, &error_),
                "key is NULL");
  ExpectRefused(Say(FLEXLS_FEED_COMPLETE), "not open");
  ExpectRefused(flexls_feed_open(feed_, nullptr, &error_),
                "descriptor is NULL");
  EXPECT_EQ(flexls_feed_next_message(feed_), nullptr);

  ASSERT_EQ(Open(), FLEXLS_OK);
  ExpectRefused(Open(), "open already");
  ExpectRefused(flexls_feed_set(feed_, FLEXLS_SOURCE_INSTANCE_ID, 1, &error_),
                "open already");
  ExpectRefused(Say(flexls_feed_state{0}), "unknown state 0");
  ExpectRefused(flexls_feed_apply(feed_, nullptr, 1, &error_),
                "updates is NULL");
  ExpectRefused(Say(FLEXLS_FEED_COMPLETE), "stale");
}

TEST_F(FeedApi, ItsThreadsBlockSignalsAndTheHostsMaskStays) {
  ASSERT_EQ(Open(), FLEXLS_OK);
  EXPECT_THAT(WaitForMessage(), testing::HasSubstr("no connection to"));
  constexpr uint64_t kUsual = 1 << (SIGHUP - 1) | 1 << (SIGPIPE - 1) |
                              1 << (SIGTERM - 1) | 1 << (SIGCHLD - 1);
  int threads = 0;
  for (const auto& task :
       std::filesystem::directory_iterator("/proc/self/task")) {
    std::ifstream status(task.path() / "status");
    std::string word;
    while (status >> word && word != "SigBlk:") continue;
    uint64_t blocked = 0;
    status >> std::hex >> blocked;
    // A thread that has just ended shows nothing, or no mask.
    if (!status || !std::filesystem::exists(task.path())) continue;
    const bool is_host = task.path().filename() == std::to_string(getpid());
    EXPECT_EQ(blocked & kUsual, is_host ? 0 : kUsual);
    ++threads;
  }
  EXPECT_GT(threads, 2);
}

TEST_F(FeedApi, OpensslOutlastsExitForTheThreadsOfATlsFeed) {
  // A new process, in which nothing has started OpenSSL.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto feed_and_exit = [&] {
    // Handlers run in reverse order, so this one runs after any of OpenSSL's.
    (void)std::atexit([] { _exit(OPENSSL_init_crypto(0, nullptr) ? 0 : 1); });
    flexls_feed_set_tls(feed_, kPem, nullptr, nullptr, &error_);
    Open();
    OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CRYPTO_STRINGS, nullptr);
    std::exit(2);  // NOLINT(concurrency-mt-unsafe)
  };
  EXPECT_EXIT(feed_and_exit(), testing::ExitedWithCode(0), "");
}

TEST_F(FeedApi, AChildGetsErrorsAndLeavesTheParentsFeedAlone) {
  ASSERT_EQ(Open(), FLEXLS_OK);
  const pid_t child = fork();
  if (child == 0) {
    alarm(kDeadlineMillis / 1000);
    flexls_feed* other = nullptr;
    const bool refused =
        Say(FLEXLS_FEED_COMPLETE) == FLEXLS_INVALID_ARGUMENT &&
        flexls_feed_next_message(feed_) == nullptr &&
        New("child", FLEXLS_IGP_ISIS, &other) == FLEXLS_OK &&
        flexls_feed_open(other, &descriptor_, &error_) != FLEXLS_OK;
    flexls_feed_free(other);
    flexls_feed_free(feed_);
    _exit(refused ? 0 : 1);
  }
  int status = -1;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(status, 0);
  EXPECT_EQ(Say(FLEXLS_FEED_COMPLETE), FLEXLS_OK);
  EXPECT_THAT(WaitForMessage(), testing::HasSubstr("no connection to"));
}

}  // namespace
}  // namespace flexls::test
