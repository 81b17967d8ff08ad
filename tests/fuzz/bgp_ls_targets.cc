// The readers of other producers' BGP-LS, and all that is done with a table.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "src/analysis/diff/diff.h"
#include "src/analysis/network/network.h"
#include "src/analysis/path/path.h"
#include "src/analysis/path/trace.h"
#include "src/analysis/readers/collector.h"
#include "src/analysis/report/report.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/sources/files/hex_bgp.h"
#include "src/sources/files/hex_dump.h"
#include "tests/analysis/areas.h"
#include "tests/analysis/bgp_carriers.h"
#include "tests/fuzz/targets.h"
#include "tests/support/lab.h"
#include "tests/support/random_network.h"

namespace flexls::test {
namespace {

constexpr readers::Limits kSmallLimits = {.max_routes = 100,
                                          .max_sessions = 20,
                                          .max_connections = 6,
                                          .max_waiting_bytes = 2000};

void CheckIsText(const std::string& text) {
  Check(std::ranges::all_of(
            text, [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); }),
        "text that is not printable");
}

class TextLog final : public os::Log {
 public:
  void Report(const Diagnostic& /*diagnostic*/) override {}
  void Warn(const std::string& message) override { CheckIsText(message); }
  void Inform(const std::string& message) override { CheckIsText(message); }
};

// From the area's first router to the last prefix of each router.
void TracePrefixes(std::span<const network::Area> areas,
                   const network::Area& area, uint8_t algorithm) {
  std::set<std::string> targets = {"192.0.2.1", "2001:db8::1"};
  for (const auto* routers : {&area.routers, area.boundary_routers.get()}) {
    for (const network::Router& router : *routers) {
      if (!router.prefixes.empty())
        targets.insert(wire::PrefixText(router.prefixes.back().prefix));
    }
  }
  for (const std::string& to : targets) {
    const auto traces =
        path::TracePrefix(areas, {algorithm, area.routers.front().id, to});
    if (traces.ok()) CheckIsText(path::ToText(*traces) + path::ToJson(*traces));
  }
}

void Analyze(std::span<const Route> routes) {
  const report::Report report = report::MakeReport(routes, std::nullopt);
  CheckIsText(report::ToText(report) + report::ToJson(report));
  const std::vector<network::Area> areas = network::BuildAreas(routes);
  for (const network::Area& area : areas) {
    for (const uint8_t algorithm : {uint8_t{0}, uint8_t{128}}) {
      TracePrefixes(areas, area, algorithm);
      for (const std::string& to : {std::string(), area.routers.back().id}) {
        const auto answers =
            path::FindPaths(areas, {algorithm, area.routers.front().id, to});
        if (answers.ok())
          CheckIsText(path::ToText(*answers) + path::ToJson(*answers));
      }
    }
  }
  Check(diff::Compare(routes, routes).differences.empty(),
        "a table differs from itself");
  const diff::Comparison halves = diff::Compare(
      routes.first(routes.size() / 2), routes.subspan(routes.size() / 2));
  CheckIsText(diff::ToText(halves, "", "") + diff::ToJson(halves));
}

// The input is a row of chunks: tag:2 length:2 bytes.
template <typename Add>
void Collect(Bytes input, Add add) {
  readers::Collector collector(kSmallLimits);
  for (wire::Reader reader(input); reader.rest().size() >= 4;) {
    const uint16_t tag = reader.U16();
    const size_t length = reader.U16();
    const Bytes bytes = reader.Take(std::min(length, reader.rest().size()));
    // A copy, so that reading past it is caught.
    if (!add(collector, tag, std::vector(bytes.begin(), bytes.end())).ok())
      return;
  }
  if (!collector.Finish().ok()) return;
  TextLog log;
  CheckIsText(collector.peers().WhyEmpty());
  Analyze(collector.peers().Select("", log)->routes);
}

}  // namespace

// With tag 1, the chunk is hex text.
void BgpLsStream(Bytes input) {
  Collect(input, [](readers::Collector& collector, uint16_t tag, Bytes bytes) {
    if (tag != 1) return collector.AddStream(bytes);
    const files::HexBgp found =
        files::FindBgpMessages(files::ParseHexDump(wire::AsText(bytes)));
    absl::Status status = collector.AddStream(found.messages);
    if (!found.lost_lines.empty()) status.Update(collector.AddGap());
    return status;
  });
}

