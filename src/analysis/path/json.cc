#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "flexls/diagnostic.h"
#include "src/analysis/display/json_writer.h"
#include "src/analysis/path/path.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using display::JsonWriter;
using network::Sid;

void WriteSids(const Answer& answer, const Destination& destination,
               JsonWriter& json) {
  json.Key("sids").Objects(answer.SidsOf(destination), [&](const Sid& sid) {
    json.Key(sid.kind == Sid::Kind::kLocator ? "locator" : "prefix")
        .String(wire::PrefixText(sid.prefix));
    if (sid.kind == Sid::Kind::kIndex) json.Key("index").Number(sid.value);
    if (const auto label = answer.LabelOf(destination, sid))
      json.Key("label").Number(label);
  });
}

void WritePaths(const Answer& answer, const Destination& destination,
                JsonWriter& json) {
  const network::Area& area = *answer.area;
  const auto write_link = [&](size_t index) {
    const network::Link& link = area.links[index];
    json.Key("from").String(area.routers[link.from].id);
    json.Key("to").String(area.routers[link.to].id);
    json.Key("interface").String(link.Interface());
    json.Key("metric").Number(answer.algorithm.verdicts[index].metric);
  };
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
  const network::Area& area = *answer.area;
  const bool reached = destination.metric.has_value();
  json.Key("to").String(destination.router->id);
  json.Key("name").String(destination.router->name);
  json.Key("metric").Number(destination.metric);
  json.Key("first_hops")
      .Array(reached ? answer.paths->FirstHops(*destination.index)
                     : std::vector<size_t>(),
             [&](size_t router) { json.String(area.routers[router].id); });
  json.Key("path_count")
      .Number(reached ? answer.paths->Count(*destination.index) : 0);
  WriteSids(answer, destination, json);
  if (answer.single) WritePaths(answer, destination, json);
  if (!reached) {
    json.Key("reason").String(destination.reason);
    json.Key("obstacles").Strings(destination.obstacles);
  }
  json.Key("from").String(area.routers[answer.source].id);
  json.Key("algorithm").Number(answer.algorithm.number);
  json.Key("protocol").String(std::string(ProtocolName(area.protocol)));
  json.Key("instance_id").Number(area.instance_id);
  json.Key("area").StringOrNull(area.area);
  if (area.asn.has_value()) json.Key("asn").Number(area.asn);
  json.Key("topology").Number(answer.topology);
  json.Key("data_plane").String(DataPlaneName(answer.data_plane));
  if (!answer.notes.empty()) json.Key("notes").Strings(answer.notes);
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

}  // namespace flexls::path
