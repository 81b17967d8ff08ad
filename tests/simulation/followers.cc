#include "tests/simulation/followers.h"

#include <array>
#include <optional>
#include <vector>

#include "src/lsdb/batch_builder.h"
#include "src/lsdb/feed.h"
#include "src/sources/capture/flooding.h"
#include "src/sources/capture/live_sources.h"
#include "src/sources/frr/ospf_database.h"
#include "src/sources/ospf/database.h"

namespace flexls::simulation {
namespace {

std::vector<Flooded> AllOf(const Database& database) {
  std::vector<Flooded> all;
  for (size_t pdu = 0; pdu < kPdus; ++pdu) {
    if (database[pdu] != nullptr) all.push_back({pdu, database[pdu]});
  }
  return all;
}

class IsisNeighbor final : public Follower {
 public:
  IsisNeighbor(const Network& network, size_t router, lsdb::LiveSink& sink)
      : network_(network),
        router_(router),
        feed_({.igp = network.igp()}, sink) {
    feed_.SetSyncing("waiting for a hello");
  }

  void Attach(const Database& database, Seconds now) override {
    constexpr Seconds kSyncTime = 3;
    feed_.BeginSync("fetching");
    feed_.SetRoot(IdOf(router_));
    Hear(AllOf(database), now);
    complete_at_ = now + kSyncTime;
  }
  void Detach(Seconds /*now*/) override {
    complete_at_.reset();
    feed_.SetStale("no adjacency");
  }
  void Hear(std::span<const Flooded> changes, Seconds /*now*/) override {
    lsdb::BatchBuilder batch(network_.igp());
    for (const auto& [pdu, copy, time] : changes)
      batch.Add(network_.KeyOf(pdu), copy->bytes);
    feed_.Publish(batch);
  }
  void Tick(Seconds now) override {
    if (now >= complete_at_.value_or(now + 1)) feed_.SetComplete();
  }

 private:
  const Network& network_;
  const size_t router_;
  lsdb::Feed feed_;
  std::optional<Seconds> complete_at_;
};

class OspfNeighbor final : public Follower {
 public:
  OspfNeighbor(const Network& network, size_t router, lsdb::LiveSink& sink,
               os::Log& log)
      : network_(network),
        router_(IdOf(router)),
        feed_({.igp = link_.igp}, sink),
        database_(link_, /*whole_database=*/false, feed_, log) {
    feed_.SetSyncing("waiting for a hello");
  }

  void Attach(const Database& database, Seconds now) override {
    database_.Open(router_, TimeOf(now));
    Hear(AllOf(database), now);
  }
  void Detach(Seconds /*now*/) override {
    database_.Close();
    feed_.SetStale("no adjacency");
  }
  void Hear(std::span<const Flooded> changes, Seconds now) override {
    for (const auto& [pdu, copy, time] : changes)
      database_.Install(router_, {network_.KeyOf(pdu), copy->bytes}, {},
                        TimeOf(now));
    Tick(now);
  }
  void Tick(Seconds now) override {
    if (database_.is_open())
      database_.Tick({.in_step = {router_}, .are_only_visited = false},
                     TimeOf(now));
  }

 private:
  const Network& network_;
  const uint32_t router_;
  const ospf_feed::Link link_ = {.listener = 0xff};
  lsdb::Feed feed_;
  ospf_feed::Database database_;
};

class Ospfd final : public Follower {
 public:
  Ospfd(const Network& network, size_t router, lsdb::LiveSink& sink,
        os::Log& log)
      : network_(network), router_(router), database_(sink, log, {}) {}

  void Attach(const Database& database, Seconds now) override {
    attached_ = true;
    database_.Reset(TimeOf(now));
    Hear(AllOf(database), now);
  }
  void Detach(Seconds /*now*/) override {
    attached_ = false;
    database_.SetStale("no connection");
  }
  void Hear(std::span<const Flooded> changes, Seconds now) override {
    std::vector<frr::LsaChange> lsas;
    for (const auto& [pdu, copy, time] : changes) {
      lsas.push_back({.key = network_.KeyOf(pdu),
                      .lsa = copy->bytes,
                      .is_own = RouterOf(pdu) == router_,
                      .flushed = copy->metric == 0});
    }
    database_.Apply(lsas, TimeOf(now));
    database_.Flush();
  }
  void Tick(Seconds now) override {
    if (attached_) database_.CheckCompleteness(TimeOf(now));
  }

