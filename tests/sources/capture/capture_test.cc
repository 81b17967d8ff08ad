#include <gtest/gtest.h>
#include <pcap/dlt.h>

#include "src/sources/capture/decoder.h"
#include "tests/support/frames.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

class Capture : public testing::Test {
 protected:
  std::string See(int link_type, const Hex& frame, int seconds = 0,
                  bool cut = false) {
    EXPECT_TRUE(
        decoder_.Decode({link_type, FromHex(frame), cut, seconds * os::kSecond})
            .ok());
    return recorder_.Take();
  }
  // The same without warnings, as of frames from more than one VLAN or tunnel.
  std::string Updates(int link_type, const Hex& frame) {
    const std::string events = See(link_type, frame);
    return events.substr(events.rfind(' ', events.size() - 2) + 1);
  }
  std::string Flood(const Change& pdu, int seconds = 0) {
    return See(DLT_RAW,
               pdu.igp == Igp::kIsis ? ToHex(pdu.bytes)
                                     : Ipv4(89, LinkStateUpdate({pdu})),
               seconds);
  }
  static std::string Put(const Change& pdu) { return Recorder::Line(pdu); }
  static bool Removes(const std::string& events) {
    return events.starts_with("1/");
  }

  Recorder recorder_;
  capture::Flooding flooding_{recorder_};
  capture::Decoder decoder_{flooding_, recorder_, 4};
};

TEST_F(Capture, EveryLinkLayer) {
  struct Framing {
    int link_type;
    Hex osi, ipv4, ipv6;
  };
  const Hex macs = N(0, 12);
  const Hex juniper = "4d4743 80 0002 ffff";
  const std::vector<Framing> framings = {
      {DLT_EN10MB, macs + "05dc fefe03", macs + "0800", macs + "86dd"},
      {DLT_EN10MB, macs + "88a8 0001 8100 0002 8870 fefe03",
       macs + "8100 0001 0800", macs + "05dc aaaa03 000000 86dd"},
      {DLT_LINUX_SLL, N(0, 14) + "0004 fefe03", N(0, 14) + "0800",
       N(0, 14) + "86dd"},
      {DLT_LINUX_SLL2, "0004" + N(0, 18) + "fefe03", "0800" + N(0, 18),
       "86dd" + N(0, 18)},
      {DLT_C_HDLC, "8f00 fefe 83", "0f00 0800", "0f00 86dd"},
      {DLT_PPP_SERIAL, "8f00 fefe", "ff03 0021", "ff03 0057"},
      {DLT_PPP, "ff03 0023", "21", "0057"},
      {DLT_FRELAY, "1841 03", "1841 03 cc", "1841 03 8e"},
      {DLT_FRELAY, "1841 fefe 00", "1841 0800", "1841 03 00 80 000000 86dd"},
      {DLT_JUNIPER_ETHER, juniper + macs + "05dc fefe03", "4d4743 02 02000000",
       juniper + macs + "86dd"},
      {DLT_NULL, "07000000", "02000000", "1e000000"},
      {DLT_RAW, "", "", ""}};
  uint32_t sequence = 0;
  for (const Framing& framing : framings) {
    const Change lsp = Lsp{.sequence = ++sequence}("");
    const Change v2 = Lsa{.area = 7, .sequence = sequence}(N(0, 4));
    const Change v3 =
        Lsa{.igp = Igp::kOspfv3, .type = 0x2001, .sequence = sequence}(N(0, 4));
    // The trailing bytes are the link layer's padding.
    EXPECT_EQ(
        Updates(framing.link_type, framing.osi + ToHex(lsp.bytes) + "0000"),
        Put(lsp))
        << sequence;
    EXPECT_EQ(Updates(framing.link_type,
                      framing.ipv4 + Ipv4(89, LinkStateUpdate({v2})) + "0000"),
              Put(v2))
        << sequence;
    EXPECT_EQ(Updates(framing.link_type,
                      framing.ipv6 + Ipv6(89, LinkStateUpdate({v3}))),
              Put(v3))
        << sequence;
  }
}

TEST_F(Capture, GreAndAuthenticationHeaders) {
  const Change lsp = Lsp{}("");
  const Change lsa = Lsa{Igp::kOspfv3, 0x2001}(N(0, 4));
  EXPECT_EQ(Updates(DLT_RAW, Ipv4(47, "2000 00fe 00000007" + ToHex(lsp.bytes))),
            Put(lsp));
  EXPECT_EQ(
      Updates(DLT_RAW,
              Ipv4(47, "0000 86dd" + Ipv6(51, "59 04 0000" + N(0, 20) +
                                                  LinkStateUpdate({lsa})))),
      Put(lsa));
}

TEST_F(Capture, OverlaysCanBeLeftOutWithAWarning) {
  capture::Decoder decoder(flooding_, recorder_, 4, {.use_overlays = false});
  const Change lsa = Lsa{}(N(0, 4));
  const Hex packet = Ipv4(89, LinkStateUpdate({lsa}));
  for (const Hex& frame : {"8847 000111ff" + packet, "8847 000111ff" + packet,
                           "0800" + Ipv4(47, "00000800" + packet)}) {
    EXPECT_TRUE(decoder.Decode({DLT_EN10MB, FromHex(N(0, 12) + frame)}).ok());
  }
  EXPECT_EQ(recorder_.Take(),
            "(IGP traffic in MPLS label 17 is ignored; to use it, select it "
            "with --filter) " +
                Put(lsa));
}

