// What IS-IS routers must ignore, and what they prefer (RFC 9552 section 4).

#include <gtest/gtest.h>

#include <string>

#include "tests/support/lab.h"

namespace flexls::test::receiver {
namespace {

// The route's attribute, then the diagnostics' codes.
std::string Result(const Hex& nlri, const Hex& tlvs, unsigned level = 2) {
  const Lab lab({Lsp{.level = level}(tlvs)});
  return lab[nlri] + (lab.Codes().empty() ? "" : " " + lab.Codes());
}

std::string Prefix(const Hex& tlvs, unsigned level = 2) {
  return Result(IsisNode(1, level).Prefix4("18 c00002"), tlvs, level);
}
std::string Link(const Hex& subs, const Hex& tlvs = "") {
  return Result(IsisNode(1).Link(IsisNode(2)),
                Isis(22, Neighbor(2, 10, subs)) + tlvs);
}
std::string NodeOf(const Hex& tlvs) { return Result(IsisNode(1).Nlri(), tlvs); }

Hex Wide(uint32_t metric, const Hex& subs = "", bool down = false) {
  return Isis(135,
              N(metric, 4) + (down ? "d8" : "58") + "c00002" + Sized(subs));
}
Hex Metric(uint32_t metric) { return Ls(1155, N(metric, 4)); }
Hex Ten() { return Ls(1095, "00000a"); }
Hex Locator(unsigned algorithm, const Hex& subs = "", unsigned topology = 0,
            const Hex& prefix = "20 20010db8") {
  return Isis(27, N(topology, 2) + "00000005 00" + N(algorithm, 1) + prefix +
                      Sized(subs));
}
Hex Sid() { return "20010db8" + N(1, 12); }

// RFC 5302 sections 3.2 and 3.3.
TEST(IsisReceiver, OfTwoEntriesForAPrefixSpfsChoiceCountsWhole) {
  EXPECT_EQ(Prefix(Wide(20, Isis(1, N(2, 4))) + Wide(10, Isis(1, N(1, 4)))),
            Ls(1153, N(1, 4)) + Metric(10) + " duplicate");
  EXPECT_EQ(Prefix(Wide(10, "", true) + Wide(500), 1), Metric(500));
  EXPECT_EQ(Prefix(Wide(500) + Wide(10, "", true), 2),
            Ls(1152, "80") + Metric(10));
  EXPECT_EQ(Prefix(Wide(0xfe000001) + Wide(10, "", true), 1),
            Ls(1152, "80") + Metric(10));
  const Hex narrow = "808080 c0000200 ffffff00";
  EXPECT_EQ(Prefix(Isis(130, "41" + narrow + "09" + narrow + "0a" + narrow)),
            Metric(9));
  EXPECT_EQ(Prefix(Isis(128, "41" + narrow)), "absent bad-value");
}

// RFC 5305 section 4.
TEST(IsisReceiver, APrefixBeyondSpfDoesNotDisplaceAnIpAlgorithm) {
  EXPECT_EQ(Prefix(Wide(0xffffffff)), Metric(0xffffffff));
  EXPECT_EQ(
      Prefix(Wide(0xffffffff) + Isis(126, "0000 00000014 00 80 18 c00002 00")),
      Ls(1048, "00800000 00000014"));
}

// RFC 8667 section 2.1.
TEST(IsisReceiver, APrefixSidNeedsItsAlgorithmInTheFirstList) {
  const Hex sid = Isis(3, "00 80 00000001");
  const Hex exported = Ls(1158, "00 80 0000 00000001");
  EXPECT_EQ(Prefix(Wide(10, sid) + Capability(Isis(19, "80"))),
            Metric(10) + exported);
  EXPECT_EQ(Prefix(Wide(10, sid)), Metric(10) + " unmatched");
  EXPECT_EQ(Prefix(Wide(10, sid) + Capability(Isis(19, "00") + Isis(19, "80"))),
            Metric(10) + " duplicate unmatched");
  // Another router's list, leaked.
  EXPECT_EQ(Prefix(Wide(10, sid) + Isis(242, "c0000209 01" + Isis(19, "80"))),
            Metric(10) + " unmatched");
  EXPECT_EQ(Prefix(Isis(149, "00 00 0010 18 c00002" + sid)),
            "absent unmatched");
}

// RFC 9352 sections 7.2 and 8, RFC 9502 section 6.2.
TEST(IsisReceiver, AnEndXSidNeedsAValidLocatorOfItsAlgorithmAndTopology) {
  const Hex end_x = Isis(43, "00 80 00 0005" + Sid() + "00");
  EXPECT_EQ(Link(end_x, Locator(128)),
            Ten() + Ls(1106, "0005 00 80 00 00" + Sid()));
  EXPECT_EQ(Link(end_x, Locator(0)), Ten() + " unmatched");
  EXPECT_EQ(Link(end_x, Locator(128, "", 2)), Ten() + " unmatched");
  EXPECT_EQ(Link(end_x, Locator(128) + Locator(0)),
            Ten() + " unmatched conflict");
  EXPECT_EQ(Link(Isis(44, "000000000003 00 80 00 0005" + Sid() + "00")),
            Ten() + " unmatched");

  Lab lab({Lsp{}(Isis(22, Neighbor(2, 10, end_x)) + Locator(128))});
  lab.Apply({Lsp{2}(Isis(127, "0000 00000014 00 80 20 20010db8 00"))});
  EXPECT_EQ(lab[IsisNode(1).Link(IsisNode(2))], Ten());
}

TEST(IsisReceiver, ALocatorInTopology0ServesTheEndXSidsOfOtherTopologies) {
  const auto has_sid = [](const Hex& locator) {
    const Hex end_x = Isis(43, "00 80 00 0005" + Sid() + "00");
    const Lab lab(
        {Lsp{}(Isis(222, "0002" + Neighbor(2, 10, end_x)) + locator)});
    return !Only(lab[IsisNode(1).Link(IsisNode(2), Ls(263, "0002"))], 1106)
                .empty();
  };
  EXPECT_TRUE(has_sid(Locator(128)));
  EXPECT_TRUE(has_sid(Locator(128, "", 2)));
  EXPECT_FALSE(has_sid(Locator(128, "", 3)));
  EXPECT_FALSE(has_sid(Locator(0)));
}

TEST(IsisReceiver, AnEndSidFallsWithItsLocatorAndIsOneRouteUnderTwo) {
  const Hex end = Isis(5, "00 0001" + Sid() + "00");
  const Hex nlri = IsisNode(1).Sid(Sid());
  EXPECT_EQ(Result(nlri, Locator(0, end) + Locator(128)), "absent conflict");
  EXPECT_EQ(Result(nlri, Locator(0, end) + Locator(128, end, 0, "10 2001")),
            Ls(1250, "0001 00 00"));
}

// RFC 8667 section 2.1.1.2.
TEST(IsisReceiver, FlagsMadeForTheXBitRepeatTheSids) {
  const auto flags = [](const Hex& subs) {
    return Only(
        Lab({Lsp{}(
            Isis(236, "0000000a 60 20 20010db8" +
                          Sized(subs)))})[IsisNode(1).Prefix6("20 20010db8")],
        1170);
  };
  EXPECT_EQ(flags(Isis(3, "40 00 00000001")), Ls(1170, "a0"));
  EXPECT_EQ(flags(Isis(3, "80 00 00000001")), Ls(1170, "c0"));
  EXPECT_EQ(flags(Isis(3, "80 00 00000001") + Isis(4, "00")), Ls(1170, "80"));
}

// RFC 9479 sections 4.2, 4.2.1 and 4.3.
TEST(IsisReceiver, RsvpTesOwnValuesReplaceLegacyOnes) {
  const Hex legacy = Isis(138, "00000000000200 01 0a000001 0a000002 00000001");
  const Hex own = Isis(
      238, "00000000000200 010080" + Sized(Isis(6, "0a000001")) + "00000002");
  EXPECT_EQ(Link("", legacy + own),
            Ten() + Ls(1096, "00000002") + " duplicate");
  EXPECT_EQ(
      Link(Isis(11, N(1, 32)) + Isis(17, "80000001") + Isis(17, "81000001") +
           Isis(16, "010080" + Isis(11, N(2, 32)) + Isis(17, "80000002"))),
      Ls(1056, "80000000 00000002") + Ls(1056, "81000000 00000001") +
          Ls(1091, N(2, 32)) + Ten() + " duplicate duplicate");
  // One L flag sends RSVP-TE back to the legacy values.
  EXPECT_EQ(Link(Isis(10, N(1, 4)) + Isis(16, "010080" + Isis(10, N(2, 4))) +
                 Isis(16, "810080")),
            Ls(1090, N(1, 4)) + Ten() + " misplaced-tlv");
  EXPECT_EQ(Link(Isis(9, N(1, 4)) + Isis(16, "010080" + Isis(9, N(2, 4)))),
            Ten() + " conflict");
}

TEST(IsisReceiver, SomeRepeatsVoidAllCopies) {
  // RFC 5307 sections 1.1 and 1.2.
  EXPECT_EQ(Link(Isis(4, N(1, 8)) + Isis(4, N(2, 8))), Ten() + " duplicate");
  EXPECT_EQ(Link(Isis(20, "0800") + Isis(20, "1000")), Ten() + " conflict");
  // RFC 8667 section 3.1.
  EXPECT_EQ(
      NodeOf(Capability(Isis(2, "c0 000064 0103 003e80 000064 0103 003ee3"))),
      Ls(1024, "00") + " conflict");
}

// RFC 8660 section 2.3.
TEST(IsisReceiver, AnSrgbWithAReservedLabelIsIgnoredWhole) {
  EXPECT_EQ(
      NodeOf(Capability(Isis(2, "c0 000064 0103 003e80 000064 0103 00000f"))),
      Ls(1024, "00") + " bad-value");
  EXPECT_EQ(NodeOf(Capability(Isis(2, "c0 000064 0103 000010"))),
            Ls(1024, "00") + Ls(1034, "c000 000064 0489 0003 000010"));
}

// RFC 9088 section 4.
TEST(IsisReceiver, ALinkHasNoErld) {
  EXPECT_EQ(Link(Isis(15, "0208 010a")),
            Ls(267, "010a") + Ten() + " misplaced-tlv");
  EXPECT_EQ(Link(Isis(15, "0208")), Ten() + " misplaced-tlv");
}

// RFC 1142 section 7.2.5.
TEST(IsisReceiver, OnlyFragmentZeroGivesAreas) {
  const Lab lab(
      {Lsp{}(Isis(1, "01 47")), Lsp{.fragment = 1}(Isis(1, "01 49"))});
  EXPECT_EQ(Only(lab[IsisNode(1).Nlri()], 1027), Ls(1027, "47"));
  EXPECT_EQ(lab.Codes(), "misplaced-tlv");
}

TEST(IsisReceiver, RouterIdsComeFromTheOwnCapabilityTooAndReachNeighbors) {
  const Hex ids = Isis(11, "c0000201") + Isis(12, N(1, 16));
  const Lab lab({Lsp{1}(Capability(ids)), Lsp{2}(Isis(22, Neighbor(1, 10)))});
  EXPECT_EQ(lab[IsisNode(2).Link(IsisNode(1))],
            Ls(1030, "c0000201") + Ls(1031, N(1, 16)) + Ten());
  EXPECT_EQ(NodeOf(Capability(Isis(11, "c0000209")) + Isis(134, "c0000201")),
            Ls(1024, "00") + Ls(1028, "c0000201") + " duplicate");
  EXPECT_EQ(NodeOf(Isis(242, "c0000209 01" + ids)), Ls(1024, "00"));
}

// RFC 7883 section 2, RFC 9247 section 3.
TEST(IsisRegistry, DiscriminatorsAddUp) {
  EXPECT_EQ(
      NodeOf(Capability(Isis(20, "00000001 00000002") + Isis(20, "00000003") +
                        Isis(20, "00"))),
      Ls(1024, "00") + Ls(1032, "00000001 00000002 00000003") + " bad-length");
}

Hex Bundle(const Hex& descriptors) {
  return Isis(25, "00000000000200 00" + descriptors);
}

// The first TLV of RFC 8668 appendix A.
TEST(IsisRegistry, BundleMembersShareValuesAndHaveASidEach) {
  const Hex tlv =
      "19 42 00000000000200 80 0604c0000201"
      "19 02 11111111 11112222 0904 4cee6b28 2908 30 01 011111 011112"
      "19 02 11113333 11114444 0904 4e9502f9 2908 30 01 011113 011114";
  const auto member = [](const Hex& id, const Hex& bandwidth,
                         const Hex& label) {
    return Ls(1172, id + Ls(1089, bandwidth) + Ls(1099, "30 01 0000" + label));
  };
  EXPECT_EQ(Link("", tlv), Ten() + member("11111111", "4cee6b28", "011111") +
                               member("11112222", "4cee6b28", "011112") +
                               member("11113333", "4e9502f9", "011113") +
                               member("11114444", "4e9502f9", "011114"));
}

TEST(IsisRegistry, AMemberIsPutTogetherFromAllItsDescriptors) {
  EXPECT_EQ(
      Link("", Bundle(Sized("02 00000001 00000002" +
                            Isis(42, "000000000003 40 01 00000007 00000008"))) +
                   Bundle(Sized("01 00000001" + Isis(33, "000003e8") +
                                Isis(16, "010010" + Isis(18, "000005"))))),
      Ten() +
          Ls(1172, "00000001" + Ls(1100, "00 01 0000 000000000003 00000007") +
                       Ls(1114, "000003e8") +
                       Ls(1122, "04000000 10000000" + Ls(1092, "00000005"))) +
          Ls(1172, "00000002" + Ls(1100, "00 01 0000 000000000003 00000008")));
}

// RFC 8668 sections 3.2, 4.1 and 5.
TEST(IsisRegistry, WhatABundleDescriptorMustNotHoldIsLeftOut) {
  const Hex bare = Ten() + Ls(1172, "00000001") + Ls(1172, "00000002");
  const auto with = [](const Hex& subs) {
    return Link("", Bundle(Sized("02 00000001 00000002" + subs)));
  };
  EXPECT_EQ(with(Repeat(Isis(9, "4cee6b28"), 2)), bare + " duplicate");
  EXPECT_EQ(with(Isis(33, "000003e8")), bare + " misplaced-tlv");
  EXPECT_EQ(with(Isis(31, "3000 003a98")), bare + " misplaced-tlv");
  EXPECT_EQ(with(Isis(41, "3000 003a98")), bare + " bad-value");
  EXPECT_EQ(Link("", Bundle("05 02 00000001")), Ten() + " malformed-tlv");
  EXPECT_EQ(Link("", Isis(25, "00000000000200 80" + Isis(9, N(1, 4)))),
            Ten() + " bad-value");
}

}  // namespace
}  // namespace flexls::test::receiver
