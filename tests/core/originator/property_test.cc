// Properties over random networks and histories. Lab runs every route through
// the validator.

#include <gtest/gtest.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tests/support/lab.h"
#include "tests/support/random_network.h"
#include "tests/support/seeds.h"
#include "tests/support/validator.h"

namespace flexls::test {
namespace {

constexpr uint32_t kSeeds = SeedsToRun(40);

// Each router's PDUs.
using Database = std::map<uint32_t, std::vector<Change>>;

std::vector<Change> All(const Database& database) {
  std::vector<Change> all;
  for (const auto& [router, pdus] : database)
    all.insert(all.end(), pdus.begin(), pdus.end());
  return all;
}

Database MakeDatabase(RandomNetwork& network) {
  Database database;
  for (uint32_t router = 1; router <= RandomNetwork::kRouters; ++router)
    database[router] = network.Router(router);
  return database;
}

// The batch that turns `pdus` into `next`.
std::vector<Change> Replace(std::vector<Change>& pdus,
                            const std::vector<Change>& next) {
  std::vector<Change> batch(pdus.size());
  std::ranges::transform(pdus, batch.begin(), Removal);
  batch.insert(batch.end(), next.begin(), next.end());
  pdus = next;
  return batch;
}

class Property : public testing::TestWithParam<Igp> {
 protected:
  static Source From(const std::string& name = "") {
    return {name, GetParam()};
  }
};
INSTANTIATE_TEST_SUITE_P(Igp, Property,
                         testing::Values(Igp::kIsis, Igp::kOspfv2,
                                         Igp::kOspfv3));

TEST_P(Property, AnyHistoryEndsInTheTableOfAFreshStart) {
  for (uint32_t seed = 0; seed < kSeeds; ++seed) {
    RandomNetwork network(GetParam(), seed);
    Options options;
    if (seed % 4 == 0) options.roots = {"0000.0000.0001", "0.0.0.1"};
    Lab lab(options);
    Database database;
    for (int step = 0; step < 20; ++step) {
      const uint32_t router = 1 + network.Below(RandomNetwork::kRouters);
      std::vector<Change>& pdus = database[router];
      const uint32_t action = network.Below(5);
      if (action == 0 && !pdus.empty()) {
        const auto victim = pdus.begin() + network.Below(pdus.size());
        lab.Apply({Removal(*victim)});
        pdus.erase(victim);
      } else if (action == 1) {
        pdus = network.Router(router);
        ASSERT_TRUE(lab.Send(From(), All(database), true, true).ok());
      } else if (action == 2 && GetParam() == Igp::kIsis && !pdus.empty()) {
        lab.Apply(Replace(pdus, network.Refragment(pdus)));
      } else {
        for (const Change& change : Replace(pdus, network.Router(router)))
          lab.Apply({change});
      }
      const Lab fresh(All(database), options);
      ASSERT_EQ(lab.table(), fresh.table())
          << "seed " << seed << ", step " << step;
      ASSERT_EQ(lab.statistics().untranslated_tlvs,
                fresh.statistics().untranslated_tlvs);
      ASSERT_EQ(lab.statistics().incomplete_definitions,
                fresh.statistics().incomplete_definitions);
    }
    EXPECT_EQ(lab.Walk(), lab.table());
    EXPECT_EQ(lab.statistics().routes, lab.table().size());
  }
}

TEST_P(Property, OrderRefreshesAndASecondSourceChangeNothing) {
  for (uint32_t seed = 0; seed < kSeeds; ++seed) {
    RandomNetwork network(GetParam(), seed);
    std::vector<Change> pdus = All(MakeDatabase(network));
    const Table expected = Lab(pdus).table();
    ASSERT_GT(expected.size(), 4U);
    std::ranges::shuffle(pdus, network.random());
    Lab lab;
    for (const Change& pdu : pdus) lab.Apply({pdu});
    ASSERT_EQ(lab.table(), expected) << seed;

    for (const char* source : {"", "second"}) {
      for (Change& pdu : pdus) {
        ++pdu.bytes[GetParam() == Igp::kIsis ? 22
                                             : 14];  // The sequence number.
        SetChecksum(pdu);
        ASSERT_TRUE(lab.Send(From(source), {pdu}).ok());
        ASSERT_EQ(lab.change_count() + lab.diagnostics().size(), 0U) << seed;
      }
    }
    lab.Remove(From("second"));
    ASSERT_EQ(lab.change_count(), 0U);
    for (const Change& pdu : pdus) lab.Apply({Removal(pdu)});
    EXPECT_TRUE(lab.table().empty() &&
                lab.statistics().untranslated_tlvs.empty())
        << seed;
  }
}

TEST_P(Property, ARefusedBatchLeavesNoTrace) {
  size_t refusals = 0;
  for (uint32_t seed = 0; seed < kSeeds; ++seed) {
    RandomNetwork network(GetParam(), seed);
    Database database = MakeDatabase(network);
    Lab lab(All(database),
            {.limits = {.max_routes = Lab(All(database)).table().size()}});
    for (uint32_t router = 1; router <= RandomNetwork::kRouters; ++router) {
      std::vector<Change> pdus = database[router];
      const bool accepted =
          lab.Send(From(), Replace(pdus, network.Router(router))).ok();
      if (accepted) database[router] = pdus;
      refusals += accepted ? 0 : 1;
      ASSERT_EQ(lab.Walk(), Lab(All(database)).table()) << seed;
    }
  }
  EXPECT_GT(refusals, kSeeds / 2);
}

// The routes that router 1 does not originate. A link carries its far end's TE
// router IDs (RFC 9552 section 5.3.2.1), so those are cut out.
Table OthersRoutes(const Table& table) {
  Table others;
  for (auto [nlri, attribute] : table) {
    const Hex id = Values(Values(DescriptorsOf(nlri), 256)[0], 515)[0];
    if (id.starts_with(IsIsisNlri(nlri) ? N(1, 6) : N(1, 4))) continue;
    const Hex remote_ids = Only(attribute, 1030) + Only(attribute, 1031);
    others[nlri] =
        attribute.erase(attribute.find(remote_ids), remote_ids.size());
  }
  return others;
}

TEST_P(Property, DamageToOneRouterSparesTheOthers) {
  for (uint32_t seed = 0; seed < kSeeds; ++seed) {
    RandomNetwork network(GetParam(), seed, false);
    Database database = MakeDatabase(network);
    Lab lab(All(database));
    const Table expected = OthersRoutes(lab.table());
    const size_t header = GetParam() == Igp::kIsis ? 27 : 20;
    for (int round = 0; round < 10; ++round) {
      for (Change& pdu : database[1]) {
        if (pdu.bytes.size() == header) continue;
        pdu.bytes[header + network.Below(pdu.bytes.size() - header)] =
            static_cast<uint8_t>(network.Below(256));
        SetChecksum(pdu);
      }
      lab.Apply(database[1]);
      ASSERT_EQ(OthersRoutes(lab.table()), expected) << seed;
    }
  }
}

TEST(IsisProperty, RefragmentingChangesNothing) {
  for (uint32_t seed = 0; seed < 5 * kSeeds; ++seed) {
    RandomNetwork network(Igp::kIsis, seed);
    Database database = MakeDatabase(network);
    Lab lab(All(database));
    lab.Apply(Replace(database[1], network.Refragment(database[1])));
    ASSERT_EQ(lab.change_count(), 0U) << seed;
  }
}

// One random definition, as each IGP writes it.
struct RandomDefinition {
  explicit RandomDefinition(uint32_t seed) {
    std::mt19937 random(seed);
    for (unsigned type = 1; type <= 15; ++type) {
      if (random() % 3 != 0 || (type == 9 && seed % 2 == 0) ||
          (type == 8 && seed % 2 == 1))
        continue;
      const Hex word = N(random() % 4 * 0x01010101, 4);
      std::pair<Hex, Hex> value = {word, word};
      if (type == 4) value = {"80", "80000000"};
      const Hex delay = word.substr(2);  // It has three bytes.
      if (type == 7) value = {delay, "00" + delay};
      if (type == 8)
        value = {absl::StrCat("80", word, word),
                 absl::StrCat("80000000", word, word)};
      if (type == 9)
        value = {"00" + word + "000001", "00000000" + word + "00000001"};
      const uint64_t fault = random() % 8;
      if (fault == 0) value = {"", ""};
      if (fault == 1 && type != 4)
        value = {value.first + "01", value.second + "01"};
      isis += Isis(type, value.first);
      ospf += Ospf(type, value.second);
      // RFC 9843 section 4.1.3.1, RFC 9917 sections 5 to 10, RFC 9351
      // section 3.
      may_drop[type] =
          (type == 8 && word == N(0, 4) && fault > 1) ||
          (type >= 10 && type <= 12 && fault == 1) ||
          (fault == 0 && std::set<unsigned>{1, 3, 4, 5, 10, 12}.contains(type));
    }
  }

