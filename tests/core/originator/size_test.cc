// Lab checks that each route fits; these check what is kept.

#include <gtest/gtest.h>

#include "tests/support/extremes.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

Hex Srlgs(uint32_t count) {
  Hex srlgs;
  for (uint32_t i = 0; i < count; ++i) srlgs += N(i, 4);
  return srlgs;
}

Hex NodeOf(const Lab& lab) { return lab[OspfNode(Igp::kOspfv2, 1).Nlri()]; }

TEST(Size, ADefinitionThatLosesASubTlvNamesIt) {
  const Change lsa = RouterInformation(Igp::kOspfv2)(
      Ospf(7, "61") +
      Ospf(16, "80000064" + Ospf(1, "00000001") + Ospf(5, Srlgs(1000)) +
                   Ospf(7, "00000001") + Ospf(99, "")) +
      Ospf(16, "81000064" + Ospf(5, Srlgs(100))));
  const Lab lab({lsa});
  const Hex intact = Ls(1039, "81000064" + Ls(1045, Srlgs(100)));
  EXPECT_EQ(NodeOf(lab),
            Ls(1026, "61") +
                Ls(1039, "80000064" + Ls(1040, "00000001") +
                             Ls(1046, "03 0005 0063") + Ls(1050, "00000100")) +
                intact);
  EXPECT_EQ(lab.Codes(), "unsupported-sub-tlv too-large");
  EXPECT_EQ(Lab({lsa}, {.max_update_size = 65535}).Codes(),
            "unsupported-sub-tlv");
}

TEST(Size, TheLimitIsExact) {
  // 4096 bytes, less the reserve, the NLRI's 33 and the definition's 12.
  const uint32_t fitting = (4096 - 255 - 33 - 12) / 4;
  for (const uint32_t count : {fitting, fitting + 1}) {
    const Lab lab({RouterInformation(Igp::kOspfv2)(
                      Ospf(16, "80000064" + Ospf(5, Srlgs(count))))},
                  {.update_reserve = 255});
    EXPECT_EQ(NodeOf(lab),
              Ls(1039, "80000064" + (count == fitting ? Ls(1045, Srlgs(count))
                                                      : Ls(1046, "03 0005"))));
  }
}

TEST(Size, WithoutUnsupportedADefinitionThatLosesAnythingGoes) {
  const Lab lab(
      {RouterInformation(Igp::kOspfv2)(
          Ospf(16, "80000064" + Ospf(5, Srlgs(1000))) + Ospf(16, "81000064"))},
      {.disabled_tlvs = TlvSet().Add(1046)});
  EXPECT_EQ(NodeOf(lab), Ls(1039, "81000064"));
}

TEST(Size, ListsOfUnknownTypesGoBeforeAnyDefinition) {
  Hex unknown;
  for (unsigned type = 100; type < 200; ++type) unknown += Ospf(type, "");
  Hex definitions;
  for (unsigned algorithm = 128; algorithm < 256; ++algorithm)
    definitions += Ospf(16, N(algorithm, 1) + "000064" + unknown);
  const std::vector<Hex> kept =
      Values(NodeOf(Lab({RouterInformation(Igp::kOspfv2)(definitions)},
                        {.update_reserve = 2048})),
             1039);
  ASSERT_EQ(kept.size(), 128U);
  EXPECT_EQ(kept.back(), "ff000064" + Ls(1046, "03"));
}

TEST(Size, ALinkLosesAdjacencySidsBeforeItsMetrics) {
  Hex sids;
  for (unsigned i = 0; i < 400; ++i)
    sids += Ospf(3, "60000000" + N(i, 4) + "003a98");
  const Lab lab(
      {Lsa{Igp::kOspfv2, 1, 1}("0000 0001 00000002 0a000001 01 00 000a"),
       Lsa{Igp::kOspfv2, 10, 0x08000000}(
           Ospf(1, "01000000 00000002 0a000001" + sids +
                       Ospf(10, "00000000" + Ospf(11, Srlgs(200)))))});
  const Hex link =
      lab[OspfNode(Igp::kOspfv2, 1)
              .Link(OspfNode(Igp::kOspfv2, 2), Ls(259, "0a000001"))];
  EXPECT_EQ(Only(link, 1095) + Only(link, 1122),
            Ls(1095, "000a") + Ls(1122, "00000000" + Ls(1096, Srlgs(200))));
  EXPECT_GT(Values(link, 1100).size(), 150U);
  EXPECT_EQ(lab.Codes(), "too-large");
}

TEST(Extremes, ManyDefinitionsWithManySrlgsAllSurvive) {
  const std::vector<Hex> definitions =
      Values(Lab(ManySrlgs(1))[IsisNode(1).Nlri()], 1039);
  ASSERT_EQ(definitions.size(), 128U);
  for (const Hex& value : definitions)
    EXPECT_EQ(DefinitionSubTlvs(value), Ls(1046, "02 05"));
}

TEST(Extremes, AFullRouterLosesNothing) {
  const std::vector<Change> fragments = FullFragments(1);
  ASSERT_EQ(fragments.size(), 256U);
  // Each 134 bytes of a fragment hold five links and five prefixes.
  EXPECT_EQ(Lab(fragments).table().size(), 1 + 256 * (1465 / 134) * 10U);
}

TEST(Extremes, OneDissenterWithdrawsAPrefixFromTenThousandRouters) {
  Lab lab(SharedPrefix(10'000));
  lab.Apply({Lsp{5}(Isis(126, "0000 0000000a 00 81 18 c00002 00"))});
  EXPECT_EQ(lab.change_count(), 10'000U);
  EXPECT_EQ(lab.diagnostics().size(), Limits().max_diagnostics);
}

TEST(Extremes, ALanOfTwoHundredFitsWithEverySid) {
  const Lab lab(Lan(200));
  EXPECT_EQ(lab.table().size(), 201U + 400U);
  EXPECT_EQ(Values(lab[IsisNode(7).Link({2, "000000000001 01"})], 1100).size(),
            199U);
}

TEST(Extremes, EachExternalChangesAlone) {
  Lab lab(Externals(10'000, 1));
  for (const Change& change : Externals(1000, 2)) {
    lab.Apply({change});
    ASSERT_EQ(lab.change_count(), 1U);
  }
}

}  // namespace

}  // namespace flexls::test
