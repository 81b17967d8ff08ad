#include <gtest/gtest.h>

#include "tests/support/extremes.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

Change Named(uint64_t router, const std::string& name, uint32_t sequence = 1) {
  return Lsp{.router = router, .sequence = sequence}(Isis(137, Text(name)));
}
Hex NameOf(const Lab& lab, uint64_t router) {
  return Only(lab[IsisNode(router).Nlri()], 1026);
}
Change Mark(Update::Kind kind, uint64_t router,
            std::optional<uint32_t> level = std::nullopt) {
  return {Igp::kIsis, kind, level, FromHex(N(router, 6))};
}

TEST(Sources, APutReplacesWhateverItsSequenceNumber) {
  Lab lab({Named(1, "a", 9)});
  lab.Apply({Named(1, "b", 2)});
  EXPECT_EQ(NameOf(lab, 1), Ls(1026, "62"));
}

TEST(Sources, UnusableUpdatesAreSkippedAndTheRestApplied) {
  Lab lab({Named(1, "a")});
  Change corrupt = Named(1, "b");
  corrupt.bytes.back() ^= 1;
  Change cut = Named(1, "b");
  cut.bytes.pop_back();
  Change hello = Named(1, "b");
  hello.bytes[4] = 17;
  Change other_level = Named(1, "b");
  other_level.scope = 1;
  Change no_level = Removal(Named(1, "a"));
  no_level.scope.reset();
  lab.Apply({corrupt,
             cut,
             hello,
             other_level,
             no_level,
             {},
             {Igp::kIsis, Update::Kind::kRemove, 2},
             {Igp::kIsis, Update::Kind::kUnreachable},
             Lsp{}(Isis(7, "0001 0000")),
             Named(2, "c")});
  EXPECT_EQ(lab.Codes(),
            "bad-checksum malformed-pdu malformed-pdu wrong-scope wrong-scope "
            "malformed-pdu malformed-pdu bad-length wrong-scope");
  EXPECT_EQ(NameOf(lab, 1), Ls(1026, "61"));
  EXPECT_EQ(NameOf(lab, 2), Ls(1026, "63"));
  ASSERT_TRUE(lab.Send({.skip_checksums = true}, {corrupt}).ok());
  EXPECT_EQ(NameOf(lab, 1), Ls(1026, "63"));
}

TEST(Sources, OnlyAnAsScopeLsaNeedsNoArea) {
  Change summary = Lsa{Igp::kOspfv2, 3}("00000000 0000000a");
  Change external = Lsa{Igp::kOspfv2, 5}("00000000 0000000a 00000000 00000000");
  summary.scope = external.scope = std::nullopt;
  Lab lab({summary, external});
  EXPECT_EQ(lab.Codes(), "wrong-scope");
  EXPECT_EQ(lab.table().size(), 1U);
  external.scope = 7;
  lab.Apply({Removal(external)});
  EXPECT_TRUE(lab.table().empty());
}

TEST(Sources, InstancesNeverMix) {
  Lab lab({Named(1, "a")});
  ASSERT_TRUE(
      lab.Send({.igp_instance = 0x20001}, {Lsp{}(Isis(7, "0001 0002"))}).ok());
  EXPECT_EQ(lab.table().size(), 2U);
  EXPECT_TRUE(absl::IsInvalidArgument(
      lab.Send({.igp_instance = 5, .instance_id = 0}, {})));
}

TEST(Sources, BadSourcesAndOptionsAreRefused) {
  Lab lab;
  EXPECT_TRUE(
      absl::IsInvalidArgument(lab.Send({.name = std::string(256, 'x')}, {})));
  EXPECT_TRUE(absl::IsInvalidArgument(
      lab.Send({.igp = Igp::kOspfv3, .igp_instance = 256}, {})));
  EXPECT_TRUE(absl::IsInvalidArgument(lab.Send({.igp = Igp{}}, {})));
  EXPECT_TRUE(absl::IsInvalidArgument(lab.Send({}, {}, false, true)));
  EXPECT_EQ(lab.statistics().sources, 0U);
  for (const Options& options :
       {Options{.max_update_size = 4095}, Options{.update_reserve = 4096},
        Options{.roots = {"r1"}},
        Options{.disabled_tlvs = TlvSet().Add(265)}}) {
    EXPECT_TRUE(absl::IsInvalidArgument(Originator::Create(options).status()));
  }
}

