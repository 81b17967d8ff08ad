// A Flexible Algorithm Definition, taken apart for computing with.

#ifndef FLEXLS_SRC_ANALYSIS_ROUTING_DEFINITION_H_
#define FLEXLS_SRC_ANALYSIS_ROUTING_DEFINITION_H_

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "flexls/types.h"

namespace flexls::routing {

// From the IANA registry "IGP Metric-Type". All others are generic metrics.
inline constexpr uint8_t kIgpMetricType = 0;
inline constexpr uint8_t kDelayMetricType = 1;
inline constexpr uint8_t kTeMetricType = 2;
inline constexpr uint8_t kBandwidthMetricType = 3;

inline constexpr uint8_t kMFlag = 0x80;  // RFC 9350 section 6.4.

// Admin group masks. An absent one is empty.
struct ColorRules {
  Bytes exclude_any;
  Bytes include_any;
  Bytes include_all;

  bool empty() const {
    return exclude_any.empty() && include_any.empty() && include_all.empty();
  }
};

// How a bandwidth becomes a metric (RFC 9843 section 4.1): by the reference,
// unless there are thresholds.
struct BandwidthMethod {
  bool group_mode = false;
  float reference = 0;
  float granularity = 0;
  std::vector<std::pair<float, uint32_t>> thresholds;
};

// The default values describe algorithm 0.
struct Definition {
  uint8_t metric_type = kIgpMetricType;
  uint8_t calculation_type = 0;
  Bytes flags;
  ColorRules colors;
  ColorRules reverse_colors;
  std::vector<uint32_t> excluded_srlgs;  // Ascending, without repeats.
  std::optional<float> min_bandwidth;
  std::optional<uint32_t> max_delay;
  std::optional<BandwidthMethod> bandwidth_method;
  // The types of sub-TLVs that are unknown, malformed or 1046. If there are
  // any, the routers may apply constraints that this struct lacks.
  std::vector<uint16_t> not_understood;

  // Prefixes from other areas need a metric of their own for the algorithm.
  bool has_m_flag() const { return !flags.empty() && (flags[0] & kMFlag) != 0; }
};

// `value` is that of TLV 1039, with at least its four fixed bytes.
Definition ReadDefinition(Bytes value);

}  // namespace flexls::routing

#endif  // FLEXLS_SRC_ANALYSIS_ROUTING_DEFINITION_H_
