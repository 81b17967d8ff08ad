#include "src/daemon/metrics/page_server.h"

#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <cstddef>
#include <iterator>
#include <list>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/status.h"

namespace flexls::daemon {
namespace {

constexpr size_t kMaxExchanges = 32;
constexpr size_t kMaxRequestBytes = 16 << 10;
constexpr std::chrono::seconds kExchangeTimeout(30);

std::string Response(absl::string_view status, absl::string_view fields,
                     absl::string_view body, bool with_body = true) {
  return absl::StrCat("HTTP/1.1 ", status, "\r\n", fields,
                      "Content-Length: ", body.size(),
                      "\r\nConnection: close\r\n\r\n", with_body ? body : "");
}

}  // namespace

struct PageServer::Exchange {
  os::Descriptor socket;
  os::Time deadline;
  std::string request;
  std::string response;
  size_t sent = 0;
};

absl::StatusOr<std::unique_ptr<PageServer>> PageServer::Start(
    const os::Endpoint& endpoint, Page page) {
  FLEXLS_ASSIGN_OR_RETURN(const auto addresses, os::Address::Resolve(endpoint));
  // A name such as localhost means its IPv4 address, if it has one.
  os::Address address = addresses.front();
  for (const os::Address& other : addresses) {
    if (address.family() != AF_INET) address = other;
  }
  FLEXLS_ASSIGN_OR_RETURN(os::Descriptor listening, os::Listen(address));
  return std::unique_ptr<PageServer>(
      new PageServer(std::move(listening), std::move(page)));
}

PageServer::PageServer(os::Descriptor listening, Page page)
    : listening_(std::move(listening)),
      page_(std::move(page)),
      thread_([this] { Run(); }) {}

PageServer::~PageServer() {
  stop_.Signal();
  thread_.join();
}

void PageServer::Run() const {
  std::list<Exchange> exchanges;
  while (true) {
    std::vector<pollfd> waits = {{stop_.descriptor(), POLLIN},
                                 {listening_.get(), POLLIN}};
    for (const Exchange& exchange : exchanges) {
      waits.push_back({exchange.socket.get(), POLLIN});
      if (!exchange.response.empty()) waits.back().events = POLLOUT;
    }
    poll(waits.data(), waits.size(),
         exchanges.empty() ? -1
                           : os::MillisecondsUntil(exchanges.front().deadline));
    if (waits[0].revents != 0) return;
    for (auto exchange = exchanges.begin(); exchange != exchanges.end();) {
      const bool goes_on =
          os::Clock::now() < exchange->deadline && Advance(*exchange);
      exchange = goes_on ? std::next(exchange) : exchanges.erase(exchange);
    }
    os::Descriptor socket = os::Accept(listening_);
    if (!socket.valid()) continue;
    // The oldest goes, so that idle clients cannot shut out a scrape.
    if (exchanges.size() == kMaxExchanges) exchanges.pop_front();
    exchanges.push_back(
        {std::move(socket), os::Clock::now() + kExchangeTimeout});
  }
}

bool PageServer::Advance(Exchange& exchange) const {
  if (exchange.response.empty()) {
    std::array<char, 4096> buffer = {};
    const ssize_t count =
        recv(exchange.socket.get(), buffer.data(), buffer.size(), 0);
    if (count <= 0) return count < 0 && errno == EAGAIN;
    exchange.request.append(buffer.data(), static_cast<size_t>(count));
    if (!absl::StrContains(exchange.request, "\n\r\n") &&
        !absl::StrContains(exchange.request, "\n\n")) {
      return exchange.request.size() < kMaxRequestBytes;
    }
    exchange.response = Answer(exchange.request);
  }
  const ssize_t count =
      send(exchange.socket.get(), &exchange.response[exchange.sent],
           exchange.response.size() - exchange.sent, MSG_NOSIGNAL);
  if (count < 0) return errno == EAGAIN;
  exchange.sent += static_cast<size_t>(count);
  return exchange.sent < exchange.response.size();
}

std::string PageServer::Answer(absl::string_view request) const {
  const std::vector<absl::string_view> words =
      absl::StrSplit(request.substr(0, request.find('\n')), ' ');
  if (words.size() != 3) return Response("400 Bad Request", "", "");
  if (words[0] != "GET" && words[0] != "HEAD")
    return Response("405 Method Not Allowed", "Allow: GET, HEAD\r\n", "");
  const absl::string_view path = words[1].substr(0, words[1].find('?'));
  if (path != page_.path && path != page_.path + "/")
    return Response("404 Not Found", "", "");
  return Response("200 OK",
                  absl::StrCat("Content-Type: ", page_.content_type, "\r\n"),
                  page_.content(), words[0] == "GET");
}

}  // namespace flexls::daemon
