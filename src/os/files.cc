#include "src/os/files.h"

#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::os {
namespace {

absl::StatusOr<File> Open(const std::string& path, const char* mode,
                          std::FILE* standard) {
  File file(path == "-" ? standard : std::fopen(path.c_str(), mode));
  if (file == nullptr)
    return About(path, absl::ErrnoToStatus(errno, "cannot open"));
  struct stat status = {};
  if (fstat(fileno(file.get()), &status) == 0 && S_ISDIR(status.st_mode)) {
    return About(path, absl::InvalidArgumentError("it is a directory"));
  }
  return file;
}

// Tells UTF-16 and UTF-32 by the byte-order mark, or by the zeros beside each
// ASCII character. Null for UTF-8.
const char* WideEncodingOf(absl::string_view text) {
  std::string zeros;
  for (const char byte : text.substr(0, 4)) zeros += byte == 0 ? '0' : 'x';
  const bool little = absl::StartsWith(text, "\xff\xfe");
  if (zeros == "x000" || (little && zeros == "xx00")) return "UTF-32LE";
  if (zeros == "000x" || (zeros == "00xx" && text.substr(2, 2) == "\xfe\xff"))
    return "UTF-32BE";
  if (little || zeros == "x0x0") return "UTF-16LE";
  if (absl::StartsWith(text, "\xfe\xff") || zeros == "0x0x") return "UTF-16BE";
  return nullptr;
}

// Converts `wide` to UTF-8, and leaves in it only a last character that is
// incomplete.
absl::StatusOr<std::string> TakeAsUtf8(const char* encoding,
                                       std::string& wide) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1)
    return absl::ErrnoToStatus(errno, absl::StrCat("cannot read ", encoding));
  std::string text(2 * wide.size(), '\0');
  char* in = wide.data();
  char* out = text.data();
  size_t unread = wide.size();
  size_t room = text.size();
  const bool invalid =
      iconv(converter, &in, &unread, &out, &room) != 0 && errno == EILSEQ;
  iconv_close(converter);
  if (invalid) return absl::DataLossError("it is not text");
  wide.erase(0, wide.size() - unread);
  text.resize(text.size() - room);
  return text;
}

}  // namespace

absl::StatusOr<File> OpenForReading(const std::string& path) {
  return Open(path, "rbe", stdin);
}
absl::StatusOr<File> OpenForWriting(const std::string& path) {
  return Open(path, "wbe", stdout);
}

bool IsStream(const std::string& path) {
  struct stat status = {};
  return path == "-" || (stat(path.c_str(), &status) == 0 &&
                         !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

absl::Status CloseWritten(File file, const std::string& path) {
  if (std::fclose(file.release()) == 0) return absl::OkStatus();
  return About(path, absl::ErrnoToStatus(errno, "cannot write"));
}

bool ReadExactly(std::FILE* file, size_t size, std::vector<uint8_t>& buffer) {
  // In steps, so that a false length takes no more memory than the file has
  // bytes.
  constexpr size_t kStep = 64 << 10;
  buffer.clear();
  while (buffer.size() < size) {
    const size_t filled = buffer.size();
    const size_t wanted = std::min(size - filled, kStep);
    buffer.resize(filled + wanted);
    buffer.resize(filled + std::fread(&buffer[filled], 1, wanted, file));
    if (buffer.size() < filled + wanted) return false;
  }
  return true;
}

absl::StatusOr<std::string> ReadText(std::FILE* file) {
  constexpr size_t kStep = 4096;
  std::string text;
  std::string wide;
  const char* encoding = nullptr;
  std::vector<uint8_t> bytes;
  for (bool first = true, more = true; more; first = false) {
    more = ReadExactly(file, kStep, bytes);
    if (std::ferror(file) != 0)
      return absl::ErrnoToStatus(errno, "cannot read");
    absl::StatusOr<std::string> part = std::string(bytes.begin(), bytes.end());
    if (first) encoding = WideEncodingOf(*part);
    if (encoding != nullptr) part = TakeAsUtf8(encoding, wide.append(*part));
    FLEXLS_RETURN_IF_ERROR(part.status());
    if (absl::StrContains(*part, '\0'))
      return absl::DataLossError("it is not text");
    text += *part;
  }
  if (!wide.empty())
    return absl::InvalidArgumentError(
        "its UTF-16 or UTF-32 text ends within a character");
  if (absl::StartsWith(text, "\xef\xbb\xbf")) text.erase(0, 3);
  return absl::StrReplaceAll(text, {{"\r\n", "\n"}, {"\r", "\n"}});
}

absl::StatusOr<std::string> ReadTextFile(const std::string& path) {
  FLEXLS_ASSIGN_OR_RETURN(const File file, OpenForReading(path));
  absl::StatusOr<std::string> text = ReadText(file.get());
  FLEXLS_RETURN_IF_ERROR(About(path, text.status()));
  return text;
}

absl::Status About(const std::string& path, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(),
          absl::StrCat(wire::Printable(path), ": ", status.message())};
}

void StandardOutput::Write(absl::string_view bytes) {
  if (error_ == 0 &&
      std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size())
    error_ = errno;
}

absl::Status StandardOutput::Flush() {
  if (error_ == 0 && std::fflush(stdout) != 0) error_ = errno;
  return absl::ErrnoToStatus(error_, "cannot write the output");
}

absl::Status Print(absl::string_view text) {
  StandardOutput out;
  out.Write(text);
  return out.Flush();
}

}  // namespace flexls::os
