// The listener beside routers that differ from FRR within what the RFCs allow.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "tests/sources/isis/bench.h"
#include "tests/support/seeds.h"

namespace flexls::test {
namespace {

using testing::AnyOf;
using testing::Contains;
using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using HandshakeForm = Habits::Handshake;

class AnyRouter : public Bench, public testing::WithParamInterface<unsigned> {
 protected:
  template <typename T>
  T OneOf(const std::vector<T>& choices) {
    return choices[random_() % choices.size()];
  }

  void SetUp() override {
    random_.seed(GetParam());
    habits_ = {.handshake = OneOf<HandshakeForm>(
                   {HandshakeForm::kFull, HandshakeForm::kZeroFilled,
                    HandshakeForm::kStateOnly, HandshakeForm::kNone}),
               .hello_seconds = OneOf<int>({1, 3, 10}),
               .answers_hellos_at_once = OneOf<bool>({false, true}),
               .needs_common_topology = random_() % 4 == 0,
               .sends_csnps = random_() % 4 != 0,
               .csnp_seconds = OneOf<int>({0, 10}),
               .floods_everything = OneOf<bool>({false, true}),
               .pace_milliseconds = OneOf<int>({0, 33, 100}),
               .mtu = OneOf<size_t>({573, 1497, 8997}),
               .key = OneOf<std::string>({"", "new"})};
    interface_.max_packet = habits_.mtu;
    loss_ = habits_.hello_seconds == 1 ? OneOf<double>({0, 0.1}) : 0;
    StartFeeder(habits_.key.empty() ? "" : "old\nnew");
  }

  // Half the network has changed its key.
  void LearnAll() {
    LearnNetwork();
    for (uint64_t router = 200; router < 280; ++router) {
      if (router == kListener) continue;
      Learn(Lsp{router}(habits_.key.empty()
                            ? ""
                            : Password(router % 2 == 0 ? "old" : "new")));
    }
  }

