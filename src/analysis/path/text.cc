#include "src/core/wire/text.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "src/analysis/display/fold.h"
#include "src/analysis/path/path.h"

namespace flexls::path {
namespace {

using network::Link;
using network::Sid;

// With more destinations than kMaxDetailed, each gets one line without its
// paths, and only the first kMaxListed are shown.
constexpr size_t kMaxDetailed = 50;
constexpr size_t kMaxListed = 1000;
constexpr size_t kMaxPathsOfMany = 4;
constexpr size_t kMaxHops = 64;

std::string MetricName(uint8_t type) {
  switch (type) {
    case routing::kIgpMetricType:
      return "IGP metric";
    case routing::kDelayMetricType:
      return "delay in us";
    case routing::kTeMetricType:
      return "TE metric";
    case routing::kBandwidthMetricType:
      return "bandwidth metric";
    default:
      return absl::StrCat("generic metric ", type);
  }
}

class AnswerWriter {
 public:
  AnswerWriter(const Answer& answer, std::string& out)
      : answer_(answer), area_(*answer.area), out_(out) {}

  void Write() {
    WriteTitle();
    for (const std::string& note : answer_.notes)
      absl::StrAppend(&out_, "note: ", note, "\n");
    const std::span<const Destination> all = answer_.destinations;
    if (!answer_.single && !answer_.no_paths_reason.empty()) {
      absl::StrAppend(&out_, "no paths: ", answer_.no_paths_reason, "\n");
      return;
    }
    if (all.empty()) out_ += "there is no other router\n";
    const bool detailed = all.size() <= kMaxDetailed;
    for (const Destination& each :
         all.first(std::min(all.size(), kMaxListed))) {
      if (detailed) out_ += "\n";
      WriteSummary(each);
      if (detailed) WriteDetails(each);
    }
    if (all.size() > kMaxListed) {
      absl::StrAppend(&out_, "and ", all.size() - kMaxListed,
                      " more; --format=json lists all\n");
    }
    if (!detailed) out_ += "--to shows the paths to one router\n";
  }

 private:
  void WriteTitle() {
    const routing::Algorithm& algorithm = answer_.algorithm;
    absl::StrAppend(&out_, area_.Title(), ", algorithm ", algorithm.number);
    if (algorithm.defined())
      absl::StrAppend(&out_, " (", MetricName(algorithm.definition.metric_type),
                      ")");
    if (answer_.data_plane == routing::DataPlane::kIp) out_ += " for IP";
    if (answer_.topology != 0)
      absl::StrAppend(&out_, ", topology ", answer_.topology);
    absl::StrAppend(&out_, ", from ", area_.routers[answer_.source].label,
                    "\n");
  }

  void WriteSummary(const Destination& destination) {
    absl::StrAppend(&out_, "to ", destination.router->label, ": ");
    if (!destination.metric.has_value()) {
      absl::StrAppend(&out_, "no path: ", destination.reason, "\n");
      return;
    }
    absl::StrAppend(&out_, "metric ", *destination.metric);
    const size_t index = *destination.index;
    if (index != answer_.source)
      absl::StrAppend(&out_, " via ",
                      area_.Labels(answer_.paths->FirstHops(index)));
    const std::optional<uint64_t> count = answer_.paths->Count(index);
    if (count > 1U) absl::StrAppend(&out_, ", ", *count, " equal paths");
    out_ += "\n";
  }

  void WriteDetails(const Destination& destination) {
    if (destination.metric.has_value()) {
      if (destination.index != answer_.source) WritePaths(*destination.index);
      WriteSids(destination);
    }
    const size_t shown =
        std::min(destination.obstacles.size(), display::kFoldAfter);
    for (size_t i = 0; i < shown; ++i)
      absl::StrAppend(&out_, "  ", destination.obstacles[i], "\n");
    if (shown < destination.obstacle_count)
      absl::StrAppend(&out_, "  and ", destination.obstacle_count - shown,
                      " more\n");
  }

  std::string SidText(const Destination& destination, const Sid& sid) const {
    const std::string prefix = wire::PrefixText(sid.prefix);
    if (sid.kind == Sid::Kind::kLocator) return "locator " + prefix;
    if (sid.kind == Sid::Kind::kIpPrefix) return "prefix " + prefix;
    const std::optional<uint32_t> label = answer_.LabelOf(destination, sid);
    return absl::StrCat(
        "SID of ", prefix, ": ",
        sid.kind == Sid::Kind::kIndex ? absl::StrCat("index ", sid.value) : "",
        sid.kind == Sid::Kind::kIndex && label.has_value() ? ", " : "",
        label.has_value() ? absl::StrCat("label ", *label) : "");
  }

  void WriteSids(const Destination& destination) {
    const std::vector<Sid> sids = answer_.SidsOf(destination);
    if (!sids.empty()) {
      absl::StrAppend(&out_, "  ",
                      display::Folded(sids, "\n  ",
                                      [&](const Sid& sid) {
                                        return SidText(destination, sid);
                                      }),
                      "\n");
    } else if (answer_.algorithm.number != 0) {
      out_ += answer_.data_plane == routing::DataPlane::kSr
                  ? "  it has no SID or locator for this algorithm\n"
                  : "  it has no prefix in this algorithm\n";
    }
  }

  void WritePaths(size_t router) {
    const size_t limit = answer_.single ? kMaxListedPaths : kMaxPathsOfMany;
    const auto paths = answer_.paths->List(router, limit);
    for (size_t i = 0; i < paths.size(); ++i) {
      if (paths.size() > 1) absl::StrAppend(&out_, "  path ", i + 1, "\n");
      WriteHops(paths[i]);
    }
    const std::optional<uint64_t> count = answer_.paths->Count(router);
    if (count > paths.size()) {
      absl::StrAppend(&out_, "  and ", *count - paths.size(), " more\n");
    } else if (!count.has_value() && paths.size() == limit) {
      out_ += "  and more, beyond counting\n";
    }
  }

  void WriteHops(const std::vector<size_t>& links) {
    for (size_t i = 0; i < links.size(); ++i) {
      if (links.size() > kMaxHops && i == kMaxHops / 2) {
        absl::StrAppend(&out_, "  ", links.size() - kMaxHops, " more hops\n");
        i = links.size() - kMaxHops / 2;
      }
      const Link& link = area_.links[links[i]];
      const std::string interface = link.Interface();
      absl::StrAppendFormat(&out_, "  %8d  %s -> %s%s\n",
                            answer_.algorithm.verdicts[links[i]].metric,
                            area_.routers[link.from].label,
                            area_.routers[link.to].label,
                            interface.empty() ? "" : " (" + interface + ")");
    }
  }

  const Answer& answer_;
  const network::Area& area_;
  std::string& out_;
};

}  // namespace

std::string ToText(std::span<const Answer> answers) {
  std::string text;
  for (const Answer& answer : answers) {
    if (!text.empty()) text += "\n";
    AnswerWriter(answer, text).Write();
  }
  return text;
}

}  // namespace flexls::path
