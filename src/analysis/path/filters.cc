#include "src/analysis/path/filters.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/analysis/decode/nlri.h"
#include "src/analysis/path/lookup.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

// Protocol, Instance-ID, and the ID of a router or LAN.
using NodeKey = std::tuple<ProtocolId, uint64_t, std::string>;

NodeKey KeyOf(const network::Area& area, size_t router) {
  return {area.protocol, area.instance_id, area.routers[router].id};
}

NodeKey KeyOf(const decode::Nlri& nlri, const decode::Node& node) {
  return {nlri.protocol, nlri.instance_id, nlri.NodeId(node)};
}

bool IsNode(const Route& route) {
  return wire::Reader(route.nlri).U16() ==
         static_cast<uint16_t>(bgpls::NlriType::kNode);
}

class Failures {
 public:
  explicit Failures(std::span<const Route> routes)
      : areas_(network::BuildAreas(routes)) {}

  absl::Status Add(const std::string& text) {
    const auto places = FindRouter(areas_, text);
    const size_t comma = text.find(',');
    if (!places.ok() && comma != std::string::npos)
      return AddLinks(text.substr(0, comma), text.substr(comma + 1));
    FLEXLS_RETURN_IF_ERROR(places.status());
    for (const auto& [area, router] : *places)
      routers_.insert(KeyOf(*area, router));
    return absl::OkStatus();
  }

  bool Has(const Route& route) const {
    const std::optional<decode::Nlri> nlri = decode::ReadNlri(route.nlri);
    if (!nlri.has_value()) return false;
    const NodeKey local = KeyOf(*nlri, nlri->local);
    if (routers_.contains(local)) return true;
    if (nlri->type != bgpls::NlriType::kLink) return false;
    const NodeKey remote = KeyOf(*nlri, nlri->remote);
    return routers_.contains(remote) || links_.contains({local, remote}) ||
           links_.contains({remote, local});
  }

 private:
  // A LAN that they share loses the first.
  absl::Status AddLinks(const std::string& first, const std::string& second) {
    FLEXLS_ASSIGN_OR_RETURN(const auto near, FindRouter(areas_, first));
    FLEXLS_ASSIGN_OR_RETURN(const auto far, FindRouter(areas_, second));
    bool found = false;
    for (const RouterInArea& a : near) {
      const auto b = std::ranges::find(far, a.area, &RouterInArea::area);
      if (b == far.end() || b->router == a.router) continue;
      for (const network::Link& link : LinksOf(a)) {
        const bool shared_lan =
            a.area->routers[link.to].pseudonode &&
            std::ranges::count(LinksOf(*b), link.to, &network::Link::to) != 0;
        if (link.to != b->router && !shared_lan) continue;
        links_.emplace(KeyOf(*a.area, a.router), KeyOf(*a.area, link.to));
        found = true;
      }
    }
    return found ? absl::OkStatus()
                 : absl::NotFoundError(absl::StrCat(
                       "no link leads from ", near.front().get().label, " to ",
                       far.front().get().label));
  }

  static std::span<const network::Link> LinksOf(const RouterInArea& place) {
    return std::span(place.area->links)
        .first(place.get().end_link)
        .subspan(place.get().first_link);
  }

  const std::vector<network::Area> areas_;
  std::set<NodeKey> routers_;
  std::set<std::pair<NodeKey, NodeKey>> links_;
};

}  // namespace

absl::StatusOr<std::vector<Route>> Without(
    std::span<const Route> routes, std::span<const std::string> failures) {
  Failures failed(routes);
  for (const std::string& text : failures)
    FLEXLS_RETURN_IF_ERROR(failed.Add(text));
  std::vector<Route> rest(routes.begin(), routes.end());
  std::erase_if(rest, [&](const Route& route) { return failed.Has(route); });
  return rest;
}

bool RouterFilter::Learn(std::span<const Route> nodes) {
  const std::vector<network::Area> areas = network::BuildAreas(nodes);
  const auto places = FindRouter(areas, router_);
  if (!status_.ok()) status_ = places.status();
  const size_t before = ids_.size();
  for (const auto& [area, router] :
       places.value_or(std::vector<RouterInArea>()))
    ids_.insert(KeyOf(*area, router));
  return ids_.size() != before;
}

bool RouterFilter::Passes(Bytes nlri) const {
  const std::optional<decode::Nlri> read = decode::ReadNlri(nlri);
  return read.has_value() && ids_.contains({read->protocol, read->instance_id,
                                            read->RouterId(read->local)});
}

std::vector<Route> RouterFilter::Select(std::span<const Route> table) {
  std::vector<Route> routes;
  std::ranges::copy_if(table, std::back_inserter(routes), IsNode);
  Learn(routes);
  routes.clear();
  std::ranges::copy_if(table, std::back_inserter(routes),
                       [&](const Route& route) { return Passes(route.nlri); });
  return routes;
}

std::vector<bgpls::RouteChange> RouterFilter::Select(
    std::span<const bgpls::RouteChange> changes) {
  std::vector<Route> nodes;
  for (const auto& [route, withdrawn] : changes) {
    if (!withdrawn && IsNode(route)) nodes.push_back(route);
  }
  const bool is_new = !nodes.empty() && Learn(nodes);
  std::vector<bgpls::RouteChange> own;
  for (const bgpls::RouteChange& change : changes) {
    const std::string nlri(wire::AsText(change.route.nlri));
    const bool was_held_back = others_.erase(nlri) != 0;
    if (Passes(change.route.nlri)) {
      if (!change.withdrawn || !was_held_back) own.push_back(change);
    } else if (!change.withdrawn) {
      others_[nlri] = std::string(wire::AsText(change.route.attribute));
    }
  }
  if (!is_new) return own;
  late_.clear();
  for (auto next = others_.begin(); next != others_.end();) {
    const auto held = next++;
    if (Passes(wire::AsBytes(held->first))) late_.insert(others_.extract(held));
  }
  for (const auto& [nlri, attribute] : late_)
    own.push_back({{wire::AsBytes(nlri), wire::AsBytes(attribute)}});
  return own;
}

}  // namespace flexls::path
