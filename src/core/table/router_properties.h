// The few things about a router that all its routes may depend on. When they
// change, the whole router is derived again, or its part in one OSPF area. Its
// TE router IDs also appear on its neighbors' links to it.

#ifndef FLEXLS_SRC_CORE_TABLE_ROUTER_PROPERTIES_H_
#define FLEXLS_SRC_CORE_TABLE_ROUTER_PROPERTIES_H_

#include <bitset>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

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

    friend bool operator==(const Scope&, const Scope&) = default;
  };

  // The scope that `node` is in; all defaults if nothing is known of it.
  const Scope& operator[](const bgpls::NodeId& node) const;
  Scope& FindOrAdd(const bgpls::NodeId& node);
  std::span<const Scope> scopes() const { return scopes_; }

  // Whether `algorithm` is listed in a scope that is flooded where the routes
  // of `node` are.
  bool ListsSrAlgorithm(const bgpls::NodeId& node, uint8_t algorithm) const;
  bool HasSameRouterIds(const RouterProperties& other) const;
  // The areas whose scope differs in `other`. Nothing if a difference may also
  // concern routes outside its area.
  std::optional<std::vector<uint32_t>> AreasThatDiffer(
      const RouterProperties& other) const;

  friend bool operator==(const RouterProperties&,
                         const RouterProperties&) = default;

 private:
  std::bitset<256> AllSrAlgorithms() const;

  absl::InlinedVector<Scope, 1> scopes_;  // By area.
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_ROUTER_PROPERTIES_H_
