#include "src/client/mirror.h"

#include <utility>
#include <variant>

#include "src/core/wire/reader.h"

namespace flexls::client {

using lsdb::Lsdb;
using lsdb::State;

void Mirror::Apply(const Batch& batch, os::Time now) {
  if (batch.begin_snapshot) {
    lsdb_ = {};
    changed_.clear();
    heard_before_gap_.clear();
    forgotten_.clear();
    in_snapshot_ = resend_ = true;
    is_whole_ = server_was_empty_ = false;
    Enter(State::kSyncing);
  }
  ExpirePurges(now);
  for (const Update& update : batch.updates) {
    if (update.kind <= Update::Kind::kRemove) {
      const auto parsed =
          pdu::ParseUpdate(igp_, update, /*skip_checksum=*/true);
      const pdu::Pdu* pdu = std::get_if<pdu::Pdu>(&parsed);
      if (pdu == nullptr) continue;
      pdu->bytes.empty() ? Remove(pdu->key) : Put(pdu->key, update.bytes, now);
    } else if (update.kind == Update::Kind::kRoot) {
      root_.reset();
      if (!update.bytes.empty()) root_ = wire::ToNumber(update.bytes);
      root_changed_ = true;
    }
  }
  if (batch.end_snapshot) {
    in_snapshot_ = false;
    is_whole_ = resend_ = true;
  }
}

void Mirror::Put(const pdu::PduKey& key, Bytes pdu, os::Time now) {
  const pdu::Version version = pdu::VersionOf(igp_, pdu);
  if (version.removed()) {
    // A purge outranks the copies of other sources. That would be wrong for a
    // PDU that has merely run out here: its router may live on beyond a
    // partition, and have started its sequence numbers anew.
    const Lsdb::Entry* held = lsdb_.Find(key);
    if (held != nullptr &&
        (held->bytes.empty() ||
         (!held->removed() && held->expires < now + lsdb::kZeroAgeLifetime))) {
      Remove(key);
      lsdb_.entries()[key].remembered = false;
      return;
    }
    purges_.emplace_back(now + lsdb::kZeroAgeLifetime, key);
  }
  lsdb_.Install(key, version, pdu, now);
  forgotten_.erase(key);
  changed_.insert(key);
}

void Mirror::Remove(const pdu::PduKey& key) {
  // What was only remembered has run out here, which is no news of the network.
  const Lsdb::Entry* held = lsdb_.Find(key);
  const bool was_remembered = held != nullptr && held->remembered;
  lsdb_.Install(key, {}, {}).remembered = was_remembered;
  forgotten_.erase(key);
  changed_.insert(key);
  ++removals_;
  if (is_whole_ && removals_ > kRemovalsAlwaysKept &&
      2 * removals_ > lsdb_.entries().size()) {
    DropRemovals();
    resend_ = true;
  }
}

void Mirror::DropRemovals() {
  removals_ = 0;
  absl::erase_if(lsdb_.entries(),
                 [](const auto& held) { return held.second.bytes.empty(); });
  absl::erase_if(changed_, [this](const pdu::PduKey& key) {
    return lsdb_.Find(key) == nullptr;
  });
}

void Mirror::ExpirePurges(os::Time now) {
  const os::Time until = is_over_limit_ ? os::Time::max() : now;
  for (; !purges_.empty() && purges_.front().first <= until;
       purges_.pop_front()) {
    const pdu::PduKey key = purges_.front().second;
    const Lsdb::Entry* held = lsdb_.Find(key);
    if (held != nullptr && held->removed() && held->expires <= until)
      Remove(key);
  }
}

void Mirror::NoteGap() {
  has_lost_packets_ = true;
  RememberAll();
}

void Mirror::RememberAll() {
  for (auto& [key, entry] : lsdb_.entries()) {
    if (entry.bytes.empty() || std::exchange(entry.remembered, true)) continue;
    if (!changed_.insert(key).second) heard_before_gap_.insert(key);
    has_remembered_ = true;
  }
}

void Mirror::ForgetRemembered() {
  if (!std::exchange(has_remembered_, false)) return;
  for (const auto& [key, entry] : lsdb_.entries()) {
    if (entry.remembered && !entry.removed() && has_lost_packets_)
      forgotten_.insert(key);
  }
  absl::erase_if(lsdb_.entries(),
                 [](const auto& held) { return held.second.remembered; });
  heard_before_gap_.clear();
  SetCondition(condition_);
}

void Mirror::SetCondition(lsdb::Condition condition) {
  if (condition.state == State::kComplete && !forgotten_.empty()) {
    condition.state = State::kSyncing;
    condition.reason = "waiting to hear again what was withdrawn";
  }
  Enter(condition.state);
  condition_ = std::move(condition);
}

void Mirror::Enter(State state) {
  if (std::exchange(condition_.state, state) == state) return;
  condition_.reason.clear();
  if (state == State::kComplete) {
    in_snapshot_ = false;
    is_whole_ = true;
  } else if (state == State::kStale) {
    is_whole_ = false;
    // The source itself listens for everything anew.
    has_lost_packets_ = false;
    forgotten_.clear();
    RememberAll();
  }
  // With the change, the server has withdrawn the PDUs or doubts them.
  resend_ = true;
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
  if (changed_.empty() && !resend_ && removals_ != 0) DropRemovals();
}

Mirror::News Mirror::Take(os::Time now) {
  ExpirePurges(now);
  News news;
  if (!in_snapshot_ || server_was_empty_) TakePdus(news);
  // The end of a snapshot would otherwise make the source complete.
  if (told_ != condition_ || news.is_snapshot)
    news.condition = told_ = condition_;
  return news;
}

void Mirror::TakePdus(News& news) {
  const bool stale = condition_.state == State::kStale;
  if (!stale && std::exchange(resend_, false)) {
    news.is_snapshot = is_whole_;
    root_changed_ = true;
    for (const auto& [key, entry] : lsdb_.entries()) changed_.insert(key);
  }
  if (!stale && std::exchange(root_changed_, false)) {
    news.names_root = true;
    news.heard.root = root_;
  }
  for (const pdu::PduKey& key : std::exchange(changed_, {})) {
    const Lsdb::Entry* entry = lsdb_.Find(key);
    if (entry == nullptr || (stale && !entry->removed())) continue;
    const bool is_untold =
        heard_before_gap_.erase(key) != 0 && entry->remembered;
    if (is_untold) changed_.insert(key);
    (entry->remembered && !is_untold ? news.remembered : news.heard).pdus[key] =
        entry->bytes;
  }
}

}  // namespace flexls::client
