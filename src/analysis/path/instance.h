// All the levels or areas of one IGP instance, and the trees that their routers
// compute. A router is named by its number, which is the same in each area.

#ifndef FLEXLS_SRC_ANALYSIS_PATH_INSTANCE_H_
#define FLEXLS_SRC_ANALYSIS_PATH_INSTANCE_H_

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "src/analysis/network/network.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/path/tree.h"

namespace flexls::path {

class Instance {
 public:
  // Takes those of `areas` that are in the instance of `member`.
  Instance(std::span<const network::Area> areas, const network::Area& member);

  ProtocolId protocol() const { return protocol_; }  // For IS-IS, any level.
  bool is_isis() const { return bgpls::IsIsis(protocol_); }
  bool has_backbone() const { return has_backbone_; }

  // In each of its areas, by ascending area ID.
  std::span<const RouterInArea> PlacesOf(uint64_t router) const;
  // The routers of `area` that are in the backbone and in another area.
  std::span<const RouterInArea> BordersOf(const network::Area& area) const;

  // Also for one of Area::boundary_routers, which have none of their own.
  const std::string& LabelOf(const network::Router& router) const;

  bool InBackbone(uint64_t router) const;
  // By its areas, or by its flags if the input lacks some of those.
  bool IsBorder(uint64_t router) const;
  // Its flags show that it is in an area which the input lacks.
  bool HasHiddenArea(uint64_t router) const;
  // An OSPF border router uses only the backbone's (RFC 2328 section 16.2).
  bool UsesSummaries(const RouterInArea& place) const;
  // Whether AS-external LSAs count there. An area with a default summary or an
  // NSSA route is a stub area or an NSSA, unless one starts there; BGP-LS has
  // no other sign of that.
  bool TakesExternals(const network::Area& area) const {
    return !stub_areas_.contains(&area);
  }
  // For one of BordersOf in OSPF, where the backbone has the lowest area ID.
  size_t BackboneComponent(const RouterInArea& border) const {
    return PlacesOf(border.get().number).front().get().component;
  }
  // Whether it joins parts of the backbone, as a virtual link through it would.
  bool MayBeTransit(const network::Area& area) const {
    return transit_areas_.contains(&area);
  }
  size_t router_count() const { return places_.size(); }

  // Computed once.
  std::shared_ptr<const Tree> TreeOf(const RouterInArea& root,
                                     const Calculation& calculation);

 private:
  using TreeKey = std::tuple<const network::Area*, size_t, uint8_t,
                             routing::DataPlane, uint16_t>;

  ProtocolId protocol_;
  bool has_backbone_ = false;
  absl::flat_hash_map<uint64_t, std::vector<RouterInArea>> places_;
  std::map<const network::Area*, std::vector<RouterInArea>> borders_;
  std::set<const network::Area*> stub_areas_;
  std::set<const network::Area*> transit_areas_;
  std::map<TreeKey, std::shared_ptr<const Tree>> trees_;
};

}  // namespace flexls::path

#endif  // FLEXLS_SRC_ANALYSIS_PATH_INSTANCE_H_
