#include "src/service/client/client.h"

#include <atomic>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "flexls/v1/service.grpc.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/service/recording/messages.h"

namespace flexls::client {
namespace {

absl::Status FromGrpc(const std::string& address, const grpc::Status& status) {
  if (status.ok()) return absl::OkStatus();
  const std::string message = wire::Printable(status.error_message());
  const auto code = static_cast<absl::StatusCode>(status.error_code());
  if (code == absl::StatusCode::kUnavailable) {
    return {code, absl::StrCat(
                      "no connection to ", address,
                      " (is 'flexls serve' there, with matching TLS flags?): ",
                      message)};
  }
  if (code == absl::StatusCode::kCancelled) {
    return {code, absl::StrCat(address,
                               " ended the stream: it is stopping, or has a "
                               "newer stream of the same source")};
  }
  return {code, absl::StrCat(address, " says: ", message)};
}

class GrpcFeedStream final : public FeedStream {
 public:
  GrpcFeedStream(std::string address,
                 const std::shared_ptr<grpc::Channel>& channel,
                 const Source& source, bool keep_routes, os::Log& log)
      : address_(std::move(address)),
        igp_(source.igp),
        stub_(v1::LinkStateService::NewStub(channel)),
        stream_(stub_->Feed(&context_)) {
    recording::ToProto(source, *request_.mutable_source());
    request_.mutable_source()->set_keep_routes(keep_routes);
    stream_->Write(request_);
    reader_ = std::thread([this, &log] { ReadAcknowledgements(log); });
  }

  ~GrpcFeedStream() override {
    if (!reader_.joinable()) return;
    context_.TryCancel();
    reader_.join();
    stream_->Finish();
  }

  bool Send(const Batch& batch) override {
    recording::ToProto(igp_, batch, *request_.mutable_batch());
    request_.mutable_batch()->clear_condition();
    sent_updates_ |= !batch.updates.empty();
    return Write();
  }

  bool SendCondition(const sources::Condition& condition) override {
    request_.mutable_batch()->Clear();
    v1::Condition& message = *request_.mutable_batch()->mutable_condition();
    message.set_state(static_cast<v1::SourceState>(condition.state));
    message.set_reason(condition.reason);
    message.set_dropped_packets(condition.dropped_packets);
    message.set_authentication_failures(condition.authentication_failures);
    return Write();
  }

  bool ended() const override { return ended_; }
  bool acknowledged_any() const override { return acknowledged_ != 0; }
  bool acknowledged_all() const override { return acknowledged_ == sent_; }
  bool server_is_empty() const override { return was_empty_ && !sent_updates_; }
  void Cancel() override { context_.TryCancel(); }

  absl::Status Finish() override {
    stream_->WritesDone();
    reader_.join();
    absl::Status status = FromGrpc(address_, stream_->Finish());
    if (!status.ok() || acknowledged_ == sent_) return status;
    return absl::DataLossError(absl::StrCat(address_, " acknowledged only ",
                                            acknowledged_.load(), " of ", sent_,
                                            " batches"));
  }

 private:
  bool Write() {
    ++sent_;
    return stream_->Write(request_);
  }

  void ReadAcknowledgements(os::Log& log) {
    for (v1::FeedResponse response; stream_->Read(&response);) {
      for (const v1::Diagnostic& diagnostic : response.diagnostics()) {
        log.Report(recording::FromProto(diagnostic));
      }
      if (response.omitted_diagnostics() != 0) {
        log.Warn(
            absl::StrCat(response.omitted_diagnostics(), " more diagnostics"));
      }
      if (response.has_held_pdus()) was_empty_ = response.held_pdus() == 0;
      acknowledged_ = response.batch_number();
    }
    ended_ = true;
  }

  std::string address_;
  Igp igp_;
  grpc::ClientContext context_;
  std::unique_ptr<v1::LinkStateService::Stub> stub_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::FeedRequest, v1::FeedResponse>>
      stream_;
  v1::FeedRequest request_;
  uint64_t sent_ = 0;
  bool sent_updates_ = false;
  std::atomic<uint64_t> acknowledged_ = 0;
  std::atomic<bool> was_empty_ = false;
  std::atomic<bool> ended_ = false;
  std::thread reader_;
};

}  // namespace

bool FeedStream::SendAll(Igp igp, const pdu::Contents& contents,
                         sources::Batching batching) {
  return sources::SendInBatches(igp, contents, batching,
                                [&](const Batch& batch) {
                                  return Send(batch) ? absl::OkStatus()
                                                     : absl::CancelledError();
                                })
      .ok();
}

Client::Client(std::string address, const Tls& tls)
    : address_(std::move(address)) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // A server that has restarted waits only seconds for its feeders.
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 15'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  const bool plaintext = tls.ca.empty() && tls.certificate.empty();
  channel_ = grpc::CreateCustomChannel(
      address_,
      plaintext ? grpc::InsecureChannelCredentials()
                : grpc::SslCredentials({tls.ca, tls.key, tls.certificate}),
      arguments);
}

absl::Status Client::Explain(const grpc::Status& status) const {
  return FromGrpc(address_, status);
}

std::unique_ptr<FeedStream> Client::Feed(const Source& source, bool keep_routes,
                                         os::Log& log) const {
  return std::make_unique<GrpcFeedStream>(address_, channel_, source,
                                          keep_routes, log);
}

absl::Status Client::Subscribe(bool table_only, Receive receive) const {
  grpc::ClientContext context;
  v1::SubscribeRequest request;
  request.set_table_only(table_only);
  const auto stub = v1::LinkStateService::NewStub(channel_);
  const auto stream = stub->Subscribe(&context, request);
  std::vector<bgpls::RouteChange> changes;
  for (v1::SubscribeResponse response; stream->Read(&response);
       changes.clear()) {
    for (const std::string& nlri : response.withdrawn()) {
      changes.push_back({{wire::AsBytes(nlri)}, true});
    }
    for (const v1::Route& route : response.announced()) {
      changes.push_back(
          {{wire::AsBytes(route.nlri()), wire::AsBytes(route.attribute())}});
    }
    if (absl::Status status = receive(changes, response.end_of_table());
        !status.ok()) {
      context.TryCancel();
      stream->Finish();
      return status;
    }
  }
  return FromGrpc(address_, stream->Finish());
}

}  // namespace flexls::client
