// Where captures, recordings and daemons deliver their updates.

#ifndef FLEXLS_SRC_FEED_SINK_H_
#define FLEXLS_SRC_FEED_SINK_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "flexls/diagnostic.h"
#include "flexls/update.h"

namespace flexls::feed {

// Microseconds since the Unix epoch; 0 if unknown.
using Micros = int64_t;
inline constexpr Micros kSecond = 1'000'000;

// An error stops whoever is delivering.
class Sink {
 public:
  virtual ~Sink() = default;

  virtual absl::Status Apply(const Source& source, const Batch& batch,
                             Micros time) = 0;
  // The source's connection ended; its routes stay.
  virtual absl::Status Close(const Source& source, Micros time) = 0;
  // Its hold time ran out.
  virtual absl::Status Expire(const Source& source, Micros time) = 0;
};

// Hears of trouble that does not stop the work.
class Log {
 public:
  virtual ~Log() = default;

  // Something that a router sent.
  virtual void Report(const Diagnostic& diagnostic) = 0;
  // `message` must be printable.
  virtual void Warn(const std::string& message) = 0;
  virtual void Inform(const std::string& message) = 0;
};

}  // namespace flexls::feed

#endif  // FLEXLS_SRC_FEED_SINK_H_
