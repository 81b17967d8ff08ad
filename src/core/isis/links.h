// The Link NLRIs of one IS-IS node.

#ifndef FLEXLS_SRC_CORE_ISIS_LINKS_H_
#define FLEXLS_SRC_CORE_ISIS_LINKS_H_

#include <span>
#include <vector>

#include "src/core/attributes/bundle_members.h"
#include "src/core/attributes/link_attributes.h"
#include "src/core/isis/link_memo.h"
#include "src/core/isis/lsp.h"
#include "src/core/isis/neighbors.h"
#include "src/core/isis/supplements.h"
#include "src/core/links/parallel_links.h"
#include "src/core/table/job.h"
#include "src/core/table/translator.h"

namespace flexls::isis {

// Reusable.
class Links {
 public:
  // False if `tlv` is not about links.
  bool Add(const Tlv& tlv, wire::Findings& findings);

  void ListSubjects(table::SubjectVisitor visit) const;
  void Emit(table::Job& job);
  void Forget() { mentions_.clear(); }

 private:
  void EmitToNeighbor(std::span<const Neighbor> mentions, table::Job& job);
  // `memo` may be null.
  void EmitLink(const links::Link& link, LinkMemo* memo, table::Job& job);
  void AddEntry(const Neighbor& entry, const Context& context,
                attributes::Attribute& attribute);
  // Leaves the Adj-SIDs and LAN Adj-SIDs in `memo` instead.
  void AddEntriesButSids(const links::Link& link, LinkMemo& memo,
                         const Context& context,
                         attributes::Attribute& attribute);
  void AddSupplements(const links::Link& link, const Context& context,
                      attributes::Attribute& attribute);

  // Neighbour entries. Also supplements, whose `subs` is the whole TLV.
  std::vector<Neighbor> mentions_;

  // Of one neighbour, numbered as parallel_ knows them.
  std::vector<const Neighbor*> entries_;
  std::vector<Supplement> supplements_;
  links::ParallelLinks parallel_;

  attributes::LinkAttributes attributes_;
  attributes::BundleMembers members_;
};

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_CORE_ISIS_LINKS_H_
