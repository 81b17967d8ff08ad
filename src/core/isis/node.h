// The Node NLRI of one IS-IS router or pseudonode, and its properties.

#ifndef FLEXLS_SRC_CORE_ISIS_NODE_H_
#define FLEXLS_SRC_CORE_ISIS_NODE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "src/core/attributes/attribute.h"
#include "src/core/attributes/node_attributes.h"
#include "src/core/isis/lsp.h"
#include "src/core/table/deriver.h"
#include "src/core/table/router_properties.h"

namespace flexls::isis {

// One object serves router after router, so that its buffers are reused.
class NodeReader {
 public:
  // The last byte of the header of fragment zero.
  void SetFlags(uint8_t flags) { flags_ = flags; }
  // A TLV that describes neither links nor prefixes.
  void Add(const pdu::PduKey& fragment, const Tlv& tlv,
           wire::Findings& findings);

  bool empty() const { return !flags_.has_value() && tlvs_.empty(); }
  table::RouterProperties FindProperties(const bgpls::NodeId& node);
  // The node must have its fragment zero.
  void Emit(table::Deriver& deriver);
  void Clear();

 private:
  void AddCapability(const Tlv& tlv, table::Deriver& deriver);
  void AddTopologies(const Tlv& tlv, const Context& context);
  void WriteTopologies(attributes::Attribute& attribute);
  bool DescribesOwner(const Tlv& capability, ProtocolId level,
                      const attributes::RouterIds& ids);

  std::optional<uint8_t> flags_;
  std::vector<Tlv> tlvs_;
  attributes::Capabilities capabilities_;
  std::vector<uint16_t> topologies_;
  std::optional<absl::flat_hash_set<uint32_t>> own_addresses_;
};

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_CORE_ISIS_NODE_H_
