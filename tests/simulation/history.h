// One random history of a network, its feeders and their server, in simulated
// time.

#ifndef FLEXLS_TESTS_SIMULATION_HISTORY_H_
#define FLEXLS_TESTS_SIMULATION_HISTORY_H_

#include <cstdint>
#include <string>

#include "tests/simulation/oracle.h"

namespace flexls::simulation {

struct Verdict {
  std::string broken_promise;  // Empty if all were kept.
  Seconds length = 0;          // It ends with a broken promise.
};

Verdict RunHistory(uint32_t seed, Tally& tally);
// All that happens in it, a line for each event.
std::string TellHistory(uint32_t seed);

}  // namespace flexls::simulation

#endif  // FLEXLS_TESTS_SIMULATION_HISTORY_H_
