#include "src/analysis/path/tree.h"

#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/analysis/words/words.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using network::Area;
using network::Router;
using routing::DataPlane;

std::string WhyNoPaths(const Tree& tree) {
  const Router& source = tree.area->routers[tree.source];
  std::string reason = tree.WhyAbsent(source);
  if (!reason.empty() || tree.algorithm.defined()) return reason;
  return absl::StrCat(tree.algorithm.candidates.empty()
                          ? "nobody"
                          : "no router that " + source.label + " can reach",
                      " defines algorithm ", tree.algorithm.number);
}

std::vector<std::string> Notes(const Tree& tree) {
  const Area& area = *tree.area;
  const routing::Algorithm& algorithm = tree.algorithm;
  std::vector<std::string> notes;
  std::set<size_t> missing;
  bool reverse_unknown = false;
  bool bandwidth_unknown = false;
  for (size_t i = 0; i < area.links.size(); ++i) {
    const network::Link& link = area.links[i];
    if (area.routers[link.from].island != area.routers[tree.source].island)
      continue;
    if (!area.routers[link.to].described && !area.HasMaxMetric(link))
      missing.insert(link.to);
    if (!algorithm.defined()) continue;
    reverse_unknown |= algorithm.verdicts[i].reverse_unknown;
    bandwidth_unknown |= algorithm.verdicts[i].bandwidth_unknown;
  }
  if (!missing.empty()) {
    notes.push_back("the input is incomplete: it lacks " +
                    area.Labels(std::vector(missing.begin(), missing.end())));
  }
  if (reverse_unknown)
    notes.emplace_back("links whose reverse is unknown count as kept");
  if (bandwidth_unknown) {
    notes.emplace_back(
        "link bandwidths count here, though BGP-LS does not show whether they "
        "are advertised for Flex-Algo");
  }
  if (!area.virtual_link_ends.empty())
    notes.emplace_back(
        "the backbone needs a virtual link, which BGP-LS does not show");
  if (algorithm.winner() == nullptr) return notes;
  if (algorithm.winner()->reach == routing::Reach::kBlocked) {
    notes.emplace_back(
        "the definition comes from behind an overloaded router or a link with "
        "the maximum metric, so the router may not use it");
  }
  if (!algorithm.definition.not_understood.empty() ||
      algorithm.definition.calculation_type > 1) {
    notes.emplace_back(
        "the definition has parts that are unknown here, so the routers may "
        "compute other paths");
  }
  return notes;
}

// RFC 8667 section 3.1: an index counts through the ranges in their order.
std::optional<uint32_t> LabelAt(const Router& router, uint32_t index) {
  for (const decode::LabelRange& range : router.srgb) {
    if (index < range.size) return range.first + index;
    index -= range.size;
  }
  return std::nullopt;
}

}  // namespace

std::set<uint16_t> TopologiesOf(const RouterInArea& place, uint8_t algorithm,
                                DataPlane data_plane) {
  const std::set<uint16_t> with_traffic =
      TopologiesWithTraffic(*place.area, algorithm, data_plane);
  std::set<uint16_t> with_links;
  std::set<uint16_t> with_both;
  for (size_t i = place.get().first_link; i < place.get().end_link; ++i) {
    const uint16_t topology = place.area->links[i].topology;
    with_links.insert(topology);
    if (with_traffic.contains(topology)) with_both.insert(topology);
  }
  return with_both.empty() ? with_links : with_both;
}

Calculation CalculationFor(const RouterInArea& place,
                           const Question& question) {
  const Router& router = place.get();
  const uint8_t number = question.algorithm;
  const bool ip_alone =
      router.ip_algorithms[number] && !router.sr_algorithms[number];
  const DataPlane data_plane =
      question.data_plane.value_or(ip_alone ? DataPlane::kIp : DataPlane::kSr);
  const std::set<uint16_t> topologies = TopologiesOf(place, number, data_plane);
  return {number, data_plane,
          question.topology.value_or(topologies.empty()
                                         ? router.topologies.begin()->first
                                         : *topologies.begin())};
}

