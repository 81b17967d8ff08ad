#include "src/core/isis/link_memo.h"

#include <algorithm>

#include "src/core/attributes/rules.h"
#include "src/core/isis/neighbors.h"
#include "src/core/wire/reader.h"

namespace flexls::isis {
namespace {

// RFC 8667 section 2.2.
constexpr uint16_t kAdjacencySidSubTlv = 31;
constexpr uint16_t kLanAdjacencySidSubTlv = 32;

// Replaces the contents of `sids`. False if the entry has a fault, or a sub-TLV
// that is neither such a SID nor an identifier.
bool TranslateSids(Bytes subs, const Context& context,
                   attributes::Attribute& sids) {
  wire::Findings findings;
  const Context quiet = {context.protocol, context.disabled, findings};
  bool nothing_else = true;
  sids.Clear();
  wire::ForEachTlv(
      wire::Framing::kIsis, {.value = subs}, findings, [&](const Tlv& sub) {
        if (sub.type == kAdjacencySidSubTlv ||
            sub.type == kLanAdjacencySidSubTlv) {
          attributes::Translate(attributes::Container::kIsisNeighbor, sub,
                                quiet, sids);
        } else if (DescriptorOf(sub.type) == 0) {
          nothing_else = false;
        }
      });
  return nothing_else && findings.faults().empty();
}

}  // namespace

void LinkMemo::Follow(std::span<const Bytes> entries, const Context& context) {
  const size_t common = std::min(entries.size(), entries_.size());
  size_t front = 0;
  while (front < common && wire::Equal(entries[front], entries_[front].subs))
    ++front;
  size_t back = 0;
  while (front + back < common &&
         wire::Equal(entries[entries.size() - 1 - back],
                     entries_[entries_.size() - 1 - back].subs))
    ++back;

  attributes::Attribute sids;
  const auto first = entries_.begin() + static_cast<ptrdiff_t>(front);
  const auto last = entries_.end() - static_cast<ptrdiff_t>(back);
  for (const Entry& gone : std::span(first, last)) {
    TranslateSids(gone.subs, context, sids);
    for (const auto& sid : sids.items()) sids_.Remove(sids.ValueOf(sid));
  }
  const std::span<const Bytes> added =
      entries.subspan(front, entries.size() - front - back);
  auto place =
      entries_.insert(entries_.erase(first, last), added.size(), Entry());
  for (const Bytes subs : added) {
    place->subs.assign(subs.begin(), subs.end());
    place->has_more = !TranslateSids(subs, context, sids);
    for (const auto& sid : sids.items()) sids_.Add(sids.ValueOf(sid));
    ++place;
  }
}

}  // namespace flexls::isis
