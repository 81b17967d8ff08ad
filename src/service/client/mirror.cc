#include "src/service/client/mirror.h"

#include <utility>
#include <variant>

namespace flexls::client {

using sources::State;

void Mirror::Apply(const Batch& batch) {
  if (batch.begin_snapshot) {
    lsdb_ = {};
    changed_.clear();
    in_snapshot_ = resend_ = true;
    server_was_empty_ = false;
    Enter(State::kSyncing);
  }
  for (const Update& update : batch.updates) Store(update);
  if (batch.end_snapshot) Enter(State::kComplete);
}

void Mirror::Store(const Update& update) {
  if (update.kind == Update::Kind::kPut) {
    const auto parsed = pdu::ParsePdu(igp_, update.scope, update.bytes, true);
    if (const pdu::Pdu* pdu = std::get_if<pdu::Pdu>(&parsed)) {
      lsdb_.Install(pdu->key, pdu::VersionOf(igp_, pdu->bytes), update.bytes);
      changed_.insert(pdu->key);
    }
  } else if (update.kind == Update::Kind::kRemove) {
    const auto parsed = pdu::ParseKey(igp_, update.scope, update.bytes);
    if (const pdu::PduKey* key = std::get_if<pdu::PduKey>(&parsed)) {
      lsdb_.Install(*key, {}, {});
      has_removals_ = true;
      changed_.insert(*key);
    }
  }
}

void Mirror::AbandonSnapshot() { in_snapshot_ = false; }

void Mirror::SetCondition(const sources::Condition& condition) {
  Enter(condition.state);
  condition_ = condition;
}

void Mirror::Enter(State state) {
  if (std::exchange(condition_.state, state) == state) return;
  condition_.reason.clear();
  if (state == State::kComplete) in_snapshot_ = false;
  // The server may withdraw the routes of a stale source.
  if (state != State::kSyncing) resend_ = true;
}

void Mirror::OnNewStream() {
  told_.reset();
  resend_ = true;
  server_was_empty_ = false;
  for (const auto& [key, entry] : lsdb_.entries()) {
    if (entry.removed()) changed_.insert(key);
  }
}

void Mirror::OnAcknowledged(bool server_is_empty) {
  server_was_empty_ |= server_is_empty;
  if (!changed_.empty() || resend_ || !std::exchange(has_removals_, false))
    return;
  absl::erase_if(lsdb_.entries(),
                 [](const auto& held) { return held.second.removed(); });
}

Mirror::News Mirror::Take() {
  News news;
  if (!in_snapshot_ || server_was_empty_) TakePdus(news);
  if (told_ != condition_) news.condition = told_ = condition_;
  return news;
}

void Mirror::TakePdus(News& news) {
  const bool stale = condition_.state == State::kStale;
  if (!stale && std::exchange(resend_, false)) {
    news.is_snapshot = condition_.state == State::kComplete;
    for (const auto& [key, entry] : lsdb_.entries()) changed_.insert(key);
  }
  for (const pdu::PduKey& key : std::exchange(changed_, {})) {
    const Bytes pdu = lsdb_.BytesOf(key);
    if (pdu.empty() ? !news.is_snapshot : !stale)
      news.pdus.pdus[key].assign(pdu.begin(), pdu.end());
  }
}

}  // namespace flexls::client
