#include "tests/simulation/history.h"

#include <algorithm>
#include <array>
#include <functional>
#include <list>
#include <map>
#include <optional>
#include <random>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/lsdb/batch_builder.h"
#include "tests/simulation/feeder.h"
#include "tests/simulation/network.h"
#include "tests/simulation/server.h"

namespace flexls::simulation {
namespace {

constexpr Seconds kLength = 600;
constexpr Seconds kNever = -1'000'000;

template <typename T>
using ByPdu = std::array<T, kPdus>;

// A feeder, and what has been promised on its account.
struct Watched {
  Watched(std::string name, Kind kind, size_t router, const Network& network,
          Server& server)
      : feeder(std::move(name), kind, router, network, server) {}

  Feeder feeder;
  // When it last followed its router, and that router reached the PDU's.
  ByPdu<Seconds> followed = {};
  // Until when the route must stay, if it goes on being true and reachable.
  ByPdu<Seconds> stays_until = {};
  // A capture may have been overruled on this copy by a source that was misled.
  ByPdu<CopyPtr> overruled = {};
  bool kept_running = false;  // Since the server went.
  bool in_trouble = false;
};

class History {
 public:
  History(uint32_t seed, Coverage& coverage)
      : random_(seed + 1),
        network_(seed % 2 == 0 ? Igp::kIsis : Igp::kOspfv2),
        coverage_(coverage) {
    random_.discard(10);
    server_.on_change = [this](size_t pdu, bool present) {
      Log("PDU ", pdu, present ? " is announced" : " is withdrawn",
          acting_ == nullptr ? "" : " by " + acting_->name());
      present ? CheckReturn(pdu) : CheckWithdrawal(pdu);
    };
    server_.on_end_of_rib = [this] { CheckEndOfRib(); };
    server_.Start();
    AddFeeders();
    if (Below(4) == 0) FeedFile();
  }

  std::string Run() {
    for (now_ = 1; now_ < kLength && failure_.empty(); ++now_) {
      for (; !recoveries_.empty() && recoveries_.begin()->first <= now_;
           recoveries_.erase(recoveries_.begin())) {
        recoveries_.begin()->second();
      }
      if (Below(12) == 0) ChangeNetwork();
      if (Below(40) == 0) TroubleFeeder();
      if (Below(200) == 0) TroubleServer();
      network_.Advance(now_);
      ReleasePromises();
      server_.Tick(now_);
      for (Watched& watched : feeders_) {
        acting_ = &watched.feeder;
        watched.feeder.Tick(now_, random_);
      }
      acting_ = nullptr;
      CheckTable();
    }
    return failure_.empty() ? "" : events_ + failure_;
  }

 private:
  size_t Below(size_t bound) { return random_() % bound; }

  template <typename... Words>
  void Log(const Words&... words) {
    absl::StrAppend(&events_, now_, ": ", words..., "\n");
  }

  void Expect(bool holds, const char* promise, size_t pdu) {
    if (holds || !failure_.empty()) return;
    failure_ = absl::StrCat(now_, ": BROKEN: ", promise, ". PDU ", pdu,
                            " has metric ", network_.TrueMetric(pdu),
                            ", and at the peer ", server_.metric(pdu));
  }

  // Most trouble is short, and some outlasts the hold time.
  void Later(const std::string& what, std::function<void()> recover) {
    const auto time = static_cast<Seconds>(1 + Below(Below(3) == 0 ? 200 : 25));
    recoveries_.emplace(now_ + time,
                        [this, what, recover = std::move(recover)] {
                          Log(what);
                          recover();
                        });
  }

  void AddFeeders() {
    constexpr std::array kNames = {"neighbor", "ospfd", "capture"};
    for (size_t count = 1 + Below(3); count > 0; --count) {
      auto kind = static_cast<Kind>(Below(3));
      if (kind == Kind::kOspfd && network_.igp() == Igp::kIsis)
        kind = Kind::kNeighbor;
      const size_t router = Below(kRouters);
      feeders_.emplace_back(
          absl::StrCat(kNames[static_cast<size_t>(kind)], count, "@", router),
          kind, router, network_, server_);
      feeders_.back().feeder.Start();
      Log(feeders_.back().feeder.name(), " starts");
    }
  }

  void FeedFile() {
    Log("a file is fed");
    has_file_ = true;
    lsdb::BatchBuilder batch(network_.igp());
    for (size_t pdu = 0; pdu < kPdus; ++pdu)
      batch.Add(network_.KeyOf(pdu), network_.database(0)[pdu]->bytes);
    Stream stream(server_, {"file", network_.igp()}, /*keep_routes=*/true);
    stream.Send({true, batch.updates(), true}, {});
    stream.CloseAtServer(absl::OkStatus());
  }

