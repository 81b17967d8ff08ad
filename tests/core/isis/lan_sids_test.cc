// The link to a large LAN has its SIDs in many entries and fragments. What it
// should put out is worked out here from the entries alone.

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <random>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "tests/support/extremes.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

// RFC 8667 section 2.2, and RFC 9085 sections 2.2.1 and 2.2.2.
struct Sid {
  bool lan = true;
  bool label = true;
  uint64_t number = 0;

  unsigned type() const { return lan ? 1100 : 1099; }
  Hex Head() const { return (label ? "30" : "00") + N(number % 2, 1); }
  Hex Tail() const {
    return (lan ? N(number, 6) : "") + N(15000 + number, label ? 3 : 4);
  }
  Hex SubTlv() const { return Isis(lan ? 32 : 31, Head() + Tail()); }
  Hex Value() const { return Head() + "0000" + Tail(); }
};

struct Entry {
  unsigned topology = 0;
  std::vector<Sid> sids;
  Hex more;
};

using Fragments = std::map<unsigned, std::vector<Entry>>;

Change Fragment(unsigned number, const std::vector<Entry>& entries) {
  Hex tlvs;
  for (const Entry& entry : entries) {
    Hex subs = Isis(6, "0a000001") + entry.more;
    for (const Sid& sid : entry.sids) subs += sid.SubTlv();
    const Hex neighbor = Neighbor(1, 10, subs, 1);
    tlvs += entry.topology == 0 ? Isis(22, neighbor)
                                : Isis(222, N(entry.topology, 2) + neighbor);
  }
  return Lsp{.fragment = number}(tlvs);
}

Hex LinkNlri(unsigned topology) {
  return IsisNode(1).Link(
      {2, "000000000001 01"},
      Ls(259, "0a000001") + (topology == 0 ? "" : Ls(263, N(topology, 2))));
}

// The metric, the smallest SIDs that fit, and a delay if any entry has one.
Hex Expected(const Fragments& fragments, unsigned topology,
             const Options& options) {
  std::set<std::tuple<size_t, unsigned, Hex>> by_size;
  Hex delay;
  bool listed = false;
  for (const auto& [number, entries] : fragments) {
    for (const Entry& entry : entries) {
      if (entry.topology != topology) continue;
      listed = true;
      if (entry.more == Isis(33, "00000064")) delay = Ls(1114, "00000064");
      for (const Sid& sid : entry.sids) {
        if (!options.disabled_tlvs.Contains(static_cast<uint16_t>(sid.type())))
          by_size.emplace(sid.Value().size(), sid.type(), sid.Value());
      }
    }
  }
  if (!listed) return kAbsent;
  Hex attribute = Ls(1095, "00000a");
  size_t size = (LinkNlri(topology) + attribute + delay).size() / 2;
  std::set<std::pair<unsigned, Hex>> kept;
  for (const auto& [digits, type, value] : by_size) {
    size += 4 + digits / 2;
    if (size <= options.max_update_size - options.update_reserve)
      kept.emplace(type, value);
  }
  for (const auto& [type, value] : kept) attribute += Ls(type, value);
  return attribute + delay;
}

std::vector<Entry> RandomEntries(std::mt19937& random) {
  // A delay, an unknown sub-TLV, and a SID whose flags do not suit its size.
  const std::vector<Hex> extras = {Isis(33, "00000064"), Isis(200, ""),
                                   Isis(31, "0000 000010")};
  std::vector<Entry> entries(1 + random() % 5);
  for (Entry& entry : entries) {
    entry.topology = random() % 4 == 0 ? 2 : 0;
    if (random() % 8 == 0) entry.more = extras[random() % extras.size()];
    entry.sids.resize(random() % 16);
    for (Sid& sid : entry.sids)
      sid = {random() % 8 != 0, random() % 4 != 0, random() % 600};
  }
  return entries;
}

TEST(LanSids, FollowAnyHistory) {
  const std::vector<Options> all_options = {
      {},
      {.max_update_size = 65535},
      {.disabled_tlvs = TlvSet().Add(1099)},
      {.disabled_tlvs = TlvSet().Add(1100)}};
  for (unsigned seed = 0; seed < all_options.size(); ++seed) {
    const Options& options = all_options[seed];
    std::mt19937 random(seed);
    Fragments fragments;
    Lab lab({Fragment(0, {})}, options);
    for (int step = 0; step < 90; ++step) {
      const auto number = static_cast<unsigned>(1 + random() % 30);
      std::vector<Entry>& entries = fragments[number];
      if (step > 50 && random() % 2 == 0) {
        entries.clear();
        lab.Apply({Removal(Fragment(number, {}))});
      } else {
        entries = RandomEntries(random);
        lab.Apply({Fragment(number, entries)});
      }
      for (const unsigned topology : {0U, 2U}) {
        ASSERT_EQ(lab[LinkNlri(topology)],
                  Expected(fragments, topology, options))
            << "seed " << seed << ", step " << step;
      }
    }
  }
}

TEST(LanSids, AllThatAreShedAreCounted) {
  Lab lab;
  for (const Change& fragment : LanRouter(1000, 7)) lab.Apply({fragment});
  const size_t kept =
      Values(lab[IsisNode(7).Link({2, "000000000001 01"})], 1100).size();
  ASSERT_EQ(lab.Codes(), "too-large");
  const std::string text = ToString(lab.diagnostics().front());
  EXPECT_NE(text.find("loses " + std::to_string(999 - kept) + " of TLV 1100"),
            std::string::npos)
      << text;
}

TEST(LanSids, FaultsAndUnknownSubTlvsAmongThemAreStillReported) {
  Lab lab;
  const std::vector<Entry> plain(6, {.sids = std::vector<Sid>(17)});
  for (unsigned number = 0; number < 4; ++number)
    lab.Apply({Fragment(number, plain)});
  lab.Apply({Fragment(
      4, {{.more = Isis(31, "0000 000010")}, {.more = Isis(200, "")}})});
  EXPECT_EQ(lab.Codes(), "bad-value");
  lab.Apply({Fragment(5, plain)});
  EXPECT_EQ(lab.Codes(), "");
  EXPECT_EQ(lab.statistics().untranslated_tlvs.size(), 1U);
}

}  // namespace
}  // namespace flexls::test
