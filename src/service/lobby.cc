#include "src/service/lobby.h"

#include <cstddef>

#include "grpc/grpc.h"
#include "grpcpp/alarm.h"

namespace flexls::service {
namespace {

// The oldest call makes room, so that silent ones cannot keep a feeder out.
constexpr size_t kMaxWaitingCalls = 64;

}  // namespace

void Lobby::Await(grpc::ServerContext& call, std::chrono::milliseconds patience,
                  absl::FunctionRef<void()> read) {
  const uint64_t ticket = Enter(call);
  grpc::Alarm alarm;
  alarm.Set(gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                         gpr_time_from_millis(patience.count(), GPR_TIMESPAN)),
            [lobby = shared_from_this(), ticket](bool expired) {
              if (!expired) return;
              const MutexLock lock(lobby->mutex_);
              lobby->Dismiss(ticket,
                             "the feed did not name its source in time");
            });
  read();
  const MutexLock lock(mutex_);
  waiting_.erase(ticket);
}

uint64_t Lobby::Enter(grpc::ServerContext& call) {
  const MutexLock lock(mutex_);
  if (waiting_.size() == kMaxWaitingCalls)
    Dismiss(waiting_.begin()->first, "too many feeds have not named a source");
  waiting_[++last_ticket_] = &call;
  return last_ticket_;
}

void Lobby::Dismiss(uint64_t ticket, const char* why) {
  const auto found = waiting_.find(ticket);
  if (found == waiting_.end()) return;
  grpc_call_cancel_with_status(found->second->c_call(), GRPC_STATUS_UNAVAILABLE,
                               why, nullptr);
  waiting_.erase(found);
}

}  // namespace flexls::service
