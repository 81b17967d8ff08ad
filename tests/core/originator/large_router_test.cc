// A large router is derived by subject, and a small one whole. Ballast makes
// any router large, and must change nothing else.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/lab.h"
#include "tests/support/random_network.h"

namespace flexls::test {
namespace {

Change Ballast(Igp igp, uint32_t router, bool heavy) {
  const size_t count = heavy ? 17 : 1;
  if (igp == Igp::kIsis)
    return Lsp{.router = router,
               .fragment = 255}(Repeat(Isis(8, N(0, 255)), count));
  return Lsa{igp, igp == Igp::kOspfv2 ? 10U : 0xa0ffU, 0xff000000,
             router}(N(0, 256 * count));
}

// The faults that a call reported, wherever in their PDUs they lie.
std::set<std::string> Faults(const Lab& lab) {
  std::set<std::string> faults;
  for (Diagnostic diagnostic : lab.diagnostics()) {
    // One without a place is put down to some PDU of its router.
    if (std::exchange(diagnostic.offset, 0) == 0) continue;
    faults.insert(ToString(diagnostic));
  }
  return faults;
}

void SetLength(Change& pdu) {
  const size_t field = pdu.igp == Igp::kIsis ? 8 : 18;
  pdu.bytes[field] = static_cast<uint8_t>(pdu.bytes.size() >> 8);
  pdu.bytes[field + 1] = static_cast<uint8_t>(pdu.bytes.size());
}

// Changes a byte of the body, or cuts a few out.
void Damage(Change& pdu, RandomNetwork& network) {
  const size_t header = pdu.igp == Igp::kIsis ? 27 : 20;
  if (pdu.bytes.size() == header) return;
  const auto place =
      pdu.bytes.begin() +
      static_cast<ptrdiff_t>(header + network.Below(pdu.bytes.size() - header));
  if (network.Below(4) == 0) {
    pdu.bytes.erase(place,
                    place + std::min<ptrdiff_t>(12, pdu.bytes.end() - place));
  } else {
    *place = static_cast<uint8_t>(network.Below(4));
  }
  SetLength(pdu);
  SetChecksum(pdu);
}

class LargeRouter : public testing::TestWithParam<Igp> {};
INSTANTIATE_TEST_SUITE_P(Igp, LargeRouter,
                         testing::Values(Igp::kIsis, Igp::kOspfv2,
                                         Igp::kOspfv3));

TEST_P(LargeRouter, GivesWhatASmallOneGivesThroughAnyHistory) {
  for (uint32_t seed = 0; seed < 12; ++seed) {
    RandomNetwork network(GetParam(), seed);
    Lab small;
    Lab large;
    std::vector<Change> held;
    for (uint32_t router = 1; router <= RandomNetwork::kRouters; ++router) {
      small.Apply({Ballast(GetParam(), router, false)});
      large.Apply({Ballast(GetParam(), router, router % 2 == seed % 2)});
    }
    for (int step = 0; step < 60; ++step) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", step " << step);
      std::vector<Change> batch;
      const uint32_t action = network.Below(6);
      if (action == 0 || held.empty()) {
        batch = network.Router(1 + network.Below(RandomNetwork::kRouters));
        held.insert(held.end(), batch.begin(), batch.end());
      } else {
        Change& pdu = held[network.Below(held.size())];
        if (action > 2) Damage(pdu, network);
        batch = {action == 1 ? Removal(pdu) : pdu};
      }
      small.Apply(batch);
      large.Apply(batch);
      ASSERT_EQ(large.table(), small.table());
      ASSERT_EQ(Faults(large), Faults(small));
      ASSERT_EQ(large.statistics().untranslated_tlvs,
                small.statistics().untranslated_tlvs);
      ASSERT_EQ(large.statistics().incomplete_definitions,
                small.statistics().incomplete_definitions);
      if (step != 30) continue;
      for (uint32_t router = 1; router <= RandomNetwork::kRouters; ++router) {
        large.Apply({Ballast(GetParam(), router, true)});
        ASSERT_EQ(large.change_count() + large.diagnostics().size(), 0U);
      }
    }
    EXPECT_EQ(large.Walk(), large.table());
    large.Remove({.igp = GetParam()});
    EXPECT_TRUE(large.table().empty() &&
                large.statistics().untranslated_tlvs.empty());
  }
}

TEST(LargeIsisRouter, SidsFollowALocatorInAnotherFragmentAndItsRivals) {
  const Hex sid = "20010db8" + N(1, 12);
  const Hex link = IsisNode(1).Link(IsisNode(2));
  const auto locator = [&](unsigned fragment, const Hex& algorithm,
                           const Hex& subs) {
    return Lsp{.fragment = fragment}(
        Isis(27, "0000 00000005 00" + algorithm + "20 20010db8" + Sized(subs)));
  };
  Lab lab({Ballast(Igp::kIsis, 1, true),
           Lsp{}(Isis(
               22, Neighbor(2, 10, Isis(43, "00 00 00 0005" + sid + "00"))))});
  const auto sids = [&] {
    return Values(lab[link], 1106).size() +
           lab.table().count(IsisNode(1).Sid(sid));
  };
  EXPECT_EQ(sids(), 0U);
  lab.Apply({locator(1, "00", Isis(5, "00 0001" + sid + "00"))});
  EXPECT_EQ(sids(), 2U);
  for (const Change& rival :
       {locator(2, "80", ""),
        Lsp{2}(Isis(127, "0000 00000014 00 80 20 20010db8 00"))}) {
    lab.Apply({rival});
    EXPECT_EQ(sids(), 0U);
    lab.Apply({Removal(rival)});
    EXPECT_EQ(sids(), 2U);
  }
}

