#include "src/analysis/path/lookup.h"

#include <cstdint>
#include <map>
#include <set>
#include <tuple>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "flexls/diagnostic.h"
#include "src/analysis/display/fold.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::path {
namespace {

using network::Area;
using network::Router;

template <typename Matches>
std::vector<RouterInArea> Select(std::span<const Area> areas, Matches matches) {
  std::vector<RouterInArea> places;
  for (const Area& area : areas) {
    for (size_t i = 0; i < area.routers.size(); ++i) {
      if (!area.routers[i].pseudonode && matches(area.routers[i]))
        places.push_back({&area, i});
    }
  }
  return places;
}

// The system ID in `text`, or empty. Takes six bytes of hex, the same with a
// pseudonode byte of zero, or a whole NET.
std::string SystemIdOf(absl::string_view text) {
  const absl::StatusOr<std::string> bytes = wire::ParseHex(text);
  if (!bytes.ok() || bytes->size() < 6) return "";
  Bytes id = wire::AsBytes(*bytes);
  if (id.size() > 6 && id.back() != 0) return "";
  if (id.size() > 6) id = id.last(7).first(6);
  return wire::SystemIdText(wire::ToNumber(id));
}

// The IDs in `places`, if it has several routers of one IGP instance.
std::vector<std::string> AmbiguousIds(const std::vector<RouterInArea>& places) {
  std::map<std::tuple<bool, ProtocolId, uint64_t>, std::set<std::string>> ids;
  for (const auto& [area, router] : places) {
    const bool isis = bgpls::IsIsis(area->protocol);
    ids[{isis, isis ? ProtocolId::kIsisLevel2 : area->protocol,
         area->instance_id}]
        .insert(area->routers[router].id);
  }
  for (const auto& [instance, ambiguous] : ids) {
    if (ambiguous.size() > 1) return {ambiguous.begin(), ambiguous.end()};
  }
  return {};
}

}  // namespace

absl::StatusOr<std::vector<RouterInArea>> FindRouter(
    std::span<const Area> areas, const std::string& text) {
  const std::string raw(absl::StripAsciiWhitespace(text));
  const std::string name = wire::Printable(raw);
  const std::string system_id = SystemIdOf(raw);
  std::vector<RouterInArea> places;
  const auto or_else = [&](auto matches) {
    if (places.empty()) places = Select(areas, matches);
  };
  or_else([&](const Router& each) { return each.real() && each.id == name; });
  or_else([&](const Router& each) {
    return each.real() &&
           (each.name == name || each.name == raw || each.label == raw);
  });
  or_else([&](const Router& each) {
    return each.real() &&
           (each.id == system_id || absl::EqualsIgnoreCase(each.name, name));
  });
  // Last, a router that the input knows only as the far end of links.
  or_else([&](const Router& each) {
    return each.id == name || each.id == system_id;
  });
  if (places.empty()) {
    return absl::NotFoundError(
        absl::StrCat("no router has the host name or ID '", name, "'"));
  }
  const std::vector<std::string> ambiguous = AmbiguousIds(places);
  if (ambiguous.empty()) return places;
  return absl::InvalidArgumentError(absl::StrCat(
      ambiguous.size(), " routers are called '", name, "'; give an ID: ",
      display::Folded(ambiguous, " ",
                      [](const std::string& id) { return id; })));
}

bool IsCalled(const Area& area, const std::string& text) {
  const absl::string_view name = absl::StripAsciiWhitespace(text);
  uint32_t number = 0;
  return absl::EqualsIgnoreCase(name, area.Title()) ||
         absl::EqualsIgnoreCase(name,
                                std::string(ProtocolName(area.protocol))) ||
         (!area.area.empty() && absl::EqualsIgnoreCase(name, area.area)) ||
         (absl::SimpleAtoi(name, &number) &&
          wire::DottedQuad(number) == area.area);
}

}  // namespace flexls::path
