// Puts the TCP segments of a capture back in order, on whichever port, and
// reads the connections that carry BGP or BMP.

#ifndef FLEXLS_SRC_ANALYSIS_READERS_TCP_H_
#define FLEXLS_SRC_ANALYSIS_READERS_TCP_H_

#include <compare>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "flexls/types.h"
#include "src/analysis/readers/peers.h"
#include "src/analysis/readers/stream.h"
#include "src/os/tcp_segment.h"

namespace flexls::readers {

class TcpReader {
 public:
  TcpReader(Peers& peers, const Limits& limits)
      : peers_(peers), limits_(limits) {}

  absl::Status Add(const os::TcpSegment& segment);
  // At the end of the capture: reads on past every gap.
  absl::Status Finish();

 private:
  struct Key {
    std::string source;
    std::string destination;
    uint16_t source_port = 0;
    uint16_t destination_port = 0;

    bool IsBgp() const { return source_port == 179 || destination_port == 179; }
    friend auto operator<=>(const Key&, const Key&) = default;
  };

  // One direction. Positions are sequence numbers that do not wrap.
  struct Flow {
    std::optional<uint32_t> syn;  // Its sequence number.
    int64_t next = 0;             // What the stream expects.
    int64_t end = 0;              // The furthest that the sender has got.
    std::map<int64_t, std::string> waiting;
    size_t waiting_bytes = 0;
    // Without a SYN, it starts once no earlier segment is to be expected.
    std::optional<Stream> stream;
    bool ignored = false;  // It is some other protocol.
    bool closed = false;
  };

  void Start(const Key& key, Flow& flow, bool aligned);
  absl::Status Open(const Key& key, uint32_t sequence);
  absl::Status MakeRoom();
  absl::Status Feed(const Key& key, Flow& flow, int64_t position, Bytes bytes);
  // Passes on what is in order, and skips gaps while more than `keep` waits.
  absl::Status Deliver(const Key& key, Flow& flow, size_t keep);
  absl::Status End(const Key& key, Flow& flow);

  Peers& peers_;
  Limits limits_;
  std::map<Key, Flow> flows_;
  size_t waiting_bytes_ = 0;
};

}  // namespace flexls::readers

#endif  // FLEXLS_SRC_ANALYSIS_READERS_TCP_H_
