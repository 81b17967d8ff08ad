// Choosing one peer's table, and saying so.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "src/analysis/decode/nlri.h"
#include "src/analysis/readers/peers.h"
#include "src/analysis/words/words.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::readers {
namespace {

using State = Session::State;

bool HoldsRoutes(const Session& session) {
  return session.state == State::kUp || session.state == State::kClosed;
}

std::string List(const std::vector<const Session*>& peers) {
  std::vector<size_t> indexes(peers.size());
  std::iota(indexes.begin(), indexes.end(), size_t{0});
  return words::Folded(indexes, "; ", [&](size_t i) {
    return absl::StrCat(
        i + 1, ": ", peers[i]->name, " (", peers[i]->paths.size(), " route(s)",
        peers[i]->state == State::kWithdrawn ? ", down" : "",
        peers[i]->state == State::kSuperseded ? ", replaced)" : ")");
  });
}

// Of several paths for one NLRI, the latest. Counts those that differ from it.
std::vector<Route> RoutesOf(const Session& session, size_t& differing) {
  std::vector<std::pair<Route, uint64_t>> paths;
  paths.reserve(session.paths.size());
  for (const auto& [key, entry] : session.paths) {
    paths.push_back(
        {{wire::AsBytes(key.first), wire::AsBytes(*entry.attribute)},
         entry.serial});
  }
  std::ranges::sort(paths, [](const auto& a, const auto& b) {
    return wire::Equal(a.first.nlri, b.first.nlri)
               ? a.second > b.second
               : bgpls::ShownBefore(a.first.nlri, b.first.nlri);
  });
  std::vector<Route> routes;
  for (const auto& [route, serial] : paths) {
    if (routes.empty() || !wire::Equal(routes.back().nlri, route.nlri)) {
      routes.push_back(route);
    } else if (!wire::Equal(routes.back().attribute, route.attribute)) {
      ++differing;
    }
  }
  return routes;
}

// An IGP's router in one level or area, whichever producer describes it.
using RouterKey = std::tuple<ProtocolId, uint64_t, uint32_t, uint64_t>;

struct Routers {
  absl::flat_hash_set<RouterKey> keys;
  size_t unreadable_routes = 0;
};

Routers RoutersOf(const Session& session) {
  Routers routers;
  for (const auto& [path, entry] : session.paths) {
    const std::optional<decode::Nlri> nlri =
        decode::ReadNlri(wire::AsBytes(path.first));
    if (!nlri.has_value()) {
      // An NLRI of another type may have another layout.
      const uint16_t type = wire::Reader(wire::AsBytes(path.first)).U16();
      if (type <= static_cast<uint16_t>(bgpls::NlriType::kIpv6Prefix))
        ++routers.unreadable_routes;
    } else if (!nlri->HasIgpId(nlri->local)) {
      if (nlri->IsFromIgp()) ++routers.unreadable_routes;
    } else if (nlri->type == bgpls::NlriType::kNode &&
               !nlri->local.is_pseudonode()) {
      routers.keys.emplace(nlri->protocol, nlri->instance_id,
                           nlri->local.ospf_area.value_or(0),
                           wire::ToNumber(nlri->local.id));
    }
  }
  return routers;
}

// The names of the peers that have routers beyond those of the `chosen` one.
std::vector<std::string> PeersWithMore(const std::vector<const Session*>& peers,
                                       const Session* chosen,
                                       const Routers& known) {
  std::vector<std::string> names;
  for (const Session* peer : peers) {
    if (peer == chosen || !HoldsRoutes(*peer)) continue;
    const Routers routers = RoutersOf(*peer);
    if (std::ranges::any_of(routers.keys, [&](const RouterKey& key) {
          return !known.keys.contains(key);
        })) {
      names.push_back(peer->name);
    }
  }
  return names;
}

Selection TableOf(const Session& session, os::Log& log) {
  size_t differing = 0;
  Selection selection = {RoutesOf(session, differing)};
  const auto damage = [&](const std::string& what) {
    log.Warn(absl::StrCat(session.name, ": ", what,
                          ", so routes may be missing or outdated"));
    selection.damaged = true;
  };
  if (session.start_missed) {
    log.Warn(session.name +
             ": the start of the session is not in the input, so routes sent "
             "before may be missing");
  }
  if (session.losses != nullptr && session.losses->gaps != 0) {
    damage(absl::StrCat("bytes are lost or unreadable in ",
                        session.losses->gaps, " place(s)"));
  }
  if (session.losses != nullptr && session.losses->cut_short)
    damage("the input ends inside a message");
  if (session.faults != 0)
    damage(absl::StrCat(session.faults,
                        " message(s), NLRI(s) or attribute(s) are malformed"));
  if (session.mirror_lost_messages)
    damage("the router could not mirror every message");
  if (session.fidelity == Session::Fidelity::kMirrored)
    log.Inform(session.name + ": a router may mirror only some messages");
  if (differing != 0) {
    log.Inform(absl::StrCat(
        session.name, ": ", differing,
        " additional path(s) differ from the latest, which is used"));
  }
  if (session.state != State::kUp)
    log.Inform(session.name + ": the session ended; this is its last table");
  return selection;
}

}  // namespace

