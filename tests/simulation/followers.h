// The kinds of live source, each following one router of the true network.
// The capture, the ospfd feeder and the OSPF neighbor are the real ones above
// their packets. The IS-IS neighbor makes the calls that its session makes, and
// the daemon those that docs/embedding.md asks of a router's own IGP.

#ifndef FLEXLS_TESTS_SIMULATION_FOLLOWERS_H_
#define FLEXLS_TESTS_SIMULATION_FOLLOWERS_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "src/lsdb/live_sink.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "tests/simulation/network.h"

namespace flexls::simulation {

// The holding time of the router's hellos.
inline constexpr Seconds kLinkTimeout = 30;

inline os::Time TimeOf(Seconds time) {
  return os::Time(std::chrono::hours(1) + std::chrono::seconds(time));
}

enum class Kind : uint8_t { kNeighbor, kOspfd, kCapture, kDaemon };

struct Flooded {
  size_t pdu;
  CopyPtr copy;
  Seconds time = 0;  // When it reached the host.
};

class Follower {
 public:
  virtual ~Follower() = default;

  // Its link or connection works again. The router has `database`.
  virtual void Attach(const Database& database, Seconds now) = 0;
  // It has noticed that it is cut off from the router.
  virtual void Detach(Seconds now) = 0;
  virtual void Hear(std::span<const Flooded> changes, Seconds now) = 0;
  virtual void HearHello(Seconds /*now*/) {}
  // Only a capture loses packets for good.
  virtual void CountDrop() {}
  virtual void Tick(Seconds now) = 0;
};

std::unique_ptr<Follower> MakeFollower(Kind kind, const Network& network,
                                       size_t router, lsdb::LiveSink& sink,
                                       os::Log& log);

}  // namespace flexls::simulation

#endif  // FLEXLS_TESTS_SIMULATION_FOLLOWERS_H_
