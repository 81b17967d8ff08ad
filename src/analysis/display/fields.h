// Readers for the fields that BGP-LS TLVs are made of.

#ifndef FLEXLS_SRC_ANALYSIS_DISPLAY_FIELDS_H_
#define FLEXLS_SRC_ANALYSIS_DISPLAY_FIELDS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "src/analysis/display/decoded.h"
#include "src/core/wire/reader.h"

namespace flexls::display {

// What a field reader works on. A malformed field fails `reader`.
struct Cursor {
  wire::Reader reader;
  ProtocolId protocol = {};
  std::vector<Field> fields;

  void AddString(const std::string& name, const std::string& text) {
    fields.push_back({name, text, text});
  }
  void AddNumber(const std::string& name, uint64_t number) {
    fields.push_back({name, number, std::to_string(number)});
  }
  void AddNumbers(const std::string& name,
                  const std::vector<uint64_t>& numbers);
};

struct FieldSpec {
  void (*read)(const FieldSpec&, Cursor&) = nullptr;
  const char* name = "";
  size_t size = 0;  // In bytes, of the field or of each element.
  // Flag names from the top bit down, split by commas; '|' starts those of
  // OSPFv2 and then OSPFv3, where they differ.
  const char* flags = "";
};

namespace field {

void Reserved(const FieldSpec& spec, Cursor& cursor);
// With size 0, takes the rest.
void Number(const FieldSpec& spec, Cursor& cursor);
void IgpMetric(const FieldSpec& spec, Cursor& cursor);
void Numbers(const FieldSpec& spec, Cursor& cursor);
// With size 0, takes the rest.
void Flags(const FieldSpec& spec, Cursor& cursor);
void AdminGroups(const FieldSpec& spec, Cursor& cursor);
void Bandwidth(const FieldSpec& spec, Cursor& cursor);
void Bandwidths(const FieldSpec& spec, Cursor& cursor);
void Microseconds(const FieldSpec& spec, Cursor& cursor);
void Loss(const FieldSpec& spec, Cursor& cursor);
void Anomalous(const FieldSpec& spec, Cursor& cursor);
// With size 0, takes the rest: IPv4 or IPv6.
void Address(const FieldSpec& spec, Cursor& cursor);
void Name(const FieldSpec& spec, Cursor& cursor);
void IsisArea(const FieldSpec& spec, Cursor& cursor);
void Topology(const FieldSpec& spec, Cursor& cursor);
// A system ID or router ID, by the protocol.
void Neighbor(const FieldSpec& spec, Cursor& cursor);
// A label or an index, by the length of the rest.
void Sid(const FieldSpec& spec, Cursor& cursor);
// The whole value of TLV 1158.
void PrefixSid(const FieldSpec& spec, Cursor& cursor);
// A whole TLV 1161.
void FirstSid(const FieldSpec& spec, Cursor& cursor);
void MetricType(const FieldSpec& spec, Cursor& cursor);
void CalculationType(const FieldSpec& spec, Cursor& cursor);
// The whole value of TLV 1046.
void Unsupported(const FieldSpec& spec, Cursor& cursor);
// The application bit masks of TLV 1122.
void Applications(const FieldSpec& spec, Cursor& cursor);

}  // namespace field

// "isis-l2", and also the protocols that only other producers send.
std::string ProtocolText(ProtocolId protocol);

}  // namespace flexls::display

#endif  // FLEXLS_SRC_ANALYSIS_DISPLAY_FIELDS_H_
