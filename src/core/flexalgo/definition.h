// The Flexible Algorithm Definition: IS-IS sub-TLV 26 and OSPF TLV 16 to
// BGP-LS TLV 1039 (RFC 9350, 9351, 9843, 9917).

#ifndef FLEXLS_SRC_CORE_FLEXALGO_DEFINITION_H_
#define FLEXLS_SRC_CORE_FLEXALGO_DEFINITION_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "src/core/flexalgo/context.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::flexalgo {

inline constexpr uint16_t kIsisDefinition = 26;
inline constexpr uint16_t kOspfDefinition = 16;

// Algorithm, metric type, calculation type and priority.
inline constexpr size_t kDefinitionHeadSize = 4;

// Whether `part` is long enough and names a flexible algorithm.
bool CheckDefinitionPart(const wire::Tlv& part, const Context& context);

// Appends the value of 1039 for one router's checked parts for one algorithm,
// given in order of preference. False, with nothing written, if routers must
// ignore the definition, or if it needs a TLV that is disabled.
bool WriteDefinition(std::span<const wire::Tlv> parts, const Context& context,
                     wire::Writer& out);

// For a definition that needs 1046. If that is disabled, it reports that the
// definition is left out.
bool CheckUnsupportedIsEnabled(const wire::Tlv& where, uint8_t algorithm,
                               const Context& context);

// Appends TLV 1046. `igp_types` must ascend.
void WriteUnsupported(std::span<const uint16_t> igp_types,
                      const Context& context, wire::Writer& out);

// The IGP type behind a sub-TLV that WriteDefinition wrote.
uint16_t IgpTypeOf(uint16_t bgpls_type);

}  // namespace flexls::flexalgo

#endif  // FLEXLS_SRC_CORE_FLEXALGO_DEFINITION_H_
