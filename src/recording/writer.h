// Writes a recording. A failed write is an error of the call that made it.

#ifndef FLEXLS_SRC_RECORDING_WRITER_H_
#define FLEXLS_SRC_RECORDING_WRITER_H_

#include <cstdint>
#include <cstdio>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "src/lsdb/sink.h"
#include "src/os/clock.h"
#include "src/recording/format.h"

namespace flexls::v1 {
class Recording;
}  // namespace flexls::v1

namespace flexls::recording {

class Writer final : public lsdb::Sink {
 public:
  // Does not own `file`. Each record is flushed, so a crash loses at most one.
  Writer(std::FILE* file, Form form) : file_(file), form_(form) {}
  // Appends the binary form to `bytes`, marked as bounded, and never fails.
  explicit Writer(std::string& bytes) : bytes_(&bytes) {}

  // The sources that have been named and have not expired.
  std::vector<Source> sources() const;

  // Must come first.
  absl::Status WriteHeader();

  absl::Status Apply(const Source& source, const Batch& batch,
                     os::Micros time) override;
  absl::Status Close(const Source& source, os::Micros time) override;
  absl::Status Expire(const Source& source, os::Micros time) override;

 private:
  // Adds a record for `source` to `part`, after one that names it if it is new.
  void AddRecord(const Source& source, os::Micros time, v1::Recording& part);
  absl::Status Write(const v1::Recording& part);

  std::FILE* file_ = nullptr;
  std::string* bytes_ = nullptr;
  Form form_ = Form::kBinary;
  std::vector<std::pair<Source, uint32_t>> streams_;
  uint32_t next_stream_ = 0;
};

}  // namespace flexls::recording

#endif  // FLEXLS_SRC_RECORDING_WRITER_H_
