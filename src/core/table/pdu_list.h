// The few PDUs of one small router, sorted by key. It owns no bytes.
//
// A vector of pdu::Pdu would repeat the router's ID in each key, and take two
// thirds more memory.

#ifndef FLEXLS_SRC_CORE_TABLE_PDU_LIST_H_
#define FLEXLS_SRC_CORE_TABLE_PDU_LIST_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "flexls/types.h"
#include "src/core/pdu/pdu.h"

namespace flexls::table {

class PduList {
 public:
  bool empty() const { return entries_.empty(); }
  size_t size() const { return entries_.size(); }
  size_t byte_count() const;

  pdu::Pdu operator[](size_t index) const {
    const Entry& entry = entries_[index];
    return {{router_, entry.scope, entry.type, entry.id},
            {entry.data, entry.size}};
  }
  std::vector<pdu::Pdu> ToVector() const;

  Bytes Find(const pdu::PduKey& key) const;
  // Adds or replaces a PDU, or removes it if its bytes are empty.
  void Replace(const pdu::Pdu& pdu);
  void Clear() { entries_.clear(); }

 private:
  struct Entry {
    const uint8_t* data;
    uint32_t scope;
    uint32_t id;
    uint16_t type;
    uint16_t size;
  };

  // The index of the first PDU whose key is not below `key`.
  size_t LowerBound(const pdu::PduKey& key) const;

  uint64_t router_ = 0;
  absl::InlinedVector<Entry, 1> entries_;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_PDU_LIST_H_
