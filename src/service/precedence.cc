#include "src/service/precedence.h"

#include <algorithm>
#include <compare>
#include <utility>
#include <variant>

#include "src/core/originator/source_state.h"

namespace flexls::service {
namespace {

using lsdb::State;
using pdu::PduKey;
using pdu::VersionOf;

// Nothing for an update that names no PDU, or that the engine skips.
std::optional<PduKey> KeyOf(const Source& source, const Update& update) {
  if (update.kind > Update::Kind::kRemove) return std::nullopt;
  const auto parsed =
      pdu::ParseUpdate(source.igp, update, source.skip_checksums);
  const pdu::Pdu* pdu = std::get_if<pdu::Pdu>(&parsed);
  return pdu == nullptr ? std::nullopt : std::optional(pdu->key);
}

bool IsNewer(Igp igp, Bytes copy, const pdu::Version& than) {
  return std::is_gt(CompareVersions(igp, VersionOf(igp, copy), than));
}

// Copies that differ in age alone are the same.
bool IsSame(Igp igp, Bytes a, Bytes b) {
  return !a.empty() && !b.empty() &&
         std::is_eq(
             CompareVersions(igp, VersionOf(igp, a), VersionOf(igp, b))) &&
         std::is_eq(pdu::CompareContent(igp, a, b));
}

}  // namespace

Precedence::Member* Precedence::Find(const Source& source) {
  const auto member =
      std::ranges::find(members_, engine_.Find(source), &Member::held);
  return member == members_.end() ? nullptr : &*member;
}

std::vector<Precedence::Member*> Precedence::Domain(const Member& member) {
  std::vector<Member*> domain;
  for (Member& other : members_) {
    if (&other.held->domain() == &member.held->domain())
      domain.push_back(&other);
  }
  return domain;
}

void Precedence::RememberAll(Member& member) {
  for (const auto& [key, pdu] : member.held->contents().pdus)
    member.remembered.insert(member.remembered.end(), key);
}

void Precedence::Open(const Source& source, bool is_file) {
  const Member* known = Find(source);
  const uint64_t last_news = known == nullptr || is_file ? 0 : known->last_news;
  Forget(source);
  const originator::SourceState* held = engine_.Find(source);
  if (held == nullptr) return;
  members_.push_back({.source = source,
                      .held = held,
                      .is_file = is_file,
                      .last_news = last_news});
  SetState(source, State::kSyncing);
}

void Precedence::SetState(const Source& source, State state) {
  Member* member = Find(source);
  if (member == nullptr || std::exchange(member->state, state) == state) return;
  member->remembered.clear();
  member->memory_as_of = member->last_news;
  if (member->is_live() && state == State::kSyncing) RememberAll(*member);
  all_touched_ = true;
}

void Precedence::NoteDroppedPackets(const Source& source) {
  if (Member* member = Find(source)) member->has_dropped_packets = true;
}

void Precedence::Forget(const Source& source) {
  const Member* member = Find(source);
  members_.remove_if([&](const Member& each) { return &each == member; });
}

std::vector<Update> Precedence::KeepHeld(const Source& source,
                                         std::span<const Update> updates,
                                         bool may_add) {
  Member* member = Find(source);
  if (member == nullptr) return {};
  if (!may_add) member->overruled.clear();
  std::vector<Update> kept;
  for (Update update : updates) {
    const std::optional<PduKey> key = KeyOf(source, update);
    if (update.kind == Update::Kind::kPut && key.has_value()) {
      const Bytes copy = member->held->contents().Find(*key);
      if (copy.empty()) {
        if (!may_add || member->overruled.contains(*key)) continue;
      } else if (!VersionOf(source.igp, copy).removed()) {
        update.bytes = copy;
      } else if (!VersionOf(source.igp, update.bytes).removed()) {
        continue;  // Of a purge the engine keeps too little to put it again.
      }
    }
    kept.push_back(update);
  }
  return kept;
}

void Precedence::BeforeBatch(const Source& source, const Batch& batch) {
  const Member* member = Find(source);
  if (member == nullptr || member->is_file ||
      member->held->domain().source_count() == 1) {
    return;
  }
  // AfterBatch drops those that the source still holds.
  const pdu::Contents& contents = member->held->contents();
  if (batch.end_snapshot) {
    for (const auto& [key, pdu] : contents.pdus)
      removed_.emplace_hint(
          removed_.end(), key,
          Removal{VersionOf(source.igp, pdu), /*is_implied=*/true});
    return;
  }
  for (const Update& update : batch.updates) {
    const std::optional<PduKey> key = KeyOf(source, update);
    if (!key.has_value()) continue;
    const Bytes last =
        update.kind == Update::Kind::kPut ? update.bytes : contents.Find(*key);
    if (last.empty()) {
      removed_.try_emplace(*key);
    } else if (const pdu::Version version = VersionOf(source.igp, last);
               // A purge says it once, and not again when it is removed.
               version.removed() == (update.kind == Update::Kind::kPut)) {
      removed_[*key] = {version};
    }
  }
}

void Precedence::AfterBatch(const Source& source, const Batch& batch,
                            bool remembered) {
  Member* member = Find(source);
  if (member == nullptr) return;
  const originator::SourceState& held = *member->held;
  absl::erase_if(removed_, [&](const auto& removal) {
    const Bytes copy = held.contents().Find(removal.first);
    return remembered || held.in_snapshot() ||
           (!copy.empty() && !VersionOf(source.igp, copy).removed());
  });
  if (batch.begin_snapshot) member->remembered_in_snapshot.clear();
  const bool in_snapshot = held.in_snapshot() || batch.end_snapshot;
  absl::btree_set<PduKey>& keys =
      in_snapshot ? member->remembered_in_snapshot : member->remembered;
  const bool affects_others = !in_snapshot && held.domain().source_count() > 1;
  // The usual batch of a lone source need not be parsed a second time.
  if (remembered || !keys.empty() || affects_others) {
    for (const Update& update : batch.updates) {
      const std::optional<PduKey> key = KeyOf(source, update);
      if (!key.has_value()) continue;
      if (remembered && update.kind == Update::Kind::kPut) {
        keys.insert(*key);
      } else {
        keys.erase(*key);
      }
      if (affects_others) touched_.insert(*key);
    }
  }
  const bool has_news =
      !removed_.empty() ||
      std::ranges::count(batch.updates, Update::Kind::kPut, &Update::kind) != 0;
  if (remembered) {
    member->memory_as_of = member->last_news;
  } else if (!member->is_file &&
             (in_snapshot ? batch.end_snapshot : has_news)) {
    NoteNews(*member);
  }
  if (batch.end_snapshot) member->remembered = std::exchange(keys, {});
  all_touched_ |= batch.end_snapshot;
  for (Member& each : members_) {
    const uint64_t changes = each.held->reach_changes();
    all_touched_ |= std::exchange(each.reach_changes, changes) != changes;
  }
}

void Precedence::NoteNews(Member& member) {
  const uint64_t before = std::exchange(member.last_news, ++news_count_);
  all_touched_ |= std::ranges::any_of(members_, [&](const Member& other) {
    return &other != &member && before <= other.memory_as_of;
  });
}

// Whether `member` would hold `key` if it existed. A complete source does, for
// a router that it has in that level, area or the AS scope.
bool Precedence::KnowsAbsence(const Member& member, const PduKey& key) {
  // Only one link sees an LSA of link scope, and ospfd's API omits type 7.

  const Igp igp = member.source.igp;
  if (member.state != State::kComplete || !member.remembered.empty() ||
      pdu::IsLinkScope(igp, key.type) || key.type == pdu::kNssaLsa) {
    return false;
  }
  // A neighbor, which names a root, fetches again what it drops. A capture
  // cannot.
  if (member.has_dropped_packets && !member.held->contents().root.has_value())
    return false;
  const auto& pdus = member.held->contents().pdus;
  for (auto it = pdus.lower_bound({key.router, key.scope});
       it != pdus.end() && it->first.router == key.router &&
       it->first.scope == key.scope;
       ++it) {
    if (it->first.type != pdu::kNssaLsa &&
        !VersionOf(igp, it->second).removed() &&
        pdu::IsAsScope(igp, it->first.type) == pdu::IsAsScope(igp, key.type)) {
      return true;
    }
  }
  return false;
}

Bytes Precedence::Verdict(std::span<Member* const> domain, const Member& owner,
                          const pdu::Pdu& copy) const {
  const Igp igp = owner.source.igp;
  // A newer copy comes from a source that knew more than the one that let go.
  const auto removal = removed_.find(copy.key);
  bool gone = false;
  if (removal != removed_.end()) {
    const auto& [version, is_implied] = removal->second;
    gone = (!is_implied || owner.is_file) &&
           (!version.has_value() || !IsNewer(igp, copy.bytes, *version));
  }
  // What its own root has lost was withdrawn, and must not return from memory.
  gone |=
      owner.held->contents().root.has_value() && !owner.held->Reaches(copy.key);
  Bytes heard;
  for (const Member* other : domain) {
    if (other == &owner || other->is_file) continue;
    const Bytes theirs = other->held->contents().Find(copy.key);
    const bool is_informed =
        other->last_news > owner.memory_as_of && other->held->Reaches(copy.key);
    const bool knows = is_informed && !other->Remembers(copy.key);
    if (theirs.empty()) {
      gone |= is_informed && KnowsAbsence(*other, copy.key);
    } else if (const pdu::Version version = VersionOf(igp, theirs);
               version.removed()) {
      gone |= knows || (is_informed && !IsNewer(igp, copy.bytes, version));
    } else if (knows && (heard.empty() || !IsNewer(igp, heard, version))) {
      heard = theirs;
    }
  }
  if (!heard.empty()) return heard;
  return gone ? Bytes() : copy.bytes;
}

std::vector<Precedence::Amendment> Precedence::TakeAmendments(
    const Source& source) {
  std::vector<Amendment> amendments;
  const Member* changed = Find(source);
  std::vector<Member*> domain;
  if (changed != nullptr) domain = Domain(*changed);
  for (Member* owner : domain) {
    if (domain.size() == 1 || (owner->is_live() && owner->remembered.empty()))
      continue;
    Amendment amendment = {owner->source};
    const auto check = [&](const PduKey& key, Bytes copy) {
      if (copy.empty() || !owner->Remembers(key)) return;
      const Bytes verdict = Verdict(domain, *owner, {key, copy});
      if (verdict.empty() && owner->is_live()) owner->overruled.insert(key);
      if (!IsSame(source.igp, verdict, copy))
        amendment.changes.pdus[key].assign(verdict.begin(), verdict.end());
    };
    const pdu::Contents& contents = owner->held->contents();
    if (all_touched_) {
      for (const auto& [key, copy] : contents.pdus) check(key, copy);
    } else {
      for (const PduKey& key : touched_) check(key, contents.Find(key));
    }
    if (!amendment.changes.pdus.empty())
      amendments.push_back(std::move(amendment));
  }
  touched_.clear();
  removed_.clear();
  all_touched_ = false;
  return amendments;
}

}  // namespace flexls::service
