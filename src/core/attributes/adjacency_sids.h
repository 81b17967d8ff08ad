// The Adj-SIDs and LAN Adj-SIDs of one link, kept in order between derivations.
// A large LAN has far more of them than an UPDATE holds.

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_ADJACENCY_SIDS_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_ADJACENCY_SIDS_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/numeric/int128.h"
#include "flexls/types.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/writer.h"

namespace flexls::attributes {

constexpr bool IsAdjacencySid(uint16_t type) {
  return type == bgpls::kAdjacencySid || type == bgpls::kLanAdjacencySid;
}

class AdjacencySids {
 public:
  // The SIDs whose values have one size.
  struct Group {
    uint16_t type;
    size_t size;
    size_t count;
  };

  // Each takes the value of a TLV 1099 or 1100. One that was added twice stays
  // until it has been removed twice.
  void Add(Bytes value);
  void Remove(Bytes value);

  // By size, and so by type.
  std::vector<Group> Groups() const;
  // Writes the lowest `count` of each group, by type and then by value.
  void Write(std::span<const Group> groups, wire::Writer& out) const;

 private:
  // How often each was added. A key has the value on top, and its size in the
  // last byte.
  using Counts = absl::btree_map<absl::uint128, uint32_t>;

  std::map<size_t, Counts> by_size_;
};

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_ADJACENCY_SIDS_H_