  Hex isis;
  Hex ospf;
  std::map<unsigned, bool> may_drop;  // For each sub-TLV in it.
};

TEST(DefinitionProperty, IsTheSameInEachIgpAndAccountsForEachSubTlv) {
  const std::vector<unsigned> translations = {
      0,    1040, 1041, 1042, 1043, 1045, 1049, 1050,
      1051, 1052, 1053, 1054, 1055, 0,    0,    0};
  for (uint32_t seed = 0; seed < 25 * kSeeds; ++seed) {
    const RandomDefinition definition(seed);
    const Options options = {
        .disabled_tlvs = TlvSet().Add(static_cast<uint16_t>(1047 + seed % 20))};
    const Hex isis =
        Values(Lab({Lsp{}(Capability(Isis(26, "80000064" + definition.isis)))},
                   options)[IsisNode(1).Nlri()],
               1039)
            .at(0);
    Hex named;
    Hex named_in_ospf;
    for (const auto& [type, may_drop] : definition.may_drop) {
      const bool translated =
          !Only(DefinitionSubTlvs(isis), translations[type]).empty();
      ASSERT_FALSE(translated && may_drop) << seed;
      if (translated || may_drop) continue;
      named += N(type, 1);
      named_in_ospf += N(type, 2);
    }
    const Hex unsupported = named.empty() ? "" : Ls(1046, "02" + named);
    ASSERT_EQ(Only(DefinitionSubTlvs(isis), 1046), unsupported) << seed;
    for (const Igp igp : {Igp::kOspfv2, Igp::kOspfv3}) {
      const Node node = OspfNode(igp, 1);
      Hex expected = isis;
      if (!named.empty())
        expected.replace(isis.find(unsupported), unsupported.size(),
                         Ls(1046, N(node.protocol, 1) + named_in_ospf));
      ASSERT_EQ(
          Lab({RouterInformation(igp)(Ospf(16, "80000064" + definition.ospf))},
              options)[node.Nlri()],
          Ls(1039, expected))
          << seed;
    }
  }
}

TEST(Validator, RejectsWhatAProducerMustNotSend) {
  const Hex prefix = IsisNode(1).Prefix4("18 c00002");
  const std::vector<std::pair<Hex, Hex>> wrong = {
      {prefix, Ls(1095, "00000a")},
      {prefix, Ls(1155, N(1, 4)) + Ls(1152, "80")},
      {prefix, Ls(1048, "00800000 00000001") + Ls(1155, N(1, 4))},
      {IsisNode(1).Prefix4("17 c00003"), ""},
      {IsisNode(1).Link(IsisNode(2), Ls(260, N(1, 4)) + Ls(259, N(2, 4))), ""},
      {IsisNode(1).Nlri(), Ls(1039, "80000000" + Ls(1043, "80"))},
      {IsisNode(1).Nlri(), Ls(1039, "80000000" + Ls(1046, "02 0e 0d"))},
      {IsisNode(1).Nlri(), Ls(1039, "80000000" + Ls(1050, "00002710"))},
      {IsisNode(1).Nlri(), "0400 0002 00"}};
  for (const auto& [nlri, attribute] : wrong)
    EXPECT_NE(Validate(FromHex(nlri), FromHex(attribute)), "") << attribute;
}

}  // namespace

}  // namespace flexls::test
