#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "src/analysis/diff/diff.h"
#include "src/analysis/display/json.h"
#include "src/analysis/display/text.h"

namespace flexls::diff {
namespace {

using display::JsonWriter;

const char* ChangeName(bool in_a, bool in_b) {
  if (in_a && in_b) return "different";
  return in_a ? "missing" : "extra";
}

const char* ChangeName(const Pair& routes) {
  return ChangeName(routes.a != nullptr, routes.b != nullptr);
}

const char* ChangeName(const TlvDifference& tlv) {
  return ChangeName(tlv.a.has_value(), tlv.b.has_value());
}

const display::DecodedTlv& Either(const TlvDifference& tlv) {
  return tlv.a.has_value() ? *tlv.a : *tlv.b;
}

display::HostNames NamesOf(const Comparison& comparison) {
  display::HostNames names;
  // A router that one producer leaves unnamed has its name from the other.
  for (const auto& routes : {comparison.b, comparison.a}) {
    for (const Route& route : routes) names.Learn(route);
  }
  return names;
}

// How often each type differs, which is what a producer's author wants to know.
std::string TlvSummary(const Comparison& comparison) {
  std::map<std::pair<uint16_t, std::string>, std::map<std::string, size_t>>
      types;
  for (const RouteDifference& route : comparison.differences) {
    for (const TlvDifference& tlv : route.tlvs)
      ++types[{Either(tlv).type, Either(tlv).name}][ChangeName(tlv)];
  }
  if (types.empty()) return "";
  std::string text =
      "\nTLVs of the routes in both   missing   extra different\n";
  for (auto& [type, counts] : types) {
    absl::StrAppendFormat(&text, "%5d %-23s %6d %7d %9d\n", type.first,
                          type.second, counts["missing"], counts["extra"],
                          counts["different"]);
  }
  return text;
}

void WriteOrNull(const Route* route, JsonWriter& json) {
  route != nullptr ? display::WriteRoute(*route, json) : json.Null();
}

void WriteOrNull(const std::optional<display::DecodedTlv>& tlv,
                 JsonWriter& json) {
  tlv.has_value() ? display::WriteTlv(*tlv, json) : json.Null();
}

}  // namespace

std::string ToText(const Comparison& comparison, const std::string& a_name,
                   const std::string& b_name) {
  const display::HostNames names = NamesOf(comparison);
  std::string text = absl::StrCat("- A: ", a_name, ", ", comparison.a.size(),
                                  " route(s)\n+ B: ", b_name, ", ",
                                  comparison.b.size(), " route(s)\n");
  if (!comparison.differences.empty()) text += "\n";
  std::map<std::string, size_t> counts;
  for (const auto& [routes, tlvs] : comparison.differences) {
    ++counts[ChangeName(routes)];
    const Route& route = routes.a != nullptr ? *routes.a : *routes.b;
    absl::StrAppend(&text, ChangeName(routes), " ",
                    display::NlriText(route.nlri, names), "\n");
    if (tlvs.empty()) {
      for (const display::DecodedTlv& tlv : display::DecodeAttribute(route))
        text += display::TlvText(tlv, routes.a != nullptr ? "  - " : "  + ");
    }
    for (const TlvDifference& tlv : tlvs) {
      if (tlv.a.has_value()) text += display::TlvText(*tlv.a, "  - ");
      if (tlv.b.has_value()) text += display::TlvText(*tlv.b, "  + ");
    }
  }
  return absl::StrCat(text, TlvSummary(comparison), "\n", counts["missing"],
                      " route(s) missing from B, ", counts["extra"], " extra, ",
                      counts["different"], " different, ", comparison.equal,
                      " equal\n");
}

std::string ToJson(const Comparison& comparison) {
  JsonWriter json(JsonWriter::Layout::kOneLine);
  for (const RouteDifference& difference : comparison.differences) {
    json.Object([&] {
      json.Key("change").String(ChangeName(difference.routes));
      json.Key("tlvs").Objects(difference.tlvs, [&](const TlvDifference& tlv) {
        json.Key("change").String(ChangeName(tlv));
        json.Key("type").Number(Either(tlv).type);
        WriteOrNull(tlv.a, json.Key("a"));
        WriteOrNull(tlv.b, json.Key("b"));
      });
      WriteOrNull(difference.routes.a, json.Key("a"));
      WriteOrNull(difference.routes.b, json.Key("b"));
    });
  }
  return json.Text();
}

}  // namespace flexls::diff
