// A network of several areas, laid out from the RFCs in any of the three IGPs.
// In IS-IS, area 0 is level 2 and every other is an area of level 1.

#ifndef FLEXLS_TESTS_ANALYSIS_AREAS_H_
#define FLEXLS_TESTS_ANALYSIS_AREAS_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/bytes.h"

namespace flexls::test {

// One router's advertisement of 198.51.100.0, or in OSPFv3 of c633:6400::.
struct Advertised {
  // With the route types of RFC 7684 section 2.1.
  enum Type : uint8_t { kIntra = 1, kInter = 3, kExternal = 5, kNssa = 7 };

  uint32_t router = 0;
  uint32_t area = 0;
  Type type = kIntra;
  uint32_t metric = 0;
  std::optional<uint32_t> flex_metric;  // For algorithm 128.
  bool type_2 = false;
  bool flex_type_2 = false;
  unsigned length = 24;    // 0, 16, 24 or 32.
  bool has_sid = true;     // Index 7 for algorithm 128.
  bool forwarded = false;  // To the prefix's own address with all bits zero.
};

// Routers are named "a", "b" and so on, and take part in algorithm 128.
class Areas {
 public:
  explicit Areas(Igp igp) : igp_(igp) {}

  std::string Prefix(unsigned length = 24) const {
    const bool v6 = igp_ == Igp::kOspfv3;
    return (length == 16 ? (v6 ? "c633::" : "198.51.0.0") : Address()) + "/" +
           std::to_string(length);
  }
  std::string Address() const {
    return igp_ == Igp::kOspfv3 ? "c633:6400::" : "198.51.100.0";
  }

