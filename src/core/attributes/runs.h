// Grouping by sorting: advertisements with one key describe one object.

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_RUNS_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_RUNS_H_

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace flexls::attributes {

// Unlike std::stable_sort, allocates nothing for the usual handful.
template <typename T, typename Less>
void StableSort(std::vector<T>& items, Less less) {
  if (items.size() > 16) {
    if (!std::ranges::is_sorted(items, less))
      std::ranges::stable_sort(items, less);
    return;
  }
  for (auto next = items.begin(); next != items.end(); ++next) {
    if (next == items.begin() || !less(*next, *(next - 1))) continue;
    std::rotate(std::upper_bound(items.begin(), next, *next, less), next,
                next + 1);
  }
}

// Visits each run of adjacent items with equal keys, as a span.
template <typename Items, typename Key, typename Visit>
void ForEachRun(const Items& items, Key key, Visit visit) {
  for (std::span rest(items); !rest.empty();) {
    size_t count = 1;
    while (count < rest.size() &&
           std::invoke(key, rest[count]) == std::invoke(key, rest.front())) {
      ++count;
    }
    visit(rest.first(count));
    rest = rest.subspan(count);
  }
}

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_RUNS_H_
