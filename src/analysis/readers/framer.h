// Cuts a byte stream into BGP or BMP messages. It finds out which by itself,
// and finds its way back after a gap or a start in the middle of a message.

#ifndef FLEXLS_SRC_ANALYSIS_READERS_FRAMER_H_
#define FLEXLS_SRC_ANALYSIS_READERS_FRAMER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "flexls/types.h"

namespace flexls::readers {

struct Message {
  enum class Protocol : uint8_t { kBgp, kBmp };

  Protocol protocol = Protocol::kBgp;
  Bytes bytes;         // With its header. Valid until the next Append.
  size_t skipped = 0;  // Bytes in front of it that made no message.
};

class Framer {
 public:
  // Far above the largest BGP message with its BMP headers.
  static constexpr size_t kMaxMessageSize = 1 << 20;

  // `aligned` says that the stream starts with a message.
  explicit Framer(bool aligned) : aligned_(aligned) {}

  void Append(Bytes bytes);

  // The next whole message. With `at_end`, no bytes will follow these.
  std::optional<Message> Next(bool at_end);

  // Call before a gap, once Next returns nothing. Drops the buffered bytes, and
  // returns how many bytes followed the last whole message.
  size_t Discard();

  size_t skipped() const { return skipped_; }

 private:
  std::string buffer_;
  size_t offset_ = 0;
  size_t skipped_ = 0;
  bool aligned_;
  std::optional<Message::Protocol> last_;
};

}  // namespace flexls::readers

#endif  // FLEXLS_SRC_ANALYSIS_READERS_FRAMER_H_
