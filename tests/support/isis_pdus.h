// Hellos and SNPs, laid out from RFC 1142 section 9 and RFC 5303.

#ifndef FLEXLS_TESTS_SUPPORT_ISIS_PDUS_H_
#define FLEXLS_TESTS_SUPPORT_ISIS_PDUS_H_

#include <cstdint>
#include <vector>

#include "tests/support/bytes.h"

namespace flexls::test {

struct IsisHello {
  uint64_t source = 1;
  unsigned levels = 2;
  unsigned hold = 30;
  Hex area = "490001";

  // With IPv4 as its protocol, and the address 198.51.100.1.
  Hex operator()(const Hex& more) const {
    const Hex tlvs = Isis(1, Sized(area)) + Isis(129, "cc") +
                     Isis(132, "c6336401") + H(more);
    return H("83140100 11010000" + N(levels, 1) + N(source, 6) + N(hold, 2) +
             N(20 + tlvs.size() / 2, 2) + "00" + tlvs);
  }
};

// From the router's circuit 7. `neighbor` is a system ID and its circuit.
inline Hex ThreeWay(unsigned state, const Hex& neighbor = "") {
  return Isis(240, N(state, 1) + "00000007" + neighbor);
}

// A level 2 CSNP of router 1.
inline Hex Csnp(const std::vector<Change>& lsps, uint64_t first = 0,
                uint64_t last = ~uint64_t{0}, const Hex& more = "") {
  Hex tlvs = H(more);
  for (const Change& lsp : lsps)
    tlvs += Isis(9, ToHex(lsp.bytes).substr(20, 32));
  return H("83210100 19010000" + N(33 + tlvs.size() / 2, 2) + N(1, 6) + "00" +
           N(first, 8) + N(last, 8) + tlvs);
}

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_ISIS_PDUS_H_
