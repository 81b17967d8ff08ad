// The routes of a large router as one RouteBlock: a tree with a leaf for each
// subject. Changing a leaf rebuilds only the branches above it.

#ifndef FLEXLS_SRC_CORE_TABLE_BLOCK_TREE_H_
#define FLEXLS_SRC_CORE_TABLE_BLOCK_TREE_H_

#include <cstddef>
#include <vector>

#include "src/core/bgpls/route_block.h"

namespace flexls::table {

class BlockTree {
 public:
  // Returns the number of a new, empty leaf.
  size_t AddLeaf();
  void SetLeaf(size_t leaf, bgpls::RouteBlock routes);
  void RemoveLeaf(size_t leaf);

  // The root. It shares all that is unchanged with the previous result.
  bgpls::RouteBlock Join();

 private:
  // The leaves, then each level of branches.
  std::vector<std::vector<bgpls::RouteBlock>> levels_{1};
  std::vector<size_t> changed_;  // Leaves, since the last Join.
  std::vector<size_t> free_;     // Removed leaves, for AddLeaf to use again.
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_BLOCK_TREE_H_
