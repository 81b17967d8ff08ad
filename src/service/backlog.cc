#include "src/service/backlog.h"

#include <optional>
#include <variant>

namespace flexls::service {

Backlog::Backlog(bgpls::RouteSource& routes, os::LogQueue& log)
    : routes_(routes), log_(log) {
  log_.waiting().Signal();  // For the first Take.
}

bool Backlog::Take(size_t max_routes, ServiceListener& listener) {
  if (queue_ == nullptr)
    queue_ = routes_.Subscribe([this] { log_.waiting().Signal(); });
  // This resets the event, so it comes first. A change from now on is either
  // taken below or signals again.
  TakeLog(listener);
  for (size_t count = 0; HasChange(listener); ++count) {
    if (count == max_routes) {
      log_.waiting().Signal();
      return true;
    }
    const auto& [route, withdrawn] = changes_[next_++];
    if (withdrawn) {
      listener.OnWithdraw(route.nlri);
    } else {
      listener.OnAnnounce(route);
    }
  }
  return false;
}

void Backlog::TakeLog(ServiceListener& listener) {
  // A log that fills as fast as it is read must not keep the routes waiting.
  for (size_t count = 0; count < os::LogQueue::kRoom; ++count) {
    const std::optional<os::LogQueue::Entry> entry = log_.Take();
    if (!entry.has_value()) return;
    if (const auto* line = std::get_if<os::LogQueue::Line>(&*entry)) {
      listener.OnLog(line->text, line->is_warning);
    } else {
      listener.OnDiagnostic(*std::get_if<Diagnostic>(&*entry));
    }
  }
}

bool Backlog::HasChange(ServiceListener& listener) {
  while (next_ == changes_.size()) {
    if (portion_.completes) listener.OnEndOfRib();
    // One router at a time, since only what is still queued can coalesce.
    portion_ = queue_->Take(/*max_bytes=*/1);
    changes_ = portion_.Changes();
    next_ = 0;
    if (portion_.empty()) return false;
  }
  return true;
}

}  // namespace flexls::service
