// flexls/feed.h without a server. tests/package has it beside one.

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <openssl/crypto.h>
#include <poll.h>
#include <sys/resource.h>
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
// Self-signed, and its key was not kept.
constexpr const char* kPem = R"(-----BEGIN CERTIFICATE-----
MIIBdjCCARugAwIBAgIUSciCl/VC3HqcVNTBSv1nlU5TrDIwCgYIKoZIzj0EAwIw
DzENMAsGA1UEAwwEdGVzdDAgFw0yNjEyMjQxOTI4NTBaGA8yMTI2MTEzMDE5Mjg1
MFowDzENMAsGA1UEAwwEdGVzdDBZMBMGByqGSM49AgEGCCqGSM49AwEHA0IABKBn
AaICr1tPLHaQ+q1H4lY+ioNOC8Izsfy1l9uLzrwdDssxKCJsdMfez719BlQntB7X
KqvLuODesuBtgUTwBiqjUzBRMB0GA1UdDgQWBBRBC3NOgfI58FkKso/NVpJr9yO2
JzAfBgNVHSMEGDAWgBRBC3NOgfI58FkKso/NVpJr9yO2JzAPBgNVHRMBAf8EBTAD
AQH/MAoGCCqGSM49BAMCA0kAMEYCIQC8LMHBPFOPqiuj4CXP/YGQpxMnme2uLhTk
AAt0EvDnYgIhALxI4wsMIS2xoecQ5xXwaGKob2ORMVHYH8OA5N/Lhwnc
-----END CERTIFICATE-----
)";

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
  ExpectRefused(flexls_feed_set_tls(feed_, "ca.pem", nullptr, nullptr, &error_),
                "ca is not text in PEM");
  ExpectRefused(flexls_feed_set_tls(feed_, kPem, kPem, nullptr, &error_),
                "key is NULL");
  ExpectRefused(flexls_feed_set_tls(feed_, kPem, kPem, kPem, &error_),
                "key has no private key");
  ExpectRefused(flexls_feed_set_tls(feed_, "-----BEGIN CERTIFICATE-----",
                                    nullptr, nullptr, &error_),
                "ca has no certificate");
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

TEST_F(FeedApi, AnAddressThatGrpcWouldMisreadIsRefused) {
  const auto try_address = [&](const std::string& address) {
    flexls_feed* feed = nullptr;
    const flexls_code code =
        flexls_feed_new(address.c_str(), "a", FLEXLS_IGP_ISIS, &feed, &error_);
    flexls_feed_free(feed);
    return code;
  };
  for (const char* wrong :
       {"", "/run/flexls/socket", "./a:1", "localhost", "localhost:", ":7179",
        "localhost:0", "localhost:99999", "[::1]", "::1", "::1:7179",
        "local host:1", "localhost:1\n", "http://localhost:1",
        "dns:///localhost:99999", "ipv4:127.0.0.1:1,127.0.0.2",
        "unix:", "unix://run/socket"}) {
    SCOPED_TRACE(wrong);
    ExpectRefused(try_address(wrong), "must be HOST:PORT");
  }
  ExpectRefused(try_address("unix:" + std::string(108, 'a')), "107 bytes");
  for (const char* right :
       {"localhost:65535", "127.0.0.1:1", "[::1]:1", "[fe80::1%lo]:1", "unix:s",
        "unix:/s", "unix:///s", "unix-abstract:s", "dns:///localhost:1",
        "dns:localhost:1", "ipv4:127.0.0.1:1,127.0.0.2:1", "ipv6:[::1]:1"})
    EXPECT_EQ(try_address(right), FLEXLS_OK) << right;
}

TEST_F(FeedApi, TooFewDescriptorsAreAnErrorAndEnoughAreEnough) {
  // A new process, in which nothing has started gRPC.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto open_with_ever_more = [&] {
    rlimit limit = {};
    getrlimit(RLIMIT_NOFILE, &limit);
    const auto lowest_free = static_cast<rlim_t>(dup(STDERR_FILENO)) + 1;
    for (limit.rlim_cur = lowest_free;; ++limit.rlim_cur) {
      setrlimit(RLIMIT_NOFILE, &limit);
      if (Open() != FLEXLS_LIMIT_EXCEEDED) break;
    }
    _exit(limit.rlim_cur > lowest_free &&
                  WaitForMessage().starts_with("no connection")
              ? 0
              : 1);
  };
  EXPECT_EXIT(open_with_ever_more(), testing::ExitedWithCode(0), "");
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
  pollfd watched = {.fd = descriptor_, .events = POLLIN};
  ASSERT_EQ(poll(&watched, 1, kDeadlineMillis), 1);
  const pid_t child = fork();
  if (child == 0) {
    alarm(kDeadlineMillis / 1000);
    flexls_feed* other = nullptr;
    const bool refused =
        Say(FLEXLS_FEED_COMPLETE) == FLEXLS_INVALID_ARGUMENT &&
        WaitForMessage().starts_with("this process was forked") &&
        flexls_feed_next_message(feed_) == nullptr &&
        poll(&watched, 1, 0) == 0 &&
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
