// From captured frames to updates.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_DECODER_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_DECODER_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/os/tcp_segment.h"
#include "src/sources/capture/filter.h"
#include "src/sources/capture/flooding.h"
#include "src/sources/capture/ip.h"
#include "src/sources/capture/link_layer.h"
#include "src/sources/capture/omissions.h"
#include "src/sources/capture/path.h"
#include "src/sources/packets/ospf.h"

namespace flexls::capture {

// Far enough for any clock, and near enough that differences cannot overflow.
inline constexpr int64_t kMaxSeconds = int64_t{1} << 36;

inline constexpr absl::string_view kBgpName =
    "BGP (for BGP-LS, use 'flexls show FILE')";

struct Frame {
  int link_type = 0;  // A DLT_ value of libpcap.
  Bytes bytes;
  bool cut = false;  // By the snap length.
  os::Micros time = 0;
  size_t size = 0;  // Before the cut, where that is known.
};

// From a file that keeps no lower layers.
struct BarePacket {
  enum class Kind : uint8_t { kIsis, kOspf, kOspfv2Lsa, kOspfv3Lsa };

  Kind kind = Kind::kIsis;
  Bytes bytes;  // A lone LSA is taken to be in area 0.
  os::Micros time = 0;
  // Its place in the file, as in "line 3".
  const char* unit = "";
  uint64_t number = 0;
};

// Hellos carry no route, but show which IGPs a link runs, and that it is alive.
struct Hello {
  Source source;
  // Within which another will come. 0 if none need to.
  uint32_t hold_seconds = 0;
};

struct DecoderOptions {
  std::string filter;  // A pcap expression, on the frame as captured.
  // If false, IGP traffic inside an overlay (see Hop) is only warned of.
  bool use_overlays = true;
  bool skip_igp = false;
  std::function<absl::Status(const os::TcpSegment&)> on_tcp;
  // Gets, instead of the log, what a file without LSPs or LSAs held.
  std::function<void(const std::string&)> on_no_igp;
};

// For the frames of files, one after the other, or of live interfaces.
class Decoder {
 public:
  Decoder(Flooding& flooding, os::Log& log, size_t max_fragments,
          DecoderOptions options = {});

  void OnHello(std::function<void(const Hello&)> hear) {
    on_hello_ = std::move(hear);
  }

  // Fails only if the sink or `on_tcp` does, or the filter does not suit it.
  absl::Status Decode(const Frame& frame);
  absl::Status DecodeBare(const BarePacket& packet);
  // Counts a packet that is of no use. `name` must outlive the decoder.
  void Skip(absl::string_view name);

  // Ends a file. Warns of what could not be read, and if there was no LSP or
  // LSA, says what there was instead.
  void Summarize();
  // After the last file.
  void WarnOfOmissions(os::Log& log) const { omissions_.Warn(flooding_, log); }

 private:
  // What is known of the current file.
  struct Tally {
    uint64_t packets = 0;
    os::Micros last_time = 0;
    bool saw_pdu = false;
    bool saw_udp_tunnel = false;
    std::map<absl::string_view, uint64_t> census;  // Of the other packets.
  };

  // The packet being decoded.
  struct Current {
    const char* unit = "";
    uint64_t number = 0;
    os::Micros time = 0;
    bool cut = false;
    bool framed = false;
  };

  void Begin(const Current& current);
  absl::Status DecodeLayers(Payload payload);
  absl::Status DecodeOsi(Bytes pdu);
  absl::Status DecodeOspf(Bytes packet, bool cut);
  absl::Status DecodeOtherIp(const IpPayload& packet);
  // Whether IGP traffic on path_ is wanted.
  bool Admits(bool has_pdus);
  void HearOspfHello(const ospf_feed::Header& header) const;
  // Adds a usable PDU to pdus_.
  void Check(Igp igp, std::optional<uint32_t> scope, Bytes pdu);
  absl::Status Offer(Igp igp, uint32_t instance);
  void Report(Diagnostic diagnostic);
  void ReportCut(ProtocolId protocol, const char* what);

  Flooding& flooding_;
  os::Log& log_;
  size_t max_fragments_;
  DecoderOptions options_;
  std::function<void(const Hello&)> on_hello_;
  Filter filter_;
  Fragments fragments_;
  PathWatch paths_;
  Omissions omissions_;
  Tally tally_;
  Current current_;
  Path path_;
  std::vector<pdu::Pdu> pdus_;
};

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_DECODER_H_
