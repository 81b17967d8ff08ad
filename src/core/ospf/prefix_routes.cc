#include "src/core/ospf/prefix_routes.h"

#include <algorithm>
#include <bitset>
#include <tuple>
#include <utility>

#include "src/core/attributes/segment_routing.h"
#include "src/core/wire/text.h"

namespace flexls::ospf {
namespace {

using bgpls::OspfRouteType;
using EntryKind = PrefixEntry::Kind;

// Maps external and NSSA routes of type 2 to type 1.
OspfRouteType WithoutMetricType(OspfRouteType type) {
  if (type == OspfRouteType::kExternal2) return OspfRouteType::kExternal1;
  return type == OspfRouteType::kNssa2 ? OspfRouteType::kNssa1 : type;
}

// RFC 9502 sections 6.3 and 6.4: only the first counts.
std::optional<flexalgo::IpReachability> IpAlgorithmOf(const PrefixEntry& entry,
                                                      const Context& context) {
  wire::TlvReader subs(wire::Framing::kOspf, entry.subs.value, entry.subs.path);
  for (Tlv sub; subs.Next(sub);) {
    if (sub.type != IpReachabilityType(context)) continue;
    if (entry.kind == EntryKind::kExtended) {
      sub.value = sub.value.first(8);  // It may be longer, but not shorter.
      if ((entry.flags & kNoUnicast) == 0) {
        context.findings.Report(
            DiagnosticCode::kMisplacedTlv, sub, wire::kIgnored,
            "an IP algorithm on a prefix without the NU bit");
        return std::nullopt;
      }
    }
    if (auto reachability = flexalgo::ReadOspfIpReachability(sub, context)) {
      return reachability;
    }
  }
  return std::nullopt;
}

bool IsUnicast(const PrefixEntry& entry) {
  return (entry.flags & kNoUnicast) == 0;
}

// Whether an Extended Prefix TLV describes `route` (RFC 7684 section 2.1,
// RFC 9552 section 5.2.3.1). The AS scope takes in every area.
bool Describes(const PrefixEntry& tlv, const PrefixRoute& route) {
  const bool in_scope =
      tlv.node == route.node || !tlv.node.has_area || !route.node.has_area;
  return in_scope && !route.node.is_pseudonode() &&
         (tlv.route_type == OspfRouteType::kUnknown ||
          tlv.route_type == WithoutMetricType(route.route_type));
}

class EntrySorter {
 public:
  EntrySorter(PrefixEntries entries, const Context& context,
              PrefixRoutes& routes)
      : entries_(entries), context_(context), routes_(routes) {}

  void Make() {
    for (const PrefixEntry& entry : entries_) {
      if (entry.kind == EntryKind::kLegacy)
        OfferReachability(entry, RouteOf(entry));
      if (entry.kind == EntryKind::kExtended)
        OfferExtended(entry, RouteOf(entry));
    }
    for (PrefixRoute& route : routes_) SettleReachability(route);
    routes_.erase(std::ranges::remove_if(routes_,
                                         [](const PrefixRoute& route) {
                                           return route.reachability ==
                                                      nullptr &&
                                                  route.attributes == nullptr;
                                         })
                      .begin(),
                  routes_.end());

    for (const bool any_type : {false, true}) {
      for (const PrefixEntry& entry : entries_) {
        if (entry.kind == EntryKind::kAttributes &&
            (entry.route_type == OspfRouteType::kUnknown) == any_type &&
            IsFirst(entry, entry.route_type)) {
          AddExtendedPrefix(entry);
        }
      }
    }
    for (const PrefixEntry& entry : entries_) {
      // RFC 9513 section 7.1.
      if (entry.kind == EntryKind::kLocator && IsFirst(entry, std::nullopt))
        RouteOf(entry).locator = &entry;
    }
  }

 private:
  PrefixRoute& FindOrAdd(const bgpls::NodeId& node, uint8_t topology,
                         OspfRouteType route_type) {
    for (PrefixRoute& route : routes_) {
      if (route.node == node && route.topology == topology &&
          route.route_type == route_type)
        return route;
    }
    return routes_.emplace_back(PrefixRoute{node, topology, route_type});
  }

  PrefixRoute& RouteOf(const PrefixEntry& entry) {
    return FindOrAdd(entry.node, entry.topology, entry.route_type);
  }

  void ReportSecond(const PrefixEntry& entry) const {
    context_.findings.Report(DiagnosticCode::kDuplicate, entry.subs,
                             wire::kIgnored, "a second TLV for ",
                             wire::PrefixText(entry.prefix));
  }

  // Whether `entry` is the first of its kind and node, and of `route_type` if
  // that is given. Reports it if not.
  bool IsFirst(const PrefixEntry& entry,
               std::optional<OspfRouteType> route_type) const {
    const auto first =
        std::ranges::find_if(entries_, [&](const PrefixEntry& other) {
          return other.kind == entry.kind && other.node == entry.node &&
                 other.route_type == route_type.value_or(other.route_type);
        });
    if (&*first != &entry) ReportSecond(entry);
    return &*first == &entry;
  }