  void ExpectComplete() {
    ASSERT_EQ(RunUntil("complete", 150), "complete") << reason();
    for (const auto& [id, lsp] : lsps_) {
      if (id != kListener << 16) {
        EXPECT_TRUE(Fed(lsp)) << id;
      }
    }
    EXPECT_EQ(adjacency_resets_, 0);
  }
};

TEST_P(AnyRouter, IsFollowedThroughItsRestarts) {
  LearnAll();
  ExpectComplete();
  // It then sends only hellos, and has flooded one LSP in all.
  Run(40);
  sent_.clear();
  EXPECT_EQ(Run(20), "complete");
  if (loss_ == 0) {
    EXPECT_EQ(reason(), "");
    EXPECT_THAT(sent_, Each(IsHello()));
  }
  EXPECT_EQ(OwnSequence(), 1U);

  // Without the handshake, nothing shows that a router has restarted.
  const bool gracefully =
      habits_.handshake == HandshakeForm::kNone || random_() % 2 == 0;
  loss_ = 0;
  fed_.clear();
  gracefully ? RestartGracefully() : RestartRouter(/*forget=*/true);
  EXPECT_NE(Run(1), "complete");
  EXPECT_EQ(restart_flags_, 0U);
  EXPECT_NE(Run(15), "complete");
  LearnAll();
  ExpectComplete();
}

TEST_P(AnyRouter, NeverRoutesToTheListenerUnderAnothersId) {
  LearnAll();
  Learn(Router({kListener}, {2}, Password(habits_.key)));
  for (int i = 0; i < 150 && session_->refusal().ok(); ++i) Run(1);
  EXPECT_THAT(session_->refusal().ToString(), HasSubstr("is in use"));
  EXPECT_THAT(sent_, Each(Not(IsLsp())));
  if (!habits_.needs_common_topology) {
    EXPECT_THAT(sent_, Each(AnyOf(Not(IsHello()), IsOnProbation())));
  }
}

INSTANTIATE_TEST_SUITE_P(, AnyRouter, testing::Range(0U, SeedsToRun(100)));

class OneRouter : public Bench {
 protected:
  void Synchronize() {
    LearnNetwork();
    ASSERT_EQ(RunUntil("complete", 60), "complete");
    fed_.clear();
    sent_.clear();
  }
};

TEST_F(OneRouter, ThatNamesNoNeighborIsListenedToFirst) {
  router_runs_ = false;
  for (const Hex& handshake :
       {Isis(240, "00"), Isis(240, "01"), ThreeWay(0), Hex()}) {
    for (const bool has_neighbor : {true, false}) {
      StartFeeder();
      for (int round = 0; round < 6; ++round) {
        EXPECT_EQ(sent_.empty(), has_neighbor || round < 4) << round;
        Hear(IsisHello{}(handshake));
        Run(9);
        if (has_neighbor) Hear(IsisHello{2}(handshake));
      }
    }
  }
}

TEST_F(OneRouter, OnALanIsNotAnsweredEither) {
  router_runs_ = false;
  Hear("831b0100 10010000 02 000000000002 001e 001b 40" + N(0, 7));
  Hear(IsisHello{}(ThreeWay(2)));
  EXPECT_EQ(Run(5), "stale");
  EXPECT_THAT(sent_, IsEmpty());
}

TEST_F(OneRouter, TakesTheListenerAlongThroughAKeyChange) {
  habits_.key = "old";
  StartFeeder("old\nnew");
  Synchronize();
  for (uint32_t sequence = 1; sequence < 20; ++sequence) {
    Learn(Lsp{.router = 7, .sequence = sequence}(
        Password(sequence % 2 == 0 ? "old" : "new")));
    Run(2);
  }
  EXPECT_EQ(OwnSequence(), 1U);
  habits_.key = "new";
  Learn(Router({.router = 1, .sequence = 10}, {2, kListener}, Password("new")));
  EXPECT_EQ(Run(30), "complete");
  EXPECT_EQ(reason(), "");
  EXPECT_EQ(OwnSequence(), 2U);
}

TEST_F(OneRouter, WithAnLspThatCannotArriveIsNotComplete) {
  habits_.csnp_seconds = 10;
  habits_.key = "key";
  StartFeeder("key");
  Synchronize();
  uint32_t sequence = 1;
  for (const auto& [tlvs, cause] :
       {std::pair(Password("key") + Repeat(Isis(250, N(0, 250)), 6), "MTU"),
        std::pair(Password("other"), "another key")}) {
    Learn(Router({.router = 2, .sequence = ++sequence}, {1}, tlvs));
    EXPECT_EQ(Run(25), "syncing");
    EXPECT_THAT(reason(), HasSubstr(cause));
    EXPECT_EQ(Run(1300), "syncing");
    Learn(Router({.router = 2, .sequence = ++sequence}, {1}, Password("key")));
    EXPECT_EQ(Run(1), "complete");
    habits_.csnp_seconds = 0;  // Its retransmissions show it too.
    Run(10);
  }
}

TEST_F(OneRouter, IsNotMadeIncompleteByOneStrayLsp) {
  Synchronize();
  Change corrupt = Lsp{3}(Isis(137, "41"));
  corrupt.bytes.back() = 0x42;
  Hear(ToHex(corrupt.bytes));
  EXPECT_EQ(RunUntil("syncing", 30), "complete");
}

TEST_F(OneRouter, ThatIgnoresAcknowledgementsIsNamedInTheStatus) {
  habits_.floods_everything = true;
  habits_.key = "key";
  LearnNetwork();
  EXPECT_EQ(Run(25), "complete");
  EXPECT_THAT(
      reason(),
      HasSubstr(
          "acknowledgements, and repeats its LSPs; does it expect a key?"));
}

TEST_F(OneRouter, ThatAnswersEachAcknowledgementSetsNoPace) {
  habits_.answers_acknowledgements = true;
  Synchronize();
  EXPECT_EQ(Run(30), "complete");
  EXPECT_LT(sent_.size(), 400U);
}

TEST_F(OneRouter, BehindALinkThatIsLoopedIsFollowedOn) {
  Synchronize();
  Run(4);
  for (const Hex& pdu : sent_) Hear(pdu);
  EXPECT_EQ(Run(1), "complete");
  EXPECT_THAT(log_.Take(), HasSubstr("the link may be looped"));
  Hear(IsisHello{kListener}(ThreeWay(2)));
  EXPECT_THAT(session_->refusal().ToString(), HasSubstr("is in use"));
}

// A router of both levels, which says all that it has every second.
class BorderRouter : public Bench {
 protected:
  static constexpr unsigned kAttached = 0x0b;
  static constexpr unsigned kNotAttached = 0x03;

  BorderRouter() { router_runs_ = false; }

