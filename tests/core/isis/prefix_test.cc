#include <gtest/gtest.h>

#include "tests/support/lab.h"

namespace flexls::test {
namespace {

constexpr const char* kNet4 = "18 c00002";    // 192.0.2.0/24
constexpr const char* kNet6 = "20 20010db8";  // 2001:db8::/32

Hex Of4(uint64_t router = 1) { return IsisNode(router).Prefix4(kNet4); }
Hex Of6(uint64_t router = 1) { return IsisNode(router).Prefix6(kNet6); }
Hex Wide(const Hex& subs) {
  return Isis(135, "0000000a 58 c00002" + Sized(subs));
}
Hex InAlgorithm(unsigned algorithm, const Hex& subs = "") {
  return Isis(126, "0000 00000014 00" + N(algorithm, 1) + kNet4 + Sized(subs));
}
Hex Locator(unsigned algorithm, const Hex& subs = "") {
  return Isis(27, "0000 00000005 00" + N(algorithm, 1) + kNet6 + Sized(subs));
}
Hex Metric() { return Ls(1155, "0000000a"); }
Hex Reachability(unsigned algorithm) {
  return Ls(1048, "00" + N(algorithm, 1) + "0000 00000014");
}

TEST(IsisPrefix, DefaultRoutesAndSpareBits) {
  const Lab lab({Lsp{}(Isis(135, "0000000a 00 0000000a 19 c00002ff") +
                       Isis(236, "0000000a 00 00"))});
  EXPECT_EQ(lab[IsisNode(1).Prefix4("00")], Metric());
  EXPECT_EQ(lab[IsisNode(1).Prefix6("00")], Metric());
  EXPECT_EQ(lab[IsisNode(1).Prefix4("19 c0000280")], Metric());
}

TEST(IsisPrefix, EveryAttribute) {
  const Lab lab(
      {Lsp{}(Wide(Isis(3, "40 81 00000003") + Isis(3, "40 00 00000001") +
                  Isis(3, "4c 80 f03e82") + Isis(1, "00000001") +
                  Isis(1, "00000002") + Isis(2, N(3, 8)) + Isis(2, N(4, 8)) +
                  Isis(4, "60") + Isis(11, "c0000201") + Isis(12, N(1, 16))) +
             Capability(Isis(19, "00 80 81")))});
  EXPECT_EQ(lab[Of4()], Ls(1153, "00000001 00000002") +
                            Ls(1154, N(3, 8) + N(4, 8)) + Metric() +
                            Ls(1158, "40 00 0000 00000001") +
                            Ls(1158, "40 81 0000 00000003") +
                            Ls(1158, "4c 80 0000 003e82") + Ls(1170, "60") +
                            Ls(1171, N(1, 16)) + Ls(1171, "c0000201"));
}

TEST(IsisPrefix, LeakedDownInEachForm) {
  const Lab lab({Lsp{.level = 1}(
      Isis(135, "0000000a 98 c00002") + Isis(236, "0000000a 80 20 20010db8") +
      Isis(130, "ca808080 c6336400 ffffff00 0a808080 0a000000 ff00ff00"))});
  const Node node = IsisNode(1, 1);
  for (const Hex& nlri :
       {node.Prefix4(kNet4), node.Prefix6(kNet6), node.Prefix4("18 c63364")}) {
    EXPECT_EQ(lab[nlri], Ls(1152, "80") + Metric());
  }
  EXPECT_EQ(lab.Codes(), "bad-value");  // The mask with holes.
}

// RFC 9085 section 2.3.2.
TEST(IsisPrefix, ForIpv6TheEntryDecidesTheXFlag) {
  EXPECT_EQ(Lab({Lsp{}(Isis(236, "0000000a 40 20 20010db8"))})[Of6()],
            Metric() + Ls(1170, "80"));
  EXPECT_EQ(Lab({Lsp{}(Isis(236, "0000000a 20 20 20010db8" +
                                     Sized(Isis(4, "a0"))))})[Of6()],
            Metric() + Ls(1170, "20"));
}

TEST(IsisPrefix, EachTopologyHasItsOwnNlri) {
  Lab lab({Lsp{}(Isis(236, "0000000a 00 20 20010db8") +
                 Isis(237, "0002 0000000a 00 20 20010db8") +
                 Isis(235, "0003 0000000a 18 c00002"))});
  EXPECT_EQ(lab[IsisNode(1).Prefix6(kNet6, Ls(263, "0002"))], Metric());
  EXPECT_EQ(lab[IsisNode(1).Prefix4(kNet4, Ls(263, "0003"))], Metric());
  lab.Apply({Lsp{}(Isis(236, "0000000a 00 20 20010db8"))});
  EXPECT_EQ(lab.change_count(), 2U);
  EXPECT_EQ(lab[Of6()], Metric());
}

TEST(IsisPrefix, OneRoutersFirstIpAlgorithmWins) {
  const Lab lab({Lsp{.fragment = 1}(InAlgorithm(129)), Lsp{}(InAlgorithm(128)),
                 Lsp{2}(InAlgorithm(128))});
  EXPECT_EQ(lab[Of4()], Reachability(128));
  EXPECT_EQ(lab.Codes(), "duplicate");
}

TEST(IsisPrefix, RoutersThatDisagreeOnTheAlgorithmAllLoseIt) {
  Lab lab({Lsp{1}(InAlgorithm(128)), Lsp{2}(InAlgorithm(128)),
           Lsp{.router = 4, .level = 1}(InAlgorithm(130))});
  const Change rival = Lsp{3}(InAlgorithm(129));
  lab.Apply({rival});
  for (const uint64_t router : {1U, 2U, 3U})
    EXPECT_EQ(lab[Of4(router)], kAbsent);
  EXPECT_EQ(lab.Codes(), "conflict conflict conflict");
  lab.Apply({Removal(rival)});
  for (const uint64_t router : {1U, 2U})
    EXPECT_EQ(lab[Of4(router)], Reachability(128));
}

TEST(IsisPrefix, AlgorithmZeroWinsOnTheSameRouterOnly) {
  const Lab lab(
      {Lsp{1}(InAlgorithm(128) + Wide("")), Lsp{2}(InAlgorithm(128))});
  EXPECT_EQ(lab[Of4(1)], Metric());
  EXPECT_EQ(lab[Of4(2)], Reachability(128));
}

TEST(IsisPrefix, ALocatorAndAnIpAlgorithmCancelEachOther) {
  const Hex sid = "20010db8" + N(1, 12);
  Lab lab({Lsp{1}(Locator(0, Isis(5, "00 0001" + sid + "00")))});
  const Table before = lab.table();
  const Change rival = Lsp{2}(Isis(127, "0000 00000014 00 80 20 20010db8 00"));
  lab.Apply({rival});
  EXPECT_EQ(lab.table().size(), 2U);  // The two nodes.
  lab.Apply({Removal(rival)});
  EXPECT_EQ(lab.table(), before);
}

TEST(IsisPrefix, WithoutItsTlvAnIpAlgorithmPrefixIsLeftOut) {
  const Lab lab({Lsp{}(InAlgorithm(128, Isis(1, "00000007")))},
                {.disabled_tlvs = TlvSet().Add(1048)});
  EXPECT_EQ(lab[Of4()], kAbsent);
}

TEST(IsisPrefix, ALocatorsEndSidsAreRoutesOfTheirOwn) {
  const Hex sid = "20010db8" + N(1, 12);
  const Change lsp = Lsp{}(
      Isis(237, "0002 0000000a 00 20 20010db8") +
      Isis(27, "0002 00000005 80 80 20 20010db8" +
                   Sized(Isis(5, "00 0004" + sid + Sized(Isis(1, "20101000"))) +
                         Isis(5, "00 0001 20010db9" + N(1, 12) + "00"))));
  const Lab lab({lsp});
  const Hex topology = Ls(263, "0002");
  EXPECT_EQ(lab[IsisNode(1).Prefix6(kNet6, topology)],
            Metric() + Ls(1162, "80 80 0000 00000005"));
  EXPECT_EQ(lab[IsisNode(1).Sid(sid, topology)],
            Ls(1250, "0004 00 80") + Ls(1252, "20101000"));
  EXPECT_EQ(lab.Codes(), "bad-value");  // The SID outside the locator.
  EXPECT_EQ(Lab({lsp}, {.disabled_tlvs = TlvSet().Add(518)}).table().size(),
            2U);
  EXPECT_EQ(Lab({lsp}, {.disabled_tlvs = TlvSet().Add(263)}).table().size(),
            1U);
}

// RFC 9352 sections 7.1 and 7.2.
TEST(IsisPrefix, InvalidLocatorsAreIgnored) {
  EXPECT_EQ(Lab({Lsp{}(Locator(0) + Locator(128))})[Of6()], kAbsent);
  EXPECT_EQ(
      Lab({Lsp{}(Isis(
          27,
          "0000 00000005 0000 20 20010db8 00  00000005 0000 00 00"))})[Of6()],
      kAbsent);
}

TEST(IsisPrefix, AMappingServersRangeHasNoMetric) {
  const Hex sid = Isis(3, "00 00 00000064");
  const Lab lab({Lsp{}(Isis(149, "00 00 0010 18 c00002" + sid) +
                       Isis(150, "0002 80 00 0001 20 20010db8" + sid) +
                       Isis(149, "40 00 0001 18 c63364" + Isis(1, "003e80")))});
  EXPECT_EQ(lab[Of4()],
            Ls(1159, "00 00 0010" + Ls(1158, "00 00 0000 00000064")));
  EXPECT_EQ(lab[IsisNode(1).Prefix6(kNet6, Ls(263, "0002"))],
            Ls(1159, "80 00 0001" + Ls(1158, "00 00 0000 00000064")));
  EXPECT_EQ(lab.statistics().untranslated_tlvs.at("isis 149"),
            1U);  // The mirror SID.
}

}  // namespace

}  // namespace flexls::test
