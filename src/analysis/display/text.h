// Routes as text for a network engineer. The layout may change; programs
// should read JSON.

#ifndef FLEXLS_SRC_ANALYSIS_DISPLAY_TEXT_H_
#define FLEXLS_SRC_ANALYSIS_DISPLAY_TEXT_H_

#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "src/analysis/display/decoded.h"
#include "src/analysis/words/words.h"

namespace flexls::display {

// Remembers the host names in Node NLRIs, to show them on other routes.
class HostNames {
 public:
  void Learn(const Route& route);

  // As words::Names::Of, and "r3.04" for a pseudonode.
  std::string Of(const decode::Nlri& nlri, const decode::Node& node,
                 bool unique) const;

 private:
  std::map<std::pair<ProtocolId, uint64_t>, words::Names> instances_;
};

// One line, without its end.
std::string NlriText(Bytes nlri, const HostNames& names);

// "algorithm 128, priority 100"; a lone field goes without its name.
std::string FieldsText(const DecodedTlv& tlv);

// A line for the TLV and for each sub-TLV, each starting with `margin`.
std::string TlvText(const DecodedTlv& tlv, const std::string& margin);

}  // namespace flexls::display

#endif  // FLEXLS_SRC_ANALYSIS_DISPLAY_TEXT_H_
