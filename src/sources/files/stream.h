// Buffered bytes that can be looked at before they are taken.

#ifndef FLEXLS_SRC_SOURCES_FILES_STREAM_H_
#define FLEXLS_SRC_SOURCES_FILES_STREAM_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace flexls::files {

class Stream {
 public:
  virtual ~Stream() = default;

  // The unread bytes that are at hand: at least `size`, which must be small,
  // unless the stream ends or fails first.
  absl::string_view Peek(size_t size) {
    while (unread_.size() < size && !ended_) {
      const size_t kept = unread_.size();
      std::ranges::copy(std::string(unread_), buffer_.begin());
      const absl::StatusOr<size_t> added =
          Read(std::span(buffer_).subspan(kept));
      status_ = added.status();
      ended_ = added.value_or(0) == 0;
      unread_ = {buffer_.data(), kept + added.value_or(0)};
    }
    return unread_;
  }
  void Skip(size_t size) { unread_.remove_prefix(size); }

  const absl::Status& status() const { return status_; }
  // A fault at the end, despite which the bytes are good. Empty for none.
  virtual std::string warning() const { return ""; }

 private:
  // Waits for some bytes, but not until `out` is full. Returns 0 at the end.
  virtual absl::StatusOr<size_t> Read(std::span<char> out) = 0;

  std::array<char, 64 << 10> buffer_ = {};
  absl::string_view unread_;
  bool ended_ = false;
  absl::Status status_;
};

}  // namespace flexls::files

#endif  // FLEXLS_SRC_SOURCES_FILES_STREAM_H_
