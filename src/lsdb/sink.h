// Where captures, recordings and daemons deliver their updates.

#ifndef FLEXLS_SRC_LSDB_SINK_H_
#define FLEXLS_SRC_LSDB_SINK_H_

#include "absl/status/status.h"
#include "flexls/update.h"
#include "src/os/clock.h"

namespace flexls::lsdb {

// An error stops whoever is delivering.
class Sink {
 public:
  virtual ~Sink() = default;

  virtual absl::Status Apply(const Source& source, const Batch& batch,
                             os::Micros time) = 0;
  // The source's connection ended; its routes stay.
  virtual absl::Status Close(const Source& source, os::Micros time) = 0;
  // Its hold time ran out.
  virtual absl::Status Expire(const Source& source, os::Micros time) = 0;
};

}  // namespace flexls::lsdb

#endif  // FLEXLS_SRC_LSDB_SINK_H_
