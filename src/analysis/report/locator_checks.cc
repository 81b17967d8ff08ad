// Whether traffic to an algorithm's locators follows the algorithm. Routers
// forward it by algorithm 0 wherever its longest match is a plain prefix (RFC
// 9352 section 5, RFC 9513 section 5).

#include <algorithm>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "src/analysis/report/checks.h"
#include "src/analysis/routing/prefix_metric.h"
#include "src/analysis/words/words.h"
#include "src/core/wire/text.h"

namespace flexls::report {
namespace {

using decode::Advertisement;
using network::Area;
using network::Router;

// By algorithm, in words.
using Suspects = std::map<uint8_t, std::vector<std::string>>;

bool IsPlainRoute(const Area& area, const Advertisement& advertisement) {
  return routing::IsPlain(area.protocol, advertisement) &&
         routing::IsReachable(area.protocol, advertisement);
}

std::string PrefixAt(const wire::Prefix& prefix, const Router& router) {
  return absl::StrCat(wire::PrefixText(prefix), " at ", router.label);
}

void AddHints(const Suspects& suspects, const char* code, const char* message,
              AreaReport& report) {
  for (Algorithm& algorithm : report.algorithms) {
    const auto found = suspects.find(algorithm.model.number);
    if (found == suspects.end()) continue;
    algorithm.remarks.hints.push_back(
        {code, message + words::Folded(found->second, ", ", std::identity())});
  }
}

// Locators and IP algorithm prefixes that some router also advertises plainly.
Suspects AlsoPlain(const Area& area) {
  absl::flat_hash_map<wire::Prefix, const Router*> plain;
  for (const Router& router : area.routers) {
    if (area.IsStale(router)) continue;
    for (const Advertisement& each : router.prefixes) {
      if (IsPlainRoute(area, each)) plain.try_emplace(each.prefix, &router);
    }
  }
  Suspects suspects;
  for (const Router& router : area.routers) {
    for (const Advertisement& each : router.prefixes) {
      if (!each.algorithm_prefix.has_value()) continue;
      const auto found = plain.find(each.prefix);
      if (found == plain.end()) continue;
      suspects[each.algorithm_prefix->algorithm].push_back(
          PrefixAt(each.prefix, *found->second));
      plain.erase(found);
    }
  }
  return suspects;
}

// The locators that the routers of one IGP instance own.
class Locators {
 public:
  Locators(const Report& report, const Area& member) {
    for (const AreaReport& each : report) {
      if (!each.area.SameInstance(member)) continue;
      for (const Router& router : each.area.routers) {
        for (const decode::Sid& sid : router.sids) {
          if (sid.own && sid.kind == decode::Sid::Kind::kLocator)
            by_algorithm_[sid.algorithm].push_back(sid.prefix);
        }
      }
    }
    for (auto& [algorithm, locators] : by_algorithm_)
      std::ranges::sort(locators, {}, &wire::Prefix::address);
  }

  // The algorithms that have a locator under `summary`. The input may lack the
  // area that it comes from; then, the one algorithm whose block it lies in.
  std::vector<uint8_t> Under(const Advertisement& summary) const {
    constexpr uint8_t kUsualNodeBits = 16;  // They follow a locator's block.
    const wire::Prefix& prefix = summary.prefix;
    std::vector<uint8_t> under;
    std::vector<uint8_t> in_block;
    for (const auto& [algorithm, locators] : by_algorithm_) {
      // Those that share the most bits with it stand on either side.
      const auto next = std::ranges::lower_bound(locators, prefix.address, {},
                                                 &wire::Prefix::address);
      const auto shares_block = [&](const wire::Prefix& locator) {
        if (locator.length <= std::max(prefix.length, kUsualNodeBits))
          return false;
        wire::Reader bits(locator.address);
        const auto length =
            static_cast<uint8_t>(locator.length - kUsualNodeBits);
        return wire::ReadPrefix(bits, locator.family, length)
            .Contains(prefix.address);
      };
      if (next != locators.end() && next->length > prefix.length &&
          prefix.Contains(next->address))
        under.push_back(algorithm);
      if ((next != locators.end() && shares_block(*next)) ||
          (next != locators.begin() && shares_block(*std::prev(next)))) {
        in_block.push_back(algorithm);
      }
    }
    const bool from_outside = summary.type == decode::RouteType::kInterArea;
    return under.empty() && from_outside && in_block.size() == 1 ? in_block
                                                                 : under;
  }

 private:
  std::map<uint8_t, std::vector<wire::Prefix>> by_algorithm_;  // By address.
};

bool PassesOnLocator(const Router& router, uint8_t algorithm) {
  return std::ranges::any_of(router.sids, [&](const decode::Sid& sid) {
    return !sid.own && sid.kind == decode::Sid::Kind::kLocator &&
           sid.algorithm == algorithm;
  });
}

class SummaryCheck {
 public:
  explicit SummaryCheck(const Report& report) : report_(report) {
    for (const AreaReport& each : report) {
      for (const Router& router : each.area.routers) {
        if (router.real()) ++area_counts_[router.number];
      }
    }
  }

  // The plain summaries of routers that pass on none of an algorithm's
  // locators.
  Suspects In(const Area& area) {
    Suspects suspects;
    for (const Router& router : area.routers) {
      for (const Advertisement& each : router.prefixes) {
        if (!MayBeSummary(router, each) || !IsPlainRoute(area, each)) continue;
        for (const uint8_t algorithm : LocatorsOf(area).Under(each)) {
          if (!PassesOnLocator(router, algorithm))
            suspects[algorithm].push_back(PrefixAt(each.prefix, router));
        }
      }
    }
    return suspects;
  }

 private:
  // In level 2, a summary of level 1 need not have a flag.
  bool MayBeSummary(const Router& router, const Advertisement& each) {
    return each.prefix.family == wire::Family::kIpv6 &&
           each.prefix.length != 0 &&
           (each.type == decode::RouteType::kInterArea ||
            area_counts_[router.number] > 1);
  }

  const Locators& LocatorsOf(const Area& area) {
    for (const auto& [member, locators] : instances_) {
      if (member->SameInstance(area)) return locators;
    }
    return instances_.emplace_back(&area, Locators(report_, area)).second;
  }

  const Report& report_;
  absl::flat_hash_map<uint64_t, size_t> area_counts_;  // By router.
  std::vector<std::pair<const Area*, Locators>> instances_;
};

}  // namespace

void CheckLocators(Report& report) {
  SummaryCheck summaries(report);
  for (AreaReport& each : report) {
    if (each.algorithms.empty()) continue;
    AddHints(AlsoPlain(each.area), "locator-escapes",
             "a locator or IP algorithm prefix escapes the definition, and "
             "follows algorithm 0, where it is also a plain prefix: ",
             each);
    AddHints(summaries.In(each.area), "locators-summarized",
             "traffic to locators follows algorithm 0 under a plain summary, "
             "and these seem to be such: ",
             each);
  }
}

}  // namespace flexls::report