TEST(Sources, ARedundantPairNeitherDuplicatesNorWithdraws) {
  Lab lab;
  ASSERT_TRUE(lab.Send({"a"}, {Named(1, "x")}).ok());
  ASSERT_TRUE(lab.Send({"b"}, {Named(1, "x")}).ok());
  EXPECT_EQ(lab.change_count(), 0U);
  lab.Remove({"a"});
  EXPECT_EQ(lab.change_count(), 0U);
  lab.Remove({"b"});
  EXPECT_TRUE(lab.table().empty());
}

TEST(Sources, TheNewestCopyWinsAndAPurgeCounts) {
  Lab lab;
  ASSERT_TRUE(lab.Send({"a"}, {Named(1, "b", 5)}).ok());
  ASSERT_TRUE(lab.Send({"b"}, {Named(1, "a", 4)}).ok());
  EXPECT_EQ(NameOf(lab, 1), Ls(1026, "62"));
  ASSERT_TRUE(lab.Send({"b"}, {Named(1, "a", 6)})
                  .ok());  // Only a refresh, for this source.
  EXPECT_EQ(NameOf(lab, 1), Ls(1026, "61"));
  ASSERT_TRUE(lab.Send({"a"}, {Lsp{.sequence = 6, .lifetime = 0}("")}).ok());
  EXPECT_TRUE(lab.table().empty());
}

TEST(Snapshots, EmitOnlyRealDifferencesAndOnlyAtTheEnd) {
  Lab lab({Named(1, "a"), Named(2, "b"), Named(3, "c")});
  ASSERT_TRUE(
      lab.Send({}, {Named(1, "a", 7), Named(2, "x")}, true, false).ok());
  EXPECT_EQ(lab.change_count(), 0U);
  ASSERT_TRUE(lab.Send({}, {}, false, true).ok());
  EXPECT_EQ(lab.change_count(), 2U);
  EXPECT_EQ(lab.table(), Lab({Named(1, "a"), Named(2, "x")}).table());
}

TEST(Snapshots, OnlyTheLastCopyOfAPduCountsHoweverManyCame) {
  std::vector<Change> copies(5000, Named(1, "a"));
  copies.insert(copies.begin(), {Named(3, "a"), Named(2, "a")});
  const size_t size = copies.front().bytes.size();
  for (const Limits& limits : {Limits{}, Limits{.max_source_pdus = 3},
                               Limits{.max_source_bytes = 3 * size}}) {
    Lab lab(Options{.limits = limits});
    ASSERT_TRUE(lab.Send({}, copies, true).ok());
    ASSERT_TRUE(lab.Send({}, {Removal(Named(3, "a")), Named(2, "b")}).ok());
    ASSERT_TRUE(lab.Send({}, {Named(1, "c")}, false, true).ok());
    EXPECT_EQ(lab.table(), Lab({Named(1, "c"), Named(2, "b")}).table());
    EXPECT_EQ(lab.statistics().pdu_bytes, 2 * size);
  }
}

TEST(Snapshots, OneCutOffHalfwayRemovesNothing) {
  Lab lab({Named(1, "a"), Named(2, "b")});
  ASSERT_TRUE(
      lab.Send({}, {Named(2, "x"), Removal(Named(1, "a"))}, true, false).ok());
  ASSERT_TRUE(lab.Abandon({}).ok());
  EXPECT_EQ(lab.table(), Lab({Named(1, "a"), Named(2, "x")}).table());
}

TEST(Unreachable, RoutesGoAndComeBackWithTheirRouter) {
  Lab lab({Named(1, "a"), Lsp{.pseudonode = 1}(""), Lsp{.level = 1}(""),
           Named(2, "b")});
  const Table whole = lab.table();
  lab.Apply({Mark(Update::Kind::kUnreachable, 1, 2)});
  EXPECT_EQ(lab.table(), Lab({Lsp{.level = 1}(""), Named(2, "b")}).table());
  lab.Apply({Mark(Update::Kind::kUnreachable, 1)});
  EXPECT_EQ(lab.table().size(), 1U);
  lab.Apply({Mark(Update::Kind::kReachable, 1),
             Mark(Update::Kind::kReachable, 1, 2)});
  EXPECT_EQ(lab.table(), whole);
}

TEST(Unreachable, TakingItBackInAnotherScopeIsReported) {
  using enum Update::Kind;
  Lab lab({Named(1, "a"), Named(2, "b")});
  lab.Apply({Mark(kUnreachable, 1), Mark(kUnreachable, 2, 2)});
  lab.Apply({Mark(kReachable, 1, 2), Mark(kReachable, 2)});
  EXPECT_EQ(lab.Codes(), "wrong-scope wrong-scope");
  EXPECT_EQ(lab.table().size(), 0U);
  lab.Apply({Mark(kReachable, 2, 1), Mark(kReachable, 1), Mark(kReachable, 1),
             Mark(kReachable, 2, 2)});
  EXPECT_EQ(lab.Codes(), "");
  EXPECT_EQ(lab.table().size(), 2U);
}

