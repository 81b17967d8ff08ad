// What a host's event loop has yet to take: the log, and the route changes.

#ifndef FLEXLS_SRC_SERVICE_BACKLOG_H_
#define FLEXLS_SRC_SERVICE_BACKLOG_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "flexls/service.h"
#include "src/core/bgpls/route_queue.h"
#include "src/os/log_queue.h"

namespace flexls::service {

// For one thread at a time. The log's event also stands for the changes.
class Backlog {
 public:
  Backlog(bgpls::RouteSource& routes, os::LogQueue& log);

  // As Service::TakeChanges.
  bool Take(size_t max_routes, ServiceListener& listener);

 private:
  void TakeLog(ServiceListener& listener);
  // Whether a change waits in `changes_`, after filling that if need be.
  bool HasChange(ServiceListener& listener);

  bgpls::RouteSource& routes_;
  os::LogQueue& log_;
  // Made by the first Take, so a host that never calls it has no backlog.
  std::shared_ptr<bgpls::RouteQueue> queue_;
  // The router that is being reported, its changes, and which comes next.
  bgpls::RouteQueue::Portion portion_;
  std::vector<bgpls::RouteChange> changes_;
  size_t next_ = 0;
};

}  // namespace flexls::service

#endif  // FLEXLS_SRC_SERVICE_BACKLOG_H_