absl::StatusOr<Selection> Peers::Select(const std::string& wanted,
                                        os::Log& log) const {
  for (const std::string& warning : warnings_) log.Warn(warning);
  std::vector<const Session*> peers;
  for (const auto& session : sessions_) {
    if (session->state != State::kSuperseded || !session->paths.empty())
      peers.push_back(session.get());
  }
  // The far end of a session often sends an End-of-RIB and nothing else.
  const auto is_empty = [](const Session* peer) { return peer->paths.empty(); };
  if (std::ranges::any_of(peers, [&](const Session* peer) {
        return HoldsRoutes(*peer) && !is_empty(peer);
      }))
    std::erase_if(peers, is_empty);
  const absl::string_view name = absl::StripAsciiWhitespace(wanted);
  const auto rank = [](const Session* peer) {
    return std::tuple(HoldsRoutes(*peer), peer->fidelity, peer->paths.size(),
                      peer->state == State::kUp);
  };
  const Session* best = nullptr;
  for (size_t i = 0; i < peers.size(); ++i) {
    const bool fits =
        name.empty() ? HoldsRoutes(*peers[i])
                     : name == absl::StrCat(i + 1) ||
                           absl::EqualsIgnoreCase(name, peers[i]->address) ||
                           absl::EqualsIgnoreCase(name, peers[i]->name);
    if (fits && (best == nullptr || rank(peers[i]) > rank(best)))
      best = peers[i];
  }
  if (best == nullptr && !name.empty()) {
    return absl::NotFoundError(absl::StrCat("no BGP-LS peer is '",
                                            wire::Printable(name),
                                            "'; there are ", List(peers)));
  }
  if (best == nullptr) {
    log.Warn(
        "every BGP-LS peer went down, which withdrew its routes; --peer "
        "gives the last table of one of " +
        List(peers));
    return Selection();
  }
  if (peers.size() > 1) {
    log.Inform(absl::StrCat("using the BGP-LS of ", best->name,
                            "; --peer chooses by number or address among ",
                            List(peers)));
  }
  Selection selection = TableOf(*best, log);
  const Routers routers = RoutersOf(*best);
  if (routers.unreadable_routes != 0) {
    log.Warn(absl::StrCat(
        best->name, ": ", routers.unreadable_routes,
        " route(s) have a router ID of a size that their IGP does not have, or "
        "a malformed descriptor, and cannot be analysed"));
    selection.damaged = true;
  }
  if (!name.empty()) return selection;
  const std::vector<std::string> others = PeersWithMore(peers, best, routers);
  selection.partial = !others.empty();
  if (selection.partial) {
    log.Warn("this leaves out routers that other peers have: " +
             words::Folded(others, "; ", std::identity()));
  }
  return selection;
}

}  // namespace flexls::readers
