// One IGP instance: the copies that its sources hold, and the routes of the
// newest ones.

#ifndef FLEXLS_SRC_ORIGINATOR_DOMAIN_H_
#define FLEXLS_SRC_ORIGINATOR_DOMAIN_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "absl/container/flat_hash_map.h"
#include "flexls/options.h"
#include "flexls/update.h"
#include "src/igp/ledger.h"
#include "src/igp/pdu.h"
#include "src/igp/topology.h"

namespace flexls::originator {

using StoredPdu = std::vector<uint8_t>;  // Empty for none.

// A router, and the one level or area that is meant, if any.
using RouterInScope = std::pair<uint64_t, std::optional<uint32_t>>;

// All that one source has said.
struct Contents {
  absl::btree_map<igp::PduKey, StoredPdu> pdus;
  size_t bytes = 0;
  absl::btree_set<RouterInScope> unreachable;

  // Returns what was there.
  StoredPdu Exchange(const igp::PduKey& key, StoredPdu pdu);
};

class Domain {
 public:
  Domain(const Source& source, uint64_t instance_id, const Options& options,
         igp::Ledger& ledger);

  Igp igp() const { return igp_; }
  uint32_t igp_instance() const { return igp_instance_; }
  uint64_t instance_id() const { return instance_id_; }

  // `contents` must be empty at both calls, and outlive the second.
  void Join(const Contents& contents);
  void Leave(const Contents& contents);
  size_t member_count() const { return members_.size(); }

  // Call after a member's copy of `key`, or the reachability of its router,
  // has changed, and before the old copy is freed.
  void Elect(const igp::PduKey& key);
  bool Uses(const igp::PduKey& key, const StoredPdu& copy) const;

  void Settle();
  void AppendBlocks(std::vector<bgpls::RouteBlock>& blocks) const;

 private:
  Bytes Newest(const igp::PduKey& key) const;
  std::unique_ptr<igp::Topology> MakeTopology() const;

  Igp igp_;
  uint32_t igp_instance_;
  uint64_t instance_id_;
  const Options& options_;
  igp::Ledger& ledger_;
  std::vector<const Contents*> members_;
  absl::flat_hash_map<igp::PduKey, Bytes> in_use_;
  std::unique_ptr<igp::Topology> topology_;  // Null while nothing is in use.
  bool settled_ = true;
};

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_ORIGINATOR_DOMAIN_H_
