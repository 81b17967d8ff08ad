// The state of each Flexible Algorithm in each level or area.

#ifndef FLEXLS_SRC_ANALYSIS_REPORT_REPORT_H_
#define FLEXLS_SRC_ANALYSIS_REPORT_REPORT_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "flexls/types.h"
#include "src/analysis/display/decoded.h"
#include "src/analysis/display/printer.h"
#include "src/analysis/network/network.h"
#include "src/analysis/routing/graph.h"

namespace flexls::report {

// A definition, for all the routers that send the same bytes.
struct Variant {
  display::DecodedTlv tlv;
  // From the winner's, as "priority 100 instead of 210".
  std::vector<std::string> differences;
  bool changes_paths = false;  // It differs in more than its priority.
};

// The participants of one data plane in one topology.
struct Connectivity {
  routing::DataPlane data_plane;
  uint16_t topology;
  // Groups whose routers can all reach each other, largest first.
  std::vector<std::vector<size_t>> parts;
  std::vector<size_t> overloaded;
};

// Remarks with the same code, message and routers have one cause, in whichever
// area or algorithm they stand, and for however long.
struct Remark {
  const char* code;
  std::string message;
  std::string evidence;              // Examples and figures. May be empty.
  std::vector<std::string> routers;  // The IDs of those to look at.
  bool comes_first = false;          // It may well explain the others.

  std::string Text() const {
    return evidence.empty() ? message : message + ": " + evidence;
  }
  using CauseKey =
      std::tuple<std::string_view, std::string, std::vector<std::string>>;
  CauseKey Cause() const { return {code, message, routers}; }
};

struct Remarks {
  std::vector<Remark> findings;  // What is wrong.
  std::vector<Remark> hints;     // Likely mistakes that the RFCs allow.
};

// Routers and links are indexes into their Area.
struct Algorithm {
  routing::Algorithm model;
  std::vector<Variant> variants;
  std::vector<size_t> variant_of;  // For each of the model's candidates.
  std::vector<size_t> sr_participants;
  std::vector<size_t> ip_participants;
  // Of the links that it concerns.
  std::vector<size_t> pruned;
  std::vector<size_t> unusable;
  std::vector<Connectivity> connectivity;
  Remarks remarks;

  // Whether the link joins participants, in a topology that carries traffic.
  bool Concerns(const network::Area& area, const network::Link& link) const {
    return std::ranges::count(connectivity, link.topology,
                              &Connectivity::topology) != 0 &&
           model.BothEndsTakePart(area, link);
  }
};

struct AreaReport {
  network::Area area;
  std::vector<size_t> missing;  // Listed by others, but not in the input.
  std::vector<size_t> cut_off;  // Outside the largest island.
  // Those that are defined or taken part in.
  std::vector<Algorithm> algorithms;
  Remarks remarks;  // That belong to no algorithm.
};

using Report = std::vector<AreaReport>;

struct Options {
  bool from_bgp = false;  // The routes have come through BGP speakers.
  // Which areas to report on, if not all. The others still count.
  std::function<bool(const network::Area&)> wants_area;
};

// The report points into `routes`, which must outlive it.
Report MakeReport(std::span<const Route> routes,
                  std::optional<uint8_t> only_algorithm,
                  const Options& options = {});

// One remark, and all the places where it stands.
struct Cause {
  const Remark* remark;
  bool is_finding;
  std::vector<const network::Area*> areas;
  std::set<uint8_t> algorithms;
};

// Each once, the worst first. They point into `report`.
std::vector<Cause> CausesOf(const Report& report);

// For a `report` on routes from which routers or links have been taken out:
// finds what that does, and puts each new cause first.
void CompareWithWhole(const Report& whole, Report& report);

size_t CountFindings(const Report& report);
size_t CountHints(const Report& report);

// "isis-l2, algorithms 128 129".
std::string ScopeText(const std::string& areas,
                      const std::set<uint8_t>& algorithms);

std::string ToText(const Report& report);
// With an `output`, hands it the text in chunks, and returns only the last.
std::string ToJson(const Report& report,
                   const display::Output& output = nullptr,
                   bool with_kept_links = false);

}  // namespace flexls::report

#endif  // FLEXLS_SRC_ANALYSIS_REPORT_REPORT_H_
