#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <initializer_list>
#include <random>
#include <string>
#include <vector>

#include "tests/sources/ospf/model.h"
#include "tests/support/seeds.h"

namespace flexls::test {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;
using RouterState = ModelRouter::State;

// What was withdrawn, apart from the listener itself and the links to it.
std::vector<Hex> LostRoutes(const OspfBench& bench) {
  std::vector<Hex> lost;
  for (const Hex& nlri : bench.withdrawn) {
    if (nlri.find(Ls(515, N(kListenerId, 4))) == Hex::npos)
      lost.push_back(nlri);
  }
  return lost;
}

Habits HabitsOf(std::minstd_rand& random) {
  const auto pick = [&]<typename T>(std::initializer_list<T> choices) {
    return *(choices.begin() + random() % choices.size());
  };
  Habits habits = {.igp = pick({Igp::kOspfv2, Igp::kOspfv3}),
                   .id = pick({1U, 0xf0U})};
  habits.designated = pick({0U, habits.id});
  habits.options = pick({0x02U, 0U, 0x08U});
  habits.area = habits.options == 0x02 ? pick({0U, 7U}) : 7;
  habits.instance = pick({uint8_t{0}, uint8_t{0}, uint8_t{3}});
  habits.hello_interval = pick({1U, 2U, 10U});
  habits.dead_interval = 12 * habits.hello_interval;
  habits.mtu = pick({1280U, 1500U});
  habits.headers_per_packet = pick({size_t{5}, size_t{50}});
  habits.lsas_per_update = pick({size_t{1}, size_t{20}});
  habits.method = pick({"none", "hmac-sha-1", "hmac-sha-512"});
  if (habits.igp == Igp::kOspfv2)
    habits.method = pick({habits.method.c_str(), "text", "md5"});
  habits.gives_mtu_as_0 = habits.mtu == 1500 && pick({false, true});
  habits.pace_milliseconds = pick({0, 0, 5});
  habits.has_ttl_security = pick({false, true});
  habits.answers_duplicates = pick({false, true});
  habits.has_second_area = pick({false, false, true});
  habits.has_second_subnet = habits.igp == Igp::kOspfv2 && pick({false, true});
  return habits;
}

TEST(OspfHabits, EveryRouterIsFollowedThroughLossChangesAndRestarts) {
  for (uint32_t seed = 1; seed <= SeedsToRun(60) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::minstd_rand random(seed);
    random.discard(10);
    OspfBench bench(HabitsOf(random), "old\nkey\n");
    ModelRouter& router = bench.router();
    bench.random.seed(seed);
    bench.loss_percent = seed % 2 * 20;
    for (uint32_t number = 0; number < 120; ++number)
      router.Originate(router.Prefix(number));
    const auto expect_truth = [&] {
      ASSERT_TRUE(bench.RunUntilComplete(seconds(400))) << bench.Status();
      bench.Run(seconds(30));
      EXPECT_EQ(bench.lab.table(), bench.Truth());
      EXPECT_THAT(router.unacknowledged, IsEmpty());
    };
    expect_truth();
    EXPECT_GE(bench.PrefixCount(), 120U);
    bench.RestartListener();
    router.Originate(router.Prefix(1, 2));
    expect_truth();
    router.Restart();
    bench.Run(seconds(30));
    expect_truth();
    EXPECT_THAT(LostRoutes(bench), IsEmpty());
    router.Originate(router.Prefix(1, 2, 3600));
    expect_truth();
    EXPECT_EQ(LostRoutes(bench).size(), 1U);
  }
}

class OspfSession : public testing::TestWithParam<Igp> {
 protected:
  static bool IsV2() { return GetParam() == Igp::kOspfv2; }

  void Join() {
    router_.Originate(router_.Prefix(1));
    ASSERT_TRUE(bench_.RunUntilComplete()) << bench_.Status();
    bench_.Run(seconds(2));
    // In OSPFv2, a LAN has a prefix too.
    ASSERT_EQ(bench_.PrefixCount(),
              IsV2() && router_.habits.designated != 0 ? 2U : 1U);
  }

  Change GraceLsa(unsigned age) const {
    return Lsa{GetParam(),
               IsV2() ? 9U : 0x0bU,
               IsV2() ? 0x03000000U : 9,
               router_.habits.id,
               0,
               0x80000001,
               age}(Ospf(1, N(120, 4)));
  }

