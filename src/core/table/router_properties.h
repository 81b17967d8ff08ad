// The few things about a router that all its routes may depend on. When they
// change, the whole router is derived again, or its part in one OSPF area. Its
// TE router IDs also appear on its neighbors' links to it.

#ifndef FLEXLS_SRC_CORE_TABLE_ROUTER_PROPERTIES_H_
#define FLEXLS_SRC_CORE_TABLE_ROUTER_PROPERTIES_H_

#include <bitset>
#include <cstdint>
#include <span>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "flexls/types.h"
#include "src/core/attributes/node_attributes.h"
#include "src/core/bgpls/nlri.h"

namespace flexls::table {

class RouterProperties {
 public:
  // The properties in one IS-IS level, one OSPF area or the AS scope.
  struct Scope {
    uint32_t area = 0;
    bool has_area = false;
    bool has_fragment_zero = false;      // IS-IS
    bool has_legacy_router_lsa = false;  // OSPF: not only E-Router-LSAs.
    bool lists_algorithms = false;
    attributes::RouterIds router_ids;
    std::bitset<256> sr_algorithms;

    // The first list counts (RFC 8667 section 3.2, RFC 8665 section 3.1).
    void OfferSrAlgorithms(Bytes list);

    bgpls::NodeId NodeOf(bgpls::NodeId router) const;

    friend bool operator==(const Scope&, const Scope&) = default;
  };

  // The scope that `node` is in; all defaults if nothing is known of it.
  const Scope& operator[](const bgpls::NodeId& node) const;
  Scope& FindOrAdd(const bgpls::NodeId& node);
  std::span<const Scope> scopes() const { return scopes_; }
  // Area 0 has the scope without an area too.
  std::span<const Scope> ScopesOf(uint32_t area) const;
  // `old` is a result of one of those two.
  void Replace(std::span<const Scope> old, std::span<const Scope> next);

  // Whether `algorithm` is listed in a scope that is flooded where the routes
  // of `node` are.
  bool ListsSrAlgorithm(const bgpls::NodeId& node, uint8_t algorithm) const;
  // What the routes of any area may depend on: the scope without an area, and
  // the SR algorithms of all scopes together.
  std::pair<Scope, std::bitset<256>> AcrossAreas() const;

 private:
  absl::InlinedVector<Scope, 1> scopes_;  // By area.
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_ROUTER_PROPERTIES_H_