  void ChangeNetwork() {
    const size_t router = Below(kRouters);
    const size_t other = Below(kRouters);
    switch (Below(6)) {
      case 0:
        Log("link ", router, "-", other, " toggles");
        return network_.ToggleLink(router, other);
      case 1:
        if (!network_.runs(router)) return;
        Log("router ", router, " dies");
        network_.TogglePower(router);
        return Later(absl::StrCat("router ", router, " boots"),
                     [this, router] { network_.TogglePower(router); });
      case 2:
      case 3:
        Log("PDU ", 2 * router + 1, " toggles");
        return network_.ToggleSecondPdu(router);
      default:
        Log("PDU ", 2 * router + other % 2, " changes");
        return network_.ChangeMetric(2 * router + other % 2);
    }
  }

  void TroubleFeeder() {
    Watched& watched =
        *std::next(feeders_.begin(), static_cast<int>(Below(feeders_.size())));
    if (std::exchange(watched.in_trouble, true)) return;
    Feeder& feeder = watched.feeder;
    constexpr std::array kTroubles = {" dies", " dies silently", " stalls",
                                      " loses its link", " loses packets"};
    const size_t trouble = Below(kTroubles.size());
    Log(feeder.name(), kTroubles[trouble]);
    if (trouble < 2) feeder.Kill(/*silently=*/trouble == 1);
    feeder.SetStalled(trouble == 2);
    feeder.SetLink(trouble != 3);
    feeder.SetLossy(trouble == 4);
    Later(feeder.name() + " recovers", [&watched, &feeder] {
      watched.in_trouble = false;
      if (!feeder.alive()) feeder.Start();
      feeder.SetStalled(false);
      feeder.SetLink(true);
      feeder.SetLossy(false);
    });
  }

  void TroubleServer() {
    if (!server_.runs()) return;
    constexpr std::array kTroubles = {"", "freezes", "is killed",
                                      "loses power"};
    const size_t trouble = 1 + Below(3);
    Log("the server ", kTroubles[trouble]);
    const auto state = static_cast<Server::State>(trouble);
    server_.Enter(state);
    if (state == Server::State::kFrozen) {
      return Later("the server thaws",
                   [this] { server_.Enter(Server::State::kRunning); });
    }
    has_file_ = false;
    for (Watched& watched : feeders_)
      watched.kept_running = watched.feeder.has_source();
    Later("the server starts", [this] { server_.Start(); });
  }

  bool Reaches(const Feeder& feeder, size_t pdu) const {
    return network_.Connected(feeder.router(), RouterOf(pdu));
  }

  void ReleasePromises() {
    for (Watched& watched : feeders_) {
      // A new server cannot know of a feeder that is not running, and is
      // told nothing by one that is cut off.
      watched.kept_running &= watched.feeder.runs();
      const bool unknown = server_.generation() > 1 || !server_.runs();
      const bool is_lost = server_.starting() && unknown &&
                           !(watched.kept_running && watched.feeder.follows());
      for (size_t pdu = 0; pdu < kPdus; ++pdu) {
        if (is_lost || (server_.starting() && watched.feeder.missed(pdu)) ||
            network_.TrueMetric(pdu) == 0 || !Reaches(watched.feeder, pdu))
          watched.stays_until[pdu] = kNever;
      }
    }
    for (size_t pdu = 0; pdu < kPdus; ++pdu) {
      if (network_.IsHeldAnywhere(pdu)) went_[pdu] = false;
    }
  }

  // The limits that docs/feed.md names. A source that has yet to notice that it
  // is cut off, or has no root by which to notice a partition, seems to know.
  bool IsMisled(const Feeder& feeder, size_t pdu) const {
    return !feeder.follows() || (!feeder.has_root() && !Reaches(feeder, pdu));
  }

  // Its old copy then outbids a PDU that has been purged or numbered anew, or
  // that a capture only remembers. Its memory does too, until `informed` has
  // heard something later.
  bool MayBeOutbid(size_t pdu, const Feeder& informed) const {
    return std::ranges::any_of(feeders_, [&](const Watched& other) {
      return &other.feeder != &informed &&
             (!informed.has_root() ||
              other.followed[pdu] <= network_.last_reset(pdu)) &&
             (other.feeder.seems_live() ||
              other.feeder.last_news() >= informed.last_news()) &&
             (IsMisled(other.feeder, pdu));
    });
  }

  bool IsAnyLiveSourceMisled(size_t pdu) const {
    return std::ranges::any_of(feeders_, [&](const Watched& watched) {
      return watched.feeder.seems_live() && IsMisled(watched.feeder, pdu);
    });
  }

