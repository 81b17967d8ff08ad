#include "src/service/frontend.h"

#include <algorithm>
#include <chrono>
#include <climits>
#include <functional>
#include <future>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "grpc/grpc.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "src/core/wire/status.h"
#include "src/rpc/keepalive.h"

namespace flexls::service {
namespace {

using grpc::experimental::ExternalConnectionAcceptor;

// gRPC refuses an oversized message without a word to the server, so it lets
// this much more through for the handlers to refuse.
constexpr int kMessageSlack = 64 << 20;
// It is fixed, since a growing window would buffer megabytes of a fast feed.
constexpr int kWindowBytes = 256 << 10;
constexpr std::chrono::seconds kShortestKeepalive{1};
constexpr std::chrono::hours kLongestKeepalive{1};
// A client that pings more often is disconnected.
constexpr int kMinPingIntervalMilliseconds = 1000;
// At shutdown, calls have this long to end before they are cancelled, and as
// long again before their connections are closed.
constexpr std::chrono::milliseconds kShutdownGrace(100);

absl::Status CheckListenOptions(const ListenOptions& options) {
  if (options.keepalive < kShortestKeepalive ||
      options.keepalive > kLongestKeepalive)
    return absl::InvalidArgumentError("keepalive must be 1 s to an hour");
  if (options.max_message_bytes <= 0)
    return absl::InvalidArgumentError("max_message_bytes must be positive");
  if (options.address.empty() != (options.credentials == nullptr))
    return absl::InvalidArgumentError("give both an address and credentials");
  return absl::OkStatus();
}

// Has BuildAndStart call a function once the server runs.
class WhenStarted final : public grpc::ServerBuilderOption {
 public:
  explicit WhenStarted(std::function<void()> call) : call_(std::move(call)) {}

  void UpdateArguments(grpc::ChannelArguments* /*arguments*/) override {}
  void UpdatePlugins(std::vector<std::unique_ptr<grpc::ServerBuilderPlugin>>*
                         plugins) override {
    plugins->push_back(std::make_unique<Plugin>(call_));
  }

 private:
  struct Plugin final : grpc::ServerBuilderPlugin {
    explicit Plugin(std::function<void()> given) : call(std::move(given)) {}

    std::string name() override { return "flexls"; }
    void InitServer(grpc::ServerInitializer* /*server*/) override {}
    void Finish(grpc::ServerInitializer* /*server*/) override { call(); }
    void ChangeArguments(const std::string& /*name*/,
                         void* /*value*/) override {}

    std::function<void()> call;
  };

  std::function<void()> call_;
};

}  // namespace

Frontend::Frontend(Hub& hub, const ServiceOptions& options, os::Log& log,
                   ShowPeers show_peers)
    : hub_(hub),
      log_(log),
      limits_{.max_subscribers = options.max_subscribers,
              .max_batch_updates = options.routes.limits.max_batch_updates},
      link_state_(MakeHandlers(hub, limits_)),
      admin_(MakeAdminHandlers(hub, std::move(show_peers))) {}

absl::StatusOr<std::string> Frontend::Configure(grpc::ServerBuilder& builder,
                                                const ListenOptions& options) {
  FLEXLS_RETURN_IF_ERROR(CheckListenOptions(options));
  std::string address;
  if (!options.address.empty()) {
    FLEXLS_ASSIGN_OR_RETURN(address, AddPort(builder, options));
  }
  // No grpc_shutdown matches this, so the library stays up until the process
  // exits. Taking it down waits up to 10 s for a poller, if a write has blocked
  // lately.
  grpc_init();
  limits_.max_message_bytes = static_cast<size_t>(options.max_message_bytes);
  limits_.source_timeout = 2 * options.keepalive;
  builder.SetMaxReceiveMessageSize(
      std::min(options.max_message_bytes, INT_MAX - kMessageSlack) +
      kMessageSlack);
  for (const auto& [name, value] :
       rpc::KeepaliveArguments(options.keepalive, options.keepalive))
    builder.AddChannelArgument(name, value);
  builder.AddChannelArgument(
      GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
      kMinPingIntervalMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES,
                             kWindowBytes);
  return address;
}

absl::StatusOr<std::string> Frontend::AddPort(grpc::ServerBuilder& builder,
                                              const ListenOptions& options) {
  // A client that stops reading has as long as one that stops answering pings.
  auto acceptor = std::make_unique<Acceptor>(2 * options.keepalive, log_);
  absl::StatusOr<std::string> address = acceptor->Listen(options.address);
  if (!address.ok()) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ",
                                               options.address, ": ",
                                               address.status().message()));
  }
  const std::shared_ptr<ExternalConnectionAcceptor> server =
      builder.experimental().AddExternalConnectionAcceptor(
          grpc::ServerBuilder::experimental_type::ExternalConnectionType::
              FROM_FD,
          options.credentials);
  const auto hand_over = [server](int listening, int socket) {
    ExternalConnectionAcceptor::NewConnectionParameters connection = {listening,
                                                                      socket};
    server->HandleNewConnection(&connection);
  };
  // gRPC drops a connection that it gets any sooner.
  builder.SetOption(std::make_unique<WhenStarted>(
      [port = acceptor.get(), hand_over] { port->Start(hand_over); }));
  acceptors_.push_back(std::move(acceptor));
  return address;
}

void Frontend::Shutdown(grpc::Server& server) {
  hub_.StopTimer();
  // Whatever its deadline, Shutdown waits for a write that is stuck. Closing
  // the connections makes that write fail.
  const std::future<void> stopped = std::async(std::launch::async, [&server] {
    server.Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
  });
  stopped.wait_for(2 * kShutdownGrace);
  acceptors_.clear();
  stopped.wait();
}

}  // namespace flexls::service
