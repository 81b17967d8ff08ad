#include "tests/fuzz/targets.h"

#include <algorithm>
#include <array>
#include <cstdio>

#include "flexls/tlv.h"
#include "src/analysis/display/printer.h"
#include "src/analysis/report/report.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/recording/reader.h"
#include "src/sources/capture/decoder.h"
#include "src/sources/frr/ospf_api.h"
#include "src/speaker/session.h"
#include "tests/fuzz/adjacency.h"
#include "tests/fuzz/file_targets.h"
#include "tests/fuzz/lsdb_text.h"
#include "tests/fuzz/ospf_adjacency.h"
#include "tests/support/lab.h"
#include "tests/support/live_recorder.h"
#include "tests/support/recorder.h"
#include "tests/support/validator.h"

namespace flexls::test {
namespace {

// Most inputs are a row of chunks: tag:2 length:2 bytes.
struct Chunk {
  uint16_t tag;
  std::vector<uint8_t> bytes;  // A copy, so that reading past it is caught.
};

std::vector<Chunk> ChunksOf(Bytes input) {
  std::vector<Chunk> chunks;
  for (wire::Reader reader(input); reader.rest().size() >= 4;) {
    const uint16_t tag = reader.U16();
    const size_t length = reader.U16();
    const Bytes bytes = reader.Take(std::min(length, reader.rest().size()));
    chunks.push_back({tag, {bytes.begin(), bytes.end()}});
  }
  return chunks;
}

// Makes the length and checksum right, so that the fuzzer gets past them.
Change PutOf(Igp igp, const Chunk& chunk) {
  const bool isis = igp == Igp::kIsis;
  Change put = {igp, Update::Kind::kPut,
                isis ? std::nullopt : std::optional(chunk.tag & 1U),
                chunk.bytes};
  if (put.bytes.size() < (isis ? 27 : 20)) return put;
  put.bytes[isis ? 8 : 18] = static_cast<uint8_t>(put.bytes.size() >> 8);
  put.bytes[isis ? 9 : 19] = static_cast<uint8_t>(put.bytes.size());
  SetChecksum(put);
  return put;
}

Options OptionsFor(const std::vector<Chunk>& chunks) {
  const unsigned bits = chunks.empty() ? 0 : chunks[0].tag >> 8U;
  Options options;
  if ((bits & 0x80) != 0)
    options.roots = {"0000.0000.0001", "0.0.0.1", "192.0.2.1"};
  if ((bits & 0x40) != 0) options.update_reserve = 2048;
  if ((bits & 0x20) != 0)
    options.disabled_tlvs.Add(static_cast<uint16_t>(1034 + (bits & 0x1f)));
  return options;
}

template <Igp kIgp>
void Pdus(Bytes input) {
  const std::vector<Chunk> chunks = ChunksOf(input);
  const Source source = {
      .igp = kIgp,
      .igp_instance = kIgp == Igp::kOspfv3 && input.size() % 8 == 1 ? 64U : 0U};
  std::vector<Change> puts;
  puts.reserve(chunks.size());
  for (const Chunk& chunk : chunks) puts.push_back(PutOf(kIgp, chunk));
  Lab lab(OptionsFor(chunks));
  Check(lab.Send(source, puts).ok() && lab.Walk() == lab.table(),
        "the changes are not the table");
  lab.Remove(source);
  Check(lab.table().empty() && lab.statistics().untranslated_tlvs.empty() &&
            lab.statistics().incomplete_definitions.empty(),
        "something stayed behind");
}

// Two sources send one update at a time, while a third comes and goes. That
// must end as one snapshot from each of the two does.
void History(Bytes input) {
  const std::vector<Chunk> chunks = ChunksOf(input);
  Lab lab(OptionsFor(chunks));
  std::map<std::pair<std::string, Igp>, std::vector<Change>> sent;
  for (const Chunk& chunk : chunks) {
    const auto igp = static_cast<Igp>(1 + (chunk.tag >> 1 & 3) % 3);
    Change change = PutOf(igp, chunk);
    const unsigned action = chunk.tag >> 3 & 7U;
    if (change.bytes.size() >= 27 && action == 1) {
      change = Removal(change);
      change.scope = change.scope.value_or(2);
    } else if (change.bytes.size() >= 27 && (action == 2 || action == 3)) {
      const auto id = change.bytes.begin() + (igp == Igp::kIsis ? 12 : 8);
      change = {igp,
                static_cast<Update::Kind>(action),
                change.scope,
                {id, id + (igp == Igp::kIsis ? 6 : 4)}};
    }
    if ((chunk.tag & 0x80) != 0) {
      lab.Send({"third"}, {change}, action >= 6, action == 5).IgnoreError();
      if (action == 4)
        Check(lab.Abandon({"third", igp}).ok(), "cannot abandon");
      continue;
    }
    const std::string name = (chunk.tag & 0x40) != 0 ? "first" : "second";
    Check(lab.Send({name}, {change}).ok(), "refused");
    sent[{name, igp}].push_back(change);
  }
  for (const Igp igp : {Igp::kIsis, Igp::kOspfv2, Igp::kOspfv3})
    lab.Remove({"third", igp});
  Lab fresh(OptionsFor(chunks));
  for (const auto& [source, changes] : sent)
    Check(fresh.Send({source.first}, changes, true, true).ok(), "refused");
  Check(lab.table() == fresh.table(), "the table depends on history");
}

void Stateless(Bytes input) {
  const std::vector<Chunk> chunks = ChunksOf(input);
  if (chunks.empty()) return;
  const unsigned protocol = std::array{1U, 2U, 3U, 6U}[chunks[0].tag & 3];
  std::vector<Bytes> parts;
  parts.reserve(chunks.size());
  for (const Chunk& chunk : chunks) parts.emplace_back(chunk.bytes);
  std::vector<uint8_t> buffer((chunks[0].tag & 4) != 0 ? 16 : 8192);
  std::vector<Diagnostic> diagnostics;
  const TlvOptions options = {OptionsFor(chunks).disabled_tlvs};
  const auto id = static_cast<ProtocolId>(protocol);
  TranslateTlv(id, parts[0], buffer, options, &diagnostics).IgnoreError();
  if (const absl::StatusOr<Bytes> fad =
          TranslateDefinition(id, parts, buffer, options);
      fad.ok()) {
    const std::string problem = Validate(
        FromHex(Node{protocol, N(1, protocol <= 2 ? 6 : 4)}.Nlri()), *fad);
    Check(problem.empty(), problem);
  }
  wire::ParseHex(wire::AsText(parts[0])).IgnoreError();
}

void Frames(Bytes input) {
  Recorder recorder;
  capture::Flooding flooding(recorder);
  capture::Decoder decoder(flooding, recorder, 8);
  os::Micros time = 0;
  for (const Chunk& chunk : ChunksOf(input)) {
    time += (chunk.tag >> 10) * os::kSecond;
    Check(decoder
              .Decode({chunk.tag & 0x1ff, chunk.bytes, (chunk.tag & 0x200) != 0,
                       time})
              .ok(),
          "refused");
  }
  decoder.Summarize();
  Check(flooding.Age(time + 4000 * os::kSecond).ok(), "refused");
}

void Recording(Bytes input) {
  if (input.empty()) return;
  Recorder recorder;
  recording::ReadText(wire::AsText(input), recorder, recorder).IgnoreError();
  std::vector<uint8_t> copy(input.begin(), input.end());
  std::FILE* file = fmemopen(copy.data(), copy.size(), "r");
  recording::ReadBinary(file, recorder, recorder).IgnoreError();
  Check(std::fclose(file) == 0, "cannot close");
}

void OspfApi(Bytes input) {
  Recorder recorder;
  LiveRecorder sink;
  os::Time now;
  frr::OspfDatabase database(sink, recorder, {std::chrono::seconds(100)});
  frr::OspfApiSession session(database, recorder, now);
  for (const Chunk& chunk : ChunksOf(input)) {
    now += std::chrono::seconds(chunk.tag >> 8);
    if (!((chunk.tag & 1) != 0 ? session.ReceiveReplies(chunk.bytes, now)
                               : session.ReceiveNotifications(chunk.bytes, now))
             .ok())
      return;
    session.Tick(now);
  }
}

void CheckPrintable(absl::string_view text) {
  Check(std::ranges::all_of(
            text, [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); }),
        "not printable");
}

void Bgp(Bytes input) {
  os::Time now;
  speaker::Session session({.asn = 64496,
                            .router_id = 1,
                            .max_updates_per_second = 1,
                            .restart_time = 120,
                            .send_hold_time = 100},
                           {192, 0, 2, 1}, now);
  for (const Chunk& chunk : ChunksOf(input)) {
    now += std::chrono::seconds(chunk.tag >> 8);
    session.Receive(chunk.bytes, now);
    if (session.wants_routes()) session.Advertise({.completes = true});
    session.Tick(now);
    session.MarkSent(
        std::min<size_t>(session.output().size(), chunk.tag & 0xff));
  }
  CheckPrintable(session.end().value_or(""));
}

// Chunks in pairs, as from a server that cannot be trusted: NLRI and attribute.
void Decoder(Bytes input) {
  const std::vector<Chunk> chunks = ChunksOf(input);
  std::vector<Route> routes;
  std::vector<bgpls::RouteChange> changes;
  for (size_t i = 0; i + 1 < chunks.size(); i += 2) {
    routes.push_back({chunks[i].bytes, chunks[i + 1].bytes});
    changes.push_back({routes.back(), (chunks[i].tag & 1) != 0});
  }
  std::ranges::sort(routes, bgpls::ShownBefore, &Route::nlri);
  display::MakeTextPrinter(CheckPrintable)->Changes(changes, 1);
  display::MakeJsonPrinter(CheckPrintable)->Table(routes);
  display::MakePcapPrinter([](absl::string_view) {}, 4096)->Changes(changes, 1);
  const report::Report report = report::MakeReport(routes, std::nullopt);
  CheckPrintable(report::ToText(report) + report::ToJson(report));
}

}  // namespace

const std::map<std::string, Target>& Targets() {
  static const auto& targets =
      *new std::map<std::string, Target>{{"lsp", Pdus<Igp::kIsis>},
                                         {"lsa_v2", Pdus<Igp::kOspfv2>},
                                         {"lsa_v3", Pdus<Igp::kOspfv3>},
                                         {"originator", History},
                                         {"tlv", Stateless},
                                         {"frames", Frames},
                                         {"file", AnyFile},
                                         {"pcapng", PcapngFile},
                                         {"mrt", MrtFile},
                                         {"hex_text", HexTextFile},
                                         {"lsdb_text", LsdbText},
                                         {"lsdb_writer", LsdbWriter},
                                         {"recording", Recording},
                                         {"ospf_api", OspfApi},
                                         {"adjacency", Adjacency},
                                         {"ospf_adjacency", OspfAdjacency},
                                         {"bgp", Bgp},
                                         {"bgpls_stream", BgpLsStream},
                                         {"bgpls_tcp", BgpLsTcp},
                                         {"bgpls_mrt", BgpLsMrt},
                                         {"decoder", Decoder}};
  return targets;
}

}  // namespace flexls::test
