// Checks the promises of docs/feed.md at the BGP peer, by the true network and
// by what the feeders have told the server.
//
// It excuses a broken promise only where no server could know better. Each
// excuse is one of the limits that docs/feed.md states, and is counted.

#ifndef FLEXLS_TESTS_SIMULATION_ORACLE_H_
#define FLEXLS_TESTS_SIMULATION_ORACLE_H_

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tests/simulation/feeder.h"
#include "tests/simulation/network.h"
#include "tests/simulation/server.h"

namespace flexls::simulation {

enum Promise : uint8_t {
  kTrue,
  kUnreachableGoes,
  kHeldGoes,
  kStays,
  kStaysThroughFlap,
  kOnlyHeardComes,
  kStaysGone,
  kNeverGoesBack,
  kEndOfRibWaits,
  kReplays,
};
inline constexpr std::array kPromises = {
    "the table is true for what a live source has heard and reaches",
    "what nobody reaches is withdrawn",
    "what is held goes after the hold time",
    "a route that stayed is not withdrawn",
    "a flap of a daemon's router costs no route",
    "only what is heard is announced",
    "a route that went does not come back",
    "an attribute does not go back",
    "End-of-RIB waits for the feeders",
    "the recording replays to the same table",
};

enum Excuse : uint8_t {
  kUnnoticedFailure,
  kNoRoot,
  kDroppedPackets,
  kNewServer,
  kMovedPath,
};
inline constexpr std::array kExcuses = {
    "a source has failed or lags, and still seems live",
    "a source without a root cannot see a partition",
    "a capture has missed packets",
    "a new server does not know what the last one knew",
    "the path to a router has moved, and no source has told how",
};

// Over many histories.
struct Tally {
  // How often each promise was at stake, and each excuse was needed.
  std::array<uint64_t, kPromises.size()> checks = {};
  std::array<uint64_t, kExcuses.size()> excuses = {};
  uint64_t seconds = 0;
  uint64_t seconds_with_truth_checked = 0;
};

class Oracle {
 public:
  Oracle(const Network& network, const Server& server, Tally& tally)
      : network_(network), server_(server), tally_(tally) {}

  void Watch(Feeder& feeder) { feeders_.push_back({feeder}); }
  void NoteFile() { in_file_.set(); }
  // Before it begins.
  void NoteFlap(size_t router);
  void NoteServerLost();

  // After the network has changed, and before the server and the feeders act.
  void BeginSecond(Seconds now);
  // `acting` is the feeder that has caused it, if one has.
  void CheckChange(size_t pdu, uint32_t before, const Feeder* acting);
  void CheckEndOfRib();
  // After all have acted.
  void CheckTable();

  // The first, or empty.
  const std::string& broken_promise() const { return broken_promise_; }
  const std::string& details() const { return details_; }

 private:
  using MaybeExcuse = std::optional<Excuse>;

  // A feeder, and what has been promised on its account.
  struct Watched {
    Feeder& feeder;
    // Until when the route must stay, if it goes on being true and reachable.
    ByPdu<Seconds> stays_until = {};
    Graph known_links;  // When that was last promised.
    // What its router had and reached when the feeder last said complete.
    std::bitset<kPdus> had;
    std::bitset<kPdus> had_reached;
    Seconds had_at = 0;
    // A misled source has overruled this copy, which a capture sends only once.
    ByPdu<std::optional<CopyPtr>> overruled = {};
    ByPdu<Excuse> overruled_because = {};
    bool kept_running = false;  // Since the server went.
    // Since when its router has been flapping, if it was complete then.
    std::optional<Seconds> flap_began;
    Seconds had_neighbor = 0;  // When it last told of a root with one.
    // For how long it has been stale, syncing, and syncing without a PDU.
    Seconds held_for = 0;
    Seconds syncing_for = 0;
    Seconds ignorant_for = 0;
  };

  // Counts the check. If it fails, only an excuse keeps the history going.
  template <typename FindExcuse>
  void Expect(Promise promise, size_t pdu, bool holds, FindExcuse find_excuse);
  void Expect(Promise promise, size_t pdu, bool holds);

  bool Reaches(const Feeder& feeder, size_t pdu) const;
  bool IsSettling(const Watched& watched) const;
  bool RidesOutFlap(const Watched& watched) const;
  void ReleasePromises(Watched& watched);
  void CountHoldTime(Watched& watched);
  void OutliveFile(Watched& watched, bool is_complete);
  bool CheckTruth(Watched& watched);
  void CheckWithdrawal(size_t pdu, const Feeder* acting);
  void CheckReturn(size_t pdu, const Feeder* acting);

  bool IsOutdated(const Feeder& feeder, size_t pdu) const;
  bool HasPathMovedUnseen(const Watched& watched, size_t pdu) const;
  MaybeExcuse WhyMisled(const Feeder& feeder, size_t pdu) const;
  MaybeExcuse WhyOutbid(size_t pdu, const Feeder& informed) const;
  void NoteIfOverruled(Watched& watched, size_t pdu) const;
  MaybeExcuse WhyUntrue(const Watched& watched, size_t pdu) const;
  MaybeExcuse WhyWithdrawn(const Watched& promised, size_t pdu,
                           const Feeder* acting) const;
  MaybeExcuse WhyOutdated(size_t pdu, const Feeder* acting) const;

  const Network& network_;
  const Server& server_;
  Tally& tally_;
  Seconds now_ = 0;
  std::vector<Watched> feeders_;
  // The file's PDUs that no source has seen go.
  std::bitset<kPdus> in_file_;
  // It was withdrawn when no router had it, and none has had it since.
  std::bitset<kPdus> went_;
  std::string broken_promise_;
  std::string details_;
};

}  // namespace flexls::simulation

#endif  // FLEXLS_TESTS_SIMULATION_ORACLE_H_
