// What a source has sent since it began a snapshot that is still open.
//
// PDUs come in any order, and nothing needs them sorted before the end. So they
// are only appended, which is much cheaper than inserting each into a tree.

#ifndef FLEXLS_SRC_CORE_ORIGINATOR_SNAPSHOT_H_
#define FLEXLS_SRC_CORE_ORIGINATOR_SNAPSHOT_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/btree_set.h"
#include "src/core/pdu/contents.h"
#include "src/core/pdu/pdu.h"

namespace flexls::originator {

using KeyedPdus = std::vector<std::pair<pdu::PduKey, pdu::StoredPdu>>;

class Snapshot {
 public:
  explicit Snapshot(std::optional<uint64_t> root = {}) : root_(root) {}

  // Adds or replaces a PDU, or removes it if `pdu` is empty.
  void Store(const pdu::PduKey& key, pdu::StoredPdu pdu);
  absl::btree_set<pdu::RouterInScope>& unreachable() { return unreachable_; }
  std::optional<uint64_t>& root() { return root_; }

  // Sorts the PDUs by key, and keeps of each key only the last that was stored.
  KeyedPdus& Compact();
  // These are exact after Compact, and otherwise may be too high.
  size_t entry_count() const { return pdus_.size() + unreachable_.size(); }
  size_t byte_count() const { return byte_count_; }

  // A copy of everything, valid until the next call of Store or Copy.
  const pdu::Contents& Copy();

 private:
  KeyedPdus pdus_;
  size_t compacted_ = 0;  // How many of pdus_ the last Compact left.
  size_t byte_count_ = 0;
  absl::btree_set<pdu::RouterInScope> unreachable_;
  std::optional<uint64_t> root_;
  std::optional<pdu::Contents> copy_;
};

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_CORE_ORIGINATOR_SNAPSHOT_H_
