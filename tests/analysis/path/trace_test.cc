#include "src/analysis/path/trace.h"

#include <gtest/gtest.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "src/analysis/network/network.h"
#include "src/analysis/path/path.h"
#include "src/analysis/path/whole_paths.h"
#include "tests/analysis/areas.h"
#include "tests/analysis/routes.h"

namespace flexls::test {
namespace {

using enum Advertised::Type;

// The text, and then the JSON.
template <typename Network = std::vector<Change>>
std::string Trace(const Network& network, const path::Question& question) {
  const Routes routes(network);
  const std::vector<network::Area> areas = network::BuildAreas(routes.all());
  EXPECT_TRUE(path::AsksForPrefix(areas, question));
  const auto traces = path::TracePrefix(areas, question);
  return traces.ok() ? path::ToText(*traces) + path::ToJson(*traces)
                     : std::string(traces.status().message());
}

std::string TraceFrom(const Areas& areas, uint8_t algorithm,
                      const std::string& from) {
  return Trace(areas.Pdus(), {algorithm, from, areas.Prefix()});
}

// d has the prefix. b and c pass it on into area 1 with these prefix metrics.
Areas Leaked(Igp igp, bool m_flag, std::optional<uint32_t> at_b,
             std::optional<uint32_t> at_c) {
  Areas areas = Diamond(igp, m_flag);
  areas.Add({4, 0, kIntra, 1});
  areas.Add({2, 1, kInter, 11, at_b});
  areas.Add({3, 1, kInter, 11, at_c});
  return areas;
}

class EachIgp : public testing::TestWithParam<Igp> {};
INSTANTIATE_TEST_SUITE_P(Trace, EachIgp,
                         testing::Values(Igp::kIsis, Igp::kOspfv2,
                                         Igp::kOspfv3));
class EachOspf : public testing::TestWithParam<Igp> {};
INSTANTIATE_TEST_SUITE_P(Trace, EachOspf,
                         testing::Values(Igp::kOspfv2, Igp::kOspfv3));

// RFC 9350 section 13.1, as are the next tests.
TEST_P(EachIgp, OnlyTheMFlagMakesThePrefixMetricCount) {
  const Areas with = Leaked(GetParam(), true, 51, 2);
  EXPECT_HAS(TraceFrom(with, 128, "a"), "metric 22 via c, inter-area route");
  EXPECT_HAS(TraceFrom(with, 128, "a"), "index 7, label 16007");
  EXPECT_HAS(TraceFrom(with, 0, "a"), "metric 21 via b, inter-area route");
  EXPECT_HAS(TraceFrom(Leaked(GetParam(), false, 51, 2), 128, "a"),
             "metric 21 via b, inter-area route");
}

TEST_P(EachIgp, WithTheMFlagAPrefixNeedsItsMetric) {
  EXPECT_HAS(TraceFrom(Leaked(GetParam(), true, {}, 90), 128, "a"),
             "metric 110 via c");
  const std::string none =
      TraceFrom(Leaked(GetParam(), true, {}, {}), 128, "a");
  EXPECT_HAS(none, "at b is no route: the definition has the M flag");
  EXPECT_HAS(none, R"("metric":null,"first_hops":[])");
}

TEST_P(EachIgp, AnIntraAreaRouteIgnoresThePrefixMetric) {
  Areas areas = Diamond(GetParam(), true);
  areas.Add({4, 0, kIntra, 1, 500});
  EXPECT_HAS(TraceFrom(areas, 128, "b"), "metric 11 via d, intra-area route");
  EXPECT_HAS(TraceFrom(areas, 128, "d"), "metric 1, intra-area route");
}

TEST_P(EachIgp, AnExternalRouteUsesThePrefixMetric) {
  Areas areas = Diamond(GetParam(), true);
  areas.Add({4, 0, kExternal, 1, 500});
  EXPECT_HAS(TraceFrom(areas, 128, "b"), "metric 510 via d, external");
  EXPECT_HAS(TraceFrom(areas, 0, "b"), "metric 11 via d, external");
}

TEST_P(EachIgp, TheSumStopsAtTheGreatestMetric) {
  const bool isis = GetParam() == Igp::kIsis;
  const Areas areas = Leaked(GetParam(), true, 0xfffffffe, 0xfe000000);
  EXPECT_HAS(TraceFrom(areas, 128, "a"), "metric 4261412884 via c");
  // IS-IS does not use a metric above 0xFE000000 (section 8).
  EXPECT_HAS(TraceFrom(Leaked(GetParam(), true, 0xfffffffe, {}), 128, "a"),
             isis ? "announced as unreachable" : "metric 4294967295 via b");
}

TEST_P(EachIgp, ThePathGoesOnUnderTheNextAreasDefinition) {
  Areas areas = Leaked(GetParam(), false, {}, {});
  areas.Link(0, 2, 3, 100);
  areas.Define(0, /*metric_type=*/2, false);
  const std::string text = TraceFrom(areas, 128, "a");
  EXPECT_HAS(text, "(IGP metric), from a\n");
  EXPECT_HAS(text, "metric 21 via b, inter-area route\n");
  EXPECT_HAS(text, "(TE metric), from b\n");
  EXPECT_HAS(text, "metric 3 via c, intra-area route\n");
  EXPECT_HAS(text, "         1  d -> " + areas.Prefix());
  EXPECT_HAS(text, R"("path_count":1,)");
}

TEST_P(EachIgp, EqualBordersAreBothFollowed) {
  const std::string text =
      TraceFrom(Leaked(GetParam(), true, 20, 10), 128, "a");
  EXPECT_HAS(text, "metric 30 via b c");
  EXPECT_HAS(text, "from b\n");
  EXPECT_HAS(text, "from c\n");
  EXPECT_HAS(text, R"("path_count":2,)");
}

TEST_P(EachIgp, SaysWhereTheInputEnds) {
  const Areas areas = Leaked(GetParam(), true, 1, 1);
  const std::string text =
      Trace(areas.Pdus(/*hidden=*/0), {128, "a", areas.Prefix()});
  EXPECT_HAS(text, "metric 11 via b");
  EXPECT_HAS(text, "b is also in an area that the input lacks");
  EXPECT_LACKS(text, "from c\n");
}

TEST_P(EachIgp, ABorderThatCannotGoOnDropsTheTraffic) {
  Areas areas = Diamond(GetParam(), false);
  areas.Link(0, 5, 6, 1);
  areas.Add({5, 0, kIntra, 1});
  areas.Add({2, 1, kInter, 11});
  const std::string text = TraceFrom(areas, 128, "a");
  EXPECT_HAS(text, "metric 21 via b");
  EXPECT_HAS(text, "at e is no route: no path leads there");
}

TEST_P(EachIgp, AnIntraAreaRouteBeatsACheaperOneFromOutside) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add({3, 1, kIntra, 900});
  areas.Add({2, 1, kInter, 1});
  EXPECT_HAS(TraceFrom(areas, 128, "a"), "metric 920 via c, intra-area");
}

// RFC 9929.
TEST_P(EachIgp, AnUnreachablePrefixLeavesTheSummaryAsLongestMatch) {
  Areas areas = Diamond(GetParam(), true);
  areas.Add(
      {2, 1, kInter, GetParam() == Igp::kIsis ? 0xfe000001 : 0xffffff, 1});
  areas.Add({.router = 3,
             .area = 1,
             .type = kInter,
             .metric = 5,
             .flex_metric = 5,
             .length = 16});
  for (const uint8_t algorithm : {uint8_t{0}, uint8_t{128}}) {
    EXPECT_HAS(Trace(areas.Pdus(), {algorithm, "a", areas.Address()}),
               "metric 25 via c, inter-area route to " + areas.Prefix(16));
    const std::string exact = TraceFrom(areas, algorithm, "a");
    EXPECT_HAS(exact, R"("metric":null)");
    EXPECT_HAS(exact, areas.Prefix(16) + " covers it");
  }
}

TEST_P(EachIgp, ASummaryIsFollowedToTheLongerPrefixBehindIt) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add({1, 1, kIntra, 1});
  for (const uint32_t border : {2U, 3U})
    areas.Add(
        {.router = border, .type = kInter, .metric = border, .length = 16});
  const std::string text = Trace(areas.Pdus(), {128, "d", areas.Address()});
  EXPECT_HAS(text, "metric 12 via b, inter-area route to " + areas.Prefix(16));
  EXPECT_HAS(text, "metric 11 via a, intra-area route to " + areas.Prefix());
  EXPECT_HAS(Trace(areas.Pdus(), {128, "d", areas.Prefix(16)}),
             "not known: b advertises " + areas.Prefix(16) + " as a summary");
}

