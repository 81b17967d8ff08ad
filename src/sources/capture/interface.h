// Frames from a live interface, through libpcap.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_INTERFACE_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_INTERFACE_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/capture/decoder.h"
#include "src/sources/capture/live_sources.h"

struct pcap;

namespace flexls::capture {

// Listens without sending anything. It outlasts the interface going down, or
// being deleted and made again.
class Interface {
 public:
  // `filter` is a pcap expression, or empty for all that may be IGP traffic.
  Interface(std::string name, std::string filter, os::Log& log);

  // An interface that is only down is no error.
  absl::Status Start();

  // Readable when Drain has work; -1 while nothing can be captured.
  int descriptor() const;

  // Decodes the frames that have arrived, with `time` as theirs. Fails only if
  // the decoder does.
  absl::Status Drain(Decoder& decoder, os::Micros time);

  // Logs what has changed, and resumes a capture that broke. Call it several
  // times a second.
  InterfaceHealth Check();

 private:
  using Handle = std::unique_ptr<pcap, void (*)(pcap*)>;

  absl::Status Open();
  void CountDrops();

  std::string name_;
  std::string filter_;
  os::Log& log_;
  Handle handle_;
  unsigned handle_drops_ = 0;
  std::string failure_;  // Since the last Check.
  InterfaceHealth health_;
};

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_INTERFACE_H_
