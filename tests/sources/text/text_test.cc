#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/sources/text/choice.h"
#include "src/sources/text/protocols.h"
#include "src/sources/text/reader.h"
#include "src/sources/text/writer.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

// What the sink gets, or the error.
std::string Delivered(const std::string& text) {
  Recorder recorder;
  const absl::Status status = lsdb_text::Read(text, recorder);
  return recorder.Take() + std::string(status.message());
}

std::string Written(const Change& put) {
  const lsdb_text::Section section = {{.igp = put.igp}, 2, {put.bytes}};
  std::string text;
  lsdb_text::Write({&section, 1}, [&](absl::string_view piece) {
    absl::StrAppend(&text, piece);
  });
  return text;
}

// The statements start line 3.
std::string InLsp(const std::string& statements) {
  return "lsdb 1\nisis-l2 { lsp 0000.0000.0001.00-00 {\n" + statements + "\n}}";
}
std::string InDefinition(const std::string& statements) {
  return "lsdb 1\nospfv2 { router-information-lsa 0.0.0.1 {"
         " flex-algo-definition 128 metric-type=te priority=9 {\n" +
         statements + "\n}}}";
}

// These take their lengths and checksums from tests/support/bytes.h.
Change LspOf(const Hex& tlvs) {
  Change lsp = Lsp{}(tlvs);
  lsp.scope = 2;
  return lsp;
}
Change DefinitionOf(const Hex& subs) {
  return RouterInformation(Igp::kOspfv2)(Ospf(16, "80 02 00 09" + subs));
}
std::string Snapshot(const Change& put) {
  return "begin " + Recorder::Line(put) + "end ";
}

void ExpectBothWays(const std::string& text, const std::string& line,
                    const Change& put) {
  EXPECT_EQ(Delivered(text), Snapshot(put)) << line;
  const std::string written = Written(put);
  EXPECT_NE(written.find(" " + line + "\n"), std::string::npos) << written;
}

TEST(LsdbText, ValuesAreWrittenAsPeopleKnowThem) {
  // RFC 7308 section 2.1, RFC 9350 section 7, RFC 9843 section 3.2.
  for (const auto& [line, hex] : Cases{
           {"exclude-any 0,31,32", Ospf(1, "80000001 00000001")},
           {"exclude-any none", Ospf(1, "")},
           {"exclude-any none/32", Ospf(1, "00000000")},
           {"exclude-any 1/96", Ospf(1, "00000002 00000000 00000000")},
           {"definition-flags M,bit33", Ospf(4, "80000000 40000000")},
           {"exclude-srlg 4294967295,0", Ospf(5, "ffffffff 00000000")},
           {"minimum-bandwidth 10Gbit/s", Ospf(6, "4e9502f9")},
           {"minimum-bandwidth 100Gbit/s", Ospf(6, "503a43b7")},
           {"minimum-bandwidth 1.544Mbit/s", Ospf(6, "483c7a00")},
           {"minimum-bandwidth 8bit/s", Ospf(6, "3f800000")},
           {"minimum-bandwidth 0bit/s", Ospf(6, "00000000")},
           {"minimum-bandwidth 0x7fc00000", Ospf(6, "7fc00000")},  // No number
           {"minimum-bandwidth 0x80000000", Ospf(6, "80000000")},  // Minus zero
           {"maximum-delay 10000us", Ospf(7, "00 002710")}}) {
    ExpectBothWays(InDefinition(line), line, DefinitionOf(hex));
  }
  for (const auto& [line, hex] :
       Cases{{R"(node-name "a \"#\\\x1b\xff")",
              Isis(137, "61 20 22 23 5c 1b ff")},
             {"isis-area 49,39.0001.02", Isis(1, "01 49 04 39000102")},
             {"ipv6-interface ::,2001:db8::1",
              Isis(232, N(0, 16) + "20010db8" + N(1, 12))}}) {
    ExpectBothWays(InLsp(line), line, LspOf(hex));
  }
}

