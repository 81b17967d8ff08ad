#include "src/core/table/dependencies.h"

#include <algorithm>

#include "src/core/table/subject.h"

namespace flexls::table {

void Dependencies::AssignTo(SubjectState& subject) {
  std::ranges::sort(added_);
  added_.erase(std::ranges::unique(added_).begin(), added_.end());
  if (!std::ranges::equal(added_, subject.dependencies, {}, {},
                          &Entry::dependency)) {
    RemoveAll(subject);
    for (const Dependency dependency : added_) {
      auto& dependents = dependents_[dependency.hash];
      subject.dependencies.push_back(
          {dependency, static_cast<uint32_t>(dependents.size())});
      dependents.push_back(&subject);
    }
  }
  added_.clear();
}

void Dependencies::RemoveAll(SubjectState& subject) {
  for (const auto [dependency, index] : subject.dependencies) {
    const auto found = dependents_.find(dependency.hash);
    auto& dependents = found->second;
    // The last dependent fills the gap, and its entry gets the new index.
    SubjectState* moved = dependents.back();
    dependents[index] = moved;
    std::ranges::lower_bound(moved->dependencies, dependency, {},
                             &Entry::dependency)
        ->index = index;
    dependents.pop_back();
    if (dependents.empty()) dependents_.erase(found);
  }
  subject.dependencies.clear();
}

void Dependencies::ForEachDependent(
    Dependency dependency, absl::FunctionRef<void(SubjectState&)> visit) const {
  const auto found = dependents_.find(dependency.hash);
  if (found == dependents_.end()) return;
  for (SubjectState* subject : found->second) visit(*subject);
}

}  // namespace flexls::table
