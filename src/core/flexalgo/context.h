// What every TLV conversion is given.

#ifndef FLEXLS_SRC_CORE_FLEXALGO_CONTEXT_H_
#define FLEXLS_SRC_CORE_FLEXALGO_CONTEXT_H_

#include <cstdint>

#include "flexls/types.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/findings.h"
#include "src/core/wire/layout.h"
#include "src/core/wire/tlv.h"

namespace flexls::flexalgo {

inline constexpr uint8_t kFirstFlexAlgorithm = 128;  // RFC 9350 section 4

// Answers what else the router at hand advertises. Some SIDs are valid only
// with a matching algorithm or locator.
class AdvertisingRouter {
 public:
  virtual ~AdvertisingRouter() = default;

  virtual bool ListsSrAlgorithm(uint8_t algorithm) const = 0;
  virtual bool HasLocatorFor(Bytes sid, uint8_t algorithm,
                             uint16_t topology) = 0;
};

struct Context {
  ProtocolId protocol;
  const TlvSet& disabled;
  wire::Findings& findings;
  // The topology being derived. OSPFv2 SIDs name theirs.
  uint16_t topology = 0;
  // Needed for Prefix-SIDs and End.X SIDs only.
  AdvertisingRouter* router = nullptr;

  bool is_isis() const { return bgpls::IsIsis(protocol); }
  wire::Framing framing() const {
    return is_isis() ? wire::Framing::kIsis : wire::Framing::kOspf;
  }

  // Whether `tlv` has a length that `layout` allows; reports it if not.
  bool CheckLength(const wire::Tlv& tlv, const wire::Layout& layout,
                   const char* action = wire::kIgnored) const {
    if (layout.Fits(tlv.value.size())) return true;
    findings.Report(DiagnosticCode::kBadLength, tlv, action, "length ",
                    tlv.value.size(), ", expected ", layout.Sizes());
    return false;
  }

  // Whether `algorithm` is a flexible one; reports it if not.
  bool CheckAlgorithm(const wire::Tlv& tlv, uint8_t algorithm) const {
    if (algorithm >= kFirstFlexAlgorithm) return true;
    findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                    "algorithm ", algorithm, ", expected 128 to 255");
    return false;
  }

  // Whether BGP-LS type `type` is enabled; if not, reports that `algorithm`
  // needs it, provided that it is a flexible one.
  bool CheckEnabled(uint16_t type, const wire::Tlv& where, uint8_t algorithm,
                    const char* action) const {
    if (!disabled.Contains(type)) return true;
    if (algorithm < kFirstFlexAlgorithm) return false;
    findings.Report(DiagnosticCode::kDisabled, where, action, "algorithm ",
                    algorithm, " needs TLV ", type, ", which is disabled");
    return false;
  }
};

}  // namespace flexls::flexalgo

#endif  // FLEXLS_SRC_CORE_FLEXALGO_CONTEXT_H_
