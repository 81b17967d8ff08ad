// Routers with parallel links of every style, cut into random parts. Each value
// carries the tag of the link that it was made for, and no route may show two.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/lab.h"

namespace flexls::test {
namespace {

constexpr const char* kBorrowed = "c0000201";
constexpr const char* kFarBorrowed = "c0000202";

enum class Style : uint8_t {
  kIpv4,
  kUnnumbered,
  kLargeIndex,
  kIpv6,
  kDual,
  kBare
};

struct Circuit {
  unsigned tag;
  unsigned neighbor;
  Style style;
  unsigned metric;
  std::vector<unsigned> topologies;  // None for a link that has gone down.

  bool unnumbered() const {
    return style == Style::kUnnumbered || style == Style::kLargeIndex;
  }
  Hex Ipv4(unsigned host) const { return "0a00" + N(host, 1) + N(tag, 1); }
  Hex Ipv6(unsigned host) const { return "20010db8" + N(host, 11) + N(tag, 1); }
  Hex Id() const {
    return N((style == Style::kLargeIndex ? 0x1a000000U : 0) + tag, 4);
  }
  Hex Ids() const { return Id() + N(100 + tag, 4); }
  Hex Word() const { return N(tag, 4); }
};

class Generator {
 public:
  Generator(Igp igp, uint32_t seed) : igp_(igp), random_(seed) {
    for (unsigned neighbor = 2; neighbor <= 3; ++neighbor) {
      const unsigned count = 1 + Below(seed % 8 == 0 ? 24 : 4);
      for (unsigned i = 0; i < count; ++i) AddCircuit(neighbor);
      // Nothing could show that a lone link without an address is another one.
      if (count > 2 || circuits_.back().style == Style::kIpv4) {
        circuits_.push_back({NextTag(), neighbor, Style::kIpv4, 10, {}});
      }
    }
    for (const Circuit& circuit : circuits_) {
      if (igp == Igp::kIsis) DescribeIsis(circuit);
      if (igp == Igp::kOspfv2) DescribeOspfv2(circuit);
      if (igp == Igp::kOspfv3) DescribeOspfv3(circuit);
    }
    Pack();
  }

  const std::vector<Circuit>& circuits() const { return circuits_; }
  const std::vector<Change>& pdus() const { return pdus_; }
  // For each tag, the types whose values name their link beyond doubt.
  const std::map<unsigned, std::set<unsigned>>& certain() const {
    return certain_;
  }

 private:
  unsigned Below(unsigned bound) {
    return static_cast<unsigned>(random_() % bound);
  }
  unsigned NextTag() const {
    return static_cast<unsigned>(circuits_.size() + 1);
  }

  void AddCircuit(unsigned neighbor) {
    Circuit circuit = {NextTag(),
                       neighbor,
                       static_cast<Style>(Below(igp_ == Igp::kIsis ? 6 : 3)),
                       10 + Below(2),
                       {0}};
    if (circuit.style == Style::kBare) {
      circuit.metric =
          20 + circuit.tag;  // Equal ones would be parts of one link.
    }
    if (igp_ != Igp::kOspfv3 && Below(2) == 0) circuit.topologies.push_back(2);
    if (igp_ == Igp::kIsis && Below(4) == 0) circuit.topologies = {2};
    circuits_.push_back(circuit);
  }

  // The last of an unnumbered link's is shared with the others.
  static std::vector<Hex> IsisIdentifiers(const Circuit& c) {
    const Hex ipv4 = Isis(6, c.Ipv4(1)) + Isis(8, c.Ipv4(2));
    const Hex ipv6 = Isis(12, c.Ipv6(1)) + Isis(13, c.Ipv6(2));
    if (c.unnumbered())
      return {Isis(4, c.Ids()), Isis(6, kBorrowed) + Isis(8, kFarBorrowed)};
    if (c.style == Style::kDual) return {Isis(4, c.Ids()), ipv4, ipv6};
    if (c.style == Style::kBare) return {""};
    return {c.style == Style::kIpv4 ? ipv4 : ipv6};
  }

