// The attributes of a link that a Flexible Algorithm can ask about.

#ifndef FLEXLS_SRC_ANALYSIS_DECODE_LINK_H_
#define FLEXLS_SRC_ANALYSIS_DECODE_LINK_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "flexls/types.h"

namespace flexls::decode {

// TLV 1122 (RFC 9294 section 2).
struct Asla {
  Bytes standard;  // Application masks.
  Bytes user_defined;
  Bytes sub_tlvs;

  bool for_any() const { return standard.empty() && user_defined.empty(); }
};

std::optional<Asla> ReadAsla(Bytes value);

// Nothing unless it is a finite number that is not negative.
std::optional<float> ReadBandwidth(Bytes value);

// Bit 0 is the lowest of the first word (RFC 7308 section 2.1).
std::vector<uint64_t> AdminGroupBits(const std::vector<uint32_t>& mask);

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

}  // namespace flexls::decode

#endif  // FLEXLS_SRC_ANALYSIS_DECODE_LINK_H_
