// Says of each IGP that live interfaces carry whether it is syncing, complete
// or stale.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_LIVE_SOURCES_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_LIVE_SOURCES_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/lsdb/live_sink.h"
#include "src/lsdb/sink.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/capture/decoder.h"
#include "src/sources/capture/flooding.h"

namespace flexls::capture {

struct InterfaceHealth {
  std::string name;
  std::string trouble;  // "eth0 is down". Empty while it captures.
  uint64_t dropped_packets = 0;
};

// Stands between a Flooding and a LiveSink.
class LiveSources final : public lsdb::Sink {
 public:
  LiveSources(lsdb::LiveSink& sink, os::Log& log, os::Micros complete_after)
      : sink_(sink), log_(log), complete_after_(complete_after) {}

  // The hellos and batches that follow come from this interface, or from none.
  void SelectInterface(std::optional<size_t> interface) {
    interface_ = interface;
  }
  void Hear(const Hello& hello, os::Micros time);

  absl::Status Apply(const Source& source, const Batch& batch,
                     os::Micros time) override;
  // A Flooding calls neither.
  absl::Status Close(const Source&, os::Micros) override { return {}; }
  absl::Status Expire(const Source&, os::Micros) override { return {}; }

  // States each source's condition, and tells `flooding` what may have gone
  // unheard. Call it after the waiting frames are read.
  void UpdateConditions(std::span<const InterfaceHealth> interfaces,
                        Flooding& flooding, os::Micros time);

 private:
  struct Link {
    os::Micros heard = 0;
    uint32_t hold_seconds = 0;  // The longest that a hello gave.
  };
  struct Known {
    std::map<size_t, Link> links;  // By interface.
    os::Micros listening_since = 0;
    lsdb::Condition condition;
  };

  lsdb::Condition ConditionOf(const Known& known,
                              std::span<const InterfaceHealth> interfaces,
                              os::Micros time) const;

  lsdb::LiveSink& sink_;
  os::Log& log_;
  const os::Micros complete_after_;
  std::optional<size_t> interface_;
  std::map<Instance, Known> sources_;
};

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_LIVE_SOURCES_H_
