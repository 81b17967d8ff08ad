// The parts of SR-MPLS and SRv6 TLVs that a layout cannot draw.
//
// Each Finish function runs after its rule's layout (rules.cc), and returns
// false if the TLV must be left out.

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_SEGMENT_ROUTING_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_SEGMENT_ROUTING_H_

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "src/core/attributes/attribute.h"
#include "src/core/attributes/rules.h"
#include "src/core/wire/prefix.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::attributes {

// 1034 and 1036.
bool FinishIsisRanges(const wire::Tlv& tlv, const Context& context,
                      wire::Writer& out);
bool FinishOspfRange(const wire::Tlv& tlv, const Context& context,
                     wire::Writer& out);

// 267.
bool FinishLinkMsd(const wire::Tlv& tlv, const Context& context,
                   wire::Writer& out);

// 1099, 1100 and 1158.
bool FinishAdjacencySid(const wire::Tlv& tlv, const Context& context,
                        wire::Writer& out);
bool FinishLanAdjacencySid(const wire::Tlv& tlv, const Context& context,
                           wire::Writer& out);
bool FinishPrefixSid(const wire::Tlv& tlv, const Context& context,
                     wire::Writer& out);

// 1106, 1107 and 1108. In the IGP, sub-TLVs follow `head_size` bytes.
bool FinishEndXSid(const wire::Tlv& tlv, size_t head_size, size_t neighbor_size,
                   const Context& context, wire::Writer& out);

template <size_t kHeadSize, size_t kNeighborSize>
bool FinishEndXSid(const wire::Tlv& tlv, const Context& context,
                   wire::Writer& out) {
  return FinishEndXSid(tlv, kHeadSize, kNeighborSize, context, out);
}

// RFC 9352 section 7.2, RFC 9513 section 8.
struct EndSid {
  Bytes sid;
  uint16_t behavior = 0;
  uint8_t flags = 0;
  Bytes structure;

  wire::Prefix AsPrefix() const;
  void AddTo(Attribute& attribute, uint8_t algorithm) const;
};

std::optional<EndSid> ReadEndSid(const wire::Tlv& tlv,
                                 const wire::Prefix& locator,
                                 const Context& context);

// 1162 (RFC 9514 section 5.1).
void AddLocator(uint8_t flags, uint8_t algorithm, uint32_t metric,
                Attribute& attribute);

// 1158, for each Prefix-SID among `subs` that routers use.
void AddPrefixSids(Container container, const wire::Tlv& subs,
                   const Context& context, Attribute& attribute);

// The topologies that the SIDs among OSPFv2 `subs` name.
std::bitset<128> TopologiesOfSids(Container container, const wire::Tlv& subs,
                                  wire::Findings& findings);

// Drops an SRGB whose ranges overlap, or cover a reserved label.
void DropInvalidSrgb(const Context& context, Attribute& attribute);

// 1159, with the Prefix-SIDs among `subs` (RFC 9085 section 2.3.5).
// False if that leaves nothing to emit.
bool AddRange(uint8_t flags, uint16_t size, Container container,
              const wire::Tlv& subs, const Context& context,
              Attribute& attribute);

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_SEGMENT_ROUTING_H_
