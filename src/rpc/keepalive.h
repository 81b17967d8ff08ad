// How either end of a connection notices that the other has frozen or gone.

#ifndef FLEXLS_SRC_RPC_KEEPALIVE_H_
#define FLEXLS_SRC_RPC_KEEPALIVE_H_

#include <array>
#include <chrono>
#include <utility>

namespace flexls::rpc {

// The channel arguments that send a ping after each `silence`, and close the
// connection if one has no answer within `timeout`.
inline std::array<std::pair<const char*, int>, 4> KeepaliveArguments(
    std::chrono::duration<int, std::milli> silence,
    std::chrono::duration<int, std::milli> timeout) {
  return {{{"grpc.keepalive_time_ms", silence.count()},
           {"grpc.keepalive_timeout_ms", timeout.count()},
           // Current gRPC goes by this one, which is otherwise a minute.
           {"grpc.http2.ping_timeout_ms", timeout.count()},
           // 0 is no limit.
           {"grpc.http2.max_pings_without_data", 0}}};
}

}  // namespace flexls::rpc

#endif  // FLEXLS_SRC_RPC_KEEPALIVE_H_
