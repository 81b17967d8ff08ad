#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "flexls/diagnostic.h"
#include "src/analysis/display/json_writer.h"
#include "src/analysis/path/path.h"
#include "src/analysis/path/trace.h"
#include "src/analysis/path/whole_paths.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using decode::Sid;
using display::JsonWriter;
using network::Router;

void WriteSids(const std::vector<Sid>& sids,
               const std::vector<const Router*>& first_hops,
               const std::set<wire::Prefix>& anycast, JsonWriter& json) {
  json.Key("sids").Objects(sids, [&](const Sid& sid) {
    json.Key(sid.kind == Sid::Kind::kLocator ? "locator" : "prefix")
        .String(wire::PrefixText(sid.prefix));
    if (sid.kind == Sid::Kind::kIndex) json.Key("index").Number(sid.value);
    if (const auto label = LabelOf(sid, first_hops))
      json.Key("label").Number(label);
    if (anycast.contains(sid.prefix)) json.Key("anycast").Bool(true);
  });
}

void WriteFirstHops(const std::vector<const Router*>& hops, JsonWriter& json) {
  json.Key("first_hops").Array(hops, [&](const Router* hop) {
    json.String(hop->id);
  });
}

void WriteLink(const Tree& tree, size_t index, JsonWriter& json) {
  const network::Area& area = *tree.area;
  const network::Link& link = area.links[index];
  json.Key("from").String(area.routers[link.from].id);
  json.Key("to").String(area.routers[link.to].id);
  json.Key("interface").String(link.Interface());
  json.Key("metric").Number(tree.algorithm.verdicts[index].metric);
}

void WriteProtocol(const network::Area& area, JsonWriter& json) {
  json.Key("protocol").String(std::string(ProtocolName(area.protocol)));
}

void WriteQuestion(const Tree& tree, uint8_t algorithm,
                   const std::vector<std::string>& notes, JsonWriter& json) {
  const network::Area& area = *tree.area;
  json.Key("from").String(area.routers[tree.source].id);
  json.Key("algorithm").Number(algorithm);
  WriteProtocol(area, json);
  json.Key("instance_id").Number(area.instance_id);
  json.Key("area").StringOrNull(area.area);
  if (area.asn.has_value()) json.Key("asn").Number(area.asn);
  json.Key("topology").Number(tree.topology);
  json.Key("data_plane").String(DataPlaneName(tree.data_plane));
  if (!notes.empty()) json.Key("notes").Strings(notes);
}

std::string ReasonText(bool known, const std::string& reason) {
  return known ? reason : "not known: " + reason;
}

void WritePaths(const Answer& answer, const Destination& destination,
                JsonWriter& json) {
  const auto write_link = [&](size_t link) { WriteLink(answer, link, json); };
  std::vector<std::vector<size_t>> paths;
  std::vector<size_t> links;
  if (destination.metric.has_value()) {
    paths = answer.paths->List(*destination.index, kMaxListedPaths);
    links = answer.paths->LinksTo(*destination.index);
  }
  json.Key("paths").Array(
      paths, [&](const auto& path) { json.Objects(path, write_link); });
  json.Key("links").Objects(links, write_link);
}

void WriteDestination(const Answer& answer, const Destination& destination,
                      JsonWriter& json) {
  const bool reached = destination.metric.has_value();
  const std::vector<const Router*> hops = answer.FirstHopsTo(destination);
  json.Key("to").String(destination.router->id);
  json.Key("name").String(destination.router->name);
  json.Key("known").Bool(destination.known);
  json.Key("metric").Number(destination.metric);
  WriteFirstHops(hops, json);
  json.Key("path_count")
      .Number(reached ? answer.paths->Count(*destination.index) : 0);
  WriteSids(answer.SidsOf(destination), hops, answer.anycast, json);
  if (answer.single) WritePaths(answer, destination, json);
  if (!reached) {
    json.Key("reason").String(
        ReasonText(destination.known, destination.reason));
    json.Key("obstacles").Strings(destination.obstacles);
  }
  WriteQuestion(answer, answer.algorithm.number, answer.notes, json);
}

void WriteRoute(const RouteEntry& route, uint8_t asked_algorithm,
                JsonWriter& json) {
  const bool found = route.metric.has_value();
  const std::vector<const Router*> hops = route.FirstHops();
  json.Key("prefix").StringOrNull(found ? wire::PrefixText(*route.prefix) : "");
  json.Key("route_type").StringOrNull(found ? route.TypeName() : "");
  json.Key("route_algorithm")
      .Number(found ? std::optional(route.tree->algorithm.number)
                    : std::nullopt);
  json.Key("known").Bool(route.known);
  json.Key("metric").Number(route.metric);
  if (route.type_2_metric.has_value())
    json.Key("type_2_metric").Number(route.type_2_metric);
  WriteFirstHops(hops, json);
  json.Key("exits").Array(
      route.exits, [&](const Exit& exit) { json.String(exit.get().id); });
  WriteSids(route.sids, hops, /*anycast=*/{}, json);
  if (!found) {
    json.Key("reason").String(ReasonText(route.known, route.reason));
    json.Key("obstacles").Strings(route.obstacles);
  }
  WriteQuestion(*route.tree, asked_algorithm, route.notes, json);
}

void WriteTrace(const Trace& trace, JsonWriter& json) {
  const auto write_hop = [&](const Hop& hop) {
    WriteLink(*hop.tree, hop.link, json);
    WriteProtocol(*hop.tree->area, json);
    json.Key("area").StringOrNull(hop.tree->area->area);
  };
  json.Key("to").String(trace.to);
  json.Key("name").String(trace.name);
  const std::vector<const RouteEntry*> routes = trace.Routes();
  WriteRoute(*routes.front(), trace.algorithm, json);
  const WholePaths whole = JoinPaths(trace, kMaxListedPaths);
  json.Key("path_count").Number(whole.count);
  json.Key("paths").Array(
      whole.paths, [&](const auto& path) { json.Objects(path, write_hop); });
  json.Key("links").Objects(HopsOf(trace), write_hop);
  json.Key("onward").Objects(std::span(routes).subspan(1),
                             [&](const RouteEntry* route) {
                               WriteRoute(*route, trace.algorithm, json);
                             });
}

}  // namespace

std::string ToJson(std::span<const Answer> answers) {
  JsonWriter json(JsonWriter::Layout::kOneLine);
  for (const Answer& answer : answers) {
    for (const Destination& destination : answer.destinations)
      json.Object([&] { WriteDestination(answer, destination, json); });
  }
  return json.Text();
}

std::string ToJson(std::span<const Trace> traces) {
  JsonWriter json(JsonWriter::Layout::kOneLine);
  for (const Trace& trace : traces)
    json.Object([&] { WriteTrace(trace, json); });
  return json.Text();
}

}  // namespace flexls::path
