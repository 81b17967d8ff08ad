#include "src/daemon/transport/grpc_server.h"

#include "absl/status/status.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/server_builder.h"
#include "src/core/wire/status.h"

namespace flexls::daemon {
namespace {

constexpr const char* kCompleteHealthName = "flexls.SourcesComplete";

}  // namespace

absl::StatusOr<std::string> GrpcServer::Start(ListenOptions options,
                                              const rpc::Tls& tls) {
  FLEXLS_RETURN_IF_ERROR(keys_.Set(tls));
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  options.credentials = keys_.Credentials();
  FLEXLS_ASSIGN_OR_RETURN(std::string address,
                          frontend_.Configure(builder, options));
  builder.RegisterService(frontend_.link_state_service());
  builder.RegisterService(frontend_.admin_service());
  server_ = builder.BuildAndStart();
  if (server_ == nullptr) return absl::InternalError("gRPC does not start");
  grpc::HealthCheckServiceInterface& health = *server_->GetHealthCheckService();
  health.SetServingStatus("flexls.v1.LinkStateService", true);
  health.SetServingStatus(kCompleteHealthName, false);
  return address;
}

void GrpcServer::SetSourcesComplete() {
  server_->GetHealthCheckService()->SetServingStatus(kCompleteHealthName, true);
}

}  // namespace flexls::daemon
