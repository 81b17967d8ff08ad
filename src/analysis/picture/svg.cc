#include "src/analysis/picture/svg.h"

#include <graphviz/gvc.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "src/analysis/path/whole_paths.h"
#include "src/analysis/words/words.h"

namespace flexls::picture {
namespace {

// Beyond these the dot layout can take minutes, so sfdp is used.
constexpr size_t kMaxRankedNodes = 100;
constexpr int kMaxRankedLines = 200;
// Beyond these nobody could read the picture.
constexpr size_t kMaxNodes = 2000;
constexpr size_t kMaxLinks = 20'000;  // Each direction counts.

constexpr const char* kKept = "#1a7f37";
constexpr const char* kPruned = "#cf222e";
constexpr const char* kIdle = "#8c959f";
constexpr const char* kPath = "#0969da";
constexpr const char* kPathLegend = "blue: path, with metrics     ";
constexpr const char* kLegend =
    "green: kept     red, dashed: pruned     grey: does not take part";

std::string TopologyText(uint16_t topology) {
  return topology == 0 ? "" : absl::StrCat(" MT ", topology);
}

// Graphviz gives both characters a meaning in labels.
std::string EscapeLabel(const std::string& text) {
  return absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"&", "&amp;"}});
}

// The library takes no const strings.
void Set(
    void* object,
    std::initializer_list<std::pair<std::string, std::string>> attributes) {
  std::string none;
  for (auto [name, value] : attributes)
    agsafeset(object, name.data(), value.data(), none.data());
}

// One algorithm in one area, perhaps with paths on top.
struct Scene {
  const network::Area& area;
  const routing::Algorithm& algorithm;
  std::string caption;
  std::vector<size_t> path_links;       // Ascending.
  std::map<size_t, std::string> roles;  // Of routers, such as "source".
};

class AreaDrawing {
 public:
  AreaDrawing(const Scene& scene, size_t index, Agraph_t* graph)
      : scene_(scene),
        area_(scene.area),
        algorithm_(scene.algorithm),
        index_(index) {
    cluster_ = agsubg(graph, absl::StrCat("cluster", index).data(), 1);
    Set(cluster_,
        {{"label", absl::StrCat(area_.Title(), ", algorithm ",
                                algorithm_.number, EscapeLabel(scene.caption))},
         {"labelloc", "t"},
         {"color", kIdle},
         {"style", "rounded"},
         {"fontsize", "14"},
         {"margin", "18"}});
  }

  void Draw() {
    for (size_t i = 0; i < area_.routers.size(); ++i) DrawRouter(i);
    for (size_t i = 0; i < area_.links.size(); ++i) DrawLink(i);
  }

 private:
  void DrawRouter(size_t index) {
    const network::Router& router = area_.routers[index];
    const auto in = [&](routing::DataPlane plane) {
      return !router.pseudonode && TakesPart(router, algorithm_.number, plane);
    };
    const bool sr = in(routing::DataPlane::kSr);
    const bool ip = in(routing::DataPlane::kIp);
    const bool wins =
        algorithm_.winner() != nullptr && algorithm_.winner()->router == index;
    const auto role = scene_.roles.find(index);
    const bool is_end = role != scene_.roles.end();

    std::string label = EscapeLabel(router.label);
    const auto add = [&](bool condition, const std::string& line) {
      if (condition) absl::StrAppend(&label, "\\n", line);
    };
    add(algorithm_.number != 0 && (sr || ip),
        absl::StrCat(sr ? "SR" : "", sr && ip ? ", " : "", ip ? "IP" : ""));
    add(router.pseudonode, "LAN");
    add(wins, "winning definition");
    for (const auto& [topology, overloaded] : router.topologies)
      add(overloaded, "no transit" + TopologyText(topology));
    add(router.presence == network::Router::Presence::kMissing, "missing");
    if (is_end) add(true, role->second);

    nodes_.push_back(
        agnode(cluster_, absl::StrCat("n", index_, "_", index).data(), 1));
    Set(nodes_.back(), {{"label", label},
                        {"shape", router.pseudonode ? "ellipse" : "box"},
                        {"style", router.present() ? "filled,rounded"
                                                   : "filled,rounded,dashed"},
                        {"fillcolor", sr || ip ? "#dafbe1" : "#f6f8fa"},
                        {"color", sr || ip ? kKept : kIdle},
                        {"penwidth", wins || is_end ? "2.5" : "1"},
                        {"fontname", "Helvetica"},
                        {"fontsize", "11"}});
    if (is_end)
      Set(nodes_.back(), {{"color", kPath}, {"fillcolor", "#ddf4ff"}});
  }

