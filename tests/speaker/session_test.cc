// Messages are laid out from RFC 4271 section 4, RFC 4760, 5492 and 6793.

#include "src/speaker/session.h"

#include <gtest/gtest.h>

#include "src/core/originator/engine.h"
#include "tests/support/frames.h"

namespace flexls::test {
namespace {

constexpr const char* kLinkState = "0104 4004 00 47";
constexpr const char* kInternal = "fbf0 001e c0000202";  // AS 64496, 30 s.

os::Time At(int seconds) { return os::Time(std::chrono::seconds(seconds)); }
Hex Keepalive() { return BgpMessage(4, ""); }
Hex EndOfRib() { return BgpMessage(2, "0000 0007 900f 0003 4004 47"); }

class Link {
 public:
  explicit Link(speaker::SessionOptions options = {.asn = 64496},
                bool restarted = false)
      : session(WithId(options), {192, 0, 2, 1}, At(0), restarted) {}

  // What the session says in return.
  Hex Hear(const Hex& messages, int seconds = 0) {
    session.Receive(FromHex(messages), At(seconds));
    session.Tick(At(seconds));
    const Hex output = ToHex(session.output());
    session.MarkSent(output.size() / 2);
    return output;
  }

  void Establish(const Hex& head = kInternal,
                 const Hex& more_capabilities = "") {
    Hear("");
    EXPECT_EQ(Hear(BgpOpen(head, kLinkState + more_capabilities) + Keepalive()),
              Keepalive());
    EXPECT_TRUE(session.wants_routes());
  }

  // Returns how many routes were too large.
  size_t Advertise(const std::vector<Change>& pdus) {
    const auto engine =
        originator::Engine::Create({.max_update_size = 65535}).value();
    for (const Change& pdu : pdus) {
      const Update update = pdu.update();
      EXPECT_TRUE(
          engine->Apply({.igp = pdu.igp}, {.updates = {&update, 1}}).ok());
    }
    return session.Advertise(
        bgpls::RouteQueue(engine->Blocks(), nullptr).Take(1 << 20));
  }

  speaker::Session session;