  void DescribeIsis(const Circuit& c) {
    const std::vector<Hex> identifiers = IsisIdentifiers(c);
    const auto some_identifier = [&](unsigned type) {
      const size_t i = Below(static_cast<unsigned>(identifiers.size()));
      if (c.style != Style::kBare && !(c.unnumbered() && i == 1))
        certain_[c.tag].insert(type);
      return identifiers[i];
    };
    Hex all;
    for (const Hex& identifier : identifiers) all += identifier;
    const std::vector<Hex> parts = {
        all + Isis(3, c.Word()), some_identifier(1092) + Isis(18, N(c.tag, 3)),
        some_identifier(1099) + Isis(31, "3000" + N(c.tag, 3))};
    for (const unsigned topology : c.topologies) {
      for (const Hex& subs : parts) {
        const Hex entry = Neighbor(c.neighbor, c.metric, subs);
        tlvs_.push_back(topology == 0 ? Isis(22, entry)
                                      : Isis(222, "0002" + entry));
      }
    }
    const Hex neighbor = N(c.neighbor, 6) + "00";
    if (c.style == Style::kIpv6) {
      tlvs_.push_back(Isis(139, neighbor + "00" + c.Ipv6(1) + c.Word()));
    } else if (c.unnumbered()) {
      tlvs_.push_back(Isis(138, neighbor + "00" + c.Ids() + c.Word()));
    } else {
      tlvs_.push_back(
          Isis(138, neighbor + "01" + c.Ipv4(1) + c.Ipv4(2) + c.Word()));
    }
    if (c.style == Style::kBare) return;
    certain_[c.tag].insert({1088, 1096, 1172});
    tlvs_.push_back(Isis(
        238, neighbor + "010010" + Sized(some_identifier(1122)) + c.Word()));
    const Hex parent = FirstIsisTlv(identifiers[0]);
    tlvs_.push_back(
        Isis(25, neighbor + "80" + parent + Sized("01" + c.Word())));
  }

  void DescribeOspfv2(const Circuit& c) {
    const Hex neighbor = N(c.neighbor, 4);
    const Hex data = c.unnumbered() ? c.Id() : c.Ipv4(1);
    if (!c.topologies.empty()) {
      links_.push_back(
          neighbor + data + "01" + N(c.topologies.size() - 1, 1) +
          N(c.metric, 2) +
          (c.topologies.size() > 1 ? "0200" + N(c.metric, 2) : ""));
    }
    Hex names = Ospf(3, data) + Ospf(4, c.Ipv4(2));
    if (c.unnumbered()) {
      names = Ospf(11, c.Ids()) +
              (Below(2) == 0 ? "" : Ospf(3, kBorrowed) + Ospf(4, kFarBorrowed));
    }
    AddLsa(10, 0x01000000,
           Ospf(2, Ospf(1, "01") + Ospf(2, neighbor) + names +
                       Ospf(5, c.Word()) + Ospf(16, c.Word())));
    const bool as_frr = c.unnumbered() && Below(3) == 0;
    AddLsa(10, 0x08000000,
           Ospf(1, "01000000" + neighbor + (as_frr ? kBorrowed : data) +
                       Ospf(10, "00000000" + Ospf(11, c.Word())) +
                       Ospf(24, c.Word())));
    certain_[c.tag] = {1092, 1096};
    if (!as_frr) certain_[c.tag].insert({1122, 1172});
  }

  void DescribeOspfv3(const Circuit& c) {
    const Hex neighbor = N(c.neighbor, 4);
    const Hex link = "0100" + N(c.metric, 2) + c.Ids() + neighbor;
    if (sparse_ && !c.topologies.empty()) AddLsa(0x2001, 0, "00000013" + link);
    if (sparse_ || !c.topologies.empty()) {
      AddLsa(0xa021, 0,
             "00000013" + Ospf(1, link + Ospf(5, "60000000" + N(c.tag, 3)) +
                                      Ospf(29, c.Word())));
    }
    const Hex addresses =
        c.unnumbered() ? Ospf(19, N(0xff01, 16)) + Ospf(20, N(0xff02, 16))
                       : Ospf(19, c.Ipv6(1)) + Ospf(20, c.Ipv6(2));
    AddLsa(0xa00a, 0,
           Ospf(2, Ospf(1, "01") + Ospf(18, N(100 + c.tag, 4) + neighbor) +
                       addresses + Ospf(5, c.Word())));
    certain_[c.tag] = {1092, 1099, 1172};
  }

  // The IDs are unique, and in no order.
  void AddLsa(unsigned type, uint32_t id, const Hex& body) {
    pdus_.push_back(Lsa{
        igp_, type,
        id + (Below(200) << 10) + static_cast<uint32_t>(pdus_.size())}(body));
  }

