// Whether an algorithm's SIDs can carry its traffic.

#include <algorithm>
#include <cstddef>
#include <set>
#include <span>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "src/analysis/report/checks.h"
#include "src/analysis/words/words.h"
#include "src/core/wire/text.h"

namespace flexls::report {
namespace {

using decode::Sid;
using network::Area;
using network::Router;

struct SidUse {
  Sid sid;
  const Router* router;
};

auto IndexOf(const SidUse& use) { return use.sid.value; }

// Routers may share an index for one prefix in one algorithm: that is anycast.
auto MeaningOf(const SidUse& use) {
  return std::tie(use.sid.algorithm, use.sid.prefix);
}

auto RouteOf(const SidUse& use) {
  return std::tie(use.sid.algorithm, use.sid.topology, use.sid.prefix);
}

// Visits the uses that agree in `key` but not in `value`, one for each value.
template <typename Key, typename Value, typename Visit>
void ForEachConflict(std::vector<SidUse>& uses, Key key, Value value,
                     Visit visit) {
  std::ranges::stable_sort(uses, {}, key);
  for (auto first = uses.begin(); first != uses.end();) {
    const auto end = std::find_if(first, uses.end(), [&](const SidUse& use) {
      return key(use) != key(*first);
    });
    if (end - first > 1) {
      std::vector<SidUse> conflict(first, end);
      std::ranges::stable_sort(conflict, {}, value);
      conflict.erase(std::ranges::unique(conflict, {}, value).begin(),
                     conflict.end());
      if (conflict.size() > 1) visit(conflict);
    }
    first = end;
  }
}

uint64_t SrgbSize(const Router& router) {
  uint64_t size = 0;
  for (const decode::LabelRange& range : router.srgb) size += range.size;
  return size;
}

// FRR keeps its locator in topology 0, also where its links are in topology 2.
void CheckSidTopologies(const Area& area, Algorithm& algorithm) {
  std::vector<SidUse> stranded;
  for (const Router& router : area.routers) {
    if (router.first_link == router.end_link) continue;
    for (const Sid& sid : router.sids) {
      if (sid.algorithm == algorithm.model.number &&
          !area.HasLinkIn(router, sid.topology)) {
        stranded.push_back({sid, &router});
      }
    }
  }
  if (stranded.empty()) return;
  algorithm.remarks.hints.push_back(
      {"sid-outside-topology",
       "nothing reaches a SID, locator or prefix in a topology where its "
       "router has no link: " +
           words::Folded(stranded, ", ", [](const SidUse& use) {
             return absl::StrCat(wire::PrefixText(use.sid.prefix), " at ",
                                 use.router->label, " in topology ",
                                 use.sid.topology);
           })});
}

}  // namespace

std::array<std::vector<std::string>, 256> SidConflicts(const Area& area) {
  std::vector<SidUse> uses;
  for (const Router& router : area.routers) {
    if (area.islands[router.island].stale) continue;
    for (const Sid& sid : router.sids) {
      if (sid.kind == Sid::Kind::kIndex) uses.push_back({sid, &router});
    }
  }
  std::array<std::vector<std::string>, 256> conflicts;
  ForEachConflict(uses, RouteOf, IndexOf,
                  [&](std::span<const SidUse> conflict) {
                    conflicts[conflict[0].sid.algorithm].push_back(absl::StrCat(
                        wire::PrefixText(conflict[0].sid.prefix), " has ",
                        words::Folded(conflict, " and ", [](const SidUse& use) {
                          return absl::StrCat("SID index ", use.sid.value,
                                              " at ", use.router->label);
                        })));
                  });
  ForEachConflict(
      uses, IndexOf, MeaningOf, [&](std::span<const SidUse> conflict) {
        std::set<uint8_t> algorithms;
        for (const SidUse& use : conflict) algorithms.insert(use.sid.algorithm);
        const std::string message = absl::StrCat(
            "SID index ", conflict[0].sid.value, " stands for ",
            words::Folded(conflict, " and ", [](const SidUse& use) {
              return absl::StrCat(wire::PrefixText(use.sid.prefix), " at ",
                                  use.router->label, " in algorithm ",
                                  use.sid.algorithm);
            }));
        // A conflict with algorithm 0 is listed only under the Flex-Algo.
        const bool flexible =
            *algorithms.rbegin() >= decode::kFirstFlexAlgorithm;
        for (const uint8_t algorithm : algorithms) {
          if (!flexible || algorithm >= decode::kFirstFlexAlgorithm)
            conflicts[algorithm].push_back(message);
        }
      });
  return conflicts;
}

void CheckSids(const Area& area, Algorithm& algorithm) {
  const Router* narrowest = nullptr;
  for (const size_t index : algorithm.sr_participants) {
    const Router& router = area.routers[index];
    if (!router.srgb.empty() &&
        (narrowest == nullptr || SrgbSize(router) < SrgbSize(*narrowest))) {
      narrowest = &router;
    }
  }
  std::vector<size_t> without;
  std::vector<size_t> beyond;
  for (const size_t index : algorithm.sr_participants) {
    bool has_sid = false;
    bool fits = true;
    for (const Sid& sid : area.routers[index].sids) {
      if (sid.algorithm != algorithm.model.number || !sid.own) continue;
      has_sid |= sid.kind != Sid::Kind::kIpPrefix;
      fits &= sid.kind != Sid::Kind::kIndex || narrowest == nullptr ||
              sid.value < SrgbSize(*narrowest);
    }
    if (!has_sid) without.push_back(index);
    if (!fits) beyond.push_back(index);
  }
  if (!without.empty()) {
    algorithm.remarks.hints.push_back(
        {"no-sid",
         "no SID or locator leads traffic to " + area.Labels(without)});
  }
  if (!beyond.empty()) {
    algorithm.remarks.hints.push_back(
        {"sid-beyond-srgb",
         absl::StrCat("the ", SrgbSize(*narrowest), " labels of the SRGB of ",
                      narrowest->label, " are too few for the SID index of ",
                      area.Labels(beyond))});
  }
  CheckSidTopologies(area, algorithm);
}

}  // namespace flexls::report
