// The rules of RFC 9502 section 6 that span routers. A prefix in an IP
// algorithm is ignored if any router also advertises it in another IP
// algorithm, as an SRv6 locator or, in OSPF, in algorithm 0. Such a locator is
// ignored too.

#ifndef FLEXLS_SRC_CORE_TABLE_PREFIX_CONFLICTS_H_
#define FLEXLS_SRC_CORE_TABLE_PREFIX_CONFLICTS_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "src/core/wire/prefix.h"

namespace flexls::table {

// Advertisements can conflict only within one topology and one IS-IS level.
struct PrefixKey {
  wire::Prefix prefix;
  uint16_t topology = 0;
  ProtocolId protocol = ProtocolId::kIsisLevel2;

  friend bool operator==(const PrefixKey&, const PrefixKey&) = default;

  template <typename H>
  friend H AbslHashValue(H state, const PrefixKey& key) {
    return H::combine(std::move(state), key.prefix, key.topology, key.protocol);
  }
};

struct PrefixAdvertisement {
  enum class Kind : uint8_t { kAlgorithmZero, kLocator, kIpAlgorithm };

  PrefixKey key;
  Kind kind = Kind::kAlgorithmZero;
  uint8_t algorithm = 0;
  // For an OSPFv3 locator: its area, if it has one, and its LSA's ID.
  std::optional<uint32_t> area;
  uint32_t lsa_id = 0;

  friend bool operator==(const PrefixAdvertisement&,
                         const PrefixAdvertisement&) = default;
};

class PrefixConflicts {
 public:
  // Counts `next` in place of `current`, and stores it there. Returns whether
  // they differ.
  bool Replace(std::vector<PrefixAdvertisement>& current,
               std::vector<PrefixAdvertisement> next);

  bool has_seen_ip_algorithm() const { return has_seen_ip_algorithm_; }

  // Visits the prefixes for which the calls of Replace change what Find says.
  void Settle(absl::FunctionRef<void(const PrefixKey&)> changed);

  // Why an advertisement of `kind` is ignored, in words that follow "PREFIX
  // is". Null if it is not ignored.
  const char* Find(const PrefixKey& prefix,
                   PrefixAdvertisement::Kind kind) const;

 private:
  enum class Conflict : uint8_t {
    kNone,
    kWithAlgorithmZero,
    kBetweenIpAlgorithms,
    kWithLocator,
  };

  struct Counts {
    size_t locators = 0;
    std::map<uint8_t, size_t> ip_algorithms;
    Conflict conflict = Conflict::kNone;  // As of the last Settle.
  };

  void Count(const PrefixAdvertisement& advertisement, bool add);
  Conflict ConflictOf(const PrefixKey& prefix, const Counts& counts) const;

  // Most prefixes are in algorithm 0 alone, and need only one number.
  absl::flat_hash_map<PrefixKey, uint32_t> algorithm_zero_;
  absl::flat_hash_map<PrefixKey, Counts> others_;
  std::vector<PrefixKey> recounted_;  // Since the last Settle.
  bool has_seen_ip_algorithm_ = false;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_PREFIX_CONFLICTS_H_
