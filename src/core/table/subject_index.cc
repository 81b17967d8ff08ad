#include "src/core/table/subject_index.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "src/core/table/router.h"
#include "src/core/table/scratch.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/reader.h"

namespace flexls::table {
namespace {

uint16_t OffsetOf(Bytes slice, const pdu::Pdu& pdu) {
  return static_cast<uint16_t>(slice.data() - pdu.bytes.data());
}

}  // namespace

SubjectIndex::SubjectIndex(Router& router, IgpInstance instance,
                           Translator& translator, ChangeLog& log)
    : router_(router), instance_(instance), translator_(translator), log_(log) {
  MarkAreaDirty(0);
  for (const RouterProperties::Scope& scope : router.properties.scopes())
    MarkAreaDirty(scope.area);
}

Bytes SubjectIndex::Find(const pdu::PduKey& key) const {
  const auto found = pdus_.find(key);
  return found == pdus_.end() ? Bytes() : found->second.pdu.bytes;
}

std::vector<pdu::Pdu> SubjectIndex::PdusOf(const SubjectState& subject) const {
  std::vector<pdu::Pdu> pdus;
  for (const PduSlice* slice : subject.slices) {
    if (pdus.empty() || pdus.back().key != slice->pdu->key)
      pdus.push_back(*slice->pdu);
  }
  if (pdus.empty() && !empty()) pdus.push_back(pdus_.begin()->second.pdu);
  return pdus;
}

void SubjectIndex::Replace(const pdu::Pdu& pdu) {
  const auto place = pdus_.try_emplace(pdu.key).first;
  SlicedPdu& held = place->second;
  if (pdu.bytes.empty()) {
    DropAll(held.slices);
    pdus_.erase(place);
    return;
  }
  cut_.clear();
  const Bytes common_fields = translator_.Cut(pdu, cut_);
  if (!CanKeepSlices(held, pdu, common_fields)) DropAll(held.slices);
  LineUp(held.slices);

  // The sets of slices are sorted by offset. So first the slices that differ
  // go, then the others move, and only then the new ones come.
  const std::span<std::unique_ptr<PduSlice>> slices = held.slices;
  const std::span<const Bytes> cut = cut_;
  absl::InlinedVector<size_t, 8> changed;
  for (size_t i = 0; i < slices.size(); ++i) {
    if (slices[i] != nullptr && wire::Equal(slices[i]->bytes(), cut[i]))
      continue;
    Drop(slices[i]);
    changed.push_back(i);
  }
  held.pdu = pdu;
  for (size_t i = 0; i < slices.size(); ++i) {
    if (slices[i] != nullptr) slices[i]->offset = OffsetOf(cut[i], pdu);
  }
  wire::Findings muted = wire::Findings::Muted();
  for (const size_t i : changed) {
    auto slice = std::make_unique<PduSlice>();
    slice->pdu = &held.pdu;
    slice->offset = OffsetOf(cut[i], pdu);
    slice->size = static_cast<uint16_t>(cut[i].size());
    slice->is_malformed = !translator_.Check(pdu, cut[i], muted);
    new_slices_.insert(slice.get());
    if (slice->is_malformed) {
      DropAll(held.slices);
      held.slices.push_back(std::move(slice));
      return;
    }
    slices[i] = std::move(slice);
  }
}

bool SubjectIndex::CanKeepSlices(const SlicedPdu& held, const pdu::Pdu& pdu,
                                 Bytes common_fields) const {
  if (held.slices.empty() || cut_.empty()) return false;
  const PduSlice& first = *held.slices.front();
  if (first.is_malformed || first.offset != OffsetOf(cut_.front(), pdu))
    return false;
  if (common_fields.empty()) return true;
  wire::Reader old =
      wire::ReaderAt(held.pdu.bytes, OffsetOf(common_fields, pdu));
  return wire::Equal(old.Take(common_fields.size()), common_fields);
}

// Makes `slices` as many as cut_ has, so that they can be compared one to one.
// It guesses that one run of slices has come or gone where the two first
// differ, and inserts nulls or drops slices there. A wrong guess costs only
// time. The first slice stays first, since it may be fixed fields.
void SubjectIndex::LineUp(Slices& slices) {
  if (slices.size() == cut_.size()) return;
  const size_t fewer = std::min(slices.size(), cut_.size());
  size_t at = std::min<size_t>(1, fewer);
  while (at < fewer && wire::Equal(slices[at]->bytes(), cut_[at])) ++at;
  if (slices.size() == fewer) {
    slices.resize(cut_.size());
    std::rotate(slices.begin() + at, slices.begin() + fewer, slices.end());
  } else {
    const size_t end = at + (slices.size() - fewer);
    for (size_t i = at; i < end; ++i) Drop(slices[i]);
    slices.erase(slices.begin() + at, slices.begin() + end);
  }
}

void SubjectIndex::Drop(std::unique_ptr<PduSlice>& slice) {
  if (slice == nullptr) return;
  for (SubjectState* subject : slice->subjects) {
    subject->slices.erase(slice.get());
    MarkDirty(*subject);
  }
  new_slices_.erase(slice.get());
  log_.ClearFindings(slice->findings);
  slice.reset();
}

void SubjectIndex::DropAll(Slices& slices) {
  for (std::unique_ptr<PduSlice>& slice : slices) Drop(slice);
  slices.clear();
}

bool SubjectIndex::IndexNewSlices(size_t& room) {
  wire::Findings findings;
  auto next = new_slices_.begin();
  for (; room != 0 && next != new_slices_.end(); ++next) {
    PduSlice* slice = *next;
    const size_t subjects_before = subjects_.size();
    if (slice->is_malformed) {
      translator_.Check(*slice->pdu, slice->bytes(), findings);
    } else {
      translator_.Read(*slice->pdu, slice->bytes(), Reading::kEverything,
                       findings);
      translator_.ListSubjects([&](const Subject& subject) {
        SubjectState& state = FindOrAdd(subject);
        if (!state.slices.insert(slice).second) return;
        slice->subjects.push_back(&state);
        if (subject.kind != Subject::Kind::kRouterId ||
            *state.slices.begin() == slice)
          MarkDirty(state);
      });
      translator_.Clear();
    }
    log_.SetFindings(instance_, {slice->pdu, 1}, findings, slice->findings);
    room -= std::min(room, subjects_.size() - subjects_before);
  }
  new_slices_.erase(new_slices_.begin(), next);
  return new_slices_.empty();
}

SubjectState& SubjectIndex::FindOrAdd(const Subject& subject) {
  const auto [place, is_new] = subjects_.try_emplace(subject);
  SubjectState& state = place->second;
  if (is_new) {
    state.router = &router_;
    state.subject = &place->first;
    state.leaf = static_cast<uint32_t>(routes_.AddLeaf());
  }
  return state;
}

bool SubjectIndex::IsNeededNode(const Subject& subject) const {
  return subject.kind == Subject::Kind::kNode &&
         (subject.area == 0 ||
          !router_.properties.ScopesOf(subject.area).empty());
}

SubjectState* SubjectIndex::FindSubject(const Subject& subject) {
  const auto found = subjects_.find(subject);
  return found == subjects_.end() ? nullptr : &found->second;
}

std::vector<SubjectState*> SubjectIndex::SubjectsThatGiveProperties(
    uint32_t area) {
  std::vector<SubjectState*> found;
  for (const auto kind : {Subject::Kind::kRouterId, Subject::Kind::kNode}) {
    for (auto next = subjects_.lower_bound({kind, area});
         next != subjects_.end() && next->first.kind == kind &&
         next->first.area == area;
         ++next)
      found.push_back(&next->second);
  }
  return found;
}

void SubjectIndex::MarkDirty(SubjectState& subject) {
  if (!std::exchange(subject.dirty, true)) dirty_.push_back(&subject);
}

void SubjectIndex::MarkAllDirty() {
  for (auto& [subject, state] : subjects_) MarkDirty(state);
}

void SubjectIndex::MarkAreaDirty(uint32_t area) {
  MarkDirty(FindOrAdd({Subject::Kind::kNode, area}));
  for (auto held = pdus_.lower_bound({.router = router_.id.id, .scope = area});
       held != pdus_.end() && held->first.scope == area; ++held) {
    for (const std::unique_ptr<PduSlice>& slice : held->second.slices) {
      for (SubjectState* subject : slice->subjects) MarkDirty(*subject);
    }
  }
}

void SubjectIndex::Read(std::span<SubjectState* const> subjects,
                        Reading reading) {
  for (const SubjectState* state : subjects) {
    for (const PduSlice* slice : state->slices) {
      if (to_read_.empty() || to_read_.back() != slice)
        to_read_.push_back(slice);
      if (state->subject->kind == Subject::Kind::kRouterId) break;
    }
  }
  if (!std::ranges::is_sorted(to_read_, PduSlice::Before()))
    std::ranges::sort(to_read_, PduSlice::Before());
  to_read_.erase(std::ranges::unique(to_read_).begin(), to_read_.end());
  // IndexNewSlices has logged what is wrong with each.
  wire::Findings muted = wire::Findings::Muted();
  for (const PduSlice* slice : to_read_)
    translator_.Read(*slice->pdu, slice->bytes(), reading, muted);
  ClearForReuse(to_read_);
}

void SubjectIndex::AddLocatorLength(uint8_t length) {
  if (std::ranges::find(locator_lengths_, length) != locator_lengths_.end())
    return;
  locator_lengths_.push_back(length);
  MarkAllDirty();
}

void SubjectIndex::SetRoutes(const SubjectState& subject,
                             bgpls::RouteBlock routes) {
  routes_.SetLeaf(subject.leaf, std::move(routes));
}

bgpls::RouteBlock SubjectIndex::JoinRoutes() {
  for (const SubjectState* state : dirty_) {
    if (!state->slices.empty() || IsNeededNode(*state->subject)) continue;
    routes_.RemoveLeaf(state->leaf);
    subjects_.erase(Subject(*state->subject));
  }
  ClearForReuse(dirty_);
  return routes_.Join();
}

}  // namespace flexls::table
