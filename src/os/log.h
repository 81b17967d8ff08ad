// Where everything around the core reports to.

#ifndef FLEXLS_SRC_OS_LOG_H_
#define FLEXLS_SRC_OS_LOG_H_

#include <cstddef>
#include <cstdint>
#include <string>

#include "flexls/diagnostic.h"

namespace flexls::os {

// Takes events, and faults that do not stop the work.
class Log {
 public:
  virtual ~Log() = default;

  // A fault in what a router sent.
  virtual void Report(const Diagnostic& diagnostic) = 0;
  // `message` must be printable.
  virtual void Warn(const std::string& message) = 0;
  virtual void Inform(const std::string& message) = 0;
  // For diagnostics that were counted but not kept.
  virtual void Omit(uint64_t /*count*/) {}
  // For showing progress.
  virtual void CountUpdates(size_t /*count*/) {}
  // Lines that were lost because nobody read them.
  virtual uint64_t dropped_lines() const { return 0; }
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_LOG_H_
