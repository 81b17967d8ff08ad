// Does what a router does with flooded PDUs: keeps the newest copy of each.

#ifndef FLEXLS_SRC_CAPTURE_FLOODING_H_
#define FLEXLS_SRC_CAPTURE_FLOODING_H_

#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/feed/sink.h"
#include "src/igp/pdu.h"

namespace flexls::capture {

class Flooding {
 public:
  // Sources get no name. `sink` must outlive this.
  explicit Flooding(feed::Sink& sink) : sink_(sink) {}

  // Passes on, as one batch, those PDUs of a packet that are news.
  absl::Status Offer(Igp igp, uint32_t instance, std::span<const igp::Pdu> pdus,
                     feed::Micros time);

  // Removes the PDUs whose lifetime has run out by `time`.
  absl::Status Age(feed::Micros time);

 private:
  struct Seen {
    igp::Version version;
    feed::Micros time = 0;
  };
  using Database = absl::btree_map<igp::PduKey, Seen>;

  static bool Supersedes(Igp igp, const igp::Version& version,
                         feed::Micros time, const Seen& known);

  feed::Sink& sink_;
  std::map<std::pair<Igp, uint32_t>, Database> databases_;
};

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_CAPTURE_FLOODING_H_
