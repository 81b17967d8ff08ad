#include "src/daemon/transport/grpc_server.h"

#include <algorithm>
#include <climits>
#include <future>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "grpc/grpc.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/server_builder.h"
#include "src/core/wire/status.h"

namespace flexls::daemon {
namespace {

using grpc::experimental::ExternalConnectionAcceptor;

constexpr const char* kCompleteHealthName = "flexls.SourcesComplete";

// gRPC refuses an oversized message without a word to the server, so it lets
// this much more through for the handlers to refuse.
constexpr int kMessageSlack = 64 << 20;
// It is fixed, since a growing window would buffer megabytes of a fast feed.
constexpr int kWindowBytes = 256 << 10;
// A client that pings more often is disconnected.
constexpr int kMinPingIntervalMilliseconds = 1000;
// At shutdown, calls have this long to end before they are cancelled, and as
// long again before their connections are closed.
constexpr std::chrono::milliseconds kShutdownGrace(100);

void Configure(const ListenOptions& options, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(
      std::min(options.max_message_bytes, INT_MAX - kMessageSlack) +
      kMessageSlack);
  const auto keepalive =
      static_cast<int>(std::chrono::milliseconds(options.keepalive).count());
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, keepalive);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(
      GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
      kMinPingIntervalMilliseconds);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES,
                             kWindowBytes);
}

}  // namespace

// A client that stops reading has as long as one that stops answering pings.
GrpcServer::GrpcServer(const ListenOptions& options, os::Log& log)
    : options_(options),
      keys_(log),
      acceptor_(std::make_unique<Acceptor>(2 * options.keepalive, log)) {}

absl::StatusOr<std::string> GrpcServer::Start(
    std::span<grpc::Service* const> services) {
  FLEXLS_RETURN_IF_ERROR(keys_.Set(options_.tls));
  absl::StatusOr<std::string> address = acceptor_->Listen(options_.address);
  if (!address.ok()) {
    return absl::UnavailableError(absl::StrCat("cannot listen on ",
                                               options_.address, ": ",
                                               address.status().message()));
  }
  // No grpc_shutdown matches this, so the library stays up until we exit.
  // Taking it down waits up to 10 s for a poller, if a write has blocked
  // lately.
  grpc_init();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  Configure(options_, builder);
  for (grpc::Service* service : services) builder.RegisterService(service);
  const std::shared_ptr<ExternalConnectionAcceptor> grpc_acceptor =
      builder.experimental().AddExternalConnectionAcceptor(
          grpc::ServerBuilder::experimental_type::ExternalConnectionType::
              FROM_FD,
          keys_.Credentials());
  server_ = builder.BuildAndStart();
  if (server_ == nullptr) return absl::InternalError("gRPC does not start");
  grpc::HealthCheckServiceInterface& health = *server_->GetHealthCheckService();
  health.SetServingStatus("flexls.v1.LinkStateService", true);
  health.SetServingStatus(kCompleteHealthName, false);
  acceptor_->Start([grpc_acceptor](int listening, int socket) {
    ExternalConnectionAcceptor::NewConnectionParameters connection = {listening,
                                                                      socket};
    grpc_acceptor->HandleNewConnection(&connection);
  });
  return address;
}

GrpcServer::~GrpcServer() {
  if (server_ == nullptr) return;
  // Whatever its deadline, Shutdown waits for a write that is stuck. Closing
  // the connections makes that write fail.
  const std::future<void> stopped = std::async(std::launch::async, [this] {
    server_->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
  });
  stopped.wait_for(2 * kShutdownGrace);
  acceptor_.reset();
  stopped.wait();
}

void GrpcServer::SetSourcesComplete() {
  server_->GetHealthCheckService()->SetServingStatus(kCompleteHealthName, true);
}

}  // namespace flexls::daemon
