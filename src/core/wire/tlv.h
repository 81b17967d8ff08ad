// Iteration over the TLVs of IS-IS, OSPF and BGP-LS.
//
//   TlvReader tlvs(Framing::kBgpLs, attribute);
//   for (Tlv tlv; tlvs.Next(tlv);) Use(tlv.type, tlv.value);

#ifndef FLEXLS_SRC_CORE_WIRE_TLV_H_
#define FLEXLS_SRC_CORE_WIRE_TLV_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "flexls/types.h"
#include "src/core/wire/reader.h"

namespace flexls::wire {

enum class Framing : uint8_t {
  kIsis,   // type:1 length:1 (RFC 5305 section 2)
  kOspf,   // type:2 length:2, padded to four bytes (RFC 7684 section 2)
  kBgpLs,  // type:2 length:2 (RFC 9552 section 5.1)
};

// The size of a TLV's type, and of its length.
constexpr size_t FieldSize(Framing framing) {
  return framing == Framing::kIsis ? 1 : 2;
}

// The types that lead to a TLV, packed so that carrying them costs nothing.
// Holds four levels if the outermost type is small; deeper ones are dropped.
class TlvPath {
 public:
  constexpr TlvPath() = default;

  constexpr TlvPath Child(uint16_t type) const {
    if (packed_ >> (64 - kLevelBits) != 0) return *this;
    TlvPath child;
    child.packed_ = packed_ << kLevelBits | (uint64_t{type} + 1);
    return child;
  }

  // Outermost first.
  std::vector<uint16_t> Types() const {
    std::vector<uint16_t> types;
    for (uint64_t rest = packed_; rest != 0; rest >>= kLevelBits) {
      types.push_back(static_cast<uint16_t>(rest - 1));
    }
    std::ranges::reverse(types);
    return types;
  }

  friend auto operator<=>(TlvPath, TlvPath) = default;

 private:
  // A level holds its type plus one, so that type 0 differs from no level.
  static constexpr int kLevelBits = 17;
  uint64_t packed_ = 0;
};

struct Tlv {
  uint16_t type = 0;
  Bytes value;
  TlvPath path;  // Ends with `type`.
  // How far in front of `value` the TLV starts, for diagnostics.
  uint32_t lead = 0;

  // The same TLV, narrowed to one of its entries.
  Tlv With(Bytes part) const { return {type, part, path}; }
  // The same without its first `size` bytes, which must exist.
  Tlv After(size_t size) const {
    return {type, value.subspan(size), path,
            lead + static_cast<uint32_t>(size)};
  }
};

class TlvReader {
 public:
  TlvReader(Framing framing, Bytes bytes, TlvPath parent = {})
      : framing_(framing), rest_(bytes), parent_(parent) {}

  // False at the end, and at a TLV that runs past the end.
  bool Next(Tlv& tlv) {
    const size_t field = FieldSize(framing_);
    if (rest_.size() < 2 * field) return false;
    const bool narrow = field == 1;
    const size_t length = narrow ? rest_[1] : WideField(2);
    size_t size = 2 * field + length;
    if (size > rest_.size()) return false;
    tlv.type = narrow ? rest_[0] : WideField(0);
    tlv.value = rest_.subspan(2 * field, length);
    tlv.path = parent_.Child(tlv.type);
    tlv.lead = static_cast<uint32_t>(2 * field);
    // A parent's length may leave out the padding of its last sub-TLV.
    if (framing_ == Framing::kOspf) {
      size = std::min((size + 3) & ~size_t{3}, rest_.size());
    }
    rest_ = rest_.subspan(size);
    return true;
  }

  // The same, but passes over the types that are not `wanted`, and faster.
  template <typename Wanted>
  bool Next(Tlv& tlv, Wanted wanted) {
    for (Tlv each; Next(each);) {
      if (!wanted(each.type)) continue;
      tlv = each;
      return true;
    }
    return false;
  }

  // Once Next has returned false: empty, or the TLV that did not fit.
  Bytes rest() const { return rest_; }

 private:
  uint16_t WideField(size_t offset) const {
    return static_cast<uint16_t>(rest_[offset] << 8 | rest_[offset + 1]);
  }

  Framing framing_;
  Bytes rest_;
  TlvPath parent_;
};

// The value of the first TLV of `type`.
inline std::optional<Bytes> FindTlv(Framing framing, Bytes bytes,
                                    uint16_t type) {
  TlvReader tlvs(framing, bytes);
  for (Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type == type) return tlv.value;
  }
  return std::nullopt;
}

// The same, for a caller to whom a missing TLV is like an empty one.
inline Bytes FindValue(Framing framing, Bytes bytes, uint16_t type) {
  return FindTlv(framing, bytes, type).value_or(Bytes());
}

}  // namespace flexls::wire

#endif  // FLEXLS_SRC_CORE_WIRE_TLV_H_
