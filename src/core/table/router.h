// What the RouteTable keeps about one router or IS-IS pseudonode.
//
// A router starts small: any change derives all its routes again, and it needs
// little memory beyond those. One that outgrows the two limits below gets a
// SubjectIndex, which costs more memory than the routes do, and keeps it from
// then on.

#ifndef FLEXLS_SRC_CORE_TABLE_ROUTER_H_
#define FLEXLS_SRC_CORE_TABLE_ROUTER_H_

#include <memory>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/router_properties.h"
#include "src/core/table/subject.h"
#include "src/core/table/subject_index.h"

namespace flexls::table {

// Up to here, deriving a router whole takes some tens of microseconds at most.
inline constexpr size_t kMaxSmallRouterPdus = 24;
inline constexpr size_t kMaxSmallRouterBytes = 4096;

struct Router {
  explicit Router(const bgpls::NodeId& node) : id(node) { whole.router = this; }
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;

  bool is_large() const { return index != nullptr; }
  bool has_pdus() const { return is_large() ? !index->empty() : !pdus.empty(); }

  bgpls::NodeId id;  // In OSPF it has no area, and stands for all areas.
  RouterProperties properties;
  // Sorted by key. Empty in a large router, whose index has them.
  std::vector<pdu::Pdu> pdus;
  // The only subject of a small router. A large router uses just its dirty
  // flag, which is set while any of its subjects is dirty.
  SubjectState whole;
  std::unique_ptr<SubjectIndex> index;
  bgpls::RouteBlock routes;
};

using Routers = absl::node_hash_map<bgpls::NodeId, Router>;

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_ROUTER_H_
