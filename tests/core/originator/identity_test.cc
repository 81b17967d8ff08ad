// What names a producer, a root and an IS-IS instance.

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <vector>

#include "src/core/originator/engine.h"
#include "src/core/originator/source_state.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

// RFC 9552 section 5.2.1.4.
TEST(Descriptors, TheBgpLsIdentifierIsOnBothEndsAndMayBeZero) {
  const Change lsp = Lsp{}(Isis(22, Neighbor(2, 1)));
  const auto node = [](uint64_t id) {
    return Ls(512, "0000fbf0") + Ls(513, "00000000") + Ls(515, N(id, 6));
  };
  EXPECT_EQ(Lab({lsp}, {.asn = 64496, .bgp_ls_id = 0})[Ls(
                2, "02" + N(0, 8) + Ls(256, node(1)) + Ls(257, node(2)))],
            Ls(1095, "000001"));
  EXPECT_EQ(
      Lab({lsp}, {.disabled_tlvs = TlvSet().Add(513), .bgp_ls_id = 7}).table(),
      Lab({lsp}).table());
}

TEST(Roots, ANetNamesItsSystem) {
  const std::vector<Change> lsps = {Lsp{1}(""), Lsp{0xab}("")};
  for (const char* net :
       {"49.0001.0000.0000.00ab.00", "49.0000.0000.00AB.00"}) {
    EXPECT_EQ(Lab(lsps, {.roots = {net}}).table(), Lab({lsps[1]}).table());
  }
  for (const char* wrong : {"49.0001.0000.0000.00ab.01", "0000.0000.00ab.00"}) {
    EXPECT_FALSE(Originator::Create({.roots = {wrong}}).ok()) << wrong;
  }
}

TEST(Roots, ThoseWithoutAPduAreListed) {
  const std::unique_ptr<originator::Engine> engine =
      originator::Engine::Create(
          {.roots = {"0000.0000.0001", "0000.0000.0002", "0.0.0.2"}})
          .value();
  const Change lsp = Lsp{2}("");
  const Update update = lsp.update();
  ASSERT_TRUE(engine->Apply({}, {true, {&update, 1}}).ok());
  EXPECT_EQ(engine->Find({})->CopyOfSnapshot()->pdus.size(), 1U);
  ASSERT_TRUE(engine->Apply({}, {.end_snapshot = true}).ok());
  EXPECT_EQ(engine->Find({})->CopyOfSnapshot(), nullptr);
  EXPECT_EQ(engine->UnmatchedRoots(),
            (std::vector<std::string>{"0000.0000.0001", "0.0.0.2"}));
}

// RFC 8202 sections 3.1 and 5.
TEST(IsisInstance, AnLspThatRoutersIgnoreIsSkipped) {
  const Hex topology = Isis(222, "0002" + Neighbor(2, 1));
  struct Case {
    uint32_t instance;
    Hex tlvs;
    bool used;
  };
  for (const Case& c : {Case{0, Isis(7, "0000"), false},
                        {0, Isis(7, "0000 0000"), false},
                        {1, Isis(7, "0001"), false},
                        {0x20001, Isis(7, "0001 0002 0003"), false},
                        {1, Isis(7, "0001 0000") + Isis(7, "0002 0000"), false},
                        {0x20001, topology + Isis(7, "0001 0002"), false},
                        {1, Isis(7, "0001 0000") + topology, true}}) {
    Lab lab;
    ASSERT_TRUE(lab.Send({.igp_instance = c.instance}, {Lsp{}(c.tlvs)}).ok());
    EXPECT_EQ(lab.table().empty(), !c.used) << c.tlvs;
    EXPECT_EQ(lab.Codes(), c.used ? "" : "wrong-scope") << c.tlvs;
  }
}

TEST(IsisInstance, AnotherInstancesPurgeRemovesNothing) {
  Lab lab({Lsp{}("")});
  lab.Apply({Lsp{.sequence = 2, .lifetime = 0}(Isis(7, "0001 0000"))});
  EXPECT_EQ(lab.Codes(), "wrong-scope");
  EXPECT_EQ(lab.table().size(), 1U);
}

// RFC 3719 section 3.3.
TEST(IsisHeader, BothVersionFieldsMustBeOne) {
  for (const size_t field : {2U, 5U}) {
    Change lsp = Lsp{}("");
    lsp.bytes[field] = 2;
    EXPECT_EQ(Lab({lsp}).Codes(), "malformed-pdu");
  }
}

}  // namespace
}  // namespace flexls::test