  bool OnPath(size_t link) const {
    return std::ranges::binary_search(scene_.path_links, link);
  }

  bool BothEndsTakePart(size_t link) const {
    return algorithm_.defined() &&
           algorithm_.BothEndsTakePart(area_, area_.links[link]);
  }

  // What keeps a link between participants out of the graph, or nothing.
  std::string RuleOf(size_t link) const {
    if (!BothEndsTakePart(link) || algorithm_.verdicts[link].kept()) return "";
    const routing::Verdict& verdict = algorithm_.verdicts[link];
    return verdict.pruned_by == routing::Rule::kNone
               ? verdict.unusable
               : RuleName(verdict.pruned_by);
  }

  void DrawLink(size_t index) {
    const network::Link& link = area_.links[index];
    const std::string rule = RuleOf(index);
    // Directions with the same verdict share a line, which follows the path.
    const bool both_ways =
        link.reverse.has_value() && RuleOf(*link.reverse) == rule;
    if (both_ways && !OnPath(index) &&
        (*link.reverse < index || OnPath(*link.reverse))) {
      return;
    }
    std::string label = rule;
    const char* color = BothEndsTakePart(index) ? kKept : kIdle;
    const char* width =
        BothEndsTakePart(index) && scene_.roles.empty() ? "2.5" : "1";
    if (OnPath(index)) {
      label = absl::StrCat(algorithm_.verdicts[index].metric);
      color = kPath;
      width = "3";
    } else if (!rule.empty()) {
      color = kPruned;
      width = "1";
    }
    Set(agedge(cluster_, nodes_[link.from], nodes_[link.to], nullptr, 1),
        {{"label", label + TopologyText(link.topology)},
         {"dir", both_ways && !OnPath(index) ? "none" : "forward"},
         {"style", rule.empty() ? "solid" : "dashed"},
         {"color", color},
         {"fontcolor", color},
         {"penwidth", width},
         {"fontname", "Helvetica"},
         {"fontsize", "10"}});
  }

  const Scene& scene_;
  const network::Area& area_;
  const routing::Algorithm& algorithm_;
  size_t index_;
  Agraph_t* cluster_;
  std::vector<Agnode_t*> nodes_;
};

absl::Status TooMany(size_t count, const char* what, size_t limit) {
  return absl::ResourceExhaustedError(
      absl::StrCat(count, " ", what, " are too many to draw; the limit is ",
                   limit, ". Use text or JSON"));
}

absl::StatusOr<std::string> Draw(const std::vector<Scene>& scenes,
                                 const std::string& legend) {
  size_t nodes = 0;
  size_t links = 0;
  for (const Scene& scene : scenes) {
    nodes += scene.area.routers.size();
    links += scene.area.links.size();
  }
  if (nodes > kMaxNodes) return TooMany(nodes, "nodes", kMaxNodes);
  if (links > kMaxLinks) return TooMany(links, "one-way links", kMaxLinks);
  const std::unique_ptr<GVC_t, int (*)(GVC_t*)> context(gvContext(),
                                                        gvFreeContext);
  const std::unique_ptr<Agraph_t, int (*)(Agraph_t*)> graph(
      agopen(std::string("flexls").data(), Agdirected, nullptr), agclose);
  Set(graph.get(), {{"label", legend},
                    {"labelloc", "b"},
                    {"rankdir", "LR"},
                    {"nodesep", "0.45"},
                    {"pad", "0.15"},
                    {"fontname", "Helvetica"},
                    {"fontsize", "10"}});
  for (size_t i = 0; i < scenes.size(); ++i)
    AreaDrawing(scenes[i], i, graph.get()).Draw();
  const bool ranked =
      nodes <= kMaxRankedNodes && agnedges(graph.get()) <= kMaxRankedLines;
  if (!ranked) {
    // This layout runs lines through routers, which must stay on top.
    Set(graph.get(), {{"overlap", "prism"}, {"outputorder", "edgesfirst"}});
  }
  if (gvLayout(context.get(), graph.get(), ranked ? "dot" : "sfdp") != 0) {
    return absl::InternalError(
        "Graphviz could not lay out the picture; are its dot and sfdp plugins "
        "installed?");
  }
  // The type of gvRenderData's length differs between Graphviz releases.
  char* data = nullptr;
  size_t size = 0;
  std::FILE* stream = open_memstream(&data, &size);
  bool rendered = stream != nullptr &&
                  gvRender(context.get(), graph.get(), "svg", stream) == 0;
  if (stream != nullptr && std::fclose(stream) != 0) rendered = false;
  std::string svg = rendered ? std::string(data, size) : "";
  std::free(data);
  gvFreeLayout(context.get(), graph.get());
  if (!rendered) return absl::InternalError("Graphviz could not render SVG");
  return svg;
}

