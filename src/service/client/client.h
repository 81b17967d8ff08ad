// A client of flexls.v1.LinkStateService.

#ifndef FLEXLS_SRC_SERVICE_CLIENT_CLIENT_H_
#define FLEXLS_SRC_SERVICE_CLIENT_CLIENT_H_

#include <memory>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/core/bgpls/route_block.h"
#include "src/os/log.h"
#include "src/sources/batch_builder.h"
#include "src/sources/condition.h"

namespace grpc {
class Channel;
class Status;
}  // namespace grpc

namespace flexls::client {

// In PEM. With none of them, the connection is plaintext.
struct Tls {
  std::string ca;
  std::string certificate;
  std::string key;
};

// Destroying it without Finish cancels the stream.
class FeedStream {
 public:
  virtual ~FeedStream() = default;

  // Does not wait for the acknowledgement. False once the stream has ended.
  virtual bool Send(const Batch& batch) = 0;
  // Cuts `contents` into batches, and sends them.
  bool SendAll(Igp igp, const pdu::Contents& contents,
               sources::Batching batching);
  virtual bool SendCondition(const sources::Condition& condition) = 0;
  virtual bool ended() const = 0;
  virtual bool acknowledged_any() const = 0;
  virtual bool acknowledged_all() const = 0;
  // Whether it is known that the server holds no PDU of the source.
  virtual bool server_is_empty() const = 0;
  // Ends the stream, from any thread.
  virtual void Cancel() = 0;
  // Waits for every acknowledgement, and says how the stream ended. Call once.
  virtual absl::Status Finish() = 0;
};

class Client {
 public:
  using Receive = absl::FunctionRef<absl::Status(
      std::span<const bgpls::RouteChange>, bool end_of_table)>;

  // Connects when first used, and again after a failure.
  Client(std::string address, const Tls& tls);

  // Diagnostics reach `log` on another thread.
  std::unique_ptr<FeedStream> Feed(const Source& source, bool keep_routes,
                                   os::Log& log) const;

  // Returns when the stream ends or `receive` fails.
  absl::Status Subscribe(bool table_only, Receive receive) const;

  // For the service's other calls.
  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  // How such a call ended, in the user's words.
  absl::Status Explain(const grpc::Status& status) const;

 private:
  std::string address_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_SERVICE_CLIENT_CLIENT_H_
