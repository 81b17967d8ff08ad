#include <gtest/gtest.h>

#include "tests/support/lab.h"

namespace flexls::test {
namespace {

constexpr uint32_t kAddress = 0xc0000200;  // 192.0.2.0/24
constexpr const char* kNet6 = "20 20010db8";

// External routes have no area.
std::optional<uint32_t> AreaOf(unsigned route_type) {
  return route_type == 3 || route_type == 4 ? std::nullopt : std::optional(0U);
}
Hex V2Prefix(unsigned route_type, uint32_t router = 1,
             const Hex& topology = "") {
  return OspfNode(Igp::kOspfv2, router, AreaOf(route_type))
      .Prefix4("18 c00002", topology + Ls(264, N(route_type, 1)));
}
Hex V3Prefix(unsigned route_type, uint32_t router = 1) {
  return OspfNode(Igp::kOspfv3, router, AreaOf(route_type))
      .Prefix6(kNet6, Ls(264, N(route_type, 1)));
}
Hex PrefixMetric() { return Ls(1155, "0000000a"); }
Change Summary(uint32_t router = 1) {
  return Lsa{Igp::kOspfv2, 3, kAddress, router}("ffffff00 0000000a");
}
Change Stub() {
  return Lsa{Igp::kOspfv2, 1, 1}("0000 0001 c0000200 ffffff00 03 00 000a");
}
Change ExtendedPrefix(unsigned route_type, const Hex& subs, uint32_t router = 1,
                      uint32_t instance = 0) {
  return Lsa{Igp::kOspfv2, route_type == 5 ? 11U : 10U, 0x07000000 + instance,
             router}(Ospf(1, N(route_type, 1) + "18 00 80 c0000200" + subs));
}
Hex V2InAlgorithm(unsigned algorithm, const Hex& flags = "00") {
  return Ospf(6, "00" + N(algorithm, 1) + flags + "00 00000014");
}
Hex V3Prefix(const Hex& flags, const Hex& options) {
  return flags + "00000a 20" + options + "0000 20010db8";
}
Change EInterArea(const Hex& options, const Hex& subs, uint32_t router = 1) {
  return Lsa{Igp::kOspfv3, 0xa023, 0,
             router}(Ospf(3, V3Prefix("00", options) + subs));
}
Change Locator(const Hex& subs, uint32_t router = 1) {
  return Lsa{Igp::kOspfv3, 0xa02a, 0,
             router}(Ospf(1, "01 80 20 80 00000005 20010db8" + subs));
}

TEST(Ospfv2Prefix, EachRouteType) {
  const Lab lab(
      {Stub(), Summary(),
       Lsa{Igp::kOspfv2, 5,
           kAddress + 255}("ffffff00 0000000a 00000000 00000000"),
       Lsa{Igp::kOspfv2, 5, kAddress, 2}("ffffff00 8000000a c6336401 00001092"),
       Lsa{Igp::kOspfv2, 7, kAddress}("ffffff00 0000000a 00000000 00000000"),
       Lsa{Igp::kOspfv2, 0x0807, kAddress,
           2}("ffffff00 8000000a 00000000 00000000"),
       Lsa{Igp::kOspfv2, 3, 0}("00000000 0000000a 20000014")});
  for (const unsigned route_type : {1U, 2U, 3U, 5U})
    EXPECT_EQ(lab[V2Prefix(route_type)], PrefixMetric());
  EXPECT_EQ(lab[V2Prefix(4, 2)],
            Ls(1153, "00001092") + PrefixMetric() + Ls(1156, "c6336401"));
  EXPECT_EQ(lab[V2Prefix(6, 2)], Ls(1152, "10") + PrefixMetric());
  EXPECT_EQ(lab[OspfNode(Igp::kOspfv2, 1).Prefix4("00", Ls(264, "02"))],
            PrefixMetric());
  EXPECT_EQ(lab[OspfNode(Igp::kOspfv2, 1)
                    .Prefix4("00", Ls(263, "0020") + Ls(264, "02"))],
            Ls(1155, "00000014"));
}

TEST(Ospfv2Prefix, TwoStubsForOneSubnetGiveTheCheaper) {
  EXPECT_EQ(Lab({Lsa{Igp::kOspfv2, 1,
                     1}("0000 0002 c0000200 ffffff00 03 00 0063  "
                        "c0000200 ffffff00 03 00 000a")})[V2Prefix(1)],
            PrefixMetric());
}

TEST(Ospfv2Prefix, AttributesJoinTheirBaseAndOutliveItWithoutAMetric) {
  const Hex attributes = Ls(1158, "40 80 0000 00000001") + Ls(1170, "80") +
                         Ls(1171, "c0000209") + Ls(1174, "00000009");
  Lab lab({Stub(), Summary(), RouterInformation(Igp::kOspfv2)(Ospf(8, "80")),
           ExtendedPrefix(3, Ospf(3, "80 00 0000 00000063") +
                                 Ospf(3, "80 00 0000 00000064") +
                                 Ospf(2, "40 00 00 80 00000001") +
                                 Ospf(4, "00000009") + Ospf(5, "c0000209"))});
  EXPECT_EQ(lab[V2Prefix(2)],
            Ls(1044, "80000000 00000063") + PrefixMetric() + attributes);
  EXPECT_EQ(lab[V2Prefix(1)], PrefixMetric());
  lab.Apply({Removal(Summary())});
  EXPECT_EQ(lab[V2Prefix(2)], Ls(1044, "80000000 00000063") + attributes);
}

// RFC 9552 section 5.2.3.1.
TEST(Ospfv2Prefix, TheBaseLsaSuppliesAnUnstatedRouteType) {
  const Change external =
      Lsa{Igp::kOspfv2, 5, kAddress}("ffffff00 8000000a 00000000 00000000");
  EXPECT_EQ(Lab({external, ExtendedPrefix(5, "")})[V2Prefix(4)],
            PrefixMetric() + Ls(1170, "80"));
  EXPECT_EQ(Lab({Stub(), ExtendedPrefix(0, "")})[V2Prefix(1)],
            PrefixMetric() + Ls(1170, "80"));
  EXPECT_EQ(
      Lab({ExtendedPrefix(
          5,
          "")})[OspfNode(Igp::kOspfv2, 1, std::nullopt).Prefix4("18 c00002")],
      Ls(1170, "80"));
}

TEST(Ospfv2Prefix, RoutersIgnoreSomeSubTlvsOnAnIntraAreaPrefix) {
  const Lab lab(
      {Stub(), ExtendedPrefix(1, Ospf(3, "80000000 00000063") +
                                     Ospf(7, "c6336401") + Ospf(4, "00000009") +
                                     Ospf(2, "00000080 00000001") +
                                     Ospf(2, "00000080 00000002"))});
  EXPECT_EQ(lab[V2Prefix(1)], PrefixMetric() + Ls(1170, "80"));
  EXPECT_EQ(lab.Codes(), "misplaced-tlv misplaced-tlv misplaced-tlv conflict");
}

TEST(Ospfv2Prefix, AnIpAlgorithmPrefixNeedsNoBaseLsa) {
  struct Case {
    unsigned igp_type;
    const char* flags;
    unsigned route_type;
  };
  for (const Case& c : {Case{1, "00", 1},
                        {3, "00", 2},
                        {5, "00", 3},
                        {5, "80", 4},
                        {7, "00", 5},
                        {7, "80", 6}}) {
    const Lab lab({ExtendedPrefix(
        c.igp_type, V2InAlgorithm(128, c.flags) + Ospf(7, "c6336401"))});
    EXPECT_EQ(lab[V2Prefix(c.route_type)],
              Ls(1048, Hex(c.flags) + "80 0000 00000014") +
                  (c.igp_type >= 5 ? Ls(1156, "c6336401") : "") +
                  Ls(1170, "80"));
  }
  EXPECT_EQ(
      Only(Lab({ExtendedPrefix(1, Ospf(6, "20 80 0000 ffffffff"))})[V2Prefix(
               1, 1, Ls(263, "0020"))],
           1048),
      Ls(1048, "00800000 ffffffff"));
}

TEST(Ospfv2Prefix, TheFirstValidIpAlgorithmInTheLowestLsaWins) {
  const Lab lab({ExtendedPrefix(1, V2InAlgorithm(130), 1, 2),
                 ExtendedPrefix(1, V2InAlgorithm(1) + V2InAlgorithm(128) +
                                       V2InAlgorithm(129))});
  EXPECT_EQ(Only(lab[V2Prefix(1)], 1048), Ls(1048, "00800000 00000014"));
}

TEST(Ospfv2Prefix, AnotherAlgorithmOrAlgorithmZeroAnywhereVoidsIt) {
  for (const Change& rival :
       {ExtendedPrefix(1, V2InAlgorithm(129), 2), Summary(2)}) {
    Lab lab({ExtendedPrefix(1, V2InAlgorithm(128))});
    const Table before = lab.table();
    lab.Apply({rival});
    EXPECT_EQ(lab[V2Prefix(1)], kAbsent);
    EXPECT_EQ(lab[V2Prefix(1, 2)], kAbsent);
    lab.Apply({Removal(rival)});
    EXPECT_EQ(lab.table(), before);
  }
  EXPECT_EQ(Lab({ExtendedPrefix(1, V2InAlgorithm(128)), Stub()})[V2Prefix(1)],
            PrefixMetric() + Ls(1170, "80"));
  EXPECT_TRUE(Lab({ExtendedPrefix(1, V2InAlgorithm(128))},
                  {.disabled_tlvs = TlvSet().Add(1048)})
                  .table()
                  .empty());
}

TEST(Ospfv2Prefix, BadLsasAndTlvsAreDiagnosed) {
  EXPECT_EQ(Lab({Lsa{Igp::kOspfv2, 3, kAddress}("ff00ff00 0000000a")}).Codes(),
            "bad-value");
  EXPECT_EQ(Lab({Lsa{Igp::kOspfv2, 5, kAddress}("ffffff00 0000000a")}).Codes(),
            "malformed-pdu");
  EXPECT_EQ(
      Lab({Lsa{Igp::kOspfv2, 1, 1}("0000 0002 c0000200 ffffff00 03 00 000a")})
          .Codes(),
      "malformed-pdu");
  EXPECT_EQ(Lab({ExtendedPrefix(2, "")}).Codes(), "bad-value");
  EXPECT_EQ(
      Lab({Lsa{Igp::kOspfv2, 10, 0x07000000}(Ospf(1, "01 21 00 00 c0000200"))})
          .Codes(),
      "malformed-tlv");
}

// RFC 9552 section 5.8.
TEST(OspfPrefix, BoundaryRouterMetricsAreCountedButHaveNoRoute) {
  const Lab v2({Lsa{Igp::kOspfv2, 4, 9}("00000000 0000000a"),
                Lsa{Igp::kOspfv2, 10, 0x0b000000}(
                    Ospf(1, "00000009" + Ospf(1, "80000000 0000000a")))});
  const Lab v3({Lsa{Igp::kOspfv3, 0xa024}(
      Ospf(4, "00000013 0000000a 00000009" + Ospf(33, "80000000 0000000a")))});
  EXPECT_TRUE(v2.table().empty() && v3.table().empty());
  EXPECT_EQ(v2.statistics().untranslated_tlvs,
            (std::map<std::string, size_t>{{"ospfv2 lsa-4", 1},
                                           {"ospfv2 opaque-11", 1}}));
}

TEST(OspfPrefix, Ranges) {
  const Hex sid = Ls(1158, "20 00 0000 00000064");
  EXPECT_EQ(
      Lab({Summary(), Lsa{Igp::kOspfv2, 10, 0x07000000}(Ospf(
                          2, "18 00 0010 80000000 c0000200" +
                                 Ospf(2, "20000000 00000064")))})[V2Prefix(2)],
      PrefixMetric() + Ls(1159, "80 00 0010" + sid));
  EXPECT_EQ(Lab({Lsa{Igp::kOspfv3, 0xa029}(
                N(0, 12) + Ospf(9, "20 01 0010 00000000 20010db8" +
                                       Ospf(4, "20000000 00000064")))})
                [OspfNode(Igp::kOspfv3, 1).Prefix6(kNet6)],
            Ls(1159, "00 00 0010" + sid));
}

TEST(Ospfv3Prefix, EachRouteTypeInLegacyLsas) {
  const Hex forwarding = "20010db8" + N(9, 12);
  const Lab lab({Lsa{Igp::kOspfv3,
                     0x2009}("0001 2001 00000000 00000001 20 02 000a 20010db8"),
                 Lsa{Igp::kOspfv3, 0x2009,
                     1}("0001 2002 00000006 00000001 20 00 000a 20010db8"),
                 Lsa{Igp::kOspfv3, 0x2003}(V3Prefix("00", "00")),
                 Lsa{Igp::kOspfv3,
                     0x4005}(V3Prefix("07", "00") + forwarding + "00001092"),
                 Lsa{Igp::kOspfv3, 0x2007}(V3Prefix("00", "08"))});
  EXPECT_EQ(lab[V3Prefix(1)], Ls(1152, "20") + PrefixMetric() + Ls(1170, "02"));
  EXPECT_EQ(
      lab[(Node{6, "00000001 00000006", 0}.Prefix6(kNet6, Ls(264, "01")))],
      PrefixMetric());
  EXPECT_EQ(lab[V3Prefix(2)], PrefixMetric());
  EXPECT_EQ(lab[V3Prefix(4)],
            Ls(1153, "00001092") + PrefixMetric() + Ls(1156, forwarding));
  EXPECT_EQ(lab[V3Prefix(5)], Ls(1152, "10") + PrefixMetric() + Ls(1170, "08"));
}

TEST(Ospfv3Prefix, InSparseModeTheLegacyMetricCounts) {
  const Lab lab({EInterArea("00", Ospf(4, "40 80 0000 00000001")),
                 RouterInformation(Igp::kOspfv3)(Ospf(8, "80")),
                 Lsa{Igp::kOspfv3, 0x2003, 5}("00000063 20000000 20010db8")});
  EXPECT_EQ(
      lab[V3Prefix(2)],
      Ls(1155, "00000063") + Ls(1158, "40800000 00000001") + Ls(1170, "00"));
}

TEST(Ospfv3Prefix, ALocatorWithItsSidUntilAnIpAlgorithmClaimsIt) {
  const Hex sid = "20010db8" + N(1, 12);
  Lab lab({Locator(Ospf(1, "00 00 0004" + sid + Ospf(10, "20101000")))});
  EXPECT_EQ(lab[V3Prefix(1)], Ls(1162, "80 80 0000 00000005") + Ls(1170, "80"));
  EXPECT_EQ(lab[OspfNode(Igp::kOspfv3, 1).Sid(sid)],
            Ls(1250, "0004 00 80") + Ls(1252, "20101000"));
  lab.Apply({EInterArea("01", Ospf(35, "80000000 00000014"), 2)});
  EXPECT_TRUE(lab.table().empty());
}

TEST(Ospfv3Prefix, InstancesNeverMixAndHighOnesCarryIpv4) {
  Lab lab;
  const Change lsa = Lsa{Igp::kOspfv3, 0x2003}("0000000a 18000000 c0000200");
  ASSERT_TRUE(lab.Send({}, {lsa}).ok());
  ASSERT_TRUE(lab.Send({.igp_instance = 64}, {lsa}).ok());
  Hex ipv4 = OspfNode(Igp::kOspfv3, 1).Prefix4("18 c00002", Ls(264, "02"));
  ipv4.replace(10, 16, N(64, 8));
  EXPECT_EQ(
      lab.table(),
      (Table{{ipv4, PrefixMetric()},
             {OspfNode(Igp::kOspfv3, 1).Prefix6("18 c00002", Ls(264, "02")),
              PrefixMetric()}}));
}

}  // namespace

}  // namespace flexls::test
