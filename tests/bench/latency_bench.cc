// From a feed's write to a subscriber's read, beside a bare gRPC echo. Both run
// over loopback TCP, with one client thread and the same request.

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

void FeedToSubscriber(benchmark::State& state) {
  const std::unique_ptr<Service> service = Service::Create({}).value();
  const Loopback server(service->grpc_service());
  grpc::ClientContext feed_context;
  const auto feed = server->Feed(&feed_context);
  v1::FeedRequest source;
  source.mutable_source()->set_igp(v1::IGP_ISIS);
  v1::FeedResponse acknowledgement;
  Check(feed->Write(source) &&
            feed->Write(RequestFor(NetworkPdus(Form::kUsual, kUsualRouters))) &&
            feed->Read(&acknowledgement),
        "the load failed");
  grpc::ClientContext context;
  const auto routes = server->Subscribe(&context, {});
  v1::SubscribeResponse response;
  while (!response.end_of_table()) Check(routes->Read(&response), "no table");
  Measure(
      state,
      [&](const v1::FeedRequest& request) {
        return feed->Write(request) && routes->Read(&response);
      },
      [&] { feed->Read(&acknowledgement); });
  context.TryCancel();
  feed_context.TryCancel();
}
BENCHMARK(FeedToSubscriber)
    ->Iterations(20'000)
    ->UseRealTime()
    ->Unit(benchmark::kMicrosecond);

}  // namespace

}  // namespace flexls::test