 private:
  static speaker::SessionOptions WithId(speaker::SessionOptions options) {
    options.router_id = 0xc0000201;
    return options;
  }
};

Hex UpdateWith(const Hex& path) {
  const Hex attributes =
      H("900e 0024 4004 47 04 c0000201 00" + IsisNode(1).Nlri() + "400101 00" +
        path + "901d 0005" + Ls(1024, "00"));
  return BgpMessage(2, "0000" + N(attributes.size() / 2, 2) + attributes);
}

TEST(BgpSession, OpensWithItsCapabilities) {
  EXPECT_EQ(Link({.asn = 4'200'000'000}).Hear(""),
            BgpOpen("5ba0 005a c0000201",
                    Hex(kLinkState) + "0200 0600 4104 fa56ea00"));
}

TEST(BgpSession, ThePathSuitsThePeer) {
  struct Case {
    uint32_t asn;
    Hex capabilities;
    Hex path;
  };
  for (const Case& c :
       {Case{64496, "", "400200 400504 00000064"},
        {64497, "", "400204 0201 fbf1"},
        {64497, "4104 0000fbf0", "400206 0201 0000fbf1"},
        {4'200'000'000, "", "400204 0201 5ba0 c01106 0201 fa56ea00"},
        {4'200'000'000, "4104 fa56ea00", "400200 400504 00000064"}}) {
    Link link({.asn = c.asn,
               .peer_asn = c.capabilities == "4104 fa56ea00" ? 0U : 64496U});
    link.Establish(kInternal, c.capabilities);
    link.Advertise({Lsp{}("")});
    EXPECT_EQ(link.Hear(""), UpdateWith(c.path) + EndOfRib()) << c.path;
  }
}

TEST(BgpSession, KeepsAliveAndTimesOutByTheShorterHoldTime) {
  Link link;
  link.Establish();
  EXPECT_EQ(link.Hear("", 9), "");
  EXPECT_EQ(link.Hear(BgpMessage(2, "0000 0000"), 10), Keepalive());
  EXPECT_EQ(link.Hear("", 39), Keepalive());
  EXPECT_EQ(link.Hear("", 40), BgpMessage(3, "0400"));
  EXPECT_EQ(link.session.end(), "we sent hold timer expired (4/0)");

  Link without_timers;
  without_timers.Establish("fbf0 0000 c0000202");
  EXPECT_EQ(without_timers.Hear("", 100'000), "");
}

TEST(BgpSession, EachFaultHasItsNotification) {
  const std::vector<std::pair<Hex, Hex>> cases = {
      {N(0, 19), "0101"},
      {Repeat("ff", 16) + "0012 04", "0102 0012"},
      {BgpMessage(9, ""), "0103 09"},
      {BgpMessage(1, Hex("03") + kInternal + "00"), "0201 0004"},
      {BgpOpen("fbf1 001e c0000202", kLinkState), "0202"},
      {BgpOpen("fbf0 001e c0000201", kLinkState), "0203"},
      {BgpMessage(1, Hex("04") + kInternal + "02 0100"), "0204"},
      {BgpOpen("fbf0 0002 c0000202", kLinkState), "0206"},
      {BgpOpen(kInternal, "0104 0001 00 01"), Hex("0207") + kLinkState},
      {BgpOpen(kInternal, "4104 00"), "0200"},
      {BgpMessage(1, Hex("04") + kInternal + "ff ff 0003 ff0000"), "0204"},
      {BgpMessage(1, Hex("04") + kInternal + "ff ff 0004 020000"), "0200"},
      {BgpMessage(1, Hex("04") + kInternal + "ff ff 0003 020001"), "0200"},
      {BgpMessage(1, Hex("04") + kInternal + "00 ff 0000"), "0200"},
      {Keepalive(), "0501"}};
  for (const auto& [heard, said] : cases) {
    Link link({.asn = 64496, .peer_asn = 64496});
    link.Hear("");
    EXPECT_EQ(link.Hear(heard), BgpMessage(3, said));
    EXPECT_TRUE(link.session.end().has_value());
  }
}

TEST(BgpSession, ThePeersCauseIsReadableAndHarmless) {
  Link link;
  link.Hear(BgpMessage(3, "0602" + Sized(Text("bye\x1b"))));
  EXPECT_EQ(link.session.end(),
            "the peer sent cease: administrative shutdown (6/2): \"bye\\x1b\"");
}

TEST(BgpSession, OnlyARefreshOfLinkStateCounts) {
  Link link;
  link.Establish();
  link.Hear(BgpMessage(5, "0001 00 01"));
  EXPECT_FALSE(link.session.TakeRefreshRequest());
  link.Hear(BgpMessage(5, "4004 00 47"));
  EXPECT_TRUE(link.session.TakeRefreshRequest());
}

TEST(BgpSession, ALargeRouteNeedsExtendedMessages) {
  Hex srlgs;
  for (unsigned i = 0; i < 2000; ++i) srlgs += N(i, 4);
  for (const bool extended : {true, false}) {
    Link link({.asn = 64496, .max_update_size = 65535});
    link.Establish(kInternal, extended ? "0600" : "");
    EXPECT_EQ(link.Advertise({RouterInformation(Igp::kOspfv2)(
                  Ospf(16, "80000000" + Ospf(5, srlgs)))}),
              extended ? 0U : 1U);
    EXPECT_EQ(link.Hear("").find(srlgs) != Hex::npos, extended);
    EXPECT_EQ(link.session.routes_left_out(), extended ? 0U : 1U);
  }
}

TEST(BgpSession, TheRateLimitSpacesUpdatesAndSavesUpNoBurst) {
  Link link({.asn = 64496, .max_updates_per_second = 1});
  link.Establish();
  link.Advertise({Lsp{1}(Isis(137, "61")), Lsp{2}(Isis(137, "62")),
                  Lsp{3}(Isis(137, "63"))});
  link.Hear("");
  EXPECT_EQ(link.session.TakeUpdateCount(), 1U);
  EXPECT_EQ(link.Hear(""), "");
  link.Hear("", 10);
  EXPECT_EQ(link.session.TakeUpdateCount(), 1U);
  EXPECT_FALSE(link.session.wants_routes());
}

TEST(BgpSession, APeerWithoutAnAsMustBeInOurs) {
  Link link;
  link.Hear("");
  EXPECT_EQ(link.Hear(BgpOpen("fbf1 001e c0000202", kLinkState)),
            BgpMessage(3, "0202"));
  EXPECT_NE(link.session.end().value_or("").find("add ,asn=64497"), Hex::npos);
}

// RFC 9072 section 2: the first length is ignored, and may be short.
TEST(BgpSession, TakesExtendedOptionalParameters) {
  for (const Hex& parameters :
       {"ff ff 0009 02 0006" + Hex(kLinkState),
        "01 ff 0009 02 0006" + Hex(kLinkState),
        "ff ff 010d 02 0101" + Isis(200, N(0, 255)) + "02 0006" + kLinkState}) {
    Link link;
    link.Hear("");
    EXPECT_EQ(link.Hear(BgpMessage(1, Hex("04") + kInternal + parameters)),
              Keepalive());
  }
}

// RFC 4724 section 3, RFC 8538 section 2.
TEST(BgpSession, OffersGracefulRestartWithItsStateKept) {
  for (const bool restarted : {true, false}) {
    EXPECT_EQ(Link({.asn = 64496, .restart_time = 300}, restarted).Hear(""),
              BgpOpen("fbf0 005a c0000201", Hex(kLinkState) + "0200 0600 4006" +
                                                (restarted ? "c12c" : "412c") +
                                                "4004 47 80 4104 0000fbf0"));
  }
}

TEST(BgpSession, PartsSoThatRoutesStayOnlyForARestart) {
  struct Case {
    uint16_t restart_time;
    std::optional<Hex> capability;  // None before the peer's OPEN.
    Hex for_restart;
    Hex for_good;
  };
  for (const Case& c : {Case{0, "4002 4078", "0602", "0603"},
                        {120, "", "0602", "0603"},
                        {120, "4002 0078", "", "0603"},
                        {120, "4002 4078", "", "0609 0603"},
                        {120, "4002 4078 4002 0078", "", "0603"},
                        {120, std::nullopt, "", "0609 0603"}}) {
    for (const bool for_good : {false, true}) {
      Link link({.asn = 64496, .restart_time = c.restart_time});
      if (c.capability.has_value()) link.Establish(kInternal, *c.capability);
      link.Hear("");
      for_good ? link.session.LeaveForGood() : link.session.LeaveForRestart();
      const Hex& said = for_good ? c.for_good : c.for_restart;
      EXPECT_EQ(link.Hear(""), said.empty() ? "" : BgpMessage(3, said));
      EXPECT_TRUE(link.session.end().has_value());
    }
  }
}

TEST(BgpSession, ANotificationWaitsOnlyForTheMessageUnderWay) {
  Link link;
  link.Establish();
  link.Advertise({Lsp{}("")});
  link.session.Tick(At(0));
  link.session.MarkSent(1);
  link.session.LeaveForGood();
  EXPECT_EQ(link.Hear(""), UpdateWith("400200 400504 00000064").substr(2) +
                               BgpMessage(3, "0603"));
  EXPECT_FALSE(link.session.end_of_rib_sent());
}

TEST(BgpSession, AHardResetShowsItsCause) {
  Link link;
  link.Hear(BgpMessage(3, "0609 0309"));
  EXPECT_EQ(link.session.end(),
            "the peer sent cease: hard reset (6/9) for UPDATE message error: "
            "optional attribute error (3/9)");
  EXPECT_EQ(link.session.ending(), speaker::Session::Ending::kUpdateRejected);
}

TEST(BgpSession, EndOfRibWaitsForTheSources) {
  Link link;
  link.Establish();
  link.session.Advertise({.ends_table = true});
  EXPECT_EQ(link.Hear(""), "");
  link.session.Advertise({.completes = true});
  EXPECT_FALSE(link.session.end_of_rib_sent());
  EXPECT_EQ(link.Hear(""), EndOfRib());
  EXPECT_TRUE(link.session.end_of_rib_sent());
}

// RFC 9687 sections 4.3 and 6.
TEST(BgpSession, APeerThatReadsNothingIsDropped) {
  struct Case {
    std::optional<uint32_t> send_hold_time;
    Hex hold_time;
    int dropped_at;  // It reads one byte at second 5.
  };
  for (const Case& c : {Case{40, "001e", 45},
                        {std::nullopt, "001e", 485},
                        {std::nullopt, "012c", 605},
                        {0, "001e", 1000},
                        {40, "0000", 1000}}) {
    Link link(
        {.asn = 64496, .hold_time = 300, .send_hold_time = c.send_hold_time});
    link.Establish("fbf0" + c.hold_time + "c0000202");
    link.Advertise({Lsp{}("")});
    int now = 0;
    for (; now < 1000; ++now) {
      link.session.Receive(FromHex(Keepalive()), At(now));
      if (now == 5) link.session.MarkSent(1);
      link.session.Tick(At(now));
      if (link.session.end().has_value()) break;
    }
    EXPECT_EQ(now, c.dropped_at);
  }
}

}  // namespace
}  // namespace flexls::test