// The tag has flags, ports and a host. A sequence number starts the chunk.
void BgpLsTcp(Bytes input) {
  Collect(input, [](readers::Collector& collector, uint16_t tag, Bytes bytes) {
    const std::array<uint8_t, 4> source = {192, 0, 2,
                                           static_cast<uint8_t>(tag >> 4 & 3)};
    const std::array<uint8_t, 4> destination = {192, 0, 2, 0};
    wire::Reader reader(bytes);
    return collector.AddSegment(
        {source, destination, static_cast<uint16_t>(179 + (tag >> 6 & 3)),
         static_cast<uint16_t>(179 + (tag >> 3 & 1)), reader.U32(),
         (tag & 1) != 0, (tag & 2) != 0, (tag & 4) != 0, reader.TakeRest(),
         size_t{tag} >> 8});
  });
}

// The tag is the type and the subtype.
void BgpLsMrt(Bytes input) {
  Collect(input, [](readers::Collector& collector, uint16_t tag, Bytes bytes) {
    return collector.AddMrt(tag >> 8, tag & 0xff, bytes);
  });
}

void AddBgpLsSeeds(std::map<std::string, std::vector<Hex>>& seeds) {
  for (const Igp igp : {Igp::kIsis, Igp::kOspfv2, Igp::kOspfv3}) {
    Areas areas = Diamond(igp, /*m_flag=*/true);
    areas.Add({4, 0, Advertised::kIntra, 1});
    areas.Add({2, 1, Advertised::kInter, 11, 11});
    areas.Add({.router = 4,
               .type = Advertised::kExternal,
               .flex_metric = 1,
               .length = 16});
    Hex bgp;
    Hex mirrored;
    Hex text;
    const Lab lab(areas.Pdus());
    for (const auto& [nlri, attribute] : lab.table()) {
      const Hex update = Announcement(nlri, attribute);
      bgp += Ls(0, update);
      mirrored += Ls(0, Bmp(6, BmpPeer(1) + Ls(0, update)));
      // OSPF's are without the 19 bytes of their header.
      text += Ls(1, Text(update.substr(igp == Igp::kIsis ? 0 : 38)));
    }
    seeds["bgpls_stream"].insert(seeds["bgpls_stream"].end(),
                                 {bgp, mirrored, text});
  }
  for (uint32_t seed = 0; seed < 9; ++seed) {
    RandomNetwork network(static_cast<Igp>(1 + seed % 3), seed);
    std::vector<Change> pdus = network.Router(1);
    for (const Change& pdu : network.Router(2)) pdus.push_back(pdu);
    Hex bgp;
    Hex bmp = Ls(0, Bmp(4, ""));
    Hex tcp = Ls(1, N(99, 4));
    Hex log = Ls(0x1005, MrtPeer(1) + "0005 0006");
    Hex dump = Ls(0x0d01, MrtPeerIndex());
    size_t sequence = 100;
    const Lab lab(pdus);
    for (const auto& [nlri, attribute] : lab.table()) {
      const Hex update =
          Announcement((seed % 2 == 0 ? "" : N(1, 4)) + nlri, attribute);
      bgp += Ls(0, update);
      bmp += Ls(0, Bmp(0, BmpPeer(1) + update));
      tcp += Ls(0, N(sequence, 4) + update);
      sequence += update.size() / 2;
      log += Ls(0x1004, MrtPeer(1) + update);
      dump += Ls(0x0d06, "00000000 4004 47" + nlri + "0001 0001 00000000" +
                             WithLength(LinkStateAttribute(attribute)));
    }
    seeds["bgpls_stream"].insert(seeds["bgpls_stream"].end(), {bgp, bmp});
    seeds["bgpls_tcp"].push_back(tcp);
    seeds["bgpls_mrt"].insert(seeds["bgpls_mrt"].end(), {log, dump});
  }
}

}  // namespace flexls::test
