#include "src/core/attributes/attribute.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "src/core/wire/reader.h"

namespace flexls::attributes {
namespace {

[[gnu::cold]] void ReportTooLong(const Attribute::Item& item, size_t size,
                                 const Context& context) {
  context.findings.Report(DiagnosticCode::kTooLarge, item.where, "left out",
                          "TLV ", item.type, " would be ", size, " bytes long");
}

inline void WriteTlv(const Attribute::Item& item, Bytes value,
                     const Context& context, wire::Writer& out) {
  if (value.size() > wire::kMaxTlvLength) {
    ReportTooLong(item, value.size(), context);
  } else {
    out.Tlv(item.type, value);
  }
}

}  // namespace

void Attribute::PreferLater(uint16_t type, size_t later) {
  const std::span<Item> tail = std::span(items_).subspan(later);
  const auto preferred = std::ranges::find(tail, type, &Item::type);
  if (preferred != tail.end())
    std::swap(*std::ranges::find(items_, type, &Item::type), *preferred);
}

std::span<Attribute::SortKey> Attribute::Sort() {
  constexpr size_t kHandful = 32;
  if (order_.size() < items_.size()) order_.resize(items_.size());
  const std::span<SortKey> order = std::span(order_).first(items_.size());
  for (size_t i = 0; i < order.size(); ++i) {
    const SortKey sort_key = SortKey{items_[i].type} << 32 | i;
    size_t at = i;
    for (; i < kHandful && at > 0 && order[at - 1] > sort_key; --at)
      order[at] = order[at - 1];
    order[at] = sort_key;
  }
  // The loop above has sorted the first handful by insertion. Beyond that, SIDs
  // come in long sorted runs, on which std::sort is slower than a merge sort.
  if (order.size() > kHandful) std::ranges::stable_sort(order);
  return order;
}

void Attribute::Finish(const Context& context, wire::Writer& out) {
  const std::span<SortKey> order = Sort();
  // Copies, so that writing bytes does not make the compiler read them again.
  const std::span<const Item> items = items_;
  const Bytes values = values_.bytes();
  const TlvSet& disabled = context.disabled;
  for (size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    const Item& first = items[static_cast<uint32_t>(order[begin])];
    end = begin + 1;
    while (end < order.size() && order[end] >> 32 == first.type) ++end;
    if (disabled.Contains(first.type)) continue;
    if (end == begin + 1) {
      WriteTlv(first, values.subspan(first.begin, first.size), context, out);
    } else if (first.merge >= Merge::kJoinWords) {
      WriteJoined(order.subspan(begin, end - begin), context, out);
    } else {
      WriteSeveral(order.subspan(begin, end - begin), context, out);
    }
  }
  Clear();
}

void Attribute::WriteSeveral(std::span<SortKey> keys, const Context& context,
                             wire::Writer& out) const {
  const Item& first = ItemAt(keys.front());
  for (const SortKey sort_key : keys) {
    if (first.merge != Merge::kUnanimous) break;
    if (wire::Equal(ValueOf(ItemAt(sort_key)), ValueOf(first))) continue;
    context.findings.Report(DiagnosticCode::kConflict, ItemAt(sort_key).where,
                            "all are ignored", "two values for TLV ",
                            first.type);
    return;
  }
  // Items with equal keys exclude each other.
  const auto key = [&](const Item& item) {
    if (first.merge == Merge::kAll) return ValueOf(item);
    return ValueOf(item).first(first.merge == Merge::kFirstPerKey ? 1 : 0);
  };
  const auto before = [&](SortKey a, SortKey b) {
    const std::strong_ordering order =
        wire::Compare(key(ItemAt(a)), key(ItemAt(b)));
    return std::is_eq(order) ? a < b : std::is_lt(order);
  };
  // Routers tend to list their SIDs in order.
  if (!std::ranges::is_sorted(keys, before)) std::ranges::sort(keys, before);
  const Item* kept = nullptr;
  for (const SortKey sort_key : keys) {
    const Item& item = ItemAt(sort_key);
    if (kept == nullptr || !wire::Equal(key(*kept), key(item))) {
      kept = &item;
      WriteTlv(item, ValueOf(item), context, out);
    } else if (!wire::Equal(ValueOf(*kept), ValueOf(item))) {
      context.findings.Report(DiagnosticCode::kDuplicate, item.where,
                              wire::kIgnored, "a second value for TLV ",
                              item.type);
    }
  }
}

void Attribute::WriteJoined(std::span<const SortKey> keys,
                            const Context& context, wire::Writer& out) const {
  const Item& first = ItemAt(keys.front());
  const Merge merge = first.merge;
  const size_t size = merge == Merge::kJoinPairs   ? 2
                      : merge == Merge::kJoinWords ? 4
                                                   : 8;
  wire::Writer joined;
  absl::flat_hash_set<uint64_t> seen;
  for (const SortKey sort_key : keys) {
    wire::Reader reader(ValueOf(ItemAt(sort_key)));
    if (merge == Merge::kJoinRanges && joined.size() != 0) reader.Skip(2);
    if (merge == Merge::kJoinRanges) joined.Append(reader.TakeRest());
    while (!reader.empty()) {
      const uint64_t element = wire::ToNumber(reader.Take(size));
      if (seen.insert(size == 2 ? element >> 8 : element).second) {
        joined.Number(element, size);
      }
    }
  }
  WriteTlv(first, joined.bytes(), context, out);
}

}  // namespace flexls::attributes