TEST_P(EachIgp, BordersThatSendToEachOtherAreALoop) {
  Areas areas = Diamond(GetParam(), false);
  areas.Link(1, 5, 6, 1);
  areas.Add({5, 1, kIntra, 1});
  areas.Add({2, 0, kInter, 1});
  areas.Add({3, 0, kInter, 2});
  EXPECT_HAS(TraceFrom(areas, 128, "d"),
             "traffic loops: it has come through d");
}

// RFC 7775 section 3.3.
TEST(Trace, Level1BeatsLevel2WhichBeatsWhatIsLeakedDown) {
  Areas areas = Diamond(Igp::kIsis, false);
  areas.Add({3, 1, kInter, 1});
  areas.Add({4, 0, kIntra, 500});
  EXPECT_HAS(TraceFrom(areas, 0, "b"), "metric 510 via d");
  areas.Add({1, 1, kExternal, 900});
  EXPECT_HAS(TraceFrom(areas, 0, "b"), "metric 910 via a, external");
}

TEST(Trace, ALeakIntoLevel2NeedsNoFlagWhereLevel1IsSeen) {
  Areas areas = Diamond(Igp::kIsis, true);
  areas.Add({1, 1, kIntra, 1});
  areas.Add({2, 0, kIntra, 11, 70});
  const std::string text = TraceFrom(areas, 128, "d");
  EXPECT_HAS(text, "metric 80 via b, inter-area");
  EXPECT_HAS(text, "metric 11 via a, intra-area");
}

