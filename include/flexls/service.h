// A BGP-LS table that IGP daemons feed over the host's own gRPC server.
//
//   auto service = flexls::Service::Create({.routes = {.asn = 64496}}).value();
//   service->Configure(builder, {"unix:/run/flexls/socket", credentials});
//   builder.RegisterService(service->grpc_service());
//   auto server = builder.BuildAndStart();
//   ...  // Whenever service->descriptor() is readable:
//   if (!service->TakeChanges(1000, my_bgp)) my_bgp.Flush();
//   ...
//   service->Shutdown(*server);
//
// Destroy the server before the Service. docs/examples/service.cc is a whole
// host.

#ifndef FLEXLS_SERVICE_H_
#define FLEXLS_SERVICE_H_

#include <chrono>
#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "flexls/options.h"
#include "flexls/originator.h"
#include "flexls/types.h"

namespace grpc {
class Server;
class ServerBuilder;
class ServerCredentials;
class Service;
}  // namespace grpc

namespace flexls {

namespace v1 {
class GetStatusResponse;  // In flexls/v1/admin.pb.h.
}  // namespace v1

struct ServiceOptions {
  Options routes;
  // How long the routes of a stale source stay.
  std::chrono::milliseconds hold_time = std::chrono::seconds(120);
  size_t max_subscribers = 64;
  // Hears every change, one call at a time, on the service's threads and under
  // its lock. Feeds wait for it, so it must be quick, and it must not call the
  // Service. Service::TakeChanges has none of these rules.
  Listener* listener = nullptr;
  // The longest wait, from Create, for the sources to be complete.
  std::chrono::milliseconds startup_wait = std::chrono::seconds(120);
  // The names of the sources to wait for. With none, it is all that connect
  // within ten seconds or while others are still awaited, and at least one.
  std::vector<std::string> wait_for;
  // Called once, when that wait ends: for `listener`, the moment for
  // End-of-RIB. It comes in turn with its calls and under their rules, or
  // within Create if `startup_wait` is 0.
  std::function<void()> on_complete;
};

struct ListenOptions {
  // "HOST:PORT" or "unix:PATH", in place of AddListeningPort. It may be empty,
  // but on a port that the host adds itself gRPC cannot get rid of a client
  // that has stopped reading: that keeps its slot, and holds up Shutdown.
  std::string address;
  std::shared_ptr<grpc::ServerCredentials> credentials;
  // The time between pings, and the wait for each answer: 1 s to an hour. A
  // client that answers none, or reads nothing, goes after twice this time.
  std::chrono::seconds keepalive{10};
  // Of one message of a feed. gRPC's own limit, for the whole server, is set
  // 64 MiB higher, so that the log can name a feed that passes this one.
  int max_message_bytes = 4 << 20;
};

// What Service::TakeChanges reports to.
class ServiceListener : public Listener {
 public:
  // Called once, when the wait for the sources has ended and every route up to
  // that moment has been reported.
  virtual void OnEndOfRib() = 0;
  // What 'flexls serve' would log, apart from diagnostics, in printable ASCII.
  virtual void OnLog(std::string_view /*line*/, bool /*is_warning*/) {}
};

// Thread-safe, unless a function says otherwise.
class Service {
 public:
  static absl::StatusOr<std::unique_ptr<Service>> Create(
      const ServiceOptions& options);

  ~Service();

  // flexls.v1.LinkStateService.
  grpc::Service* grpc_service();
  // flexls.v1.AdminService, for 'flexls status' and 'flexls drop'. Whoever can
  // call it can withdraw routes.
  grpc::Service* admin_service();

  // Gives the whole server the keepalives, flow control and message size that
  // feeds need, and a port. Returns its address, with the real port in place of
  // 0. Call it before BuildAndStart, from one thread, once for each port.
  absl::StatusOr<std::string> Configure(grpc::ServerBuilder& builder,
                                        const ListenOptions& options);

  // In place of server.Shutdown. It ends every call on that server within a
  // fraction of a second, and the feeds that it ends lose no route.
  void Shutdown(grpc::Server& server);

  // Readable while TakeChanges has something. Poll it, but leave reading and
  // closing it to the Service.
  int descriptor() const;

  // Reports the log and at most `max_routes` changes, beginning with the whole
  // table, and returns whether more changes wait. When none do, the listener
  // has the table as it was at one instant, so flush your UPDATEs.
  //
  // No feed waits for this. A route that changes often meanwhile may come only
  // once, so the backlog is at most the old table and the new one. Of the log,
  // 1,000 diagnostics and 1,000 lines can wait, and more are only counted.
  //
  // Call it from one thread at a time. The listener is called on that thread
  // under no lock, and may call any other function of the Service.
  bool TakeChanges(size_t max_routes, ServiceListener& listener);

  // Visits the table as it is at one instant, without holding up any feed.
  void ForEachRoute(absl::FunctionRef<void(const Route&)> visit) const;

  Statistics GetStatistics() const;

  // Whether the wait for the sources has ended. Once true, it stays true.
  bool SourcesComplete() const;

  // The state of each source, as 'flexls status' shows it.
  v1::GetStatusResponse GetStatus() const;

  // As 'flexls drop': withdraws the routes of the sources with this name, or
  // with this name before a slash, and forgets them. Returns which they were.
  std::vector<Source> Drop(std::string_view name,
                           std::optional<Igp> igp = std::nullopt);

 private:
  struct State;
  explicit Service(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace flexls

#endif  // FLEXLS_SERVICE_H_
