#include "src/client/client.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "flexls/v1/service.grpc.pb.h"
#include "grpcpp/create_channel.h"
#include "grpcpp/security/credentials.h"
#include "src/client/prober.h"
#include "src/client/timers.h"
#include "src/core/wire/mutex.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/rpc/address.h"
#include "src/rpc/keepalive.h"
#include "src/rpc/messages.h"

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
  return {code, absl::StrCat(address, " says: ", message)};
}

void ToProto(const lsdb::Condition& condition, v1::Condition& message) {
  message.set_state(static_cast<v1::SourceState>(condition.state));
  message.set_reason(condition.reason);
  message.set_dropped_packets(condition.dropped_packets);
  message.set_authentication_failures(condition.authentication_failures);
}

std::shared_ptr<grpc::Channel> MakeChannel(const std::string& address,
                                           const rpc::Tls& tls, bool is_live) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  for (const auto& [name, value] :
       is_live
           ? rpc::KeepaliveArguments(kPingAfter, kPingTimeout)
           : rpc::KeepaliveArguments(kCommandPingAfter, kCommandPingTimeout))
    arguments.SetInt(name, value);
  if (is_live) {
    // Despite its name, this bounds an attempt to connect.
    arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS,
                     std::chrono::milliseconds(kConnectTimeout).count());
    // A connection that is shared with an earlier channel would go on with that
    // one's attempts, which gRPC advances only every 5 s while no call waits.
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  }
  const bool plaintext = tls.ca.empty() && tls.certificate.empty();
  return grpc::CreateCustomChannel(
      address,
      plaintext ? grpc::InsecureChannelCredentials()
                : grpc::SslCredentials({tls.ca, tls.key, tls.certificate}),
      arguments);
}

class GrpcFeedStream final : public FeedStream {
 public:
  GrpcFeedStream(std::string address,
                 const std::shared_ptr<grpc::Channel>& channel,
                 const Source& source, bool keep_routes, os::Log& log)
      : address_(std::move(address)),
        igp_(source.igp),
        needs_room_(!keep_routes && rpc::IsUnix(address_)),
        stub_(v1::LinkStateService::NewStub(channel)),
        stream_(stub_->Feed(&context_)),
        prober_(channel, keep_routes ? kCommandPingAfter : kPingAfter) {
    rpc::ToProto(source, *request_.mutable_source());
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

  bool Send(const Batch& batch, const lsdb::BatchNotes& notes) override {
    v1::Batch& message = *request_.mutable_batch();
    rpc::ToProto(igp_, batch, message);
    message.set_remembered(notes.remembered);
    message.set_heard_millis_ago(
        static_cast<uint64_t>(notes.heard_ago.count()));
    if (notes.condition.has_value())
      ToProto(*notes.condition, *message.mutable_condition());
    sent_updates_ |= !message.updates().empty();
    if (needs_room_) WaitForRoom(request_.ByteSizeLong() + kWriteOverhead);
    ++sent_;
    return stream_->Write(request_);
  }

  bool ended() const override { return ended_; }
  bool acknowledged_any() const override { return acknowledged_ != 0; }
  bool acknowledged_all() const override { return acknowledged_ == sent_; }
  bool server_is_empty() const override { return was_empty_ && !sent_updates_; }
  std::optional<std::chrono::milliseconds> hold_time() const override {
    if (hold_time_millis_ < 0) return std::nullopt;
    return std::chrono::milliseconds(hold_time_millis_);
  }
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
  // Linux gives a unix socket 208 KiB, and charges each write for its buffer.
  static constexpr size_t kSocketRoom = 160 << 10;
  static constexpr size_t kWriteOverhead = 1 << 10;

  // gRPC's ping would wait behind a write that is stuck, and so never find a
  // frozen server. TCP has a timeout for that, but a unix socket must not fill.
  void WaitForRoom(size_t bytes) {
    if (maybe_unread_ + bytes > kSocketRoom) {
      const MutexLock lock(mutex_);
      while (!acknowledged_all() && !ended_) mutex_.Wait();
    }
    if (acknowledged_all()) maybe_unread_ = 0;
    maybe_unread_ += bytes;
  }

  void ReadAcknowledgements(os::Log& log) {
    for (v1::FeedResponse response; stream_->Read(&response);) {
      prober_.NoteAnswer();
      for (const v1::Diagnostic& diagnostic : response.diagnostics()) {
        log.Report(rpc::FromProto(diagnostic));
      }
      if (response.omitted_diagnostics() != 0) {
        log.Warn(
            absl::StrCat(response.omitted_diagnostics(), " more diagnostics"));
      }
      if (response.has_held_pdus()) was_empty_ = response.held_pdus() == 0;
      if (response.has_hold_time_millis()) {
        // A year stands in for more, which the clock could not hold.
        constexpr uint64_t kYear =
            std::chrono::milliseconds(std::chrono::years(1)).count();
        hold_time_millis_ =
            static_cast<int64_t>(std::min(response.hold_time_millis(), kYear));
      }
      const MutexLock lock(mutex_);
      acknowledged_ = response.batch_number();
      mutex_.Notify();
    }
    const MutexLock lock(mutex_);
    ended_ = true;
    mutex_.Notify();
  }

  std::string address_;
  Igp igp_;
  bool needs_room_;
  grpc::ClientContext context_;
  std::unique_ptr<v1::LinkStateService::Stub> stub_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::FeedRequest, v1::FeedResponse>>
      stream_;
  Prober prober_;
  v1::FeedRequest request_;
  uint64_t sent_ = 0;
  bool sent_updates_ = false;
  size_t maybe_unread_ = 0;  // Bytes sent since all was last acknowledged.
  Mutex
      mutex_;  // Held to change acknowledged_ or ended_, which Send waits for.
  std::atomic<uint64_t> acknowledged_ = 0;
  std::atomic<int64_t> hold_time_millis_ = -1;
  std::atomic<bool> was_empty_ = false;
  std::atomic<bool> ended_ = false;
  std::thread reader_;
};

}  // namespace