TEST(Trace, IsisLocatorsAndIpPrefixesHaveTheirOwnMetricWhateverTheMFlag) {
  Areas areas = Diamond(Igp::kIsis, true);
  const auto add = [&](uint32_t router, uint32_t area, uint32_t metric) {
    const Hex head = "0000" + N(metric, 4) + (area == 1 ? "80" : "00") + "80";
    areas.AddTlvs(
        router, area,
        Isis(27, head + "20 20010db8 00") + Isis(126, head + "18 c63364 00"));
  };
  add(4, 0, 1);
  add(2, 1, 51);
  add(3, 1, 2);
  const std::string locator = Trace(areas.Pdus(), {128, "a", "2001:DB8::1"});
  EXPECT_HAS(locator, "metric 22 via c, inter-area route to 2001:db8::/32");
  EXPECT_HAS(locator, "metric 11 via d, intra-area");
  EXPECT_HAS(locator, "locator 2001:db8::/32");
  EXPECT_HAS(TraceFrom(areas, 128, "a"), "metric 22 via c");
  EXPECT_HAS(TraceFrom(areas, 128, "a"), R"("data_plane":"ip")");
  EXPECT_HAS(TraceFrom(areas, 0, "a"), "so it follows algorithm 128");
}

// RFC 9502 sections 6.3 and 6.4, RFC 9513 section 7.1.
TEST_P(EachOspf, LocatorsAndIpPrefixesHaveTheirOwnMetricWhateverTheMFlag) {
  const Igp igp = GetParam();
  Areas areas = Diamond(igp, true);
  for (const auto& [router, metric] : {std::pair(2U, 51U), std::pair(3U, 2U)}) {
    if (igp == Igp::kOspfv2) {
      areas.AddPdu(Lsa{igp, 10, 0x07000009, router, 1}(
          Ospf(1, "03 18 0000 c6336400" + Ospf(6, "00800000" + N(metric, 4)))));
      continue;
    }
    areas.AddPdu(Lsa{igp, 0xa023, 9, router,
                     1}(Ospf(3, "00000001 18 01 0000 c6336400" +
                                    Ospf(35, "80000000" + N(metric, 4)))));
    areas.AddPdu(Lsa{igp, 0xa02a, 9, router,
                     1}(Ospf(1, "02 80 20 00" + N(metric, 4) + "20010db8")));
  }
  EXPECT_HAS(TraceFrom(areas, 128, "a"), "metric 22 via c, inter-area");
  if (igp == Igp::kOspfv3) {
    EXPECT_HAS(Trace(areas.Pdus(), {128, "a", "2001:db8::/32"}),
               "metric 22 via c, inter-area");
  }
}

