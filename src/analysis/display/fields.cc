#include "src/analysis/display/fields.h"

#include <algorithm>
#include <array>
#include <bit>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "flexls/diagnostic.h"
#include "src/analysis/decode/link.h"
#include "src/analysis/decode/prefix.h"
#include "src/analysis/words/words.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/text.h"

namespace flexls::display {
namespace {

Bytes Take(const FieldSpec& spec, Cursor& cursor) {
  return spec.size == 0 ? cursor.reader.TakeRest()
                        : cursor.reader.Take(spec.size);
}

template <typename T>
std::string JoinOrNone(const std::vector<T>& items) {
  return items.empty() ? "none" : absl::StrJoin(items, " ");
}

// The names of the bits set in `mask`; "bit9" for one that has none.
std::vector<std::string> BitNames(Bytes mask, absl::string_view names) {
  const std::vector<std::string> known = absl::StrSplit(names, ',');
  std::vector<std::string> set;
  for (size_t bit = 0; bit < 8 * mask.size(); ++bit) {
    if ((mask[bit / 8] & 0x80 >> bit % 8) == 0) continue;
    const bool named = bit < known.size() && !known[bit].empty();
    set.push_back(named ? known[bit] : absl::StrCat("bit", bit));
  }
  return set;
}

// Adds two fields: the number, and for JSON its name.
void AddNamed(const FieldSpec& spec, Cursor& cursor,
              std::string (*name_of)(uint8_t)) {
  const uint8_t number = cursor.reader.U8();
  const std::string name = name_of(number);
  cursor.fields.push_back({spec.name, uint64_t{number}, name});
  cursor.fields.push_back({absl::StrCat(spec.name, "_name"), name, ""});
}

void AddSid(const std::string& prefix, bool is_label, Cursor& cursor) {
  cursor.AddNumber(prefix + (is_label ? "label" : "index"),
                   is_label ? cursor.reader.U24() & decode::kLabelMask
                            : cursor.reader.U32());
}

// From the IANA registries of FAD sub-TLVs, which agree up to 12.
const char* DefinitionSubTlvName(uint64_t type) {
  constexpr std::array<const char*, 12> kNames = {
      "exclude-any",         "include-any",         "include-all",
      "definition-flags",    "exclude-srlg",        "minimum-bandwidth",
      "maximum-delay",       "reference-bandwidth", "bandwidth-thresholds",
      "exclude-any-reverse", "include-any-reverse", "include-all-reverse"};
  return type >= 1 && type <= kNames.size() ? kNames[type - 1] : "unknown";
}

}  // namespace

// From the IANA registry "BGP-LS Protocol-IDs".
std::string ProtocolText(ProtocolId protocol) {
  switch (static_cast<int>(protocol)) {
    case 4:
      return "direct";
    case 5:
      return "static";
    case 7:
      return "bgp";
    case 8:
      return "rsvp-te";
    case 9:
      return "segment-routing";
    default:
      return std::string(ProtocolName(protocol));
  }
}

void Cursor::AddNumbers(const std::string& name,
                        const std::vector<uint64_t>& numbers) {
  fields.push_back({name, numbers, JoinOrNone(numbers)});
}

namespace field {

void Reserved(const FieldSpec& spec, Cursor& cursor) {
  cursor.reader.Skip(spec.size);
}

void Number(const FieldSpec& spec, Cursor& cursor) {
  cursor.AddNumber(spec.name, wire::ToNumber(Take(spec, cursor)));
}

void IgpMetric(const FieldSpec& spec, Cursor& cursor) {
  cursor.AddNumber(spec.name, *decode::ReadIgpMetric(cursor.protocol,
                                                     cursor.reader.TakeRest()));
}

void Numbers(const FieldSpec& spec, Cursor& cursor) {
  std::vector<uint64_t> numbers;
  while (!cursor.reader.empty())
    numbers.push_back(wire::ToNumber(Take(spec, cursor)));
  cursor.AddNumbers(spec.name, numbers);
}

void Flags(const FieldSpec& spec, Cursor& cursor) {
  const std::vector<std::string> dialects = absl::StrSplit(spec.flags, '|');
  const size_t dialect = bgpls::IsIsis(cursor.protocol)           ? 0
                         : cursor.protocol == ProtocolId::kOspfv2 ? 1
                                                                  : 2;
  const std::vector<std::string> names = BitNames(
      Take(spec, cursor), dialects[std::min(dialect, dialects.size() - 1)]);
  cursor.fields.push_back({spec.name, names, JoinOrNone(names)});
}

void AdminGroups(const FieldSpec& spec, Cursor& cursor) {
  const std::vector<uint64_t> bits =
      decode::AdminGroupBits(decode::ReadWords(cursor.reader.TakeRest()));
  cursor.fields.push_back(
      {spec.name, bits, absl::StrCat("bits ", JoinOrNone(bits))});
}

void Bandwidth(const FieldSpec& spec, Cursor& cursor) {
  const auto rate = std::bit_cast<float>(cursor.reader.U32());
  cursor.fields.push_back(
      {spec.name, double{rate}, words::BandwidthText(rate)});
}

void Bandwidths(const FieldSpec& spec, Cursor& cursor) {
  std::vector<double> rates;
  std::vector<std::string> texts;
  for (int priority = 0; priority < 8; ++priority) {
    const auto rate = std::bit_cast<float>(cursor.reader.U32());
    rates.push_back(rate);
    texts.push_back(words::BandwidthText(rate));
  }
  const bool all_equal =
      std::ranges::count(texts, texts[0]) == std::ssize(texts);
  cursor.fields.push_back({spec.name, rates,
                           all_equal ? texts[0] + " at every priority"
                                     : absl::StrJoin(texts, ", ")});
}

void Microseconds(const FieldSpec& spec, Cursor& cursor) {
  const uint64_t delay = cursor.reader.U24();
  cursor.fields.push_back({spec.name, delay, absl::StrCat(delay, " us")});
}

// In units of 0.000003 % (RFC 8570 section 4.4).
void Loss(const FieldSpec& spec, Cursor& cursor) {
  const double percent = cursor.reader.U24() * 3.0 / 1e6;
  cursor.fields.push_back(
      {spec.name, percent, absl::StrFormat("%.6f %%", percent)});
}

void Anomalous(const FieldSpec& /*spec*/, Cursor& cursor) {
  const bool anomalous = (cursor.reader.U8() & 0x80) != 0;
  cursor.fields.push_back({"anomalous", anomalous, anomalous ? "yes" : ""});
}

void Address(const FieldSpec& spec, Cursor& cursor) {
  const Bytes address = Take(spec, cursor);
  if (address.size() != 4 && address.size() != 16) cursor.reader.Fail();
  cursor.AddString(spec.name, wire::AddressText(address));
}

void Name(const FieldSpec& spec, Cursor& cursor) {
  cursor.AddString(spec.name,
                   wire::Printable(wire::AsText(cursor.reader.TakeRest())));
}

void IsisArea(const FieldSpec& spec, Cursor& cursor) {
  cursor.AddString(spec.name, wire::IsisAreaText(cursor.reader.TakeRest()));
}

void Topology(const FieldSpec& spec, Cursor& cursor) {
  const uint16_t entry = cursor.reader.U16();
  const std::array<uint8_t, 1> bits = {static_cast<uint8_t>(entry >> 8 & 0xf0)};
  const std::vector<std::string> flags = BitNames(bits, "overload,attached");
  cursor.AddNumber(spec.name, entry & decode::kTopologyMask);
  cursor.fields.push_back({"flags", flags, absl::StrJoin(flags, " ")});
}

void Neighbor(const FieldSpec& spec, Cursor& cursor) {
  cursor.AddString(spec.name,
                   bgpls::IsIsis(cursor.protocol)
                       ? wire::SystemIdText(cursor.reader.Number<6>())
                       : wire::DottedQuad(cursor.reader.U32()));
}

void Sid(const FieldSpec& /*spec*/, Cursor& cursor) {
  AddSid("", cursor.reader.rest().size() == 3, cursor);
}

void PrefixSid(const FieldSpec& spec, Cursor& cursor) {
  const bool is_label = decode::PrefixSidIsLabel(cursor.reader.rest());
  Flags({.name = "flags", .size = 1, .flags = spec.flags}, cursor);
  cursor.AddNumber("algorithm", cursor.reader.U8());
  cursor.reader.Skip(2);
  is_label ? AddSid("", is_label, cursor) : Number({.name = "index"}, cursor);
}

void FirstSid(const FieldSpec& /*spec*/, Cursor& cursor) {
  if (cursor.reader.U16() != bgpls::kSidLabel) cursor.reader.Fail();
  const size_t size = cursor.reader.U16();
  if (size != 3 && size != 4) cursor.reader.Fail();
  AddSid("first_", size == 3, cursor);
}

void MetricType(const FieldSpec& spec, Cursor& cursor) {
  AddNamed(spec, cursor, words::MetricTypeName);
}

void CalculationType(const FieldSpec& spec, Cursor& cursor) {
  AddNamed(spec, cursor, words::CalculationName);
}

void Unsupported(const FieldSpec& /*spec*/, Cursor& cursor) {
  const auto protocol = static_cast<ProtocolId>(cursor.reader.U8());
  cursor.AddString("protocol", std::string(ProtocolName(protocol)));
  std::vector<uint64_t> types;
  std::vector<std::string> texts;
  while (!cursor.reader.empty()) {
    types.push_back(bgpls::IsIsis(protocol) ? cursor.reader.U8()
                                            : cursor.reader.U16());
    texts.push_back(absl::StrCat(types.back(), " (",
                                 DefinitionSubTlvName(types.back()), ")"));
  }
  cursor.fields.push_back(
      {"types", types,
       texts.empty() ? "not listed" : absl::StrJoin(texts, " ")});
}

// RFC 9294 section 2. Two empty lists, with no masks, mean any application.
void Applications(const FieldSpec& /*spec*/, Cursor& cursor) {
  const decode::Asla asla = *decode::ReadAsla(cursor.reader.rest());
  cursor.reader = wire::Reader(asla.sub_tlvs);
  const std::vector<std::string> standard =
      BitNames(asla.standard, "rsvp-te,sr-policy,lfa,flex-algo");
  const std::vector<std::string> user = BitNames(asla.user_defined, "");
  const bool any = asla.for_any();
  cursor.fields.push_back(
      {"any_application", any, any ? "any application" : ""});
  cursor.fields.push_back(
      {"standard", standard, any ? "" : JoinOrNone(standard)});
  cursor.fields.push_back({"user_defined", user, absl::StrJoin(user, " ")});
}

}  // namespace field

}  // namespace flexls::display
