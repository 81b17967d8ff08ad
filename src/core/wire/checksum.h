// The checksums of LSPs, LSAs and IP packets.

#ifndef FLEXLS_SRC_CORE_WIRE_CHECKSUM_H_
#define FLEXLS_SRC_CORE_WIRE_CHECKSUM_H_

#include <cstddef>
#include <cstdint>

#include "flexls/types.h"

namespace flexls::wire {

// Whether `bytes`, checksum field included, pass the Fletcher check of IS-IS
// and OSPF (RFC 2328 section 12.1.7).
bool FletcherIsValid(Bytes bytes);

// The value that the two-byte field at `offset` should hold.
uint16_t FletcherChecksum(Bytes bytes, size_t offset);

// The one's complement checksum of IP and TCP, over several calls of Add. Only
// the last call may give an odd number of bytes.
class InternetChecksum {
 public:
  void Add(Bytes bytes);
  uint16_t value() const;

 private:
  uint64_t sum_ = 0;
};

}  // namespace flexls::wire

#endif  // FLEXLS_SRC_CORE_WIRE_CHECKSUM_H_
