#include "src/daemon/recorder/rotating_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>
#include <tuple>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "src/os/socket.h"
#include "src/recording/reader.h"

namespace flexls::daemon {
namespace {

// Only a recording that was written under --record-max-bytes is ever deleted.
// One from 'convert' or from version 1.0 stays, whatever its name.
bool MayDelete(const std::string& path) {
  std::error_code error;
  if (!is_regular_file(std::filesystem::symlink_status(path, error)))
    return false;
  const absl::StatusOr<os::File> file = os::OpenForReading(path);
  return file.ok() && recording::IsBounded(file->get());
}

}  // namespace

absl::Status RotatingFile::OpenLocked(const std::string& path) {
  file_ = os::Descriptor();
  os::Descriptor file(
      path == "-" ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                  : open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  struct stat status = {};
  if (!file.valid() || fstat(file.get(), &status) != 0)
    return os::LastError("cannot open");
  is_stream_ = path == "-" || !S_ISREG(status.st_mode);
  size_ = static_cast<uint64_t>(status.st_size);
  if (!is_stream_ && flock(file.get(), LOCK_EX | LOCK_NB) != 0 &&
      errno == EWOULDBLOCK) {
    return absl::AlreadyExistsError("another server is recording to it");
  }
  file_ = std::move(file);
  open_path_ = path;
  return absl::OkStatus();
}

absl::Status RotatingFile::Rotate(absl::string_view bytes) {
  moved_to_.clear();
  FLEXLS_RETURN_IF_ERROR(OpenLocked(path_));
  if (is_stream_) return Append(bytes);
  FindEarlier();
  if (size_ == 0) return Append(bytes);
  FLEXLS_RETURN_IF_ERROR(SetAside());
  // Its lock keeps other servers out until the next file has taken its name.
  const os::Descriptor previous = std::move(file_);
  const std::string next = path_ + ".rotating";
  unlink(next.c_str());
  FLEXLS_RETURN_IF_ERROR(OpenLocked(next));
  FLEXLS_RETURN_IF_ERROR(Append(bytes));
  if (std::rename(next.c_str(), path_.c_str()) != 0)
    return os::LastError("cannot replace it");
  open_path_ = path_;
  return absl::OkStatus();
}

// Gives FILE its number as a second name, so that it is never missing.
absl::Status RotatingFile::SetAside() {
  // A rotation that was cut short has done so already.
  std::error_code error;
  if (std::filesystem::equivalent(path_, Numbered(last_number_), error))
    return absl::OkStatus();
  const std::string aside = Numbered(last_number_ + 1);
  const bool linked = link(path_.c_str(), aside.c_str()) == 0;
  // Some file systems have no hard links.
  if (!linked && std::rename(path_.c_str(), aside.c_str()) != 0)
    return os::LastError("cannot move it aside");
  moved_to_ = aside;
  FindEarlier();
  return absl::OkStatus();
}

absl::Status RotatingFile::Append(absl::string_view bytes) {
  const uint64_t size = size_ + bytes.size();
  while (!earlier_.empty() && earlier_bytes_ + size > max_bytes_)
    RemoveOldest();
  while (!bytes.empty()) {
    const ssize_t written = write(file_.get(), bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<size_t>(written));
    } else if ((errno == ENOSPC || errno == EDQUOT) && earlier_.size() > 1) {
      RemoveOldest();  // The newest stays: it may show why the server crashed.
    } else if (errno != EINTR) {
      absl::Status failure = os::LastError("cannot write the recording");
      if (is_stream_) return failure;
      std::ignore = size_ == 0
                        ? unlink(open_path_.c_str())
                        : ftruncate(file_.get(), static_cast<off_t>(size_));
      return failure;
    }
  }
  size_ = size;
  return absl::OkStatus();
}

void RotatingFile::FindEarlier() {
  earlier_.clear();
  earlier_bytes_ = 0;
  std::error_code error;
  const std::filesystem::path path = std::filesystem::absolute(path_, error);
  const std::string start = path.filename().string() + ".";
  for (std::filesystem::directory_iterator entry(path.parent_path(), error);
       !error && entry != std::filesystem::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    uint64_t number = 0;
    if (!name.starts_with(start) ||
        !absl::SimpleAtoi(name.substr(start.size()), &number) ||
        name != absl::StrCat(start, number)) {
      continue;
    }
    last_number_ = std::max(last_number_, number);
    std::error_code gone;
    const uint64_t size = entry->file_size(gone);
    if (gone || !MayDelete(Numbered(number))) continue;
    earlier_[number] = size;
    earlier_bytes_ += size;
  }
}

void RotatingFile::RemoveOldest() {
  const auto [number, size] = *earlier_.begin();
  unlink(Numbered(number).c_str());
  earlier_bytes_ -= size;
  earlier_.erase(number);
}

std::string RotatingFile::Numbered(uint64_t number) const {
  return absl::StrCat(path_, ".", number);
}

}  // namespace flexls::daemon
