// A conversion between two byte layouts, drawn rather than coded.
//
// A picture has one character for each byte. A letter names a field, '.' is a
// byte to skip, '0' is a zero to write, and a capital keeps only the top bit.
// The maximum delay moves from OSPF to BGP-LS like this:
//
//   constexpr Layout kMaxDelay = Fixed(".ddd", "ddd0");

#ifndef FLEXLS_SRC_CORE_WIRE_LAYOUT_H_
#define FLEXLS_SRC_CORE_WIRE_LAYOUT_H_

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "flexls/types.h"
#include "src/core/wire/writer.h"

namespace flexls::wire {

class Shuffle {
 public:
  constexpr Shuffle() = default;

  // A letter of `to` that `from` lacks does not compile.
  consteval Shuffle(std::string_view from, std::string_view to)
      : from_size_(static_cast<uint8_t>(from.size())),
        to_size_(static_cast<uint8_t>(to.size())),
        copies_(from == to) {
    std::array<bool, kMaxSize> used = {};
    for (size_t i = 0; i < to.size(); ++i) {
      if (to[i] == '0') continue;
      const bool capital = to[i] < 'a';
      const char letter =
          capital ? static_cast<char>(to[i] + 'a' - 'A') : to[i];
      size_t index = from.find(letter);
      while (used.at(index)) index = from.find(letter, index + 1);
      used.at(index) = true;
      index_.at(i) = static_cast<uint8_t>(index);
      mask_.at(i) = capital ? 0x80 : 0xff;
    }
  }

  static constexpr Shuffle Copy(uint8_t size) {
    Shuffle shuffle;
    shuffle.from_size_ = shuffle.to_size_ = size;
    return shuffle;
  }

  constexpr size_t from_size() const { return from_size_; }

  // Converts `from`, which holds a whole number of elements.
  void Apply(Bytes from, Writer& out) const {
    if (copies_) {
      out.Append(from);
      return;
    }
    for (; !from.empty(); from = from.subspan(from_size_)) {
      const std::span<uint8_t> to = out.Extend(to_size_);
      for (size_t i = 0; i < to.size(); ++i) to[i] = from[index_[i]] & mask_[i];
    }
  }

 private:
  static constexpr size_t kMaxSize = 32;

  uint8_t from_size_ = 0;
  uint8_t to_size_ = 0;
  bool copies_ = true;
  std::array<uint8_t, kMaxSize> index_ = {};
  std::array<uint8_t, kMaxSize> mask_ = {};
};

// A head, then between `min_items` and `max_items` items.
struct Layout {
  Shuffle head;
  Shuffle item;
  size_t min_items = 0;
  size_t max_items = 0;

  size_t min_size() const {
    return head.from_size() + min_items * item.from_size();
  }

  bool Fits(size_t size) const {
    if (max_items == 0) return size == head.from_size();
    if (size < head.from_size()) return false;
    const size_t tail = size - head.from_size();
    const size_t items = tail / item.from_size();
    return tail % item.from_size() == 0 && items >= min_items &&
           items <= max_items;
  }

  // The size of `from` must fit.
  void Convert(Bytes from, Writer& out) const {
    head.Apply(from.first(head.from_size()), out);
    item.Apply(from.subspan(head.from_size()), out);
  }

  // The sizes that fit, in words: "3", "5 to 6", "4, 8, 12...".
  std::string Sizes() const;
};

consteval Layout Fixed(std::string_view from, std::string_view to) {
  return {.head = Shuffle(from, to)};
}

constexpr Layout Copy(uint8_t size) { return {.head = Shuffle::Copy(size)}; }

// One or more items, copied.
constexpr Layout ListOf(uint8_t item_size, size_t max_items = kMaxTlvLength) {
  return {
      .item = Shuffle::Copy(item_size), .min_items = 1, .max_items = max_items};
}

// A head, then bytes that are left to the caller.
consteval Layout HeadOnly(std::string_view from, std::string_view to) {
  return {Shuffle(from, to), Shuffle(".", ""), 0, kMaxTlvLength};
}

// A head, then `min_size` to `max_size` bytes, copied.
consteval Layout WithTail(std::string_view from, std::string_view to,
                          size_t min_size, size_t max_size = kMaxTlvLength) {
  return {Shuffle(from, to), Shuffle::Copy(1), min_size, max_size};
}

}  // namespace flexls::wire

#endif  // FLEXLS_SRC_CORE_WIRE_LAYOUT_H_
