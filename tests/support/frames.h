// Packets around LSPs and LSAs.

#ifndef FLEXLS_TESTS_SUPPORT_FRAMES_H_
#define FLEXLS_TESTS_SUPPORT_FRAMES_H_

#include <vector>

#include "tests/support/bytes.h"

namespace flexls::test {

// RFC 2328 A.3.5, RFC 5340 A.3.5.
inline Hex LinkStateUpdate(const std::vector<Change>& lsas,
                           unsigned instance = 0) {
  const bool v2 = lsas[0].igp == Igp::kOspfv2;
  Hex rest = "00000001" + N(lsas[0].scope.value_or(0), 4) + "0000" +
             N(instance, 1) + N(0, v2 ? 9 : 1) + N(lsas.size(), 4);
  for (const Change& lsa : lsas) rest += ToHex(lsa.bytes);
  return (v2 ? "0204" : "0304") + N(4 + rest.size() / 2, 2) + rest;
}

inline Hex Ipv4(unsigned protocol, const Hex& payload, unsigned fragment = 0,
                unsigned id = 1) {
  return H("4500" + N(20 + H(payload).size() / 2, 2) + N(id, 2) +
           N(fragment, 2) + "01" + N(protocol, 1) + "0000 c0000201 e0000005" +
           payload);
}

inline Hex Ipv6(unsigned next_header, const Hex& payload) {
  return H("60000000" + N(H(payload).size() / 2, 2) + N(next_header, 1) + "01" +
           N(1, 16) + N(5, 16) + payload);
}

// A message of FRR's OSPF API that carries an LSA.
inline Hex ApiLsa(unsigned type, unsigned sequence, const Change& lsa) {
  return H("01" + N(type, 1) + N(12 + lsa.bytes.size(), 2) + N(sequence, 4) +
           "00000000" + N(lsa.scope.value_or(0), 4) + "01000000" +
           ToHex(lsa.bytes));
}

// RFC 4271 section 4.1.
inline Hex BgpMessage(unsigned type, const Hex& body) {
  return Repeat("ff", 16) + N(19 + H(body).size() / 2, 2) + N(type, 1) +
         H(body);
}

inline Hex BgpOpen(const Hex& as_hold_and_id, const Hex& capabilities) {
  return BgpMessage(1, "04" + as_hold_and_id + Sized(Isis(2, capabilities)));
}

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_FRAMES_H_