Tree::Tree(const RouterInArea& root, const Calculation& calculation)
    : area(root.area),
      source(root.router),
      algorithm(*area, calculation.algorithm,
                routing::ReachFrom(*area, source)),
      data_plane(calculation.data_plane),
      topology(calculation.topology) {
  no_paths_reason = WhyNoPaths(*this);
  notes = Notes(*this);
  if (!no_paths_reason.empty()) return;
  paths.emplace(MakeGraph(), source);
  if (!algorithm.definition.colors.has_empty_include_any()) return;
  routing::Algorithm lenient = algorithm;
  lenient.definition.colors.include_any.reset();
  lenient.verdicts = routing::PruneLinks(*area, lenient.definition);
  frr_paths.emplace(routing::Graph(*area, lenient, data_plane, topology),
                    source);
}

std::vector<const Router*> Tree::FirstHops(size_t router) const {
  std::vector<const Router*> hops;
  if (!Metric(router).has_value()) return hops;
  for (const size_t hop : paths->FirstHops(router))
    hops.push_back(&area->routers[hop]);
  return hops;
}

std::optional<Doubt> Tree::DoubtAbout(size_t router) const {
  const Router& from = area->routers[source];
  const Router& to = area->routers[router];
  if (frr_paths.has_value() && frr_paths->Metric(router).has_value()) {
    const uint64_t metric = *frr_paths->Metric(router);
    const std::vector<size_t>& hops = frr_paths->FirstHops(router);
    return {{metric,
             absl::StrCat("an include-any rule without a group prunes every "
                          "link, but FRR reads it as not set, and reaches ",
                          to.label, " with metric ", metric,
                          hops.empty() ? "" : " via ", area->Labels(hops))}};
  }
  // Only virtual links join the components of an island.
  if (to.island != from.island || to.component == from.component ||
      (!to.pseudonode && !WhyAbsent(to).empty())) {
    return std::nullopt;
  }
  if (VirtualLinkEnds().empty()) return std::nullopt;
  return {{.why = absl::StrCat(
               "only a virtual link can lead to ", to.label,
               " in the backbone, and BGP-LS does not show those")}};
}

std::set<size_t> Tree::VirtualLinkEnds() const {
  std::set<size_t> reached;
  for (const std::vector<size_t>& ends : area->virtual_link_ends) {
    for (const size_t end : ends) {
      if (Metric(end).has_value()) reached.insert(end);
    }
  }
  return reached;
}

std::string Tree::WhyAbsent(const Router& router) const {
  if (!router.present()) return router.label + " is missing from the input";
  if (!TakesPart(router, algorithm.number, data_plane)) {
    return absl::StrCat(router.label, " takes no part in algorithm ",
                        algorithm.number,
                        data_plane == DataPlane::kIp ? " for IP" : "");
  }
  if (!router.topologies.contains(topology))
    return absl::StrCat(router.label, " is not in topology ", topology);
  return "";
}

void NoteSharedIndexes(const Area& area, std::span<const decode::Sid> sids,
                       std::vector<std::string>& notes) {
  using Meaning = std::pair<wire::Prefix, uint8_t>;
  std::map<uint32_t, std::set<Meaning>> meanings;
  for (const decode::Sid& sid : sids) {
    if (sid.kind == decode::Sid::Kind::kIndex) meanings[sid.value];
  }
  if (meanings.empty()) return;
  for (const Router& router : area.routers) {
    if (area.IsStale(router)) continue;
    for (const decode::Sid& sid : router.sids) {
      const auto found = meanings.find(sid.value);
      if (sid.kind == decode::Sid::Kind::kIndex && found != meanings.end())
        found->second.emplace(sid.prefix, sid.algorithm);
    }
  }
  const auto text = [](const Meaning& meaning) {
    return absl::StrCat(wire::PrefixText(meaning.first), " in algorithm ",
                        meaning.second);
  };
  for (const auto& [index, all] : meanings) {
    if (all.size() < 2 || notes.size() > words::kFoldAfter) continue;
    notes.push_back(absl::StrCat(
        "SID index ", index, " stands for ",
        words::Folded(std::vector(all.begin(), all.end()), " and ", text),
        ", so its label may lead elsewhere"));
  }
}

std::optional<uint32_t> LabelOf(const decode::Sid& sid,
                                std::span<const Router* const> first_hops) {
  if (sid.kind == decode::Sid::Kind::kLabel) return sid.value;
  if (sid.kind != decode::Sid::Kind::kIndex) return std::nullopt;
  std::set<std::optional<uint32_t>> labels;
  for (const Router* hop : first_hops) labels.insert(LabelAt(*hop, sid.value));
  return labels.size() == 1 ? *labels.begin() : std::nullopt;
}

}  // namespace flexls::path
