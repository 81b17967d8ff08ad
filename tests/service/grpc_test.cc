// The public Service on a host's server, over loopback.

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <poll.h>

#include <atomic>
#include <future>
#include <thread>

#include "flexls/service.h"
#include "flexls/v1/admin.pb.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_builder.h"
#include "src/client/client.h"
#include "src/client/timers.h"
#include "tests/support/extremes.h"
#include "tests/support/lab.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

using testing::HasSubstr;

// A host as 1.0 had them: a listener, and gRPC's default settings.
class Grpc : public testing::Test, public Listener {
 protected:
  void Start(ServiceOptions options) {
    options.listener = this;
    service_ = Service::Create(options).value();
    int port = 0;
    builder_.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(),
                              &port);
    server_ =
        builder_.RegisterService(service_->grpc_service()).BuildAndStart();
    client_.emplace("127.0.0.1:" + std::to_string(port), rpc::Tls());
  }
  void TearDown() override { service_->Shutdown(*server_); }

  void OnAnnounce(const Route& /*route*/) override {
    std::this_thread::sleep_for(busy_for_);
    ++announced_;
  }
  void OnWithdraw(Bytes /*nlri*/) override {}

  // Sends a snapshot, and ends the stream.
  absl::Status Feed(const std::vector<Change>& changes,
                    bool keep_routes = true) {
    std::vector<Update> updates(changes.size());
    std::ranges::transform(changes, updates.begin(), &Change::update);
    const auto stream =
        client_->Feed({.igp = changes[0].igp}, keep_routes, log_);
    stream->Send({true, updates, true}, {});
    return stream->Finish();
  }

  // Follows until it has `expected`, after calling `stall` at the table's end.
  absl::Status Follow(const Table& expected,
                      const std::function<void()>& stall) {
    Table table;
    return client_->Subscribe(
        false,
        [&](std::span<const bgpls::RouteChange> changes, bool end_of_table) {
          for (const auto& [route, withdrawn] : changes) {
            table[ToHex(route.nlri)] = ToHex(route.attribute);
            if (withdrawn) table.erase(ToHex(route.nlri));
          }
          if (end_of_table) stall();
          return table == expected ? absl::AbortedError("done")
                                   : absl::OkStatus();
        });
  }

  std::atomic<size_t> announced_ = 0;
  std::chrono::seconds busy_for_{};
  Recorder log_;
  grpc::ServerBuilder builder_;
  std::unique_ptr<Service> service_;
  std::unique_ptr<grpc::Server> server_;
  std::optional<client::Client> client_;
};

TEST_F(Grpc, AFeedReachesTheHostAndGetsItsDiagnostics) {
  Start({});
  ASSERT_TRUE(
      Feed({Lsp{}(Capability(Isis(26, "80000064" + Isis(99, ""))))}).ok());
  EXPECT_EQ(log_.Take(), "unsupported-sub-tlv ");
  EXPECT_EQ(announced_, 1U);
  Hex attribute;
  service_->ForEachRoute(
      [&](const Route& route) { attribute = ToHex(route.attribute); });
  EXPECT_EQ(Only(attribute, 1039), Ls(1039, "80000064" + Ls(1046, "0263")));
}

TEST_F(Grpc, TheHostLearnsWhenItsSourcesAreComplete) {
  std::promise<size_t> routes_by_then;
  Start({.wait_for = {""},
         .on_complete = [&] { routes_by_then.set_value(announced_); }});
  EXPECT_FALSE(service_->SourcesComplete());
  ASSERT_TRUE(Feed({Lsp{1}(""), Lsp{2}("")}).ok());
  EXPECT_EQ(routes_by_then.get_future().get(), 2U);
  EXPECT_TRUE(service_->SourcesComplete());
}

