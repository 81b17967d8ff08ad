// Whether an algorithm's SIDs can carry its traffic.

#include <algorithm>
#include <cstddef>
#include <map>
#include <ranges>
#include <set>
#include <span>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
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

// Names the routers that own the SIDs, where an area only has them passed on.
class IndexCheck {
 public:
  explicit IndexCheck(const Report& report) : report_(report) {}

  void Search(AreaReport& report) {
    const Area& area = report.area;
    std::vector<SidUse> uses;
    for (const Router& router : area.routers) {
      if (area.IsStale(router)) continue;
      for (const Sid& sid : router.sids) {
        if (sid.kind == Sid::Kind::kIndex) uses.push_back({sid, &router});
      }
    }
    ForEachConflict(uses, RouteOf, IndexOf, [&](std::span<SidUse> conflict) {
      Remark& remark = Add(report, conflict);
      remark.message = absl::StrCat(wire::PrefixText(conflict[0].sid.prefix),
                                    " has more than one SID index");
      remark.evidence = words::Folded(conflict, " and ", IndexAt, kExamples);
    });
    ForEachConflict(uses, IndexOf, MeaningOf, [&](std::span<SidUse> conflict) {
      Remark& remark = Add(report, conflict);
      remark.message = words::Folded(conflict, " and ", PrefixAt, kExamples) +
                       " have the same SID index";
      remark.evidence =
          absl::StrCat(conflict[0].sid.value, " in algorithm ",
                       absl::StrJoin(conflicts_.back().algorithms, " and "));
    });
  }

  void Record(std::optional<uint8_t> only_algorithm) const {
    std::set<Remark::CauseKey> at_home;
    for (const Conflict& each : conflicts_) {
      if (!each.is_passed_on) at_home.insert(each.remark.Cause());
    }
    for (const auto& [report, algorithms, is_passed_on, remark] : conflicts_) {
      if (is_passed_on && at_home.contains(remark.Cause())) continue;
      for (Algorithm& algorithm : report->algorithms) {
        if (algorithms.contains(algorithm.model.number))
          algorithm.remarks.findings.push_back(remark);
      }
      if (*algorithms.rbegin() < decode::kFirstFlexAlgorithm &&
          !only_algorithm.has_value())
        report->remarks.findings.push_back(remark);
    }
  }

 private:
  struct Conflict {
    AreaReport* report;
    std::set<uint8_t> algorithms;
    bool is_passed_on = true;  // None of its SIDs starts in that area.
    Remark remark = {"sid-conflict"};
  };

  static std::string IndexAt(const SidUse& use) {
    return absl::StrCat(use.sid.value, " at ", use.router->label);
  }
  static std::string PrefixAt(const SidUse& use) {
    return wire::PrefixText(use.sid.prefix) + " at " + use.router->label;
  }

  // Puts the owners into `uses`.
  Remark& Add(AreaReport& report, std::span<SidUse> uses) {
    Conflict& conflict = conflicts_.emplace_back(Conflict{&report});
    std::set<std::string> ids;
    for (SidUse& use : uses) {
      conflict.algorithms.insert(use.sid.algorithm);
      conflict.is_passed_on &= !use.sid.own;
      use.router = OwnerOf(report.area, use);
      ids.insert(use.router->id);
    }
    conflict.remark.routers.assign(ids.begin(), ids.end());
    return conflict.remark;
  }

  // The router of `use`, if the input shows no owner.
  const Router* OwnerOf(const Area& area, const SidUse& use) {
    if (owners_.empty()) FindOwners();
    const auto [first, end] = owners_.equal_range(use.sid.prefix);
    for (const auto& [prefix, owner] : std::ranges::subrange(first, end)) {
      const auto& [home, own] = owner;
      if (home->SameInstance(area) && own.sid.value == use.sid.value)
        return own.router;
    }
    return use.router;
  }

  void FindOwners() {
    for (const AreaReport& each : report_) {
      for (const Router& router : each.area.routers) {
        if (each.area.IsStale(router)) continue;
        for (const Sid& sid : router.sids) {
          if (sid.own && sid.kind == Sid::Kind::kIndex)
            owners_.insert({sid.prefix, {&each.area, {sid, &router}}});
        }
      }
    }
  }

  const Report& report_;
  std::vector<Conflict> conflicts_;
  std::multimap<wire::Prefix, std::pair<const Area*, SidUse>> owners_;
};

}  // namespace

void CheckSidIndexes(Report& report,
                     absl::FunctionRef<bool(const AreaReport&)> is_unwanted,
                     std::optional<uint8_t> only_algorithm) {
  IndexCheck check(report);
  for (AreaReport& each : report) {
    if (!is_unwanted(each)) check.Search(each);
  }
  check.Record(only_algorithm);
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
         "no SID or locator leads traffic to " + SomeLabels(area, without), "",
         IdsOf(area, without)});
  }
  if (!beyond.empty()) {
    algorithm.remarks.hints.push_back(
        {"sid-beyond-srgb",
         absl::StrCat("the ", SrgbSize(*narrowest), " labels of the SRGB of ",
                      narrowest->label, " are too few for the SID index of ",
                      SomeLabels(area, beyond)),
         "", IdsOf(area, beyond)});
  }
  CheckSidTopologies(area, algorithm);
}

}  // namespace flexls::report