TEST(LsdbText, OtherSpellingsMeanTheSame) {
  for (const auto& [line, usual] :
       Cases{{"maximum-delay delay = 10ms # fast", "maximum-delay 10000us"},
             {"minimum-bandwidth 2500mbit/s", "minimum-bandwidth 2.5Gbit/s"},
             {"exclude-srlg 0X1F, 0.0.1.0,\t010", "exclude-srlg 31,256,10"},
             {"\xc2\xa0 definition-flags bit0;;", "definition-flags m"},
             {R"(tlv 0x10 hex="0A:0b 0C")", "tlv 16 hex=0x0a0b0c"}}) {
    const std::string expected = Delivered(InDefinition(usual));
    EXPECT_TRUE(expected.starts_with("begin")) << expected;
    EXPECT_EQ(Delivered(InDefinition(line)), expected);
  }
}

TEST(LsdbText, WhatFitsNoLayoutIsKept) {
  for (const auto& [line, hex] :
       Cases{{"tlv 200 hex=c0ffee", "00c8 0003 c0ffee 00"},
             {"tlv 200 hex=c0ffee padding=ff", "00c8 0003 c0ffee ff"},
             {"tlv 200 hex=c0ffee padding=none", "00c8 0003 c0ffee"},
             {"maximum-delay hex=2710", "0007 0002 2710 0000"},
             {"maximum-delay 1us reserved=0xff", "0007 0004 ff000001"},
             {"hex 0005000800000065", "0005 0008 00000065"}}) {
    ExpectBothWays(InDefinition(line), line, DefinitionOf(hex));
  }
}

TEST(LsdbText, AnyLengthCanBeWrong) {
  for (const auto& [line, hex] :
       Cases{{"node-name r1 length=9", "89 09 7231"},
             {"tlv 200 hex=01 { tlv 2 { hex 03 } }", "c8 04 01 02 01 03"},
             {"extended-is-reachability {"
              " neighbor 0000.0000.0002.00 metric=1 sub-length=7 }",
              "16 0b 00000000000200 000001 07"}}) {
    EXPECT_EQ(Delivered(InLsp(line)), Snapshot(LspOf(hex)));
  }
  EXPECT_EQ(Delivered("lsdb 1; ospfv2 { router-lsa 0.0.0.1 count=2 }"),
            Snapshot(Lsa{.id = 1}("0000 0002")));
  Change lsp = LspOf("");
  lsp.bytes.insert(lsp.bytes.end(), {0x89, 0x01, 0x72});
  const std::string start = "lsdb 1; isis-l2 { lsp 0000.0000.0001.00-00 ";
  EXPECT_EQ(Delivered(start + "padding=890172 }"), Snapshot(lsp));
  EXPECT_EQ(Delivered(start + "length=27 { node-name r } }"), Snapshot(lsp));
  EXPECT_EQ(Delivered(Written(lsp)), Snapshot(lsp));
  lsp.bytes[24] = lsp.bytes[25] = 0;
  EXPECT_EQ(Delivered(start + "padding=890172 checksum=0 }"), Snapshot(lsp));
}

TEST(LsdbText, AChecksumByteOfZeroComesBack) {
  Change lsp = LspOf("");
  for (uint32_t sequence = 1; lsp.bytes[24] != 0xff; ++sequence)
    lsp.bytes = Lsp{.sequence = sequence}("").bytes;
  EXPECT_EQ(Written(lsp).find("checksum"), std::string::npos);
  lsp.bytes[24] = 0;
  EXPECT_EQ(Delivered(Written(lsp)), Snapshot(lsp));
}

TEST(LsdbText, EachStepIsOneBatchForEachInstance) {
  Recorder recorder;
  ASSERT_TRUE(lsdb_text::Read(R"(lsdb 1
      ospfv2 area=1 { network-lsa 0.0.0.1 id=0.0.0.9 mask=0.0.0.0 routers=none }
      isis-l2 instance=1 itid=2 instance-id=3 {}
      lsdb 1  # Another file, joined to the end.
      ospfv2 { router-lsa 0.0.0.1 }
      step
      ospfv2 area=0.0.0.1 { remove network-lsa 0.0.0.1 id=0.0.0.9 })",
                              recorder)
                  .ok());
  EXPECT_EQ(recorder.Take(),
            "begin " +
                Recorder::Line(Lsa{.type = 2, .id = 9, .area = 1}(N(0, 4))) +
                Recorder::Line(Lsa{.id = 1}(N(0, 4))) +
                "end begin end 1/1/000100020000000900000001 ");
  const Source ospf = {.igp = Igp::kOspfv2};
  const Source isis = {.igp_instance = 0x20001, .instance_id = 3};
  EXPECT_EQ(recorder.sources, (std::vector{ospf, isis, ospf}));
}

