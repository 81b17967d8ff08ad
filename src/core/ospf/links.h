// The Link NLRIs of one OSPF router.
//
// A link exists while a Router-LSA lists it. TE, Extended Link and, in sparse
// mode, E-Router LSAs only add to it.

#ifndef FLEXLS_SRC_CORE_OSPF_LINKS_H_
#define FLEXLS_SRC_CORE_OSPF_LINKS_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "src/core/attributes/bundle_members.h"
#include "src/core/attributes/link_attributes.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/links/parallel_links.h"
#include "src/core/ospf/adjacencies.h"
#include "src/core/ospf/link_supplements.h"
#include "src/core/ospf/lsa.h"
#include "src/core/ospf/network_lsas.h"
#include "src/core/table/deriver.h"
#include "src/core/table/translator.h"

namespace flexls::ospf {

// One object serves router after router, so that its buffers are reused.
class Links {
 public:
  // `networks` must outlive this.
  explicit Links(const NetworkLsas& networks) : networks_(networks) {}

  void AddRouterLink(const Lsa& lsa, const RouterLink& link);
  void AddExtendedLinks(const Lsa& lsa, const Context& context);
  void AddSupplement(const Lsa& lsa, const Supplement& supplement);

  void ListSubjects(table::SubjectVisitor visit) const;
  void Emit(table::Deriver& deriver);
  void Clear();

 private:
  // A link of a Router-LSA or a supplement, with the neighbor that it is about.
  struct Advertisement {
    uint32_t area;
    uint32_t neighbor;
    uint8_t link_type;
    bool is_entry;
    bool extended;
    uint32_t index;  // In router_links_ or supplements_.

    table::Subject subject() const;
  };

  struct Entry {
    const RouterLink* link;
    bool unnumbered = false;                   // As all are in OSPFv3.
    std::array<uint8_t, 8> index_as_ids = {};  // For descriptor 258.
  };

  void EmitToNeighbor(std::span<const Advertisement> advertisements,
                      table::Deriver& deriver);
  void FindUnnumbered(const table::Deriver& deriver,
                      const bgpls::NodeId& local);
  void ListEntries(bool v2);
  links::Identity IdentityOf(const Supplement& supplement, bool v2) const;
  void AttachSupplements(const Context& context);
  void DropRepeats(links::Link& link, const Context& context) const;
  void ChooseSupplements(links::Link& link, const Context& context);
  void EmitLink(const links::Link& link, table::Deriver& deriver);
  void AddValues(const Supplement& supplement, const Context& context,
                 attributes::Attribute& attribute);

  const NetworkLsas& networks_;
  std::vector<Advertisement> advertisements_;
  std::vector<RouterLink> router_links_;
  std::vector<Supplement> supplements_;

  // Those for the neighbor at hand, numbered as parallel_ knows them.
  std::vector<Entry> entries_;
  std::vector<Supplement> candidates_;
  // The Link Data or Interface IDs of entries_, sorted: those that are indexes,
  // and those that are addresses.
  std::vector<uint32_t> indexes_;
  std::vector<uint32_t> addresses_;
  links::ParallelLinks parallel_;

  attributes::LinkAttributes attributes_;
  attributes::BundleMembers members_;
};

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_LINKS_H_
