// Keeps the listener's one LSA in the area. It tells who the neighbor without a
// Router-LSA is; src/core/pdu/listener_lsa.h has its form.

#ifndef FLEXLS_SRC_SOURCES_OSPF_OWN_LSA_H_
#define FLEXLS_SRC_SOURCES_OSPF_OWN_LSA_H_

#include <cstdint>
#include <optional>

#include "flexls/types.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/sources/ospf/database.h"
#include "src/sources/ospf/link.h"
#include "src/sources/ospf/retransmission.h"

namespace flexls::ospf_feed {

class OwnLsa {
 public:
  explicit OwnLsa(const Link& link) : link_(link) {}

  pdu::PduKey key() const;
  // A router has acknowledged or flooded this copy.
  void NoteAtRouter(const pdu::Version& version);
  void Forget() { unacknowledged_.reset(); }
  // For a Full adjacency. Returns the body of an update, if one is due. A copy
  // that an earlier feeder left is as good as a new one.
  std::optional<Octets> Tick(Database& database, os::Time now);

 private:
  Octets Write(int64_t sequence) const;

  const Link& link_;
  std::optional<pdu::Version> unacknowledged_;
  Retransmission timer_;
  os::Time next_origination_;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_OWN_LSA_H_
