// What an advertisement says about which link it means: a set of identifiers.
//
// Two identities *agree* if they share an identifier. They *contradict* each
// other if both have identifiers of some kind, and share none of that kind.
// One *fits* another if they agree and do not contradict.

#ifndef FLEXLS_SRC_CORE_LINKS_IDENTITY_H_
#define FLEXLS_SRC_CORE_LINKS_IDENTITY_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "flexls/types.h"

namespace flexls::links {

struct Identifier {
  enum class Kind : uint8_t {
    kLocalId,
    kLocalIpv4,
    kRemoteIpv4,
    kLocalIpv6,
    kRemoteIpv6,
    kRemoteId,
  };

  Kind kind;
  uint64_t high;  // Zero but for IPv6.
  uint64_t low;

  friend auto operator<=>(const Identifier&, const Identifier&) = default;

  template <typename H>
  friend H AbslHashValue(H state, const Identifier& id) {
    return H::combine(std::move(state), id.kind, id.high, id.low);
  }
};

class Identity {
 public:
  // Zero stands for "unknown", and is left out.
  void Add(Identifier::Kind kind, uint64_t number) { Add({kind, 0, number}); }
  void Add(Identifier::Kind kind, Bytes address);
  // Whether it is new.
  bool Add(const Identifier& identifier);
  void Clear() {
    identifiers_.clear();
    kinds_ = 0;
  }

  bool empty() const { return identifiers_.empty(); }
  std::span<const Identifier> identifiers() const { return identifiers_; }

  bool Contradicts(const Identity& other) const;
  bool Fits(const Identity& other) const;

  // "local ID 3 and local address 192.0.2.1", of the first few.
  std::string Text() const;

  // A local ID is unique on its router, so it outweighs any addresses.
  bool SaysMoreThan(const Identity& other) const;

 private:
  // Bit sets of kinds: those that both have, and those in which they agree.
  std::pair<unsigned, unsigned> Compare(const Identity& other) const;

  absl::InlinedVector<Identifier, 4> identifiers_;  // Sorted.
  uint8_t kinds_ = 0;
};

// Numbered identities, found by the identities that fit them.
class IdentityIndex {
 public:
  using Matches = absl::InlinedVector<size_t, 2>;

  // Returns its number: 0, 1, 2...
  size_t Add(const Identity& identity);
  void Extend(size_t number, const Identity& more);
  // Nothing fits `from` afterwards.
  void Merge(size_t into, size_t from);

  const Identity& operator[](size_t number) const {
    return identities_[number];
  }

  // Those that `identity` fits. An identifier that several have, such as a
  // borrowed address, counts only if no other one leads to a fit.
  Matches Find(const Identity& identity) const;

  void Clear();

 private:
  std::vector<Identity> identities_;
  absl::flat_hash_map<Identifier, Matches> holders_;
};

}  // namespace flexls::links

#endif  // FLEXLS_SRC_CORE_LINKS_IDENTITY_H_
