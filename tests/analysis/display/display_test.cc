#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "src/analysis/display/json.h"
#include "src/analysis/display/text.h"
#include "tests/support/lab.h"
#include "tests/support/random_network.h"

namespace flexls::test {
namespace {

std::string Shown(const Hex& tlvs,
                  ProtocolId protocol = ProtocolId::kIsisLevel2) {
  std::string text;
  for (const display::DecodedTlv& tlv :
       display::DecodeTlvs(protocol, FromHex(tlvs)))
    text += display::TlvText(tlv, "");
  return text;
}

TEST(Display, SpeaksAnEngineersUnits) {
  EXPECT_EQ(
      Shown(Ls(1039, "80030064" + Ls(1040, "80000001 00000002") +
                         Ls(1046, "03 0007 8000") + Ls(1049, "503a43b7") +
                         Ls(1050, "00271000") +
                         Ls(1051, "80000000 4e9502f9 4cee6b28") +
                         Ls(1052, "00000000 4cee6b28 00000064"))),
      "1039 flex-algo-definition: algorithm 128, metric-type bandwidth, "
      "calculation spf, priority 100\n"
      "  1040 exclude-any: bits 0 31 33\n"
      "  1046 unsupported: protocol ospfv2, types 7 (maximum-delay) 32768 "
      "(unknown)\n"
      "  1049 minimum-bandwidth: 100 Gbit/s\n"
      "  1050 maximum-delay: 10000 us\n"
      "  1051 reference-bandwidth: flags G, reference 10 Gbit/s, granularity 1 "
      "Gbit/s\n"
      "  1052 bandwidth-thresholds: flags none; from 1 Gbit/s, metric 100\n");
  EXPECT_EQ(
      Shown(Ls(1117, "800f4240") + Ls(1172, "00000007" + Ls(1092, N(5, 4)))),
      "1117 loss: anomalous yes, 3.000000 %\n1172 bundle-member: 7\n  "
      "1092 te-metric: 5\n");
}

TEST(Display, SaysAUnitOnce) {
  EXPECT_EQ(Shown(Ls(1114, "80000096")), "1114 delay: anomalous yes, 150 us\n");
}

TEST(Display, JsonHasFloatsEscapesAndNullForInfinity) {
  const Hex tlvs =
      Ls(1089, "4e9502f9") + Ls(1090, "7f800000") + Ls(1026, "2207");
  EXPECT_EQ(display::TlvsAsJson(ProtocolId::kIsisLevel2, FromHex(tlvs)),
            R"({"tlvs":[{"type":1089,"name":"maximum-bandwidth",)"
            R"("bytes_per_second":1250000000.0},)"
            R"({"type":1090,"name":"reservable-bandwidth",)"
            R"("bytes_per_second":null},)"
            R"({"type":1026,"name":"node-name","hostname":"\"\\x07"}],)"
            R"("attribute":"044100044e9502f9044200047f800000040200022207"})"
            "\n");
}

TEST(Display, OfARepeatedDescriptorTheFirstCounts) {
  const Hex descriptors =
      Ls(259, "0a000001") + Ls(260, "0a000002") + Ls(259, "0a000003");
  display::JsonWriter json(display::JsonWriter::Layout::kOneLine);
  display::WriteRoute({FromHex(IsisNode(1).Link(IsisNode(2), descriptors)), {}},
                      json);
  EXPECT_NE(json.Text().find(R"("descriptors":{"ipv4_interface":"10.0.0.1",)"
                             R"("ipv4_neighbor":"10.0.0.2"},)"),
            std::string::npos)
      << json.Text();
}

TEST(Display, TellsRoutersOfOneNameApart) {
  display::HostNames names;
  const auto learn = [&](uint64_t router, const std::string& name) {
    names.Learn(
        {FromHex(IsisNode(router).Nlri()), FromHex(Ls(1026, Text(name)))});
    return display::NlriText(FromHex(IsisNode(1).Link(IsisNode(2))), names);
  };
  learn(1, "vm");
  EXPECT_EQ(learn(2, "vm"),
            "link vm(0000.0000.0001) -> vm(0000.0000.0002) [isis-l2]");
  EXPECT_EQ(learn(2, "r2"), "link vm -> r2 [isis-l2]");
}

TEST(Display, ShowsTheBgpLsId) {
  const Hex nlri =
      Ls(1, "02" + N(0, 8) + Ls(256, Ls(513, N(7, 4)) + Ls(515, N(1, 6))));
  EXPECT_EQ(display::NlriText(FromHex(nlri), {}),
            "node 0000.0000.0001 [isis-l2, BGP-LS ID 7]");
}

