// RFC 9552 section 5.9, worked out from the database.

#include <gtest/gtest.h>

#include <random>

#include "tests/support/lab.h"

namespace flexls::test {
namespace {

Change Router(uint64_t router, const std::set<uint64_t>& neighbors) {
  Hex entries;
  for (const uint64_t neighbor : neighbors) entries += Neighbor(neighbor, 10);
  return Lsp{router}(Isis(22, entries) + Capability(Isis(26, "80000064")));
}

Change RootAt(uint64_t router) {
  return {.kind = Update::Kind::kRoot, .bytes = FromHex(N(router, 6))};
}

TEST(Root, ASourceCanNameOneAtAnyTime) {
  const std::vector<Change> west = {Router(1, {2}), Router(2, {1})};
  const std::vector<Change> all = {west[0], west[1], Router(3, {2})};
  Lab lab(all);
  lab.Apply({RootAt(1)});
  EXPECT_EQ(lab.table(), Lab(west).table());
  // It holds through a snapshot, and within one it waits for the end.
  ASSERT_TRUE(lab.Send({}, all, true, true).ok());
  ASSERT_TRUE(lab.Send({}, {RootAt(3)}, true, false).ok());
  EXPECT_EQ(lab.table(), Lab(west).table());
  ASSERT_TRUE(lab.Send({}, all, false, true).ok());
  EXPECT_EQ(lab.table(), Lab({all[2]}).table());
  lab.Apply({{.kind = Update::Kind::kRoot, .bytes = FromHex("01")}});
  EXPECT_EQ(lab.Codes(), "bad-length");
  lab.Apply({{.kind = Update::Kind::kRoot}});
  EXPECT_EQ(lab.table(), Lab(all).table());
}

TEST(Root, OneThatMatchesNothingIsReportedOnce) {
  for (const char* root : {"0000.0000.0009", "192.0.2.1"}) {
    Lab lab({Router(1, {})}, {.roots = {"0000.0000.0001", root}});
    ASSERT_EQ(lab.Codes(), "unmatched");
    EXPECT_NE(lab.diagnostics()[0].found.find(root), std::string::npos);
    lab.Apply({Router(2, {})});
    EXPECT_EQ(lab.Codes(), "");
  }
  // A source's own root is not missed while the database is on its way.
  Lab lab({RootAt(2)});
  EXPECT_EQ(lab.Codes(), "");
  ASSERT_TRUE(lab.Send({}, {Router(1, {})}, true, false).ok());
  EXPECT_EQ(lab.Codes(), "");
  ASSERT_TRUE(lab.Send({}, {Router(2, {})}, false, true).ok());
  EXPECT_EQ(lab.Codes(), "");
  lab.Apply({RootAt(3)});
  EXPECT_EQ(lab.Codes(), "unmatched");
}

TEST(Root, TheSidesOfAPartitionAddUp) {
  // Router 2 has restarted its numbers, and the west has a copy from before.
  const Change old = Lsp{.router = 2, .sequence = 9}(Isis(22, Neighbor(1, 10)));
  Lab lab;
  ASSERT_TRUE(lab.Send({"west"}, {RootAt(1), Router(1, {}), old}).ok());
  ASSERT_TRUE(lab.Send({"east"}, {RootAt(2), Router(2, {})}).ok());
  EXPECT_EQ(lab.table(), Lab({Router(1, {}), Router(2, {})}).table());
}

TEST(Root, ARefusedBatchTakesItsRootBack) {
  Lab lab({RootAt(1), Router(1, {}), Router(2, {3}), Router(3, {2})},
          {.limits = {.max_routes = 2}});
  EXPECT_FALSE(lab.Send({}, {RootAt(2)}).ok());
  lab.Apply({Lsp{4}("")});
  EXPECT_EQ(lab.Walk(), Lab({Router(1, {})}).table());
}

TEST(Root, AListenerIsReachedWhileItIsListed) {
  const Change listener = Lsp{.router = 9, .flags = 7}(Isis(137, Text("l")));
  Lab lab({RootAt(1), Router(1, {9}), listener, Router(2, {9})});
  EXPECT_EQ(lab.table(), Lab({Router(1, {9}), listener}).table());
  lab.Apply({Lsp{9}(Isis(137, Text("l")))});  // Without the overload bit.
  EXPECT_EQ(lab[IsisNode(9).Nlri()], kAbsent);
  lab.Apply({listener, Router(1, {})});
  EXPECT_EQ(lab.table(), Lab({Router(1, {})}).table());
}

TEST(Root, ReachesOverLinksThatBothEndsList) {
  Lab lab({Router(1, {2}), Router(2, {1, 3}), Router(3, {4}), Router(4, {3})},
          {.roots = {"0000.0000.0001"}});
  EXPECT_EQ(lab.table(), Lab({Router(1, {2}), Router(2, {1, 3})}).table());
  lab.Apply({Router(3, {2, 4})});
  EXPECT_EQ(Only(lab[IsisNode(4).Nlri()], 1039), Ls(1039, "80000064"));
}

TEST(Root, CrossesALanAndLeavesOtherIgpsAlone) {
  const Hex to_lan = Isis(22, Neighbor(1, 10, "", 1));
  Lab lab({Lsp{1}(to_lan), Lsp{2}(to_lan), Lsp{3}(to_lan),
           Lsp{.pseudonode = 1}(Isis(22, Neighbor(1, 0) + Neighbor(2, 0)))},
          {.roots = {"0000.0000.0002"}});
  EXPECT_NE(lab[IsisNode(1).Nlri()], kAbsent);
  EXPECT_EQ(lab[IsisNode(3).Nlri()], kAbsent);
  lab.Apply({RouterInformation(Igp::kOspfv2, 9)("")});
  EXPECT_EQ(lab.change_count(), 1U);
}

TEST(Root, AnOspfExternalNeedsItsRouterInAnAreaOrASummaryOfIt) {
  for (const Igp igp : {Igp::kOspfv2, Igp::kOspfv3}) {
    const bool v2 = igp == Igp::kOspfv2;
    const auto router = [&](uint32_t id) {
      return v2 ? Lsa{igp, 1, id, id}("0000 0001 0a000002" +
                                      N(0x0a000000 + id, 4) + "02 00 000a")
                : Lsa{igp, 0x2001, 0,
                      id}("00000013 02 00 000a 00000005 00000006 00000002");
    };
    const auto external = [&](uint32_t id) {
      return Lsa{igp, v2 ? 5U : 0x4005U, 0, id}(N(0, v2 ? 16 : 8));
    };
    const Change network = Lsa{igp, v2 ? 2U : 0x2002U, v2 ? 0x0a000002U : 6U,
                               2}("ffffff00 00000001 00000002");
    const Change summary =
        v2 ? Lsa{igp, 4, 9, 2}(N(0, 8)) : Lsa{igp, 0x2004, 0, 2}(N(9, 12));
    Lab lab({router(1), router(2), network, external(2), external(9)},
            {.roots = {"0.0.0.1"}});
    EXPECT_EQ(lab.table(),
              Lab({router(1), router(2), network, external(2)}).table());
    lab.Apply({summary});
    EXPECT_EQ(lab.change_count(), 1U);
    lab.Apply({Removal(network)});
    EXPECT_EQ(lab.table(), Lab({router(1)}).table());
  }
}

TEST(Root, AgreesWithAPlainSearchThroughRandomChanges) {
  constexpr uint64_t kRouters = 12;
  std::mt19937 random(7);
  std::map<uint64_t, std::set<uint64_t>> neighbors;
  Lab lab({Router(1, {})}, {.roots = {"0000.0000.0001"}});
  Lab by_source({RootAt(1), Router(1, {})});
  for (int step = 0; step < 600; ++step) {
    std::vector<Change> batch;
    for (uint64_t edits = 1 + random() % 3; edits > 0; --edits) {
      const uint64_t a = 1 + random() % kRouters;
      const uint64_t b = 1 + random() % kRouters;
      const bool up = random() % 4 == 0;
      for (const auto& [from, to] : {std::pair(a, b), {b, a}}) {
        if (random() % 8 == 0) continue;
        if (up) neighbors[from].insert(to);
        if (!up) neighbors[from].erase(to);
        batch.push_back(Router(from, neighbors[from]));
      }
    }
    lab.Apply(batch);
    by_source.Apply(batch);
    ASSERT_EQ(by_source.table(), lab.table()) << step;
    std::vector<uint64_t> reached = {1};
    for (size_t i = 0; i < reached.size(); ++i) {
      for (const uint64_t next : neighbors[reached[i]]) {
        if (neighbors[next].contains(reached[i]) &&
            std::ranges::count(reached, next) == 0)
          reached.push_back(next);
      }
    }
    for (uint64_t router = 1; router <= kRouters; ++router) {
      ASSERT_EQ(lab[IsisNode(router).Nlri()] != kAbsent,
                std::ranges::count(reached, router) == 1)
          << step;
    }
  }
}

}  // namespace

}  // namespace flexls::test
