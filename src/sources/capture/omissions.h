// Signs that files do not hold the whole database as it stood at their end.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_OMISSIONS_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_OMISSIONS_H_

#include <cstdint>
#include <map>
#include <set>
#include <utility>

#include "absl/container/btree_set.h"
#include "flexls/update.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/capture/flooding.h"
#include "src/sources/packets/isis.h"

namespace flexls::capture {

class Omissions {
 public:
  void NoteCsnp(uint32_t instance, uint32_t level, const isis_feed::Snp& csnp);
  // The current file holds PDUs of this source.
  void NoteSource(Igp igp, uint32_t instance) {
    in_file_.emplace(igp, instance);
  }
  void EndFile(os::Micros last_time);

  // Of LSPs that only a CSNP knew, and of PDUs that ran out unrefreshed.
  void Warn(const Flooding& flooding, os::Log& log) const;

 private:
  absl::btree_set<std::pair<uint32_t, pdu::PduKey>> listed_;  // By instance.
  std::set<Instance> in_file_;
  std::map<Instance, os::Micros> watched_until_;
};

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_OMISSIONS_H_
