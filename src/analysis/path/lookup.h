// Finds routers, areas and prefixes by what people call them.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_LOOKUP_H_
#define FLEXLS_SRC_ANALYSIS_PATH_LOOKUP_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "src/analysis/network/network.h"
#include "src/analysis/routing/graph.h"
#include "src/core/wire/prefix.h"

namespace flexls::path {

struct Question {
  uint8_t algorithm = 0;
  std::string from;  // A host name or an ID.
  std::string to;    // The same, a prefix or an address. Empty for all routers.
  // "isis-l1", "49.0001", "0.0.0.1" or "1". Empty for all that `from` is in.
  std::string area;
  // By default the first that `from` uses.
  std::optional<uint16_t> topology;
  std::optional<routing::DataPlane> data_plane;
};

struct RouterInArea {
  const network::Area* area;
  size_t router;

  const network::Router& get() const { return area->routers[router]; }
};

// The router in each of its areas; never empty. `text` is an ID, a whole NET, a
// host name or a TE router ID. Case is ignored only if no host name matches
// exactly.
absl::StatusOr<std::vector<RouterInArea>> FindRouter(
    std::span<const network::Area> areas, const std::string& text);

// Whether `text` is the area's title, protocol, address or number.
bool IsCalled(const network::Area& area, const std::string& text);

// The question's `from` in the areas that it allows; never empty.
absl::StatusOr<std::vector<RouterInArea>> FindSource(
    std::span<const network::Area> areas, const Question& question);

// Whether `text`, which names the router, is neither its ID nor its host name.
bool IsTeRouterIdOnly(const network::Router& router, const std::string& text);

// "isis-l1 area 49.0001, isis-l2".
std::string Titles(std::span<const RouterInArea> places);

struct AskedPrefix {
  wire::Prefix prefix;
  bool is_address = false;  // It was written without a length.
};

// Clears the host bits, as of an interface's "192.0.2.1/24".
std::optional<AskedPrefix> ParsePrefix(const std::string& text);

// For an IPv4 or IPv6 address.
wire::Prefix HostPrefix(Bytes address);

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_LOOKUP_H_
