// The vocabulary that every part of the flexls API shares.

#ifndef FLEXLS_TYPES_H_
#define FLEXLS_TYPES_H_

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <span>

namespace flexls {

// A view of bytes in network order. flexls keeps no view after a call returns.
using Bytes = std::span<const uint8_t>;

// The BGP-LS Protocol-ID (RFC 9552 section 5.2).
enum class ProtocolId : uint8_t {
  kIsisLevel1 = 1,
  kIsisLevel2 = 2,
  kOspfv2 = 3,
  kOspfv3 = 6,
};

// A BGP-LS route, ready for an UPDATE of AFI 16388, SAFI 71.
struct Route {
  // One whole Link-State NLRI, its type and length included.
  Bytes nlri;
  // The value of path attribute 29. When it is empty, send no such attribute.
  Bytes attribute;
};

// A set of BGP-LS TLV types: `TlvSet().Add(1045).Add(1047, 1056)`.
class TlvSet {
 public:
  TlvSet& Add(uint16_t type) { return Add(type, type); }

  // Adds `first`, `last` and every type between them.
  TlvSet& Add(uint16_t first, uint16_t last) {
    for (size_t type = first; type <= last && type < types_.size(); ++type) {
      types_[type] = true;
    }
    return *this;
  }

  // Types above all that flexls emits are never in the set.
  bool Contains(uint16_t type) const {
    return type < types_.size() && types_[type];
  }

 private:
  std::bitset<2048> types_;
};

}  // namespace flexls

#endif  // FLEXLS_TYPES_H_
