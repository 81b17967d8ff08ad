// A client of flexls.v1.LinkStateService.

#ifndef FLEXLS_SRC_CLIENT_CLIENT_H_
#define FLEXLS_SRC_CLIENT_CLIENT_H_

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/client/feed_stream.h"
#include "src/core/bgpls/route_block.h"
#include "src/os/log.h"
#include "src/rpc/tls.h"

namespace grpc {
class Channel;
class Status;
}  // namespace grpc

namespace flexls::client {

class Client {
 public:
  using Receive = absl::FunctionRef<absl::Status(
      std::span<const bgpls::RouteChange>, bool end_of_table)>;

  // Connects when first used, and again after a failure.
  // If there is a `current_tls`, each live stream asks it, on that stream's
  // thread, and uses its answer in place of `tls`.
  Client(std::string address, const rpc::Tls& tls,
         std::function<rpc::Tls()> current_tls = nullptr);

  // Diagnostics reach `log` on another thread. Without `keep_routes` it is a
  // live source's stream, which has a connection of its own.
  std::unique_ptr<FeedStream> Feed(const Source& source, bool keep_routes,
                                   os::Log& log) const;

  // Returns when the stream ends or a function fails. `on_complete` is called
  // once, when the server's sources are complete and their routes received.
  absl::Status Subscribe(
      bool table_only, Receive receive,
      std::function<absl::Status()> on_complete = nullptr) const;

  // For the service's other calls.
  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  // How such a call ended, in the user's words.
  absl::Status Explain(const grpc::Status& status) const;

 private:
  std::string address_;
  std::function<rpc::Tls()> current_tls_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_CLIENT_H_
