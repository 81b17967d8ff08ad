#include "src/sources/capture/live_sources.h"

#include <gtest/gtest.h>
#include <pcap/dlt.h>

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "src/sources/capture/decoder.h"
#include "tests/support/frames.h"
#include "tests/support/live_recorder.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

using os::kSecond;

// Each with a holding time of 30 s.
Hex IsisPointToPoint(const Hex& tlvs = "") {
  return "83140100 11010000 02 000000000001 001e" +
         N(20 + H(tlvs).size() / 2, 2) + "00" + tlvs;
}
Hex Ospfv2Hello(const Hex& options = "02") {
  return Ipv4(89, "0201002c 00000001 00000000 0000 0500" + N(0, 8) +
                      "ffffff00 000a" + options + "01 0000001e" + N(0, 8));
}
Hex Ospfv3Hello() {
  return Ipv6(89,
              "03010024 00000001 00000000 0000 4000"
              "00000007 01000013 000a 001e" +
                  N(0, 8));
}

class LiveSources : public testing::Test {
 protected:
  LiveSources() {
    decoder_.OnHello(
        [this](const capture::Hello& hello) { sources_.Hear(hello, now_); });
  }

  void Hear(const Hex& packet, size_t interface = 0) {
    sources_.SelectInterface(interface);
    ASSERT_TRUE(decoder_.Decode({DLT_RAW, FromHex(packet), false, now_}).ok());
    sources_.SelectInterface(std::nullopt);
  }

  std::string StateAfter(int seconds) {
    for (; seconds > 0; --seconds) {
      now_ += kSecond;
      sources_.UpdateConditions(interfaces_, flooding_, now_);
      EXPECT_TRUE(flooding_.Age(now_).ok());
    }
    return sink_.State();
  }

  os::Micros now_ = 0;
  std::vector<capture::InterfaceHealth> interfaces_ = {{"a"}, {"b"}};
  Recorder log_;
  LiveRecorder sink_;
  capture::LiveSources sources_{sink_, log_, 20 * kSecond};
  capture::Flooding flooding_{sources_};
  capture::Decoder decoder_{flooding_, log_, 1};
};

struct HelloCase {
  Hex packet;
  Source source;
  std::string after_silence = "stale";
};

class Hellos : public LiveSources,
               public testing::WithParamInterface<HelloCase> {};

TEST_P(Hellos, OpenASourceThatLastsAsLongAsThey) {
  EXPECT_EQ(StateAfter(5), "unknown");
  Hear(GetParam().packet);
  EXPECT_EQ(StateAfter(19), "syncing");
  EXPECT_EQ(sink_.last_source, GetParam().source);
  StateAfter(1);
  Hear(GetParam().packet);
  EXPECT_EQ(StateAfter(1), "complete");
  EXPECT_EQ(StateAfter(29), "complete");
  EXPECT_EQ(StateAfter(2), GetParam().after_silence);
}

TEST_F(LiveSources, ALinkThatFailsUnnoticedDoesNotMakeItComplete) {
  Hear(IsisPointToPoint());
  StateAfter(19);
  Hear(IsisPointToPoint());
  EXPECT_EQ(StateAfter(30), "syncing");
  EXPECT_EQ(StateAfter(2), "stale");
}

INSTANTIATE_TEST_SUITE_P(
    , Hellos,
    testing::Values(
        HelloCase{IsisPointToPoint(), {}},
        HelloCase{IsisPointToPoint(Isis(7, "0003 0001")),
                  {.igp_instance = 0x10003}},
        HelloCase{Ospfv2Hello(), {.igp = Igp::kOspfv2, .igp_instance = 5}},
        HelloCase{Ospfv2Hello("22"),
                  {.igp = Igp::kOspfv2, .igp_instance = 5},
                  "complete"},
        HelloCase{Ospfv3Hello(), {.igp = Igp::kOspfv3, .igp_instance = 64}}));

TEST_F(LiveSources, StaleOnceAllItsInterfacesAreDownAndThenSyncing) {
  Hear(ToHex(Lsp{}("").bytes), 0);
  Hear(ToHex(Lsp{2}("").bytes), 1);
  interfaces_[0].trouble = "a is down";
  EXPECT_EQ(StateAfter(20), "complete");
  interfaces_[1].trouble = "b is down";
  EXPECT_EQ(StateAfter(1), "stale");
  EXPECT_EQ(sink_.condition().reason, "a is down; b is down");
  interfaces_[1].trouble = "";
  EXPECT_EQ(StateAfter(1), "syncing");  // It listens from now on.
  EXPECT_EQ(StateAfter(19), "syncing");
  EXPECT_EQ(StateAfter(1), "complete");
}

TEST_F(LiveSources, DropsAreCountedAndDelayAgeingOnce) {
  const Change lsp = Lsp{.lifetime = 100}("");
  Hear(ToHex(lsp.bytes));
  StateAfter(79);
  sink_.Take();
  interfaces_[0].dropped_packets = 7;
  StateAfter(50);
  EXPECT_EQ(sink_.condition().dropped_packets, 7U);
  interfaces_[0].dropped_packets = 8;
  StateAfter(50);
  EXPECT_EQ(sink_.Take(), "gap gap ");
  StateAfter(1);
  EXPECT_EQ(sink_.Take(), Recorder::Line(Removal(lsp)));
}

TEST_F(LiveSources, AfterAGapWhatIsHeardBeatsWhatIsHeld) {
  const Change renumbered = Lsp{}("");
  for (const bool by_drops : {false, true}) {
    Hear(ToHex(Lsp{.sequence = 9}("").bytes));
    sink_.Take();
    Hear(ToHex(renumbered.bytes));
    EXPECT_EQ(sink_.Take(), "");
    interfaces_[0] = {"a", by_drops ? "" : "a is down", by_drops ? 1U : 0U};
    StateAfter(1);
    sink_.Take();
    Hear(ToHex(renumbered.bytes));
    EXPECT_EQ(sink_.Take(), Recorder::Line(renumbered));
  }
}

}  // namespace

}  // namespace flexls::test
