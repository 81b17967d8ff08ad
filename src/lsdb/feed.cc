#include "src/lsdb/feed.h"

namespace flexls::lsdb {

void Feed::BeginSync(std::string reason) {
  in_snapshot_ = true;
  has_condition_ = false;
  sink_.Apply(source_, {.begin_snapshot = true});
  SetSyncing(std::move(reason));
}

void Feed::Publish(const BatchBuilder& batch) {
  if (!batch.empty()) sink_.Apply(source_, {.updates = batch.updates()});
}

void Feed::PublishWithRoot(BatchBuilder batch, std::optional<uint64_t> root) {
  if (std::exchange(root_, root) != root) batch.AddRoot(root);
  Publish(batch);
}

void Feed::DropRoot() {
  root_.reset();
  BatchBuilder batch(source_.igp);
  batch.AddRoot(root_);
  Publish(batch);
}

void Feed::StopWaiting() {
  if (std::exchange(in_snapshot_, false)) sink_.AbandonSnapshot(source_);
}

void Feed::EndSnapshot() {
  in_snapshot_ = false;
  sink_.Apply(source_, {.end_snapshot = true});
}

void Feed::SetComplete(std::string caveat) {
  if (in_snapshot_) EndSnapshot();
  Set(State::kComplete, std::move(caveat));
}

void Feed::CountDrops(uint64_t count) {
  condition_.dropped_packets += count;
  sink_.SetCondition(source_, condition_);
}

void Feed::CountAuthenticationFailure() {
  ++condition_.authentication_failures;
  sink_.SetCondition(source_, condition_);
}

void Feed::Set(State state, std::string reason) {
  if (std::exchange(has_condition_, true) && condition_.state == state &&
      condition_.reason == reason) {
    return;
  }
  condition_.state = state;
  condition_.reason = std::move(reason);
  sink_.SetCondition(source_, condition_);
}

}  // namespace flexls::lsdb
