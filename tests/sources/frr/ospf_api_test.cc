#include "src/sources/frr/ospf_api.h"

#include <gtest/gtest.h>

#include <chrono>
#include <string>

#include "tests/support/frames.h"
#include "tests/support/live_recorder.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

constexpr unsigned kUpdate = 12;
constexpr unsigned kDelete = 13;
constexpr unsigned kInNssa = 0x0801;

// The LSAs of router 1 are ospfd's own.
Hex Message(unsigned type, unsigned sequence, const Change& lsa) {
  return ApiLsa(type, sequence, lsa)
      .replace(32, 2, lsa.bytes[11] == 1 ? "01" : "00");
}
Hex Flooded(const Change& lsa) { return Message(kUpdate, 0, lsa); }
Hex Deleted(const Change& lsa) { return Message(kDelete, 0, lsa); }

Change Alone(Lsa lsa = {.area = 7}) { return lsa("0000 0000"); }
Change Adjacent(Lsa lsa = {.area = 7}, const Hex& flags = "00") {
  return lsa(flags + "00 0001 00000002 0a000001 01 00 000a");
}
Change Far(uint32_t sequence = 1) {
  return Adjacent({.router = 2, .area = 7, .sequence = sequence});
}
// Router 2, with a link back.
Change BorderRouter() {
  return Lsa{.router = 2, .area = 7}("0200 0001 00000001 0a000002 01 00 000a");
}
Change Type7() {
  return Lsa{.type = 7, .id = 9, .router = 2, .area = 7}(N(0, 16));
}

std::string Put(const Change& lsa) { return Recorder::Line(lsa); }
std::string Gone(const Change& lsa) {
  Change removal = Removal(lsa);
  removal.bytes.resize(12);
  removal.bytes[0] = removal.bytes[1] = removal.bytes[2] = 0;
  return Recorder::Line(removal);
}

class OspfApi : public testing::Test {
 protected:
  // Byte by byte, as TCP may deliver it.
  std::string Sends(const Hex& messages) {
    for (const uint8_t byte : FromHex(messages))
      EXPECT_TRUE(session_.ReceiveNotifications({&byte, 1}, now_).ok());
    return Passes(milliseconds(200));
  }

  std::string Passes(milliseconds time) {
    for (const os::Time end = now_ + time; now_ < end;
         now_ += milliseconds(200)) {
      for (size_t n = answers_ ? session_.TakeRequests().size() / 12 : 0; n > 0;
           --n) {
        EXPECT_TRUE(
            session_.ReceiveReplies(FromHex("010a0004 00000001 00000000"), now_)
                .ok());
      }
      session_.Tick(now_);
    }
    return sink_.Take();
  }

  void Settle(const Change& own = Adjacent(), const Change& far = Far()) {
    Sends(Message(kUpdate, 2, own) + Message(kUpdate, 2, far) +
          Message(kUpdate, 3, own));
    ASSERT_EQ(Passes(seconds(7)), "end ");
  }

  bool answers_ = true;
  os::Time now_;
  Recorder log_;
  LiveRecorder sink_;
  frr::OspfDatabase database_{sink_, log_, {seconds(100)}};
  frr::OspfApiSession session_{database_, log_, now_};
};

TEST_F(OspfApi, AFirstConnectionWaitsForAnAdjacencyAndCalm) {
  EXPECT_EQ(Sends(Message(kUpdate, 3, Alone())), "begin " + Put(Alone()));
  EXPECT_EQ(Passes(seconds(20)), "");
  EXPECT_EQ(Sends(Flooded(Adjacent())), Put(Adjacent()));
  EXPECT_EQ(Passes(seconds(5)), "");
  Sends("01110010 00000000" + N(0, 16));  // A neighbor changes its state.
  EXPECT_EQ(Passes(seconds(5)), "");
  Sends(Flooded(Far()));  // The rest of the network need not be calm.
  EXPECT_EQ(Passes(seconds(1)), "end ");
  EXPECT_EQ(sink_.State("type-7"), "unknown");
}

TEST_F(OspfApi, AnAreaWithoutAnAdjacencyIsWaitedForAMinute) {
  Sends(Message(kUpdate, 3, Adjacent()) +
        Message(kUpdate, 3, Alone({.area = 8})));
  EXPECT_EQ(Passes(seconds(59)), "");
  EXPECT_EQ(Passes(seconds(2)), "end ");
}

TEST_F(OspfApi, SoIsAnEmptyDatabase) {
  EXPECT_EQ(Passes(seconds(59)), "begin ");
  EXPECT_EQ(Passes(seconds(2)), "end ");
}

TEST_F(OspfApi, AReplacementRemovesNothing) {
  Settle();
  EXPECT_EQ(Sends(Deleted(Far())), "");
  EXPECT_EQ(Passes(milliseconds(600)), "");
  EXPECT_EQ(Sends(Flooded(Far(2))), Put(Far(2)));
  EXPECT_EQ(Passes(seconds(5)), "");
}