TEST_P(EachOspf, TheAsbrMetricIsTheAlgorithmsOnlyWithTheMFlag) {
  for (const bool m_flag : {true, false}) {
    Areas areas = Diamond(GetParam(), m_flag);
    areas.Define(0, /*metric_type=*/2, m_flag);
    areas.Add({4, 0, kExternal, 100, 300});
    const std::string text = TraceFrom(areas, 128, "a");
    EXPECT_HAS(text, m_flag ? "metric 321 via c" : "metric 120 via b");
    EXPECT_HAS(text, "BGP-LS has no ASBR metrics; that of d is computed");
    const std::string hidden =
        Trace(areas.Pdus(/*hidden=*/0), {128, "a", areas.Prefix()});
    EXPECT_HAS(hidden, "not known: it depends on the distance to the ASBR");
    EXPECT_HAS(hidden, R"("metric":null)");
  }
}

TEST_P(EachOspf, AHiddenAsbrThatCannotWinLeavesNoDoubt) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add({.router = 4, .type = kExternal, .metric = 1, .type_2 = true});
  areas.Add({3, 1, kExternal, 900});
  EXPECT_HAS(Trace(areas.Pdus(/*hidden=*/0), {0, "a", areas.Prefix()}),
             "metric 920 via c, external-1");
}

TEST_P(EachOspf, ThePrefixMetricHasItsOwnExternalType) {
  Areas areas = Diamond(GetParam(), true);
  areas.Add({2, 1, kExternal, 1, 5, false, true});
  areas.Add({3, 1, kExternal, 1, 900, true, false});
  EXPECT_HAS(TraceFrom(areas, 0, "a"), "metric 11 via b, external-1");
  EXPECT_HAS(TraceFrom(areas, 128, "a"), "metric 920 via c, external-1");
}

TEST_P(EachOspf, TheLowerType2MetricWinsHoweverFar) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add({2, 1, kExternal, 6, {}, true});
  areas.Add({3, 1, kExternal, 5, {}, true});
  EXPECT_HAS(TraceFrom(areas, 0, "a"),
             "metric 20 via c, external-2 route, type 2 metric 5");
}

TEST_P(EachOspf, AForwardingAddressIsReachedInTheAlgorithm) {
  const Advertised external = {.router = 4,
                               .type = kExternal,
                               .metric = 100,
                               .flex_metric = 300,
                               .length = 16,
                               .forwarded = true};
  Areas areas = Leaked(GetParam(), true, 51, 2);
  areas.Add(external);
  EXPECT_HAS(Trace(areas.Pdus(), {128, "a", areas.Prefix(16)}),
             "metric 322 via c, external-1");
  EXPECT_HAS(Trace(areas.Pdus(), {0, "a", areas.Prefix(16)}),
             "metric 121 via b, external-1");
  areas = Leaked(GetParam(), true, {}, {});
  areas.Add(external);
  EXPECT_HAS(Trace(areas.Pdus(), {128, "a", areas.Prefix(16)}),
             "its forwarding address " + areas.Address() + " has no route");
}

