// Routes as JSON, decoded and in hex. docs/json.md describes the keys.

#ifndef FLEXLS_SRC_ANALYSIS_DISPLAY_JSON_H_
#define FLEXLS_SRC_ANALYSIS_DISPLAY_JSON_H_

#include <string>

#include "flexls/types.h"
#include "src/analysis/display/decoded.h"
#include "src/analysis/display/json_writer.h"

namespace flexls::display {

// Each writes one object.
void WriteTlv(const DecodedTlv& tlv, JsonWriter& json);
void WriteRoute(const Route& route, JsonWriter& json);

// TLVs that belong to no route, as one line.
std::string TlvsAsJson(ProtocolId protocol, Bytes tlvs);

}  // namespace flexls::display

#endif  // FLEXLS_SRC_ANALYSIS_DISPLAY_JSON_H_
