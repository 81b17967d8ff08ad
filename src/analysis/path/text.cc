#include "src/core/wire/text.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "src/analysis/path/path.h"
#include "src/analysis/path/trace.h"
#include "src/analysis/words/words.h"

namespace flexls::path {
namespace {

using decode::Sid;
using network::Link;
using network::Router;

// With more destinations than kMaxDetailed, each gets one line without its
// paths, and only the first kMaxListed are shown.
constexpr size_t kMaxDetailed = 50;
constexpr size_t kMaxListed = 1000;
constexpr size_t kMaxPathsOfMany = 4;
constexpr size_t kMaxHops = 64;

std::string MetricName(uint8_t type) {
  switch (type) {
    case decode::kIgpMetricType:
      return "IGP metric";
    case decode::kDelayMetricType:
      return "delay in us";
    case decode::kTeMetricType:
      return "TE metric";
    case decode::kBandwidthMetricType:
      return "bandwidth metric";
    default:
      return absl::StrCat("generic metric ", type);
  }
}

// "isis-l2, algorithm 128 (TE metric)".
std::string TreeTitle(const Tree& tree) {
  const routing::Algorithm& algorithm = tree.algorithm;
  std::string title =
      absl::StrCat(tree.area->Title(), ", algorithm ", algorithm.number);
  if (algorithm.defined())
    absl::StrAppend(&title, " (", MetricName(algorithm.definition.metric_type),
                    ")");
  if (tree.data_plane == routing::DataPlane::kIp) title += " for IP";
  if (tree.topology != 0) absl::StrAppend(&title, ", topology ", tree.topology);
  return title;
}

// A line for each of the first `lines`, which are the first of `count`.
void AppendLines(const char* margin, std::span<const std::string> lines,
                 size_t count, std::string& out) {
  const size_t shown = std::min(lines.size(), words::kFoldAfter);
  for (const std::string& line : lines.first(shown))
    absl::StrAppend(&out, margin, line, "\n");
  if (shown < count)
    absl::StrAppend(&out, margin, "and ", count - shown, " more\n");
}

void AppendHeading(const Tree& tree, std::span<const std::string> notes,
                   std::string& out) {
  if (!out.empty()) out += "\n";
  absl::StrAppend(&out, TreeTitle(tree), ", from ",
                  tree.area->routers[tree.source].label, "\n");
  AppendLines("note: ", notes, notes.size(), out);
}

void AppendVia(const std::vector<const Router*>& first_hops, std::string& out) {
  if (first_hops.empty()) return;
  absl::StrAppend(&out, " via ",
                  words::Folded(first_hops, " ",
                                [](const Router* hop) { return hop->label; }));
}

std::string SidText(const Sid& sid, std::optional<uint32_t> label) {
  const std::string prefix = wire::PrefixText(sid.prefix);
  if (sid.kind == Sid::Kind::kLocator) return "locator " + prefix;
  if (sid.kind == Sid::Kind::kIpPrefix) return "prefix " + prefix;
  return absl::StrCat(
      "SID of ", prefix, ": ",
      sid.kind == Sid::Kind::kIndex ? absl::StrCat("index ", sid.value) : "",
      sid.kind == Sid::Kind::kIndex && label.has_value() ? ", " : "",
      label.has_value() ? absl::StrCat("label ", *label) : "");
}

void AppendSidLines(const Tree& tree, const std::vector<Sid>& sids,
                    const std::vector<const Router*>& first_hops,
                    const std::set<wire::Prefix>& anycast, std::string& out) {
  const auto text_of = [&](const Sid& sid) {
    return SidText(sid, LabelOf(sid, first_hops)) +
           (anycast.contains(sid.prefix)
                ? " (anycast: it may end at another router)"
                : "");
  };
  if (!sids.empty()) {
    absl::StrAppend(&out, "  ", words::Folded(sids, "\n  ", text_of), "\n");
  } else if (tree.algorithm.number != 0) {
    out += tree.data_plane == routing::DataPlane::kSr
               ? "  it has no SID or locator for this algorithm\n"
               : "  it has no prefix in this algorithm\n";
  }
}

void AppendHops(const Tree& tree, const std::vector<size_t>& links,
                std::string& out) {
  const network::Area& area = *tree.area;
  for (size_t i = 0; i < links.size(); ++i) {
    if (links.size() > kMaxHops && i == kMaxHops / 2) {
      absl::StrAppend(&out, "  ", links.size() - kMaxHops, " more hops\n");
      i = links.size() - kMaxHops / 2;
    }
    const Link& link = area.links[links[i]];
    const std::string interface = link.Interface();
    absl::StrAppendFormat(
        &out, "  %8d  %s -> %s%s\n", tree.algorithm.verdicts[links[i]].metric,
        area.routers[link.from].label, area.routers[link.to].label,
        interface.empty() ? "" : " (" + interface + ")");
  }
}

void AppendPaths(const Tree& tree, size_t router, size_t limit,
                 std::string& out) {
  const auto paths = tree.paths->List(router, limit);
  for (size_t i = 0; i < paths.size(); ++i) {
    if (paths.size() > 1) absl::StrAppend(&out, "  path ", i + 1, "\n");
    AppendHops(tree, paths[i], out);
  }
  const std::optional<uint64_t> count = tree.paths->Count(router);
  if (count > paths.size()) {
    absl::StrAppend(&out, "  and ", *count - paths.size(), " more\n");
  } else if (!count.has_value() && paths.size() == limit) {
    out += "  and more, beyond counting\n";
  }
}

void AppendSummary(const Answer& answer, const Destination& destination,
                   std::string& out) {
  absl::StrAppend(&out, "to ", destination.router->label, ": ");
  if (!destination.metric.has_value()) {
    absl::StrAppend(&out, destination.known ? "no path: " : "not known: ",
                    destination.reason, "\n");
    return;
  }
  absl::StrAppend(&out, "metric ", *destination.metric);
  AppendVia(answer.FirstHopsTo(destination), out);
  const std::optional<uint64_t> count = answer.paths->Count(*destination.index);
  if (count > 1U) absl::StrAppend(&out, ", ", *count, " equal paths");
  out += "\n";
}

void AppendDetails(const Answer& answer, const Destination& destination,
                   std::string& out) {
  if (destination.metric.has_value()) {
    AppendPaths(answer, *destination.index,
                answer.single ? kMaxListedPaths : kMaxPathsOfMany, out);
    AppendSidLines(answer, answer.SidsOf(destination),
                   answer.FirstHopsTo(destination), answer.anycast, out);
  }
  AppendLines("  ", destination.obstacles, destination.obstacle_count, out);
}

void AppendAnswer(const Answer& answer, std::string& out) {
  AppendHeading(answer, answer.notes, out);
  const std::span<const Destination> all = answer.destinations;
  if (!answer.single && !answer.no_paths_reason.empty()) {
    absl::StrAppend(&out, "no paths: ", answer.no_paths_reason, "\n");
    return;
  }
  if (all.empty()) out += "there is no other router\n";
  const bool detailed = all.size() <= kMaxDetailed;
  for (const Destination& each : all.first(std::min(all.size(), kMaxListed))) {
    if (detailed) out += "\n";
    AppendSummary(answer, each, out);
    if (detailed) AppendDetails(answer, each, out);
  }
  if (all.size() > kMaxListed) {
    absl::StrAppend(&out, "and ", all.size() - kMaxListed,
                    " more; --format=json lists all\n");
  }
  if (!detailed) out += "--to shows the paths to one router\n";
}

void AppendExits(const RouteEntry& route, std::string& out) {
  const size_t shown = std::min(route.exits.size(), kMaxListedPaths);
  const size_t limit = shown == 1 ? kMaxListedPaths : kMaxPathsOfMany;
  for (const Exit& exit : std::span(route.exits).first(shown)) {
    if (shown > 1) {
      absl::StrAppend(
          &out, "  through ", exit.get().label,
          exit.tree == route.tree ? "" : " in " + TreeTitle(*exit.tree), "\n");
    }
    AppendPaths(*exit.tree, exit.router, limit, out);
    uint64_t rest = *route.metric - *exit.tree->Metric(exit.router);
    if (exit.last_link.has_value()) {
      AppendHops(*exit.tree, {*exit.last_link}, out);
      rest -= std::min<uint64_t>(
          rest, exit.tree->algorithm.verdicts[*exit.last_link].metric);
    }
    absl::StrAppendFormat(&out, "  %8d  %s -> %s\n", rest,
                          exit.tree->area->routers[exit.End()].label,
                          wire::PrefixText(*route.prefix));
  }
  if (shown < route.exits.size()) {
    absl::StrAppend(&out, "  and through ", route.exits.size() - shown,
                    " more routers\n");
  }
}

void AppendRoute(const std::string& to, const RouteEntry& route,
                 std::string& out) {
  AppendHeading(*route.tree, route.notes, out);
  absl::StrAppend(&out, "\nto ", to, ": ");
  if (!route.metric.has_value()) {
    absl::StrAppend(
        &out, route.known ? "no route: " : "not known: ", route.reason, "\n");
    AppendLines("  ", route.obstacles, route.obstacles.size(), out);
    return;
  }
  const std::vector<const Router*> first_hops = route.FirstHops();
  const std::string prefix = wire::PrefixText(*route.prefix);
  absl::StrAppend(&out, "metric ", *route.metric);
  AppendVia(first_hops, out);
  absl::StrAppend(&out, ", ", route.TypeName(), " route",
                  prefix == to ? "" : " to " + prefix);
  if (route.type_2_metric.has_value())
    absl::StrAppend(&out, ", type 2 metric ", *route.type_2_metric);
  out += "\n";
  AppendExits(route, out);
  AppendSidLines(*route.tree, route.sids, first_hops, /*anycast=*/{}, out);
}

}  // namespace

std::string ToText(std::span<const Answer> answers) {
  std::string text;
  for (const Answer& answer : answers) AppendAnswer(answer, text);
  return text;
}

std::string ToText(std::span<const Trace> traces) {
  std::string text;
  for (const Trace& trace : traces) {
    for (const RouteEntry* route : trace.Routes())
      AppendRoute(trace.label, *route, text);
  }
  return text;
}

}  // namespace flexls::path
