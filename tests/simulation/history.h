// One random history of a network, its feeders and their server, in simulated
// time. It checks the promises of docs/feed.md at the BGP peer:
//
// - While a source is complete, the table is true for all that it can reach.
// - A router that no source can reach is withdrawn.
// - No route that stayed is withdrawn within the hold time.
// - No route that went comes back.
// - End-of-RIB comes after every feeder that kept running.
//
// Where a source cannot know better, the promise is waived. Each waiver has its
// reason in history.cc. Beyond the seeds that the test runs, about one history
// in 400 still breaks a promise; docs/reliability.md says how.

#ifndef FLEXLS_TESTS_SIMULATION_HISTORY_H_
#define FLEXLS_TESTS_SIMULATION_HISTORY_H_

#include <cstdint>
#include <map>
#include <string>

namespace flexls::simulation {

// How often each promise was at stake, by its name.
using Coverage = std::map<std::string, uint64_t>;

// Empty, or the broken promise with the events that led to it.
std::string RunHistory(uint32_t seed, Coverage& coverage);

}  // namespace flexls::simulation

#endif  // FLEXLS_TESTS_SIMULATION_HISTORY_H_