  // Two interfaces may lead to one subnet; routers use the cheaper.
  static void OfferReachability(const PrefixEntry& entry, PrefixRoute& route) {
    const auto preference = [](const PrefixEntry& reachability) {
      return std::tuple(!IsUnicast(reachability), reachability.metric);
    };
    if (route.reachability == nullptr ||
        preference(entry) < preference(*route.reachability))
      route.reachability = &entry;
  }

  void OfferExtended(const PrefixEntry& entry, PrefixRoute& route) const {
    const std::optional<flexalgo::IpReachability> ip_algorithm =
        IpAlgorithmOf(entry, context_);
    // Algorithm 0 beats an IP algorithm (RFC 9502 section 6.4). Among entries
    // in IP algorithms the first counts, since their own metrics are
    // placeholders.
    const auto preference = [](const PrefixEntry& tlv, bool in_ip_algorithm) {
      if (in_ip_algorithm) return std::tuple(1, uint32_t{0}, false);
      return std::tuple(IsUnicast(tlv) && tlv.metric != kLsInfinity ? 0 : 2,
                        tlv.metric, tlv.subs.value.empty());
    };
    const PrefixEntry* loser = &entry;
    if (route.attributes == nullptr ||
        preference(entry, ip_algorithm.has_value()) <
            preference(*route.attributes, route.ip_algorithm.has_value())) {
      loser = std::exchange(route.attributes, &entry);
      route.ip_algorithm = ip_algorithm;
    }
    if (loser != nullptr && !loser->subs.value.empty()) ReportSecond(*loser);
  }

  void SettleReachability(PrefixRoute& route) const {
    // In sparse mode the legacy LSA decides (RFC 8362 section 6.2).
    if (route.reachability == nullptr) route.reachability = route.attributes;
    if (route.ip_algorithm.has_value() && !IsUnicast(*route.reachability)) {
      // The entry is only a placeholder (RFC 9502 section 6.4).
      route.reachability = nullptr;
    } else if (route.reachability->metric == kLsInfinity) {
      // RFC 2328 sections 16.2 and 16.4.
      context_.findings.Report(
          DiagnosticCode::kBadValue, route.reachability->subs, wire::kIgnored,
          wire::PrefixText(route.reachability->prefix), " at LSInfinity");
      route.reachability = nullptr;
      if (!route.ip_algorithm.has_value()) route.attributes = nullptr;
    }
  }

  void AddExtendedPrefix(const PrefixEntry& tlv) {
    std::bitset<128> joined;
    for (PrefixRoute& route : routes_) {
      if (route.reachability == nullptr || !Describes(tlv, route)) continue;
      joined[route.topology] = true;
      if (route.attributes == nullptr) route.attributes = &tlv;
    }
    std::bitset<128> wanted = attributes::TopologiesOfSids(
        attributes::Container::kV2Prefix, tlv.subs, context_.findings);
    if (const std::optional<flexalgo::IpReachability> ip_algorithm =
            IpAlgorithmOf(tlv, context_)) {
      AddIpAlgorithm(tlv, *ip_algorithm);
      return;
    }
    if (wanted.none() && joined.none()) wanted[0] = true;
    wanted &= ~joined;
    // Nothing says whether an external route is of type 1 or 2.
    const OspfRouteType route_type =
        IsExternal(tlv.route_type) ? OspfRouteType::kUnknown : tlv.route_type;
    for (uint8_t topology = 0; wanted.any(); ++topology, wanted >>= 1) {
      if (!wanted[0]) continue;
      PrefixRoute& route = FindOrAdd(tlv.node, topology, route_type);
      if (route.attributes == nullptr) {
        route.attributes = &tlv;
      } else {
        ReportSecond(tlv);
      }
    }
  }

  // RFC 9502 section 6.3.
  void AddIpAlgorithm(const PrefixEntry& tlv,
                      const flexalgo::IpReachability& ip_algorithm) {
    if (std::ranges::any_of(routes_, [&](const PrefixRoute& route) {
          return route.node == tlv.node && route.ip_algorithm.has_value();
        })) {
      ReportSecond(tlv);
      return;
    }
    const bool type_2 =
        IsExternal(tlv.route_type) && (ip_algorithm.flags & 0x80) != 0;
    PrefixRoute& route =
        FindOrAdd(tlv.node, static_cast<uint8_t>(ip_algorithm.topology),
                  static_cast<OspfRouteType>(static_cast<int>(tlv.route_type) +
                                             (type_2 ? 1 : 0)));
    if (route.attributes != nullptr && route.attributes != &tlv) {
      ReportSecond(tlv);
      return;
    }
    route.attributes = &tlv;
    route.ip_algorithm = ip_algorithm;
  }

  PrefixEntries entries_;
  const Context& context_;
  PrefixRoutes& routes_;
};

}  // namespace

PrefixRoutes RoutesOf(PrefixEntries entries, const Context& context) {
  PrefixRoutes routes;
  // Most prefixes are mentioned once, and plainly.
  if (const PrefixEntry& only = entries.front();
      entries.size() == 1 && only.kind == EntryKind::kLegacy &&
      only.metric != kLsInfinity) {
    routes.push_back({only.node, only.topology, only.route_type, &only});
    return routes;
  }
  EntrySorter(entries, context, routes).Make();
  return routes;
}

}  // namespace flexls::ospf
