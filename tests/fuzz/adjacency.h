// The fuzz target for the IS-IS listener.

#ifndef FLEXLS_TESTS_FUZZ_ADJACENCY_H_
#define FLEXLS_TESTS_FUZZ_ADJACENCY_H_

#include <cstddef>
#include <vector>

#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "tests/support/bytes.h"

namespace flexls::test {

// Plays a router's PDUs to a session, and checks all that it sends.
void Adjacency(Bytes input);

std::vector<Hex> AdjacencySeeds();

// Plays a router that answers whatever it is sent with two packets in turn, in
// no time. `is_answered` delivers one of them. The listener must fall silent.
void CheckEchoEnds(absl::FunctionRef<bool(size_t which)> is_answered);

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_FUZZ_ADJACENCY_H_
