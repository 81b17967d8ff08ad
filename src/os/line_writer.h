// Writes lines on a thread of its own, so that a reader that stalls holds up
// nobody. Lines that find no room are dropped, and a later line says how many.

#ifndef FLEXLS_SRC_OS_LINE_WRITER_H_
#define FLEXLS_SRC_OS_LINE_WRITER_H_

#include <cstdint>
#include <memory>
#include <string>
#include <thread>

namespace flexls::os {

// Thread-safe.
class LineWriter {
 public:
  // `descriptor` must stay open until the process ends or all is written.
  explicit LineWriter(int descriptor);
  // Gives the reader a moment to take the rest.
  ~LineWriter();

  // `line` ends with a newline.
  void Write(const std::string& line);
  uint64_t dropped() const;

 private:
  struct Queue;

  // A thread that is stuck in a write outlives this object, so it shares this.
  const std::shared_ptr<Queue> queue_;
  std::thread thread_;
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_LINE_WRITER_H_
