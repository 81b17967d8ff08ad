// Whose definition a router uses (RFC 9350 section 5.3).

#ifndef FLEXLS_SRC_ANALYSIS_ROUTING_ELECTION_H_
#define FLEXLS_SRC_ANALYSIS_ROUTING_ELECTION_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "src/analysis/network/network.h"

namespace flexls::routing {

// A router must not use the capabilities of one that it cannot reach (RFC 7981
// section 3).
enum class Reach : uint8_t {
  kCutOff,   // No two-way links lead there.
  kBlocked,  // They do, but over an overloaded router or the maximum metric.
  kReached,
};

// For each router, how `source` gets there by algorithm 0.
std::vector<Reach> ReachFrom(const network::Area& area, size_t source);

// A router whose election stands for the island: one from the largest group of
// routers that can all reach each other.
size_t TypicalRouter(const network::Area& area, size_t island);

struct Candidate {
  size_t router = 0;
  Reach reach = Reach::kReached;
  Bytes definition;  // The value of 1039.
};

// The routers that define the algorithm, the best first: by reach, priority and
// ID. The first wins, unless it is cut off.
std::vector<Candidate> Candidates(const network::Area& area, uint8_t algorithm,
                                  const std::vector<Reach>& reach);

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_ELECTION_H_