  OspfBench bench_{{.igp = GetParam()}};
  ModelRouter& router_ = bench_.router();
};

INSTANTIATE_TEST_SUITE_P(Both, OspfSession,
                         testing::Values(Igp::kOspfv2, Igp::kOspfv3));

TEST_P(OspfSession, IsSilentUntilARouterSpeaks) {
  router_.habits.hello_interval = 100;
  router_.Tick(bench_.now);
  bench_.Run(seconds(5));
  EXPECT_EQ(bench_.Status(), "syncing: waiting for the router's hello");
  bench_.Run(seconds(10));
  EXPECT_EQ(bench_.Status(), "stale: no adjacency: no hello is heard");
  EXPECT_EQ(router_.packets_heard, 0U);
}

TEST_P(OspfSession, AChangeIsPassedOnInTheSameRound) {
  Join();
  router_.Originate(router_.Prefix(2));
  bench_.Run(milliseconds(1));
  EXPECT_EQ(bench_.PrefixCount(), 2U);
}

TEST_P(OspfSession, OpaqueType7ExtendedAndUnknownLsasAreTakenAndAcknowledged) {
  router_.habits.options = 0x08;
  router_.Originate(
      RouterInformation(GetParam(), kFarId)(Ospf(7, Text("far"))));
  router_.Originate(Lsa{GetParam(), IsV2() ? 7U : 0x2007U, 0x0b000000, kFarId}(
      IsV2() ? "ff000000 00000001 00000000 00000000" : "00000001 00000000"));
  ASSERT_TRUE(bench_.RunUntilComplete());
  EXPECT_EQ(bench_.PrefixCount(), 1U);
  router_.Originate(
      Lsa{GetParam(), IsV2() ? 99U : 0xa063U, 1, kFarId}("01020304"));
  router_.Originate(Lsa{GetParam(), IsV2() ? 10U : 0xa023U, 0x07000001, kFarId}(
      IsV2() ? Ospf(1, "01200000 0c000000")
             : Ospf(3, "00000001 20000000 20010db9")));
  bench_.Run(seconds(1));
  EXPECT_THAT(router_.unacknowledged, IsEmpty());
  EXPECT_EQ(bench_.lab.table(), bench_.Truth());
  EXPECT_EQ(Values(bench_.lab[OspfNode(GetParam(), kFarId).Nlri()], 1026),
            std::vector{Text("far")});
}

TEST_P(OspfSession, LsasAgeUnlessTheySayOtherwise) {
  router_.Originate(router_.Prefix(2, 1, 3590));
  router_.Originate(router_.Prefix(3, 1, 0x8000 | 3590));
  ASSERT_TRUE(bench_.RunUntilComplete());
  EXPECT_EQ(bench_.PrefixCount(), 2U);
  bench_.Run(seconds(15));
  EXPECT_EQ(bench_.PrefixCount(), 1U);
}

TEST_P(OspfSession,
       AnOlderCopyIsAcknowledgedAndNotTakenUntilAFlushIsForgotten) {
  Join();
  router_.Originate(router_.Prefix(1, 5));
  bench_.Run(seconds(2));
  const Table newer = bench_.lab.table();
  router_.Originate(router_.Prefix(1, 4));
  bench_.Run(seconds(1));
  EXPECT_EQ(bench_.lab.table(), newer);
  EXPECT_THAT(router_.unacknowledged, IsEmpty());
  router_.Originate(router_.Prefix(1, 5, 3600));
  bench_.Run(milliseconds(100));
  router_.Originate(router_.Prefix(1, 1));
  bench_.Run(milliseconds(100));
  EXPECT_EQ(bench_.PrefixCount(), 0U);
  bench_.Run(seconds(4));
  EXPECT_EQ(bench_.PrefixCount(), 1U);
}

TEST_P(OspfSession, ADeadRouterGoesAndReturns) {
  Join();
  router_.SetNeighbors({});
  bench_.Run(seconds(1));
  EXPECT_EQ(bench_.PrefixCount(), 0U);
  router_.SetNeighbors({kFarId});
  bench_.Run(seconds(2));
  EXPECT_EQ(bench_.PrefixCount(), 1U);
}

TEST_P(OspfSession, ARouterThatIsStillLearningIsNotComplete) {
  router_.Originate(router_.RouterLsa(3, {1}, false));
  router_.SetNeighbors({3, kFarId});
  Join();
  // It flushes its Router-LSA, restarts, and finds its neighbors one by one.
  Change flush = router_.RouterLsa(1, {}, false);
  flush.bytes[0] = 3600 >> 8;
  flush.bytes[1] = 3600 & 0xff;
  router_.Originate(flush);
  bench_.Run(seconds(1));
  EXPECT_EQ(bench_.Status(), "syncing: the router is restarting");
  router_.Restart();
  for (const std::vector<uint32_t>& neighbors :
       {std::vector<uint32_t>{}, {3}}) {
    router_.SetNeighbors(neighbors);
    EXPECT_FALSE(bench_.RunUntilComplete(seconds(20)));
    EXPECT_THAT(bench_.Status(), HasSubstr("waiting for it to settle"));
  }
  router_.SetNeighbors({3, kFarId});
  EXPECT_TRUE(bench_.RunUntilComplete(seconds(1)));
  EXPECT_THAT(LostRoutes(bench_), IsEmpty());
}

TEST_P(OspfSession, ARouterThatStaysAloneIsCompleteAfterAMinute) {
  router_.SetNeighbors({});
  EXPECT_FALSE(bench_.RunUntilComplete(seconds(55)));
  EXPECT_TRUE(bench_.RunUntilComplete(seconds(10)));
}

TEST_P(OspfSession, IsStaleWhenTheAdjacencyFalls) {
  Join();
  router_.is_silent = true;
  bench_.Run(seconds(21));
  EXPECT_EQ(bench_.Status(),
            "stale: no adjacency: the router's hellos have stopped");
  router_.is_silent = false;
  EXPECT_TRUE(bench_.RunUntilComplete());
  bench_.session.value().SetInterface(absl::UnavailableError("eth1 is down"),
                                      bench_.now);
  bench_.Run(seconds(1));
  EXPECT_EQ(bench_.Status(), "stale: no adjacency: eth1 is down");
  EXPECT_THAT(LostRoutes(bench_), IsEmpty());
}

TEST_P(OspfSession, AnLsaThatDoesNotComeHoldsUpNoOther) {
  router_.Originate(router_.Prefix(1));
  router_.Originate(router_.Prefix(2));
  router_.withheld = {N(IsV2() ? 3 : 0x2003, 4) + "0a000001" + N(kFarId, 4)};
  bench_.Run(seconds(20));
  EXPECT_THAT(bench_.Status(),
              StartsWith("syncing: 1 of the router's LSAs do not arrive"));
  EXPECT_EQ(bench_.PrefixCount(), 1U);
  router_.withheld.clear();
  EXPECT_TRUE(bench_.RunUntilComplete(seconds(6)));
  EXPECT_EQ(bench_.PrefixCount(), 2U);
}

TEST_P(OspfSession, ARouterIdInUseIsRefusedBeforeTheRouterListsIt) {
  for (const uint32_t id : {1U, 0xf0U}) {
    OspfBench bench({.igp = GetParam(), .id = id});
    bench.router().Originate(
        bench.router().RouterLsa(kListenerId, {kFarId}, false));
    bench.Run(seconds(5));
    EXPECT_THAT(bench.session.value().refusal().ToString(),
                HasSubstr("router ID 0.0.0.128 is in use"));
    EXPECT_EQ(bench.router().times_full, 0U);
    EXPECT_EQ(bench.router().state, RouterState::kDown);
  }
}

TEST_P(OspfSession, SoIsOneThatAppearsLaterOrOnTheLink) {
  Join();
  router_.Originate(
      RouterInformation(GetParam(), kListenerId)(Ospf(7, Text("r128"))));
  bench_.Run(milliseconds(100));
  EXPECT_TRUE(absl::IsAlreadyExists(bench_.session.value().refusal()));
  EXPECT_EQ(router_.state, RouterState::kDown);

  OspfBench twin({.igp = GetParam(), .id = kListenerId});
  twin.Run(seconds(5));
  EXPECT_TRUE(absl::IsAlreadyExists(twin.session.value().refusal()));
  EXPECT_EQ(twin.router().packets_heard, 0U);
}

TEST_P(OspfSession, ItsLsaIsRefreshedAndReplacedButNotRenumberedByARestart) {
  const Hex key =
      (IsV2() ? "0000000a04000000" : "0000a00c00000000") + N(kListenerId, 4);
  const auto sequence = [&] { return router_.lsdb.at(key).bytes[15]; };
  Join();
  bench_.RestartListener();
  bench_.Run(seconds(1700));
  EXPECT_EQ(sequence(), 1);
  bench_.Run(seconds(200));
  EXPECT_EQ(sequence(), 2);
  Change flush = router_.lsdb.at(key);
  flush.bytes[0] = 3600 >> 8;
  flush.bytes[1] = 3600 & 0xff;
  router_.Originate(flush);
  bench_.Run(seconds(1));
  EXPECT_EQ(sequence(), 3);
}

TEST_P(OspfSession, AGracefulRestartIsHelpedAndTheListenerComesLast) {
  router_.habits.designated = 1;
  Join();
  router_.Originate(GraceLsa(1));
  bench_.Run(seconds(1));
  router_.is_restarting = router_.is_silent = true;
  bench_.Run(seconds(30));
  EXPECT_EQ(bench_.Status(),
            "stale: no adjacency: router 0.0.0.1 is restarting gracefully");
  router_.Restart();
  router_.is_silent = false;
  router_.habits.designated = router_.designated_in_hello = 0;
  bench_.Run(seconds(6));
  EXPECT_TRUE(router_.listed_in_hello);
  EXPECT_EQ(router_.designated_in_hello & 0xff, 1U);
  EXPECT_EQ(router_.state, RouterState::kExStart);
  router_.habits.designated = 1;
  EXPECT_TRUE(bench_.RunUntilComplete());
  EXPECT_TRUE(router_.got_own_lsa);
  EXPECT_THAT(bench_.withdrawn, IsEmpty());
}

TEST_P(OspfSession, OnALanTheBackupTakesOverFromADeadDesignatedRouter) {
  router_.habits.designated = 1;
  router_.habits.backup = 3;
  Habits habits = router_.habits;
  habits.id = 3;
  ModelRouter& backup = bench_.routers.emplace_back(habits);
  habits.id = 4;
  const ModelRouter& other = bench_.routers.emplace_back(habits);
  router_.SetNeighbors({kFarId});
  for (int i = 0; i < 9; ++i) backup.SetNeighbors({kFarId});
  backup.Originate(backup.RouterLsa(kFarId, {1, 3}, false));
  for (const auto& [key, lsa] : backup.lsdb) router_.Originate(lsa);
  Join();
  EXPECT_EQ(backup.state, RouterState::kFull);
  EXPECT_EQ(other.state, RouterState::kDown);
  EXPECT_TRUE(other.listed_in_hello);
  // The others notice long before the dead interval.
  router_.is_silent = true;
  backup.habits.designated = 3;
  backup.habits.backup = 0;
  backup.SetNeighbors({kFarId});
  backup.Originate(backup.RouterLsa(kFarId, {3}, false));
  bench_.Run(seconds(2));
  EXPECT_EQ(bench_.lab[OspfNode(GetParam(), 1).Nlri()], kAbsent);
  bench_.Run(seconds(30));
  EXPECT_EQ(bench_.Status(), "complete: ");
  EXPECT_EQ(bench_.PrefixCount(), IsV2() ? 2U : 1U);
  EXPECT_FALSE(bench_.withdrawn.contains(OspfNode(GetParam(), kFarId).Nlri()));
}

TEST_P(OspfSession, AnInstanceThatNobodyRunsHoldsNothingUp) {
  router_.habits.instance = 64;
  bench_.Run(seconds(12));
  EXPECT_EQ(bench_.Status(), "complete: ");
  EXPECT_EQ(bench_.Status(0),
            "complete: the routers on this link run other instances");
}

TEST_P(OspfSession, SaysWhyNoAdjacencyForms) {
  router_.habits.mtu = 9000;
  bench_.Run(seconds(2));
  EXPECT_THAT(bench_.Status(),
              HasSubstr("has an MTU of 9000, and this interface 1500"));
  router_.habits.method = "hmac-sha-256";
  router_.SetKey("key");
  bench_.Run(seconds(25));
  EXPECT_THAT(
      bench_.Status(),
      HasSubstr(
          "a hello has hmac-sha-256 authentication, and the listener none"));
  bench_.session.value().SetInterface(neighbor::Interface{1500}, bench_.now);
  bench_.Run(seconds(1));
  EXPECT_THAT(bench_.Status(), HasSubstr("the interface has no"));

  OspfBench keyed({.igp = GetParam(), .method = "hmac-sha-256"}, "another");
  keyed.Run(seconds(2));
  EXPECT_THAT(
      keyed.Status(),
      HasSubstr("the key does not fit: a hello was made with another key"));
  OspfBench leaderless({.igp = GetParam(), .designated = 7});
  leaderless.Run(seconds(8));
  EXPECT_THAT(leaderless.Status(),
              HasSubstr("the designated router of the LAN is not heard"));
}

TEST_P(OspfSession, AKeyIsChangedOverAndOldPacketsAreNotReplayed) {
  OspfBench bench({.igp = GetParam(), .method = "hmac-sha-256"}, "new\nkey");
  ASSERT_TRUE(bench.RunUntilComplete());
  bench.router().SetKey("new");
  bench.Run(seconds(30));
  // The first hello does not list the listener, and would end the adjacency.
  bench.Hear(bench.wire.front());
  bench.Run(milliseconds(1));
  EXPECT_EQ(bench.Status(), "complete: ");
  EXPECT_EQ(bench.log.Take(),
            std::string(IsV2() ? "(ospfv2" : "(ospfv3") +
                " on eth1: a hello has an old sequence number) ");
  // Nor does another source address help an old description.
  for (const std::vector<uint8_t>& old : bench.wire) {
    ospf_feed::Datagram moved = ospf_feed::ReadDatagram(GetParam(), old);
    std::vector<uint8_t> source(moved.source.begin(), moved.source.end());
    ++source.back();
    moved.source = source;
    bench.Hear(WriteDatagram(moved));
  }
  bench.Run(seconds(1));
  EXPECT_EQ(bench.router().times_full, 1U);
}

}  // namespace
}  // namespace flexls::test
