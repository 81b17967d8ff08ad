// What the listener owes a router that restarts gracefully (RFC 3623, RFC
// 5187).
//
// It keeps the router in its hellos, and gives it back its own Router-LSA. It
// also lets the router's real neighbors go first, because a router may end the
// restart as soon as it is adjacent to one that has no link back to it.

#ifndef FLEXLS_SRC_SOURCES_OSPF_GRACEFUL_RESTART_H_
#define FLEXLS_SRC_SOURCES_OSPF_GRACEFUL_RESTART_H_

#include <optional>
#include <span>
#include <vector>

#include "flexls/update.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

bool IsGraceLsa(Igp igp, const pdu::PduKey& key);

class GracefulRestart {
 public:
  // Begins or renews the grace period, or ends it if the LSA is flushed.
  // `router_lsas` are the router's own, and count only at the beginning.
  void ReceiveGraceLsa(Igp igp, Bytes lsa, std::vector<Octets> router_lsas,
                       os::Time now);
  void NoteAdjacencyLost(os::Time now);
  void NoteHeard(os::Time now);

  bool IsHelping(os::Time now) const { return now < grace_end_; }
  // Whether the database exchange is to wait.
  bool IsYielding(os::Duration hello_interval, os::Time now) const;
  // Empty unless it is helping.
  std::span<const Octets> RouterLsas(os::Time now) const;

 private:
  os::Time grace_end_;
  std::vector<Octets> router_lsas_;
  bool has_gone_ = false;
  std::optional<os::Time> back_since_;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_GRACEFUL_RESTART_H_
