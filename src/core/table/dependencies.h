// Which subjects must be derived again when something outside their own PDUs
// changes. Whatever a subject looks up while it is derived is a dependency of
// it, until its next derivation.

#ifndef FLEXLS_SRC_CORE_TABLE_DEPENDENCIES_H_
#define FLEXLS_SRC_CORE_TABLE_DEPENDENCIES_H_

#include <compare>
#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"
#include "absl/hash/hash.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/table/prefix_conflicts.h"
#include "src/core/wire/prefix.h"

namespace flexls::table {

struct SubjectState;

// Something that can be looked up, whether it exists or not. Only a hash of its
// name is kept: a collision costs a needless derivation, never a wrong route.
struct Dependency {
  // The TE router IDs of `node`, which the links to it carry.
  static Dependency RouterIds(const bgpls::NodeId& node) { return On(node); }
  // The OSPFv2 Network-LSAs for `address`, which name its designated router.
  static Dependency NetworkLsas(uint32_t area, uint32_t address) {
    return On(area, address);
  }
  // Whether a large `router` has `prefix` as a locator, as its SRv6 SIDs need.
  static Dependency Locator(const bgpls::NodeId& router,
                            const wire::Prefix& prefix) {
    return On(router, prefix);
  }
  // Whether the advertisements of `prefix` conflict.
  static Dependency Conflict(const PrefixKey& prefix) { return On(prefix); }

  friend auto operator<=>(Dependency, Dependency) = default;

  uint32_t hash = 0;

 private:
  static Dependency On(const auto&... name) {
    return {static_cast<uint32_t>(absl::HashOf(name...))};
  }
};

class Dependencies {
 public:
  // What a subject keeps for each of its dependencies.
  struct Entry {
    Dependency dependency;
    // Among its dependents, so that leaving them needs no search.
    uint32_t index;
  };

  // Notes a look-up by the subject that is being derived.
  void Add(Dependency dependency) { added_.push_back(dependency); }
  // Makes those added since the last call the only dependencies of `subject`.
  // A subject must be left with none before it is destroyed.
  void AssignTo(SubjectState& subject);

  void ForEachDependent(Dependency dependency,
                        absl::FunctionRef<void(SubjectState&)> visit) const;

 private:
  void RemoveAll(SubjectState& subject);

  std::vector<Dependency> added_;
  absl::flat_hash_map<uint32_t, absl::InlinedVector<SubjectState*, 4>>
      dependents_;  // By hash.
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_DEPENDENCIES_H_