TEST_F(OspfApi, NotEvenIfOspfdFreezesHalfWay) {
  Settle();
  answers_ = false;
  Sends(Deleted(Far()));
  EXPECT_EQ(Passes(seconds(4)), "");
  EXPECT_EQ(Sends(Flooded(Far(2))), Put(Far(2)));
}

TEST_F(OspfApi, ADeleteAloneIsARemoval) {
  Settle();
  Sends(Deleted(Far()));
  EXPECT_EQ(Passes(seconds(2)), Gone(Far()));
  Sends(Flooded(Far()));
  EXPECT_EQ(Sends(Deleted(Far()) + Flooded(Adjacent())),
            Put(Adjacent()) + Gone(Far()));
}

TEST_F(OspfApi, AClearedProcessIsLikeARestart) {
  Settle();
  EXPECT_EQ(Sends(Deleted(Adjacent()) + Deleted(Far()) + Flooded(Alone())),
            "begin " + Put(Alone()));
  Sends(Flooded(Adjacent()) + Flooded(Far()));
  EXPECT_EQ(Passes(seconds(7)), "end ");
  // FRR 8.4 makes its Router-LSA anew before it resets its neighbors.
  EXPECT_EQ(Sends(Deleted(Adjacent({.area = 7, .age = 3600})) + Deleted(Far()) +
                  Flooded(Adjacent())),
            "begin " + Put(Adjacent()));
}

TEST_F(OspfApi, AFrozenOspfdIsStaleAndMustSettleAgain) {
  Settle();
  answers_ = false;
  Passes(seconds(4));
  EXPECT_EQ(sink_.State(), "complete");
  Passes(seconds(3));
  EXPECT_EQ(sink_.State(), "stale");
  EXPECT_EQ(sink_.condition().reason, "ospfd does not answer");
  answers_ = true;
  EXPECT_EQ(Passes(seconds(5)), "begin ");
  EXPECT_EQ(Passes(seconds(2)), Put(Adjacent()) + Put(Far()) + "end ");
}

TEST_F(OspfApi, AnOspfdThatLosesItsOnlyNeighborIsStale) {
  Settle();
  EXPECT_EQ(sink_.root(), "00000001");
  EXPECT_EQ(Sends(Flooded(Alone())), "");
  EXPECT_EQ(Passes(seconds(100)), "");
  EXPECT_EQ(sink_.State(), "stale");
  EXPECT_EQ(Sends(Flooded(Adjacent()) + Flooded(Far(2))), "begin ");
  EXPECT_EQ(Passes(seconds(7)), Put(Adjacent()) + Put(Far(2)) + "end ");
}

TEST_F(OspfApi, AFlushIsPassedOnAsOne) {
  Settle();
  const Change flush = Adjacent({.router = 2, .area = 7, .age = 3600});
  Sends(Deleted(flush));
  EXPECT_EQ(Passes(seconds(2)), Put(flush));
}

TEST_F(OspfApi, Type7LsasAreCompleteOnlyOnceAllHaveBeenFlooded) {
  Settle(Adjacent({.type = kInNssa, .area = 7}), BorderRouter());
  EXPECT_EQ(Sends(Flooded(Type7())), "");
  Passes(seconds(90));
  EXPECT_EQ(sink_.Take("type-7"), Put(Type7()));
  EXPECT_EQ(sink_.State("type-7"), "syncing");
  Passes(seconds(5));
  EXPECT_EQ(sink_.Take("type-7"), "begin " + Put(Type7()) + "end ");
  database_.SetStale("gone");
  EXPECT_EQ(sink_.State("type-7"), "stale");
}

TEST_F(OspfApi, Type7LsasGoAndComeWithTheirRouter) {
  Settle(Adjacent({.type = kInNssa, .area = 7}), BorderRouter());
  Sends(Flooded(Type7()));
  sink_.Take("type-7");
  Sends(Flooded(Alone({.router = 2, .area = 7})));
  EXPECT_EQ(sink_.Take("type-7"), Gone(Type7()));
  Sends(Flooded(BorderRouter()));
  EXPECT_EQ(sink_.Take("type-7"), Put(Type7()));
}

TEST_F(OspfApi, OrAtOnceIfNoRouterCanHaveAny) {
  Settle(Adjacent({.type = kInNssa, .area = 7}));
  EXPECT_EQ(sink_.State("type-7"), "complete");
}

TEST_F(OspfApi, ACutLsaIsDiagnosedAndItsOldCopyRemoved) {
  Change cut = Lsa{.area = 7}(N(0, 2000));
  cut.bytes.resize(1540);
  EXPECT_EQ(Sends(Flooded(cut)), "begin " + Gone(cut));
  EXPECT_EQ(log_.Take(), "malformed-pdu ");
}

TEST_F(OspfApi, AnotherProtocolOrARefusalIsAnError) {
  EXPECT_FALSE(
      session_.ReceiveNotifications(FromHex(Text("SSH-2.0-x")), {}).ok());
  EXPECT_EQ(session_.ReceiveReplies(FromHex("010a0004 00000001 f8000000"), {})
                .message(),
            "a request failed with code -8");
}

}  // namespace

}  // namespace flexls::test