Scene SceneOf(const path::Answer& answer) {
  Scene scene = {*answer.area, answer.algorithm};
  scene.roles[answer.source] = "source";
  if (!answer.single) {
    if (answer.paths.has_value()) scene.path_links = answer.paths->AllLinks();
    if (!answer.paths.has_value())
      scene.caption = ": " + answer.no_paths_reason;
    return scene;
  }
  const path::Destination& destination = answer.destinations.front();
  if (destination.index.has_value())
    scene.roles[*destination.index] = "destination";
  if (destination.metric.has_value()) {
    scene.path_links = answer.paths->LinksTo(*destination.index);
    scene.caption = absl::StrCat(": metric ", *destination.metric);
  } else {
    scene.caption = (destination.known ? ": no path: " : ": not known: ") +
                    destination.reason;
  }
  return scene;
}

// Adds it if the tree's area has none yet.
Scene& SceneFor(const path::Tree& tree, std::vector<Scene>& scenes) {
  for (Scene& scene : scenes) {
    if (&scene.area == tree.area) return scene;
  }
  return scenes.emplace_back(Scene{*tree.area, tree.algorithm});
}

void AddRoute(const path::Trace& trace, const path::Step& step,
              std::vector<Scene>& scenes) {
  const path::RouteEntry& route = step.route;
  const char* role = &step == &trace.steps.front() ? "source" : "border";
  const path::Tree& tree = *route.tree;
  Scene& scene = SceneFor(tree, scenes);
  scene.roles.try_emplace(tree.source, role);
  absl::StrAppend(&scene.caption, "\nfrom ",
                  tree.area->routers[tree.source].label, " to ", trace.name,
                  ": ",
                  route.metric.has_value()
                      ? absl::StrCat("metric ", *route.metric)
                      : (route.known ? "" : "not known: ") + route.reason);
  if (!route.notes.empty()) {
    absl::StrAppend(&scene.caption, "\nnote: ",
                    words::Folded(route.notes, "\nnote: ", std::identity()));
  }
  for (const path::Exit& exit : route.exits)
    SceneFor(*exit.tree, scenes).roles.try_emplace(exit.tree->source, role);
}

// Marks the routers at which the step's legs change route or end.
void AddLegEnds(const path::Trace& trace, const path::Step& step,
                std::vector<Scene>& scenes) {
  for (const path::Leg& leg : step.legs) {
    const path::Step* next =
        leg.onward.has_value() ? &trace.steps[*leg.onward] : nullptr;
    const bool ends = next == nullptr || next->route.ends_here;
    if (ends || next->is_news)
      SceneFor(*leg.end.tree, scenes)
          .roles.try_emplace(leg.end.End(), ends ? "destination" : "border");
  }
}

}  // namespace

absl::StatusOr<std::string> ToSvg(const report::Report& report) {
  std::vector<Scene> scenes;
  for (const report::AreaReport& area : report) {
    if (!area.algorithms.empty())
      scenes.push_back({area.area, area.algorithms.front().model});
  }
  if (scenes.empty()) {
    return absl::NotFoundError(
        "no router defines or takes part in that algorithm");
  }
  return Draw(scenes, absl::StrCat(kLegend, "     arrow: one way only"));
}

absl::StatusOr<std::string> ToSvg(std::span<const path::Answer> answers) {
  std::vector<Scene> scenes;
  scenes.reserve(answers.size());
  for (const path::Answer& answer : answers) scenes.push_back(SceneOf(answer));
  return Draw(scenes, absl::StrCat(kPathLegend, kLegend));
}

absl::StatusOr<std::string> ToSvg(std::span<const path::Trace> traces) {
  std::vector<Scene> scenes;
  for (const path::Trace& trace : traces) {
    for (const path::Step& step : trace.steps) {
      if (step.is_news) AddRoute(trace, step, scenes);
      if (step.is_news || !step.route.ends_here)
        AddLegEnds(trace, step, scenes);
    }
    for (const path::Hop& hop : HopsOf(trace))
      SceneFor(*hop.tree, scenes).path_links.push_back(hop.link);
  }
  for (Scene& scene : scenes) std::ranges::sort(scene.path_links);
  return Draw(scenes, absl::StrCat(kPathLegend, kLegend));
}

}  // namespace flexls::picture
