// The fuzz target for the OSPF listener.

#ifndef FLEXLS_TESTS_FUZZ_OSPF_ADJACENCY_H_
#define FLEXLS_TESTS_FUZZ_OSPF_ADJACENCY_H_

#include <vector>

#include "flexls/types.h"
#include "tests/support/bytes.h"

namespace flexls::test {

// Plays a router's packets to a session, and checks all that it sends.
void OspfAdjacency(Bytes input);

std::vector<Hex> OspfAdjacencySeeds();

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_FUZZ_OSPF_ADJACENCY_H_
