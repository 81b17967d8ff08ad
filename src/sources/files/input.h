// A file or pipe as a stream: decompressed, and with its first bytes known.

#ifndef FLEXLS_SRC_SOURCES_FILES_INPUT_H_
#define FLEXLS_SRC_SOURCES_FILES_INPUT_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "src/os/files.h"
#include "src/sources/files/stream.h"

namespace flexls::files {

class Input {
 public:
  // Nothing must have been read from `file`.
  explicit Input(os::File file);
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;

  // The first 16 bytes, or all if there are fewer. They stay unread.
  const std::string& start() const { return start_; }

  // To be called once, and closed before this is destroyed. Null if memory has
  // run out.
  os::File Open();

  // Fails once a compressed file has given more than `size` bytes. It is for a
  // reader that holds the whole content in memory.
  void LimitUnpacked(uint64_t size) { limit_ = size; }

  // To the reader of Open, a failure looks like the end of the file.
  const absl::Status& status() const { return status_; }
  // A fault at the end, despite which the bytes are good. Empty for none.
  std::string warning() const { return stream_->warning(); }

 private:
  size_t Read(std::span<char> buffer);

  std::unique_ptr<Stream> stream_;
  bool compressed_ = false;
  std::string start_;
  uint64_t position_ = 0;
  uint64_t limit_ = UINT64_MAX;
  absl::Status status_;
};

}  // namespace flexls::files

#endif  // FLEXLS_SRC_SOURCES_FILES_INPUT_H_
