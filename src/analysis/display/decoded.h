// A BGP-LS route taken apart, ready to be shown as text or JSON.

#ifndef FLEXLS_SRC_ANALYSIS_DISPLAY_DECODED_H_
#define FLEXLS_SRC_ANALYSIS_DISPLAY_DECODED_H_

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "flexls/types.h"
#include "src/analysis/decode/nlri.h"
#include "src/analysis/decode/tlvs.h"

namespace flexls::display {

// All strings are printable ASCII.
struct Field {
  using Value =
      std::variant<uint64_t, double, bool, std::string, std::vector<uint64_t>,
                   std::vector<double>, std::vector<std::string>>;

  std::string name;  // The JSON key.
  Value value;
  std::string text;  // Empty if the text format leaves it out.
};

struct DecodedTlv {
  uint16_t type = 0;
  std::string name;
  // One field, "hex", if the TLV is unknown or malformed.
  std::vector<Field> fields;
  std::vector<std::vector<Field>> entries;  // The repeated part, if it has one.
  std::vector<DecodedTlv> sub_tlvs;
  decode::Fit fit = decode::Fit::kExact;
};

// `protocol` decides the names of flags. `depth` counts the enclosing TLVs.
DecodedTlv DecodeTlv(ProtocolId protocol, uint16_t type, Bytes value,
                     int depth = 0);
std::vector<DecodedTlv> DecodeTlvs(ProtocolId protocol, Bytes tlvs,
                                   int depth = 0);

// The same for a route's attribute, in the protocol that its NLRI names.
std::vector<DecodedTlv> DecodeAttribute(const Route& route);

// "node", "link", "prefix" or "srv6-sid".
const char* TypeName(bgpls::NlriType type);
// Those that follow the node descriptors. No two have one name.
std::vector<Field> DescriptorFields(const decode::Nlri& nlri);

// Whether flexls can decode TLVs of `type`.
bool IsKnownTlv(uint16_t type);

}  // namespace flexls::display

#endif  // FLEXLS_SRC_ANALYSIS_DISPLAY_DECODED_H_