TEST(Display, FlagsDependOnTheProtocol) {
  const Hex sid = Ls(1158, "40800000 00000001");
  EXPECT_EQ(Shown(sid), "1158 prefix-sid: flags N, algorithm 128, index 1\n");
  EXPECT_EQ(Shown(sid, ProtocolId::kOspfv3),
            "1158 prefix-sid: flags NP, algorithm 128, index 1\n");
}

TEST(Display, UnknownAndMalformedTlvsStayVisible) {
  EXPECT_EQ(Shown(Ls(9999, "01") + Ls(1092, "01") + "04"),
            "9999 unknown: 01\n1092 te-metric: malformed 01\n0 unknown: "
            "malformed 04\n");
}

TEST(Display, DecodesEveryTlvThatRandomNetworksGive) {
  for (uint32_t seed = 0; seed < 300; ++seed) {
    const Lab lab(
        RandomNetwork(static_cast<Igp>(1 + seed % 3), seed).Router(1));
    for (const auto& [nlri, attribute] : lab.table()) {
      const std::vector<uint8_t> bytes = FromHex(nlri);
      const std::string text =
          display::NlriText(bytes, {}) +
          Shown(attribute, static_cast<ProtocolId>(bytes[4]));
      ASSERT_EQ(text.find("malformed"), std::string::npos) << text;
      ASSERT_EQ(text.find(" unknown:"), std::string::npos) << text;
    }
  }
}

// The fenced blocks of hex in a page of public vectors.
class Vectors : public testing::Test {
 protected:
  bool Load(const std::string& page) {
    const char* shared =
        std::getenv("FLEXLS_SHARED");  // NOLINT(concurrency-mt-unsafe)
    std::ifstream file(std::string(shared == nullptr ? "" : shared) +
                       "/captures/" + page);
    bool inside = false;
    for (std::string line; std::getline(file, line);) {
      if (line == "```") {
        inside = !inside;
        if (inside) blocks_.emplace_back();
      } else if (inside) {
        blocks_.back() += line;
      }
    }
    return file.is_open();
  }

  // Of the routes that one PDU gives.
  std::string Translated(size_t block, Igp igp, uint32_t instance = 0) {
    Lab lab;
    EXPECT_TRUE(
        lab.Send({.igp_instance = instance}, {{igp,
                                               {},
                                               igp == Igp::kIsis ? 1 : 0,
                                               FromHex(blocks_.at(block))}})
            .ok());
    std::string text = lab.Codes();
    for (const auto& [nlri, attribute] : lab.table()) {
      const std::vector<uint8_t> bytes = FromHex(nlri);
      text += display::NlriText(bytes, {}) + "\n" +
              Shown(attribute, static_cast<ProtocolId>(bytes[4]));
    }
    return text;
  }

  static void ExpectAll(const std::string& text,
                        const std::vector<std::string>& parts) {
    for (const std::string& part : parts)
      EXPECT_NE(text.find(part), std::string::npos) << part << " is not in\n"
                                                    << text;
  }

  std::vector<Hex> blocks_;
};

TEST_F(Vectors, AnIsisLspOfAnotherImplementation) {
  if (!Load("igp-vectors.md"))
    GTEST_SKIP() << "no shared/captures beside the checkout";
  ExpectAll(
      Translated(0, Igp::kIsis),
      {"isis-area: 49.0000",
       "local-ipv4-router-id: 1.1.1.1",
       "local-ipv6-router-id: 2001:db8::1",
       ("algorithm 128, metric-type igp, calculation spf, priority 100\n"
        "  1040 exclude-any: bits 0 1 2 3 4 5 6 7\n"
        "  1041 include-any: bits 0 1 2 3\n"
        "  1043 definition-flags: M\n"
        "  1045 exclude-srlg: 100 200\n"),
       "flags I V; size 8000, first-label 16000",
       "sr-algorithms: 0\n",
       "size 1000, first-label 15000",
       "node-msd: msd-type 1, depth 16",
       ("-> 0000.0000.0002.03 [isis-l1] ipv4-interface 10.0.1.1, "
        "ipv4-neighbor 10.0.1.2"),
       "link-msd: msd-type 1, depth 16",
       "1088 admin-group: bits 0 1 2 3",
       "maximum-bandwidth: 1 Gbit/s",
       "reservable-bandwidth: 100 Mbit/s",
       "100 Mbit/s at every priority",
       "te-metric: 100",
       "igp-metric: 10",
       "min 500 us, max 2000 us",
       "delay-variation: 100 us",
       "loss: 0.000030 %",
       "residual-bandwidth: 800 Mbit/s",
       "available-bandwidth: 400 Mbit/s",
       "utilized-bandwidth: 200 Mbit/s",
       "flags V L, weight 0, neighbor 0000.0000.0001, label 15000",
       ("application-attributes: sr-policy\n  1114 delay: 1000 us\n"
        "  1173 extended-admin-group: bits 0 1 2 3\n"),
       ("prefix 10.0.1.0/24 at 0000.0000.0001 [isis-l1]\n"
        "1044 flex-algo-prefix-metric: algorithm 128, flags none, metric 1000\n"
        "1155 prefix-metric: 10\n1158 prefix-sid: flags N, algorithm 0, index "
        "10\n1170 prefix-flags: R\n"
        "1171 source-router-id: 1.1.1.1\n1171 source-router-id: 2001:db8::1\n"),
       "index 11\n1170 prefix-flags: N",
       "prefix 1.1.1.1/32",
       "prefix 2001:db8:1000::/64"});
}

