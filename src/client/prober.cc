#include "src/client/prober.h"

#include <utility>

#include "grpcpp/completion_queue.h"
#include "grpcpp/generic/generic_stub.h"
#include "src/os/clock.h"

namespace flexls::client {

Prober::Prober(std::shared_ptr<grpc::Channel> channel,
               std::chrono::seconds interval)
    : channel_(std::move(channel)),
      interval_(interval),
      thread_([this] { Run(); }) {}

Prober::~Prober() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
    if (call_ != nullptr) call_->TryCancel();
  }
  mutex_.Notify();
  thread_.join();
}

void Prober::Run() {
  const MutexLock lock(mutex_);
  while (true) {
    const os::Time next = os::Clock::now() + interval_;
    while (!stopping_ && mutex_.Wait(next)) continue;
    if (stopping_) return;
    if (answered_.exchange(false)) continue;
    grpc::ClientContext context;
    call_ = &context;
    mutex_.Unlock();
    Call(context);
    mutex_.Lock();
    call_ = nullptr;
  }
}

void Prober::Call(grpc::ClientContext& context) {
  const grpc::Slice empty;
  grpc::ByteBuffer response;
  grpc::Status status;
  grpc::CompletionQueue queue;
  const auto call = grpc::GenericStub(channel_).PrepareUnaryCall(
      &context, "/grpc.health.v1.Health/Check", {&empty, 1}, &queue);
  call->StartCall();
  call->Finish(&response, &status, this);
  queue.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; queue.Next(&tag, &ok);) continue;
}

}  // namespace flexls::client
