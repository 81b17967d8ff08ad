#include "src/core/ospf/network_lsas.h"

#include "src/core/ospf/adjacencies.h"
#include "src/core/ospf/lsa.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/reader.h"

namespace flexls::ospf {
namespace {

bool ListsRouter(const pdu::Pdu& network_lsa, uint64_t router) {
  wire::Findings muted = wire::Findings::Muted();
  wire::Reader reader(AttachedRouters(Lsa(Igp::kOspfv2, network_lsa), muted));
  while (!reader.empty()) {
    if (reader.U32() == router) return true;
  }
  return false;
}

}  // namespace

bool NetworkLsas::Replace(const pdu::Pdu& lsa) {
  const auto network = lsas_.try_emplace({lsa.key.scope, lsa.key.id}).first;
  auto& by_router = network->second;
  if (lsa.bytes.empty()) {
    by_router.erase(lsa.key.router);
    if (by_router.empty()) lsas_.erase(network);
    return true;
  }
  const bool is_new = by_router.insert_or_assign(lsa.key.router, lsa).second;
  // The only LSA of a network is chosen whatever it lists.
  return is_new || by_router.size() > 1;
}

std::optional<uint64_t> NetworkLsas::DesignatedRouter(uint32_t area,
                                                      uint32_t address,
                                                      uint64_t router) const {
  const auto network = lsas_.find({area, address});
  if (network == lsas_.end()) return std::nullopt;
  const auto& by_router = network->second;
  uint64_t chosen = by_router.rbegin()->first;
  if (by_router.size() == 1) return chosen;
  // A designated router that changed its ID leaves its old LSA behind. One that
  // lists both its own originator and `router` is preferred.
  for (const auto& [originator, lsa] : by_router) {
    if (ListsRouter(lsa, router) && ListsRouter(lsa, originator))
      chosen = originator;
  }
  return chosen;
}

}  // namespace flexls::ospf
