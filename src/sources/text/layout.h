// The language of the table that both the reader and the writer follow. A
// layout lists the fields of a statement in the order of the wire:
//
//   capabilities.Add(26, "flex-algo-definition",
//                    {Number("algorithm", 8).Main(), Number("metric-type", 8),
//                     Number("calculation", 8).Optional(),
//                     Number("priority", 8), Block(definition)});
//
// Files must mean the same bytes in every release. So a release may add a
// layout after those of its name, or a name for a number or a flag, and may
// change nothing that is there. tests/fixtures/version-1.lsdb uses every
// layout.

#ifndef FLEXLS_SRC_SOURCES_TEXT_LAYOUT_H_
#define FLEXLS_SRC_SOURCES_TEXT_LAYOUT_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "absl/strings/string_view.h"
#include "src/sources/text/notation.h"

namespace flexls::lsdb_text {

struct Registry;

struct NamedNumber {
  uint64_t number;
  absl::string_view name;
};

struct Field {
  enum class Role : uint8_t {
    kValue,
    // Of the later value of the same name: the length of a prefix, the items of
    // a list, or else the bytes.
    kMeasure,
    kLength,  // The bytes from here to the end of the block.
    kCount,   // The statements in the block, which must be the last field.
    kBlock,
  };

  // These each return a copy with one change.
  template <typename T>
  constexpr Field With(T Field::* member, T value) const {
    Field field = *this;
    field.*member = value;
    return field;
  }
  // It is written first, and needs no name.
  constexpr Field Main() const { return With(&Field::is_main, true); }
  // It may be left out, and is printed only if it has another value.
  constexpr Field Optional(uint64_t value = 0) const {
    return With(&Field::is_optional, true).With(&Field::preset, value);
  }
  constexpr Field Required() const { return With(&Field::is_optional, false); }
  // Like the main value, it identifies a PDU, so a removal needs it.
  constexpr Field Key() const { return With(&Field::is_key, true); }
  // It is never printed.
  constexpr Field Hidden() const { return With(&Field::is_hidden, true); }
  constexpr Field List() const { return With(&Field::is_list, true); }
  constexpr Field Named(std::span<const NamedNumber> numbers) const {
    return With(&Field::names, numbers);
  }
  // The layout itself says what the bits of `mask` are.
  constexpr Field Implying(uint64_t mask, uint64_t value) const {
    return With(&Field::implied_mask, mask).With(&Field::implied, value);
  }
  // The size of a mask or prefix is a multiple of four bytes.
  constexpr Field InWords(bool in_words = true) const {
    return With(&Field::unit, in_words ? 4U : 1U);
  }

  constexpr uint64_t max() const { return ~uint64_t{0} >> (64 - bits); }

  absl::string_view name;
  // Of one item, in a list. If it is 0, the size is what a measure says, or
  // else all that is left.
  unsigned bits = 0;
  const Notation* notation = &notation::kDecimal;
  Role role = Role::kValue;
  bool is_main = false;
  bool is_optional = false;
  bool is_key = false;
  bool is_hidden = false;
  bool is_list = false;
  unsigned unit = 1;
  uint64_t preset = 0;
  uint64_t implied_mask = 0;
  uint64_t implied = 0;
  absl::string_view flags;  // "R,N,,E", from the highest bit.
  std::span<const NamedNumber> names;
  const Registry* block = nullptr;
};

// Several layouts may share a name or a type. The reader takes the first whose
// fields are the ones given, and the writer the first that fits the bytes.
struct Layout {
  uint16_t type;  // Of a TLV.
  absl::string_view name;
  std::vector<Field> fields;

  // Null if it has no such field. The main one also has the empty name.
  const Field* Find(absl::string_view field_name) const;
  const Field* block() const;
};

enum class Framing : uint8_t {
  kEntries,   // Fields alone.
  kIsisTlvs,  // A type and a length of one byte each.
  kOspfTlvs,  // Two bytes each, and padding to a multiple of four.
};

// What may stand in a block.
struct Registry {
  void Add(uint16_t type, absl::string_view name,
           std::span<const Field> fields);
  void Add(uint16_t type, absl::string_view name,
           std::initializer_list<Field> fields = {});
  Registry& AddEntry(absl::string_view name,
                     std::initializer_list<Field> fields);

  // Of a TLV's type, and of its length.
  unsigned header_bits() const {
    return framing == Framing::kIsisTlvs ? 8 : 16;
  }
  // After a TLV's value of `size` bytes.
  size_t PaddingFor(size_t size) const {
    return framing == Framing::kOspfTlvs ? -size % 4 : 0;
  }

  Framing framing;
  std::vector<Layout> layouts;
};

// Each lasts as long as the program.
Registry& NewRegistry(Framing framing);
Registry& NewRegistry(const Registry& copied);

// Sizes are in bits.
constexpr Field Number(absl::string_view name, unsigned bits) {
  return {name, bits};
}
constexpr Field HexNumber(absl::string_view name, unsigned bits) {
  return {name, bits, &notation::kHexNumber};
}
constexpr Field Reserved(unsigned bits, absl::string_view name = "reserved") {
  return HexNumber(name, bits).Optional();
}
// The text cannot name it.
constexpr Field Constant(unsigned bits, uint64_t value) {
  const Field field = Reserved(bits, "");
  return field.Implying(field.max(), value);
}
constexpr Field Flags(absl::string_view flags, unsigned bits = 8,
                      absl::string_view name = "flags") {
  return Field{name, bits, &notation::kFlags}.Optional().With(&Field::flags,
                                                              flags);
}
constexpr Field FlagMask(absl::string_view name, absl::string_view flags) {
  return Field{name, 0, &notation::kFlagMask}.With(&Field::flags, flags);
}
constexpr Field Ipv4(absl::string_view name) {
  return {name, 32, &notation::kIpv4};
}
constexpr Field Ipv6(absl::string_view name) {
  return {name, 128, &notation::kIpv6};
}
constexpr Field Measure(absl::string_view of, unsigned bits = 8) {
  return Number(of, bits).Optional().With(&Field::role, Field::Role::kMeasure);
}
constexpr Field Length(absl::string_view name) {
  return Number(name, 8).Optional().With(&Field::role, Field::Role::kLength);
}
constexpr Field Count(unsigned bits) {
  return Number("count", bits)
      .Optional()
      .With(&Field::role, Field::Role::kCount);
}
inline constexpr Field kHexBytes = {"hex", 0, &notation::kHex};
constexpr Field Block(const Registry& registry) {
  return {.role = Field::Role::kBlock, .is_optional = true, .block = &registry};
}

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_LAYOUT_H_
