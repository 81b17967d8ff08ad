// What a router says about a prefix: which kind of route it is, and its SIDs.

#ifndef FLEXLS_SRC_ANALYSIS_NETWORK_PREFIXES_H_
#define FLEXLS_SRC_ANALYSIS_NETWORK_PREFIXES_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "flexls/types.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/prefix.h"

namespace flexls::network {

// In IS-IS, a prefix that is leaked between levels is inter-area.
enum class RouteType : uint8_t { kIntraArea, kInterArea, kExternal, kNssa };

// One Prefix NLRI.
struct Advertisement {
  wire::Prefix prefix;
  uint16_t topology = 0;
  RouteType type = RouteType::kIntraArea;
  bool type_2 = false;   // An OSPF external metric of type 2.
  bool down = false;     // The IS-IS up/down bit.
  bool anycast = false;  // By its flags.
  Bytes attribute;
};

// Nothing if the prefix is malformed.
std::optional<Advertisement> ReadAdvertisement(const bgpls::ParsedNlri& nlri,
                                               Bytes attribute);

// What steers traffic to a router along an algorithm's paths.
struct Sid {
  enum class Kind : uint8_t { kIndex, kLabel, kLocator, kIpPrefix };

  Kind kind = Kind::kIndex;
  uint8_t algorithm = 0;
  uint16_t topology = 0;
  bool own = true;     // Not passed on from another area, level or protocol.
  uint32_t value = 0;  // The index or label.
  wire::Prefix prefix;

  friend auto operator<=>(const Sid&, const Sid&) = default;
};

void AppendSids(ProtocolId protocol, const Advertisement& advertisement,
                std::vector<Sid>& sids);

}  // namespace flexls::network

#endif  // FLEXLS_SRC_ANALYSIS_NETWORK_PREFIXES_H_
