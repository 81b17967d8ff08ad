#include "tests/simulation/history.h"

#include <array>
#include <functional>
#include <list>
#include <map>
#include <random>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/lsdb/batch_builder.h"
#include "tests/simulation/feeder.h"
#include "tests/simulation/network.h"
#include "tests/simulation/server.h"

namespace flexls::simulation {
namespace {

constexpr Seconds kLength = 600;
constexpr Seconds kCrashInterval = 20;
// Replaying a recording doubles the time that a history takes.
constexpr uint32_t kRecordEvery = 7;

enum class Trouble : uint8_t {
  kDies,
  kDiesSilently,
  kStalls,
  kLosesLink,
  kLosesPackets,
  kKeepsCrashing,
};
constexpr std::array kTroubleNames = {" dies",          " dies silently",
                                      " stalls",        " loses its link",
                                      " loses packets", " keeps crashing"};

class History {
 public:
  History(uint32_t seed, Tally& tally, std::string* events)
      : random_(seed + 1),
        network_(seed % 2 == 0 ? Igp::kIsis : Igp::kOspfv2),
        server_(/*records=*/seed % kRecordEvery == 0),
        oracle_(network_, server_, tally),
        events_(events) {
    random_.discard(10);
    if (events != nullptr)
      server_.trace = [this](const std::string& what) { Log("  ", what); };
    server_.on_change = [this](size_t pdu, uint32_t before) {
      Log("    the peer has PDU ", pdu, " at ", server_.metric(pdu));
      oracle_.CheckChange(pdu, before, acting_);
    };
    server_.on_end_of_rib = [this] {
      Log("  the peer has End-of-RIB");
      oracle_.CheckEndOfRib();
    };
    server_.Start();
    AddFeeders();
    if (Below(4) == 0) FeedFile();
  }

  Verdict Run() {
    for (now_ = 1; now_ < kLength && oracle_.broken_promise().empty(); ++now_) {
      for (; !agenda_.empty() && agenda_.begin()->first <= now_;
           agenda_.erase(agenda_.begin())) {
        agenda_.begin()->second();
      }
      if (Below(12) == 0) ChangeNetwork();
      if (Below(150) == 0) Flap(AnyFeeder().router());
      if (Below(40) == 0) TroubleFeeder(AnyFeeder());
      if (Below(200) == 0) TroubleServer();
      network_.Advance(now_);
      for (Feeder& feeder : feeders_) feeder.Listen(now_, random_);
      oracle_.BeginSecond(now_);
      server_.Tick(now_);
      for (Feeder& feeder : feeders_) {
        acting_ = &feeder;
        feeder.Tell();
      }
      acting_ = nullptr;
      oracle_.CheckTable();
    }
    if (events_ != nullptr) *events_ += oracle_.details();
    return {oracle_.broken_promise(), now_};
  }

 private:
  size_t Below(size_t bound) { return random_() % bound; }

  Feeder& AnyFeeder() {
    return *std::next(feeders_.begin(),
                      static_cast<int>(Below(feeders_.size())));
  }

  template <typename... Words>
  void Log(const Words&... words) {
    if (events_ != nullptr)
      absl::StrAppend(events_, now_, ": ", words..., "\n");
  }

  // Most trouble is short, and some outlasts the hold time. Returns its end.
  Seconds Later(const std::string& what, std::function<void()> recover) {
    const Seconds end =
        now_ + static_cast<Seconds>(1 + Below(Below(3) == 0 ? 200 : 25));
    agenda_.emplace(end, [this, what, recover = std::move(recover)] {
      Log(what);
      recover();
    });
    return end;
  }

  void AddFeeders() {
    constexpr std::array kNames = {"neighbor", "ospfd", "capture", "daemon"};
    for (size_t count = 1 + Below(3); count > 0; --count) {
      auto kind = static_cast<Kind>(Below(kNames.size()));
      if (kind == Kind::kOspfd && network_.igp() == Igp::kIsis)
        kind = Kind::kNeighbor;
      const size_t router = Below(kRouters);
      Feeder& feeder = feeders_.emplace_back(
          absl::StrCat(kNames[static_cast<size_t>(kind)], count, "@", router),
          kind, router, network_, server_);
      feeder.Start();
      oracle_.Watch(feeder);
      Log(feeder.name(), " starts");
    }
  }

  void FeedFile() {
    Log("a file is fed");
    oracle_.NoteFile();
    lsdb::BatchBuilder batch(network_.igp());
    for (size_t pdu = 0; pdu < kPdus; ++pdu)
      batch.Add(network_.KeyOf(pdu), network_.database(0)[pdu]->bytes);
    Told told;
    Stream stream(server_, {"file", network_.igp()}, /*keep_routes=*/true,
                  told);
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
        Later(absl::StrCat("router ", router, " boots"),
              [this, router] { network_.TogglePower(router); });
        return;
      case 2:
      case 3:
        Log("PDU ", 2 * router + 1, " toggles");
        return network_.ToggleSecondPdu(router);
      default:
        Log("PDU ", 2 * router + other % 2, " changes");
        return network_.ChangeMetric(2 * router + other % 2);
    }
  }

  void Flap(size_t router) {
    if (network_.flapping().has_value()) return;
    Log("router ", router, " loses its adjacencies");
    oracle_.NoteFlap(router);
    network_.BeginFlap(router);
    Later(absl::StrCat("router ", router, " has its adjacencies again"),
          [this] { network_.EndFlap(random_); });
  }

  void TroubleFeeder(Feeder& feeder) {
    if (!in_trouble_.insert(&feeder).second) return;
    const size_t number = Below(kTroubleNames.size());
    const auto trouble = static_cast<Trouble>(number);
    Log(feeder.name(), kTroubleNames[number]);
    if (trouble <= Trouble::kDiesSilently || trouble == Trouble::kKeepsCrashing)
      feeder.Kill(/*silently=*/trouble == Trouble::kDiesSilently);
    feeder.SetStalled(trouble == Trouble::kStalls);
    feeder.SetLink(trouble != Trouble::kLosesLink);
    feeder.SetLossy(trouble == Trouble::kLosesPackets);
    const Seconds end = Later(feeder.name() + " recovers", [this, &feeder] {
      in_trouble_.erase(&feeder);
      if (!feeder.alive()) feeder.Start();
      feeder.SetStalled(false);
      feeder.SetLink(true);
      feeder.SetLossy(false);
    });
    if (trouble != Trouble::kKeepsCrashing) return;
    for (Seconds time = now_ + kCrashInterval; time + 1 < end;
         time += kCrashInterval) {
      agenda_.emplace(time, [&feeder] { feeder.Start(); });
      agenda_.emplace(time + 1, [&feeder] { feeder.Kill(/*silently=*/false); });
    }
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
      Later("the server thaws",
            [this] { server_.Enter(Server::State::kRunning); });
      return;
    }
    oracle_.NoteServerLost();
    Later("the server starts", [this] { server_.Start(); });
  }

  std::minstd_rand random_;
  Seconds now_ = 0;
  Network network_;
  Server server_;
  std::list<Feeder> feeders_;
  Oracle oracle_;
  const Feeder* acting_ = nullptr;
  std::set<const Feeder*> in_trouble_;
  std::multimap<Seconds, std::function<void()>> agenda_;
  std::string* events_;  // May be null.
};

}  // namespace

Verdict RunHistory(uint32_t seed, Tally& tally) {
  return History(seed, tally, nullptr).Run();
}

std::string TellHistory(uint32_t seed) {
  Tally tally;
  std::string events;
  History(seed, tally, &events).Run();
  return events;
}

}  // namespace flexls::simulation
