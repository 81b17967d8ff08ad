// The Link NLRIs of one IS-IS node.

#ifndef FLEXLS_SRC_ISIS_LINKS_H_
#define FLEXLS_SRC_ISIS_LINKS_H_

#include <span>
#include <vector>

#include "src/bgpls/nlri.h"
#include "src/igp/link_attributes.h"
#include "src/igp/node_table.h"
#include "src/igp/route_builder.h"
#include "src/isis/lsp.h"
#include "src/isis/neighbors.h"
#include "src/isis/srlgs.h"

namespace flexls::isis {

// Reusable.
class Links {
 public:
  Links(igp::NodeTable& nodes, igp::RouteBuilder& builder)
      : nodes_(nodes), builder_(builder), attributes_(builder.attribute()) {}

  // False if `tlv` is not about links.
  bool Add(const Tlv& tlv, const Context& context);

  void Emit(const igp::Node& node, Context context);

 private:
  struct Entry {
    Neighbor neighbor;
    bgpls::LinkId id;
    bgpls::LinkId descriptors;
  };

  // Entries with one key are one link (RFC 9885 section 3.2).
  void EmitLink(const igp::Node& node, std::span<const Entry* const> parts,
                bool alone, const Context& context);

  igp::NodeTable& nodes_;
  igp::RouteBuilder& builder_;
  igp::LinkAttributes attributes_;
  Srlgs srlgs_;
  std::vector<Entry> entries_;
  std::vector<const Entry*> sorted_;
};

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_ISIS_LINKS_H_
