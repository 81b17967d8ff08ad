// flexls.v1.LinkStateService, to register on the host's own gRPC server.
//
//   auto service = flexls::Service::Create({.listener = &my_listener});
//   builder.RegisterService((*service)->grpc_service());
//
// Transport security, message size and keepalives are the host's to set.
// Streams never end by themselves, so give Server::Shutdown a deadline, and
// destroy the server before the Service.

#ifndef FLEXLS_SERVICE_H_
#define FLEXLS_SERVICE_H_

#include <chrono>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "flexls/options.h"
#include "flexls/originator.h"
#include "flexls/types.h"

namespace grpc {
class Service;
}  // namespace grpc

namespace flexls {

struct ServiceOptions {
  Options routes;
  // How long the routes of a stale source stay.
  std::chrono::milliseconds hold_time = std::chrono::seconds(120);
  size_t max_subscribers = 64;
  // Hears every change, one call at a time, on the service's threads. Feeds
  // wait for it, so it must be quick, and it must not call the Service.
  Listener* listener = nullptr;
  // The longest wait, from Create, for the sources to be complete.
  std::chrono::milliseconds startup_wait = std::chrono::seconds(120);
  // The names of the sources to wait for. With none, it is all that connect
  // within ten seconds or while others are still awaited, and at least one.
  std::vector<std::string> wait_for;
  // Called once, when that wait ends: the moment for End-of-RIB. It comes in
  // turn with the listener's calls and under their rules, or within Create if
  // `startup_wait` is 0.
  std::function<void()> on_complete;
};

// Thread-safe.
class Service {
 public:
  static absl::StatusOr<std::unique_ptr<Service>> Create(
      const ServiceOptions& options);

  ~Service();

  grpc::Service* grpc_service();

  // Visits the table as it is at one instant, without holding up any feed.
  void ForEachRoute(absl::FunctionRef<void(const Route&)> visit) const;

  Statistics GetStatistics() const;

  // Whether the wait for the sources has ended. Once true, it stays true.
  bool SourcesComplete() const;

 private:
  struct State;
  explicit Service(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace flexls

#endif  // FLEXLS_SERVICE_H_
