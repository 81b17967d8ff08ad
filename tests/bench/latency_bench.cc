// From a feed's write to a subscriber's read, and to a host's event loop,
// beside a bare gRPC echo. All run over loopback TCP, with one client thread
// and the same request.

#include <poll.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "benchmark/benchmark.h"
#include "flexls/service.h"
#include "flexls/v1/service.grpc.pb.h"
#include "grpcpp/grpcpp.h"
#include "tests/bench/networks.h"
#include "tests/support/lab.h"

namespace flexls::test {
namespace {

using Clock = std::chrono::steady_clock;

class Echo final : public v1::LinkStateService::Service {
  grpc::Status Feed(grpc::ServerContext* /*context*/,
                    grpc::ServerReaderWriter<v1::FeedResponse, v1::FeedRequest>*
                        stream) override {
    for (v1::FeedRequest request; stream->Read(&request);) stream->Write({});
    return grpc::Status::OK;
  }
};

class Loopback {
 public:
  explicit Loopback(grpc::Service* service) {
    grpc::ServerBuilder builder;
    int port = 0;
    builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(),
                             &port);
    builder.RegisterService(service);
    server_ = builder.BuildAndStart();
    stub_ = v1::LinkStateService::NewStub(
        grpc::CreateChannel("127.0.0.1:" + std::to_string(port),
                            grpc::InsecureChannelCredentials()));
  }
  ~Loopback() { server_->Shutdown(std::chrono::system_clock::now()); }

  v1::LinkStateService::Stub* operator->() const { return stub_.get(); }

 private:
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<v1::LinkStateService::Stub> stub_;
};

v1::FeedRequest RequestFor(const std::vector<Change>& pdus) {
  v1::FeedRequest request;
  for (const Change& pdu : pdus)
    request.mutable_batch()->add_updates()->set_put(pdu.bytes.data(),
                                                    pdu.bytes.size());
  return request;
}

// Times `trip`; `after` runs between trips, untimed.
template <typename Trip, typename After>
void Measure(benchmark::State& state, Trip trip, After after) {
  const std::vector<v1::FeedRequest> requests = {
      RequestFor(RouterPdus(Form::kUsual, kUsualRouters, 0, 1)),
      RequestFor(RouterPdus(Form::kUsual, kUsualRouters, 0, 0))};
  std::vector<double> micros;
  for ([[maybe_unused]] const auto iteration : state) {
    const Clock::time_point start = Clock::now();
    Check(trip(requests[micros.size() % 2]), "a stream ended");
    micros.push_back(
        std::chrono::duration<double, std::micro>(Clock::now() - start)
            .count());
    after();
  }
  std::ranges::sort(micros);
  state.counters = {{"p50_us", micros[micros.size() / 2]},
                    {"p99_us", micros[micros.size() * 99 / 100]}};
}

void BareEcho(benchmark::State& state) {
  Echo echo;
  const Loopback server(&echo);
  grpc::ClientContext context;
  const auto stream = server->Feed(&context);
  v1::FeedResponse response;
  Measure(
      state,
      [&](const v1::FeedRequest& request) {
        return stream->Write(request) && stream->Read(&response);
      },
      [] {});
  context.TryCancel();
}
BENCHMARK(BareEcho)->Iterations(20'000)->UseRealTime()->Unit(
    benchmark::kMicrosecond);

// A service, and a feed that has sent it the usual network.
struct Loaded {
  Loaded() {
    v1::FeedRequest source;
    source.mutable_source()->set_igp(v1::IGP_ISIS);
    Check(feed->Write(source) &&
              feed->Write(RequestFor(NetworkPdus(Form::kUsual, kUsualRouters))),
          "the load failed");
    ReadAcknowledgement();
  }
  ~Loaded() { context.TryCancel(); }

  void ReadAcknowledgement() const {
    v1::FeedResponse acknowledgement;
    Check(feed->Read(&acknowledgement), "the feed ended");
  }

  std::unique_ptr<Service> service = Service::Create({}).value();
  Loopback server{service->grpc_service()};
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<v1::FeedRequest, v1::FeedResponse>>
      feed = server->Feed(&context);
};

void FeedToSubscriber(benchmark::State& state) {
  Loaded loaded;
  grpc::ClientContext context;
  const auto routes = loaded.server->Subscribe(&context, {});
  v1::SubscribeResponse response;
  while (!response.end_of_table()) Check(routes->Read(&response), "no table");
  Measure(
      state,
      [&](const v1::FeedRequest& request) {
        return loaded.feed->Write(request) && routes->Read(&response);
      },
      [&] { loaded.ReadAcknowledgement(); });
  context.TryCancel();
}
BENCHMARK(FeedToSubscriber)
    ->Iterations(20'000)
    ->UseRealTime()
    ->Unit(benchmark::kMicrosecond);

void FeedToHostLoop(benchmark::State& state) {
  struct Bgp : ServiceListener {
    void OnAnnounce(const Route& /*route*/) override { heard = true; }
    void OnWithdraw(Bytes /*nlri*/) override {}
    void OnEndOfRib() override {}
    bool heard = false;
  } bgp;
  Loaded loaded;
  const auto run_until_flush = [&] {
    pollfd watched = {.fd = loaded.service->descriptor(), .events = POLLIN};
    bgp.heard = false;
    for (bool more = true; more || !bgp.heard;) {
      if (poll(&watched, 1, -1) != 1) return false;
      more = loaded.service->TakeChanges(1000, bgp);
    }
    return true;
  };
  Check(run_until_flush(), "no table");
  Measure(
      state,
      [&](const v1::FeedRequest& request) {
        return loaded.feed->Write(request) && run_until_flush();
      },
      [&] { loaded.ReadAcknowledgement(); });
}
BENCHMARK(FeedToHostLoop)
    ->Iterations(20'000)
    ->UseRealTime()
    ->Unit(benchmark::kMicrosecond);

}  // namespace

}  // namespace flexls::test
