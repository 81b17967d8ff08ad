// The PDUs that one source holds.

#ifndef FLEXLS_SRC_CORE_PDU_CONTENTS_H_
#define FLEXLS_SRC_CORE_PDU_CONTENTS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "flexls/types.h"
#include "src/core/pdu/pdu.h"

namespace flexls::pdu {

using StoredPdu = std::vector<uint8_t>;  // Empty for none.

// A router, and the one level or area that is meant, if any.
using RouterInScope = std::pair<uint64_t, std::optional<uint32_t>>;

// All that one source has said.
struct Contents {
  absl::btree_map<PduKey, StoredPdu> pdus;
  size_t bytes = 0;
  absl::btree_set<RouterInScope> unreachable;
  std::optional<uint64_t> root;

  // Empty if there is none.
  Bytes Find(const PduKey& key) const;
  // Returns what was there.
  StoredPdu Exchange(const PduKey& key, StoredPdu pdu);
};

}  // namespace flexls::pdu

#endif  // FLEXLS_SRC_CORE_PDU_CONTENTS_H_
