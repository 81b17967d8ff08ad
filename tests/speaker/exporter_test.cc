// What each kind of peer gets. tests/interop/quirks_test.py shows on the real
// programs that they need it.

#include "src/speaker/exporter.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/bytes.h"

namespace flexls::test {
namespace {

using ReceivedTable = std::map<Hex, Hex>;

class Receiver {
 public:
  explicit Receiver(Quirks quirks) : exporter({}, quirks) {}

  // No attribute withdraws. Returns the number of UPDATEs.
  size_t Export(const std::map<Hex, std::optional<Hex>>& routes) {
    std::deque<std::vector<uint8_t>> storage;
    std::vector<bgpls::RouteChange> changes;
    changes.reserve(routes.size());
    for (const auto& [nlri, attribute] : routes) {
      changes.push_back(
          {{storage.emplace_back(FromHex(nlri)),
            storage.emplace_back(FromHex(attribute.value_or("")))},
           !attribute.has_value()});
    }
    size_t updates = 0;
    exporter.Export(changes, [&](Bytes update) {
      Apply(ToHex(update.subspan(23)));
      ++updates;
    });
    return updates;
  }

  speaker::Exporter exporter;
  ReceivedTable table;

 private:
  // The size in digits of what has a two-byte length after two other bytes.
  static size_t SizeOfFirst(const Hex& hex) {
    return 8 + 2 * std::stoul(hex.substr(4, 4), nullptr, 16);
  }

