// The attribute of an IS-IS Node NLRI.

#ifndef FLEXLS_SRC_ISIS_NODE_H_
#define FLEXLS_SRC_ISIS_NODE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "src/igp/attribute.h"
#include "src/igp/node_attributes.h"
#include "src/igp/node_table.h"
#include "src/isis/lsp.h"

namespace flexls::isis {

// Reusable. The node must have its fragment zero.
class NodeReader {
 public:
  // A TLV that describes neither links nor prefixes.
  void Add(const igp::Node& node, const Tlv& tlv, const Context& context,
           igp::Attribute& attribute);

  void Finish(const igp::Node& node, const Context& context,
              igp::Attribute& attribute);

 private:
  void AddCapability(const igp::Node& node, const Tlv& tlv,
                     const Context& context, igp::Attribute& attribute);
  void AddTopologies(const igp::Node& node, const Tlv& tlv,
                     const Context& context);
  bool DescribesOwner(const igp::Node& node, const Tlv& capability);

  igp::Capabilities capabilities_;
  std::vector<uint16_t> topologies_;
  std::optional<absl::flat_hash_set<uint32_t>> own_addresses_;
};

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_ISIS_NODE_H_