TEST(LsdbText, AMistakeHasItsPlaceAndCause) {
  const std::string lsp = "isis-l2 { lsp 0000.0000.0001.00-00 }\n";
  for (
      const auto& [text, message] : Cases{
          {"# a\n isis-l2 {}", "2, column 2: LSDB text starts with"},
          {"lsdb 2", "1, column 6: this flexls reads version 1"},
          {"lsdb 1\nospf {}", "2, column 1: 'ospf' cannot stand here"},
          {"lsdb 1\nospfv2\n{}", "2, column 1: ospfv2 needs a {"},
          {"lsdb 1\nisis-l1 area=0 {}", "2, column 9: isis-l1 has no such"},
          {"lsdb 1\nospfv2 { remove te-lsa 0.0.0.1 {} }",
           "2, column 32: a removal has no block"},
          {"lsdb 1\nstep 2", "2, column 6: nothing more belongs"},
          {"lsdb 1\nospfv3 {\n", "2, column 8: this { is never closed"},
          {"lsdb 1\n}", "2, column 1: this } closes no {"},
          {absl::StrCat("lsdb 1\n", lsp, lsp),
           "3, column 11: this step has the same lsp at line 2, column 11"},
          {"lsdb 1\nospfv2 { remove summary-lsa 0.0.0.1 }",
           "2, column 17: summary-lsa needs id="},
          {InLsp("node-name \"\xc3\xa9\" x=1"),
           "3, column 15: node-name has no field 'x'; its fields are hostname"},
          {InLsp("node-name \"r1"), "3, column 11: this quote is not closed"},
          {InLsp("node-name \xe2\x80\x9cr1"), "3, column 11: the byte '\\xe2'"},
          {InLsp(R"(node-name "\n")"), "3, column 11: hostname cannot be"},
          {InLsp("node-name r1 {}"), "3, column 14: node-name has no block"},
          {InLsp("node-name"), "3, column 1: node-name needs its hostname"},
          {InLsp("node-name " + std::string(256, 'r')),
           "3, column 1: node-name is too large: its length would be 256"},
          {InLsp("extended-ip-reachability { prefix 10.0.0.1/24 metric=1 }"),
           "3, column 35: prefix cannot be '10.0.0.1/24'"},
          {InLsp("router-capability 1.1.1.1 { sr-local-block { range size=1"),
           "3, column 46: range needs index= or label="},
          {InLsp("srlg 0000.0000.0002.00 local-id=1 ipv4-neighbor=1.1.1.1"),
           "3, column 1: these fields of srlg do not go together"},
          {InLsp("tlv 256"),
           "3, column 5: type cannot be '256'; expected a "
           "number from 0 to 255"},
          {InLsp("tlv 1 hex=123"), "3, column 11: hex cannot be '123'"},
          {InLsp("tlv 1 hex=00 hex=00"), "3, column 14: 'hex' is given twice"},
          {InLsp("tlv 1 hex="), "3, column 11: a word is missing"},
          {InLsp("tlv 1\n{}"), "4, column 1: a { belongs on the line"},
          {InDefinition("exclude-all 1"),
           "3, column 1: 'exclude-all' cannot stand here; these can: "
           "bandwidth-thresholds, definition-flags, exclude-any,"},
          {InDefinition("exclude-any 1 2"), "3, column 15: '2' is no field="},
          {InDefinition("exclude-any 40/32"), "3, column 13: bits cannot be"},
          {InDefinition("exclude-srlg 1,,2"), "3, column 16: srlgs cannot be"},
          {InDefinition("exclude-srlg -1"), "3, column 14: srlgs cannot be"},
          {InDefinition("maximum-delay 10"), "3, column 15: delay cannot be"},
          {InDefinition("maximum-delay 16778ms"), "3, column 15: delay cannot"},
          {InDefinition("minimum-bandwidth 1000"),
           "3, column 19: bandwidth cannot be '1000'; expected a bandwidth"},
          {InDefinition("minimum-bandwidth 1,5Gbit/s"), "3, column 19: band"},
          {InDefinition("definition-flags X"),
           "3, column 18: flags cannot be 'X'; expected M, or bits"}}) {
    EXPECT_EQ(Delivered(text).substr(0, message.size() + 5), "line " + message);
  }
}