  void Link(uint32_t area, uint32_t a, uint32_t b, uint32_t metric,
            uint32_t te_metric = 1) {
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)})
      routers_[{from, area}].neighbors.push_back({to, metric, te_metric});
  }

  // Every router of the area defines algorithm 128 so.
  void Define(uint32_t area, unsigned metric_type, bool m_flag) {
    const Hex fixed = "80" + N(metric_type, 1) + "0064";
    const Hex flags = isis() ? Isis(4, "80") : Ospf(4, "80000000");
    definitions_[area] = fixed + (m_flag ? flags : "");
  }

  void Add(const Advertised& prefix) {
    routers_[{prefix.router, prefix.area}].prefixes.push_back(prefix);
  }
  // In IS-IS, TLVs for the router's LSP.
  void AddTlvs(uint32_t router, uint32_t area, const Hex& tlvs) {
    routers_[{router, area}].more += tlvs;
  }
  void AddPdu(const Change& pdu) { more_.push_back(pdu); }

  // As captured without the `hidden` area.
  std::vector<Change> Pdus(std::optional<uint32_t> hidden = {}) const {
    std::vector<Change> pdus = more_;
    for (const auto& [place, content] : routers_) {
      const auto [router, area] = place;
      uint32_t id = 0;
      for (const Advertised& prefix : content.prefixes) {
        if (isis()) break;
        if (area == hidden && prefix.type != Advertised::kExternal) continue;
        igp_ == Igp::kOspfv2 ? AddOspfv2Prefix(prefix, ++id, pdus)
                             : AddOspfv3Prefix(prefix, ++id, pdus);
      }
      if (area == hidden) continue;
      isis() ? AddLsp(router, area, content, pdus)
             : AddLsas(router, area, content, pdus);
    }
    return pdus;
  }

 private:
  struct Adjacency {
    uint32_t to, metric, te_metric;
  };
  struct Content {
    std::vector<Adjacency> neighbors;
    std::vector<Advertised> prefixes;
    Hex more;
  };

  bool isis() const { return igp_ == Igp::kIsis; }
  bool IsBorder(uint32_t router) const {
    return routers_.contains({router, 0}) &&
           routers_.lower_bound({router, 1}) !=
               routers_.lower_bound({router + 1, 0});
  }
  static uint32_t Network(unsigned length) {
    return length == 0 ? 0 : 0xc6336400 & ~0U << (32 - length);
  }
  static Hex Mask(unsigned length) {
    return N(length == 0 ? 0 : ~0U << (32 - length), 4);
  }

  // RFC 5305 section 4, RFC 7794 section 2.1, RFC 9350 section 8.
  static Hex IsisPrefix(const Advertised& prefix) {
    const bool inter = prefix.type == Advertised::kInter;
    Hex subs;
    if (prefix.type != Advertised::kIntra) subs += Isis(4, inter ? "40" : "80");
    if (prefix.has_sid) subs += Isis(3, "0080 00000007");
    if (prefix.flex_metric.has_value())
      subs += Isis(6, "80" + N(*prefix.flex_metric, 4));
    const unsigned down = inter && prefix.area != 0 ? 0x80 : 0;
    return Isis(135,
                N(prefix.metric, 4) + N(down | 0x40 | prefix.length, 1) +
                    N(Network(prefix.length), 4).substr(0, prefix.length / 4) +
                    Sized(subs));
  }

  void AddLsp(uint32_t router, uint32_t area, const Content& content,
              std::vector<Change>& pdus) const {
    Hex tlvs = Isis(1, "03 49" + N(area, 2)) + Isis(137, N(0x60 + router, 1)) +
               Isis(134, "c00002" + N(router, 1)) + content.more;
    for (const auto& [to, metric, te_metric] : content.neighbors)
      tlvs += Isis(
          22,
          Neighbor(to, metric, Isis(16, "010010" + Isis(18, N(te_metric, 3)))));
    for (const Advertised& prefix : content.prefixes)
      tlvs += IsisPrefix(prefix);
    tlvs +=
        Capability(Isis(2, "80 001000" + Isis(1, "003e80")) + Isis(19, "0080") +
                   Isis(29, "80") + Isis(26, definitions_.at(area)));
    const bool attached = area != 0 && IsBorder(router);
    pdus.push_back(Lsp{.router = router,
                       .level = area == 0 ? 2U : 1U,
                       .flags = attached ? 0x0bU : 0x03U}(tlvs));
  }

  // RFC 2328 A.4.2, RFC 8362 section 4.1, RFC 9492 section 5.
  void AddLsas(uint32_t router, uint32_t area, const Content& content,
               std::vector<Change>& pdus) const {
    const bool v2 = igp_ == Igp::kOspfv2;
    Hex links;
    size_t count = content.neighbors.size();
    for (const auto& [to, metric, te_metric] : content.neighbors) {
      const Hex asla =
          Ospf(v2 ? 10 : 11, "04000000 10000000" + Ospf(22, N(te_metric, 4)));
      const Hex ends = N(to, 4) + "0a00" + N(to, 1) + N(router, 1);
      links += v2 ? ends + "0100" + N(metric, 2)
                  : Ospf(1, "0100" + N(metric, 2) + N(to, 4) + N(router, 4) +
                                N(to, 4) + asla);
      if (v2) {
        const Hex header = "01000000" + ends;
        pdus.push_back(Lsa{igp_, 10, 0x08000000 + to, router,
                           area}(Ospf(1, header + asla)));
      }
    }
    for (const Advertised& prefix : content.prefixes) {
      if (!v2 || prefix.type != Advertised::kIntra) continue;
      links += N(Network(prefix.length), 4) + Mask(prefix.length) + "0300" +
               N(prefix.metric, 2);
      ++count;
    }
    const Hex bits = IsBorder(router) ? "03" : "02";
    pdus.push_back(
        v2 ? Lsa{igp_, 1, router, router,
                 area}(bits + "00" + N(count, 2) + links)
           : Lsa{igp_, 0xa021, 0, router, area}(bits + "000013" + links));
    Lsa information = RouterInformation(igp_, router);
    information.area = area;
    pdus.push_back(information(
        Ospf(7, N(0x60 + router, 1)) + Ospf(8, "0080") + Ospf(21, "80") +
        Ospf(9, "001000 00" + Ospf(v2 ? 1 : 7, "003e80")) +
        Ospf(16, definitions_.at(area))));
  }

  // RFC 9350 section 9.
  static Hex OspfPrefixMetric(unsigned type, const Advertised& prefix) {
    if (!prefix.flex_metric.has_value()) return "";
    return Ospf(type, "80" + N(prefix.flex_type_2 ? 0x80 : 0, 1) + "0000" +
                          N(*prefix.flex_metric, 4));
  }

  // RFC 2328 A.4.4 and A.4.5, RFC 7684 section 2.1, RFC 8665 section 5.
  void AddOspfv2Prefix(const Advertised& prefix, uint32_t id,
                       std::vector<Change>& pdus) const {
    const uint32_t network = Network(prefix.length);
    const Lsa base = {igp_, prefix.type, network, prefix.router, prefix.area};
    if (prefix.type == Advertised::kInter)
      pdus.push_back(base(Mask(prefix.length) + N(prefix.metric, 4)));
    if (prefix.type >= Advertised::kExternal) {
      pdus.push_back(base(Mask(prefix.length) + (prefix.type_2 ? "80" : "00") +
                          N(prefix.metric, 3) +
                          N(prefix.forwarded ? Network(24) : 0, 4) + N(0, 4)));
    }
    const unsigned scope = prefix.type == Advertised::kExternal ? 11 : 10;
    pdus.push_back(
        Lsa{igp_, scope, 0x07000000 + id, prefix.router, prefix.area}(
            Ospf(1, N(prefix.type, 1) + N(prefix.length, 1) + "0000" +
                        (prefix.length == 0 ? "" : N(network, 4)) +
                        (prefix.has_sid ? Ospf(2, "00000080 00000007") : "") +
                        OspfPrefixMetric(3, prefix))));
  }

  // RFC 8362 sections 3 and 4, RFC 8666 section 6.
  void AddOspfv3Prefix(const Advertised& prefix, uint32_t id,
                       std::vector<Change>& pdus) const {
    const Hex value =
        (prefix.type_2 ? "04" : "00") + N(prefix.metric, 3) +
        N(prefix.length, 1) + "00 0000" +
        (prefix.length == 0 ? "" : N(Network(prefix.length), 4)) +
        (prefix.forwarded ? Ospf(1, N(Network(24), 4) + N(0, 12)) : "") +
        (prefix.has_sid ? Ospf(4, "00800000 00000007") : "") +
        OspfPrefixMetric(26, prefix);
    const auto add = [&](unsigned type, const Hex& body) {
      pdus.push_back(Lsa{igp_, type, id, prefix.router, prefix.area}(body));
    };
    if (prefix.type == Advertised::kIntra)
      add(0xa029, "0000 a021 00000000" + N(prefix.router, 4) + Ospf(6, value));
    if (prefix.type == Advertised::kInter) add(0xa023, Ospf(3, value));
    if (prefix.type == Advertised::kExternal) add(0xc025, Ospf(5, value));
    if (prefix.type == Advertised::kNssa) add(0xa027, Ospf(5, value));
  }

  Igp igp_;
  // By router and area.
  std::map<std::pair<uint32_t, uint32_t>, Content> routers_;
  std::map<uint32_t, Hex> definitions_;  // By area.
  std::vector<Change> more_;
};

//   area 1      area 0
//        10     10
//     +----- b -----+       The TE metric is 1, but 50 from b to d. Both areas
//     a             d       define algorithm 128 on the IGP metric.
//     +----- c -----+
//        20     10
inline Areas Diamond(Igp igp, bool m_flag) {
  Areas areas(igp);
  areas.Link(1, 1, 2, 10);
  areas.Link(1, 1, 3, 20);
  areas.Link(0, 2, 4, 10, 50);
  areas.Link(0, 3, 4, 10);
  areas.Define(0, 0, m_flag);
  areas.Define(1, 0, m_flag);
  return areas;
}

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_ANALYSIS_AREAS_H_
