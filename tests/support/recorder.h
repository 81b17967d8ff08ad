// A sink and log that keep what they are given, as text.

#ifndef FLEXLS_TESTS_SUPPORT_RECORDER_H_
#define FLEXLS_TESTS_SUPPORT_RECORDER_H_

#include <string>
#include <vector>

#include "src/lsdb/sink.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "tests/support/bytes.h"

namespace flexls::test {

class Recorder final : public lsdb::Sink, public os::Log {
 public:
  // As Take shows it.
  static std::string Line(const Change& change) {
    return std::to_string(static_cast<int>(change.kind)) + "/" +
           (change.scope ? std::to_string(*change.scope) : "") + "/" +
           ToHex(change.bytes) + " ";
  }

  absl::Status Apply(const Source& source, const Batch& batch,
                     os::Micros /*time*/) override {
    sources.push_back(source);
    if (batch.begin_snapshot) events_ += "begin ";
    for (const Update& update : batch.updates) {
      changes.push_back({source.igp,
                         update.kind,
                         update.scope,
                         {update.bytes.begin(), update.bytes.end()}});
      events_ += Line(changes.back());
    }
    if (batch.end_snapshot) events_ += "end ";
    return absl::OkStatus();
  }
  absl::Status Close(const Source& /*source*/, os::Micros /*time*/) override {
    return Note("closed");
  }
  absl::Status Expire(const Source& /*source*/, os::Micros /*time*/) override {
    return Note("expired");
  }

  void Report(const Diagnostic& diagnostic) override {
    events_ += std::string(CodeName(diagnostic.code)) + " ";
  }
  void Warn(const std::string& message) override {
    events_ += "(" + message + ") ";
  }
  void Inform(const std::string& /*message*/) override {}

  // What has happened since the last call, each followed by a space.
  std::string Take() { return std::exchange(events_, ""); }

  std::vector<Source> sources;  // Of each batch.
  std::vector<Change> changes;

 private:
  absl::Status Note(const std::string& event) {
    events_ += event + " ";
    return absl::OkStatus();
  }

  std::string events_;
};

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_RECORDER_H_