  // Returns the levels that the listener offers in the end.
  uint64_t Say(int seconds, unsigned flags,
               const std::vector<uint64_t>& level_2, const Hex& more = "") {
    ++sequence_;
    const Change first =
        Router({.level = 1, .sequence = sequence_, .flags = flags}, {}, more);
    const Change second = Router({.sequence = sequence_}, level_2);
    const Change listener =
        Lsp{.router = 0xfe, .flags = 7}(Isis(137, Text("flexls-00fe")));
    for (int round = 0; round < seconds; ++round) {
      Hear(IsisHello{.levels = 3}(ThreeWay(1, N(kListener, 6) + N(1, 4))));
      for (const Change& lsp : {first, second, listener})
        Hear(ToHex(lsp.bytes));
      Hear(Csnp({second, listener}));
      Run(1);
    }
    uint64_t levels = 0;
    for (const Hex& pdu : sent_) {
      if (NumberAt(pdu, 4, 1) == 17) levels = NumberAt(pdu, 8, 1);
    }
    return levels;
  }

  uint32_t sequence_ = 0;
};

TEST_F(BorderRouter, IsLeftAtLevel2UntilItIsAttachedWithoutTheListener) {
  EXPECT_EQ(Say(5, kAttached, {2, kListener}), 3U);
  EXPECT_EQ(Say(5, kNotAttached, {kListener}), 3U);
  EXPECT_EQ(Say(5, kAttached, {0xfe, kListener}), 1U);
  EXPECT_EQ(Say(100, kNotAttached, {}), 1U);
  EXPECT_EQ(Say(1, kAttached, {2}), 3U);
  EXPECT_EQ(Say(5, kNotAttached, {kListener}, Isis(229, "4002")), 1U);
}

TEST_F(BorderRouter, ThatIsAlwaysAttachedIsLeftOnlyOnce) {
  EXPECT_EQ(Say(5, kAttached, {kListener}), 1U);
  EXPECT_EQ(Say(10, kAttached, {}), 3U);
  sent_.clear();
  Say(100, kAttached, {kListener});
  EXPECT_THAT(sent_, Each(AnyOf(Not(IsHello()), HasCircuitType(3U))));
}

TEST_F(OneRouter, IsToldHowLongTheAdjacencyWillLast) {
  Synchronize();
  router_runs_ = false;
  // RFC 8706 section 3.2.1. Its new circuit ID is 8, and it has no neighbor.
  const Hex request = IsisHello{}(Isis(240, "01 00000008") + Isis(211, "01"));
  for (const char* remaining : {"001d", "0013"}) {
    sent_.clear();
    Hear(request);
    Run(10);
    EXPECT_EQ(TlvValues(sent_.at(0), 211),
              std::vector{H(Hex("02") + remaining + N(1, 6))});
    EXPECT_EQ(TlvValues(sent_.at(0), 240),
              std::vector{H("00 00000001" + N(1, 6) + "00000008")});
    EXPECT_EQ(sent_.at(1), H("83210100 19010000 0021" + N(kListener, 6) + "00" +
                             N(0, 8) + "ffffffffffffffff"));
  }
  Run(11);
  EXPECT_THAT(reason(), HasSubstr("no usable hello"));
}

TEST_F(OneRouter, KeepsItsAdjacencyThroughAPlannedRestart) {
  Synchronize();
  restart_flags_ = kPlannedRestart;
  EXPECT_EQ(Run(2), "complete");
  EXPECT_THAT(sent_, Contains(HasSubstr(Isis(211, "10 00c8" + N(1, 6)))));
  router_runs_ = false;
  EXPECT_EQ(Run(100), "stale");
  EXPECT_THAT(reason(), HasSubstr("planned restart"));
  router_runs_ = true;
  RestartGracefully();
  Run(1);
  EXPECT_EQ(restart_flags_, 0U);
  EXPECT_EQ(adjacency_resets_, 0);
  LearnNetwork();
  EXPECT_EQ(RunUntil("complete", 20), "complete");
}

TEST_F(OneRouter, KeepsAnLspWhoseLifetimeIsCorrupt) {
  Synchronize();
  const Change lsp = Lsp{.router = 3, .lifetime = 3}("");
  Hear(ToHex(lsp.bytes));
  Run(1000);
  EXPECT_TRUE(Fed(lsp));
  EXPECT_FALSE(Fed(Removal(lsp)));
}

TEST_F(OneRouter, ThatHasAnOlderCopyIsRight) {
  Synchronize();
  uint64_t router = 10;
  // A purge that it has forgotten, at two numbers, and one that went unheard.
  for (const Lsp& held : {Lsp{.sequence = 9, .lifetime = 0}, Lsp{.lifetime = 0},
                          Lsp{.sequence = 9}}) {
    Lsp before = held;
    before.router = ++router;
    Learn(before(""));
    Run(1);
    const Change renumbered = Lsp{router}(Isis(137, "61"));
    Learn(renumbered);
    Run(1);
    EXPECT_TRUE(Fed(renumbered)) << router;
  }
}

}  // namespace
}  // namespace flexls::test
