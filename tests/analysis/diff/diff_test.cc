#include "src/analysis/diff/diff.h"

#include <gtest/gtest.h>

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "tests/analysis/routes.h"

namespace flexls::test {
namespace {

std::string Diff(const Table& a, const Table& b) {
  const Routes routes_a(a);
  const Routes routes_b(b);
  return diff::ToText(diff::Compare(routes_a.all(), routes_b.all()), "a", "b");
}

constexpr const char* kSame = "0 route(s) missing from B, 0 extra, 0 different";

Hex Link(const Hex& descriptors) {
  return IsisNode(1).Link(IsisNode(2), descriptors);
}
Hex Metric(unsigned metric) { return Ls(1095, N(metric, 3)); }

TEST(Diff, ComparesTlvsByMeaning) {
  const Hex exclude = Ls(1040, "00000001");
  const Hex flags = Ls(1043, "80000000");
  const Hex in_order = Ls(1039, "80000064" + exclude + flags);
  const Hex out_of_order = Ls(1039, "80000064" + flags + exclude);
  for (const auto& [a, b, same] : std::vector<std::tuple<Hex, Hex, bool>>{
           {Metric(10) + Ls(1092, N(1, 4)), Ls(1092, N(1, 4)) + Ls(1095, "0a"),
            true},
           {in_order, out_of_order, true},
           {Ls(1173, "00000001"), Ls(1173, "00000001 00000000"), true},
           {Ls(1096, "00000001 00000002"), Ls(1096, "00000002 00000001"), true},
           {Ls(263, "0000 0002"), Ls(263, "0002 0000"), true},
           {Ls(1024, "00"), "", true},
           {Ls(1024, "80"), "", false},
           {Ls(1089, "4e9502f9"), Ls(1089, "4e9502fa"), false},
           {Ls(1039, "80000064" + exclude), Ls(1039, "80000064"), false},
           {Ls(9999, "01"), Ls(9999, "02"), false}}) {
    EXPECT_HAS(Diff({{Link(""), a}}, {{Link(""), b}}),
               same ? kSame : "1 different");
  }
}

TEST(Diff, ASecondProducersRouteCountsOnlyWhereItDiffers) {
  const Hex address = Ls(259, "c0000201");
  const Hex again = Link(Ls(258, "00000001 00000002") + address);
  const Table one = {{Link(address), Metric(10)}};
  Table two = one;
  two[again] = Metric(10);
  EXPECT_HAS(Diff(one, two), kSame + std::string(", 1 equal"));
  EXPECT_HAS(Diff(two, {}), "1 route(s) missing from B");
  two[again] = Metric(20);
  EXPECT_HAS(Diff(one, two), "0 extra, 1 different, 1 equal");
  EXPECT_HAS(Diff(two, one), "0 route(s) missing from B, 0 extra, 1 different");
}

TEST(Diff, SetsEachTlvAgainstItsLike) {
  const Hex node = IsisNode(1).Nlri();
  const std::string text =
      Diff({{node, Ls(1039, "80000064") + Ls(1039, "81000064")},
            {IsisNode(2).Nlri(), ""}},
           {{node, Ls(1039, "81000065") + Ls(1026, "61")},
            {IsisNode(3).Nlri(), ""}});
  EXPECT_HAS(text, R"(different node a (0000.0000.0001) [isis-l2]
  + 1026 node-name: a
  - 1039 flex-algo-definition: algorithm 128, metric-type igp, calculation spf, priority 100
  - 1039 flex-algo-definition: algorithm 129, metric-type igp, calculation spf, priority 100
  + 1039 flex-algo-definition: algorithm 129, metric-type igp, calculation spf, priority 101
missing node 0000.0000.0002 [isis-l2]
extra node 0000.0000.0003 [isis-l2]
)");
  EXPECT_HAS(text, " 1039 flex-algo-definition         1       0         1\n");
}

TEST(Diff, PairsParallelLinksByWhatBothSidesSayOfThem) {
  const Hex first = Ls(259, "0a000001");
  const Hex second = Ls(259, "0a000005");
  const Hex ids = Ls(258, "00000001 00000000");
  const Table ours = {{Link(first + Ls(260, "0a000002")), ids + Metric(1)},
                      {Link(second), Metric(2)}};
  EXPECT_HAS(Diff(ours, {{Link(Ls(258, "00000001 00000007")), Metric(1)},
                         {Link(Ls(263, "0000") + second), Metric(2)}}),
             kSame);
  EXPECT_HAS(Diff(ours, {{Link(first), Metric(2)}, {Link(second), Metric(1)}}),
             "2 different");
  EXPECT_HAS(Diff(ours, {{Link(""), Metric(2)}}),
             "1 route(s) missing from B, 0 extra, 0 different");
  EXPECT_HAS(Diff(ours, {{Link(Ls(259, "0a000009")), Metric(1)}}),
             "2 route(s) missing from B, 1 extra");
  EXPECT_HAS(Diff(ours, {{Link(first + Ls(263, "0002")), Metric(1)}}),
             "1 extra");
  EXPECT_HAS(
      Diff(ours, {{Link(first + Ls(260, "0a000003")), Metric(1)}}),
      "  - 260 ipv4-neighbor: 10.0.0.2\n  + 260 ipv4-neighbor: 10.0.0.3\n");
}

TEST(Diff, ThousandsOfParallelLinksArePairedToo) {
  Table table;
  for (unsigned i = 1; i <= 1100; ++i)
    table[Link(Ls(259, N(i, 4)))] = Metric(i);
  EXPECT_HAS(Diff(table, table), "0 different, 1100 equal");
}

TEST(Diff, OptionalDescriptorsMayBeAbsentButNotDiffer) {
  const auto prefix = [](const Hex& node, const Hex& more) {
    return Table{{Ls(3, "03" + N(0, 8) + Ls(256, Ls(515, N(1, 4)) + node) +
                            Ls(265, "08 0a") + more),
                  ""}};
  };
  const Table ours = prefix(Ls(514, N(1, 4)), Ls(264, "01"));
  EXPECT_HAS(Diff(ours, prefix(Ls(513, N(5, 4)) + Ls(512, N(7, 4)), "")),
             kSame);
  EXPECT_HAS(Diff(ours, prefix(Ls(514, N(2, 4)), "")), "1 extra");
  EXPECT_HAS(Diff(ours, prefix("", Ls(264, "02"))), "1 extra");
}

TEST(Diff, InstancesArePairedByTheirContent) {
  const auto node = [](uint64_t instance, uint64_t router) {
    return Ls(1, "02" + N(instance, 8) + Ls(256, Ls(515, N(router, 6))));
  };
  const Hex x = Ls(1026, "78");
  EXPECT_HAS(Diff({{node(0, 1), x},
                   {node(0, 2), ""},
                   {node(1, 1), ""},
                   {node(1, 3), ""}},
                  {{node(1, 1), x},
                   {node(1, 2), ""},
                   {node(0, 1), ""},
                   {node(0, 3), ""}}),
             kSame);
  EXPECT_HAS(Diff({{node(0, 1), ""}, {node(1, 1), x}}, {{node(1, 1), x}}),
             "1 route(s) missing from B, 0 extra, 0 different");
}

}  // namespace
}  // namespace flexls::test
