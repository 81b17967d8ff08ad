// Reads captures, MRT, hex text, LSDB text and recordings, told apart by
// content.

#ifndef FLEXLS_SRC_SOURCES_FILES_FILES_H_
#define FLEXLS_SRC_SOURCES_FILES_FILES_H_

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "flexls/types.h"
#include "src/lsdb/sink.h"
#include "src/os/log.h"
#include "src/os/tcp_segment.h"
#include "src/sources/files/mrt.h"

namespace flexls::files {

// Given by the caller, so that no source links Protobuf.
struct RecordingFormat {
  absl::string_view binary_start;
  std::function<absl::Status(std::FILE*, lsdb::Sink&, os::Log&)> read_binary;
  std::function<absl::Status(const std::string&, lsdb::Sink&, os::Log&)>
      read_text;
};

// Lets a reader of BGP-LS see what else the files hold. Each function is
// optional, and its error ends the reading. Its arguments last only for the
// call.
struct OtherTraffic {
  // Each segment, after tunnels, reassembly and the filter.
  std::function<absl::Status(const os::TcpSegment&)> on_tcp;
  OnMrt on_mrt;  // Each record that is not IS-IS or OSPF.
  // BGP or BMP messages back to back, from a file of them or from hex text, in
  // pieces of any size.
  std::function<absl::Status(Bytes)> on_stream;
  std::function<absl::Status()> on_gap;  // Such a file has lost messages.
  // After each file. For a capture, MRT or hex file without LSPs or LSAs,
  // `no_igp` is the warning that it would have got.
  std::function<void(const std::string& no_igp)> on_end;
  bool skip_igp = false;  // Recordings and LSDB text are still read.
};

struct Options {
  size_t max_fragments = 0;
  RecordingFormat recordings;
  std::string filter;  // A pcap expression for captures.
  OtherTraffic other;
};

// The files add up: captures as if from one tap, and each recording or LSDB
// text with sources of its own.
absl::Status ReadFiles(std::span<const std::string> paths,
                       const Options& options, lsdb::Sink& sink, os::Log& log);

}  // namespace flexls::files

#endif  // FLEXLS_SRC_SOURCES_FILES_FILES_H_
