// Offers one page over HTTP, on a thread of its own.
//
// Two libraries in Debian do not serve. The server of prometheus-cpp is built
// without IPv6. cpp-httplib gives each client a thread from a small pool, so a
// few silent clients delay a scrape, and in Debian 12 it holds a request line
// of any length in memory.

#ifndef FLEXLS_SRC_DAEMON_METRICS_PAGE_SERVER_H_
#define FLEXLS_SRC_DAEMON_METRICS_PAGE_SERVER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <thread>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "src/os/descriptor.h"
#include "src/os/socket.h"

namespace flexls::daemon {

struct Page {
  std::string path;
  std::string content_type;
  std::function<std::string()> content;
};

class PageServer {
 public:
  static absl::StatusOr<std::unique_ptr<PageServer>> Start(
      const os::Endpoint& endpoint, Page page);
  ~PageServer();

  uint16_t port() const { return os::Address::LocalOf(listening_).port(); }

 private:
  struct Exchange;

  PageServer(os::Descriptor listening, Page page);

  void Run() const;
  // Reads or writes what it can. False once the exchange is over.
  bool Advance(Exchange& exchange) const;
  std::string Answer(absl::string_view request) const;

  const os::Descriptor listening_;
  const Page page_;
  os::Event stop_;
  std::thread thread_;
};

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_METRICS_PAGE_SERVER_H_
