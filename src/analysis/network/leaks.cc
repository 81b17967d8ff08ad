// Finds the prefixes that are leaked from level 1 into level 2 without a flag
// that says so, since those flags are optional (RFC 7775 section 3).

#include <optional>

#include "absl/container/flat_hash_set.h"
#include "src/analysis/network/steps.h"

namespace flexls::network {
namespace {

using PrefixSet = absl::flat_hash_set<wire::Prefix>;

void AddLeakablePrefixes(const Router& router, PrefixSet& prefixes) {
  for (const decode::Advertisement& each : router.prefixes) {
    if (!each.down) prefixes.insert(each.prefix);
  }
}

void MarkLeaksFrom(const Area& level_1, Area& level_2) {
  PrefixSet in_area;
  for (const Router& router : level_1.routers)
    AddLeakablePrefixes(router, in_area);
  for (const Router& router : level_1.routers) {
    const std::optional<size_t> border = level_2.Find(router.id);
    if (!border.has_value()) continue;
    PrefixSet own;
    AddLeakablePrefixes(router, own);
    for (decode::Advertisement& each : level_2.routers[*border].prefixes) {
      if (in_area.contains(each.prefix) && !own.contains(each.prefix))
        each.type = decode::RouteType::kInterArea;
    }
  }
}

}  // namespace

void MarkLeakedPrefixes(std::span<Area> areas) {
  for (Area& level_2 : areas) {
    if (level_2.protocol != ProtocolId::kIsisLevel2) continue;
    for (const Area& area : areas) {
      if (area.protocol == ProtocolId::kIsisLevel1 &&
          area.SameInstance(level_2)) {
        MarkLeaksFrom(area, level_2);
      }
    }
  }
}

}  // namespace flexls::network
