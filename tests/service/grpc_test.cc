// The public Service on a host's server, over loopback.

#include <gtest/gtest.h>

#include <atomic>
#include <future>

#include "flexls/service.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_builder.h"
#include "src/client/client.h"
#include "tests/support/extremes.h"
#include "tests/support/lab.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

class Grpc : public testing::Test, public Listener {
 protected:
  void Start(ServiceOptions options) {
    options.listener = this;
    service_ = Service::Create(options).value();
    grpc::ServerBuilder builder;
    int port = 0;
    builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(),
                             &port);
    server_ = builder.RegisterService(service_->grpc_service()).BuildAndStart();
    client_.emplace("127.0.0.1:" + std::to_string(port), rpc::Tls());
  }
  void TearDown() override {
    server_->Shutdown(std::chrono::system_clock::now());
  }

  void OnAnnounce(const Route& /*route*/) override { ++announced_; }
  void OnWithdraw(Bytes /*nlri*/) override {}

  absl::Status Feed(const std::vector<Change>& changes) {
    std::vector<Update> updates(changes.size());
    std::ranges::transform(changes, updates.begin(), &Change::update);
    const auto stream = client_->Feed({.igp = changes[0].igp}, true, log_);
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
  Recorder log_;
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

}  // namespace

}  // namespace flexls::test
