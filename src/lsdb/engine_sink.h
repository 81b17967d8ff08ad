// Delivers a source straight to an engine, on one thread.

#ifndef FLEXLS_SRC_LSDB_ENGINE_SINK_H_
#define FLEXLS_SRC_LSDB_ENGINE_SINK_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "src/core/originator/engine.h"
#include "src/lsdb/sink.h"
#include "src/os/log.h"

namespace flexls::lsdb {

using OnChanges =
    absl::FunctionRef<absl::Status(const table::Outcome&, os::Micros)>;

class EngineSink final : public Sink {
 public:
  EngineSink(originator::Engine& engine, os::Log& log, OnChanges on_changes)
      : engine_(engine), log_(log), on_changes_(on_changes) {}

  absl::Status Apply(const Source& source, const Batch& batch,
                     os::Micros time) override {
    log_.CountUpdates(batch.updates.size());
    return Deliver(engine_.Apply(source, batch), time);
  }
  absl::Status Close(const Source& source, os::Micros time) override {
    const absl::Status status = engine_.AbandonSnapshot(source);
    // Another source may yet bring the roots of the options.
    engine_.ReportUnmatchedRoots(source, originator::Engine::Roots::kNone);
    return Deliver(status, time);
  }
  absl::Status Expire(const Source& source, os::Micros time) override {
    engine_.RemoveSource(source);
    return Deliver(absl::OkStatus(), time);
  }

  absl::Status Deliver(absl::Status status, os::Micros time) {
    engine_.Deliver([&](const table::Outcome& outcome) {
      for (const Diagnostic& diagnostic : outcome.diagnostics)
        log_.Report(diagnostic);
      for (const auto& [code, count] : outcome.dropped) log_.Omit(count);
      if (status.ok() && !outcome.changes.empty())
        status = on_changes_(outcome, time);
    });
    return status;
  }

 private:
  originator::Engine& engine_;
  os::Log& log_;
  OnChanges on_changes_;
};

}  // namespace flexls::lsdb

#endif  // FLEXLS_SRC_LSDB_ENGINE_SINK_H_