TEST(LsdbText, NestingAndSizeHaveLimits) {
  const auto nested = [](size_t depth) {
    std::string tlvs;
    for (size_t i = 0; i < depth; ++i) tlvs += "tlv 1 {";
    return Delivered(InLsp(tlvs + std::string(depth, '}')));
  };
  EXPECT_TRUE(nested(14).starts_with("begin"));
  EXPECT_EQ(nested(15), "line 3, column 105: blocks may nest only 16 deep");
  EXPECT_EQ(Delivered(InDefinition("exclude-any none/524256")),
            "line 3, column 1: the PDU grows beyond 65535 bytes");
}

std::string Fixture(const std::string& name) {
  std::ifstream file("tests/fixtures/" + name);
  return {std::istreambuf_iterator<char>(file), {}};
}

TEST(LsdbText, Version1AlwaysMeansTheSameBytes) {
  Recorder recorder;
  ASSERT_TRUE(lsdb_text::Read(Fixture("version-1.lsdb"), recorder).ok());
  std::ifstream expected("tests/fixtures/version-1.hex");
  for (const Change& put : recorder.changes) {
    Hex line;
    expected >> line;
    EXPECT_EQ(ToHex(put.bytes), line) << Written(put);
  }
  EXPECT_TRUE((expected >> std::ws).eof());
}

// The same for the copies of a layout in several registries.
std::string Signature(const lsdb_text::Layout& layout) {
  std::string text = absl::StrCat(layout.type, " ", layout.name);
  for (const lsdb_text::Field& field : layout.fields)
    absl::StrAppend(&text, " ", field.name, ":", field.bits, ":",
                    field.implied);
  return text;
}

// NOLINTBEGIN(misc-no-recursion): no registry holds itself.
void AddSignatures(const lsdb_text::Registry& registry,
                   std::set<std::string>& signatures) {
  for (const lsdb_text::Layout& layout : registry.layouts) {
    signatures.insert(Signature(layout));
    if (layout.block() != nullptr)
      AddSignatures(*layout.block()->block, signatures);
  }
}

absl::Status CrossOff(const lsdb_text::Statement& parent,
                      const lsdb_text::Registry& registry,
                      lsdb_text::Lexer& lexer, std::set<std::string>& unused) {
  return lexer.ReadBlock(parent, [&](lsdb_text::Statement& statement) {
    statement.Take("hex");
    const auto layout = lsdb_text::ChooseLayout(statement, registry, lexer);
    if (!layout.ok()) return absl::OkStatus();  // It is tlv or hex.
    unused.erase(Signature(**layout));
    const lsdb_text::Field* block = (*layout)->block();
    if (block == nullptr) return absl::OkStatus();
    return CrossOff(statement, *block->block, lexer, unused);
  });
}
// NOLINTEND(misc-no-recursion)

TEST(LsdbText, Version1HasEveryLayout) {
  std::set<std::string> unused;
  for (const lsdb_text::Protocol& protocol : lsdb_text::kProtocols) {
    for (const uint32_t instance : {0U, 64U})
      AddSignatures(PdusOf(protocol, instance), unused);
  }
  const std::string text = Fixture("version-1.lsdb");
  lsdb_text::Lexer lexer(text);
  const absl::Status status =
      lexer.ReadFile([&](lsdb_text::Statement& section) {
        const uint32_t instance = section.Take("instance") == "64" ? 64 : 0;
        for (const lsdb_text::Protocol& protocol : lsdb_text::kProtocols) {
          if (protocol.name == section.name)
            return CrossOff(section, PdusOf(protocol, instance), lexer, unused);
        }
        return absl::OkStatus();
      });
  EXPECT_TRUE(status.ok()) << status;
  for (const std::string& signature : unused) ADD_FAILURE() << signature;
}

}  // namespace

}  // namespace flexls::test
