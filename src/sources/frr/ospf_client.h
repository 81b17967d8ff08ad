// Follows the database of FRR's ospfd, started with -a.

#ifndef FLEXLS_SRC_SOURCES_FRR_OSPF_CLIENT_H_
#define FLEXLS_SRC_SOURCES_FRR_OSPF_CLIENT_H_

#include <chrono>

#include "src/lsdb/live_sink.h"
#include "src/os/log.h"
#include "src/os/socket.h"

namespace flexls::frr {

struct FollowOptions {
  std::chrono::seconds refresh_wait{};  // Within which every LSA is flooded.
  // Otherwise only what ospfd's router can reach is exported.
  bool whole_database = false;
};

// Reconnects after any failure.
[[noreturn]] void FollowOspfd(const os::Endpoint& ospfd, FollowOptions options,
                              lsdb::LiveSink& sink, os::Log& log);

}  // namespace flexls::frr

#endif  // FLEXLS_SRC_SOURCES_FRR_OSPF_CLIENT_H_
