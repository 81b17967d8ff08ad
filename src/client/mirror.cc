#include "src/client/mirror.h"

#include <utility>
#include <variant>

#include "src/core/wire/reader.h"
#include "src/lsdb/state_machine.h"

namespace flexls::client {

using lsdb::Lsdb;
using lsdb::State;

void Mirror::Move(Event event) {
  // clang-format off
  static constexpr lsdb::Moves<Phase, 4, 6> kMoves = {{
      //               kBegins    kEnds   kAbandons kGoesStale kFindsServerEmpty kReconnects
      /* kPartial  */ {kHeldBack, kWhole, kPartial, kPartial,  kPartial,  kPartial},
      /* kHeldBack */ {kHeldBack, kWhole, kPartial, kHeldBack, kPassedOn, kHeldBack},
      /* kPassedOn */ {kHeldBack, kWhole, kPartial, kPassedOn, kPassedOn, kHeldBack},
      /* kWhole    */ {kHeldBack, kWhole, kWhole,   kPartial,  kWhole,    kWhole},
  }};
  // clang-format on
  phase_ = lsdb::Next(kMoves, phase_, event);
}

void Mirror::Apply(const Batch& batch, os::Time now) {
  if (batch.begin_snapshot) {
    lsdb_ = {};
    changed_.clear();
    heard_before_gap_.clear();
    forgotten_.clear();
    Move(Event::kBegins);
    Owe(Backlog::kAllPdus);
    Enter(State::kSyncing);
  }
  ExpirePurges(now);
  for (const Update& update : batch.updates) {
    if (pdu::NamesAPdu(update)) {
      const auto parsed =
          pdu::ParseUpdate(igp_, update, /*skip_checksum=*/true);
      const pdu::Pdu* pdu = std::get_if<pdu::Pdu>(&parsed);
      if (pdu == nullptr) continue;
      last_heard_ = now;
      pdu->bytes.empty() ? Remove(pdu->key) : Put(pdu->key, update.bytes, now);
    } else if (update.kind == Update::Kind::kRoot) {
      root_.reset();
      if (!update.bytes.empty()) root_ = wire::ToNumber(update.bytes);
      drops_root_ = !root_.has_value();
      Owe(Backlog::kRoot);
    }
  }
  if (batch.end_snapshot) {
    Move(Event::kEnds);
    Owe(Backlog::kAllPdus);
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
      return RunOut(key);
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
  if (phase_ == kWhole && removals_ > kRemovalsAlwaysKept &&
      2 * removals_ > lsdb_.entries().size()) {
    DropRemovals();
    Owe(Backlog::kAllPdus);
  }
}

// A removal that is no news of the network, and so binds no other feeder.
void Mirror::RunOut(const pdu::PduKey& key) {
  lsdb_.entries().at(key).remembered = true;
  Remove(key);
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
      RunOut(key);
  }
}

bool Mirror::HasNetwork() const {
  return pdu::HasSeveralRouters(lsdb_.entries());
}

void Mirror::NoteGap() { RememberAll(Gap::kLostPackets); }

void Mirror::RememberAll(Gap gap) {
  gap_ = gap;
  for (auto& [key, entry] : lsdb_.entries()) {
    if (entry.bytes.empty() || entry.remembered) continue;
    entry.remembered = true;
    if (changed_.contains(key)) heard_before_gap_.insert(key);
    changed_.insert(key);
  }
}

void Mirror::ForgetRemembered() {
  if (gap_ == Gap::kNone) return;
  for (const auto& [key, entry] : lsdb_.entries()) {
    if (entry.remembered && !entry.removed() && gap_ == Gap::kLostPackets)
      forgotten_.insert(key);
  }
  absl::erase_if(lsdb_.entries(),
                 [](const auto& held) { return held.second.remembered; });
  heard_before_gap_.clear();
  gap_ = Gap::kNone;
  SetCondition(condition_);
}

void Mirror::LetGo() {
  Move(Event::kFindsServerEmpty);
  Owe(Backlog::kEmptySnapshot);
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
  if (state == condition_.state) return;
  condition_.state = state;
  condition_.reason.clear();
  if (state == State::kComplete) {
    Move(Event::kEnds);
  } else if (state == State::kStale) {
    Move(Event::kGoesStale);
    // The source itself listens for everything anew.
    forgotten_.clear();
    RememberAll(Gap::kOutage);
  }
  // With the change, the server has withdrawn the PDUs or doubts them.
  Owe(Backlog::kAllPdus);
}

void Mirror::OnNewStream() {
  Move(Event::kReconnects);
  Owe(Backlog::kAllPdus);
  told_.reset();
  for (const auto& [key, entry] : lsdb_.entries()) {
    if (entry.removed()) changed_.insert(key);
  }
}

void Mirror::OnAcknowledged(bool server_is_empty) {
  if (server_is_empty) Move(Event::kFindsServerEmpty);
  if (changed_.empty() && backlog_ < Backlog::kAllPdus && removals_ != 0)
    DropRemovals();
}

Mirror::News Mirror::Take(os::Time now) {
  ExpirePurges(now);
  News news;
  if (backlog_ == Backlog::kEmptySnapshot) {
    backlog_ = Backlog::kAllPdus;
    // Without a root, so that the server does not take it for a flap.
    news.is_snapshot = news.names_root = phase_ == kPassedOn;
  }
  if (!news.is_snapshot && phase_ != kHeldBack) TakePdus(now, news);
  news.names_root |= drops_root_;
  drops_root_ = false;
  // The end of a snapshot would otherwise make the source complete.
  if (told_ != condition_ || news.is_snapshot)
    news.condition = told_ = condition_;
  return news;
}

void Mirror::TakePdus(os::Time now, News& news) {
  news.heard_ago = std::chrono::floor<std::chrono::milliseconds>(
      now - std::min(now, last_heard_));
  const bool stale = condition_.state == State::kStale;
  const Backlog backlog = stale ? Backlog::kNothing : backlog_;
  if (!stale) backlog_ = Backlog::kNothing;
  if (backlog >= Backlog::kAllPdus) {
    news.is_snapshot = phase_ == kWhole;
    for (const auto& [key, entry] : lsdb_.entries()) changed_.insert(key);
  }
  if (backlog >= Backlog::kRoot && !root_.has_value() && !news.is_snapshot &&
      lsdb_.entries().empty()) {
    // It may yet name one. Until then, the root of an earlier stream keeps the
    // routers that are dead out of the table.
    Owe(Backlog::kRoot);
  } else if (backlog >= Backlog::kRoot) {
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
