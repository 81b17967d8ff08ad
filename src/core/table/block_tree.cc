#include "src/core/table/block_tree.h"

#include <algorithm>
#include <span>
#include <utility>

#include "src/core/table/scratch.h"

namespace flexls::table {

size_t BlockTree::AddLeaf() {
  if (free_.empty()) {
    levels_[0].emplace_back();
    return levels_[0].size() - 1;
  }
  const size_t leaf = free_.back();
  free_.pop_back();
  return leaf;
}

void BlockTree::SetLeaf(size_t leaf, bgpls::RouteBlock routes) {
  if (levels_[0][leaf] == routes) return;
  levels_[0][leaf] = std::move(routes);
  changed_.push_back(leaf);
}

void BlockTree::RemoveLeaf(size_t leaf) {
  SetLeaf(leaf, {});
  free_.push_back(leaf);
}

bgpls::RouteBlock BlockTree::Join() {
  constexpr size_t kFanOut = bgpls::RouteBlock::kFanOut;
  for (size_t level = 0; levels_[level].size() > 1; ++level) {
    if (level + 1 == levels_.size()) {
      levels_.emplace_back();
      changed_.push_back(0);  // The old root needs a parent.
    }
    const std::span<const bgpls::RouteBlock> children = levels_[level];
    std::vector<bgpls::RouteBlock>& parents = levels_[level + 1];
    parents.resize((children.size() + kFanOut - 1) / kFanOut);
    // From the changed children to their parents.
    for (size_t& index : changed_) index /= kFanOut;
    std::ranges::sort(changed_);
    changed_.erase(std::ranges::unique(changed_).begin(), changed_.end());
    for (const size_t parent : changed_) {
      const std::span<const bgpls::RouteBlock> rest =
          children.subspan(parent * kFanOut);
      parents[parent] =
          bgpls::RouteBlock::Join(rest.first(std::min(rest.size(), kFanOut)));
    }
  }
  ClearForReuse(changed_);
  return levels_.back().empty() ? bgpls::RouteBlock() : levels_.back().front();
}

}  // namespace flexls::table