  // RFC 4760 sections 3 and 4, with an IPv4 next hop and an internal path.
  void Apply(const Hex& attributes) {
    const bool withdraws = attributes.starts_with("900f");
    const size_t end = SizeOfFirst(attributes);
    const Hex link_state =
        attributes.substr(std::min(end + 36, attributes.size()));
    for (size_t at = withdraws ? 14 : 26; at < end;) {
      const Hex nlri =
          attributes.substr(at, SizeOfFirst(attributes.substr(at)));
      at += nlri.size();
      if (withdraws) {
        EXPECT_EQ(table.erase(nlri), 1U) << nlri;
      } else {
        table[nlri] = link_state;
      }
    }
  }
};

Hex Metric(unsigned metric) { return Ls(1095, N(metric, 3)); }
Hex LinkAt(unsigned level, const Hex& descriptors = "") {
  return IsisNode(1, level).Link(IsisNode(2, level), descriptors);
}

TEST(Quirks, FrrGetsABareLinkInTheDefaultTopologyUntilItIsWithdrawn) {
  Receiver frr(Quirks::kFrr);
  const ReceivedTable others = {{LinkAt(2, Ls(263, "0002")), Metric(20)},
                                {LinkAt(2, Ls(258, N(0, 8))), Metric(30)}};
  frr.Export({others.begin(), others.end()});
  frr.Export({{LinkAt(2), Metric(10)}});
  ReceivedTable all = others;
  all[LinkAt(2, Ls(263, "0000"))] = Metric(10);
  EXPECT_EQ(frr.table, all);
  EXPECT_EQ(frr.exporter.adapted(), 1U);
  frr.Export({{LinkAt(2), std::nullopt}});
  EXPECT_EQ(frr.table, others);
  EXPECT_EQ(frr.exporter.adapted(), 0U);
}

TEST(Quirks, OnlyTheTlvThatWouldCostTheAttributeChanges) {
  struct Case {
    Quirks quirks;
    Hex given;
    std::optional<Hex> sent;  // None for the same.
  };
  const auto definition = [](const Hex& list) {
    return Ls(1039, "80000064" + Ls(1040, "00000001") + Ls(1046, list));
  };
  const Hex end_x = "0005 00 00 00 00" + N(1, 16);
  const Hex locator = Ls(1162, "00 80 0000 00000001");
  for (const Case& c : std::vector<Case>{
           {Quirks::kFrr, Ls(1026, Text("r 1"))},
           {Quirks::kFrr, Ls(1026, "72c3a9"), ""},
           {Quirks::kFrr, Ls(1096, N(0, 256))},
           {Quirks::kFrr, Ls(1096, N(0, 260)), ""},
           {Quirks::kFrr, Ls(1153, N(0, 64)) + Ls(1154, N(0, 128))},
           {Quirks::kFrr, Ls(1153, N(0, 68)) + Ls(1154, N(0, 136)), ""},
           {Quirks::kFrr, Ls(1173, N(0, 1028)) + Ls(263, N(0, 34)), ""},
           {Quirks::kFrr, Ls(1034, "8000 001f40" + Ls(1161, "003e80"))},
           {Quirks::kFrr, Ls(1034, "8000 001f40" + Ls(1161, "00003e80")), ""},
           {Quirks::kFrr, locator + Ls(1162, N(0, 8)), locator},
           {Quirks::kFrr, Ls(1106, end_x + Ls(1252, "40301000"))},
           {Quirks::kFrr, Ls(1106, end_x + Ls(1252, "40301001")),
            Ls(1106, end_x)},
           {Quirks::kFrr, definition("02 63")},
           {Quirks::kGobgp4, definition("02 63"), definition("02 63 63")},
           {Quirks::kGobgp, definition("02 616263"), definition("02 61626363")},
           {Quirks::kGobgp, definition("02 6263") + definition("03 0063")},
           {Quirks::kGobgp, Ls(1089, "4cee6b28") + Ls(1026, "72c3a9")},
           {Quirks::kGobgp, Ls(1089, "7fc00000") + Ls(1090, "bf800000"), ""},
           {Quirks::kNone, definition("02 63") + Ls(1089, "7fc00000")}}) {
    Receiver peer(c.quirks);
    peer.Export({{IsisNode(1).Nlri(), Ls(1024, "00") + c.given}});
    EXPECT_EQ(peer.table[IsisNode(1).Nlri()],
              Ls(1024, "00") + c.sent.value_or(c.given));
    EXPECT_EQ(peer.exporter.adapted(), c.sent.has_value() ? 1U : 0U) << c.given;
  }
}

TEST(Quirks, OldGobgpNeverHearsOfWhatItRejectsOrCorrupts) {
  const Node node = IsisNode(1);
  for (const Quirks quirks : {Quirks::kGobgp, Quirks::kGobgp4}) {
    Receiver peer(quirks);
    for (const std::optional<Hex>& attribute :
         {std::optional<Hex>(""), {""}, {}}) {
      peer.Export({{node.Prefix4("00"), attribute},
                   {node.Prefix6("00"), attribute},
                   {LinkAt(2, Ls(263, "0002")), attribute},
                   {node.Sid(N(1, 16)), attribute}});
      const size_t routes = attribute.has_value() ? 4 : 0;
      EXPECT_EQ(peer.table.size(), quirks == Quirks::kGobgp ? 0 : routes);
      EXPECT_EQ(peer.table.size() + peer.exporter.left_out(), routes);
    }
  }
}

TEST(Quirks, OldGobgpGetsOneOfTheRoutesThatItCannotTellApart) {
  Receiver peer(Quirks::kGobgp);
  const Node r1 = OspfNode(Igp::kOspfv2, 1);
  const Node r1_elsewhere = OspfNode(Igp::kOspfv2, 1, 1);
  peer.Export({{r1.Nlri(), ""}, {r1_elsewhere.Nlri(), ""}});
  EXPECT_EQ(peer.table, (ReceivedTable{{r1.Nlri(), ""}}));
  peer.Export({{r1.Nlri(), std::nullopt}, {r1_elsewhere.Nlri(), std::nullopt}});

  const Hex other_topology = LinkAt(2, Ls(263, "0002"));
  peer.Export({{LinkAt(1), Metric(1)},
               {LinkAt(2), Metric(2)},
               {other_topology, Metric(3)}});
  EXPECT_EQ(peer.table, (ReceivedTable{{LinkAt(2), Metric(2)}}));
  EXPECT_EQ(peer.exporter.left_out(), 2U);
  EXPECT_EQ(peer.Export({{LinkAt(1), Metric(4)}}), 0U);
  peer.Export({{LinkAt(2), std::nullopt}});
  EXPECT_EQ(peer.table, (ReceivedTable{{LinkAt(1), Metric(4)}}));
  // A route that exists is not withdrawn for a better one.
  EXPECT_EQ(
      peer.Export({{LinkAt(2), Metric(2)}, {other_topology, std::nullopt}}),
      0U);
  EXPECT_EQ(peer.exporter.left_out(), 1U);
  peer.Export({{LinkAt(1), std::nullopt}, {LinkAt(2), std::nullopt}});
  EXPECT_EQ(peer.table, ReceivedTable());
  EXPECT_EQ(peer.exporter.left_out(), 0U);
}

}  // namespace
}  // namespace flexls::test
