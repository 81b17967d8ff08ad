// The Link NLRIs of one IS-IS node.

#ifndef FLEXLS_SRC_CORE_ISIS_LINKS_H_
#define FLEXLS_SRC_CORE_ISIS_LINKS_H_

#include <span>
#include <vector>

#include "src/core/attributes/bundle_members.h"
#include "src/core/attributes/link_attributes.h"
#include "src/core/isis/lsp.h"
#include "src/core/isis/neighbors.h"
#include "src/core/isis/supplements.h"
#include "src/core/links/parallel_links.h"
#include "src/core/table/deriver.h"
#include "src/core/table/translator.h"

namespace flexls::isis {

// One object serves router after router, so that its buffers are reused.
class Links {
 public:
  // False if `tlv` is not about links.
  bool Add(const Tlv& tlv, wire::Findings& findings);

  void ListSubjects(table::SubjectVisitor visit) const;
  void Emit(table::Deriver& deriver);
  void Clear() { advertisements_.clear(); }

 private:
  void EmitToNeighbor(std::span<const Neighbor> advertisements,
                      table::Deriver& deriver);
  void EmitLink(const links::Link& link, table::Deriver& deriver);
  void AddEntry(const Neighbor& entry, const Context& context,
                attributes::Attribute& attribute);
  void AddSupplements(const links::Link& link, const Context& context,
                      attributes::Attribute& attribute);

  // The neighbor entries and supplements that were read. For a supplement,
  // `subs` is the whole TLV.
  std::vector<Neighbor> advertisements_;

  // Those for the neighbor at hand, numbered as parallel_ knows them.
  std::vector<const Neighbor*> entries_;
  std::vector<Supplement> supplements_;
  links::ParallelLinks parallel_;

  attributes::LinkAttributes attributes_;
  attributes::BundleMembers members_;
};

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_CORE_ISIS_LINKS_H_
