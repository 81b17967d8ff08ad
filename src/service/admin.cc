#include "src/service/admin.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "flexls/v1/admin.grpc.pb.h"
#include "src/core/wire/text.h"
#include "src/rpc/messages.h"

namespace flexls::service {
namespace {

void ShowSource(Source source, v1::Source& message) {
  source.name = wire::Printable(source.name);
  rpc::ToProto(source, message);
}

void ShowStatus(const Hub::SourceStatus& source, v1::SourceStatus& message) {
  const Lifecycle& lifecycle = source.lifecycle;
  ShowSource(source.source, *message.mutable_source());
  message.set_state(static_cast<v1::SourceState>(lifecycle.state()));
  message.set_age_seconds(Seconds(os::Clock::now() - lifecycle.since()));
  message.set_reason(source.reason);
  message.set_connected(lifecycle.connected());
  message.set_last_error(lifecycle.last_error());
  message.set_pdus(source.pdus);
  if (source.last_update != 0) {
    message.set_last_update_seconds(Seconds(
        std::chrono::microseconds(os::TimeOfDay() - source.last_update)));
  }
  if (const std::optional<os::Time> expiry = lifecycle.expiry())
    message.set_hold_seconds(Seconds(*expiry - os::Clock::now()));
  message.set_dropped_packets(source.lifecycle.dropped_packets());
  message.set_authentication_failures(
      source.lifecycle.authentication_failures());
}

void ShowDefinition(const IncompleteDefinition& definition,
                    v1::IncompleteDefinition& message) {
  message.set_instance_id(definition.instance_id);
  message.set_protocol_id(static_cast<uint32_t>(definition.protocol));
  if (definition.area.has_value()) message.set_area(*definition.area);
  message.set_router(definition.router);
  message.set_algorithm(definition.algorithm);
  message.set_cause(std::string(CauseName(definition.cause)));
  for (const uint16_t type : definition.types) message.add_types(type);
  message.set_left_out(definition.left_out);
}

class AdminHandlers final : public v1::AdminService::Service {
 public:
  AdminHandlers(Hub& hub, ShowPeers show_peers)
      : hub_(hub), show_peers_(std::move(show_peers)) {}

  grpc::Status GetStatus(grpc::ServerContext* /*context*/,
                         const v1::GetStatusRequest* /*request*/,
                         v1::GetStatusResponse* response) override {
    *response = StatusOf(hub_);
    if (show_peers_) show_peers_(*response);
    return grpc::Status::OK;
  }

  grpc::Status DropSource(grpc::ServerContext* /*context*/,
                          const v1::DropSourceRequest* request,
                          v1::DropSourceResponse* response) override {
    if (!v1::Igp_IsValid(request->igp()))
      return {grpc::INVALID_ARGUMENT, "the igp is unknown"};
    std::optional<Igp> igp;
    if (request->igp() != v1::IGP_UNSPECIFIED)
      igp = static_cast<Igp>(request->igp());
    for (const Source& source : hub_.Drop(request->name(), igp))
      ShowSource(source, *response->add_dropped());
    if (response->dropped_size() != 0) return grpc::Status::OK;
    return {grpc::NOT_FOUND,
            absl::StrCat("there is no source '",
                         wire::Printable(request->name().substr(0, 255)),
                         igp.has_value() ? "' of that IGP" : "'")};
  }

 private:
  Hub& hub_;
  const ShowPeers show_peers_;
};

}  // namespace

uint64_t Seconds(os::Duration time) {
  return static_cast<uint64_t>(std::max<int64_t>(
      0, std::chrono::floor<std::chrono::seconds>(time).count()));
}

v1::GetStatusResponse StatusOf(const Hub& hub) {
  const Hub::Status status = hub.GetStatus();
  v1::GetStatusResponse response;
  response.set_sources_complete(status.complete);
  for (const std::string& name : status.awaited) response.add_awaited(name);
  for (const auto& [name, presence] : status.expected) {
    if (presence != Startup::Presence::kPresent) response.add_missing(name);
  }
  response.set_routes(status.statistics.routes);
  for (const Hub::SourceStatus& source : status.sources)
    ShowStatus(source, *response.add_sources());
  for (const auto& definition : status.statistics.incomplete_definitions)
    ShowDefinition(definition, *response.add_incomplete_definitions());
  response.set_recording_error(std::string(status.recording.message()));
  return response;
}

std::unique_ptr<grpc::Service> MakeAdminHandlers(Hub& hub,
                                                 ShowPeers show_peers) {
  return std::make_unique<AdminHandlers>(hub, std::move(show_peers));
}

}  // namespace flexls::service