TEST_F(Vectors, Ospfv3LsasOfAnotherImplementation) {
  if (!Load("igp-vectors.md"))
    GTEST_SKIP() << "no shared/captures beside the checkout";
  const Igp v3 = Igp::kOspfv3;
  ExpectAll(
      Translated(1, v3),
      {"abr router v6",
       "6.6.6.6 -> 3.3.3.3 [ospfv3, area 0.0.0.0] local-id 5, remote-id 6",
       "igp-metric: 10", "flags V L, weight 0, label 4000"});
  ExpectAll(Translated(2, v3),
            {"3.3.3.3:3 -> 2.2.2.2", "3.3.3.3:3 -> 3.3.3.3"});
  ExpectAll(Translated(3, v3), {"2001:db8:1000::7/128", "inter-area",
                                "local-address", "prefix-metric: 10"});
  EXPECT_EQ(Translated(4, v3) + Translated(6, v3),
            "");  // A boundary router and a Link-LSA.
  ExpectAll(Translated(5, v3),
            {"2001:db8:1000::10/128 at 6.6.6.6 [ospfv3] route-type external-1",
             "route-tags: 100", "forwarding-address: 3000::1"});
  ExpectAll(Translated(7, v3, 64), {"prefix 2.2.2.2/32", "prefix-metric: 0",
                                    "flags none, algorithm 0, index 20"});
  ExpectAll(Translated(8, v3), {"prefix fc00::1/128", "prefix-flags: N LA"});
  ExpectAll(Translated(9, v3),
            {"node-name: holo", "sr-algorithms: 0",
             "size 8000, first-label 16000", "size 1000, first-label 15000"});
}

TEST_F(Vectors, BgpLsOfOtherProducers) {
  if (!Load("bgp-ls-vectors.md"))
    GTEST_SKIP() << "no shared/captures beside the checkout";
  ExpectAll(Shown(blocks_.at(0)),
            {"node-name: xrd02",
             "algorithm 128, metric-type min-delay, calculation spf, priority "
             "128\n  1041 include-any: bits 1",
             "algorithm 130, metric-type min-delay, calculation spf, priority "
             "128\n  1041 include-any: bits 3"});
  ExpectAll(Shown(Ls(1039, blocks_.at(1))),
            {"metric-type igp", "exclude-any: bits 255\n"});
  const Hex update = blocks_.at(2);
  ExpectAll(display::NlriText(FromHex(update.substr(58, 182)), {}),
            {"0000.0000.0015 -> 0003.0000.0009", "topology 2"});
  ExpectAll(Shown(update.substr(update.find("901d0153") + 8)),
            {"behavior 57, flags B, algorithm 129", "flags none, algorithm 130",
             "min 10 us, max 10 us", Shown(blocks_.at(3))});
  ExpectAll(Shown(blocks_.at(3)), {"flex-algo\n  1092 te-metric: 10\n  1115 "
                                   "min-max-delay: min 10 us, max 0 us"});
  ExpectAll(Shown(Ls(1039, "80010080" + Ls(1043, "8000"))),
            {"definition-flags: M"});
}

// The vector has MaxAge, so it is made young, and given the link it extends.
TEST_F(Vectors, AnAslaOfIosXr) {
  if (!Load("bgp-ls-vectors.md"))
    GTEST_SKIP() << "no shared/captures beside the checkout";
  const Lab lab(
      {{Igp::kOspfv2, {}, 0, FromHex("0001" + blocks_.at(4).substr(4))},
       Lsa{Igp::kOspfv2, 1, 0x0aff0101,
           0x0aff0101}("0000 0001 0aff0104 c000020a 01 00 0001")});
  ExpectAll(Shown(lab.table().rbegin()->second, ProtocolId::kOspfv2),
            {"sr-policy\n  1092 te-metric: 1\n", "label 24014"});
}

}  // namespace

}  // namespace flexls::test
