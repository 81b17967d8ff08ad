// The Link-State NLRI (RFC 9552 section 5.2, RFC 9514 section 6).

#ifndef FLEXLS_SRC_CORE_BGPLS_NLRI_H_
#define FLEXLS_SRC_CORE_BGPLS_NLRI_H_

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "flexls/types.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/prefix.h"
#include "src/core/wire/writer.h"

namespace flexls::bgpls {

constexpr bool IsIsis(ProtocolId protocol) {
  return protocol == ProtocolId::kIsisLevel1 ||
         protocol == ProtocolId::kIsisLevel2;
}

// A router or pseudonode in one level or area.
struct NodeId {
  ProtocolId protocol = ProtocolId::kIsisLevel2;
  // The size of descriptor 515: IS-IS 6 or 7, OSPF 4 or 8.
  uint8_t size = 0;
  bool has_area = false;
  uint32_t area = 0;
  uint64_t id = 0;

  bool is_pseudonode() const { return size > 6; }

  friend auto operator<=>(const NodeId&, const NodeId&) = default;

  template <typename H>
  friend H AbslHashValue(H state, const NodeId& node) {
    return H::combine(std::move(state), node.id,
                      uint64_t{node.area} << 32 | uint64_t{node.size} << 8 |
                          static_cast<uint64_t>(node.protocol));
  }
};

// The values of descriptors 258 to 262; empty where the IGP gave none.
struct LinkId {
  std::array<Bytes, 5> values;

  Bytes& operator[](TlvType type) { return values[type - kLinkIds]; }
  Bytes operator[](TlvType type) const { return values[type - kLinkIds]; }

  // Keeps the first usable value of each kind. Link-local and all-zero
  // addresses identify nothing (RFC 9552 section 5.2.2).
  void Offer(TlvType type, Bytes value);

  // Takes from `other` the kinds that it lacks.
  void FillFrom(const LinkId& other) {
    for (size_t i = 0; i < values.size(); ++i) {
      if (values[i].empty()) values[i] = other.values[i];
    }
  }

  // The values for the NLRI, which leave out 258 where addresses identify the
  // link (RFC 9552 section 5.2.2). A local address alone does so only on a LAN,
  // since an unnumbered point-to-point link may have borrowed it.
  LinkId Descriptors(bool on_lan) const;
};

std::strong_ordering Compare(const LinkId& a, const LinkId& b);
inline bool operator==(const LinkId& a, const LinkId& b) {
  return std::is_eq(Compare(a, b));
}

// Writes the NLRIs of one node.
class NlriWriter {
 public:
  NlriWriter(uint32_t asn, std::optional<uint32_t> bgp_ls_id,
             uint64_t instance_id)
      : asn_(asn), bgp_ls_id_(bgp_ls_id), instance_id_(instance_id) {}

  void SetLocalNode(const NodeId& node);

  void Node(wire::Writer& out) const;
  void Link(const NodeId& remote, const LinkId& link, uint16_t topology,
            wire::Writer& out) const;
  void Prefix(const wire::Prefix& prefix, uint16_t topology,
              OspfRouteType route_type, wire::Writer& out) const;
  void Srv6Sid(Bytes sid, uint16_t topology, wire::Writer& out) const;

 private:
  size_t Begin(NlriType type, wire::Writer& out) const;
  void Descriptors(TlvType type, const NodeId& node, wire::Writer& out) const;

  uint32_t asn_;
  std::optional<uint32_t> bgp_ls_id_;
  uint64_t instance_id_;
  wire::Writer head_;  // What all of the node's NLRIs start with.
};

struct ParsedNlri {
  NlriType type = NlriType::kNode;
  ProtocolId protocol = ProtocolId::kIsisLevel2;
  uint64_t instance_id = 0;
  Bytes local;        // The value of TLV 256.
  Bytes remote;       // The value of TLV 257, for a link.
  Bytes descriptors;  // The TLVs after those.
};

std::optional<ParsedNlri> ParseNlri(Bytes nlri);

// The order in which a table is shown: by local node, then by NLRI.
bool ShownBefore(Bytes a, Bytes b);

}  // namespace flexls::bgpls

#endif  // FLEXLS_SRC_CORE_BGPLS_NLRI_H_
