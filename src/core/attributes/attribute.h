// Collects BGP-LS TLVs in any order, and writes them sorted and merged.

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_ATTRIBUTE_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_ATTRIBUTE_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "flexls/types.h"
#include "src/core/flexalgo/context.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::attributes {

using flexalgo::Context;

// What becomes of several TLVs of one type.
enum class Merge : uint8_t {
  kFirst,        // The first is kept.
  kUnanimous,    // All are dropped unless they agree.
  kAll,          // Each distinct value is kept.
  kFirstPerKey,  // The first for each value of the first byte is kept.
  kJoinWords,    // One TLV with every distinct four-byte word.
  kJoinLongs,    // The same for eight bytes.
  kJoinPairs,    // One TLV with the first (key, value) pair for each key.
  kJoinRanges,   // One TLV: the first's flags, then the ranges of all.
};

class Attribute {
 public:
  struct Item {
    uint16_t type;
    Merge merge;
    uint32_t begin;  // Of the value, in the scratch buffer.
    uint32_t size;
    wire::Tlv where;  // The IGP's TLV, for diagnostics.
  };

  // Adds the TLV whose value `write` appends, unless it returns false.
  template <typename Write>
  void Build(uint16_t type, Merge merge, const wire::Tlv& where, Write write) {
    const size_t begin = values_.size();
    if (!write(values_)) {
      values_.Truncate(begin);
      return;
    }
    // Filled in place. Copying a temporary whose fields were just written would
    // stall the processor.
    Item& item = items_.emplace_back();
    item.type = type;
    item.merge = merge;
    item.begin = static_cast<uint32_t>(begin);
    item.size = static_cast<uint32_t>(values_.size() - begin);
    item.where = where;
  }

  void Add(uint16_t type, Bytes value, Merge merge = Merge::kFirst,
           const wire::Tlv& where = {}) {
    Build(type, merge, where, [value](wire::Writer& out) {
      out.Append(value);
      return true;
    });
  }

  void AddNumber(uint16_t type, uint64_t number, size_t size) {
    Build(type, Merge::kFirst, {}, [=](wire::Writer& out) {
      out.Number(number, size);
      return true;
    });
  }

  // Adds an item of another Attribute.
  void AddFrom(const Attribute& other, const Item& item) {
    Add(item.type, other.ValueOf(item), item.merge, item.where);
  }

  // Lets the first item of `type` from index `later` on win over those before.
  void PreferLater(uint16_t type, size_t later);

  template <typename Predicate>
  void RemoveIf(Predicate predicate) {
    std::erase_if(items_, predicate);
  }

  std::span<const Item> items() const { return items_; }
  Bytes ValueOf(const Item& item) const {
    return values_.bytes().subspan(item.begin, item.size);
  }

  // Writes what is not disabled, by type and then by value, and starts afresh.
  void Finish(const Context& context, wire::Writer& out);

  void Clear() {
    items_.clear();
    values_.Clear();
  }

 private:
  // An item's type in the high half and its index in the low half. These are
  // cheaper to sort than the items themselves.
  using SortKey = uint64_t;

  const Item& ItemAt(SortKey sort_key) const {
    return items_[static_cast<uint32_t>(sort_key)];
  }
  std::span<SortKey> Sort();
  void WriteSeveral(std::span<SortKey> keys, const Context& context,
                    wire::Writer& out) const;
  void WriteJoined(std::span<const SortKey> keys, const Context& context,
                   wire::Writer& out) const;

  std::vector<Item> items_;
  wire::Writer values_;
  std::vector<SortKey> order_;  // Scratch space of Sort.
};

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_ATTRIBUTE_H_
