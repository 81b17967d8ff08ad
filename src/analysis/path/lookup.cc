#include "src/analysis/path/lookup.h"

#include <arpa/inet.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <tuple>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/string_view.h"
#include "flexls/diagnostic.h"
#include "src/analysis/words/words.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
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
  const std::optional<AskedPrefix> address = ParsePrefix(raw);
  or_else([&](const Router& each) {
    return address.has_value() && address->is_address &&
           std::ranges::any_of(each.te_router_ids, [&](Bytes id) {
             return wire::Equal(id, address->prefix.significant());
           });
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
      words::Folded(ambiguous, " ", [](const std::string& id) { return id; })));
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

absl::StatusOr<std::vector<RouterInArea>> FindSource(
    std::span<const Area> areas, const Question& question) {
  FLEXLS_ASSIGN_OR_RETURN(const std::vector<RouterInArea> everywhere,
                          FindRouter(areas, question.from));
  std::vector<RouterInArea> sources = everywhere;
  std::erase_if(sources, [&](const RouterInArea& place) {
    return !question.area.empty() && !IsCalled(*place.area, question.area);
  });
  if (!sources.empty()) return sources;
  return absl::NotFoundError(absl::StrCat(
      "'", wire::Printable(question.from), "' is not in '",
      wire::Printable(question.area), "', but in ", Titles(everywhere)));
}

bool IsTeRouterIdOnly(const Router& router, const std::string& text) {
  const absl::string_view name = absl::StripAsciiWhitespace(text);
  return name != router.id && !absl::EqualsIgnoreCase(name, router.name);
}

std::string Titles(std::span<const RouterInArea> places) {
  return absl::StrJoin(places, ", ",
                       [](std::string* out, const RouterInArea& place) {
                         *out += place.area->Title();
                       });
}

std::optional<AskedPrefix> ParsePrefix(const std::string& text) {
  const absl::string_view whole = absl::StripAsciiWhitespace(text);
  const size_t slash = whole.find('/');
  const std::string address(whole.substr(0, slash));
  const bool ipv6 = absl::StrContains(address, ':');
  const wire::Family family = ipv6 ? wire::Family::kIpv6 : wire::Family::kIpv4;
  std::array<uint8_t, 16> bytes = {};
  if (inet_pton(ipv6 ? AF_INET6 : AF_INET, address.c_str(), bytes.data()) != 1)
    return std::nullopt;
  const bool is_address = slash == absl::string_view::npos;
  const size_t bits = 8 * wire::AddressSize(family);
  size_t length = bits;
  if (!is_address &&
      (!absl::SimpleAtoi(whole.substr(slash + 1), &length) || length > bits)) {
    return std::nullopt;
  }
  wire::Reader reader(bytes);
  return AskedPrefix{
      wire::ReadPrefix(reader, family, static_cast<uint8_t>(length)),
      is_address};
}

wire::Prefix HostPrefix(Bytes address) {
  wire::Reader reader(address);
  return address.size() == 4
             ? wire::ReadPrefix(reader, wire::Family::kIpv4, 32)
             : wire::ReadPrefix(reader, wire::Family::kIpv6, 128);
}

}  // namespace flexls::path
