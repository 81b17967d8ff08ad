// Puts fragmented IP datagrams together again.

#ifndef FLEXLS_SRC_SOURCES_CAPTURE_REASSEMBLY_H_
#define FLEXLS_SRC_SOURCES_CAPTURE_REASSEMBLY_H_

#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "flexls/types.h"
#include "src/os/clock.h"

namespace flexls::capture {

inline constexpr size_t kDefaultMaxFragments = 4096;

struct Fragment {
  std::string datagram;  // Addresses, protocol and identification.
  size_t offset = 0;
  bool is_last = false;
  Bytes bytes;
};

class Reassembly {
 public:
  // Beyond `max_fragments`, the oldest datagrams are given up.
  explicit Reassembly(size_t max_fragments) : max_fragments_(max_fragments) {}

  // The whole payload, if `fragment` completes it.
  std::optional<std::vector<uint8_t>> Add(const Fragment& fragment,
                                          os::Micros time);

  // Datagrams that lost fragments or contradicted themselves, or still wait.
  size_t incomplete() const { return abandoned_ + waiting_.size(); }
  // How many of those were given up for the limit.
  size_t evicted() const { return evicted_; }

 private:
  struct Datagram {
    std::string id;
    os::Micros started = 0;
    std::map<size_t, std::vector<uint8_t>> pieces;  // By offset; disjoint.
    size_t received = 0;
    std::optional<size_t> size;
  };
  using Iterator = std::list<Datagram>::iterator;

  // False if it overlaps another piece, other than by repeating it.
  bool Insert(Datagram& datagram, const Fragment& fragment);
  void EvictSurplus();
  void Erase(Iterator datagram);

  size_t max_fragments_;
  std::list<Datagram> waiting_;  // Oldest first.
  absl::flat_hash_map<std::string, Iterator> index_;
  size_t fragments_ = 0;
  size_t abandoned_ = 0;
  size_t evicted_ = 0;
};

}  // namespace flexls::capture

#endif  // FLEXLS_SRC_SOURCES_CAPTURE_REASSEMBLY_H_
