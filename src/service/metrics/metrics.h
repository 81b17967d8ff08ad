// The Prometheus metrics of 'flexls serve'.

#ifndef FLEXLS_SRC_SERVICE_METRICS_METRICS_H_
#define FLEXLS_SRC_SERVICE_METRICS_METRICS_H_

#include "src/os/log.h"
#include "src/service/hub.h"
#include "src/service/metrics/page_server.h"
#include "src/service/peer_set.h"

namespace flexls::service {

// Reads all three at each scrape.
Page MetricsPage(const Hub& hub, const PeerSet& peers, const os::Log& log);

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_METRICS_METRICS_H_
