// Follows the flooding on live interfaces.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_LIVE_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_LIVE_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "src/lsdb/live_sink.h"
#include "src/os/clock.h"
#include "src/os/log.h"

namespace flexls::capture {

struct LiveOptions {
  std::vector<std::string> interfaces;
  size_t max_fragments = 0;
  // Of unbroken listening, by when every router has flooded.
  os::Micros complete_after = 0;
  // A pcap expression. Without one, tunnels that usually carry someone else's
  // network are not read.
  std::string filter;
};

// Returns only if an interface cannot be opened at the start. Later trouble
// makes the sources stale until it is over. `on_start` is called once all are
// open.
absl::Status FollowInterfaces(const LiveOptions& options, lsdb::LiveSink& sink,
                              os::Log& log, absl::FunctionRef<void()> on_start);

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_LIVE_H_
