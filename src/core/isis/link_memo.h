// Follows the entries of a link that has many, as the link to a large LAN does
// (RFC 8667 section 2.2.2), and translates the SIDs of only those that change.

#ifndef FLEXLS_SRC_CORE_ISIS_LINK_MEMO_H_
#define FLEXLS_SRC_CORE_ISIS_LINK_MEMO_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "src/core/attributes/adjacency_sids.h"
#include "src/core/isis/lsp.h"

namespace flexls::isis {

class LinkMemo {
 public:
  // `entries` are the sub-TLVs of each of the link's entries. Only their bytes
  // count, so the last call may have been about another link.
  void Follow(std::span<const Bytes> entries, const Context& context);

  const attributes::AdjacencySids& sids() const { return sids_; }
  // Whether an entry has more than identifiers and sound SIDs.
  bool HasMore(size_t entry) const { return entries_[entry].has_more; }

 private:
  struct Entry {
    std::vector<uint8_t> subs;
    bool has_more = false;
  };

  std::vector<Entry> entries_;
  attributes::AdjacencySids sids_;
};

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_CORE_ISIS_LINK_MEMO_H_
