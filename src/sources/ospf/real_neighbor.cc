#include "src/sources/ospf/real_neighbor.h"

#include "src/core/ospf/adjacencies.h"
#include "src/core/ospf/lsa.h"
#include "src/core/wire/reader.h"

namespace flexls::ospf_feed {

bool HasRealNeighbor(const Link& link, const Database& database,
                     uint32_t router) {
  const auto is_real = [&](uint32_t neighbor) {
    return neighbor != router &&
           !database.LsasOf(neighbor, ospf::Kind::kRouter).empty();
  };
  wire::Findings muted = wire::Findings::Muted();
  bool found = false;
  bool is_designated = false;
  for (const pdu::Pdu& pdu : database.LsasOf(router, ospf::Kind::kRouter)) {
    ForEachRouterLink(
        ospf::Lsa(link.igp, pdu), muted, [&](const ospf::RouterLink& each) {
          if (found || each.type == ospf::kStub) return;
          if (each.type != ospf::kTransit) {
            found = is_real(each.neighbor);
            return;
          }
          // It is Full with the designated router, and no listener is that.
          found =
              each.neighbor != (link.igp == Igp::kOspfv2 ? each.local : router);
          is_designated |= !found;
        });
  }
  if (found || !is_designated) return found;
  for (const pdu::Pdu& pdu : database.LsasOf(router, ospf::Kind::kNetwork)) {
    wire::Reader attached(AttachedRouters(ospf::Lsa(link.igp, pdu), muted));
    while (!attached.empty()) {
      if (is_real(attached.U32())) return true;
    }
  }
  return false;
}

}  // namespace flexls::ospf_feed
