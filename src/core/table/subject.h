// A subject is what a group of one router's routes is about, and what is
// derived in one go. Its routes follow from the slices of PDUs that mention it,
// from the router's properties, and from its dependencies.

#ifndef FLEXLS_SRC_CORE_TABLE_SUBJECT_H_
#define FLEXLS_SRC_CORE_TABLE_SUBJECT_H_

#include <compare>
#include <cstdint>
#include <memory>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/container/inlined_vector.h"
#include "flexls/types.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/change_log.h"
#include "src/core/table/dependencies.h"
#include "src/core/table/prefix_conflicts.h"
#include "src/core/wire/prefix.h"

namespace flexls::table {

struct Router;

// Names a subject among those of its router.
struct Subject {
  enum class Kind : uint8_t {
    // An OSPF TE router address, which has no route of its own. Every TE LSA
    // may repeat it, so only the first slice that has it is read.
    kRouterId,
    // The router in one area, with IS-IS's TE router IDs. The AS scope and an
    // IS-IS level count as area 0.
    kNode,
    kNetwork,  // An OSPF network that it is the designated router of.
    kLinks,    // All its links to one neighbor.
    kPrefix,   // One prefix, in all topologies and areas.
    kSid,      // One SRv6 SID, likewise.
  };

  Kind kind = Kind::kNode;
  // The translator uses these three as it needs, to tell subjects apart.
  uint32_t area = 0;
  uint64_t id = 0;
  wire::Prefix prefix;

  // Whether the RouterProperties of its area are read from its slices.
  bool gives_properties() const { return kind <= Kind::kNode; }

  friend auto operator<=>(const Subject&, const Subject&) = default;
};

// A stretch of a PDU that can be read alone: a TLV, a link or a prefix. It may
// mention several subjects, as an IS-IS TLV lists several neighbors.
struct PduSlice {
  // The order in which the slices of a router are read.
  struct Before {
    bool operator()(const PduSlice* a, const PduSlice* b) const {
      return a->pdu == b->pdu ? a->offset < b->offset
                              : a->pdu->key < b->pdu->key;
    }
  };

  Bytes bytes() const { return pdu->bytes.subspan(offset, size); }

  const pdu::Pdu* pdu = nullptr;
  uint16_t offset = 0;
  uint16_t size = 0;
  // It makes routers ignore the whole PDU, whose only slice it then is.
  bool is_malformed = false;
  std::unique_ptr<LoggedFindings> findings;  // From reading it.
  absl::InlinedVector<SubjectState*, 1> subjects;
};

// What is kept about a subject from one derivation to the next.
struct SubjectState {
  Router* router = nullptr;
  std::vector<PrefixAdvertisement>
      advertisements;  // As PrefixConflicts counts.
  absl::InlinedVector<Dependencies::Entry, 4> dependencies;  // Sorted.
  std::unique_ptr<LoggedFindings> findings;  // From deriving it.
  bool dirty = false;  // Its routes must be derived again.

  // The rest is used in a SubjectIndex only.
  uint32_t leaf = 0;  // Where its routes are in the BlockTree.
  const Subject* subject = nullptr;
  absl::btree_set<const PduSlice*, PduSlice::Before> slices;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_SUBJECT_H_
