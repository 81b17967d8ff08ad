// The listener beside routers that it could harm, and on links that carry more
// than one plain router.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "tests/sources/ospf/model.h"

namespace flexls::test {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;
using testing::HasSubstr;
using testing::StartsWith;

constexpr uint32_t kMasterId = 0xf0;

class OspfHarm : public testing::TestWithParam<Igp> {
 protected:
  using State = ModelRouter::State;

  static bool IsV2() { return GetParam() == Igp::kOspfv2; }
  static unsigned TypeOf(Bytes datagram) {
    return ospf_feed::ReadDatagram(GetParam(), datagram).payload[1];
  }

  void Join() {
    router_.Originate(router_.Prefix(1));
    ASSERT_TRUE(bench_.RunUntilComplete(seconds(30))) << bench_.Status();
    bench_.Run(seconds(2));
    ASSERT_EQ(router_.state, State::kFull);
  }

  // The designated router, and a backup with the same database.
  ModelRouter& JoinLan(unsigned backup_options) {
    router_.habits.designated = 1;
    router_.habits.backup = 3;
    Habits habits = router_.habits;
    habits.id = 3;
    habits.options = backup_options;
    ModelRouter& backup = bench_.routers.emplace_back(habits);
    router_.SetNeighbors({kFarId});
    router_.Originate(router_.RouterLsa(kFarId, {1, 3}, false));
    router_.Originate(backup.RouterLsa(3, {kFarId}, true));
    router_.Originate(router_.Prefix(1));
    backup.lsdb = router_.lsdb;
    Join();
    return backup;
  }

  void Hear(unsigned type, const Hex& body) {
    bench_.Hear(router_.Packet(type, body, router_.envelope()));
  }
  static Hex UpdateOf(const Change& lsa) {
    return "00000001" + ToHex(lsa.bytes);
  }

