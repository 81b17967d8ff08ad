#include <filesystem>
#include <fstream>
#include <iterator>

#include "src/sources/capture/pcap_source.h"
#include "src/sources/text/reader.h"
#include "tests/fuzz/adjacency.h"
#include "tests/fuzz/file_targets.h"
#include "tests/fuzz/lsdb_text.h"
#include "tests/fuzz/ospf_adjacency.h"
#include "tests/fuzz/targets.h"
#include "tests/support/frames.h"
#include "tests/support/lab.h"
#include "tests/support/random_network.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

using SeedMap = std::map<std::string, std::vector<Hex>>;

void AddPdus(const std::vector<Change>& pdus, SeedMap& seeds) {
  if (pdus.empty()) return;
  const auto igp = static_cast<unsigned>(pdus[0].igp) - 1;
  Hex chunks;
  Hex history;
  unsigned step = 0;
  for (const Change& pdu : pdus) {
    chunks += Ls(0, ToHex(pdu.bytes));
    seeds["lsdb_writer"].push_back(N(igp, 1) + ToHex(pdu.bytes));
    history +=
        Ls(igp << 1 | (step++ % 3 == 2 ? step % 32 << 3 : 0), ToHex(pdu.bytes));
  }
  seeds[std::array{"lsp", "lsa_v2", "lsa_v3"}[igp]].push_back(chunks);
  seeds["originator"].push_back(history);
  Hex routes;
  const Lab lab(pdus);
  for (const auto& [nlri, attribute] : lab.table())
    routes += Ls(0, nlri) + Ls(0, attribute);
  seeds["decoder"].push_back(routes);

  const Change& pdu = pdus[0];
  if (pdu.igp == Igp::kIsis) {
    seeds["frames"].push_back(
        Ls(1, N(0, 12) + "8100 0001 05dc fefe03" + ToHex(pdu.bytes)) +
        Ls(276, "0800" + N(0, 18) + Ipv4(47, "000000fe" + ToHex(pdu.bytes))));
    return;
  }
  const Hex update = LinkStateUpdate({pdu});
  seeds["frames"].push_back(
      Ls(12, Ipv4(89, update.substr(0, 32), 0x2000)) +
      Ls(9, "21" + Ipv4(89, update.substr(32), 2)) +
      Ls(107, "1841 038e" + Ipv6(44, "5900 0000 00000001" + update)));
  seeds["ospf_api"].push_back(Ls(1, Repeat("010a0004 00000001 00000000", 3)) +
                              Ls(0, ApiLsa(12, 3, pdu)) +
                              Ls(0x0900, ApiLsa(13, 0, pdu)));
}

std::string ContentOf(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

// Each PDU is a seed of its own, since a fuzzer's inputs are short.
void AddLsdbText(const std::string& text, SeedMap& seeds) {
  seeds["lsdb_text"].push_back(Text(text));
  Recorder recorder;
  Check(lsdb_text::Read(text, recorder).ok(), text);
  for (const Change& change : recorder.changes) {
    if (change.kind != Update::Kind::kPut) continue;
    AddPdus({change}, seeds);
    seeds["lsdb_text"].push_back(Text(AsLsdbText(change)));
  }
}

void AddFixture(const std::filesystem::path& path, SeedMap& seeds) {
  if (path.extension() == ".flexls" || path.extension() == ".textproto")
    seeds["recording"].push_back(Text(ContentOf(path)));
  if (path.extension() == ".lsdb") AddLsdbText(ContentOf(path), seeds);
  if (path.extension() != ".pcap") return;
  Recorder recorder;
  capture::Flooding flooding(recorder);
  capture::Decoder decoder(flooding, recorder, capture::kDefaultMaxFragments);
  Check(capture::ReadCapture(std::fopen(path.c_str(), "rb"), decoder, recorder)
            .ok(),
        path);
  std::erase_if(recorder.changes, [](const Change& change) {
    return change.kind != Update::Kind::kPut;
  });
  for (std::span rest(recorder.changes); rest.size() >= 4;
       rest = rest.subspan(4))
    AddPdus({rest.begin(), rest.begin() + 4}, seeds);
}

}  // namespace

SeedMap Seeds(const std::string& fixtures) {
  SeedMap seeds;
  AddBgpLsSeeds(seeds);
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(fixtures))
    AddFixture(entry.path(), seeds);
  for (uint32_t seed = 0; seed < 60; ++seed) {
    RandomNetwork network(static_cast<Igp>(1 + seed % 3), seed);
    std::vector<Change> pdus = network.Router(1);
    for (const Change& pdu : network.Router(2)) pdus.push_back(pdu);
    AddPdus(pdus, seeds);
  }
  seeds["adjacency"] = AdjacencySeeds();
  seeds["ospf_adjacency"] = OspfAdjacencySeeds();
  seeds["tlv"] = {
      Ls(0,
         Isis(26,
              "80010064 040180 0703002710 050400000001 0908004cee6b28000064")) +
          Ls(0, Isis(26, "80010064 6300")),
      Ls(2, Ospf(16,
                 "80010064" + Ospf(1, "00000001") + Ospf(8, Repeat("4b", 12)))),
      Ls(1, Isis(126, "0000 0000000a 00 80 18 c00002 00")),
      Ls(3, Ospf(35, "80000000 00000001"))};
  const Hex open = Ls(
      0xff, BgpOpen("fbf0 001e c0000202", "0104 40040047 0600 4104 0000fbf0") +
                BgpMessage(4, ""));
  seeds["bgp"] = {
      open + Ls(0x0aff, BgpMessage(2, N(0, 4)) + BgpMessage(5, "40040047")),
      open + Ls(0, BgpMessage(3, "0602 01 61"))};
  seeds["bgp"].push_back(Ls(
      0xff,
      BgpMessage(
          1, "04 fbf0 001e c0000202 ff ff 000d 02 000a 010440040047 40024078") +
          BgpMessage(3, "0609 0602 01 61")));
  AddFileSeeds(fixtures, seeds);
  return seeds;
}

}  // namespace flexls::test
