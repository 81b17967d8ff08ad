// Gathers BGP-LS from all that an input may hold.
//
//   Collector collector({});
//   collector.AddStream(bytes);
//   collector.Finish();
//   absl::StatusOr<Selection> table = collector.peers().Select("", log);

#ifndef FLEXLS_SRC_ANALYSIS_READERS_COLLECTOR_H_
#define FLEXLS_SRC_ANALYSIS_READERS_COLLECTOR_H_

#include <cstdint>

#include "absl/status/status.h"
#include "flexls/types.h"
#include "src/analysis/readers/mrt.h"
#include "src/analysis/readers/peers.h"
#include "src/analysis/readers/stream.h"
#include "src/analysis/readers/tcp.h"
#include "src/core/wire/status.h"

namespace flexls::readers {

// These functions fail only when a limit is exceeded. Malformed input is
// counted, and Peers::Select warns of it.
class Collector {
 public:
  explicit Collector(const Limits& limits)
      : peers_(limits),
        tcp_(peers_, limits),
        mrt_(peers_, limits),
        stream_({}, /*aligned=*/true, peers_, limits) {}
  Collector(const Collector&) = delete;
  Collector& operator=(const Collector&) = delete;

  absl::Status AddSegment(const os::TcpSegment& segment) {
    return tcp_.Add(segment);
  }
  absl::Status AddMrt(uint16_t type, uint16_t subtype, Bytes body) {
    return mrt_.Add(type, subtype, body);
  }
  // BGP or BMP messages back to back, in chunks of any size.
  absl::Status AddStream(Bytes bytes) { return stream_.Append(bytes); }
  // Some of those messages were lost.
  absl::Status AddGap() { return stream_.Gap(); }

  absl::Status Finish() {
    FLEXLS_RETURN_IF_ERROR(tcp_.Finish());
    return stream_.End(/*closed=*/false);
  }

  const Peers& peers() const { return peers_; }

 private:
  Peers peers_;
  TcpReader tcp_;
  MrtReader mrt_;
  Stream stream_;
};

}  // namespace flexls::readers

#endif  // FLEXLS_SRC_ANALYSIS_READERS_COLLECTOR_H_