  void Pack() {
    std::ranges::shuffle(tlvs_, random_);
    std::ranges::shuffle(links_, random_);
    Hex body;
    unsigned fragment = 0;
    for (const Hex& tlv : tlvs_) {
      body += tlv;
      if (Below(6) == 0)
        pdus_.push_back(Lsp{.fragment = fragment++}(std::exchange(body, "")));
    }
    for (const Hex& link : links_) body += link;
    if (igp_ == Igp::kIsis) pdus_.push_back(Lsp{.fragment = fragment}(body));
    if (igp_ == Igp::kOspfv2)
      pdus_.push_back(Lsa{igp_, 1, 1}(N(links_.size(), 4) + body));
    std::ranges::shuffle(pdus_, random_);
  }

  Igp igp_;
  std::mt19937 random_;
  bool sparse_ = Below(2) == 0;
  std::vector<Circuit> circuits_;
  std::map<unsigned, std::set<unsigned>> certain_;
  std::vector<Hex> tlvs_;
  std::vector<Hex> links_;
  std::vector<Change> pdus_;
};

unsigned ByteAt(const Hex& hex, size_t offset) {
  return FromHex(hex).at(offset);
}

// The tags in a Link NLRI's descriptors and attribute.
std::set<unsigned> TagsOf(const Hex& descriptors, const Hex& attribute) {
  std::set<unsigned> tags;
  for (const Hex& ids : Values(descriptors + attribute, 258))
    tags.insert(ByteAt(ids, 3));
  for (const unsigned type : {259U, 261U}) {
    for (const Hex& address : Values(descriptors, type)) {
      if (address != kBorrowed && address != N(0xff01, 16))
        tags.insert(FromHex(address).back());
    }
  }
  for (const Hex& srlgs : Values(attribute, 1096)) {
    for (size_t at = 3; at < srlgs.size() / 2; at += 4)
      tags.insert(ByteAt(srlgs, at));
  }
  for (const Hex& asla : Values(attribute, 1122)) {
    const Hex srlgs = Values(AslaSubTlvs(asla), 1096).at(0);
    for (size_t at = 3; at < srlgs.size() / 2; at += 4)
      tags.insert(ByteAt(srlgs, at));
  }
  for (const unsigned type : {1088U, 1092U, 1099U, 1172U}) {
    for (const Hex& value : Values(attribute, type))
      tags.insert(FromHex(value).back());
  }
  return tags;
}

class LinkProperty : public testing::TestWithParam<Igp> {};
INSTANTIATE_TEST_SUITE_P(Igp, LinkProperty,
                         testing::Values(Igp::kIsis, Igp::kOspfv2,
                                         Igp::kOspfv3));

TEST_P(LinkProperty, ARouteCarriesItsOwnLinksValuesAndNoOthers) {
  for (uint32_t seed = 0; seed < 80; ++seed) {
    SCOPED_TRACE(seed);
    const Generator router(GetParam(), seed);
    const Lab lab(router.pdus());
    std::map<unsigned, size_t> routes;  // By tag.
    for (const auto& [nlri, attribute] : lab.table()) {
      if (!IsLinkNlri(nlri)) continue;
      const std::set<unsigned> tags = TagsOf(DescriptorsOf(nlri), attribute);
      ASSERT_EQ(tags.size(), 1U) << nlri << " " << attribute;
      const Circuit& circuit =
          *std::ranges::find(router.circuits(), *tags.begin(), &Circuit::tag);
      ++routes[circuit.tag];
      EXPECT_EQ(FromHex(Values(attribute, 1095).at(0)).back(), circuit.metric);
      if (circuit.style == Style::kBare) continue;
      for (const unsigned type : router.certain().at(circuit.tag)) {
        EXPECT_NE(Only(attribute, type), "") << type << " on " << nlri;
      }
    }
    for (const Circuit& circuit : router.circuits()) {
      if (circuit.style == Style::kBare) continue;
      EXPECT_EQ(routes[circuit.tag], circuit.topologies.size()) << circuit.tag;
    }
    if (seed % 4 != 0) continue;
    Lab one_by_one;
    for (const Change& pdu : router.pdus()) one_by_one.Apply({pdu});
    EXPECT_EQ(one_by_one.table(), lab.table());
  }
}

}  // namespace
}  // namespace flexls::test
