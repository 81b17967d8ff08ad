// Which link is it? The cases that the property test cannot judge.

#include <gtest/gtest.h>

#include <utility>
#include <vector>

#include "tests/support/lab.h"

namespace flexls::test {
namespace {

constexpr const char* kNeighbor = "00000000000200";

Hex To(const Hex& descriptors = "") {
  return IsisNode(1).Link(IsisNode(2), descriptors);
}
Hex Ipv4() { return Isis(6, "0a000001") + Isis(8, "0a000002"); }
Hex ByIpv4() { return Ls(259, "0a000001") + Ls(260, "0a000002"); }
Hex Ipv6() { return Isis(12, N(1, 16)) + Isis(13, N(2, 16)); }
Hex ByIpv6() { return Ls(261, N(1, 16)) + Ls(262, N(2, 16)); }
Hex Ids(unsigned local) { return N(local, 4) + N(0, 4); }
Hex Entry(uint32_t metric, const Hex& subs) {
  return Isis(22, Neighbor(2, metric, subs));
}
Hex InTopology2(const Hex& subs) {
  return Isis(222, "0002" + Neighbor(2, 10, subs));
}
Hex Ipv4Srlg() {
  return Isis(138, Hex(kNeighbor) + "01 0a000001 0a000002 00000007");
}
Hex Srlg() { return Ls(1096, "00000007"); }
Hex Ten() { return Ls(1095, "00000a"); }

TEST(IsisIdentity, LinksWithoutIdentifiersGiveTheCheapestWholeAndTakeNoSrlg) {
  const Lab lab({Lsp{}(Entry(99, Isis(3, "00000001")) +
                       Entry(10, Isis(18, "000002")) + Ipv4Srlg())});
  EXPECT_EQ(lab[To()], Ls(1092, "00000002") + Ten());
  EXPECT_EQ(lab.table().size(), 2U);
  EXPECT_EQ(lab.Codes(), "ambiguous ambiguous");
}

// RFC 9885 section 5.
TEST(IsisIdentity, PartsWithTwoMetricsAreOneLinkWithTheFirst) {
  for (const auto& [first, second] :
       {std::pair(99U, 10U), std::pair(10U, 99U)}) {
    for (const Hex& more : {Hex(), Isis(4, Ids(5))}) {
      const Lab lab(
          {Lsp{.fragment =
                   1}(Entry(second, more + Ipv4() + Isis(18, "000002"))),
           Lsp{}(Entry(first, Ipv4() + Isis(3, "00000001")) + Ipv4Srlg())});
      EXPECT_EQ(lab[To(ByIpv4())],
                (more.empty() ? "" : Ls(258, Ids(5))) + Ls(1088, "00000001") +
                    Ls(1092, "00000002") + Ls(1095, N(first, 3)) + Srlg());
      EXPECT_EQ(lab.table().size(), 2U);
      EXPECT_EQ(lab.Codes(), "duplicate");
    }
  }
}

TEST(IsisIdentity, TheMetricPlacesAPartWithOnlyABorrowedAddress) {
  const Lab lab({Lsp{}(Entry(20, Isis(4, Ids(1)) + Ipv4()) +
                       Entry(10, Isis(4, Ids(2)) + Ipv4()) +
                       Entry(10, Ipv4() + Isis(3, "00000001")))});
  EXPECT_EQ(lab[To(Ls(258, Ids(1)))], Ls(1095, N(20, 3)));
  EXPECT_EQ(lab[To(Ls(258, Ids(2)))], Ls(1088, "00000001") + Ten());
}

TEST(IsisIdentity,
     AnSrlgThatNamesBothFamiliesJoinsTwoTopologiesButNotTwoLinks) {
  const Hex srlg = Isis(
      238, Hex(kNeighbor) + "010010" + Sized(Ipv4() + Ipv6()) + "00000007");
  const Hex asla = Ls(1122, "04000000 10000000" + Srlg());
  const Lab one({Lsp{}(Entry(10, Ipv4()) + InTopology2(Ipv6()) + srlg)});
  EXPECT_EQ(one[To(ByIpv4())], Ten() + asla);
  EXPECT_EQ(one[To(ByIpv6() + Ls(263, "0002"))], Ten() + asla);
  EXPECT_EQ(one.Codes(), "");
  for (const Hex& two : {Entry(10, Ipv4()) + Entry(10, Ipv6()),
                         Entry(10, Isis(4, Ids(1)) + Ipv4()) +
                             InTopology2(Isis(4, Ids(2)) + Ipv6())}) {
    const Lab lab({Lsp{}(two + srlg)});
    EXPECT_EQ(Only(lab[To(ByIpv4())], 1122), "");
    EXPECT_EQ(lab.Codes(), "ambiguous");
  }
}

TEST(IsisIdentity, LinkLocalAddressesTellLinksApartThoughTheyNameNone) {
  const auto link = [](unsigned host) {
    return Entry(
        10, Isis(12, "fe80" + N(host, 14)) + Isis(31, "3000" + N(host, 3)));
  };
  const Lab lab({Lsp{}(link(1) + link(2))});
  EXPECT_EQ(lab[To()], Ten() + Ls(1099, "30000000 000001"));
  EXPECT_EQ(lab.Codes(), "ambiguous");
}

TEST(IsisIdentity, ALaterPartMayShowTwoOthersToBeOneLink) {
  const Lab lab({Lsp{}(Entry(10, Isis(4, Ids(5)) + Ipv4()) +
                       Entry(10, Ipv6() + Isis(3, "00000001")) +
                       Entry(10, Isis(6, "0a000001") + Isis(12, N(1, 16))))});
  EXPECT_EQ(lab[To(ByIpv4() + ByIpv6())],
            Ls(258, Ids(5)) + Ls(1088, "00000001") + Ten());
  EXPECT_EQ(lab.table().size(), 2U);
}

TEST(IsisIdentity, APartWithOnlyABorrowedAddressGoesNowhere) {
  for (const unsigned count : {2U, 40U}) {
    Hex tlvs = Entry(10, Ipv4() + Isis(3, "00000001")) + Ipv4Srlg();
    for (unsigned id = 1; id <= count; ++id)
      tlvs += Entry(10, Isis(4, Ids(id)) + Ipv4());
    const Lab lab({Lsp{}(tlvs)});
    for (unsigned id = 1; id <= count; ++id)
      EXPECT_EQ(lab[To(Ls(258, Ids(id)))], Ten());
    EXPECT_EQ(lab.table().size(), 1 + count);
    EXPECT_EQ(lab.Codes(), "ambiguous ambiguous");
  }
}

TEST(IsisIdentity, ALinkListedTwiceKeepsItsAddresses) {
  const Hex names = Isis(4, Ids(5)) + Ipv4();
  EXPECT_EQ(Lab({Lsp{}(Entry(10, names) + Entry(20, names))})[To(ByIpv4())],
            Ls(258, Ids(5)) + Ten());
}

TEST(IsisIdentity, AnSrlgFollowsItsLinkIntoEveryTopology) {
  const Hex ids = Isis(4, Ids(5));
  const Lab lab({Lsp{}(Entry(10, ids + Ipv4()) + InTopology2(ids + Ipv6()) +
                       Ipv4Srlg())});
  EXPECT_EQ(Only(lab[To(ByIpv4())], 1096), Srlg());
  EXPECT_EQ(Only(lab[To(ByIpv6() + Ls(263, "0002"))], 1096), Srlg());
}

TEST(IsisIdentity, WithNothingInCommonAnSrlgNeedsALoneLinkWithoutIdentifiers) {
  EXPECT_EQ(Lab({Lsp{}(Entry(10, "") + Ipv4Srlg())})[To()], Ten() + Srlg());
  const Lab other({Lsp{}(Entry(10, Ipv6()) + Ipv4Srlg())});
  EXPECT_EQ(other[To(ByIpv6())], Ten());
  EXPECT_EQ(other.Codes(), "unmatched");
  EXPECT_EQ(other.diagnostics().at(0).found.find(
                "a link to 0000.0000.0002.00 with local address "),
            0U);
  const Lab two({Lsp{}(Entry(10, "") + InTopology2(Ipv6()) + Ipv4Srlg())});
  EXPECT_EQ(two[To()], Ten());
  EXPECT_EQ(two.Codes(), "ambiguous");
}

// RFC 8668 section 3.1.
TEST(IsisIdentity, ABundleNeedNotNameALinkThatHasNoParallelOne) {
  const Hex bundle = Isis(25, Hex(kNeighbor) + "00" + Sized("01 00000009"));
  const Lab lab({Lsp{}(Entry(10, Ipv4()) + InTopology2(Ipv6()) + bundle)});
  EXPECT_EQ(lab[To(ByIpv4())], Ten() + Ls(1172, "00000009"));
  EXPECT_EQ(lab[To(ByIpv6() + Ls(263, "0002"))], Ten() + Ls(1172, "00000009"));
  const Lab parallel({Lsp{}(Entry(10, Ipv4()) + Entry(10, Ipv6()) + bundle)});
  EXPECT_EQ(parallel[To(ByIpv4())], Ten());
  EXPECT_EQ(parallel.Codes(), "ambiguous");
}

Hex V2To(const Hex& descriptors) {
  return OspfNode(Igp::kOspfv2, 0xc0000201)
      .Link(OspfNode(Igp::kOspfv2, 2), descriptors);
}
Change V2Lsa(unsigned type, uint32_t id, const Hex& body) {
  return Lsa{Igp::kOspfv2, type, id, 0xc0000201}(body);
}
Change Links(const std::vector<Hex>& link_data) {
  Hex body = N(link_data.size(), 4);
  for (const Hex& data : link_data) body += "00000002" + data + "0100000a";
  return V2Lsa(1, 0xc0000201, body);
}
Change ExtendedLink(const Hex& data, const Hex& subs, uint32_t instance = 1) {
  return V2Lsa(10, 0x08000000 + instance,
               Ospf(1, "01000000 00000002" + data + subs));
}
Hex Sid(unsigned label = 1) { return Ospf(2, "60000000" + N(label, 3)); }
Hex OspfTen() { return Ls(1095, "000a"); }
Hex WithSid(unsigned label = 1) {
  return OspfTen() + Ls(1099, "60000000" + N(label, 3));
}

TEST(OspfIdentity, AnIndexMayBeAnyNumber) {
  const Hex link = V2To(Ls(258, "1a000005 00000000"));
  // The address that it borrows is the router ID.
  EXPECT_EQ(Lab({Links({"1a000005"}), ExtendedLink("c0000201", Sid())})[link],
            WithSid());
  EXPECT_EQ(Lab({Links({"1a000005"}),
                 ExtendedLink("1a000005",
                              Ospf(9, "1a000005 00000000") + Sid())})[link],
            WithSid());
}

TEST(OspfIdentity, ANumberedLinkTakesNothingFromOneThatHasGoneDown) {
  for (const char* data : {"0a000005", "00000005"}) {
    const Lab lab({Links({"0a000001"}), ExtendedLink(data, Sid())});
    EXPECT_EQ(lab[V2To(Ls(259, "0a000001"))], OspfTen());
    EXPECT_EQ(lab.Codes(), "unmatched");
  }
}

TEST(OspfIdentity, ABorrowedAddressNamesOnlyALoneLinkAndYieldsToTheIndex) {
  const Lab parallel(
      {Links({"00000005", "00000006"}), ExtendedLink("c0000201", Sid())});
  EXPECT_EQ(parallel[V2To(Ls(258, Ids(5)))], OspfTen());
  EXPECT_EQ(parallel.Codes(), "ambiguous");
  EXPECT_EQ(Lab({Links({"00000005"}), ExtendedLink("0a000009", Sid(9)),
                 ExtendedLink("00000005", Sid(), 2)})[V2To(Ls(258, Ids(5)))],
            WithSid());
}

TEST(OspfIdentity, ALinkThatBorrowsFromItsParallelLinkKeepsItsOwnTeLsa) {
  const Lab lab(
      {Links({"0a000001", "00000005"}),
       V2Lsa(10, 0x01000001,
             Ospf(2, Ospf(1, "01") + Ospf(2, "00000002") + Ospf(3, "0a000001") +
                         Ospf(11, Ids(5)) + Ospf(5, "00000007")))});
  EXPECT_EQ(lab[V2To(Ls(259, "0a000001"))], OspfTen());
  EXPECT_EQ(lab[V2To(Ls(258, Ids(5)))], Ls(1092, "00000007") + OspfTen());
}

TEST(OspfIdentity, LinksWithEqualLinkDataTakeNeitherOfTheirTlvs) {
  const Lab lab({Links({"0a000001", "0a000001"}),
                 ExtendedLink("0a000001", Sid()),
                 ExtendedLink("0a000001", Sid(2), 2)});
  EXPECT_EQ(lab[V2To(Ls(259, "0a000001"))], OspfTen());
  EXPECT_EQ(lab.Codes(), "ambiguous");
}

TEST(OspfIdentity, Ospfv3GivesTheCheaperOfARepeatedLinkWhole) {
  const auto lsa = [](uint32_t id, unsigned metric, const Hex& subs) {
    return Lsa{Igp::kOspfv3, 0xa021, id}(
        "00000013" +
        Ospf(1, "0100" + N(metric, 2) + "00000005 00000006 00000002" + subs));
  };
  const Lab lab(
      {lsa(0, 99, Ospf(23, "4cee6b28")), lsa(1, 10, Ospf(9, "010a"))});
  EXPECT_EQ(
      lab[OspfNode(Igp::kOspfv3, 1)
              .Link(OspfNode(Igp::kOspfv3, 2), Ls(258, "00000005 00000006"))],
      Ls(267, "010a") + OspfTen());
  EXPECT_EQ(lab.Codes(), "ambiguous");
}

TEST(OspfVendors, TheStandardSubTlvsComeFirstAndType21NeedsCiscosMark) {
  const auto with = [](const Hex& subs, const Hex& descriptors = "") {
    return Lab({Links({"0a000001"}),
                ExtendedLink("0a000001",
                             subs)})[V2To(Ls(259, "0a000001") + descriptors)];
  };
  const Hex cisco = Ospf(32769, "00000009 00000001 00000002");
  EXPECT_EQ(with(Ospf(21, "4cee6b28") + cisco),
            Ls(1089, "4cee6b28") + OspfTen());
  EXPECT_EQ(with(Ospf(21, "4cee6b28")), OspfTen());
  EXPECT_EQ(with(cisco + Ospf(21, "4cee6b28") + Ospf(23, "4b3ebc20")),
            Ls(1089, "4b3ebc20") + OspfTen());
  EXPECT_EQ(
      with(Ospf(32768, "0a000009") + Ospf(8, "0a000002"), Ls(260, "0a000002")),
      OspfTen());
  EXPECT_EQ(with(Ospf(32768, N(9, 8))), OspfTen());
}

}  // namespace
}  // namespace flexls::test