Client::Client(std::string address, const rpc::Tls& tls,
               std::function<rpc::Tls()> current_tls)
    : address_(std::move(address)),
      current_tls_(current_tls ? std::move(current_tls)
                               : [tls] { return tls; }),
      channel_(MakeChannel(address_, tls, /*is_live=*/false)) {}

absl::Status Client::Explain(const grpc::Status& status) const {
  return FromGrpc(address_, status);
}

std::unique_ptr<FeedStream> Client::Feed(const Source& source, bool keep_routes,
                                         os::Log& log) const {
  return std::make_unique<GrpcFeedStream>(
      address_,
      keep_routes ? channel_
                  : MakeChannel(address_, current_tls_(), /*is_live=*/true),
      source, keep_routes, log);
}

absl::Status Client::Subscribe(
    bool table_only, Receive receive,
    std::function<absl::Status()> on_complete) const {
  grpc::ClientContext context;
  v1::SubscribeRequest request;
  request.set_table_only(table_only);
  request.set_report_complete(on_complete != nullptr);
  const auto stub = v1::LinkStateService::NewStub(channel_);
  const auto stream = stub->Subscribe(&context, request);
  Prober prober(channel_, kCommandPingAfter);
  std::vector<bgpls::RouteChange> changes;
  for (v1::SubscribeResponse response; stream->Read(&response);
       changes.clear()) {
    prober.NoteAnswer();
    for (const std::string& nlri : response.withdrawn()) {
      changes.push_back({{wire::AsBytes(nlri)}, true});
    }
    for (const v1::Route& route : response.announced()) {
      changes.push_back(
          {{wire::AsBytes(route.nlri()), wire::AsBytes(route.attribute())}});
    }
    absl::Status status = receive(changes, response.end_of_table());
    if (status.ok() && response.sources_complete() && on_complete != nullptr)
      status = std::exchange(on_complete, nullptr)();
    if (!status.ok()) {
      context.TryCancel();
      stream->Finish();
      return status;
    }
  }
  return FromGrpc(address_, stream->Finish());
}

}  // namespace flexls::client
