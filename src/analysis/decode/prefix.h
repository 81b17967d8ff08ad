// What a router says about a prefix: which kind of route it is, and its SIDs.

#ifndef FLEXLS_SRC_ANALYSIS_DECODE_PREFIX_H_
#define FLEXLS_SRC_ANALYSIS_DECODE_PREFIX_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "flexls/types.h"
#include "src/analysis/decode/nlri.h"
#include "src/core/wire/prefix.h"

namespace flexls::decode {

// In IS-IS, a prefix that is leaked between levels is inter-area.
enum class RouteType : uint8_t { kIntraArea, kInterArea, kExternal, kNssa };

// TLV 1162 or 1048: the prefix belongs to one algorithm.
struct AlgorithmPrefix {
  bool is_locator = false;
  uint8_t flags = 0;
  uint8_t algorithm = 0;
  uint32_t metric = 0;
};

// TLV 1044 (RFC 9351 section 4).
struct FlexAlgoMetric {
  uint32_t metric = 0;
  bool type_2 = false;
};

// One Prefix NLRI.
struct Advertisement {
  wire::Prefix prefix;
  uint16_t topology = 0;
  RouteType type = RouteType::kIntraArea;
  bool type_2 = false;   // An OSPF external metric of type 2.
  bool down = false;     // The IS-IS up/down bit.
  bool anycast = false;  // By its flags.
  uint8_t igp_flags = 0;
  std::optional<uint32_t> metric;
  std::optional<AlgorithmPrefix> algorithm_prefix;
  Bytes attribute;

  bool HasPrefixSid(uint8_t algorithm) const;
  std::optional<FlexAlgoMetric> MetricFor(uint8_t algorithm) const;
};

// `nlri` must have a prefix.
Advertisement ReadAdvertisement(const Nlri& nlri, Bytes attribute);

// What steers traffic to a router along an algorithm's paths.
struct Sid {
  enum class Kind : uint8_t { kIndex, kLabel, kLocator, kIpPrefix };

  Kind kind = Kind::kIndex;
  uint8_t algorithm = 0;
  uint16_t topology = 0;
  bool own = true;     // Not passed on from another area, level or protocol.
  uint32_t value = 0;  // The index or label.
  wire::Prefix prefix;

  bool is_mpls() const { return kind == Kind::kIndex || kind == Kind::kLabel; }

  friend auto operator<=>(const Sid&, const Sid&) = default;
};

void AppendSids(ProtocolId protocol, const Advertisement& advertisement,
                std::vector<Sid>& sids);

// For the value of TLV 1158. Three bytes make a label, unless the V and L flags
// are both clear: older IOS XR sends an index so.
bool PrefixSidIsLabel(Bytes value);

struct LabelRange {
  uint32_t first = 0;
  uint32_t size = 0;
};

// From the value of TLV 1034. Empty unless it holds only ranges of labels.
std::vector<LabelRange> ReadSrgb(Bytes value);

}  // namespace flexls::decode

#endif  // FLEXLS_SRC_ANALYSIS_DECODE_PREFIX_H_