// RFC 3101 section 2.5.
TEST_P(EachOspf, AnNssaHasItsOwnExternalsAndNoOthers) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add({4, 0, kExternal, 1});
  areas.Add({.router = 3, .area = 1, .type = kNssa, .metric = 7, .length = 0});
  const std::string text = Trace(areas.Pdus(), {0, "a", areas.Address()});
  EXPECT_HAS(text, "does not enter a stub area or an NSSA");
  EXPECT_HAS(text, "metric 27 via c, nssa-1 route to ");
  EXPECT_HAS(Trace(areas.Pdus(), {0, "b", areas.Prefix(16)}),
             "no route: nobody advertises it to b\n");
}

// RFC 2328 section 16.4.1, RFC 5340 section 4.8.5.
TEST_P(EachOspf, OnlyOspfv3PrefersAnAsbrInsideANonBackboneArea) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add({1, 1, kExternal, 500});
  areas.Add({4, 0, kExternal, 1});
  const std::string text = TraceFrom(areas, 0, "b");
  if (GetParam() == Igp::kOspfv3) {
    EXPECT_HAS(text, "metric 510 via a");
  } else {
    EXPECT_HAS(text, "metric 11 via d");
    EXPECT_HAS(text, "otherwise if RFC1583Compatibility is disabled");
  }
}

TEST_P(EachOspf, ABorderRouterUsesOnlyTheBackbonesSummaries) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add({3, 1, kInter, 1});
  EXPECT_HAS(TraceFrom(areas, 0, "b"), "no route: nobody advertises it to b");
}

std::string Packet(const Areas& areas, uint8_t algorithm,
                   const std::string& from) {
  return Trace(areas.Pdus(), {algorithm, from, areas.Address()});
}

Advertised Default(uint32_t router, uint32_t area, Advertised::Type type) {
  return {.router = router,
          .area = area,
          .type = type,
          .metric = 1,
          .length = 0,
          .has_sid = false};
}

TEST(Trace, TheAttachedBitIsADefaultRouteInAlgorithm0) {
  Areas areas = Diamond(Igp::kIsis, false);
  areas.Add({4, 0, kIntra, 1});
  for (const uint8_t algorithm : {uint8_t{0}, uint8_t{128}}) {
    const std::string text = Packet(areas, algorithm, "a");
    EXPECT_HAS(text, "algorithm 0 (IGP metric), from a");
    EXPECT_HAS(text, "metric 10 via b, inter-area route to 0.0.0.0/0");
    EXPECT_HAS(text, "a can be told to ignore the bit");
    EXPECT_HAS(text, "metric 11 via d, intra-area");
  }
  EXPECT_HAS(Trace(areas.Pdus(), {0, "b", "203.0.113.1"}), "no route: nobody");
  EXPECT_HAS(Trace(areas.Pdus(/*hidden=*/0), {0, "a", areas.Address()}),
             "not known: b is also in an area that the input lacks");
  areas.Add(Default(3, 1, kIntra));
  EXPECT_HAS(Packet(areas, 0, "a"), "metric 21 via c");
  EXPECT_HAS(Packet(areas, 0, "a"), "FRR lets the attached bit compete");
}

TEST(Trace, RoutersDifferOnALevel2RouterThatIsNotAttached) {
  Areas areas = Diamond(Igp::kIsis, false);
  areas.AddPdu(Lsp{1}(Isis(22, Neighbor(4, 10))));
  EXPECT_HAS(Packet(areas, 0, "a"), "not known: a is in level 2 without");
}

