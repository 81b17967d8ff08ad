// How each kind of value is written in LSDB text, in both directions.

#ifndef FLEXLS_SRC_SOURCES_TEXT_NOTATION_H_
#define FLEXLS_SRC_SOURCES_TEXT_NOTATION_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace flexls::lsdb_text {

struct Field;

// A list, a mask or hex with nothing in it.
inline constexpr absl::string_view kNone = "none";

// A prefix has both parts: its length, and the bytes that the wire holds.
struct Value {
  uint64_t number = 0;
  std::string bytes;
};

struct Notation {
  enum class Shape : uint8_t { kNumber, kBytes, kPrefix };

  Shape shape;
  // Nothing if the text is no such value. The caller checks that a number fits.
  std::optional<Value> (*parse)(absl::string_view, const Field&);
  // Nothing if there is no text that parses to exactly this value.
  std::optional<std::string> (*print)(const Value&, const Field&);
  const char* description;
};

// Nothing unless `text` is a value that fits `field`.
std::optional<Value> ParseValue(absl::string_view text, const Field& field);

// What ParseValue takes: "a number from 0 to 255".
std::string Expected(const Field& field);

// The bytes that the wire has for a prefix of `length` bits.
size_t PrefixSize(uint64_t length, const Field& field);

namespace notation {

extern const Notation kDecimal;    // Or one of Field::names.
extern const Notation kHexNumber;  // Reads the same, and prints 0x.
extern const Notation kDotted;     // Reads the same, and prints 0.0.0.1.
extern const Notation kFlags;
extern const Notation kAdminGroup;
extern const Notation kBandwidth;
extern const Notation kDelay;
extern const Notation kLoss;
extern const Notation kIpv4;
extern const Notation kIpv4Twice;       // One address that fills two fields.
extern const Notation kAddressAndMask;  // Written as a prefix.
extern const Notation kIsisId;  // A system ID, node ID or LSP ID, by its size.

extern const Notation kFlagMask;   // Of any length.
extern const Notation kGroupMask;  // An extended admin group.
extern const Notation kIpv6;
extern const Notation kPaddedIpv4;  // In the place of an IPv6 address.
extern const Notation kAnyAddress;
extern const Notation kAreas;
extern const Notation kText;
extern const Notation kHex;

extern const Notation kIpv4Prefix;
extern const Notation kIpv6Prefix;

}  // namespace notation

}  // namespace flexls::lsdb_text

#endif  // FLEXLS_SRC_SOURCES_TEXT_NOTATION_H_
