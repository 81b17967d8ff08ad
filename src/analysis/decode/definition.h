// What a Flexible Algorithm Definition means: two that are equal here make the
// same paths, however they are written.

#ifndef FLEXLS_SRC_ANALYSIS_DECODE_DEFINITION_H_
#define FLEXLS_SRC_ANALYSIS_DECODE_DEFINITION_H_

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "flexls/types.h"

namespace flexls::decode {

inline constexpr int kFirstFlexAlgorithm = 128;

// From the IANA registry "IGP Metric-Type". All others are generic metrics.
inline constexpr uint8_t kIgpMetricType = 0;
inline constexpr uint8_t kDelayMetricType = 1;
inline constexpr uint8_t kTeMetricType = 2;
inline constexpr uint8_t kBandwidthMetricType = 3;

inline constexpr uint8_t kMFlag = 0x80;  // RFC 9350 section 6.4.

// Admin group masks, without the words of zero at their end.
struct ColorRules {
  std::vector<uint32_t> exclude_any;
  std::optional<std::vector<uint32_t>> include_any;
  std::vector<uint32_t> include_all;

  std::partial_ordering operator<=>(const ColorRules&) const = default;
  bool empty() const { return *this == ColorRules(); }
  // It prunes every link, but FRR sends it for a rule that is not set.
  bool has_empty_include_any() const {
    return include_any.has_value() && include_any->empty();
  }
};

// How a bandwidth becomes a metric (RFC 9843 section 4.1): by the reference,
// unless there are thresholds.
struct BandwidthMethod {
  bool group_mode = false;
  float reference = 0;
  float granularity = 0;
  std::vector<std::pair<float, uint32_t>> thresholds;

  std::partial_ordering operator<=>(const BandwidthMethod&) const = default;
};

// The default values describe algorithm 0.
struct Definition {
  uint8_t metric_type = kIgpMetricType;
  uint8_t calculation_type = 0;
  std::vector<uint8_t> flags;  // Without the zeros at their end.
  ColorRules colors;
  ColorRules reverse_colors;
  std::vector<uint32_t> excluded_srlgs;  // Ascending, without repeats.
  float min_bandwidth = 0;
  std::optional<uint32_t> max_delay;
  std::optional<BandwidthMethod> bandwidth_method;
  // The values of sub-TLVs that are unknown, malformed or 1046. If there are
  // any, the routers may apply constraints that this struct lacks.
  std::map<uint16_t, std::string> not_understood;

  std::partial_ordering operator<=>(const Definition&) const = default;
  // Prefixes from other areas need a metric of their own for the algorithm.
  bool has_m_flag() const { return !flags.empty() && (flags[0] & kMFlag) != 0; }
};

// These take the value of a TLV 1039 that is not malformed.
inline uint8_t AlgorithmOf(Bytes definition) { return definition[0]; }
inline uint8_t PriorityOf(Bytes definition) { return definition[3]; }
// Routers ignore one for an algorithm below 128, and one with both a reference
// bandwidth and thresholds (RFC 9843 section 4.1.3.2).
bool IsAccepted(Bytes definition);
Definition ReadDefinition(Bytes value);

}  // namespace flexls::decode

#endif  // FLEXLS_SRC_ANALYSIS_DECODE_DEFINITION_H_
