// Keeps a server with gRPC's default settings from ending a silent stream.
//
// Such a server drops a client for "too many pings" once it has had a few with
// nothing to send in between. A host need not have called Service::Configure,
// and its streams are silent while the table is quiet or its listener is busy.
// So the prober then makes a small call on the same connection. Any answer,
// even UNIMPLEMENTED, starts the server's count again.

#ifndef FLEXLS_SRC_CLIENT_PROBER_H_
#define FLEXLS_SRC_CLIENT_PROBER_H_

#include <atomic>
#include <chrono>
#include <memory>
#include <thread>

#include "grpcpp/channel.h"
#include "grpcpp/client_context.h"
#include "src/core/wire/mutex.h"

namespace flexls::client {

class Prober {
 public:
  // `interval` is the silence after which `channel` pings.
  Prober(std::shared_ptr<grpc::Channel> channel, std::chrono::seconds interval);
  ~Prober();

  // The server has sent something, so this interval needs no call.
  void NoteAnswer() { answered_ = true; }

 private:
  void Run();
  void Call(grpc::ClientContext& context);

  const std::shared_ptr<grpc::Channel> channel_;
  const std::chrono::seconds interval_;
  std::atomic<bool> answered_ = false;
  Mutex mutex_;
  grpc::ClientContext* call_ ABSL_GUARDED_BY(mutex_) = nullptr;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_PROBER_H_
