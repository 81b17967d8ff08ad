// Offers flexls.v1.LinkStateService on the host's own gRPC server.

#include "flexls/service.h"

#include <grpcpp/grpcpp.h>

#include <iostream>
#include <memory>

namespace {

// A router would hand these to its BGP.
class Printer : public flexls::Listener {
 public:
  void OnAnnounce(const flexls::Route& route) override {
    std::clog << "announce: NLRI of " << route.nlri.size() << " bytes\n";
  }
  void OnWithdraw(flexls::Bytes nlri) override {
    std::clog << "withdraw: NLRI of " << nlri.size() << " bytes\n";
  }
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: service unix:PATH\n";
    return 2;
  }
  Printer printer;
  const absl::StatusOr<std::unique_ptr<flexls::Service>> service =
      flexls::Service::Create({.routes = {.asn = 64496}, .listener = &printer});
  if (!service.ok()) {
    std::cerr << service.status() << '\n';
    return 1;
  }
  grpc::ServerBuilder builder;
  builder.AddListeningPort(argv[1], grpc::InsecureServerCredentials());
  builder.RegisterService((*service)->grpc_service());
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (server == nullptr) return 1;
  std::clog << "listening on " << argv[1] << '\n';
  server->Wait();
}
