#include "src/analysis/report/report.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "tests/analysis/areas.h"
#include "tests/analysis/routes.h"

namespace flexls::test {
namespace {

template <typename Network = std::vector<Change>>
std::string TextFor(const Network& network) {
  const Routes routes(network);
  // The causes come unwrapped.
  return absl::StrReplaceAll(
      report::ToText(report::MakeReport(routes.all(), std::nullopt)),
      {{"\n         ", " "}, {"\n                ", "\n"}});
}

TEST(Report, EachRuleKeepsOneLinkAndPrunesAnother) {
  struct Case {
    unsigned metric_type;
    Hex rule, kept, pruned;
    std::string words;
  };
  const Hex red = FlexAlgo(Isis(3, "00000001"));
  const Hex blue = FlexAlgo(Isis(14, "00000002"));
  const Hex both = FlexAlgo(Isis(3, "00000001") +
                            Isis(14, "00000002 00000001"));  // Bits 0 and 32.
  const auto delay = [](const Hex& least) {
    return FlexAlgo(Isis(34, least + "00ffffff"));
  };
  const std::vector<Case> cases = {
      {0, Isis(1, "00000002"), both, blue,
       "a -> b by exclude-any: it has admin group bit 1"},
      {0, Isis(2, "00000001"), Isis(16, "0000" + Isis(3, "00000001")),
       Isis(3, "00000001"), "a -> b by include-any"},
      {0, Isis(3, "00000001 00000001"), both, red,
       "a -> b by include-all: it lacks admin group bit 32"},
      {1, "", delay("00000001"), Isis(34, N(1, 8)),
       "a -> b by missing-metric: it has no minimum delay"},
      {2, "", Isis(18, "000001") + Isis(16, "810010"), red,
       "a -> b by missing-metric: it has no TE metric"},
      {3, Isis(8, "00 4e9502f9 00000000"), FlexAlgo(Isis(9, "4e9502f9")),
       Isis(9, "4e9502f9"), "a -> b by missing-metric: it has no bandwidth"},
      {130, "", FlexAlgo(Isis(17, "82000001")), FlexAlgo(Isis(17, "83000001")),
       "generic metric of type 130"},
      {0, Isis(6, "4e9502f9"), Isis(9, "4cee6b28"),
       Isis(9, "4cee6b28") + Isis(16, "810010"),
       "a -> b by minimum-bandwidth: it has 1 Gbit/s, below 10 Gbit/s"},
      {0, Isis(7, "000064"), delay("00000064"), delay("00000065"),
       "a -> b by maximum-delay: it has a delay of 101 us"},
      {0, Isis(10, "00000002"), red, blue,
       "b -> a by exclude-any-reverse: its reverse has"},
      {0, Isis(11, "00000001"), red, blue, "b -> a by include-any-reverse"},
      {0, Isis(12, "00000001 00000001"), both, red,
       "b -> a by include-all-reverse"}};
  for (const Case& c : cases) {
    const Change b =
        Router(2, Neighbor(1, 1, c.kept),
               Isis(26, "80" + N(c.metric_type, 1) + "0064" + c.rule));
    const std::string healthy = TextFor({Router(1, Neighbor(2, 1, c.kept)), b});
    EXPECT_LACKS(healthy, "pruned");
    EXPECT_HAS(healthy, "0 finding(s)");
    const std::string broken =
        TextFor({Router(1, Neighbor(2, 1, c.pruned)), b});
    EXPECT_HAS(broken, c.words);
    EXPECT_HAS(broken, "sr: no, {a} {b}");
  }
}

TEST(Report, ParallelLinksArePairedWithTheirOwnReverse) {
  const auto link = [](uint64_t to, const Hex& local, const Hex& remote,
                       const Hex& subs) {
    return Neighbor(
        to, 1, Isis(6, "0a0000" + local) + Isis(8, "0a0000" + remote) + subs);
  };
  const Hex srlg = Isis(
      238, "00000000000200 010010" + Sized(Isis(6, "0a000001")) + "00000007");
  const std::string text = TextFor(
      {Router(1,
              link(2, "01", "02", "") + link(2, "05", "06", "") +
                  link(2, "09", "0a", ""),
              Isis(26, "80000064" + Isis(5, "00000007") + Isis(10, "00000001")),
              srlg),
       Router(2, link(1, "02", "01", "") +
                     link(1, "06", "05", FlexAlgo(Isis(3, "00000001"))) +
                     link(1, "0a", "09", ""))});
  EXPECT_HAS(text, "a -> b (10.0.0.1) by exclude-srlg: it is in SRLG 7");
  EXPECT_HAS(text, "a -> b (10.0.0.5) by exclude-any-reverse");
  EXPECT_LACKS(text, "(10.0.0.9)");
  EXPECT_HAS(text, "sr: yes");
}

TEST(Report, PriorityThenIdElectsAndAStandbyIsNoFinding) {
  const std::string text =
      TextFor({Router(1, Neighbor(2, 1), Isis(26, "80000064")),
               Router(2, Neighbor(1, 1) + Neighbor(3, 1), Isis(26, "80000064")),
               Router(3, Neighbor(2, 1), Isis(26, "80000063"))});
  EXPECT_HAS(text, "defined by  b (0000.0000.0002)");
  EXPECT_HAS(text, "a: the same");
  EXPECT_HAS(text, "c: priority 99 instead of 100");
  EXPECT_HAS(text, "0 finding(s)");
}

TEST(Report, NamesWhatAControllerCannotTrustOrLacks) {
  const std::string text = TextFor({Router(
      1, "",
      Isis(29, "82") + Isis(26, "81000064" + Isis(7, "00") + Isis(99, "")))});
  EXPECT_HAS(text, "nobody defines");
  EXPECT_HAS(text, "nobody takes part");
  EXPECT_HAS(text, "IP routers  a");
  EXPECT_HAS(text,
             "cannot trust the definition of a: it lacks sub-TLV types 7 "
             "(maximum-delay) 99 (unknown)");
}

TEST(Report, APathMayCrossALanButNotAnOutsider) {
  const Hex to_lan = Neighbor(1, 1, FlexAlgo(Isis(3, "00000001")), 1);
  const Change lan = Lsp{1, 1}(Isis(22, Neighbor(1, 0) + Neighbor(2, 0)));
  const Change a =
      Router(1, to_lan,
             Isis(26, "80000064" + Isis(2, "00000001") + Isis(11, "00000001")));
  const Change c = Router(3, Neighbor(2, 1, FlexAlgo(Isis(3, "00000001"))));
  const Hex b_links = to_lan + Neighbor(3, 1, FlexAlgo(Isis(3, "00000001")));
  EXPECT_HAS(TextFor({a, lan, Router(2, b_links), c}), "sr: yes");
  EXPECT_HAS(TextFor({a, lan, Lsp{2}(Isis(22, b_links)), c}),
             "sr: no, {a} {c}");
}

TEST(Report, SaysWhoIsCutOffInWhichDirection) {
  const Hex red = FlexAlgo(Isis(3, "00000001"));
  // a and b are joined. c, d and e hang on b, and f behind e, an outsider.
  const std::string text = TextFor(
      {Router(1, Neighbor(2, 1) + Neighbor(7, 1) + Neighbor(8, 1),
              Fad(0, Isis(1, "00000001"))),
       Router(7, Neighbor(1, 1)), Router(8, Neighbor(1, 1)),
       Router(2, Neighbor(1, 1) + Neighbor(3, 1, red) + Neighbor(4, 1) +
                     Neighbor(5, 1)),
       Router(3, Neighbor(2, 1)), Router(4, Neighbor(2, 1, red)),
       Lsp{5}(Isis(137, "65") + Isis(22, Neighbor(2, 1) + Neighbor(6, 1))),
       Router(6, Neighbor(5, 1))});
  EXPECT_HAS(text,
             "c cannot be reached by the others, but can reach them: b -> c is "
             "pruned");
  EXPECT_HAS(text,
             "d cannot reach the others, but can be reached: d -> b is pruned");
  EXPECT_HAS(text,
             "f cannot reach the others, nor be reached: e takes no part");
  EXPECT_HAS(text, "in this direction only: b -> c, d -> b");
}

TEST(Report, OneRouterWithIpv6InAnotherTopologyIsAHint) {
  const Hex prefix = "00000001 00 20 20010db8";
  const Hex apart = Isis(229, "0000 0002") + Isis(237, "0002" + prefix);
  const auto text = [&](const Hex& third) {
    return TextFor({Router(1, Neighbor(2, 1), "", apart),
                    Router(2, Neighbor(1, 1) + Neighbor(3, 1), "", apart),
                    Router(3, Neighbor(2, 1), "", third)});
  };
  EXPECT_HAS(text(Isis(236, prefix)), "IPv6 is in topology 0 at c, and in");
  EXPECT_LACKS(text(apart), "IPv6 is in");
  EXPECT_LACKS(text(""), "IPv6 is in");
}

TEST(Report, LevelOneAreasAndTopologiesStandAlone) {
  const auto in_area = [](uint64_t router, const Hex& areas) {
    return Lsp{.router = router, .level = 1}(Isis(1, areas));
  };
  const std::string areas =
      TextFor({in_area(1, "0147"), in_area(2, "0147 0148"), in_area(3, "0148"),
               in_area(4, "0149")});
  EXPECT_HAS(areas, "isis-l1 area 47: 3 router(s)");
  EXPECT_HAS(areas, "isis-l1 area 49: 1 router(s)");
  const Hex both = Isis(229, "0000 0002");
  const std::string topologies =
      TextFor({Router(1, Neighbor(2, 1), Isis(26, "80000064"), both),
               Router(2, Neighbor(1, 1), "", both)});
  EXPECT_HAS(topologies, "sr: yes");
  EXPECT_HAS(topologies, "sr topology 2: no");
}

TEST(Report, AnAsScopeDefinitionHoldsInEachArea) {
  const std::string text =
      TextFor({RouterInformation(Igp::kOspfv2)(Ospf(8, "80")),
               Lsa{Igp::kOspfv2, 11, 0x04000000, 9}(Ospf(16, "80000064"))});
  EXPECT_HAS(text, "ospfv2 area 0.0.0.0");
  EXPECT_HAS(text, "defined by  0.0.0.9");
  EXPECT_HAS(text, "0 finding(s)");
}

TEST(Report, OverloadStopsTransitInItsOwnTopologyOnly) {
  const auto chain = [](unsigned flags, const Hex& topologies) {
    const auto router = [](uint64_t number, const Hex& links, const Hex& ids,
                           unsigned bits) {
      return Router(number, links, Fad(),
                    Isis(229, ids) + Isis(222, "0002" + links), bits);
    };
    return TextFor(
        {router(1, Neighbor(2, 1), "0000 0002", 3),
         router(2, Neighbor(1, 1) + Neighbor(3, 1), topologies, flags),
         router(3, Neighbor(2, 1), "0000 0002", 3)});
  };
  const std::string header = chain(kOverloaded, "0000 0002");
  EXPECT_HAS(header, "sr: no, {a b} {c}");
  EXPECT_HAS(header, "sr topology 2: yes");
  const std::string topology = chain(3, "8000 8002");
  EXPECT_HAS(topology, "sr: yes");
  EXPECT_HAS(topology, "sr topology 2: no");
}

TEST(Report, OverloadedRoutersAtTheEdgeAreConnected) {
  const Hex to_lan = Neighbor(1, 1, "", 1);
  const Change lan =
      Lsp{1, 1}(Isis(22, Neighbor(1, 0) + Neighbor(2, 0) + Neighbor(3, 0)));
  EXPECT_HAS(TextFor({Router(1, to_lan, Fad(), "", kOverloaded), lan,
                      Router(2, to_lan, "", "", kOverloaded),
                      Router(3, to_lan, "", "", kOverloaded)}),
             "sr: yes");
  EXPECT_HAS(TextFor({Router(1, Neighbor(2, 1), Fad(), "", kOverloaded),
                      Router(2, Neighbor(1, 1), "", "", kOverloaded)}),
             "sr: yes");
}

TEST(Report, AnOspfv3RouterWithoutTheRBitCarriesNoTransit) {
  for (const auto& [options, connected] :
       {std::pair("000013", "sr: yes"), std::pair("000003", "sr: no")}) {
    std::vector<Change> pdus;
    for (uint32_t router = 1; router <= 3; ++router) {
      Hex body = router == 2 ? Hex("00") + options : "00 000013";
      for (const uint32_t far : {router - 1, router + 1}) {
        if (far % 4 != 0)
          body += "01 00 000a" + N(far, 4) + N(router, 4) + N(far, 4);
      }
      pdus.push_back(Lsa{Igp::kOspfv3, 0x2001, 0, router}(body));
      pdus.push_back(RouterInformation(
          Igp::kOspfv3, router)(Ospf(8, "80") + Ospf(16, "80000064")));
    }
    EXPECT_HAS(TextFor(pdus), connected);
  }
}

TEST(Report, OnlyThoseWithinReachStandForElection) {
  const Change dead = Router(3, Neighbor(2, 1), Fad(2, "", 200));
  const std::string orphans =
      TextFor({Router(1, Neighbor(2, 1)), Router(2, Neighbor(1, 1)), dead});
  EXPECT_HAS(orphans, "defined by  nobody");
  EXPECT_HAS(orphans, "all that define the algorithm are cut off");
  // Of two lone routers, the one that still lists the other is the dead one.
  EXPECT_HAS(TextFor({Router(2, "", Fad()), dead}), "defined by  b");
  const std::string behind = TextFor(
      {Router(1, Neighbor(2, 1) + Neighbor(4, 1), Fad()),
       Router(4, Neighbor(1, 1)),
       Router(2, Neighbor(1, 1) + Neighbor(3, 1), "", "", kOverloaded), dead});
  EXPECT_HAS(behind, "defined by  a");
  EXPECT_HAS(behind, "c: out of reach");
}

TEST(Report, ADeadRoutersAsScopeDefinitionHoldsNowhere) {
  for (const bool alive : {true, false}) {
    std::vector<Change> pdus = {
        Lsa{Igp::kOspfv2, 11, 0x04000000, 9}(Ospf(16, "800000c8"))};
    AddOspfRouter(pdus, 1, 0, {2}, Ospf(16, "80000064"));
    AddOspfRouter(pdus, 2, 0, {1});
    AddOspfRouter(pdus, 2, 1, std::vector<uint32_t>(alive ? 1 : 0, 9));
    AddOspfRouter(pdus, 9, 1, {2});
    EXPECT_HAS(
        TextFor(pdus).substr(TextFor(pdus).find("ospfv2 area 0.0.0.0:"), 100),
        alive ? "defined by  0.0.0.9" : "defined by  0.0.0.1");
  }
}

TEST(Report, AListenerIsNoFindingButHalfACaptureIs) {
  const Change b = Router(2, Neighbor(1, 1));
  const auto a = [](const Hex& third) {
    return Router(1, Neighbor(2, 1) + third, Fad());
  };
  const Change listener =
      Lsp{.router = 9, .flags = kOverloaded}(Isis(137, "7a"));
  for (const Hex& third : {Neighbor(9, 10), Hex()}) {
    const std::string text = TextFor({a(third), b, listener});
    EXPECT_HAS(text, "0 finding(s)");
    EXPECT_LACKS(text, "cut off");
  }
  EXPECT_HAS(TextFor({a(Neighbor(9, 0xffffff)), b}), "0 finding(s)");
  EXPECT_HAS(TextFor({a(Neighbor(9, 10)), b}),
             "incomplete: a lists 0000.0000.0009,");
  EXPECT_HAS(TextFor({a(Neighbor(2, 10, "", 7)), b}),
             "incomplete: a lists b.07,");
  // Without any algorithm, in level 1, and without the Router-LSA.
  EXPECT_HAS(
      TextFor({Lsp{.level = 1}(Isis(1, "0149") + Isis(22, Neighbor(2, 1)))}),
      "1 finding(s)");
  std::vector<Change> ospf = {
      RouterInformation(Igp::kOspfv2, 2)(Ospf(7, "62"))};
  AddOspfRouter(ospf, 1, 0, {2});
  EXPECT_HAS(TextFor(ospf),
             "incomplete: 0.0.0.1 lists b, of which there is no LSA");
}

TEST(Report, SaysWhenTheReverseOfALinkIsUnknown) {
  const auto text = [](const Hex& second) {
    const Hex red = FlexAlgo(Isis(3, "00000001"));
    return TextFor(
        {Router(1,
                Neighbor(2, 1, Isis(6, "0a000001")) +
                    Neighbor(2, 1, Isis(6, "0a000101")),
                Fad(0, Isis(10, "00000001"))),
         Router(2, Neighbor(1, 1, Isis(6, "0a000002") + red) +
                       Neighbor(1, 1, Isis(6, "0a000102") + second))});
  };
  EXPECT_HAS(text(""), "unknown which parallel link is the reverse");
  EXPECT_LACKS(text(""), "pruned ");
  const std::string both_red = text(FlexAlgo(Isis(3, "00000001")));
  EXPECT_HAS(both_red, "sr: no");
  EXPECT_LACKS(both_red, "unknown");
}

TEST(Report, UnnumberedLinksArePairedByTheirIds) {
  const auto link = [](uint64_t to, unsigned local, unsigned remote,
                       const Hex& subs) {
    return Neighbor(to, 1, Isis(4, N(local, 4) + N(remote, 4)) + subs);
  };
  const std::string text =
      TextFor({Router(1, link(2, 1, 2, "") + link(2, 2, 1, ""),
                      Fad(0, Isis(10, "00000001"))),
               Router(2, link(1, 1, 2, FlexAlgo(Isis(3, "00000001"))) +
                             link(1, 2, 1, ""))});
  EXPECT_HAS(text, "a -> b (id 2) by exclude-any-reverse");
  EXPECT_LACKS(text, "(id 1)");
}

TEST(Report, DefinitionsAreComparedByMeaning) {
  struct Case {
    Hex a, b;
    bool same;
  };
  for (const Case& c : std::vector<Case>{
           {Isis(5, "00000001 00000002"), Isis(5, "00000002 00000001"), true},
           {Isis(1, "00000001"), Isis(1, "00000001 00000000"), true},
           {Isis(1, "00000000") + Isis(3, "00000000") + Isis(4, "00"), "",
            true},
           {Isis(8, "00 4e9502f9 00000000"), "", true},  // Not for this metric.
           {Isis(2, "00000000"), "", false},
           {Isis(5, "00000001"), Isis(5, "00000001 00000002"), false}}) {
    EXPECT_HAS(TextFor({Router(1, Neighbor(2, 1), Fad(0, c.a)),
                        Router(2, Neighbor(1, 1), Fad(0, c.b))}),
               c.same ? "a: the same" : "a defines it differently");
  }
}

TEST(Report, FindsWhatKeepsTrafficFromCrossingAreas) {
  for (const Igp igp : {Igp::kIsis, Igp::kOspfv2, Igp::kOspfv3}) {
    for (const bool m_flag : {true, false}) {
      Areas areas = Diamond(igp, m_flag);
      areas.Add({3, 1, Advertised::kInter, 1, 1});
      areas.Add({.router = 4, .type = Advertised::kExternal, .has_sid = false});
      EXPECT_HAS(TextFor(areas.Pdus()), "\n0 finding(s)");
      areas.Add({2, 1, Advertised::kInter, 1});
      EXPECT_HAS(
          TextFor(areas.Pdus()),
          m_flag ? "of b are no routes, having a SID but no prefix metric: " +
                       areas.Prefix() + "\n"
                 : "\n0 finding(s)");
    }
    Areas areas = Diamond(igp, true);
    areas.Add({4, 0, Advertised::kExternal, 1});
    areas.Define(1, /*metric_type=*/2, true);
    const std::string text = TextFor(areas.Pdus());
    EXPECT_HAS(text, "no prefix metric: " + areas.Prefix());
    EXPECT_HAS(text, igp == Igp::kIsis ? "than in isis-l2: metric-type te"
                                       : "area 0.0.0.0: metric-type te");
  }
}

TEST(Report, APlainSummaryOfLocatorsIsAHintUnlessTheyArePassedOnToo) {
  Areas areas = Diamond(Igp::kIsis, false);
  areas.AddTlvs(1, 1, Isis(27, "0000 00000001 00 80 30 fc0000800101 00"));
  areas.AddTlvs(2, 0, Isis(236, "00000001 00 20 20010db8"));
  EXPECT_LACKS(TextFor(areas.Pdus()), "plain summary");
  areas.AddTlvs(2, 0, Isis(236, "00000001 00 28 fc00008001"));
  EXPECT_HAS(TextFor(areas.Pdus()), "seem to be such: fc00:80:100::/40 at b\n");
  areas.AddTlvs(2, 0, Isis(27, "0000 00000001 00 80 30 fc0000800101 00"));
  EXPECT_LACKS(TextFor(areas.Pdus()), "plain summary");
}

TEST(Report, ABandwidthThatMayNotBeForFlexAlgoIsAHint) {
  const Hex gigabit = "4cee6b28";
  const auto isis = [&](const Hex& subs) {
    return TextFor(
        {Router(1, Neighbor(2, 1, subs), Fad(0, Isis(6, "4e9502f9"))),
         Router(2, Neighbor(1, 1, subs))});
  };
  const std::string unknown =
      isis(Isis(9, gigabit) + FlexAlgo(Isis(18, "000001")));
  EXPECT_HAS(unknown, "routers ignore a bandwidth that is not advertised for");
  EXPECT_HAS(unknown, "or else the minimum bandwidth does nothing there");
  EXPECT_HAS(unknown, "\n1 finding(s)");
  // Nothing else can have been in this ASLA.
  EXPECT_HAS(isis(FlexAlgo(Isis(9, gigabit))), "nor be reached: a -> b is");

  std::vector<Change> ospf;
  AddOspfRouter(ospf, 1, 0, {2}, Ospf(16, "80000064" + Ospf(6, "4e9502f9")));
  AddOspfRouter(ospf, 2, 0, {1});
  ospf.push_back(Lsa{Igp::kOspfv2, 10, 0x01000001,
                     1}(Ospf(2, Ospf(1, "01") + Ospf(2, N(2, 4)) +
                                    Ospf(3, "0a000001") + Ospf(6, gigabit))));
  EXPECT_HAS(TextFor(ospf), "it counts here: 0.0.0.1 -> 0.0.0.2");
}

TEST(Report, TwoProducersOfOneLinkMakeOneLink) {
  const Node a = IsisNode(1);
  const Node b = IsisNode(2);
  const Hex ids = Ls(258, "00000001 00000002");
  const auto links = [&](const Hex& one, const Hex& other) {
    return TextFor(Table{{a.Link(b, one), Ls(1095, "0a")},
                         {a.Link(b, other), Ls(1095, "0a")},
                         {b.Nlri(), ""}});
  };
  EXPECT_HAS(links(Ls(259, "c0000201"), ids + Ls(259, "c0000201")),
             " 1 directed");
  EXPECT_HAS(links(ids, Ls(258, "00000001 00000000")), " 1 directed");
  EXPECT_HAS(links(ids, Ls(259, "c0000201")), " 2 directed");
  EXPECT_HAS(links(ids + Ls(259, "c0000201"), ids + Ls(259, "c0000205")),
             " 2 directed");
}

TEST(Report, ChecksSids) {
  const auto text = [](const Hex& a, const Hex& b) {
    const Hex srgb = Isis(2, "80 000064" + Isis(1, "003e80"));
    return TextFor({Router(1, Neighbor(2, 1), Fad() + srgb, a),
                    Router(2, Neighbor(1, 1), srgb, b)});
  };
  const auto sid = [](unsigned host, unsigned algorithm, unsigned index) {
    return Isis(135, "0000000a 60 c00002" + N(host, 1) +
                         Sized(Isis(3, "00" + N(algorithm, 1) + N(index, 4))));
  };
  EXPECT_HAS(text(sid(1, 128, 5), sid(1, 128, 5)),
             "0 finding(s)\n");  // Anycast.
  EXPECT_HAS(text(sid(1, 128, 5), sid(1, 128, 6)),
             "one SID index: 5 at a and 6 at b");
  EXPECT_HAS(text(sid(1, 128, 5), sid(2, 0, 5)), "1 finding(s)");
  EXPECT_HAS(text(sid(1, 0, 5), sid(2, 0, 5)),
             "at b have the same SID index: 5");
  EXPECT_HAS(text(sid(1, 128, 99), sid(2, 128, 100)),
             "too few for the SID index of b\n");
}

TEST(Report, WhatIsUnassignedInTheWinnerIsAHint) {
  for (const auto& [definition, words] :
       {std::pair("80000564", "calculation type 5"),
        std::pair("80050064", "metric type 5"),
        std::pair("80000064 040140", "an unassigned flag")}) {
    const std::string text = TextFor({Router(1, "", Isis(26, definition))});
    EXPECT_HAS(text, words);
    EXPECT_HAS(text, "0 finding(s)");
  }
  EXPECT_LACKS(TextFor({Router(1, "", Isis(26, "80000164 040180"))}),
               "unassigned");
}

TEST(Report, ABackboneThatNeedsAVirtualLinkIsAHint) {
  const auto text = [](unsigned border, bool transit_area) {
    const Hex fad = Ospf(16, "80000064");
    std::vector<Change> pdus;
    AddOspfRouter(pdus, 1, 0, {2});
    AddOspfRouter(pdus, 2, 0, {1}, "", border);
    AddOspfRouter(pdus, 3, 0, {}, fad, border);
    if (transit_area) {
      AddOspfRouter(pdus, 2, 1, {3}, fad, border);
      AddOspfRouter(pdus, 3, 1, {2}, "", border);
    }
    return TextFor(pdus);
  };
  for (const bool transit_area : {true, false}) {
    EXPECT_HAS(text(1, transit_area), "needs a virtual link");
    EXPECT_HAS(text(1, transit_area), "0 finding(s)");
  }
  EXPECT_LACKS(text(0, false), "virtual link");
  EXPECT_HAS(text(0, false), "FINDING");

  std::vector<Change> chain;
  AddOspfRouter(chain, 1, 0, {});
  AddOspfRouter(chain, 1, 1, {2});
  AddOspfRouter(chain, 2, 1, {1});
  EXPECT_LACKS(TextFor(chain), "virtual link");
  AddOspfRouter(chain, 2, 2, {});
  EXPECT_HAS(TextFor(chain), "no router of this area is in the backbone");
}

TEST(Report, AThousandRoutersOfOneNameStayReadable) {
  std::vector<Change> pdus;
  const Hex red = FlexAlgo(Isis(3, "00000001"));
  for (uint64_t i = 1; i <= 1000; ++i) {
    pdus.push_back(
        Lsp{i}(Isis(137, Text("vm")) +
               Isis(22, Neighbor(i % 1000 + 1, 1, red) +
                            Neighbor((i + 998) % 1000 + 1, 1)) +
               Capability(Isis(19, "80") + Fad(0, Isis(1, N(2 * i + 1, 4))))));
  }
  const std::string text = TextFor(pdus);
  EXPECT_HAS(text, "vm(0000.0000.0001) vm(0000.0000.0002)");
  EXPECT_HAS(text, "and 980 more");
  EXPECT_LT(std::ranges::count(text, '\n'), 80);
  EXPECT_LT(text.size(), 12'000U);
}

// Seven-byte router IDs, descriptor 513, no Node NLRI for the LAN, narrow
// metrics, no area address, and each link from two producers.
TEST(Report, DoesNotLeanOnTheHabitsOfOurOwnOutput) {
  Table table;
  for (const Hex& producer : {N(1, 4), N(2, 4)}) {
    const auto node = [&](unsigned type, const Hex& id) {
      return Ls(type, Ls(515, "0000000000" + id) + Ls(513, producer));
    };
    const Hex head = "01" + N(0, 8);
    for (const char* id : {"0100", "0200"}) {
      table[Ls(1, head + node(256, id))] =
          Ls(1039, "80000064") + Ls(1035, "80");
      table[Ls(2, head + node(256, id) + node(257, "0101"))] = Ls(1095, "ca");
      table[Ls(2, head + node(256, "0101") + node(257, id) + Ls(263, "0000"))] =
          "";
    }
  }
  const std::string text = TextFor(table);
  EXPECT_HAS(text, "isis-l1: 2 router(s), 4 directed link(s)");
  EXPECT_HAS(text, "sr: yes");
  EXPECT_HAS(text, "0 finding(s)");
}

}  // namespace

}  // namespace flexls::test
