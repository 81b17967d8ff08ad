// The LSAs that a router has described and not yet sent, and when to ask for
// them (RFC 2328 section 10.9).

#ifndef FLEXLS_SRC_SOURCES_OSPF_REQUEST_LIST_H_
#define FLEXLS_SRC_SOURCES_OSPF_REQUEST_LIST_H_

#include <cstddef>
#include <cstdint>
#include <utility>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "flexls/update.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/sources/ospf/timers.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

class RequestList {
 public:
  RequestList(Igp igp, uint32_t router) : igp_(igp), router_(router) {}

  void Add(const pdu::PduKey& key, const pdu::Version& version);
  // From any router on the link. True if it settles a request.
  bool NoteLsa(const pdu::PduKey& key, const pdu::Version& version,
               os::Time now);
  // The router is still sending, so the answer may wait in its queue.
  void NoteUpdate(os::Time now) { last_update_ = now; }
  // The body of a request that fits `mtu`. Empty if none is due.
  Octets TakeDue(size_t mtu, os::Time now);

  bool empty() const { return wanted_.empty(); }
  size_t size() const { return wanted_.size(); }
  bool HasAskedFor(const pdu::PduKey& key) const {
    return outstanding_.contains(key);
  }
  // Whether an LSA is missing that lists the router's own neighbors.
  bool AwaitsOwnLinks() const;

 private:
  // What shows whether the router has a real neighbor is asked for first.
  enum class Rank : uint8_t { kOwnLinks, kOtherRouter, kRest };
  using RankedKey = std::pair<Rank, pdu::PduKey>;

  RankedKey Ranked(const pdu::PduKey& key) const;

  Igp igp_;
  uint32_t router_;
  absl::btree_map<RankedKey, pdu::Version> wanted_;
  absl::btree_set<pdu::PduKey> outstanding_;
  os::Time last_progress_;  // A request, or a part of its answer.
  os::Time last_update_;
  os::Duration pause_ = timers::kFirstRequestRetransmission;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_REQUEST_LIST_H_
