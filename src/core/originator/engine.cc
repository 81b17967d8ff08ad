#include "src/core/originator/engine.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "src/core/originator/check_options.h"
#include "src/core/originator/domain.h"
#include "src/core/originator/source_state.h"
#include "src/core/table/change_log.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::originator {
namespace {

absl::Status CheckSource(const Source& source) {
  if (source.igp < Igp::kIsis || source.igp > Igp::kOspfv3) {
    return absl::InvalidArgumentError("the source names no IGP");
  }
  if (source.name.size() > 255) {
    return absl::InvalidArgumentError(
        "the source's name is over 255 bytes long");
  }
  if (source.igp != Igp::kIsis && source.igp_instance > 255) {
    return absl::InvalidArgumentError(absl::StrCat(
        "OSPF instance ", source.igp_instance, " is outside 0 to 255"));
  }
  return absl::OkStatus();
}

// Leaves one change for each block, from its first state to its last.
void Merge(table::Outcome later, table::Outcome& outcome) {
  absl::flat_hash_map<bgpls::BlockKey, size_t> places;
  for (size_t i = 0; i < outcome.changes.size(); ++i)
    places[outcome.changes[i].key()] = i;
  for (bgpls::BlockChange& change : later.changes) {
    if (const auto place = places.find(change.key()); place != places.end()) {
      outcome.changes[place->second].after = std::move(change.after);
    } else {
      outcome.changes.push_back(std::move(change));
    }
  }
  std::erase_if(outcome.changes, [](const bgpls::BlockChange& change) {
    return change.before.empty() && change.after.empty();
  });
  for (Diagnostic& diagnostic : later.diagnostics)
    outcome.diagnostics.push_back(std::move(diagnostic));
  for (const auto& [code, count] : later.dropped)
    outcome.dropped[code] += count;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Engine>> Engine::Create(const Options& options,
                                                       Derivation derivation) {
  FLEXLS_RETURN_IF_ERROR(CheckOptions(options));
  return std::unique_ptr<Engine>(new Engine(options, derivation));
}

Engine::Engine(Options options, Derivation derivation)
    : options_(std::move(options)),
      derivation_(derivation),
      log_(
          std::make_unique<table::ChangeLog>(options_.limits.max_diagnostics)) {
  if (options_.disabled_tlvs.Contains(bgpls::kAutonomousSystem))
    options_.asn = 0;
  if (options_.disabled_tlvs.Contains(bgpls::kBgpLsId))
    options_.bgp_ls_id.reset();
}

Engine::~Engine() = default;

uint64_t Engine::InstanceIdOf(const Source& source) const {
  return source.instance_id.value_or(options_.instance_id +
                                     source.igp_instance);
}

Source Engine::Identify(Source source) const {
  source.instance_id = InstanceIdOf(source);
  source.skip_checksums = false;
  return source;
}

SourceState* Engine::Find(const Source& source) const {
  for (const std::unique_ptr<SourceState>& state : sources_) {
    const Source& known = state->source();
    if (known.igp == source.igp && known.igp_instance == source.igp_instance &&
        state->domain().instance_id() == InstanceIdOf(source) &&
        known.name == source.name) {
      return state.get();
    }
  }
  return nullptr;
}

absl::StatusOr<SourceState*> Engine::Add(const Source& source) {
  FLEXLS_RETURN_IF_ERROR(CheckSource(source));
  if (sources_.size() >= options_.limits.max_sources) {
    return absl::ResourceExhaustedError(
        absl::StrCat("another source would pass max_sources, ",
                     options_.limits.max_sources));
  }
  const uint64_t instance_id = InstanceIdOf(source);
  auto domain = std::ranges::find_if(domains_, [&](const auto& known) {
    return known->igp() == source.igp && known->instance_id() == instance_id;
  });
  if (domain == domains_.end()) {
    domain = domains_.insert(
        domain, std::make_unique<Domain>(source, instance_id, options_, *log_));
  } else if ((*domain)->igp_instance() != source.igp_instance) {
    return absl::InvalidArgumentError(absl::StrCat(
        "Instance-ID ", instance_id, " already stands for IGP instance ",
        (*domain)->igp_instance()));
  }
  return sources_.emplace_back(std::make_unique<SourceState>(source, **domain))
      .get();
}

void Engine::Erase(SourceState& state) {
  Domain* domain = &state.domain();
  std::erase_if(sources_,
                [&](const auto& known) { return known.get() == &state; });
  if (domain->source_count() != 0) return;
  domain->Settle();
  std::erase_if(domains_,
                [&](const auto& known) { return known.get() == domain; });
}

absl::Status Engine::Apply(const Source& source, const Batch& batch) {
  return Apply(source, batch, [](SourceState&) {});
}

absl::Status Engine::Apply(const Source& source, const Batch& batch,
                           Review review) {
  SourceState* state = Find(source);
  const bool is_new = state == nullptr;
  if (is_new) {
    FLEXLS_ASSIGN_OR_RETURN(state, Add(source));
  }
  const auto change = [&]() -> absl::Status {
    if (batch.updates.size() > options_.limits.max_batch_updates) {
      return absl::ResourceExhaustedError(
          absl::StrCat("a batch of ", batch.updates.size(),
                       " updates passes max_batch_updates, ",
                       options_.limits.max_batch_updates));
    }
    if (batch.begin_snapshot) state->BeginSnapshot();
    if (batch.end_snapshot && !state->in_snapshot()) {
      return absl::InvalidArgumentError(
          "end_snapshot without an open snapshot");
    }
    for (const Update& update : batch.updates) {
      if (update.kind > Update::Kind::kRoot)
        return absl::InvalidArgumentError("an update of an unknown kind");
      state->Apply(update, source.skip_checksums, *log_);
      if (state->IsFarPast(options_.limits))
        FLEXLS_RETURN_IF_ERROR(state->CheckLimits(options_.limits));
    }
    FLEXLS_RETURN_IF_ERROR(state->CheckLimits(options_.limits));
    if (batch.end_snapshot) state->EndSnapshot(true);
    if (!state->in_snapshot()) review(*state);
    return absl::OkStatus();
  };
  absl::Status status = CommitOrUndo(*state, change());
  if (status.ok()) {
    updates_ += batch.updates.size();
  } else if (is_new) {
    Erase(*state);
  }
  return status;
}

absl::Status Engine::AbandonSnapshot(const Source& source) {
  return AbandonSnapshot(source, [](SourceState&) {});
}

absl::Status Engine::AbandonSnapshot(const Source& source, Review review) {
  SourceState* state = Find(source);
  if (state == nullptr || !state->in_snapshot()) return absl::OkStatus();
  state->EndSnapshot(false);
  absl::Status status = state->CheckLimits(options_.limits);
  if (status.ok()) review(*state);
  return CommitOrUndo(*state, std::move(status));
}

absl::Status Engine::Amend(const Source& source,
                           std::span<const Update> updates) {
  SourceState* state = Find(source);
  if (state == nullptr) return absl::OkStatus();
  // A refusal clears the outcome and the open snapshot, so both stand aside.
  table::Outcome outcome = std::exchange(log_->outcome(), {});
  std::optional<Snapshot> snapshot;
  state->SwapSnapshot(snapshot);
  for (const Update& update : updates)
    state->Apply(update, /*skip_checksum=*/true, *log_);
  absl::Status status = CommitOrUndo(*state, absl::OkStatus());
  state->SwapSnapshot(snapshot);
  Merge(std::move(log_->outcome()), outcome);
  log_->outcome() = std::move(outcome);
  return status;
}

void Engine::RemoveSource(const Source& source) {
  SourceState* state = Find(source);
  if (state == nullptr) return;
  state->Clear();
  state->Publish();
  if (derivation_ == Derivation::kEachCall) state->domain().Settle();
  Erase(*state);
}

absl::Status Engine::CommitOrUndo(SourceState& state, absl::Status status) {
  const bool derive = derivation_ == Derivation::kEachCall;
  if (status.ok()) {
    state.Publish();
    // Only growth is refused. Removing a source uncovers the copies of others,
    // which can take the table past its limit, and it must be able to shrink.
    const size_t max_routes =
        std::max(options_.limits.max_routes, log_->route_count());
    if (derive && !state.domain().Settle(max_routes)) status = TooManyRoutes();
  }
  if (status.ok()) {
    state.Commit();
    return status;
  }
  // The table depends on content alone, so the old content restores it.
  state.Undo();
  if (derive) state.domain().Settle();
  log_->outcome().Clear();
  return status;
}

absl::Status Engine::TooManyRoutes() const {
  return absl::ResourceExhaustedError(absl::StrCat(
      "the table would pass max_routes, ", options_.limits.max_routes));
}

absl::Status Engine::Settle() {
  for (const std::unique_ptr<Domain>& domain : domains_) {
    if (!domain->Settle(options_.limits.max_routes)) return TooManyRoutes();
  }
  return absl::OkStatus();
}

void Engine::Deliver(absl::FunctionRef<void(const table::Outcome&)> receive) {
  table::Outcome& outcome = log_->outcome();
  for (const Diagnostic& diagnostic : outcome.diagnostics)
    ++diagnostics_[diagnostic.code];
  for (const auto& [code, count] : outcome.dropped) diagnostics_[code] += count;
  receive(outcome);
  outcome.Clear();
}

std::vector<bgpls::RouteBlock> Engine::Blocks() const {
  std::vector<bgpls::RouteBlock> blocks;
  for (const std::unique_ptr<Domain>& domain : domains_)
    domain->AppendBlocks(blocks);
  return blocks;
}

void Engine::ForEachSource(
    absl::FunctionRef<void(const Source&, const pdu::Contents&)> visit) const {
  for (const std::unique_ptr<SourceState>& state : sources_) {
    visit(state->source(), state->contents());
  }
}

std::vector<std::string> Engine::UnmatchedRoots() const {
  std::vector<std::string> unmatched;
  for (const std::string& root : options_.roots) {
    const auto holds_root = [&](const std::unique_ptr<SourceState>& state) {
      const std::optional<uint64_t> id = ParseRoot(root, state->source().igp);
      return id.has_value() &&
             !pdu::OfRouter(state->contents().pdus, *id).empty();
    };
    if (std::ranges::none_of(sources_, holds_root)) unmatched.push_back(root);
  }
  return unmatched;
}

std::vector<std::string> Engine::UnmatchedRoots(const Source& source,
                                                Roots roots) const {
  std::vector<std::string> unmatched;
  const SourceState* state = Find(source);
  if (state == nullptr || state->contents().pdus.empty()) return unmatched;
  for (const std::string& root : UnmatchedRoots()) {
    if (roots == Roots::kAll || (roots == Roots::kOfItsIgp &&
                                 ParseRoot(root, source.igp).has_value())) {
      unmatched.push_back(wire::Printable(root));
    }
  }
  if (state->HasUnmatchedRoot()) {
    unmatched.push_back(
        pdu::RouterText(source.igp, state->contents().root.value_or(0)));
  }
  return unmatched;
}

void Engine::ReportUnmatchedRoots(const Source& source, Roots roots) {
  SourceState* state = Find(source);
  if (state == nullptr || state->contents().pdus.empty()) return;
  std::vector<std::string> unmatched = UnmatchedRoots(source, roots);
  for (const std::string& root : unmatched) {
    if (std::ranges::count(state->unmatched_roots(), root) == 0)
      log_->Report(pdu::UnmatchedRoot(source.igp, root));
  }
  state->unmatched_roots() = std::move(unmatched);
}

Statistics Engine::GetStatistics() const {
  Statistics statistics = {
      .sources = sources_.size(),
      .routes = log_->route_count(),
      .untranslated_tlvs = log_->UntranslatedByName(),
      .updates = updates_,
      .diagnostics = diagnostics_,
      .incomplete_definitions = log_->IncompleteDefinitions()};
  for (const std::unique_ptr<SourceState>& state : sources_) {
    statistics.pdus += state->contents().pdus.size();
    statistics.pdu_bytes += state->contents().bytes;
  }
  return statistics;
}

void Notify(const table::Outcome& outcome, Listener& listener) {
  for (const Diagnostic& diagnostic : outcome.diagnostics) {
    listener.OnDiagnostic(diagnostic);
  }
  for (const bgpls::BlockChange& block : outcome.changes) {
    bgpls::Diff(block, [&](const bgpls::RouteChange& change) {
      if (change.withdrawn) {
        listener.OnWithdraw(change.route.nlri);
      } else {
        listener.OnAnnounce(change.route);
      }
    });
  }
}

}  // namespace flexls::originator
