// The files that a server records to: FILE, and the earlier FILE.1, FILE.2 and
// so on, of which the highest is the newest. Every call may wait for the disk.

#ifndef FLEXLS_SRC_DAEMON_RECORDER_ROTATING_FILE_H_
#define FLEXLS_SRC_DAEMON_RECORDER_ROTATING_FILE_H_

#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "src/os/descriptor.h"

namespace flexls::daemon {

class RotatingFile {
 public:
  // The oldest files go as needed to keep all of them within `max_bytes`.
  RotatingFile(std::string path, uint64_t max_bytes)
      : path_(std::move(path)), max_bytes_(max_bytes) {}

  // Moves FILE aside and starts it afresh with `bytes`. FILE stays as it was
  // until they are all written. ALREADY_EXISTS, with nothing touched, if
  // another process is recording to it.
  absl::Status Rotate(absl::string_view bytes);
  // If either call fails, it removes what it has written, and the file itself
  // if that leaves it empty. The next call must then be Rotate.
  absl::Status Append(absl::string_view bytes);

  // Where the last Rotate moved FILE. Empty if there was none.
  const std::string& moved_to() const { return moved_to_; }

 private:
  absl::Status OpenLocked(const std::string& path);
  absl::Status SetAside();
  void FindEarlier();
  void RemoveOldest();
  std::string Numbered(uint64_t number) const;

  const std::string path_;
  const uint64_t max_bytes_;
  os::Descriptor file_;
  std::string open_path_;  // That of file_.
  bool is_stream_ = false;
  uint64_t size_ = 0;
  std::map<uint64_t, uint64_t> earlier_;  // The size for each number.
  uint64_t earlier_bytes_ = 0;
  uint64_t last_number_ = 0;
  std::string moved_to_;
};

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_RECORDER_ROTATING_FILE_H_