// RFC 9293 section 3.1.
TEST_F(Capture, TcpSegmentsSayHowMuchIsMissing) {
  std::string seen;
  const auto note = [&](const os::TcpSegment& segment) {
    seen += ToHex(segment.source) + " " + N(segment.destination_port, 2) + " " +
            N(segment.sequence, 1) + (segment.fin ? " fin " : " ") +
            ToHex(segment.payload) + "+" + N(segment.missing, 1) + ";";
    return absl::OkStatus();
  };
  capture::Decoder decoder(flooding_, recorder_, 4, {.on_tcp = note});
  const Hex packet = Ipv4(
      6, "0001 00b3 00000007 00000009 6011 0000 0000 0000 01010101 aabbcc");
  for (const size_t size : {47U, 45U, 42U, 30U}) {
    EXPECT_TRUE(
        decoder.Decode({DLT_RAW, FromHex(packet.substr(0, 2 * size))}).ok());
  }
  EXPECT_EQ(seen,
            "c0000201 00b3 07 fin aabbcc+00;c0000201 00b3 07 fin aa+02;"
            "c0000201 00b3 07 fin +03;");
}

TEST_F(Capture, FragmentsInAnyOrderAndRepeated) {
  const Change v2 = Lsa{}(N(0, 40));
  const Hex update = LinkStateUpdate({v2});
  EXPECT_EQ(See(DLT_RAW, Ipv4(89, update.substr(96), 6)), "");
  EXPECT_EQ(See(DLT_RAW, Ipv4(89, update.substr(96), 6)), "");
  EXPECT_EQ(See(DLT_RAW, Ipv4(89, update.substr(0, 96), 0x2000)), Put(v2));
  const Change v3 = Lsa{Igp::kOspfv3, 0x2001}(N(0, 36));
  const Hex packet = LinkStateUpdate({v3});
  EXPECT_EQ(See(DLT_RAW, Ipv6(44, "5900 0001 00000007" + packet.substr(0, 64))),
            "");
  EXPECT_EQ(See(DLT_RAW, Ipv6(44, "5900 0020 00000007" + packet.substr(64))),
            Put(v3));
}

TEST_F(Capture, OverlappingStaleAndSurplusFragmentsAreGivenUp) {
  const Hex update = LinkStateUpdate({Lsa{}(N(0, 40))});
  const auto head = [&](unsigned id) {
    return Ipv4(89, update.substr(0, 96), 0x2000, id);
  };
  EXPECT_EQ(
      See(DLT_RAW, head(1)) + See(DLT_RAW, Ipv4(89, update.substr(80), 5, 1)),
      "");
  EXPECT_EQ(See(DLT_RAW, head(2)), "");
  EXPECT_EQ(See(DLT_RAW, Ipv4(89, update.substr(96), 6, 2), 61), "");
  for (unsigned id = 10; id < 15; ++id)
    EXPECT_EQ(See(DLT_RAW, head(id), 62), "");
  decoder_.Summarize();
  EXPECT_NE(recorder_.Take().find("2 of them for max_fragments"),
            std::string::npos);
}

TEST_F(Capture, BadPacketsAreDiagnosedAndSpareTheRest) {
  Change corrupt = Lsa{.id = 1}(N(0, 4));
  corrupt.bytes.back() = 1;
  const Change good = Lsa{}(N(0, 4));
  EXPECT_EQ(See(DLT_RAW, Ipv4(89, LinkStateUpdate({corrupt, good}))),
            "bad-checksum " + Put(good));
  EXPECT_EQ(
      See(DLT_RAW, Ipv4(89, LinkStateUpdate({good})).substr(0, 120), 0, true),
      "truncated-packet ");
  EXPECT_EQ(See(DLT_RAW, ToHex(Lsp{}(Isis(137, "6161")).bytes).substr(0, 58), 0,
                true),
            "truncated-packet ");
  corrupt.bytes[19] = 200;
  EXPECT_EQ(See(DLT_RAW, Ipv4(89, LinkStateUpdate({corrupt}))),
            "malformed-pdu ");
}

TEST_F(Capture, SaysWhatThereWasInstead) {
  EXPECT_EQ(See(DLT_RAW, "831b0100 11010000") +
                See(DLT_RAW, Ipv4(89, "0201 0018")) +
                See(DLT_RAW, Ipv4(17, "")),
            "");
  decoder_.Summarize();
  EXPECT_EQ(recorder_.Take(),
            "(no LSP or LSA found in 3 packet(s): 1 IS-IS hello, 1 OSPF hello, "
            "1 UDP) ");
}

