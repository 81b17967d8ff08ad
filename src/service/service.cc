#include "flexls/service.h"

#include <utility>

#include "flexls/v1/admin.pb.h"
#include "src/core/wire/status.h"
#include "src/os/log_queue.h"
#include "src/service/admin.h"
#include "src/service/backlog.h"
#include "src/service/frontend.h"
#include "src/service/hub.h"

namespace flexls {

struct Service::State {
  os::LogQueue log;
  std::unique_ptr<service::Hub> hub;
  std::optional<service::Frontend> frontend;
  std::optional<service::Backlog> backlog;
};

absl::StatusOr<std::unique_ptr<Service>> Service::Create(
    const ServiceOptions& options) {
  auto state = std::make_unique<State>();
  if (state->log.waiting().descriptor() < 0)
    return absl::ResourceExhaustedError("no file descriptor is left");
  FLEXLS_ASSIGN_OR_RETURN(state->hub,
                          service::Hub::Create(options, {&state->log}));
  state->frontend.emplace(*state->hub, options, state->log);
  state->backlog.emplace(*state->hub, state->log);
  return std::unique_ptr<Service>(new Service(std::move(state)));
}

Service::Service(std::unique_ptr<State> state) : state_(std::move(state)) {}
Service::~Service() = default;

grpc::Service* Service::grpc_service() {
  return state_->frontend->link_state_service();
}

grpc::Service* Service::admin_service() {
  return state_->frontend->admin_service();
}

absl::StatusOr<std::string> Service::Configure(grpc::ServerBuilder& builder,
                                               const ListenOptions& options) {
  return state_->frontend->Configure(builder, options);
}

void Service::Shutdown(grpc::Server& server) {
  state_->frontend->Shutdown(server);
}

int Service::descriptor() const { return state_->log.waiting().descriptor(); }

bool Service::TakeChanges(size_t max_routes, ServiceListener& listener) {
  return state_->backlog->Take(max_routes, listener);
}

void Service::ForEachRoute(absl::FunctionRef<void(const Route&)> visit) const {
  for (const bgpls::RouteBlock& block : state_->hub->Table())
    block.ForEach(visit);
}

Statistics Service::GetStatistics() const {
  return state_->hub->GetStatus().statistics;
}

bool Service::SourcesComplete() const { return state_->hub->complete(); }

v1::GetStatusResponse Service::GetStatus() const {
  return service::StatusOf(*state_->hub);
}

std::vector<Source> Service::Drop(std::string_view name,
                                  std::optional<Igp> igp) {
  return state_->hub->Drop({name.data(), name.size()}, igp);
}

}  // namespace flexls
