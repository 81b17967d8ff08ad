#include "flexls/originator.h"

#include <utility>

#include "src/core/originator/engine.h"
#include "src/core/originator/held_changes.h"
#include "src/core/wire/status.h"

namespace flexls {

struct Originator::State {
  std::unique_ptr<originator::Engine> engine;
  bool holds_changes = false;
  originator::HeldChanges held;

  void Deliver(Listener& listener) {
    engine->Deliver([&](const table::Outcome& outcome) {
      if (!holds_changes) return originator::Notify(outcome, listener);
      for (const bgpls::BlockChange& change : outcome.changes) held.Add(change);
      for (const Diagnostic& diagnostic : outcome.diagnostics)
        listener.OnDiagnostic(diagnostic);
    });
  }
};

absl::StatusOr<Originator> Originator::Create(const Options& options) {
  FLEXLS_ASSIGN_OR_RETURN(std::unique_ptr<originator::Engine> engine,
                          originator::Engine::Create(options));
  return Originator(std::make_unique<State>(State{std::move(engine)}));
}

Originator::Originator(std::unique_ptr<State> state)
    : state_(std::move(state)) {}
Originator::Originator(Originator&&) noexcept = default;
Originator& Originator::operator=(Originator&&) noexcept = default;
Originator::~Originator() = default;

absl::Status Originator::Apply(const Source& source, const Batch& batch,
                               Listener& listener) {
  absl::Status status = state_->engine->Apply(source, batch);
  if (status.ok())
    state_->engine->ReportUnmatchedRoots(source,
                                         originator::Engine::Roots::kAll);
  state_->Deliver(listener);
  return status;
}

absl::Status Originator::AbandonSnapshot(const Source& source,
                                         Listener& listener) {
  absl::Status status = state_->engine->AbandonSnapshot(source);
  state_->Deliver(listener);
  return status;
}

void Originator::RemoveSource(const Source& source, Listener& listener) {
  state_->engine->RemoveSource(source);
  state_->Deliver(listener);
}

void Originator::HoldChanges() { state_->holds_changes = true; }

bool Originator::TakeChanges(size_t max_routes, Listener& listener) {
  state_->held.Take(max_routes, listener);
  return !state_->held.empty();
}

void Originator::ForEachRoute(
    absl::FunctionRef<void(const Route&)> visit) const {
  for (const bgpls::RouteBlock& block : state_->engine->Blocks())
    block.ForEach(visit);
}

Statistics Originator::GetStatistics() const {
  return state_->engine->GetStatistics();
}

}  // namespace flexls
