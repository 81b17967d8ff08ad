#include "src/sources/files/input.h"

#include <unistd.h>

#include <cerrno>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "src/sources/files/compression.h"

namespace flexls::files {
namespace {

constexpr size_t kStartSize = 16;
constexpr int kMaxCompressions = 3;

class FileStream final : public Stream {
 public:
  explicit FileStream(os::File file) : file_(std::move(file)) {}

 private:
  // Not fread, which would wait on a pipe until the buffer is full.
  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    ssize_t size = 0;
    do {
      size = read(fileno(file_.get()), buffer.data(), buffer.size());
    } while (size < 0 && errno == EINTR);
    if (size < 0) return absl::ErrnoToStatus(errno, "cannot read");
    return static_cast<size_t>(size);
  }

  os::File file_;
};

}  // namespace

Input::Input(os::File file)
    : stream_(std::make_unique<FileStream>(std::move(file))) {
  for (int layers = 0;; ++layers) {
    start_ = std::string(stream_->Peek(kStartSize).substr(0, kStartSize));
    status_ = stream_->status();
    if (!status_.ok() || !IsCompressed(start_)) return;
    if (layers == kMaxCompressions) {
      status_ = absl::InvalidArgumentError("it is compressed over and over");
      return;
    }
    stream_ = Decompress(std::move(stream_));
    compressed_ = true;
  }
}

os::File Input::Open() {
  const auto read = [](void* input, char* buffer, size_t size) {
    return static_cast<ssize_t>(
        static_cast<Input*>(input)->Read({buffer, size}));
  };
  return os::File(fopencookie(this, "r", {.read = read}));
}

size_t Input::Read(std::span<char> buffer) {
  if (!status_.ok()) return 0;
  const size_t size = stream_->Peek(1).copy(buffer.data(), buffer.size());
  stream_->Skip(size);
  status_ = stream_->status();
  position_ += size;
  if (compressed_ && position_ > limit_) {
    status_ = absl::ResourceExhaustedError(
        absl::StrCat("it unpacks into more than ", limit_ >> 20,
                     " MiB of text; unpack it first"));
  }
  return size;
}

}  // namespace flexls::files
