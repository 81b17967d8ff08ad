// A live sink that keeps what it is given, as text.

#ifndef FLEXLS_TESTS_SUPPORT_LIVE_RECORDER_H_
#define FLEXLS_TESTS_SUPPORT_LIVE_RECORDER_H_

#include <map>
#include <string>
#include <utility>

#include "src/lsdb/live_sink.h"
#include "tests/support/bytes.h"
#include "tests/support/recorder.h"

namespace flexls::test {

class LiveRecorder final : public lsdb::LiveSink {
 public:
  void Apply(const Source& source, const Batch& batch) override {
    Known& known = Of(source);
    if (batch.begin_snapshot) {
      known.events += "begin ";
      known.condition.state = lsdb::State::kSyncing;
    }
    for (const Update& update : batch.updates) {
      if (update.kind == Update::Kind::kRoot) {
        known.root = ToHex(update.bytes);
        continue;
      }
      known.events +=
          Recorder::Line({source.igp,
                          update.kind,
                          update.scope,
                          {update.bytes.begin(), update.bytes.end()}});
    }
    if (batch.end_snapshot) known.events += "end ";
  }
  void AbandonSnapshot(const Source& source) override {
    Of(source).events += "abandon ";
  }
  void NoteGap(const Source& source) override { Of(source).events += "gap "; }
  void SetCondition(const Source& source,
                    const lsdb::Condition& condition) override {
    Of(source).condition = condition;
  }

  // What was applied since the last call, each followed by a space.
  std::string Take(const std::string& name = "") {
    return std::exchange(sources_[name].events, "");
  }
  const lsdb::Condition& condition(const std::string& name = "") {
    return sources_[name].condition;
  }
  Hex root() { return sources_[""].root; }
  // "syncing", "complete" or "stale"; "unknown" for a source never named.
  std::string State(const std::string& name = "") const {
    const auto known = sources_.find(name);
    if (known == sources_.end()) return "unknown";
    return StateName(known->second.condition.state);
  }

  Source last_source;

 private:
  struct Known {
    std::string events;
    Hex root;
    lsdb::Condition condition;
  };

  Known& Of(const Source& source) {
    last_source = source;
    return sources_[source.name];
  }

  std::map<std::string, Known> sources_;
};

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_LIVE_RECORDER_H_