TEST_F(Grpc, AStalledSubscriberBlocksNoOneAndCatchesUp) {
  Start({});
  const std::vector<Change> last = Externals(3000, 99);
  const Table expected = Lab(last).table();
  std::promise<void> stalling;
  std::promise<void> resume;
  auto stalled = std::async(std::launch::async, [&] {
    return Follow(expected, [&] {
      stalling.set_value();
      resume.get_future().wait();
    });
  });
  stalling.get_future().wait();
  auto quick =
      std::async(std::launch::async, [&] { return Follow(expected, [] {}); });
  for (uint32_t metric = 1; metric < 20; ++metric)
    EXPECT_TRUE(Feed(Externals(3000 + 100 * metric, metric)).ok());
  EXPECT_TRUE(Feed(last).ok());
  EXPECT_TRUE(absl::IsAborted(quick.get()));
  resume.set_value();
  EXPECT_TRUE(absl::IsAborted(stalled.get()));
}

TEST_F(Grpc, LimitsAreNamed) {
  Start({.routes = {.limits = {.max_routes = 1}}, .max_subscribers = 0});
  EXPECT_NE(Feed({Lsp{1}(""), Lsp{2}("")}).message().find("max_routes"),
            std::string::npos);
  EXPECT_EQ(service_->GetStatistics().routes, 0U);
  EXPECT_NE(Follow({}, [] {}).message().find("max_subscribers"),
            std::string::npos);
}

TEST_F(Grpc, SilentStreamsAreNotEndedForTooManyPings) {
  // By default the fourth ping ends a stream. This makes it the third.
  builder_.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 1);
  busy_for_ = 5 * client::kPingAfter;
  Start({});
  const Change lsp = Lsp{1}("");
  EXPECT_EQ(Feed({lsp}, /*keep_routes=*/false), absl::OkStatus());
}

// A host with its own event loop.
class Host : public Grpc {
 protected:
  void Start(const ServiceOptions& options, int max_message_bytes = 4 << 20) {
    service_ = Service::Create(options).value();
    const std::string address =
        service_
            ->Configure(builder_,
                        {.address = "127.0.0.1:0",
                         .credentials = grpc::InsecureServerCredentials(),
                         .max_message_bytes = max_message_bytes})
            .value();
    server_ =
        builder_.RegisterService(service_->grpc_service()).BuildAndStart();
    client_.emplace(address, rpc::Tls());
  }

