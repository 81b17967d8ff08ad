#include "flexls/service.h"

#include <utility>

#include "src/core/wire/status.h"
#include "src/service/handlers.h"
#include "src/service/hub.h"

namespace flexls {

struct Service::State {
  std::unique_ptr<service::Hub> hub;
  std::unique_ptr<grpc::Service> handlers;
};

absl::StatusOr<std::unique_ptr<Service>> Service::Create(
    const ServiceOptions& options) {
  FLEXLS_ASSIGN_OR_RETURN(std::unique_ptr<service::Hub> hub,
                          service::Hub::Create(options));
  auto state = std::make_unique<State>(State{std::move(hub)});
  state->handlers = service::MakeHandlers(*state->hub, options.max_subscribers);
  return std::unique_ptr<Service>(new Service(std::move(state)));
}

Service::Service(std::unique_ptr<State> state) : state_(std::move(state)) {}
Service::~Service() = default;

grpc::Service* Service::grpc_service() { return state_->handlers.get(); }

void Service::ForEachRoute(absl::FunctionRef<void(const Route&)> visit) const {
  for (const bgpls::RouteBlock& block : state_->hub->Table())
    block.ForEach(visit);
}

Statistics Service::GetStatistics() const {
  return state_->hub->GetStatus().statistics;
}

bool Service::SourcesComplete() const { return state_->hub->complete(); }

}  // namespace flexls
