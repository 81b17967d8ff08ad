// What each link costs, by the metric that a definition names.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "src/analysis/routing/pruning.h"
#include "src/core/bgpls/nlri.h"

namespace flexls::routing {
namespace {

using network::Link;

// The round number that `rate` stands for, if there is one. As a float,
// 100 Gbit/s is a little less, and truncating that to a granularity of 20 would
// give 80, against the example in RFC 9843 section 4.1.2.1.
double IntendedRate(float rate) {
  if (!(rate >= 1e5F) || !std::isfinite(rate)) return rate;
  double unit = 1;
  while (rate / unit >= 1e5) unit *= 10;
  const double round = std::round(rate / unit) * unit;
  return static_cast<float>(round) == rate ? round : rate;
}

// RFC 9843 sections 4.1.3 and 4.1.4.
uint32_t DerivedMetric(const decode::BandwidthMethod& method, bool isis,
                       double bandwidth) {
  if (!method.thresholds.empty()) {
    // For OSPF the RFC says 4,294,967,296, which no metric can hold.
    uint32_t metric = isis ? 0xfe000000 : 0xffffffff;
    for (const auto& [threshold, step] : method.thresholds) {
      if (bandwidth >= IntendedRate(threshold)) metric = step;
    }
    return metric;
  }
  const double granularity = IntendedRate(method.granularity);
  if (granularity > 0 && granularity <= bandwidth)
    bandwidth -= std::fmod(bandwidth, granularity);
  const double most = isis ? 0xffffff : 0xffffffff;
  const double metric =
      bandwidth > 0 ? std::floor(IntendedRate(method.reference) / bandwidth)
                    : most;
  return static_cast<uint32_t>(std::clamp(metric, 1.0, most));
}

// In group mode `links` are all that run in parallel; otherwise just one.
void DeriveMetrics(const decode::BandwidthMethod& method, bool isis,
                   std::span<const Link> links, network::AttributeSet which,
                   std::span<std::optional<uint32_t>> metrics) {
  if (std::ranges::count(metrics, std::optional<uint32_t>()) == 0) return;
  double total = 0;
  for (const Link& link : links)
    total += IntendedRate(link.Attributes(which).bandwidth.value_or(0));
  for (size_t i = 0; i < links.size(); ++i) {
    metrics[i].reset();
    if (links[i].Attributes(which).bandwidth.has_value())
      metrics[i] = DerivedMetric(method, isis, total);
  }
}

std::optional<uint32_t> AdvertisedMetric(uint8_t type, const Link& link,
                                         network::AttributeSet which) {
  if (type == decode::kIgpMetricType) return link.igp_metric;
  if (type == decode::kDelayMetricType) return link.Attributes(which).min_delay;
  if (type == decode::kTeMetricType) return link.Attributes(which).te_metric;
  return link.Attributes(which).GenericMetric(type);
}

}  // namespace

std::vector<std::optional<uint32_t>> LinkMetrics(
    const network::Area& area, const decode::Definition& definition,
    network::AttributeSet which) {
  const std::span<const Link> links = area.links;
  std::vector<std::optional<uint32_t>> metrics;
  metrics.reserve(links.size());
  for (const Link& link : links) {
    // The router pays for the way into a LAN, and the way out is free.
    metrics.push_back(
        area.routers[link.from].pseudonode
            ? 0
            : AdvertisedMetric(definition.metric_type, link, which));
  }
  if (!definition.bandwidth_method.has_value()) return metrics;
  const decode::BandwidthMethod& method = *definition.bandwidth_method;
  for (size_t first = 0, count = 0; first < links.size(); first += count) {
    count = 1;
    while (method.group_mode && first + count < links.size() &&
           links[first + count].ParallelTo(links[first])) {
      ++count;
    }
    DeriveMetrics(method, bgpls::IsIsis(area.protocol),
                  links.subspan(first, count), which,
                  std::span(metrics).subspan(first, count));
  }
  return metrics;
}

}  // namespace flexls::routing