TEST_P(EachIgp, ADefaultRouteIsNoDestination) {
  // Each of the two would have the other's default route, were it not its own.
  Areas areas = Diamond(GetParam(), false);
  areas.Add(Default(2, 0, kExternal));
  areas.Add(Default(3, 0, kExternal));
  const std::string text = Packet(areas, 0, "d");
  EXPECT_HAS(text, "not known: b advertises the default route");
  EXPECT_HAS(text, "not known: c advertises the default route");
  EXPECT_LACKS(text, "loops");
  areas.Add({1, 1, kIntra, 1});
  EXPECT_HAS(Packet(areas, 0, "d"), "metric 11 via a, intra-area");
}

TEST_P(EachIgp, ADefaultRouteOfAnAreaLeadsOnToThatOfTheBackbone) {
  for (const Advertised::Type type :
       {kInter, GetParam() == Igp::kIsis ? kIntra : kNssa}) {
    Areas areas = Diamond(GetParam(), false);
    areas.Add(Default(2, 1, type));
    areas.Add(Default(3, 1, type));
    areas.Add(Default(4, 0, kExternal));
    const std::string text = Packet(areas, 0, "a");
    EXPECT_HAS(text, "metric 11 via d, external");
    EXPECT_HAS(text, "not known: d advertises the default route");
  }
}

TEST_P(EachIgp, TrafficLeavesAtTheRouterThatRedistributesItsPrefix) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add({2, 0, kExternal, 1});
  areas.Add({3, 0, kExternal, 2});
  EXPECT_HAS(Packet(areas, 0, "d"), R"("onward":[])");
  EXPECT_LACKS(Packet(areas, 0, "d"), "loops");
}

TEST_P(EachIgp, ARouterOnTheWayTakesItsOwnLongestMatch) {
  Areas areas = Diamond(GetParam(), false);
  areas.Link(1, 2, 5, 1);
  areas.Add({.router = 5, .area = 1, .length = 16});
  const std::string through = Packet(areas, 0, "a");
  EXPECT_HAS(through, "metric 11 via b");
  EXPECT_HAS(through, R"("onward":[])");
  areas.Add({4, 0, kIntra, 1});
  const std::string diverted = Packet(areas, 0, "a");
  EXPECT_HAS(diverted, "b is on the way, and has another route");
  EXPECT_HAS(diverted, "metric 11 via d");
  const std::string e = GetParam() == Igp::kIsis ? "0000.0000.0005" : "0.0.0.5";
  EXPECT_LACKS(diverted, R"("to":")" + e);
}

TEST_P(EachIgp, LabelledTrafficNeverFallsBackOnADefaultRoute) {
  Areas areas = Diamond(GetParam(), true);
  areas.Add(Default(3, 1, kInter));
  EXPECT_HAS(Packet(areas, 128, "a"),
             "without a SID for algorithm 128, so it follows algorithm 0");
  EXPECT_HAS(Packet(areas, 128, "a"), R"("route_algorithm":0,)");
  areas.Add({.router = 2, .area = 1, .type = kInter, .has_sid = false});
  EXPECT_HAS(Packet(areas, 128, "a"), "no route: no advertisement");
  areas.Add({.router = 3, .area = 1, .has_sid = false});
  EXPECT_HAS(Packet(areas, 128, "a"), "SR-MPLS cannot install this route");
}

