// Routes as text for a network engineer. The layout may change; programs
// should read JSON.

#ifndef FLEXLS_SRC_ANALYSIS_DISPLAY_TEXT_H_
#define FLEXLS_SRC_ANALYSIS_DISPLAY_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <tuple>

#include "src/analysis/display/decoded.h"
#include "src/analysis/display/decoded_nlri.h"

namespace flexls::display {

// For a host name that several routers have: "vm(192.0.2.1)".
std::string SharedName(const std::string& name, const std::string& id);

// Remembers the host names in Node NLRIs, to show them on other routes.
class HostNames {
 public:
  void Learn(const Route& route);

  // "r1", "r3.04" for a pseudonode, or the ID if the router has no name.
  // With `unique`, a name that several routers have becomes a SharedName.
  std::string Of(const DecodedNlri& nlri, const DecodedNode& node,
                 bool unique) const;

 private:
  using Key = std::tuple<ProtocolId, uint64_t, std::string>;

  std::map<Key, std::string> names_;  // By router ID.
  std::map<Key, size_t> uses_;        // By name.
};

// One line, without its end.
std::string NlriText(Bytes nlri, const HostNames& names);

// "algorithm 128, priority 100"; a lone field goes without its name.
std::string FieldsText(const DecodedTlv& tlv);

// A line for the TLV and for each sub-TLV, each starting with `margin`.
std::string TlvText(const DecodedTlv& tlv, const std::string& margin);

}  // namespace flexls::display

#endif  // FLEXLS_SRC_ANALYSIS_DISPLAY_TEXT_H_
