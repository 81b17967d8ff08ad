// The attributes of a link that a Flexible Algorithm can ask about.

#ifndef FLEXLS_SRC_ANALYSIS_NETWORK_LINK_ATTRIBUTES_H_
#define FLEXLS_SRC_ANALYSIS_NETWORK_LINK_ATTRIBUTES_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "flexls/types.h"
#include "src/core/wire/tlv.h"

namespace flexls::network {

inline constexpr uint16_t kTopologyMask = 0x0fff;  // Of an entry of TLV 263.

// The value of the first BGP-LS TLV of `type`. Empty if there is none.
inline Bytes FindValue(Bytes tlvs, uint16_t type) {
  return wire::FindValue(wire::Framing::kBgpLs, tlvs, type);
}

struct LinkAttributes {
  // TLV 1088, or else the first word of the extended admin group.
  std::optional<uint32_t> admin_group;
  Bytes extended_admin_group;
  std::vector<uint32_t> srlgs;
  std::optional<uint32_t> te_metric;
  std::optional<uint32_t> min_delay;
  std::optional<float> bandwidth;
  std::vector<std::pair<uint8_t, uint32_t>> generic_metrics;  // By type.
  bool has_asla = false;  // One that applies to Flex-Algo.
  bool asla_has_values = false;
  // The bandwidth may have been advertised for other applications only.
  bool bandwidth_in_doubt = false;

  // Admin group bits 32 * `index` and up.
  uint32_t ColorWord(size_t index) const;
  std::optional<uint32_t> GenericMetric(uint8_t metric_type) const;
};

// What counts for Flex-Algo: the link's ASLAs alone (RFC 9350 section 12).
LinkAttributes FlexAlgoAttributes(ProtocolId protocol, Bytes attribute);

// `flex_algo`, with what it lacks taken from the top level of `attribute`. Null
// if there is nothing to take.
std::shared_ptr<const LinkAttributes> WithLegacyAttributes(
    const LinkAttributes& flex_algo, Bytes attribute);

}  // namespace flexls::network

#endif  // FLEXLS_SRC_ANALYSIS_NETWORK_LINK_ATTRIBUTES_H_