// RFC 9352 section 5, RFC 9513 section 5.
TEST(Trace, APlainPrefixBeatsALocatorOfAnotherRouter) {
  for (const Igp igp : {Igp::kIsis, Igp::kOspfv3}) {
    Areas areas = Diamond(igp, false);
    const bool isis = igp == Igp::kIsis;
    isis ? areas.AddTlvs(2, 1, Isis(27, "0000 00000001 00 80 18 c63364 00"))
         : areas.AddPdu(Lsa{igp, 0xa02a, 9, 2,
                            1}(Ospf(1, "01 80 18 00 00000001 c6336400")));
    EXPECT_HAS(Trace(areas.Pdus(), {0, "a", "c633:6400::1"}),
               "so it follows algorithm 128");
    isis ? areas.AddTlvs(3, 1, Isis(236, "00000001 00 18 c63364"))
         : areas.Add({.router = 3, .area = 1, .metric = 1, .has_sid = false});
    const std::string text = Trace(areas.Pdus(), {128, "a", "c633:6400::1"});
    EXPECT_HAS(text, "metric 21 via c");
    EXPECT_HAS(text, "is a plain prefix too");
  }
}

// b and c are joined through area 1 alone, and e lies behind c.
TEST_P(EachOspf, WhatLiesBehindAVirtualLinkIsNotKnown) {
  for (const Advertised::Type type : {kIntra, kInter, kExternal}) {
    Areas areas(GetParam());
    areas.Link(0, 1, 2, 10);
    areas.Link(1, 2, 3, 10);
    areas.Link(0, 3, 5, 10);
    areas.Link(0, 1, 4, 1);
    areas.Define(0, 0, false);
    areas.Define(1, 0, false);
    Areas transit = areas;
    areas.Add({5, 0, type, 5});
    EXPECT_HAS(TraceFrom(areas, 128, "a"), "not known: only a virtual link");
    EXPECT_HAS(TraceFrom(areas, 0, "a"), R"("known":false)");
    Areas dearer = areas;
    // The way to c and the prefix's own metric add up to 25.
    dearer.Add({4, 0, type, 24});
    EXPECT_HAS(TraceFrom(dearer, 0, "a"), "not known");
    areas.Add({4, 0, type, 23});
    EXPECT_HAS(TraceFrom(areas, 0, "a"), "metric 24 via d");
    if (type == kExternal) continue;
    // RFC 2328 section 16.3.
    transit.Add({4, 0, type, 5});
    transit.Add({3, 1, kInter, 1});
    EXPECT_HAS(TraceFrom(transit, 0, "b"), "not known: b sends it through");
  }
}

// r1 and r2 share a subnet, and r2 has the forwarding address on it.
TEST(Trace, AForwardingAddressOnAPointToPointLinkIsTheNeighbor) {
  const auto router = [](uint32_t self, uint32_t other) {
    return Lsa{Igp::kOspfv2, 1, self,
               self}("0200 0002" + N(other, 4) + "0a0000" + N(self, 1) +
                     "0100000a 0a000000 ffffff00 0300000a");
  };
  const auto to = [&](const Hex& address) {
    return Trace({router(1, 2), router(2, 1),
                  Lsa{Igp::kOspfv2, 5, 0xc6336400,
                      2}("ffffff00 00000014" + address + N(0, 4))},
                 {0, "0.0.0.1", "198.51.100.0/24"});
  };
  EXPECT_HAS(to("0a000002"), "metric 30 via 0.0.0.2");
  EXPECT_HAS(to("0a000009"), "BGP-LS shows no neighbor that has");
}

TEST(Trace, InOspfv3TheAsbrIsTakenToHaveAForwardingAddressOnItsSubnet) {
  Areas areas = Diamond(Igp::kOspfv3, false);
  for (const uint32_t router : {1U, 2U}) areas.Add({router, 1, kIntra, 10});
  areas.Add({.router = 2,
             .area = 1,
             .type = kNssa,
             .metric = 5,
             .length = 16,
             .forwarded = true});
  const std::string text = Trace(areas.Pdus(), {0, "a", areas.Prefix(16)});
  EXPECT_HAS(text, "metric 15 via b, nssa-1");
  EXPECT_HAS(text, "it is taken to be the ASBR");
}

TEST_P(EachOspf, AnAreaWithAnAsbrInsideIsNoStubDespiteADefaultSummary) {
  Areas areas = Diamond(GetParam(), false);
  areas.Add(Default(2, 1, kInter));
  areas.Add({1, 1, kExternal, 1});
  EXPECT_HAS(TraceFrom(areas, 0, "d"), "metric 21 via b, external-1");
}

