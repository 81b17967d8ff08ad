// The shape of a router's BGP daemon that its IGP daemons feed over gRPC. It
// has its own event loop, and standard output stands for its BGP:
//
//   + NLRI ATTRIBUTE   announce this route
//   - NLRI             withdraw it
//   end-of-rib         the table is whole, for the first time since the start
//
// 'flexls status', 'drop' and 'show' work against it. It ends on SIGTERM.
//
// Usage: service ADDRESS    unix:PATH or HOST:PORT

#include "flexls/service.h"

#include <grpcpp/grpcpp.h>
#include <poll.h>
#include <sys/signalfd.h>

#include <array>
#include <csignal>
#include <iostream>
#include <memory>

namespace {

// How many routes one turn of the loop takes, before others have their turn.
constexpr size_t kRoutesPerTurn = 1000;

class Bgp : public flexls::ServiceListener {
 public:
  void OnAnnounce(const flexls::Route& route) override {
    std::cout << "+ " << Hex(route.nlri) << ' ' << Hex(route.attribute) << '\n';
  }
  void OnWithdraw(flexls::Bytes nlri) override {
    std::cout << "- " << Hex(nlri) << '\n';
  }
  void OnEndOfRib() override { std::cout << "end-of-rib\n"; }
  void OnDiagnostic(const flexls::Diagnostic& diagnostic) override {
    std::clog << ToString(diagnostic) << '\n';
  }
  void OnLog(std::string_view line, bool is_warning) override {
    std::clog << (is_warning ? "warning: " : "") << line << '\n';
  }

  // Sends the UPDATEs that are only partly filled.
  void Flush() { std::cout.flush(); }

 private:
  static std::string Hex(flexls::Bytes bytes) {
    constexpr std::string_view kDigits = "0123456789abcdef";
    std::string text;
    for (const uint8_t byte : bytes)
      text += {kDigits[byte >> 4], kDigits[byte & 15]};
    return text;
  }
};

// Call it before any thread starts, so that all leave these signals to it.
int StopSignals() {
  sigset_t stop;
  sigemptyset(&stop);
  sigaddset(&stop, SIGTERM);
  sigaddset(&stop, SIGINT);
  pthread_sigmask(SIG_BLOCK, &stop, nullptr);
  return signalfd(-1, &stop, SFD_CLOEXEC);
}

void RunUntilStopped(flexls::Service& service, int signals) {
  Bgp bgp;
  std::array<pollfd, 2> watched = {
      {{signals, POLLIN, 0}, {service.descriptor(), POLLIN, 0}}};
  while (true) {
    if (poll(watched.data(), watched.size(), -1) < 0) continue;
    if (watched[0].revents != 0) return;
    // If more changes wait, the descriptor stays readable.
    if (!service.TakeChanges(kRoutesPerTurn, bgp)) bgp.Flush();
  }
}

int Fail(const absl::Status& status) {
  std::cerr << status.message() << '\n';
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: service ADDRESS\n";
    return 2;
  }
  const int signals = StopSignals();
  const auto created = flexls::Service::Create({.routes = {.asn = 64496}});
  if (!created.ok()) return Fail(created.status());
  flexls::Service& service = **created;

  grpc::ServerBuilder builder;
  const absl::StatusOr<std::string> address =
      service.Configure(builder, {argv[1], grpc::InsecureServerCredentials()});
  if (!address.ok()) return Fail(address.status());
  builder.RegisterService(service.grpc_service());
  builder.RegisterService(service.admin_service());
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) return 1;
  std::clog << "listening on " << *address << '\n';

  RunUntilStopped(service, signals);
  service.Shutdown(*server);
}