  OspfBench bench_{{.igp = GetParam()}};
  ModelRouter& router_ = bench_.router();
};

INSTANTIATE_TEST_SUITE_P(Both, OspfHarm,
                         testing::Values(Igp::kOspfv2, Igp::kOspfv3));

TEST_P(OspfHarm, TheListenerIsNeverARoutersOnlyFullNeighbor) {
  for (const uint32_t id : {1U, kMasterId}) {
    for (const uint32_t designated : {0U, id}) {
      OspfBench bench({.igp = GetParam(), .id = id, .designated = designated});
      ModelRouter& router = bench.router();
      ASSERT_TRUE(bench.RunUntilComplete());
      // What is left has no Router-LSA, like another listener.
      router.SetNeighbors({77});
      bench.Run(milliseconds(5));
      EXPECT_EQ(router.state, State::kDown);
      int exchanging = 0;
      for (int step = 0; step < 600; ++step) {
        bench.Run(milliseconds(100));
        exchanging += router.state == State::kExchange ? 1 : 0;
        ASSERT_THAT(bench.Status(),
                    StartsWith("complete: the router has no other neighbor"));
      }
      EXPECT_LE(exchanging, 12);
      EXPECT_EQ(bench.lab.table(), bench.Truth());
      bench.RestartListener();
      bench.Run(seconds(20));
      EXPECT_EQ(router.times_full, 1U);
      router.SetNeighbors({kFarId});
      bench.Run(seconds(10));
      EXPECT_EQ(router.state, State::kFull);
      EXPECT_EQ(bench.Status(), "complete: ");
      EXPECT_EQ(bench.lab.table(), bench.Truth());
    }
  }
}

TEST_P(OspfHarm, AVisitFindsWhatHasGoneOrBeenNumberedAnew) {
  router_.Originate(router_.Prefix(2, 9));
  Join();
  router_.SetNeighbors({});
  bench_.Run(seconds(20));
  router_.lsdb.erase(router_.KeyOf(router_.Prefix(1).bytes));
  router_.Originate(router_.Prefix(2, 1));
  router_.SetNeighbors({kFarId});
  const size_t requested = router_.lsas_requested;
  bench_.Run(seconds(10));
  EXPECT_EQ(bench_.PrefixCount(), 1U);
  EXPECT_EQ(bench_.lab.table(), bench_.Truth());
  EXPECT_EQ(router_.lsas_requested - requested, 2U);
}

TEST_P(OspfHarm, AVisitThatIsStuckEndsAndIsNotComplete) {
  Join();
  router_.SetNeighbors({});
  bench_.Run(milliseconds(100));
  router_.Originate(router_.Prefix(2));
  router_.withheld = {router_.KeyOf(router_.Prefix(2).bytes)};
  bench_.Run(seconds(23));
  EXPECT_EQ(router_.state, State::kDown);
  EXPECT_THAT(bench_.Status(), StartsWith("syncing"));
  router_.withheld.clear();
  bench_.passes = [](Bytes datagram) { return TypeOf(datagram) == 1; };
  bench_.Run(seconds(30));
  EXPECT_THAT(bench_.Status(), HasSubstr("does not exchange its database"));
}

TEST_P(OspfHarm, AnLsaThatWasFlushedWhileTheLanWasDownGoes) {
  for (const bool backup_returns : {true, false}) {
    bench_.routers.resize(1, router_);
    bench_.RestartListener();
    ModelRouter& backup = JoinLan(0x02);
    const size_t before = bench_.PrefixCount();
    for (ModelRouter& each : bench_.routers) {
      each.is_silent = true;
      each.lsdb.erase(each.KeyOf(each.Prefix(1).bytes));
      each.Restart();
    }
    bench_.Run(seconds(15));
    router_.is_silent = false;
    bench_.Run(seconds(1));
    backup.is_silent = !backup_returns;
    bench_.Run(seconds(15));
    EXPECT_EQ(bench_.Status(), "complete: ");
    EXPECT_EQ(bench_.PrefixCount(), before - 1);
  }
}

TEST_P(OspfHarm, ButABackupThatRestartsTakesNothingAway) {
  ModelRouter& backup = JoinLan(0x02);
  backup.lsdb.clear();
  backup.Restart();
  bench_.Run(seconds(30));
  EXPECT_EQ(bench_.Status(), "complete: ");
  EXPECT_THAT(bench_.withdrawn, testing::IsEmpty());
  EXPECT_EQ(router_.times_full, 1U);
}

TEST_P(OspfHarm, ASecondAreaOrSubnetLeavesOneSteadyAdjacency) {
  for (const bool has_subnet : {false, IsV2()}) {
    OspfBench bench({.igp = GetParam(),
                     .has_second_area = !has_subnet,
                     .has_second_subnet = has_subnet});
    EXPECT_TRUE(bench.RunUntilComplete(seconds(has_subnet ? 2 : 10)));
    bench.Run(seconds(60));
    EXPECT_EQ(bench.router().times_full, 1U);
    EXPECT_EQ(bench.Status(), "complete: ");
  }
}

TEST_P(OspfHarm, NewTimersAreFollowedOnceTheOldHellosHaveStopped) {
  Join();
  router_.habits.hello_interval = 2;
  bench_.Run(seconds(10));
  EXPECT_THAT(bench_.log.Take(), HasSubstr("has another area, subnet, timer"));
  bench_.Run(seconds(20));
  EXPECT_EQ(router_.times_full, 2U);
  EXPECT_EQ(bench_.Status(), "complete: ");
}

TEST_P(OspfHarm, OnlyTheOptionsThatMustMatchKeepARouterOut) {
  if (IsV2()) GTEST_SKIP() << "the AF bit is of OSPFv3";
  EXPECT_EQ(JoinLan(0x102).state, State::kFull);

  // In another address family the bit must be set (RFC 5838 section 2.4).
  OspfBench bench({.igp = GetParam(), .instance = 64});
  ASSERT_TRUE(bench.RunUntilComplete());
  const ModelRouter& aware = bench.routers.emplace_back(
      Habits{.igp = GetParam(), .id = 3, .options = 0x102, .instance = 64});
  bench.Run(seconds(30));
  EXPECT_EQ(aware.state, State::kFull);
  EXPECT_EQ(aware.times_full, 1U);
  EXPECT_EQ(bench.router().state, State::kDown);
}

TEST_P(OspfHarm, TheTtlIsOneUnlessTheRouterHasTtlSecurity) {
  Join();
  EXPECT_EQ(router_.ttl_heard, 1U);
  router_.habits.has_ttl_security = true;
  bench_.Run(seconds(30));
  EXPECT_EQ(router_.times_full, 1U);
  EXPECT_EQ(router_.state, State::kFull);
}

TEST_P(OspfHarm, ItsOwnPacketsAreDroppedOnALoopedLink) {
  Join();
  for (const std::vector<uint8_t>& datagram : bench_.sent)
    bench_.Hear(datagram);
  // They may also come in on another interface of the host.
  const Bytes own =
      ospf_feed::ReadDatagram(GetParam(), bench_.sent.front()).source;
  bench_.interface.host_addresses = {{own.begin(), own.end()}};
  ++bench_.interface.ipv4[0].address;
  ++bench_.interface.ipv6[0].back();
  bench_.session.value().SetInterface(bench_.interface, bench_.now);
  bench_.Hear(bench_.sent.front());
  bench_.Run(seconds(1));
  EXPECT_TRUE(bench_.session.value().refusal().ok());
  EXPECT_EQ(bench_.Status(), "complete: ");
  EXPECT_THAT(bench_.log.Take(), HasSubstr("the link may be looped"));
}

TEST_P(OspfHarm, PacketsThatAreNotForTheListenerAreDropped) {
  router_.habits.designated = 1;
  Join();
  const size_t before = bench_.PrefixCount();
  std::vector envelopes(4, router_.envelope());
  envelopes[0].destination = ospf_feed::AllDRouters(GetParam());
  envelopes[1].destination = envelopes[1].source;
  ++envelopes[1].destination.back();
  envelopes[2].area = 9;
  envelopes[3].source.front() = 0x20;
  for (const ModelRouter::Envelope& envelope : envelopes) {
    bench_.Hear(router_.Packet(4, UpdateOf(router_.Prefix(2)), envelope));
    bench_.Hear(router_.Packet(1, router_.HelloBody(false), envelope));
  }
  Hear(1, router_.HelloBody(false).substr(0, 32));
  bench_.Run(seconds(1));
  EXPECT_EQ(bench_.PrefixCount(), before);
  EXPECT_EQ(router_.times_full, 1U);
  Hear(4, UpdateOf(router_.Prefix(2)));
  bench_.Run(seconds(1));
  EXPECT_EQ(bench_.PrefixCount(), before + 1);
}

TEST_P(OspfHarm, AStubAreaHasNoExternalLsas) {
  router_.habits.options = 0;
  const Change external = Lsa{GetParam(), IsV2() ? 5U : 0x4005U, 0x0b000000, 1}(
      IsV2() ? "ff000000 00000001 00000000 00000000" : "00000001 00000000");
  router_.Originate(external);
  Join();
  Hear(4, UpdateOf(external));
  bench_.Run(seconds(1));
  EXPECT_EQ(bench_.PrefixCount(), 1U);
}

TEST_P(OspfHarm, ACopyThatIsMuchYoungerIsNewer) {
  router_.Originate(router_.Prefix(2, 1, 3500));
  router_.Originate(router_.Prefix(3, 1, 3500));
  Join();
  router_.Originate(router_.Prefix(2, 1, 2500));
  router_.Originate(router_.Prefix(3, 1, 2700));
  bench_.Run(seconds(110));
  EXPECT_EQ(bench_.PrefixCount(), 2U);
}

TEST_P(OspfHarm, AnExchangeThatHasGoneWrongBeginsAgain) {
  Join();
  // A request for what was never described (RFC 2328 section 10.7).
  Hear(3, router_.KeyOf(router_.Prefix(1).bytes));
  bench_.Run(seconds(3));
  EXPECT_EQ(router_.times_full, 2U);
  // A description with too large an MTU is rejected before it is looked at.
  Hear(2, IsV2() ? "2328 42 07 00000001" : "00000002 2328 00 07 00000001");
  bench_.Run(seconds(3));
  EXPECT_EQ(router_.times_full, 2U);
  // The last description, with other options (section 10.6).
  Hex changed = H(router_.last_description());
  changed[IsV2() ? 5 : 7] = '0';
  Hear(2, changed);
  bench_.Run(seconds(3));
  EXPECT_EQ(router_.times_full, 3U);
  // An older copy than was described (section 13, step 6).
  router_.Originate(router_.Prefix(1, 5));
  router_.Restart();
  bench_.passes = [&](Bytes datagram) {
    if (TypeOf(datagram) == 4) router_.Originate(router_.Prefix(1, 4));
    return TypeOf(datagram) != 4;
  };
  bench_.Run(milliseconds(100));
  bench_.passes = [](Bytes) { return true; };
  EXPECT_TRUE(bench_.RunUntilComplete(seconds(10))) << bench_.Status();
  EXPECT_EQ(bench_.lab.table(), bench_.Truth());
}

TEST_P(OspfHarm, ARouterThatPacesItsUpdatesIsAskedForEachLsaOnce) {
  router_.habits.pace_milliseconds = 33;
  router_.habits.lsas_per_update = 7;
  for (uint32_t number = 0; number < 1400; ++number)
    router_.Originate(router_.Prefix(number));
  EXPECT_TRUE(bench_.RunUntilComplete(seconds(8)));
  EXPECT_EQ(router_.lsas_requested, 1402U);
}

TEST_P(OspfHarm, RequestsFitEthernetIfTheRouterGivesNoMtu) {
  router_.habits.gives_mtu_as_0 = true;
  router_.habits.pace_milliseconds = 5;
  bench_.interface.max_packet = 9000;
  bench_.RestartListener();
  for (uint32_t number = 0; number < 500; ++number)
    router_.Originate(router_.Prefix(number));
  Join();  // The router checks the size of each packet.
}

TEST_P(OspfHarm, AMasterThatAnswersDuplicatesFallsSilent) {
  OspfBench bench(
      {.igp = GetParam(), .id = kMasterId, .answers_duplicates = true});
  ASSERT_TRUE(bench.RunUntilComplete());
  bench.Run(seconds(2));
  bench.sent.clear();
  ModelRouter& router = bench.router();
  bench.Hear(router.Packet(2, router.last_description(), router.envelope()));
  bench.Run(seconds(10));
  EXPECT_EQ(std::ranges::count(bench.sent, 2U, TypeOf), 1);
}

TEST_P(OspfHarm, ARouterThatKeepsRestartingTheExchangeSetsNoPace) {
  bench_.passes = [&](Bytes) {
    if (router_.state == State::kFull) router_.Restart();
    return true;
  };
  bench_.Run(seconds(20));
  EXPECT_GE(router_.times_full, 5U);
  EXPECT_LE(router_.times_full, 25U);
}

TEST_P(OspfHarm, AnInstanceWithAnotherKeyIsStale) {
  OspfBench bench(
      {.igp = GetParam(), .instance = 64, .method = "hmac-sha-256"});
  bench.routers.emplace_back(
      Habits{.igp = GetParam(), .method = "hmac-sha-256", .key = "another"});
  bench.Run(seconds(15));
  EXPECT_EQ(bench.Status(), "complete: ");
  EXPECT_THAT(bench.Status(0),
              StartsWith("stale: no adjacency: the key does not fit"));
}

}  // namespace
}  // namespace flexls::test