TEST(Unreachable, HoldsForOneSourceUntilItsNextSnapshot) {
  Lab lab({Named(1, "a"), Mark(Update::Kind::kUnreachable, 1)});
  ASSERT_TRUE(lab.Send({"other"}, {Named(1, "a")}).ok());
  EXPECT_EQ(lab.table().size(), 1U);
  lab.Remove({"other"});
  EXPECT_TRUE(lab.table().empty());
  ASSERT_TRUE(lab.Send({}, {Named(1, "a")}, true, true).ok());
  EXPECT_EQ(lab.table().size(), 1U);
}

TEST(Limits, EachRefusalNamesItsLimitAndLeavesTheTable) {
  const std::map<std::string, Limits> cases = {
      {"max_batch_updates", {.max_batch_updates = 2}},
      {"max_source_pdus", {.max_source_pdus = 2}},
      {"max_source_bytes", {.max_source_bytes = 60}},
      {"max_routes", {.max_routes = 2}}};
  for (const auto& [name, limits] : cases) {
    for (const bool snapshot : {false, true}) {
      Lab lab({Named(1, "a"), Named(9, "z")}, {.limits = limits});
      const Table before = lab.table();
      const absl::Status status = lab.Send(
          {},
          {Named(1, "x"), Removal(Named(9, "z")), Named(2, "b"), Named(3, "c")},
          snapshot, snapshot);
      EXPECT_TRUE(absl::IsResourceExhausted(status));
      EXPECT_NE(status.message().find(name), std::string::npos) << status;
      EXPECT_EQ(lab.Walk(), before);
      lab.Apply({Named(1, "y")});
      EXPECT_EQ(lab.Walk(), Lab({Named(1, "y"), Named(9, "z")}).table());
    }
  }
}

TEST(Limits, ABatchMayHoldTwiceASourcesLimitForAMomentAndNoMore) {
  const size_t size = Named(1, "a").bytes.size();
  for (const Limits& limits :
       {Limits{.max_source_pdus = 3}, Limits{.max_source_bytes = 3 * size}}) {
    for (const bool snapshot : {false, true}) {
      for (const uint64_t count : {5U, 8U}) {
        std::vector<Change> batch;
        for (uint64_t router = 1; router <= count; ++router)
          batch.push_back(Named(router, "a"));
        for (uint64_t router = 4; router <= count; ++router)
          batch.push_back(Removal(Named(router, "a")));
        Lab lab(Options{.limits = limits});
        EXPECT_EQ(lab.Send({}, batch, snapshot, snapshot).ok(), count == 5);
        EXPECT_EQ(lab.table().size(), count == 5 ? 3U : 0U);
      }
    }
  }
}

TEST(Limits, ALaterRouterMayMakeRoomForAnEarlierOne) {
  Lab lab({Named(8, "y"), Named(9, "z")}, {.limits = {.max_routes = 2}});
  ASSERT_TRUE(lab.Send({}, {Named(1, "a"), Named(2, "b")}, true, true).ok());
  EXPECT_EQ(lab.Walk(), Lab({Named(1, "a"), Named(2, "b")}).table());
}

TEST(Limits, ALargeRouterThatWasStoppedHalfwayIsAsBefore) {
  const Source ospf = {.igp = Igp::kOspfv2};
  Lab lab(Externals(50, 1), {.limits = {.max_routes = 100}});
  const Table before = lab.table();
  // The first is stopped after its derivation, the second in its survey.
  for (const size_t count : {200U, 4500U}) {
    EXPECT_TRUE(absl::IsResourceExhausted(lab.Send(ospf, Externals(count, 2))));
    EXPECT_EQ(lab.Walk(), before);
  }
  ASSERT_TRUE(lab.Send(ospf, Externals(90, 3)).ok());
  EXPECT_EQ(lab.table(), Lab(Externals(90, 3)).table());
}

TEST(Limits, SourcesAndDiagnostics) {
  Lab lab({.limits = {.max_sources = 1, .max_diagnostics = 2}});
  lab.Apply({{}, {}, {}});
  EXPECT_EQ(lab.diagnostics().size(), 2U);
  EXPECT_EQ(lab.statistics().diagnostics.at(DiagnosticCode::kMalformedPdu), 3U);
  EXPECT_NE(lab.Send({"other"}, {}).message().find("max_sources"),
            std::string::npos);
}

}  // namespace

}  // namespace flexls::test