  bool IsReadable(int milliseconds = 0) {
    pollfd watched = {.fd = service_->descriptor(), .events = POLLIN};
    return poll(&watched, 1, milliseconds) == 1;
  }
  bool Take(size_t max_routes) {
    return service_->TakeChanges(max_routes, bgp_);
  }
  // Runs the loop until the log has these words.
  void WaitForLog(const std::string& words) {
    while (bgp_.log.find(words) == std::string::npos) {
      ASSERT_TRUE(IsReadable(60'000)) << bgp_.log;
      Take(1000);
    }
  }

  struct Bgp : ServiceListener {
    void OnAnnounce(const Route& route) override {
      story += '+';
      table[ToHex(route.nlri)] = ToHex(route.attribute);
      if (on_announce) on_announce();
    }
    void OnWithdraw(Bytes nlri) override {
      story += '-';
      EXPECT_EQ(table.erase(ToHex(nlri)), 1U);
    }
    void OnEndOfRib() override { story += '.'; }
    void OnDiagnostic(const Diagnostic& diagnostic) override {
      log += std::string(CodeName(diagnostic.code)) + "\n";
    }
    void OnLog(std::string_view line, bool is_warning) override {
      log.append(is_warning ? "warning: " : "").append(line).append("\n");
    }

    std::string story;
    std::string log;
    Table table;
    std::function<void()> on_announce;
  } bgp_;
};

TEST_F(Host, TakesSoManyAtATimeAndThenEndOfRib) {
  Start({.wait_for = {""}});
  EXPECT_TRUE(IsReadable());
  EXPECT_FALSE(Take(2));
  EXPECT_FALSE(IsReadable());
  // They are the routes of one router.
  const std::vector<Change> externals = Externals(5, 1);
  const Table expected = Lab(externals).table();
  ASSERT_TRUE(Feed(externals).ok());
  while (!service_->SourcesComplete()) std::this_thread::yield();
  for (size_t taken = 0; taken + 1 < expected.size(); ++taken) {
    EXPECT_TRUE(IsReadable());
    EXPECT_TRUE(Take(0));
    EXPECT_TRUE(Take(1));
    EXPECT_EQ(bgp_.story, std::string(taken + 1, '+'));
  }
  EXPECT_FALSE(Take(1));
  EXPECT_EQ(bgp_.story, std::string(expected.size(), '+') + ".");
  EXPECT_EQ(bgp_.table, expected);
  EXPECT_FALSE(Take(1));
  EXPECT_FALSE(IsReadable());
  EXPECT_EQ(bgp_.story.size(), expected.size() + 1);
}

TEST_F(Host, StandingStillHoldsUpNoFeedAndKeepsNoHistory) {
  Start({.startup_wait = {}});
  ASSERT_TRUE(Feed(Externals(50, 1)).ok());
  EXPECT_TRUE(Take(10));
  for (uint32_t metric = 2; metric <= 30; ++metric)
    ASSERT_TRUE(Feed(Externals(80 - metric, metric)).ok());
  while (Take(7)) continue;
  const Table expected = Lab(Externals(50, 30)).table();
  EXPECT_EQ(bgp_.table, expected);
  EXPECT_LE(bgp_.story.size(), 2 * expected.size() + 1);
}

TEST_F(Host, TheListenerMayCallTheServiceAndWaitForAFeed) {
  Start({});
  ASSERT_TRUE(Feed({Lsp{1}("")}).ok());
  bgp_.on_announce = [&] {
    EXPECT_TRUE(Feed({Lsp{1}(""), Lsp{2}("")}).ok());
    EXPECT_EQ(service_->GetStatistics().routes, 2U);
    const v1::GetStatusResponse status = service_->GetStatus();
    ASSERT_EQ(status.sources_size(), 1);
    EXPECT_EQ(status.sources(0).state(), v1::SOURCE_STATE_COMPLETE);
    EXPECT_EQ(status.sources(0).pdus(), 2U);
    EXPECT_TRUE(service_->Drop("", Igp::kOspfv2).empty());
    EXPECT_EQ(service_->Drop("").size(), 1U);
  };
  EXPECT_FALSE(Take(10));
  EXPECT_EQ(bgp_.story, "+-");
}

TEST_F(Host, HearsWhatServeLogs) {
  Start({.startup_wait = std::chrono::milliseconds(1), .wait_for = {"absent"}},
        /*max_message_bytes=*/200);
  WaitForLog("warning: gave up waiting for 'absent'");
  ASSERT_TRUE(
      Feed({Lsp{}(Capability(Isis(26, "80000064" + Isis(99, ""))))}).ok());
  WaitForLog("\nunsupported-sub-tlv\n");
  EXPECT_THAT(std::string(Feed(Externals(20, 1)).message()),
              HasSubstr("max_message_bytes"));
  WaitForLog("was refused: a message of");
}

TEST_F(Host, SettingsThatCannotWorkAreRefused) {
  Start({});
  grpc::ServerBuilder builder;
  for (const ListenOptions& wrong : std::vector<ListenOptions>{
           {.address = "127.0.0.1:0"},
           {.credentials = grpc::InsecureServerCredentials()},
           {.keepalive = {}},
           {.keepalive = std::chrono::days(30)},
           {.max_message_bytes = -1}}) {
    EXPECT_TRUE(
        absl::IsInvalidArgument(service_->Configure(builder, wrong).status()));
  }
  EXPECT_EQ(service_->Configure(builder, {}).value(), "");
}

TEST_F(Host, AShutdownEndsTheFeedsAndKeepsTheirRoutes) {
  Start({.hold_time = {}});
  const Change lsp = Lsp{1}("");
  const Update update = lsp.update();
  const auto stream = client_->Feed({}, /*keep_routes=*/false, log_);
  stream->Send({true, {&update, 1}, true}, {});
  WaitForLog("is complete");
  service_->Shutdown(*server_);
  EXPECT_TRUE(absl::IsUnavailable(stream->Finish()));
  // Time for a hold time to run out, if one ran.
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  EXPECT_FALSE(Take(10));
  EXPECT_EQ(bgp_.story, "+");
}

}  // namespace

}  // namespace flexls::test
