// The Prefix and SRv6 SID NLRIs of one OSPF router.

#ifndef FLEXLS_SRC_CORE_OSPF_PREFIXES_H_
#define FLEXLS_SRC_CORE_OSPF_PREFIXES_H_

#include <vector>

#include "src/core/ospf/adjacencies.h"
#include "src/core/ospf/prefix_entries.h"
#include "src/core/table/deriver.h"
#include "src/core/table/translator.h"

namespace flexls::ospf {

// One object serves router after router, so that its buffers are reused.
class Prefixes {
 public:
  // `family` is that of the instance's prefixes.
  explicit Prefixes(wire::Family family) : family_(family) {}

  void Add(const Lsa& lsa, const Context& context) {
    ReadPrefixEntries(lsa, family_, context, entries_);
  }
  void AddStub(const Lsa& lsa, const RouterLink& link, const Context& context) {
    ReadStub(lsa, link, context, entries_);
  }

  void ListSubjects(table::SubjectVisitor visit) const;
  void ListAdvertisements(const Context& muted,
                          table::AdvertisementVisitor visit);
  void Emit(table::Deriver& deriver);
  void Clear() { entries_.clear(); }

 private:
  template <typename Visit>
  void ForEachSubject(Visit visit);

  wire::Family family_;
  std::vector<PrefixEntry> entries_;
};

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_PREFIXES_H_
