// The Prometheus metrics of 'flexls serve'.

#ifndef FLEXLS_SRC_DAEMON_METRICS_METRICS_H_
#define FLEXLS_SRC_DAEMON_METRICS_METRICS_H_

#include "src/daemon/metrics/page_server.h"
#include "src/daemon/peer_set.h"
#include "src/os/log.h"
#include "src/service/hub.h"

namespace flexls::daemon {

// Reads all three at each scrape.
Page MetricsPage(const service::Hub& hub, const PeerSet& peers,
                 const os::Log& log);

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_METRICS_METRICS_H_