 private:
  const Network& network_;
  const size_t router_;
  frr::OspfDatabase database_;
  bool attached_ = false;
};

// It is complete as soon as it has the database, whoever lists whom.
class Daemon final : public Follower {
 public:
  Daemon(const Network& network, size_t router, lsdb::LiveSink& sink)
      : network_(network),
        router_(router),
        feed_({.igp = network.igp()}, sink) {
    feed_.BeginSync("");
  }

  void Attach(const Database& database, Seconds now) override {
    feed_.BeginSync("learning the database");
    feed_.SetRoot(IdOf(router_));
    Hear(AllOf(database), now);
    full_at_ = now + 1;
  }
  void Detach(Seconds /*now*/) override { feed_.SetStale("no adjacency"); }
  void Hear(std::span<const Flooded> changes, Seconds /*now*/) override {
    // Some daemons have only a hook for a PDU that leaves their database.
    const bool shows_purges = router_ % 2 == 0;
    lsdb::BatchBuilder batch(network_.igp());
    for (const auto& [pdu, copy, time] : changes) {
      const bool is_put = shows_purges || copy->metric != 0;
      batch.Add(network_.KeyOf(pdu), is_put ? copy->bytes : Bytes());
    }
    feed_.Publish(batch);
  }
  void Tick(Seconds now) override {
    if (full_at_.has_value() && now >= *full_at_ && !feed_.stale())
      feed_.SetComplete();
  }

 private:
  const Network& network_;
  const size_t router_;
  lsdb::Feed feed_;
  std::optional<Seconds> full_at_;
};

class Capture final : public Follower {
 public:
  Capture(const Network& network, lsdb::LiveSink& sink, os::Log& log)
      : network_(network),
        sources_(sink, log, (kRefreshInterval + 10) * os::kSecond),
        flooding_(sources_, capture::Flooding::Mode::kLive) {}

  void Attach(const Database& /*database*/, Seconds /*now*/) override {
    health_[0].trouble.clear();
  }
  void HearHello(Seconds now) override {
    sources_.SelectInterface(0);
    sources_.Hear({{.igp = network_.igp()}, kLinkTimeout}, now * os::kSecond);
    sources_.SelectInterface(std::nullopt);
  }
  void Detach(Seconds now) override {
    health_[0].trouble = "down";
    Tick(now);
  }
  void Hear(std::span<const Flooded> changes, Seconds /*now*/) override {
    for (const auto& [pdu, copy, time] : changes) {
      const pdu::Pdu heard = {network_.KeyOf(pdu), copy->bytes};
      flooding_.Offer(network_.igp(), 0, {&heard, 1}, time * os::kSecond)
          .IgnoreError();
    }
  }
  void CountDrop() override { ++health_[0].dropped_packets; }
  void Tick(Seconds now) override {
    sources_.UpdateConditions(health_, flooding_, now * os::kSecond);
    flooding_.Age(now * os::kSecond).IgnoreError();
  }

 private:
  const Network& network_;
  std::array<capture::InterfaceHealth, 1> health_;
  capture::LiveSources sources_;
  capture::Flooding flooding_;
};

}  // namespace

std::unique_ptr<Follower> MakeFollower(Kind kind, const Network& network,
                                       size_t router, lsdb::LiveSink& sink,
                                       os::Log& log) {
  if (kind == Kind::kNeighbor && network.igp() == Igp::kIsis)
    return std::make_unique<IsisNeighbor>(network, router, sink);
  if (kind == Kind::kNeighbor)
    return std::make_unique<OspfNeighbor>(network, router, sink, log);
  if (kind == Kind::kOspfd)
    return std::make_unique<Ospfd>(network, router, sink, log);
  if (kind == Kind::kDaemon)
    return std::make_unique<Daemon>(network, router, sink);
  return std::make_unique<Capture>(network, sink, log);
}

}  // namespace flexls::simulation
