// Statistics::incomplete_definitions.

#include <gtest/gtest.h>

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

std::string Incomplete(const Lab& lab) {
  std::string text;
  for (const auto& entry : lab.statistics().incomplete_definitions) {
    absl::StrAppend(&text, std::string(ProtocolName(entry.protocol)),
                    entry.area ? absl::StrCat(" area ", *entry.area) : "", " ",
                    entry.router, " ", entry.algorithm, " ",
                    std::string(CauseName(entry.cause)), " [",
                    absl::StrJoin(entry.types, " "), "]",
                    entry.left_out ? " left out" : "", "\n");
  }
  return text;
}

Change IsisDefinition(const Hex& subs, Lsp lsp = {}) {
  return lsp(Capability(Isis(26, "80000064" + subs)));
}

TEST(Incomplete, EachCauseHasAnEntryUntilTheDefinitionIsMended) {
  Lab lab({IsisDefinition(Isis(201, "") + Isis(200, "") + Isis(7, "01") +
                          Isis(6, "4e9502f9") + Isis(1, "00000001"))},
          {.disabled_tlvs = TlvSet().Add(1049)});
  EXPECT_EQ(Incomplete(lab),
            "isis-l2 0000.0000.0001 128 unknown [200 201]\n"
            "isis-l2 0000.0000.0001 128 malformed [7]\n"
            "isis-l2 0000.0000.0001 128 disabled [6]\n");
  lab.Apply({IsisDefinition("01")});
  EXPECT_EQ(Incomplete(lab), "isis-l2 0000.0000.0001 128 malformed [1]\n");
  lab.Apply({IsisDefinition(Isis(1, "00000001"))});
  EXPECT_EQ(Incomplete(lab), "");
}

TEST(Incomplete, OspfHasOneForEachAreaAndInstance) {
  const Hex definition = Ospf(16, "81000064" + Ospf(999, "") + "00");
  Lsa in_area = RouterInformation(Igp::kOspfv2);
  in_area.area = 7;
  Lsa everywhere = RouterInformation(Igp::kOspfv2);
  everywhere.type = 11;
  const Lab lab(
      {in_area(definition), everywhere(Ospf(16, "82000064" + Ospf(99, "")))},
      {.instance_id = 5});
  EXPECT_EQ(Incomplete(lab),
            "ospfv2 0.0.0.1 130 unknown [99]\n"
            "ospfv2 area 7 0.0.0.1 129 unknown [999]\n"
            "ospfv2 area 7 0.0.0.1 129 malformed []\n");
  EXPECT_EQ(lab.statistics().incomplete_definitions.at(0).instance_id, 5U);
}

TEST(Incomplete, WhatIsShedIsTooLarge) {
  const Change large = RouterInformation(Igp::kOspfv3)(
      Ospf(16, "80000064" + Ospf(2, Hex(10000, '1'))));
  EXPECT_EQ(Incomplete(Lab({large})),
            "ospfv3 area 0 0.0.0.1 128 too-large [2]\n");
  const Lab without({large}, {.disabled_tlvs = TlvSet().Add(1046)});
  EXPECT_EQ(Incomplete(without),
            "ospfv3 area 0 0.0.0.1 128 too-large [2] left out\n");
  EXPECT_TRUE(without.diagnostics().at(0).found.starts_with("algorithm 128 "));
}

TEST(Incomplete, ThoseThatAreLeftOutWholeAreListed) {
  const auto with = [](const Hex& subs, const TlvSet& disabled) {
    return Incomplete(
        Lab({IsisDefinition(subs, {.level = 1})}, {.disabled_tlvs = disabled}));
  };
  const std::string start = "isis-l1 0000.0000.0001 128 ";
  EXPECT_EQ(with("", TlvSet().Add(1039)), start + "disabled [] left out\n");
  EXPECT_EQ(with(Isis(200, ""), TlvSet().Add(1046)),
            start + "unknown [200] left out\n");
  EXPECT_EQ(with("", TlvSet().Add(1046)), "");
  // Routers ignore these too (RFC 9350 section 6.1, RFC 9843 section 4.1.3.2).
  EXPECT_EQ(with(Isis(1, "00000001") + Isis(1, "00000002"), {}),
            start + "malformed [1] left out\n");
  EXPECT_EQ(
      with(Isis(8, "00 4e9502f9 00000000") + Isis(9, "00 4e9502f9 000001"), {}),
      start + "malformed [8 9] left out\n");
}

TEST(Incomplete, AnOspfDefinitionThatAnotherReplacesIsNotListed) {
  const Hex twice = Ospf(1, "00000001") + Ospf(1, "00000001");
  EXPECT_EQ(Incomplete(Lab({RouterInformation(Igp::kOspfv2)(
                Ospf(16, "80000064" + twice) + Ospf(16, "80000064") +
                Ospf(16, "80000064" + Ospf(99, "")))})),
            "");
}

TEST(Incomplete, ARouterWhoseAlgorithmsAreDisabledSaysSo) {
  const Change lsp = Lsp{}(Capability(Isis(19, "00 80") + Isis(29, "81")));
  for (const auto& [type, algorithm] :
       {std::pair<uint16_t, int>(1035, 128), {1047, 129}, {1048, 129}}) {
    const Lab lab({lsp}, {.disabled_tlvs = TlvSet().Add(type)});
    ASSERT_EQ(lab.Codes(), "disabled");
    EXPECT_EQ(lab.diagnostics()[0].found,
              absl::StrCat("algorithm ", algorithm, " needs TLV ", type,
                           ", which is disabled"));
  }
}

TEST(Incomplete, DisabledSidsAndLocatorsAreReportedForFlexibleAlgorithms) {
  for (const unsigned number : {0U, 128U}) {
    const Hex algorithm = N(number, 1);
    const std::vector<std::pair<uint16_t, Change>> cases = {
        {1158,
         Lsp{}(Capability(Isis(19, "00 80")) +
               Isis(135, "0000000a 48 0a" +
                             Sized(Isis(3, "00" + algorithm + N(1, 4)))))},
        {1162,
         Lsp{}(Isis(27, "0000 00000005 00" + algorithm + "20 20010db8 00"))},
        {1162, Lsa{Igp::kOspfv3, 0xa02a}(
                   Ospf(1, "01" + algorithm + "2000 00000005 20010db8"))}};
    for (const auto& [type, pdu] : cases) {
      EXPECT_EQ(Lab({pdu}).Codes(), "");
      EXPECT_EQ(Lab({pdu}, {.disabled_tlvs = TlvSet().Add(type)}).Codes(),
                number == 0 ? "" : "disabled")
          << type;
    }
  }
}

}  // namespace
}  // namespace flexls::test