TEST_F(Capture, TheNewestLspWinsAndAPurgeIsRememberedForAMinute) {
  EXPECT_NE(Flood(Lsp{.sequence = 0x80000000}("")), "");
  EXPECT_EQ(Flood(Lsp{.sequence = 5}("")), "");
  EXPECT_EQ(Flood(Lsp{.sequence = 5, .lifetime = 0}("")), "");
  EXPECT_TRUE(Removes(Flood(Lsp{.sequence = 0x80000000, .lifetime = 0}(""))));
  EXPECT_EQ(Flood(Lsp{.sequence = 0x80000000}(""), 59), "");
  EXPECT_EQ(Flood(Lsp{}(""), 60), Put(Lsp{}("")));
}

// RFC 2328 sections 12.1.6 and 13.1.
TEST_F(Capture, LsaSequenceNumbersAreSignedAndRestartAfterAFlush) {
  EXPECT_NE(Flood(Lsa{.sequence = 0x80000009}("")), "");
  EXPECT_NE(Flood(Lsa{.sequence = 1}("")), "");
  EXPECT_EQ(Flood(Lsa{.sequence = 0x8000000a}("")), "");
  EXPECT_TRUE(Removes(Flood(Lsa{.sequence = 1, .age = 3600}(""))));
  EXPECT_EQ(Flood(Lsa{.sequence = 1, .age = 100}(""), 10), "");
  EXPECT_EQ(Flood(Lsa{.age = 1}(""), 10), Put(Lsa{}("")));
  EXPECT_TRUE(Removes(Flood(Lsa{.sequence = 0x7fffffff, .age = 3600}(""), 11)));
  EXPECT_EQ(Flood(Lsa{}(""), 11), Put(Lsa{}("")));
}

TEST_F(Capture, AnLsaThatComesBackSoonAfterAFlushIsNewIfItIsYoung) {
  struct Case {
    uint32_t flushed;
    unsigned age;
    int after;
    bool is_new;
  };
  uint32_t id = 0;
  for (const Igp igp : {Igp::kOspfv2, Igp::kOspfv3}) {
    for (const Case& c : {Case{0x80000009, 1, 2, true},
                          {0x80000009, 4, 1, true},
                          {0x80000009, 1, 0, false},
                          {0x80000009, 50, 2, false},
                          {0x80000001, 1, 2, true},
                          {0x80000001, 4, 2, false}}) {
      Lsa lsa = {.igp = igp, .type = 0x2001, .id = ++id, .age = c.age};
      const Change back = lsa("");
      lsa.sequence = c.flushed;
      lsa.age = 3600;
      EXPECT_TRUE(Removes(Flood(lsa(""))));
      EXPECT_EQ(Flood(back, c.after), c.is_new ? Put(back) : "") << id;
    }
  }
}

TEST_F(Capture, InstancesAreSourcesOfTheirOwn) {
  Flood(Lsp{.sequence = 9}(""));
  Flood(Lsp{}(Isis(7, "0001 0002")));
  EXPECT_TRUE(Removes(Flood(Lsp{.lifetime = 0}(Isis(7, "0001 0002")))));
  See(DLT_RAW, Ipv6(89, LinkStateUpdate({Lsa{Igp::kOspfv3, 0x2001}("")}, 64)));
  const Source second = {.igp_instance = 0x20001};
  EXPECT_EQ(
      recorder_.sources,
      (std::vector<Source>{
          {}, second, second, {.igp = Igp::kOspfv3, .igp_instance = 64}}));
}

TEST_F(Capture, LiveAnLspOutlastsACorruptLifetime) {
  capture::Flooding live(recorder_, capture::Flooding::Mode::kLive);
  const Change lsp = Lsp{.lifetime = 3}("");
  const pdu::Pdu pdu = {{1, 2}, lsp.bytes};
  ASSERT_TRUE(live.Offer(Igp::kIsis, 0, {&pdu, 1}, 0).ok());
  ASSERT_TRUE(live.Age(1199 * os::kSecond).ok());
  EXPECT_EQ(recorder_.Take(), Put(lsp));
  ASSERT_TRUE(live.Age(1200 * os::kSecond).ok());
  EXPECT_EQ(recorder_.Take(), Put(Removal(lsp)));
}

// RFC 2328 section 13.1: by more than 900 s.
TEST_F(Capture, AMuchYoungerCopyOfAnLsaIsNewer) {
  Flood(Lsa{.age = 3000}(""));
  EXPECT_EQ(Flood(Lsa{.age = 2100}("")), "");
  EXPECT_EQ(Flood(Lsa{.age = 2099}("")), Put(Lsa{.age = 2099}("")));
}

TEST_F(Capture, PdusAgeOutUnlessTheySayNotTo) {
  const Change lsp = Lsp{.lifetime = 30}("");
  Flood(lsp);
  Flood(Lsa{.age = 0x8001}(""));
  ASSERT_TRUE(flooding_.Age(29 * os::kSecond).ok());
  EXPECT_EQ(recorder_.Take(), "");
  ASSERT_TRUE(flooding_.Age(4000 * os::kSecond).ok());
  EXPECT_EQ(recorder_.Take(), Put(Removal(lsp)));
}

}  // namespace

}  // namespace flexls::test
