#include "src/service/precedence.h"

#include <algorithm>
#include <cassert>
#include <compare>
#include <utility>
#include <variant>

#include "src/core/originator/source_state.h"

namespace flexls::service {
namespace {

using pdu::PduKey;
using pdu::VersionOf;

// Nothing for an update that names no PDU, or that the engine skips.
std::optional<PduKey> KeyOf(const Source& source, const Update& update) {
  if (!pdu::NamesAPdu(update)) return std::nullopt;
  const auto parsed =
      pdu::ParseUpdate(source.igp, update, source.skip_checksums);
  const pdu::Pdu* pdu = std::get_if<pdu::Pdu>(&parsed);
  return pdu == nullptr ? std::nullopt : std::optional(pdu->key);
}

bool IsNewer(Igp igp, Bytes copy, const pdu::Version& than) {
  return std::is_gt(CompareVersions(igp, VersionOf(igp, copy), than));
}

// Any copy is newer than none.
bool IsNewer(Igp igp, Bytes copy, Bytes than) {
  return than.empty() || IsNewer(igp, copy, VersionOf(igp, than));
}

// Copies that differ in age alone are the same.
bool IsSame(Igp igp, Bytes a, Bytes b) {
  if (a.empty() || b.empty()) return a.empty() && b.empty();
  return std::is_eq(
             CompareVersions(igp, VersionOf(igp, a), VersionOf(igp, b))) &&
         std::is_eq(pdu::CompareContent(igp, a, b));
}

bool IsPurge(Igp igp, Bytes copy) {
  return !copy.empty() && VersionOf(igp, copy).removed();
}

PduKey FragmentZeroOf(PduKey lsp) {
  lsp.id &= ~uint32_t{0xff};
  return lsp;
}

// Whether it has a PDU of that router, in that level, area or the AS scope.
bool HasRouter(const SourceRecord& record, const PduKey& key) {
  const Igp igp = record.source.igp;
  const pdu::Contents& contents = record.held->contents();
  for (auto it = contents.pdus.lower_bound({key.router, key.scope});
       it != contents.pdus.end() && it->first.router == key.router &&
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

// Whether `record` would hold `key` if it existed.
bool KnowsAbsence(const SourceRecord& record, const PduKey& key) {
  const Igp igp = record.source.igp;
  const pdu::Contents& contents = record.held->contents();
  if (record.lifecycle.state() != State::kComplete ||
      !record.memory.remembered.empty()) {
    return false;
  }
  // Only one link sees an LSA of link scope, and ospfd's API omits type 7.
  if (pdu::IsLinkScope(igp, key.type) || key.type == pdu::kNssaLsa)
    return false;
  // A neighbor, which names a root, fetches again what it drops. A capture
  // cannot.
  if (record.lifecycle.dropped_packets() != 0 && !contents.root.has_value())
    return false;
  return HasRouter(record, key);
}

// How many of the links that `pdu` lists begin or end at the owner's root.
size_t LinksOfRoot(const SourceRecord& owner, const pdu::Pdu& pdu) {
  using Vertex = originator::Reachability::Vertex;
  const auto is_root = [&](const Vertex& vertex) {
    return vertex.kind == Vertex::Kind::kRouter &&
           vertex.id == owner.held->contents().root;
  };
  size_t count = 0;
  originator::ForEachEdge(owner.source.igp, pdu,
                          [&](const Vertex& from, const Vertex& to) {
                            if (is_root(from) || is_root(to)) ++count;
                          });
  return count;
}

}  // namespace

std::vector<Update> KeepHeld(SourceRecord& record,
                             std::span<const Update> updates, bool may_add) {
  if (record.held == nullptr) return {};
  const Igp igp = record.source.igp;
  std::vector<Update> kept;
  for (Update update : updates) {
    const std::optional<PduKey> key = KeyOf(record.source, update);
    if (update.kind == Update::Kind::kPut && key.has_value()) {
      const Bytes copy = record.held->contents().Find(*key);
      if (copy.empty()) {
        if (!may_add || record.memory.overruled.contains(*key)) continue;
      } else if (!VersionOf(igp, copy).removed()) {
        update.bytes = copy;
      } else if (!VersionOf(igp, update.bytes).removed()) {
        continue;  // Of a purge the engine keeps too little to put it again.
      }
    }
    kept.push_back(update);
  }
  return kept;
}

Precedence::Precedence(std::list<SourceRecord>& records, SourceRecord& record,
                       const Batch& batch)
    : record_(record),
      state_before_(record.lifecycle.state()),
      was_in_snapshot_(record.held->in_snapshot()) {
  for (SourceRecord& other : records) {
    if (other.held != nullptr &&
        &other.held->domain() == &record.held->domain())
      domain_.push_back(&other);
  }
  if (!is_alone() && !record.is_file()) FindRemovals(batch);
}

// NoteBatch drops those that the source still holds.
void Precedence::FindRemovals(const Batch& batch) {
  const Igp igp = record_.source.igp;
  const pdu::Contents& contents = record_.held->contents();
  if (batch.end_snapshot) {
    for (const auto& [key, pdu] : contents.pdus) {
      removed_.emplace_hint(removed_.end(), key,
                            Removal{VersionOf(igp, pdu), /*is_implied=*/true});
    }
    return;
  }
  for (const Update& update : batch.updates) {
    const std::optional<PduKey> key = KeyOf(record_.source, update);
    if (!key.has_value()) continue;
    // With a router's first PDU, the silence about its others begins to count.
    if (record_.lifecycle.state() == State::kComplete &&
        !HasRouter(record_, *key))
      touched_.routers.insert(key->router);
    const bool is_put = update.kind == Update::Kind::kPut;
    const Bytes last = is_put ? update.bytes : contents.Find(*key);
    if (last.empty()) {
      removed_.try_emplace(*key);
      continue;
    }
    // A purge says it once, and not again when it is removed.
    const pdu::Version version = VersionOf(igp, last);
    if (version.removed() == is_put) removed_[*key] = {version};
  }
}

void Precedence::RememberAll() {
  Memory& memory = record_.memory;
  for (const auto& [key, pdu] : record_.held->contents().pdus)
    memory.remembered.emplace_hint(memory.remembered.end(), key,
                                   memory.last_news);
  memory.latest_as_of = memory.last_news;
}

void Precedence::NoteState() {
  const State state = record_.lifecycle.state();
  touched_.all |= state != state_before_ || record_.lifecycle.withdrawn();
  if (state == state_before_ || record_.is_file()) return;
  record_.memory.latest_as_of = record_.memory.last_news;
  if (state == State::kSyncing) RememberAll();
  if (state != State::kComplete) return;
  record_.memory.remembered.clear();
  record_.memory.overruled.clear();
}

void Precedence::NoteKeys(const Batch& batch, bool is_heard,
                          Memory::Times& remembered) {
  const bool affects_others = !is_alone() && !record_.held->in_snapshot();
  // The usual batch of a lone source need not be parsed a second time.
  if (is_heard && remembered.empty() && !affects_others) return;
  for (const Update& update : batch.updates) {
    const std::optional<PduKey> key = KeyOf(record_.source, update);
    if (!key.has_value()) continue;
    if (!is_heard && update.kind == Update::Kind::kPut) {
      remembered.emplace(*key, record_.RemembersAsOf(*key));
      record_.memory.latest_as_of = record_.memory.last_news;
    } else {
      remembered.erase(*key);
      record_.memory.overruled.erase(*key);
    }
    if (affects_others) touched_.keys.insert(*key);
  }
}

void Precedence::KeepTrueRemovals(bool is_heard) {
  absl::erase_if(removed_, [&](const auto& removal) {
    const Bytes copy = record_.held->contents().Find(removal.first);
    return !copy.empty() && !VersionOf(record_.source.igp, copy).removed();
  });
  if (is_heard) return;
  absl::erase_if(removed_, [](const auto& removal) {
    return !removal.second.version.has_value();
  });
  for (auto& [key, removal] : removed_) removal.is_implied = true;
}

void Precedence::NoteBatch(const Batch& batch, std::optional<os::Time> heard) {
  NoteState();
  const originator::SourceState& held = *record_.held;
  Memory& memory = record_.memory;
  const bool had_memories = !memory.remembered.empty();
  if (held.in_snapshot()) removed_.clear();
  KeepTrueRemovals(heard.has_value());
  if (batch.begin_snapshot) memory.remembered_in_snapshot.clear();
  const bool in_snapshot = held.in_snapshot() || batch.end_snapshot;
  NoteKeys(batch, heard.has_value(),
           in_snapshot ? memory.remembered_in_snapshot : memory.remembered);
  const bool has_news =
      !removed_.empty() ||
      std::ranges::count(batch.updates, Update::Kind::kPut, &Update::kind) != 0;
  if (heard.has_value() && (in_snapshot ? batch.end_snapshot : has_news))
    NoteNews(*heard);
  if (batch.end_snapshot) {
    memory.remembered = std::exchange(memory.remembered_in_snapshot, {});
    touched_.all = true;
  }
  touched_.all |= had_memories && memory.remembered.empty();
  if (!is_alone()) TouchReachChanges(record_);
}

void Precedence::TouchReachChanges(const SourceRecord& record) {
  const absl::btree_set<uint64_t>& routers = record.held->reach_changes();
  touched_.routers.insert(routers.begin(), routers.end());
}

void Precedence::TouchFragments(const PduKey& removed) {
  if (record_.source.igp == Igp::kIsis && removed == FragmentZeroOf(removed))
    touched_.routers.insert(removed.router);
}

void Precedence::NotePostponed(const Batch& batch,
                               std::span<const PduKey> passed,
                               std::optional<os::Time> heard) {
  Memory& memory = record_.memory;
  // The batch has joined a snapshot, which may be new and hold everything.
  if (batch.begin_snapshot) {
    memory.remembered_in_snapshot.clear();
  } else if (!was_in_snapshot_) {
    memory.remembered_in_snapshot = memory.remembered;
  }
  NoteKeys(batch, heard.has_value(), memory.remembered_in_snapshot);
  NoteState();
  RememberAll();
  KeepTrueRemovals(heard.has_value());
  touched_.all = true;
  if (!heard.has_value() || passed.empty()) return;
  for (const PduKey& key : passed) memory.remembered.erase(key);
  NoteNews(*heard);
}

void Precedence::NoteNews(os::Time heard) {
  if (!record_.is_live()) return;
  os::Time& last_news = record_.memory.last_news;
  // With this it may come to outrank memories that it did not before.
  for (const SourceRecord* other : domain_)
    touched_.all |=
        other != &record_ && last_news <= other->memory.latest_as_of;
  last_news = std::max(last_news, heard);
}

// Whether this event's removal of the PDU also counts for `owner`.
bool Precedence::IsRemoved(const SourceRecord& owner,
                           const pdu::Pdu& copy) const {
  const auto removal = removed_.find(copy.key);
  if (removal == removed_.end()) return false;
  const auto& [version, is_implied] = removal->second;
  // A newer copy comes from a source that knew more than the one that let go.
  if (version.has_value() && IsNewer(owner.source.igp, copy.bytes, *version))
    return false;
  // A file's copies would otherwise stay for ever.
  if (owner.is_file()) return true;
  // Beyond a partition, a PDU runs out although its router lives.
  return !is_implied && record_.is_live() && record_.held->Reaches(copy.key);
}

// What its root cannot reach was withdrawn, and must not return from memory.
// The same holds for an LSP whose fragment zero no source has.
bool Precedence::IsSetAside(const SourceRecord& owner,
                            const PduKey& key) const {
  if (owner.held->contents().root.has_value() && !owner.held->Reaches(key))
    return true;
  if (owner.source.igp != Igp::kIsis) return false;
  return std::ranges::none_of(domain_, [&](const SourceRecord* each) {
    const Bytes first = each->held->contents().Find(FragmentZeroOf(key));
    return !first.empty() && !IsPurge(Igp::kIsis, first);
  });
}

Precedence::Evidence Precedence::Gather(const SourceRecord& owner,
                                        const pdu::Pdu& copy) const {
  const Igp igp = owner.source.igp;
  const os::Time as_of = owner.RemembersAsOf(copy.key);
  Evidence evidence = {.newest = {copy.bytes, as_of}};
  for (const SourceRecord* other : domain_) {
    if (other == &owner || other->is_file() || !other->held->Reaches(copy.key))
      continue;
    const bool is_informed = other->memory.last_news > as_of;
    const Bytes theirs = other->held->contents().Find(copy.key);
    if (theirs.empty()) {
      evidence.is_gone |= is_informed && KnowsAbsence(*other, copy.key);
      continue;
    }
    if (IsNewer(igp, theirs, evidence.newest.bytes)) {
      evidence.newest = {theirs,
                         std::min(as_of, other->RemembersAsOf(copy.key))};
    }
    if (other->Remembers(copy.key)) continue;
    evidence.is_confirmed |= IsSame(igp, theirs, copy.bytes);
    if (!is_informed) continue;
    if (IsPurge(igp, theirs)) {
      evidence.is_gone = true;
    } else if (IsNewer(igp, theirs, evidence.heard)) {
      evidence.heard = theirs;
    }
  }
  return evidence;
}

Precedence::Copy Precedence::Verdict(const SourceRecord& owner,
                                     const pdu::Pdu& copy) const {
  const Igp igp = owner.source.igp;
  const Copy own = {copy.bytes, owner.RemembersAsOf(copy.key)};
  const Evidence evidence = Gather(owner, copy);
  if (!evidence.heard.empty()) return {evidence.heard, own.as_of};
  if (copy.bytes.empty()) return own;
  // Failing that, it follows the table. Otherwise it would show again when the
  // newer copy or the purge goes.
  const Copy newest = evidence.is_confirmed ? own : evidence.newest;
  if (IsPurge(igp, newest.bytes)) {
    // A purge that is amended away would uncover the copies that it hides.
    return IsPurge(igp, copy.bytes) ? own : Copy{{}, own.as_of};
  }
  if (evidence.is_gone || IsRemoved(owner, copy) || IsSetAside(owner, copy.key))
    return {{}, own.as_of};
  return newest;
}

// A newer copy that drops a link of the owner's root costs the owner the
// routers behind that link. A capture that is not complete lacks them.
bool Precedence::MayBeFlap(const SourceRecord& owner, const pdu::Pdu& copy,
                           Bytes verdict) const {
  const Igp igp = owner.source.igp;
  bool is_from_capture = false;
  for (const SourceRecord* other : domain_) {
    if (other == &owner || other->is_file()) continue;
    if (other->lifecycle.state() == State::kComplete) return false;
    const pdu::Contents& theirs = other->held->contents();
    is_from_capture |= !theirs.root.has_value() &&
                       !other->lifecycle.withdrawn() &&
                       IsSame(igp, theirs.Find(copy.key), verdict);
  }
  return is_from_capture && !verdict.empty() &&
         IsNewer(igp, verdict, copy.bytes) &&
         LinksOfRoot(owner, {copy.key, verdict}) < LinksOfRoot(owner, copy);
}

void Precedence::Judge(SourceRecord& owner, const pdu::Pdu& copy,
                       pdu::Contents& changes) const {
  Memory& memory = owner.memory;
  if (!owner.Remembers(copy.key)) return;
  // A router that was taken from it may come back, and lead on to others.
  const bool may_return = !owner.is_file() &&
                          owner.held->contents().root.has_value() &&
                          memory.overruled.contains(copy.key);
  if (copy.bytes.empty() && !may_return) return;
  const auto [verdict, as_of] = Verdict(owner, copy);
  if (IsSame(owner.source.igp, verdict, copy.bytes)) return;
  if (MayBeFlap(owner, copy, verdict)) return;
  changes.pdus[copy.key].assign(verdict.begin(), verdict.end());
  if (owner.is_file()) return;
  memory.remembered[copy.key] = as_of;
  if (verdict.empty()) memory.overruled.insert(copy.key);
}

pdu::Contents Precedence::Amendment(SourceRecord& owner,
                                    const Touched& touched) const {
  pdu::Contents changes;
  const pdu::Contents& contents = owner.held->contents();
  const absl::btree_set<PduKey>& overruled = owner.memory.overruled;
  // Judge adds to `overruled`, so these are collected first.
  std::vector<PduKey> keys(touched.keys.begin(), touched.keys.end());
  if (touched.all) {
    keys.assign(overruled.begin(), overruled.end());
    for (const auto& [key, copy] : contents.pdus) keys.push_back(key);
  } else {
    for (const uint64_t router : touched.routers) {
      for (const PduKey& key : pdu::OfRouter(overruled, router))
        keys.push_back(key);
      for (const auto& [key, copy] : pdu::OfRouter(contents.pdus, router))
        keys.push_back(key);
    }
  }
  for (const PduKey& key : keys)
    Judge(owner, {key, contents.Find(key)}, changes);
  return changes;
}

void Precedence::Amend(
    absl::FunctionRef<void(SourceRecord&, const pdu::Contents&)> amend) {
  if (is_alone()) return;
  const auto amend_all = [&] {
    const Touched touched = std::exchange(touched_, {});
    for (SourceRecord* owner : domain_) {
      if (owner->lifecycle.withdrawn()) continue;
      if (owner->is_live() && owner->memory.remembered.empty()) continue;
      const pdu::Contents changes = Amendment(*owner, touched);
      if (changes.pdus.empty()) continue;
      amend(*owner, changes);
      TouchReachChanges(*owner);
      for (const auto& [key, copy] : changes.pdus) {
        if (copy.empty()) TouchFragments(key);
      }
    }
  };
  for (const auto& [key, removal] : removed_) TouchFragments(key);
  amend_all();
  // That may have set other copies aside.
  amend_all();
}

}  // namespace flexls::service
