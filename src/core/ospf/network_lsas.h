// The OSPFv2 Network-LSAs of all routers, by the address of their network.
//
// A transit link names its network by the designated router's interface address
// alone. BGP-LS also needs that router's ID, which only the Network-LSA has.

#ifndef FLEXLS_SRC_CORE_OSPF_NETWORK_LSAS_H_
#define FLEXLS_SRC_CORE_OSPF_NETWORK_LSAS_H_

#include <cstdint>
#include <optional>
#include <utility>

#include "absl/container/btree_map.h"
#include "absl/container/flat_hash_map.h"
#include "src/core/pdu/pdu.h"

namespace flexls::ospf {

class NetworkLsas {
 public:
  // Adds or replaces `lsa`, or removes it if its bytes are empty. It keeps no
  // copy of them. Returns whether DesignatedRouter may answer differently.
  bool Replace(const pdu::Pdu& lsa);

  // The designated router of the network that `router` names by `address`.
  std::optional<uint64_t> DesignatedRouter(uint32_t area, uint32_t address,
                                           uint64_t router) const;

 private:
  // By area and link state ID, and then by advertising router.
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>,
                      absl::btree_map<uint64_t, pdu::Pdu>>
      lsas_;
};

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_NETWORK_LSAS_H_