TEST(LargeIsisRouter, ASidFindsALocatorOfAnyLength) {
  const Hex sid = "20010db8 00010000" + N(1, 8);
  const auto locator = [](unsigned fragment, const Hex& prefix) {
    return Lsp{.fragment = fragment}(
        Isis(27, "0000 00000005 00 00" + prefix + Sized("")));
  };
  Lab lab({Ballast(Igp::kIsis, 1, true), locator(1, "20 20010db9"),
           Lsp{}(Isis(
               22, Neighbor(2, 10, Isis(43, "00 00 00 0005" + sid + "00"))))});
  const auto end_x_sids = [&] {
    return Values(lab[IsisNode(1).Link(IsisNode(2))], 1106).size();
  };
  // As long as the router's other locator, and then longer.
  for (const char* prefix : {"20 20010db8", "30 20010db8 0001"}) {
    EXPECT_EQ(end_x_sids(), 0U) << prefix;
    lab.Apply({locator(2, prefix)});
    EXPECT_EQ(end_x_sids(), 1U) << prefix;
    lab.Apply({Removal(locator(2, prefix))});
  }
}

// Each LSA that gives router 1 a property, and each route that uses one.
std::vector<Change> OfBorderRouter(uint32_t area) {
  const auto lsa = [&](unsigned type, uint32_t id, uint32_t router = 1) {
    return Lsa{Igp::kOspfv2, type, id, router, area};
  };
  const auto link = [](uint32_t to, const Hex& topologies) {
    return "00000001" + N(to, 4) + "0a000001 01" + N(topologies.size() / 8, 1) +
           "000a" + topologies;
  };
  const auto sid = [](const Hex& route_type) {
    return Ospf(1,
                route_type + "200000 0a090000" + Ospf(2, "00000080 00000001"));
  };
  return {lsa(1, 1)(link(2, "")),
          lsa(1, 1)(link(2, "0300000a")),
          lsa(1, 2, 2)(link(1, "")),
          lsa(10, 0x01000000)(Ospf(1, N(0x0a000000 + area, 4))),
          lsa(10, 0x01000001)(Ospf(1, "0a0000ff")),
          lsa(10, 0x04000000)(Ospf(8, "00")),
          lsa(10, 0x04000000)(Ospf(8, "0080")),
          lsa(11, 0x04000000)(Ospf(8, "0080")),
          lsa(10, 0x07000000)(sid("01")),
          lsa(11, 0x07000000)(sid("05"))};
}

TEST(LargeOspfRouter, GivesWhatASmallOneGivesAsAreasComeAndGo) {
  for (uint32_t seed = 0; seed < 40; ++seed) {
    RandomNetwork random(Igp::kOspfv2, seed);
    Lab small({Ballast(Igp::kOspfv2, 1, false)});
    Lab large({Ballast(Igp::kOspfv2, 1, false)});
    for (uint32_t step = 0; step < 60; ++step) {
      std::vector<Change> batch;
      for (uint32_t count = 1 + random.Below(3); count > 0; --count) {
        const std::vector<Change> lsas = OfBorderRouter(random.Below(3));
        const Change& lsa = lsas[random.Below(lsas.size())];
        batch.push_back(random.Below(2) == 0 ? Removal(lsa) : lsa);
      }
      small.Apply(batch);
      if (step == seed) batch.push_back(Ballast(Igp::kOspfv2, 1, true));
      large.Apply(batch);
      ASSERT_EQ(large.table(), small.table()) << seed << ", step " << step;
      ASSERT_EQ(large.table(), large.Walk());
    }
  }
}

TEST(LargeOspfRouter, ALinkComesAndGoesAloneWhereverItIsListed) {
  const auto router_lsa = [](uint32_t without) {
    Hex links;
    for (uint32_t i = 2; i < 402; ++i) {
      if (i != without) links += N(i, 4) + N(0x0a000000 + i, 4) + "0100000a";
    }
    return Lsa{Igp::kOspfv2, 1, 1}(N(links.size() / 24, 4) + links);
  };
  Lab lab({router_lsa(0)});
  const Table whole = lab.table();
  for (const uint32_t link : {2U, 200U, 401U}) {
    lab.Apply({router_lsa(link)});
    EXPECT_EQ(lab.change_count(), 1U);
    lab.Apply({router_lsa(0)});
    EXPECT_EQ(lab.table(), whole);
  }
}

}  // namespace
}  // namespace flexls::test
