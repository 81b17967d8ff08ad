#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "tests/sources/isis/bench.h"

namespace flexls::test {
namespace {

using testing::AnyOf;
using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

class Handshake : public Bench {
 protected:
  Handshake() { router_runs_ = false; }
};

TEST_F(Handshake, OffersWhatTheRouterHasAndPadsUntilUp) {
  interface_.ipv6 = {FromHex("fe80" + N(9, 14))};
  StartFeeder();
  const Hex topologies = Isis(229, "0000 8002");
  Hear(IsisHello{.levels = 3}(Isis(129, "8e") + topologies + ThreeWay(2)));
  Run(1.5);
  EXPECT_THAT(sent_, Each(IsOnProbation()));
  sent_.clear();
  // It is still down, so it wants a topology in common.
  Hear(IsisHello{.levels = 3}(Isis(129, "8e") + topologies + ThreeWay(2)));
  Run(0.05);
  Hear(IsisHello{.levels = 3}(Isis(129, "8e") + topologies +
                              ThreeWay(1, "0000000000ff 00000001")));
  Run(0.05);
  const auto hello = [](const Hex& length, const Hex& state) {
    return H("83140100 11010000 03 0000000000ff 001e" + length + "01" +
             "0104 03490001"  // The area.
             "8102 cc8e"      // IPv4 and IPv6.
             "e504 0000 0002"
             "f00f" +
             state +
             "00000001 000000000001 00000007"
             "d301 00"  // It can help with a restart.
             "8404 c6336402"
             "e810 fe80" +
             N(9, 14));
  };
  EXPECT_THAT(sent_.at(0), StartsWith(hello("05d4", "01") + "08ff"));
  EXPECT_EQ(sent_.at(0).size() / 2, 1492U);
  EXPECT_EQ(sent_.at(1), hello("0050", "00"));
}

TEST_F(Handshake, StaysSilentAndSaysWhy) {
  const Hex lan = "831b0100 10010000 02 000000000001 001e 001b 40" + N(0, 7);
  const std::vector<std::pair<std::vector<Hex>, std::string>> cases = {
      {{}, "MTU"},
      {{lan}, "point-to-point"},
      {{IsisHello{.levels = 1, .area = "490002"}("")}, "is in area 49.0002"},
      {{IsisHello{}(ThreeWay(0, N(5, 6) + N(1, 4)))}, "already has a neighbor"},
      {{IsisHello{}(ThreeWay(0, N(0xff, 6) + N(2, 4)))}, "already has"},
      {{IsisHello{}(""), IsisHello{2}("")}, "several systems"},
      {{IsisHello{}("").replace(14, 2, "05")}, "allows 5 area addresses"},
      {{IsisHello{}(Isis(7, "0001 0000"))}, "no hello is heard"},
      {{IsisHello{}(ThreeWay(3))}, "no hello is heard"},
      {{IsisHello{.levels = 0}("")}, "no hello is heard"}};
  for (const auto& [pdus, why] : cases) {
    StartFeeder();
    for (const Hex& pdu : pdus) Hear(pdu);
    EXPECT_EQ(Run(12), "stale");
    EXPECT_THAT(reason(), HasSubstr(why));
    EXPECT_THAT(sent_, IsEmpty()) << why;
  }
}

TEST_F(Handshake, SaysWhyTheRouterMayNotAnswer) {
  interface_.ipv4[0].address = 0x0a000001;
  StartFeeder();
  Hear(IsisHello{}(ThreeWay(2)));
  EXPECT_EQ(Run(4), "syncing");
  EXPECT_EQ(Run(3), "stale");
  EXPECT_THAT(reason(), HasSubstr("no address in the subnet of 198.51.100.1"));
}

TEST_F(Handshake, WarnsOfAnotherAreaAtLevel2) {
  Hear(IsisHello{.levels = 3, .area = "490002"}(ThreeWay(1, N(kListener, 6))));
  Run(0.05);
  EXPECT_THAT(sent_.at(0), HasCircuitType(2U));
  EXPECT_THAT(log_.Take(), HasSubstr("a way out of its area"));
}

using Sync = Bench;

TEST_F(Sync, CompleteWithAllThatIsListedAndStaleWithoutHellos) {
  LearnNetwork();
  EXPECT_EQ(Run(1.5), "complete");
  ASSERT_EQ(lsps_.size(), 3U);
  for (const auto& [id, lsp] : lsps_) EXPECT_TRUE(Fed(lsp));
  EXPECT_EQ(lsps_.at(kListener << 16).bytes,
            (Lsp{.router = kListener, .flags = 0x07}(
                 "0104 03490001 8101 cc" + Isis(137, Text("flexls-00ff")))
                 .bytes));
  // All is acknowledged, so only hellos are left.
  sent_.clear();
  Run(20);
  EXPECT_THAT(sent_, Each(IsHello()));
  router_runs_ = false;
  EXPECT_EQ(Run(28), "complete");
  EXPECT_EQ(Run(3), "stale");
}

TEST_F(Sync, ThroughLossThoughCsnpsAreNotRepeated) {
  LearnNetwork();
  for (uint64_t router = 300; router < 600; ++router) Learn(Lsp{router}(""));
  loss_ = 0.2;
  for (int attempt = 0; attempt < 5; ++attempt) {
    habits_.sends_csnps = attempt != 0;
    StartFeeder();
    fed_.clear();
    ASSERT_EQ(RunUntil("complete", 50), "complete");
    for (const auto& [id, lsp] : lsps_) EXPECT_TRUE(Fed(lsp)) << id;
  }
}

TEST_F(Sync, SilenceIsNotTakenForAWholeDatabase) {
  router_runs_ = false;
  Hear(IsisHello{.hold = 1000}(ThreeWay(1, N(kListener, 6))));
  Hear(ToHex(Router({1}, {kListener}).bytes));
  EXPECT_EQ(Run(200), "syncing");
}

TEST_F(Sync, AnLspThatNeverComesHoldsUpNoOther) {
  LearnNetwork();
  Change corrupt = Lsp{3}(Isis(137, "41"));
  corrupt.bytes.back() = 0x42;
  Learn(corrupt);
  EXPECT_EQ(Run(20), "syncing");
  EXPECT_THAT(fed_, HasSubstr("abandon"));
  EXPECT_THAT(reason(), HasSubstr("1 of the router's LSPs do not arrive"));
  Learn(Lsp{.router = 3, .sequence = 2}(""));
  EXPECT_EQ(Run(1), "complete");
}

TEST_F(Sync, LspsGoByPurgeByAgeAndWhenTheRouterDropsThem) {
  LearnNetwork();
  const Change purged = Lsp{3}("");
  const Change aged = Lsp{4}("");
  const Change dropped = Lsp{5}("");
  for (const Change& lsp : {purged, aged, dropped}) Learn(lsp);
  Run(10);
  Learn(Lsp{.router = 3, .lifetime = 0}(""));
  Run(1);
  EXPECT_TRUE(Fed(lsps_.at(3 << 16)));
  fed_.clear();
  Hear(ToHex(purged.bytes));  // A copy that was still on its way.
  Run(8);
  EXPECT_EQ(fed_, "");
  // All run out, but the router still has the others when asked.
  lsps_.erase(4 << 16);
  Run(1175);
  EXPECT_FALSE(Fed(Removal(aged)));
  Run(10);
  EXPECT_TRUE(Fed(Removal(aged)));
  EXPECT_FALSE(Fed(Removal(dropped)));
  // Router 2 is left out of the list too, but is there when asked for.
  lsps_.erase(5 << 16);
  Hear(Csnp({}, 2 << 16, 2 << 16));
  Hear(Csnp({}, 5 << 16, 5 << 16));
  fed_.clear();
  Run(62);
  EXPECT_EQ(fed_, Recorder::Line(Removal(dropped)));
}

TEST_F(Sync, FragmentsThatChangeTogetherAreFedTogether) {
  LearnNetwork();
  Learn(Lsp{.router = 1, .fragment = 1}(""));
  Run(2);
  fed_.clear();
  Learn(Router({.router = 1, .sequence = 10}, {kListener}));
  // This one is lost, and the router would repeat it only in 5 s.
  const Change second =
      Router({.router = 1, .fragment = 1, .sequence = 2}, {2});
  lsps_[1 << 16 | 1] = second;
  Run(0.05);
  EXPECT_EQ(fed_, "");
  Run(0.7);
  EXPECT_EQ(fed_, Recorder::Line(lsps_.at(1 << 16)) + Recorder::Line(second));
}

TEST_F(Sync, OnlyWhatMayBeAMoveWaits) {
  const Hex prefix = Isis(135, "0000000a 18 c00002");
  const Hex other = Isis(135, "0000000a 18 c00003");
  const Hex link = Isis(22, Neighbor(7, 10));
  const Hex filler = Repeat(Isis(250, N(0, 250)), 5);
  struct Case {
    Hex before, after, second_fragment;
    bool waits;
  };
  const std::vector<Case> cases = {
      {link + prefix, Isis(22, Neighbor(7, 20)) + prefix, other, false},
      {prefix, link + prefix, other, false},
      {link + prefix, "", "", false},
      {Capability(Isis(26, "80000001")), Capability(Isis(26, "80000002")),
       other, false},
      {link + prefix, prefix, other, true},
      {prefix, other, "", true},
      {link + filler, filler, "", true},
      {Isis(22, Neighbor(7, 10, Isis(18, "000001"))), link, other, true}};
  LearnNetwork();
  uint64_t router = 10;
  for (const auto& [before, after, second_fragment, waits] : cases) {
    Learn(Lsp{++router}(before));
    if (!second_fragment.empty())
      Learn(Lsp{.router = router, .fragment = 1}(second_fragment));
    ASSERT_EQ(Run(2), "complete");
    const Change changed = Lsp{.router = router, .sequence = 2}(after);
    Learn(changed);
    Run(0.05);
    EXPECT_EQ(Fed(changed), !waits) << router;
    Run(0.5);
    EXPECT_TRUE(Fed(changed)) << router;
  }
}

TEST_F(Sync, TheRouterIsTheRootAndItsOwnPurgeWithdrawsNothing) {
  LearnNetwork();
  ASSERT_EQ(Run(2), "complete");
  EXPECT_EQ(sink_.root(), N(1, 6));
  fed_.clear();
  Learn(Lsp{.router = 1, .sequence = 9, .lifetime = 0}(""));
  EXPECT_EQ(Run(30), "syncing");
  EXPECT_THAT(fed_, StartsWith("begin "));
}

class Restart : public Bench {
 protected:
  void SetUp() override {
    LearnNetwork();
    ASSERT_EQ(Run(2), "complete");
    fed_.clear();
  }
};

TEST_F(Restart, AFlapIsOverAtOnce) {
  RestartRouter(false);
  EXPECT_EQ(Run(1.5), "complete");
  EXPECT_THAT(fed_, StartsWith("begin "));
}

TEST_F(Restart, ANewFeederOutbidsItsOldLsp) {
  for (unsigned sequence = 2; sequence < 6; ++sequence) {
    StartFeeder();
    EXPECT_EQ(Run(2.5), "complete");
    EXPECT_EQ(OwnSequence(), sequence);
  }
}

TEST_F(Restart, ARouterIsWaitedForUntilItHasItsNetworkBack) {
  for (const bool feeder_too : {false, true}) {
    RestartRouter(true);
    if (feeder_too) StartFeeder();
    Learn(Router({1}, {kListener}));
    EXPECT_EQ(Run(20), "syncing");
    Learn(Router({2}, {1}));
    EXPECT_EQ(Run(20), "syncing");
    Learn(Router({.router = 1, .sequence = 10}, {2, kListener}));
    EXPECT_EQ(Run(4), "syncing");
    EXPECT_EQ(Run(2), "complete");
  }
}

TEST_F(Restart, ButNotForEver) {
  RestartRouter(true);
  Learn(Router({1}, {kListener}));
  EXPECT_EQ(Run(59), "syncing");
  EXPECT_EQ(Run(4), "complete");
  // Its copy of the listener's LSP shows that it has been alone all along.
  StartFeeder();
  EXPECT_EQ(Run(2.5), "complete");
}

using Promise = Bench;

TEST_F(Promise, NoLspIsGivenToARouterThatAsksForIt) {
  LearnNetwork();
  Run(2);
  sent_.clear();
  Hear(ToHex(Router({.router = 1, .sequence = 3}, {}).bytes));  // Older.
  Hear(Csnp({}));
  Hear("83110100 1b010000 0023 00000000000100" +
       Isis(9, "0000" + N(2 << 16, 8) + N(0, 6)));
  Run(10);
  EXPECT_THAT(sent_, Each(Not(IsLsp())));
}

TEST_F(Promise, ItsLspIsRefreshedAndOutbidsAPurge) {
  LearnNetwork();
  Run(2);
  Learn(Lsp{.router = kListener, .sequence = 5, .lifetime = 0}(""));
  Run(890);
  EXPECT_EQ(OwnSequence(), 6U);
  Run(20);
  EXPECT_EQ(OwnSequence(), 7U);
}

TEST_F(Promise, ASystemIdInUseEndsItBeforeItSendsAnLsp) {
  const Hex name = Isis(137, Text("flexls-00ff"));
  for (const Change& lsp :
       {Lsp{kListener}(name), Lsp{.router = kListener, .flags = 7}(""),
        Router({.router = kListener, .flags = 7}, {2}, name),
        Lsp{.router = kListener, .fragment = 1, .flags = 7}(name),
        Lsp{.router = kListener, .pseudonode = 1}("")}) {
    RestartRouter(true);
    LearnNetwork();
    Learn(lsp);
    StartFeeder();
    EXPECT_NE(Run(5), "complete");
    EXPECT_THAT(session_->refusal().ToString(), HasSubstr("is in use"));
    EXPECT_THAT(sent_, Each(Not(IsLsp())));
    EXPECT_THAT(sent_, Each(AnyOf(Not(IsHello()), IsOnProbation())));
    EXPECT_THAT(sent_.back(), HasSubstr(H("f005 02 00000001")));  // Down.
  }
}

TEST_F(Promise, SoDoesAnotherListenerThatKeepsOutbidding) {
  LearnNetwork();
  for (const uint32_t sequence : {10U, 20U, 30U}) {
    EXPECT_TRUE(session_->refusal().ok());
    Learn(Lsp{.router = kListener, .sequence = sequence, .flags = 7}(
        Isis(137, Text("flexls-00ff"))));
    Run(3);
  }
  EXPECT_THAT(session_->refusal().ToString(), HasSubstr("another listener"));
}

TEST(Net, IsAnAreaASystemIdAndAZero) {
  const auto net = isis_feed::ParseNet("49.0001.1921.6800.10FF.00");
  ASSERT_TRUE(net.ok());
  EXPECT_EQ(ToHex(net->area), "490001");
  EXPECT_EQ(net->system, 0x1921680010ffU);
  for (const std::string& text :
       std::vector<std::string>{"", "0000.0000.00ff.00", "49.0000.0000.00ff.01",
                                "49.0000.0000.0ff.00", "0x49.0000.0000.00ff.00",
                                N(0x49, 8) + N(1, 6) + N(1, 6) + "00"}) {
    EXPECT_FALSE(isis_feed::ParseNet(text).ok()) << text;
  }
}

}  // namespace

}  // namespace flexls::test
