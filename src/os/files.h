// Reading and writing of files, with errors that name the file.

#ifndef FLEXLS_SRC_OS_FILES_H_
#define FLEXLS_SRC_OS_FILES_H_

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace flexls::os {

struct FileCloser {
  void operator()(std::FILE* file) const { (void)std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, FileCloser>;

// "-" is standard input or output.
absl::StatusOr<File> OpenForReading(const std::string& path);
absl::StatusOr<File> OpenForWriting(const std::string& path);

// Whether `path` is "-", a pipe or a device.
bool IsStream(const std::string& path);

// Reports what closing finds, such as a full disk.
absl::Status CloseWritten(File file, const std::string& path);

// The next `size` bytes of `file`, in `buffer`. False if there are fewer.
bool ReadExactly(std::FILE* file, size_t size, std::vector<uint8_t>& buffer);

// The rest of `file` as text with Unix line ends and no byte-order mark.
// UTF-16 and UTF-32 become UTF-8.
absl::StatusOr<std::string> ReadText(std::FILE* file);
absl::StatusOr<std::string> ReadTextFile(const std::string& path);

// `status` with the name of the file in front.
absl::Status About(const std::string& path, const absl::Status& status);

// Standard output. After a failure it drops everything, and Flush says why.
class StandardOutput {
 public:
  void Write(absl::string_view bytes);
  absl::Status Flush();

 private:
  int error_ = 0;
};

// For output that comes in one piece.
absl::Status Print(absl::string_view text);

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_FILES_H_
