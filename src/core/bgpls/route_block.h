// The routes of one router, immutable and shared.
//
// Each NLRI belongs to exactly one block. So a table is a list of blocks, a
// change is a pair of them, and readers on other threads need no copy.
//
// A small router's block is a leaf: one allocation of sorted routes. A large
// router's is a tree of leaves, and two versions share all that is unchanged.

#ifndef FLEXLS_SRC_CORE_BGPLS_ROUTE_BLOCK_H_
#define FLEXLS_SRC_CORE_BGPLS_ROUTE_BLOCK_H_

#include <compare>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/writer.h"

namespace flexls::bgpls {

// Says which routes a block holds, the same for all its versions.
struct BlockKey {
  uint64_t instance_id = 0;
  NodeId router;  // In OSPF it has no area, and stands for all areas.

  friend auto operator<=>(const BlockKey&, const BlockKey&) = default;

  template <typename H>
  friend H AbslHashValue(H state, const BlockKey& key) {
    return H::combine(std::move(state), key.instance_id, key.router);
  }
};

class RouteBlock {
 public:
  static constexpr size_t kFanOut = 16;

  // Yields the routes leaf by leaf, each in ascending order of NLRI bytes.
  class Cursor {
   public:
    explicit Cursor(const RouteBlock& block) { Enter(block); }
    bool Next(Route& route);

   private:
    void Enter(const RouteBlock& block);

    Bytes rest_;
    std::vector<const RouteBlock*> pending_;
  };

  // A tree of at most kFanOut blocks that share a key and no NLRI. Diff is fast
  // where an unchanged child keeps its place.
  static RouteBlock Join(std::span<const RouteBlock> children);

  bool empty() const { return data_ == nullptr; }
  size_t route_count() const { return header().route_count; }
  size_t byte_count() const { return header().byte_count; }
  BlockKey key() const { return header().key; }

  // Empty for a leaf.
  std::span<const RouteBlock> children() const;
  // Zero for a leaf.
  size_t height() const { return header().height; }
  bool Shares(const RouteBlock& other) const { return data_ == other.data_; }

  void ForEach(absl::FunctionRef<void(const Route&)> visit) const;

  // Whether they hold the same routes.
  friend bool operator==(const RouteBlock& a, const RouteBlock& b);

 private:
  friend class RouteBlockBuilder;

  struct Header {
    BlockKey key;
    size_t byte_count = 0;
    uint32_t route_count = 0;
    uint8_t height = 0;
  };
  struct Branch;

  Header header() const;
  Bytes records() const;

  // In a tree, a Branch. In a leaf, a Header and then for each route its NLRI,
  // a two-byte length and the attribute.
  std::shared_ptr<const uint8_t[]> data_;
};

// Builds leaf after leaf, and reuses its buffers.
class RouteBlockBuilder {
 public:
  // Write an NLRI, a two-byte length and the attribute, then call EndRoute.
  wire::Writer& out() { return out_; }
  void EndRoute();

  // Of several routes with one NLRI, the first is kept.
  RouteBlock Finish(const BlockKey& key);

 private:
  struct Record {
    size_t begin;
    size_t size;
    size_t nlri_size;
  };

  wire::Writer out_;
  std::vector<Record> records_;
};

struct BlockChange {
  RouteBlock before;
  RouteBlock after;

  BlockKey key() const { return after.empty() ? before.key() : after.key(); }
};

// One route's part in a BlockChange. A withdrawal has no attribute.
struct RouteChange {
  Route route;
  bool withdrawn = false;
};

void Diff(const BlockChange& change,
          absl::FunctionRef<void(const RouteChange&)> visit);

// All routes of `blocks`, in the order of ShownBefore.
std::vector<Route> SortedRoutes(std::span<const RouteBlock> blocks);

}  // namespace flexls::bgpls

#endif  // FLEXLS_SRC_CORE_BGPLS_ROUTE_BLOCK_H_