  bool IsExcused(Watched& watched, size_t pdu) const {
    const Feeder& feeder = watched.feeder;
    const bool may_be_outbid = MayBeOutbid(pdu, feeder);
    if (feeder.has_root()) return may_be_outbid;
    const CopyPtr& copy = network_.database(feeder.router())[pdu];
    if (may_be_outbid) watched.overruled[pdu] = copy;
    // After a drop, a capture cannot tell that a PDU does not exist.
    return may_be_outbid ||
           (copy != nullptr && watched.overruled[pdu] == copy) ||
           (feeder.has_dropped() && network_.TrueMetric(pdu) == 0);
  }

  void CheckTable() {
    // Until End-of-RIB, the peer also has the routes of the server before.
    const bool is_settled = server_.runs() && !server_.starting();
    for (size_t pdu = 0; pdu < kPdus; ++pdu) {
      bool nobody_reaches = is_settled && !has_file_;
      for (Watched& watched : feeders_) {
        const Feeder& feeder = watched.feeder;
        const bool reaches = Reaches(feeder, pdu);
        nobody_reaches &= feeder.has_root() && feeder.is_complete() && !reaches;
        if (!reaches || !feeder.follows() || feeder.missed(pdu)) continue;
        watched.followed[pdu] = now_;
        if (IsExcused(watched, pdu) || !is_settled || !feeder.is_complete())
          continue;
        ++true_;
        Expect(server_.metric(pdu) == network_.TrueMetric(pdu),
               "the table is true for what a complete source reaches", pdu);
        if (network_.TrueMetric(pdu) != 0)
          watched.stays_until[pdu] = now_ + kHoldTime;
      }
      if (!nobody_reaches) continue;
      ++unreachable_;
      Expect(server_.metric(pdu) == 0, "what nobody reaches is withdrawn", pdu);
    }
    if (now_ == kLength - 1) {
      coverage_["true routes"] += true_;
      coverage_["unreachable routes"] += unreachable_;
    }
  }

  void CheckWithdrawal(size_t pdu) {
    ++coverage_["withdrawals"];
    const auto is_promised = [&](const Watched& watched) {
      return now_ < watched.stays_until[pdu] &&
             !MayBeOutbid(pdu, watched.feeder);
    };
    // A feeder that is catching up tells old news. A capture becomes complete
    // by the clock, even while it is misled or has dropped the PDU.
    const bool is_misled =
        std::ranges::any_of(feeders_, [&](const Watched& watched) {
          const Feeder& feeder = watched.feeder;
          if (&feeder == acting_ && feeder.has_dropped() && feeder.missed(pdu))
            return true;
          return feeders_.size() > 1 && IsMisled(feeder, pdu) &&
                 (feeder.has_root() ? &feeder == acting_ && feeder.runs()
                                    : feeder.is_complete_at_server());
        });
    Expect(network_.TrueMetric(pdu) == 0 || is_misled ||
               std::ranges::none_of(feeders_, is_promised),
           "a route that stayed is not withdrawn", pdu);
    went_[pdu] = !network_.IsHeldAnywhere(pdu);
    if (went_[pdu]) ++coverage_["routes that went"];
  }

  void CheckReturn(size_t pdu) {
    // A feeder that has yet to notice that it is cut off sends what it has. A
    // capture may have missed the purge, and a new server has never seen it.
    const bool is_unaware =
        acting_ != nullptr && (!acting_->follows() || acting_->missed(pdu) ||
                               (server_.starting() && !acting_->has_root()));
    Expect(!went_[pdu] || is_unaware || IsAnyLiveSourceMisled(pdu),
           "a route that went does not come back", pdu);
  }

  void CheckEndOfRib() {
    for (const Watched& watched : feeders_) {
      if (!watched.kept_running) continue;
      ++coverage_["feeders that kept running"];
      Expect(watched.feeder.is_connected(), "End-of-RIB waits for the feeders",
             0);
    }
  }

  std::minstd_rand random_;
  Seconds now_ = 0;
  Network network_;
  Server server_;
  std::list<Watched> feeders_;
  const Feeder* acting_ = nullptr;
  bool has_file_ = false;
  std::multimap<Seconds, std::function<void()>> recoveries_;
  // It was withdrawn when no router had it, and none has had it since.
  ByPdu<bool> went_ = {};

  Coverage& coverage_;
  uint64_t true_ = 0;
  uint64_t unreachable_ = 0;
  std::string events_;
  std::string failure_;
};

}  // namespace

std::string RunHistory(uint32_t seed, Coverage& coverage) {
  return History(seed, coverage).Run();
}

}  // namespace flexls::simulation
