// The capabilities of one router, from IS-IS TLVs 242 or OSPF Router
// Information LSAs.

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_NODE_ATTRIBUTES_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_NODE_ATTRIBUTES_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "src/core/attributes/attribute.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/tlv.h"

namespace flexls::attributes {

// A router's TE router IDs, which also appear on its neighbors' links.
struct RouterIds {
  std::optional<std::array<uint8_t, 4>> ipv4;
  std::optional<std::array<uint8_t, 16>> ipv6;

  // Keeps the first address of each size.
  void Offer(Bytes address);
  bool Has(Bytes address) const;
  // As 1028 and 1029, or as 1030 and 1031.
  void AddTo(Attribute& attribute, bgpls::TlvType ipv4_type) const;

  friend bool operator==(const RouterIds&, const RouterIds&) = default;
};

class Capabilities {
 public:
  // Whether a capability TLV is a FAD or an IP Algorithm TLV.
  static bool IsFlexAlgo(const wire::Tlv& tlv, const Context& context);

  // TLVs must come in order of preference.
  void Add(const wire::Tlv& tlv, const Context& context, Attribute& attribute);

  // Adds the FADs, and starts afresh.
  void Finish(const Context& context, Attribute& attribute);

 private:
  std::vector<wire::Tlv> parts_;
  bool has_ip_algorithms_ = false;
};

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_NODE_ATTRIBUTES_H_
