// What OSPF routers must ignore, and what they prefer (RFC 9552 section 4).

#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <vector>

#include "tests/support/lab.h"

namespace flexls::test::receiver {
namespace {

constexpr Igp kV2 = Igp::kOspfv2;
constexpr Igp kV3 = Igp::kOspfv3;
constexpr uint32_t kAddress = 0xc0000200;

// The route's attribute, then the diagnostics' codes.
std::string Result(const Hex& nlri, const std::vector<Change>& lsas) {
  const Lab lab(lsas);
  return lab[nlri] + (lab.Codes().empty() ? "" : " " + lab.Codes());
}

Hex Route(Igp igp, unsigned route_type, const Hex& topology = "") {
  const Node node = OspfNode(
      igp, 1,
      route_type == 3 || route_type == 4 ? std::nullopt : std::optional(0U));
  const Hex descriptors =
      topology + (route_type == 0 ? "" : Ls(264, N(route_type, 1)));
  return igp == kV2 ? node.Prefix4("18 c00002", descriptors)
                    : node.Prefix6("20 20010db8", descriptors);
}
Hex Metric(unsigned metric = 10) { return Ls(1155, N(metric, 4)); }
Hex NoFlags() { return Ls(1170, "00"); }
Change Summary(const Hex& metrics = "0000000a") {
  return Lsa{kV2, 3, kAddress}("ffffff00" + metrics);
}
Change External(const Hex& tag = "00000000") {
  return Lsa{kV2, 5, kAddress}("ffffff00 8000000a 00000000" + tag);
}
Change ExtendedPrefix(unsigned route_type, const Hex& subs,
                      unsigned ls_type = 10, uint32_t instance = 0) {
  return Lsa{kV2, ls_type, 0x07000000 + instance}(
      Ospf(1, N(route_type, 1) + "180000 c0000200" + subs));
}
Hex V3Prefix(unsigned metric, const Hex& options = "00") {
  return N(metric, 4) + "20" + options + "0000 20010db8";
}
Change EInterArea(const Hex& subs, unsigned metric = 10, uint32_t id = 0) {
  return Lsa{kV3, 0xa023, id}(Ospf(3, V3Prefix(metric) + subs));
}
Hex V2Sid(unsigned algorithm = 0, unsigned topology = 0) {
  return Ospf(2, "0000" + N(topology, 1) + N(algorithm, 1) + N(7, 4));
}
Hex PrefixSid(unsigned algorithm = 0) {
  return Ls(1158, "00" + N(algorithm, 1) + "0000" + N(7, 4));
}
Hex Sid(unsigned function = 1) { return "20010db8" + N(function, 12); }
Hex LocatorTlv(unsigned algorithm, const Hex& subs = "",
               const Hex& options = "00") {
  return Ospf(
      1, "01" + N(algorithm, 1) + "20" + options + "00000005 20010db8" + subs);
}

Hex LinkOf(Igp igp) {
  return OspfNode(igp, 1).Link(
      OspfNode(igp, 2),
      igp == kV2 ? Ls(259, "0a000001") : Ls(258, "00000005 00000006"));
}
std::string Link(Igp igp, const Hex& subs, std::vector<Change> lsas = {}) {
  if (igp == kV2) {
    lsas.push_back(Lsa{kV2, 1, 1}("00000001 00000002 0a000001 0100000a"));
    lsas.push_back(
        Lsa{kV2, 10, 0x08000000}(Ospf(1, "01000000 00000002 0a000001" + subs)));
  } else {
    lsas.push_back(Lsa{kV3, 0xa021}(
        "00000013" + Ospf(1, "0100000a 00000005 00000006 00000002" + subs)));
  }
  return Result(LinkOf(igp), lsas);
}
Hex Ten() { return Ls(1095, "000a"); }

// RFC 2328 sections 16.2 and 16.4, RFC 4915 section 4.5.
TEST(OspfReceiver, NothingIsReachableAtLsInfinity) {
  for (const Change& lsa :
       {Summary("00ffffff"),
        Lsa{kV2, 5, kAddress}("ffffff00 80ffffff" + N(0, 8)),
        Lsa{kV2, 7, kAddress}("ffffff00 00ffffff" + N(0, 8)),
        Lsa{kV3, 0x2003}(V3Prefix(0xffffff)),
        Lsa{kV3, 0x4005}(V3Prefix(0xffffff)), EInterArea("", 0xffffff)}) {
    const Lab lab({lsa});
    EXPECT_TRUE(lab.table().empty());
    EXPECT_EQ(lab.Codes(), "bad-value");
  }
  EXPECT_EQ(Lab({Summary("00ffffff 0200000a")}).table(),
            (Table{{Route(kV2, 2, Ls(263, "0002")), Metric()}}));
  // In sparse mode the legacy LSA decides.
  EXPECT_TRUE(Lab({Lsa{kV3, 0x2003}(V3Prefix(0xffffff)), EInterArea("")})
                  .table()
                  .empty());
}

TEST(OspfReceiver, ASummaryAtLsInfinityLeadsNoRootToABoundaryRouter) {
  for (const Igp igp : {kV2, kV3}) {
    const bool v2 = igp == kV2;
    const auto summary = [&](const Hex& metric) {
      return v2 ? Lsa{igp, 4, 9}(N(0, 5) + metric)
                : Lsa{igp, 0x2004}(N(0, 5) + metric + N(9, 4));
    };
    Lab lab({summary("ffffff"),
             Lsa{igp, v2 ? 5U : 0x4005U, 0, 9}(N(0, v2 ? 16 : 8))},
            {.roots = {"0.0.0.1"}});
    EXPECT_TRUE(lab.table().empty());
    lab.Apply({summary("fffffe")});
    EXPECT_EQ(lab.table().size(), 1U);
  }
}

// RFC 8665 sections 3.1 and 5, RFC 8666 section 6.
TEST(OspfReceiver, APrefixSidNeedsItsAlgorithmInTheListThatItsAreaUses) {
  const Change in_area = RouterInformation(kV2)(Ospf(8, "80"));
  const Change in_as = Lsa{kV2, 11, 0x04000000}(Ospf(8, "81"));
  const Hex sids = V2Sid(0) + V2Sid(128) + V2Sid(129);
  const auto of = [](unsigned route_type, const std::vector<Change>& lsas) {
    return Only(Lab(lsas)[Route(kV2, route_type)], 1158);
  };
  EXPECT_EQ(of(2, {ExtendedPrefix(3, sids)}), PrefixSid());
  EXPECT_EQ(of(2, {ExtendedPrefix(3, sids), in_as}),
            PrefixSid() + PrefixSid(129));
  EXPECT_EQ(of(2, {ExtendedPrefix(3, sids), in_as, in_area}),
            PrefixSid() + PrefixSid(128));
  EXPECT_EQ(of(4, {External(), ExtendedPrefix(5, sids, 11), in_as, in_area}),
            PrefixSid() + PrefixSid(128) + PrefixSid(129));

  Lab lab({EInterArea(Ospf(4, "00 80 0000 00000007"))});
  EXPECT_EQ(lab.Codes(), "unmatched");
  lab.Apply({RouterInformation(kV3)(Ospf(8, "80"))});
  EXPECT_EQ(Only(lab[Route(kV3, 2)], 1158), PrefixSid(128));
}

// RFC 9513 section 9.
TEST(OspfReceiver, AnEndXSidNeedsALocatorOfItsAlgorithmThatItsAreaSees) {
  const Hex end_x = Ospf(31, "0005 00 00 80 00 0000" + Sid());
  const Hex with_sid = Ten() + Ls(1106, "0005 00 80 00 00" + Sid());
  EXPECT_EQ(Link(kV3, end_x, {Lsa{kV3, 0xa02a}(LocatorTlv(128))}), with_sid);
  EXPECT_EQ(Link(kV3, end_x, {Lsa{kV3, 0xc02a}(LocatorTlv(128))}), with_sid);
  EXPECT_EQ(Link(kV3, end_x, {Lsa{kV3, 0xa02a}(LocatorTlv(0))}),
            Ten() + " unmatched");
  EXPECT_EQ(Link(kV3, end_x, {Lsa{kV3, 0xa02a, 0, 1, 7}(LocatorTlv(128))}),
            Ten() + " unmatched");
  EXPECT_EQ(
      Link(kV3, end_x, {Lsa{kV3, 0xa02a}(LocatorTlv(0) + LocatorTlv(128))}),
      Ten() + " unmatched duplicate");
}

// RFC 7884 section 2.
TEST(OspfReceiver, DiscriminatorsAddUpOverAllInstances) {
  for (const Igp igp : {Igp::kOspfv2, Igp::kOspfv3}) {
    const Lab lab({RouterInformation(igp, 1, 1)(Ospf(11, "00000002 00000001")),
                   RouterInformation(igp)(Ospf(11, "00000001"))});
    EXPECT_EQ(Only(lab[OspfNode(igp, 1).Nlri()], 1032),
              Ls(1032, "00000001 00000002"));
    EXPECT_EQ(lab.Codes(), "");
  }
}

// RFC 9825 section 4.
TEST(OspfReceiver, TheRouteTagComesBeforeTheAdministrativeTags) {
  const auto tags = [](unsigned administrative) {
    return Ospf(administrative, "00000002 00000003") + Ospf(3, "00000001");
  };
  for (const Change& lsa :
       {Lsa{kV3, 0xc025}(Ospf(5, "00000014 20000000 20010db8" + tags(39))),
        Lsa{kV3, 0xa027}(Ospf(5, "00000014 20000000 20010db8" + tags(39))),
        Lsa{kV3, 0xc02a}(Ospf(1, "03002000 00000014 20010db8" + tags(6)))}) {
    const Lab lab({lsa});
    ASSERT_EQ(lab.table().size(), 1U);
    EXPECT_EQ(Only(lab.table().begin()->second, 1153),
              Ls(1153, "00000001 00000002 00000003"));
  }
}

// RFC 9513 sections 6 and 7.1.
TEST(OspfReceiver, ASecondLocatorFallsWithItsSids) {
  const auto locator = [](unsigned function) {
    return LocatorTlv(0, Ospf(1, "00000001" + Sid(function)));
  };
  const Lab lab({Lsa{kV3, 0xa02a}(locator(1) + locator(2)),
                 Lsa{kV3, 0xa02a, 1}(locator(3))});
  EXPECT_EQ(lab[OspfNode(kV3, 1).Sid(Sid(1))], Ls(1250, "00010000"));
  EXPECT_EQ(lab.table().size(), 2U);
  EXPECT_EQ(lab.Codes(), "duplicate duplicate");
}

TEST(OspfReceiver, ALocatorsOptionsCountOnlyWithoutOtherReachability) {
  const Change locator = Lsa{kV3, 0xa02a}(LocatorTlv(0, "", "02"));
  const Hex value = Ls(1162, "02000000 00000005");
  EXPECT_EQ(Result(Route(kV3, 1), {locator}),
            Ls(1152, "20") + value + Ls(1170, "02"));
  EXPECT_EQ(
      Result(Route(kV3, 1), {locator, Lsa{kV3, 0x2009}("0001 2001" + N(1, 8) +
                                                       "2000000a 20010db8")}),
      Metric() + value + NoFlags());
}

TEST(OspfReceiver, OfTwoExtendedEntriesTheCheaperCountsWhole) {
  EXPECT_EQ(Result(Route(kV3, 2), {EInterArea(Ospf(39, N(1, 4)), 99),
                                   EInterArea(Ospf(39, N(2, 4)), 10, 1)}),
            Ls(1153, N(2, 4)) + Metric() + NoFlags() + " duplicate");
}

// RFC 7684 section 2.1.
TEST(OspfReceiver, AnExtendedPrefixFindsItsRouteInEitherScope) {
  EXPECT_EQ(Lab({Summary(), ExtendedPrefix(0, V2Sid(), 11)}).table(),
            (Table{{Route(kV2, 2), Metric() + PrefixSid() + NoFlags()}}));
  Lab lab({ExtendedPrefix(0, V2Sid())});
  lab.Apply({External()});
  EXPECT_EQ(lab.table(),
            (Table{{Route(kV2, 4), Metric() + PrefixSid() + NoFlags()}}));
  // One for its own route type is preferred.
  EXPECT_EQ(Lab({Summary(), ExtendedPrefix(0, ""),
                 ExtendedPrefix(3, V2Sid(), 10, 1)})[Route(kV2, 2)],
            Metric() + PrefixSid() + NoFlags());
}

TEST(OspfReceiver, ASidOfAnotherTopologyIsNeverLostInSilence) {
  EXPECT_EQ(Lab({Summary(), ExtendedPrefix(3, V2Sid(0, 2))}).table(),
            (Table{{Route(kV2, 2), Metric() + NoFlags()},
                   {Route(kV2, 2, Ls(263, "0002")), PrefixSid() + NoFlags()}}));
  EXPECT_EQ(Lab({ExtendedPrefix(3, V2Sid(0, 200))}).Codes(), "bad-value");
  EXPECT_EQ(Link(kV2, Ospf(2, "60000200 003a98")), Ten() + " unmatched");
  EXPECT_EQ(Result(Route(kV2, 2, Ls(263, "0002")),
                   {Summary("0000000a 0200000b 02000001")}),
            Metric(11) + " bad-value");
}

// RFC 8665 section 5, RFC 8666 section 5, RFC 5838 section 2.3.
TEST(OspfReceiver, Ranges) {
  const auto v2 = [](const Hex& sids, uint32_t instance = 0) {
    return Lsa{kV2, 10, 0x07000000 + instance}(
        Ospf(2, "18 00 0010 00000000 c0000200" + sids));
  };
  const auto v3 = [](unsigned index, uint32_t id, const Hex& family = "01") {
    return Lsa{kV3, 0xa029,
               id}(N(0, 12) + Ospf(9, "20" + family + "0010 00000000 20010db8" +
                                          Ospf(4, N(index, 8))));
  };
  const Hex range = Ls(1159, "00000010" + PrefixSid());
  EXPECT_EQ(Result(Route(kV3, 0), {v3(7, 0), v3(8, 1)}), range + " duplicate");
  EXPECT_EQ(Result(Route(kV2, 0), {v2(V2Sid()), v2(Ospf(2, N(8, 8)), 1)}),
            range + " duplicate");
  EXPECT_EQ(Result(Route(kV2, 0), {v2(V2Sid() + V2Sid())}), "absent conflict");
  EXPECT_EQ(Lab({Summary("0000000a 0200000a"),
                 v2(V2Sid(0, 2))})[Route(kV2, 2, Ls(263, "0002"))],
            Metric() + range);
  EXPECT_EQ(Lab({v3(7, 0, "00")}).Codes(), "misplaced-tlv");
}

// RFC 7684 section 5, RFC 8665 section 9, RFC 8666 section 10, RFC 8362 4.2.
TEST(OspfReceiver, SomeFaultsVoidTheirWholeLsa) {
  EXPECT_EQ(Link(kV2, Ospf(6, "010a") + "0017 0008 4cee6b28"),
            Ten() + " malformed-tlv");
  EXPECT_EQ(Link(kV2, Ospf(6, "010a") + Ospf(2, "6000")),
            Ten() + " bad-length");
  EXPECT_EQ(Link(kV2, Ospf(6, "010a") + Ospf(23, "4cee")),
            Ls(267, "010a") + Ten() + " bad-length");
  EXPECT_EQ(Link(kV3, Ospf(5, N(0, 12))), "absent bad-length");
  EXPECT_EQ(
      Result(Route(kV2, 2), {Summary(), ExtendedPrefix(3, Ospf(2, N(0, 9)))}),
      Metric() + " bad-length");
  for (const Hex& tlv : {Ospf(8, ""), Ospf(15, "01"), Ospf(9, "000064"),
                         Ospf(14, "00006400" + Ospf(1, "01"))}) {
    EXPECT_EQ(Result(OspfNode(kV2, 1).Nlri(),
                     {RouterInformation(kV2)(Ospf(7, "61") + tlv)}),
              "absent bad-length");
  }
  EXPECT_EQ(Lab({Lsa{kV3, 0xa022, 6}("00000013")}).Codes(), "malformed-pdu");
}

TEST(OspfReceiver, AnEmptyListVoidsOnlyItself) {
  EXPECT_EQ(Link(kV3, Ospf(9, "") + Ospf(21, "")),
            Ten() + " bad-length bad-length");
  EXPECT_EQ(Result(Route(kV3, 2), {EInterArea(Ospf(39, ""))}),
            Metric() + NoFlags() + " bad-length");
}

class BothVersions : public testing::TestWithParam<Igp> {
 protected:
  static unsigned Type(unsigned v2, unsigned v3) {
    return GetParam() == kV2 ? v2 : v3;
  }
  static std::string Information(const Hex& first, const Hex& second = "") {
    return Result(OspfNode(GetParam(), 1).Nlri(),
                  {RouterInformation(GetParam())(first),
                   RouterInformation(GetParam(), 1, 1)(second)});
  }
};
INSTANTIATE_TEST_SUITE_P(Ospf, BothVersions, testing::Values(kV2, kV3));

// RFC 7770 section 3, RFC 8665 section 3.2.
TEST_P(BothVersions, LabelRangesAddUpInOneLsaAndMustNotOverlap) {
  const auto range = [](unsigned first) {
    return Ospf(9, "00006400" + Ospf(1, N(first, 3)));
  };
  EXPECT_EQ(Information(range(16000), range(17000)),
            Ls(1034, "0000 000064 0489 0003 003e80") + " duplicate");
  EXPECT_EQ(Information(range(16000) + range(16099)), " conflict");
  // RFC 8660 section 2.3.
  EXPECT_EQ(Information(range(16000) + range(15)), " bad-value");
}

// RFC 7884 section 2.1, RFC 8379 section 4, RFC 9089 section 4.
TEST_P(BothVersions, DiscriminatorsShutdownAndErld) {
  EXPECT_EQ(Information(Ospf(11, "00000001 00000002")),
            Ls(1032, "00000001 00000002"));
  EXPECT_EQ(Link(GetParam(), Ospf(Type(7, 8), "")), Ten() + Ls(1121, ""));
  EXPECT_EQ(Link(GetParam(), Ospf(Type(6, 9), "0208 010a")),
            Ls(267, "010a") + Ten() + " misplaced-tlv");
}

// RFC 9356 section 2.
TEST_P(BothVersions, ABundleMemberHasLayerTwoValuesOnly) {
  const auto member = [](unsigned id, const Hex& subs) {
    return Ospf(Type(24, 29), N(id, 4) + subs);
  };
  EXPECT_EQ(
      Link(GetParam(),
           member(2, Ospf(Type(6, 9), "010a")) +
               member(1, Ospf(23, "4cee6b28") +
                             Ospf(Type(2, 5), "60000000 003a98") +
                             Ospf(Type(10, 11),
                                  "04000000 10000000" + Ospf(22, "00000005")))),
      Ten() +
          Ls(1172, "00000001" + Ls(1089, "4cee6b28") +
                       Ls(1099, "60000000 003a98") +
                       Ls(1122, "04000000 10000000" + Ls(1092, "00000005"))) +
          Ls(1172, "00000002") + " misplaced-tlv");
}

// RFC 9825 sections 2 and 4, RFC 8362 section 3.12.
TEST(OspfRegistry, AdministrativeTagsFollowTheRouteTag) {
  EXPECT_EQ(Only(Lab({External(N(9, 4)),
                      ExtendedPrefix(5, Ospf(13, "00000002 00000001"),
                                     11)})[Route(kV2, 4)],
                 1153),
            Ls(1153, "00000009 00000002 00000001"));
  EXPECT_EQ(
      Result(Route(kV3, 3), {Lsa{kV3, 0xc025}(Ospf(
                                5, V3Prefix(10) + Ospf(3, N(9, 4)) +
                                       Ospf(3, N(8, 4)) + Ospf(39, N(1, 4))))}),
      Ls(1153, "00000009 00000001") + Metric() + NoFlags() + " duplicate");
  EXPECT_EQ(Only(Lab({Lsa{kV3, 0xa02a}(
                     LocatorTlv(0, Ospf(6, N(1, 4))))})[Route(kV3, 1)],
                 1153),
            Ls(1153, N(1, 4)));
}

}  // namespace
}  // namespace flexls::test::receiver
