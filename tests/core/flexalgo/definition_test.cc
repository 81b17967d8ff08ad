// Layouts are from RFC 9350 sections 5 to 7, RFC 9351 section 3, RFC 9843
// sections 3 and 4.1, RFC 9917 and section 5 of the BGP-LS extension draft.

#include <gtest/gtest.h>

#include <map>
#include <set>

#include "tests/core/flexalgo/stateless.h"

namespace flexls::test {
namespace {

// Algorithm 128, delay metric, SPF, priority 100.
constexpr const char* kHead = "80 01 00 64";

Hex IsisFad(const Hex& subs) { return Isis(26, kHead + subs); }
Hex OspfFad(const Hex& subs) { return Ospf(16, kHead + subs); }
Hex Fad(const Hex& subs) { return Ls(1039, kHead + subs); }

struct Row {
  unsigned igp_type;
  Hex isis;
  Hex ospf;
  unsigned type;
  Hex value;
};

std::vector<Row> Rows() {
  return {
      {1, "00000001", "00000001", 1040, "00000001"},
      {2, "00000002 80000000", "00000002 80000000", 1041, "00000002 80000000"},
      {3, "00000004", "00000004", 1042, "00000004"},
      {4, "c1", "c1000000", 1043, "c1000000"},  // Unknown bits are kept.
      {5, "00000065 00000064", "00000065 00000064", 1045, "00000065 00000064"},
      {6, "4e9502f9", "4e9502f9", 1049, "4e9502f9"},
      {7, "002710", "ff 002710", 1050,
       "002710 00"},  // The reserved byte moves.
      {8, "80 503a43b7 4e9502f9", "80 ffffff 503a43b7 4e9502f9", 1051,
       "80 000000 503a43b7 4e9502f9"},
      {9, "80 4cee6b28 000064 4e9502f9 ffffff",
       "80 ffffff 4cee6b28 00000064 4e9502f9 00ffffff", 1052,
       "80 000000 4cee6b28 00000064 4e9502f9 00ffffff"},
      {10, "00000010", "00000010", 1053, "00000010"},
      {11, "00000020", "00000020", 1054, "00000020"},
      {12, "00000040", "00000040", 1055, "00000040"},
  };
}

TEST(Definition, AWholeExampleByteForByte) {
  const Hex expected =
      H("040f 0014 80010064"
        "0413 0004 80000000"     // Flags: M
        "041a 0004 002710 00");  // At most 10000 us
  EXPECT_EQ(Translated(kL2, {"1a0c 80010064 040180 0703002710"}), expected);
  EXPECT_EQ(Translated(
                kV2, {"00100014 80010064 00040004 80000000 00070004 00002710"}),
            expected);
}

TEST(Definition, EachSubTlvInEachProtocol) {
  for (const Row& row : Rows()) {
    const Hex expected = Fad(Ls(row.type, row.value));
    for (const ProtocolId isis : {kL1, kL2})
      EXPECT_EQ(Translated(isis, {IsisFad(Isis(row.igp_type, row.isis))}),
                expected);
    for (const ProtocolId ospf : {kV2, kV3})
      EXPECT_EQ(Translated(ospf, {OspfFad(Ospf(row.igp_type, row.ospf))}),
                expected);
  }
}

TEST(Definition, IsisFlagsArePaddedToWholeWords) {
  EXPECT_EQ(Translated(kL2, {IsisFad(Isis(4, "80000000 01"))}),
            Fad(Ls(1043, "80000000 01000000")));
}

TEST(Definition, AnAlgorithmBelow128IsDropped) {
  EXPECT_EQ(Translated(kL2, {Isis(26, "7f010064")}), " bad-value");
  EXPECT_EQ(Translated(kV3, {Ospf(16, "00010064")}), " bad-value");
  EXPECT_EQ(Translated(kL2, {Isis(26, "800100")}), " bad-length");
}

TEST(Definition, IsisPartsMergeInAscendingOrderOfType) {
  EXPECT_EQ(
      Translated(kL2, {IsisFad(Isis(7, "000001") + Isis(99, "")),
                       IsisFad(Isis(1, "00000001"))}),
      Fad(Ls(1040, "00000001") + Ls(1046, "02 63") + Ls(1050, "00000100")) +
          " unsupported-sub-tlv");
}

TEST(Definition, TheFirstPartSuppliesTheFixedFields) {
  EXPECT_EQ(Translated(
                kL2, {IsisFad(""), Isis(26, "800200ff" + Isis(1, "00000001"))}),
            Fad(Ls(1040, "00000001")) + " conflict");
}

TEST(Definition, ASubTlvTwiceInOnePartVoidsThePart) {
  for (const Row& row : Rows()) {
    EXPECT_EQ(
        Translated(kL2, {IsisFad(Repeat(Isis(row.igp_type, row.isis), 2))}),
        " duplicate");
    EXPECT_EQ(
        Translated(kV2, {OspfFad(Repeat(Ospf(row.igp_type, row.ospf), 2))}),
        " duplicate");
  }
}

TEST(Definition, AVoidPartLetsTheNextOneWin) {
  EXPECT_EQ(
      Translated(kL2, {Isis(26, "800000ff" + Repeat(Isis(1, "00000001"), 2)),
                       IsisFad(Isis(1, "00000002"))}),
      Fad(Ls(1040, "00000002")) + " duplicate");
  EXPECT_EQ(Translated(kV2, {OspfFad(Repeat(Ospf(1, "00000001"), 2)),
                             OspfFad(Ospf(1, "00000002"))}),
            Fad(Ls(1040, "00000002")) + " duplicate");
}

TEST(Definition, ASubTlvInTwoIsisPartsKeepsTheFirst) {
  for (const Row& row : Rows()) {
    if (row.igp_type == 5) continue;
    Hex other = H(row.isis);
    other[1] = '7';
    EXPECT_EQ(Translated(kL2, {IsisFad(Isis(row.igp_type, row.isis)),
                               IsisFad(Isis(row.igp_type, other))}),
              Fad(Ls(row.type, row.value)) + " duplicate");
  }
}

TEST(Definition, SrlgsOfIsisPartsFormAUnionInOrderOfAppearance) {
  EXPECT_EQ(Translated(kL2, {IsisFad(Isis(5, "00000009 00000003")),
                             IsisFad(Isis(5, "00000003 00000005"))}),
            Fad(Ls(1045, "00000009 00000003 00000005")));
}

TEST(Definition, OspfNeverMerges) {
  EXPECT_EQ(Translated(kV2, {OspfFad(Ospf(1, "00000001")),
                             OspfFad(Ospf(2, "00000002"))}),
            Fad(Ls(1040, "00000001")) + " duplicate");
}

TEST(Definition, ReferenceBandwidthWithThresholdsVoidsIt) {
  const Row reference = Rows()[7];
  const Row thresholds = Rows()[8];
  EXPECT_EQ(Translated(kL2, {IsisFad(Isis(8, reference.isis) +
                                     Isis(9, thresholds.isis))}),
            " conflict");
  EXPECT_EQ(Translated(kL2, {IsisFad(Isis(8, reference.isis)),
                             IsisFad(Isis(9, thresholds.isis))}),
            " conflict");
  EXPECT_EQ(
      Translated(kV3,
                 {OspfFad(Ospf(8, reference.ospf) + Ospf(9, thresholds.ospf))},
                 TlvSet().Add(1047, 1056)),
      " conflict");
}

TEST(Definition, AZeroReferenceBandwidthIsDroppedAloneAndConflictsWithNothing) {
  const Row thresholds = Rows()[8];
  EXPECT_EQ(Translated(kL2, {IsisFad(Isis(8, "00 00000000 4e9502f9") +
                                     Isis(9, thresholds.isis))}),
            Fad(Ls(1052, thresholds.value)) + " bad-value");
  EXPECT_EQ(Translated(kV2, {OspfFad(Ospf(8, "00000000 80000000 4e9502f9"))}),
            Fad("") + " bad-value");
}

TEST(Definition, ABadLengthIsNamedUnlessRoutersIgnoreIt) {
  for (const Row& row : Rows()) {
    const bool named = row.igp_type <= 9;
    EXPECT_EQ(
        Translated(kV3, {OspfFad(Ospf(row.igp_type, row.ospf + "01"))}),
        Fad(named ? Ls(1046, "06" + N(row.igp_type, 2)) : "") + " bad-length");
    if (row.igp_type == 4) continue;
    EXPECT_EQ(
        Translated(kL1, {IsisFad(Isis(row.igp_type, row.isis + "01"))}),
        Fad(named ? Ls(1046, "01" + N(row.igp_type, 1)) : "") + " bad-length");
  }
}

// RFC 9843 says 14 and 2+8n in its text, and draws 12 and 4+8n.
TEST(Definition, OspfBandwidthLengthsFollowTheFigures) {
  EXPECT_EQ(
      Translated(kV2, {OspfFad(Ospf(8, "80000000 503a43b7 4e9502f9 0000"))}),
      Fad(Ls(1046, "03 0008")) + " bad-length");
  EXPECT_EQ(Translated(kV2, {OspfFad(Ospf(9, "8000 4cee6b28 00000064"))}),
            Fad(Ls(1046, "03 0009")) + " bad-length");
}

TEST(Definition, AnEmptySubTlvIsLeftOutAndNamedOnlyIfItWouldPrune) {
  for (const unsigned type : {1U, 3U, 4U, 5U, 10U, 12U})
    EXPECT_EQ(Translated(kL2, {IsisFad(Isis(type, ""))}), Fad(""));
  for (const unsigned type : {2U, 11U, 6U, 7U, 8U, 9U}) {
    EXPECT_EQ(Translated(kL2, {IsisFad(Isis(type, ""))}),
              Fad(Ls(1046, "02" + N(type, 1))) + " bad-length");
  }
}

TEST(Definition, UnknownTypesAscendWithoutRepeatsInTheProtocolsWidth) {
  const std::string codes =
      " unsupported-sub-tlv unsupported-sub-tlv unsupported-sub-tlv";
  const Hex isis = IsisFad(Isis(200, "01") + Isis(13, "") + Isis(200, "02"));
  EXPECT_EQ(Translated(kL1, {isis}), Fad("0416 0003 01 0d c8") + codes);
  EXPECT_EQ(Translated(kL2, {isis}), Fad("0416 0003 02 0d c8") + codes);
  const Hex ospf =
      OspfFad(Ospf(32768, "01") + Ospf(13, "") + Ospf(32768, "02"));
  EXPECT_EQ(Translated(kV2, {ospf}), Fad("0416 0005 03 000d 8000") + codes);
  EXPECT_EQ(Translated(kV3, {ospf}), Fad("0416 0005 06 000d 8000") + codes);
}

TEST(Definition, AnOverrunNeverLooksComplete) {
  EXPECT_EQ(Translated(kL2, {IsisFad(Isis(1, "00000001") + "05 08 0000")}),
            Fad(Ls(1040, "00000001") + Ls(1046, "02 05")) + " malformed-tlv");
  EXPECT_EQ(Translated(kV2, {OspfFad("00")}),
            Fad(Ls(1046, "03")) + " malformed-tlv");
}

TEST(Definition, AThresholdMetricOfZeroIsCopiedAndReported) {
  EXPECT_EQ(Translated(kL2, {IsisFad(Isis(9, "00 4cee6b28 000000"))}),
            Fad(Ls(1052, "00000000 4cee6b28 00000000")) + " bad-value");
}

TEST(Definition, ADisabledSubTlvMovesToUnsupported) {
  for (const Row& row : Rows()) {
    EXPECT_EQ(Translated(kL2, {IsisFad(Isis(row.igp_type, row.isis))},
                         TlvSet().Add(static_cast<uint16_t>(row.type))),
              Fad(Ls(1046, "02" + N(row.igp_type, 1))) + " disabled");
  }
}

TEST(Definition, NoDisabledTlvGoesInSilence) {
  for (const auto& [type, tlv] : std::map<uint16_t, Hex>{
           {1039, IsisFad("")},
           {1044, Isis(6, "80 00000001")},
           {1047, Isis(29, "80")},
           {1048, Isis(126, "0000 0000000a 00 80 18 c00002 00")},
           {1056, Isis(17, "80 000064")}}) {
    EXPECT_EQ(Translated(kL2, {tlv}, TlvSet().Add(type)), " disabled") << type;
  }
}

// RFC 9350 sections 5.1, 6.4 and 12; RFC 9843 sections 3 and 4.
TEST(Definition, ItIsReportedIfWhatItReadsIsDisabled) {
  const std::map<Hex, std::set<uint16_t>> needs = {
      {"80000064", {1095}},
      {"80010064", {1115, 1122}},
      {"80020064", {1092, 1122}},
      {"80030064" + Isis(8, "00 4e9502f9 00000000"), {1056, 1089, 1122}},
      {"80800064", {1056, 1122}},
      {"80000064" + Isis(4, "80"), {1044, 1095}},
      {"80000064" + Isis(4, "40"), {1095}},
      {"80000064" + Isis(11, "00000001"), {1088, 1095, 1122, 1173}},
      {"80000064" + Isis(5, "00000001"), {1095, 1096, 1122}},
      {"80000064" + Isis(6, "4e9502f9"), {1089, 1095}},
      {"80000064" + Isis(7, "000001"), {1095, 1115, 1122}}};
  for (const auto& [value, types] : needs) {
    const Hex whole = Translated(kL2, {Isis(26, value)});
    for (const uint16_t type : std::vector<uint16_t>{
             1044, 1056, 1088, 1089, 1092, 1095, 1096, 1115, 1122, 1173}) {
      const std::string result =
          Translated(kL2, {Isis(26, value)}, TlvSet().Add(type));
      EXPECT_TRUE(result.starts_with(whole));
      EXPECT_EQ(result.ends_with(" disabled"), types.contains(type))
          << value << " without " << type;
    }
  }
}

TEST(Definition, WithoutUnsupportedAnIncompleteOneIsLeftOut) {
  EXPECT_EQ(
      Translated(kL2, {IsisFad(Isis(7, "000001"))}, TlvSet().Add(1046, 1056)),
      " disabled unsupported-sub-tlv");
  EXPECT_EQ(Translated(kL2, {IsisFad("")}, TlvSet().Add(1046)), Fad(""));
}

TEST(Definition, SrlgsBeyondTheSizeOfATlvAreNamed) {
  std::vector<Hex> parts;
  for (uint32_t srlg = 0; srlg < 17000;) {
    Hex values;
    for (int i = 0; i < 50; ++i) values += N(srlg++, 4);
    parts.push_back(IsisFad(Isis(5, values)));
  }
  EXPECT_EQ(Translated(kL2, parts), Fad(Ls(1046, "02 05")) + " too-large");
}

TEST(Definition, ADiagnosticSaysWhereAndWhat) {
  const std::vector<uint8_t> fad =
      FromHex(IsisFad(Isis(4, "80") + Isis(7, "00002710")));
  std::vector<uint8_t> buffer(64);
  std::vector<Diagnostic> diagnostics;
  ASSERT_TRUE(TranslateTlv(kL1, fad, buffer, {}, &diagnostics).ok());
  ASSERT_EQ(diagnostics.size(), 1U);
  EXPECT_EQ(ToString(diagnostics[0]),
            "bad-length: isis-l1, TLV 26/7 at byte 9: length 4, expected 3; "
            "named in 1046");
}

TEST(Stateless, MisuseIsAnError) {
  for (const char* input :
       {"", "1a", "1a08 80010064", "1a04 80010064 00", "1604 80010064"}) {
    EXPECT_EQ(Translated(kL2, {input}), "INVALID_ARGUMENT") << input;
  }
  EXPECT_EQ(Translated(kL2, {IsisFad(""), Isis(26, "81000000")}),
            "INVALID_ARGUMENT");
  EXPECT_EQ(Translated(kL2, {IsisFad(""), Isis(29, "80")}), "INVALID_ARGUMENT");
  std::vector<uint8_t> buffer(7);
  EXPECT_TRUE(absl::IsResourceExhausted(
      TranslateTlv(kL2, FromHex(IsisFad("")), buffer).status()));
}

}  // namespace

}  // namespace flexls::test
