// show, path and diff read each value in the same way.

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "src/analysis/diff/diff.h"
#include "src/analysis/display/text.h"
#include "src/analysis/network/network.h"
#include "src/analysis/path/path.h"
#include "tests/analysis/routes.h"

namespace flexls::test {
namespace {

// Two routers that define algorithm 128 so, with these TLVs on the first's
// link.
Table TwoRouters(const Hex& definition, const Hex& tlvs,
                 const Hex& descriptors = "") {
  const Hex node = Ls(1035, "80") + Ls(1039, definition);
  return {{IsisNode(1).Nlri(), node},
          {IsisNode(2).Nlri(), node},
          {IsisNode(1).Link(IsisNode(2), descriptors), tlvs},
          {IsisNode(2).Link(IsisNode(1)), ""}};
}

// What show and path print.
std::string ShowAndPath(const Table& table) {
  const Routes routes(table);
  std::string text;
  for (const Route& route : routes.all()) {
    text += display::NlriText(route.nlri, {}) + "\n";
    for (const display::DecodedTlv& tlv : display::DecodeAttribute(route))
      text += display::TlvText(tlv, "");
  }
  const std::vector<network::Area> areas = network::BuildAreas(routes.all());
  return text + path::ToText(*path::FindPaths(areas, {128, "0000.0000.0001"}));
}

bool Differ(const Table& a, const Table& b) {
  return !diff::Compare(Routes(a).all(), Routes(b).all()).differences.empty();
}

Hex ForFlexAlgo(const Hex& tlvs) {
  return Ls(1122, "04000000 10000000" + tlvs);
}

TEST(Decode, AToleratedValueIsShownRoutedOnAndEqualToTheExactOne) {
  struct Case {
    Hex definition, odd, exact;
    std::string shown;
  };
  for (const Case& c : std::vector<Case>{
           {"80020064", ForFlexAlgo(Ls(1092, "00000a")),
            ForFlexAlgo(Ls(1092, "0000000a")), "te-metric: 10 (tolerated)\n"},
           {"80000064", Ls(1095, "0000000a"), Ls(1095, "00000a"),
            "igp-metric: 10 (tolerated)\n"},
           // The top two bits of a narrow metric are not part of it.
           {"80000064", Ls(1095, "ca"), Ls(1095, "00000a"),
            "igp-metric: 10\n"}}) {
    const Table odd = TwoRouters(c.definition, c.odd);
    EXPECT_HAS(ShowAndPath(odd), c.shown);
    EXPECT_HAS(ShowAndPath(odd), "metric 10 via");
    EXPECT_FALSE(Differ(odd, TwoRouters(c.definition, c.exact))) << c.odd;
  }
}

TEST(Decode, AnOspfMetricOfOneByteHasEightBits) {
  EXPECT_EQ(decode::ReadIgpMetric(ProtocolId::kOspfv2, FromHex("4d")), 77U);
}

TEST(Decode, WhatShowCallsMalformedPrunesNothing) {
  const Hex definition =
      "80000064" + Ls(1040, "00000001") + Ls(1045, "00000001");
  for (const unsigned type : {1088U, 1096U, 1173U}) {
    const auto text = [&](const Hex& value) {
      return ShowAndPath(TwoRouters(
          definition, Ls(1095, "0a") + ForFlexAlgo(Ls(type, value))));
    };
    EXPECT_HAS(text("00000001"), "is pruned");
    EXPECT_HAS(text("00000001 00"), "malformed");
    EXPECT_HAS(text("00000001 00"), "metric 10 via");
  }
}

TEST(Decode, ADescriptorMeansTheSameToEveryCommand) {
  const auto with = [](const Hex& descriptors) {
    return TwoRouters("80000064", Ls(1095, "0a"), descriptors);
  };
  EXPECT_HAS(ShowAndPath(with(Ls(259, "0a0000"))), "malformed");
  EXPECT_HAS(ShowAndPath(with(Ls(259, "0a0000"))), "no path");
  EXPECT_HAS(ShowAndPath(with(Ls(263, "0000 0002"))), "topologies 0 2");
  EXPECT_HAS(ShowAndPath(with(Ls(263, "0000 0002"))), "metric 10 via");
  EXPECT_HAS(ShowAndPath(with(Ls(263, "8000"))), "topology 0\n");
  EXPECT_FALSE(Differ(with(Ls(263, "8000")), with("")));
}

// The types whose values routing reads.
TEST(Decode, ShowCanReadExactlyWhatTheDecoderAccepts) {
  for (const int number :
       {263,  1024, 1027, 1028, 1029, 1039, 1040, 1041, 1042, 1043, 1044, 1045,
        1048, 1049, 1050, 1051, 1052, 1053, 1054, 1055, 1056, 1088, 1089, 1092,
        1095, 1096, 1115, 1122, 1152, 1155, 1156, 1158, 1162, 1173}) {
    const auto type = static_cast<uint16_t>(number);
    for (size_t size = 0; size <= 21; ++size) {
      const std::vector<uint8_t> value(size, 4);
      EXPECT_EQ(
          display::DecodeTlv(ProtocolId::kOspfv2, type, value, /*depth=*/1).fit,
          decode::FitOf(type, value))
          << type << " of size " << size;
    }
  }
}

TEST(Decode, FloatsThatJsonCannotShowAreStillCompared) {
  const auto with = [](const Hex& bits, const Hex& metric) {
    return TwoRouters("80000064", Ls(1089, bits) + Ls(1095, metric));
  };
  EXPECT_TRUE(Differ(with("7f800000", "0a"), with("7fc00000", "0a")));
  EXPECT_FALSE(Differ(with("7fc00000", "0a"), with("7fc00000", "00000a")));
}

}  // namespace
}  // namespace flexls::test
