#include "src/analysis/path/trace.h"

#include <gtest/gtest.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "src/analysis/network/network.h"
#include "src/analysis/path/path.h"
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
             "traffic loops: it has come through b");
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

TEST(Trace, TheAttachedBitIsNamedButNotFollowed) {
  Areas areas = Diamond(Igp::kIsis, false);
  areas.Add({4, 0, kIntra, 1});
  const std::string text = Trace(areas.Pdus(), {0, "a", areas.Address()});
  EXPECT_HAS(text, "whether a follows the attached bit to b at metric 10");
  EXPECT_HAS(text, R"("metric":null)");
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
  EXPECT_HAS(TraceFrom(areas, 0, "a"), "it belongs to algorithm 128");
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