Areas RandomAreas(Igp igp, unsigned seed) {
  std::mt19937 random(seed);
  const auto below = [&](uint32_t limit) {
    return static_cast<uint32_t>(random() % limit);
  };
  Areas areas(igp);
  for (uint32_t area = 0; area < 3; ++area)
    areas.Define(area, 2 * below(2), false);
  std::vector<std::pair<uint32_t, uint32_t>> places;  // Router and area.
  for (uint32_t a = 1; a <= 8; ++a) {
    for (uint32_t b = 1; b < a; ++b) {
      if (below(3) != 0) continue;
      const uint32_t area = below(3) == 0 ? 0 : 1;
      areas.Link(area, a, b, 1 + below(2), 1 + below(2));
      places.emplace_back(a, area);
    }
  }
  for (int i = 0; i < 4 && !places.empty(); ++i) {
    const auto [router, area] = places[random() % places.size()];
    areas.Add({.router = router,
               .area = area,
               .type = std::array{kIntra, kInter, kExternal}[below(3)],
               .metric = 1 + below(3),
               .length = std::array{0U, 16U, 24U}[below(3)]});
  }
  return areas;
}

// A trace looks into the tables of few routers. Here every router is asked.
TEST_P(EachIgp, EachRouterOnTheWaySendsWhereItsOwnRouteDoes) {
  size_t checked = 0;
  for (unsigned seed = 0; seed < 40; ++seed) {
    const Areas network = RandomAreas(GetParam(), seed);
    const Routes routes(network.Pdus());
    const std::vector<network::Area> areas = network::BuildAreas(routes.all());
    std::map<std::string, std::set<std::string>> first_hops;
    std::vector<path::Trace> traces;
    for (char name = 'a'; name <= 'h'; ++name) {
      const auto found =
          path::TracePrefix(areas, {seed % 2 == 0 ? uint8_t{0} : uint8_t{128},
                                    {name},
                                    network.Address()});
      if (!found.ok()) continue;
      traces.push_back(found->front());
      for (const network::Router* hop :
           traces.back().Routes().front()->FirstHops())
        first_hops[{name}].insert(hop->name);
    }
    for (const path::Trace& trace : traces) {
      // What starts without the label is not the packet that the others route.
      if (trace.Routes().front()->tree->algorithm.number != trace.algorithm)
        continue;
      std::map<std::string, std::set<std::string>> sends;
      for (const auto& [tree, index] : path::HopsOf(trace)) {
        const network::Area& area = *tree->area;
        sends[area.routers[area.links[index].from].name].insert(
            area.routers[area.links[index].to].name);
      }
      for (const auto& [name, hops] : sends)
        EXPECT_EQ(hops, first_hops[name]) << "seed " << seed << ", at " << name;
      checked += sends.size();
    }
  }
  EXPECT_GT(checked, 200U);
}

TEST(Trace, AnAddressNamesARouterWhereItCan) {
  const Routes routes(Diamond(Igp::kIsis, false).Pdus());
  const std::vector<network::Area> areas = network::BuildAreas(routes.all());
  for (const char* to :
       {"192.0.2.2", "b", "192.0.2.0/33", "192.0.2", "::/", ""})
    EXPECT_FALSE(path::AsksForPrefix(areas, {0, "a", to})) << to;
  for (const char* to : {"192.0.2.2/32", "192.0.2.4", " 192.0.2.9 ", "::/0"})
    EXPECT_TRUE(path::AsksForPrefix(areas, {0, "a", to})) << to;
  EXPECT_HAS(
      path::ToText(*path::FindPaths(areas, {0, "192.0.2.1", "192.0.2.2"})),
      "to b: metric 10");
}

}  // namespace
}  // namespace flexls::test
