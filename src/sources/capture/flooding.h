// Does what a router does with flooded PDUs: keeps the newest copy of each.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_FLOODING_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_FLOODING_H_

#include <cstdint>
#include <map>
#include <span>
#include <utility>

#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/core/pdu/pdu.h"
#include "src/lsdb/lsdb.h"
#include "src/lsdb/sink.h"
#include "src/os/clock.h"

namespace flexls::capture {

using Instance = std::pair<Igp, uint32_t>;  // With its Source::igp_instance.

// A capture's timestamps are the clock by which its PDUs age.
os::Time TimeOfPacket(os::Micros time);

class Flooding {
 public:
  // Live, a purge or flush is passed on as a put, so that it also outranks the
  // older copies of other sources. And an LSP lives for at least MaxAge, since
  // its lifetime may be corrupt (RFC 7987).
  enum class Mode : uint8_t { kFile, kLive };

  // Sources get no name. `sink` must outlive this.
  explicit Flooding(lsdb::Sink& sink, Mode mode = Mode::kFile)
      : sink_(sink), mode_(mode) {}

  // Passes on, as one batch, those PDUs of a packet that are news.
  absl::Status Offer(Igp igp, uint32_t instance, std::span<const pdu::Pdu> pdus,
                     os::Micros time);

  // Removes the PDUs whose lifetime has run out by `time`.
  absl::Status Age(os::Micros time);

  // Packets may have gone unheard up to `time`. So any copy that is heard next
  // replaces the one held. A refresh may have been among them, so each PDU held
  // gets one more lifetime, counted from then.
  void NoteGap(const Instance& instance, os::Micros time);

  // They hold versions only. The PDUs themselves go to the sink.
  const std::map<Instance, lsdb::Lsdb>& databases() const { return databases_; }

 private:
  lsdb::Sink& sink_;
  const Mode mode_;
  std::map<Instance, lsdb::Lsdb> databases_;
};

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_FLOODING_H_
