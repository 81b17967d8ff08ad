// "Which link does this TLV describe?", answered for both IGPs.
//
// It works on one router's links to one neighbor. An *entry* says that a link
// exists: an IS-IS neighbor entry, or a link of a Router-LSA. A *supplement*
// says more about a link: an SRLG or bundle TLV, a TE or Extended Link TLV.
//
//  1. Entries of one topology are parts of one link if they fit each other (see
//     identity.h), and the first gives the metric. In OSPF their metrics must
//     be equal too. Entries without identifiers need only equal metrics.
//  2. Links of different topologies that fit each other are one circuit.
//  3. A supplement belongs to the one circuit that it fits, or to several that
//     neither contradict each other nor share a topology. Without identifiers
//     on one of the two sides, it belongs to a link that has no parallel one.
//  4. Links that share their addresses are named by their link IDs in the NLRI.
//  5. Of links whose NLRIs are equal even so, the cheapest is exported, with
//     its own values only.
//
// What fits no link, or several, goes nowhere and is reported.
//
//   parallel.Start(protocol, neighbor);
//   parallel.AddEntry(topology, metric, where).identity.Add(kind, address);
//   parallel.JoinParts(findings);
//   parallel.Attach(number, identity, where, findings);
//   parallel.ChooseDescriptors(on_lan, findings);
//   for (const Link& link : parallel.links()) Emit(link);

#ifndef FLEXLS_SRC_CORE_LINKS_PARALLEL_LINKS_H_
#define FLEXLS_SRC_CORE_LINKS_PARALLEL_LINKS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "src/core/attributes/attribute.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/links/identity.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/tlv.h"

namespace flexls::links {

struct Link {
  uint16_t topology = 0;
  uint32_t metric = 0;
  wire::Tlv where;  // For diagnostics.
  Identity identity;
  // Every known value that could be a descriptor in its NLRI. The caller may
  // add more until ChooseDescriptors.
  bgpls::LinkId descriptor_values;
  bgpls::LinkId descriptors;  // Those of them that ChooseDescriptors chose.
  // The numbers of its entries, ascending. AddEntry numbers them from 0.
  absl::InlinedVector<size_t, 2> parts;
  // In the order of Attach.
  absl::InlinedVector<size_t, 2> supplements;

  // Adds 258, if it is known and is no descriptor (RFC 9552 section 5.2.2).
  void AddLinkIds(attributes::Attribute& attribute) const;
};

// One object serves neighbor after neighbor, so that its buffers are reused.
class ParallelLinks {
 public:
  // `neighbor` is a router ID, or a system ID with its pseudonode number.
  void Start(ProtocolId protocol, uint64_t neighbor);

  // The caller fills in its identity and descriptor values.
  Link& AddEntry(uint16_t topology, uint32_t metric, const wire::Tlv& where);
  void JoinParts(wire::Findings& findings);
  bool FitsAny(const Identity& identity);
  void Attach(size_t supplement, const Identity& identity,
              const wire::Tlv& where, wire::Findings& findings);
  void ChooseDescriptors(bool on_lan, wire::Findings& findings);

  std::span<Link> links() { return links_; }

 private:
  // Joins the parts among those entries whose `key` is equal.
  template <typename Key>
  void JoinAlike(Key key, wire::Findings& findings);
  void JoinEntries(std::span<Link> entries, wire::Findings& findings);
  void FormCircuits();
  std::string NeighborText() const;
  void ReportAmbiguous(const wire::Tlv& where, wire::Findings& findings) const;
  [[gnu::cold]] void ReportUnmatched(const Identity& identity,
                                     const wire::Tlv& where,
                                     wire::Findings& findings) const;
  void DropSharedAddresses(bgpls::TlvType local, bgpls::TlvType remote);
  void KeepCheapest(bgpls::LinkId Link::* key, wire::Findings& findings);

  ProtocolId protocol_ = ProtocolId::kIsisLevel2;
  uint64_t neighbor_ = 0;
  std::vector<Link> links_;
  IdentityIndex index_;
  // Parallel to index_; empty until a supplement needs them.
  std::vector<absl::InlinedVector<Link*, 2>> circuits_;
  bool has_parallel_links_ = false;
};

}  // namespace flexls::links

#endif  // FLEXLS_SRC_CORE_LINKS_PARALLEL_LINKS_H_
