#include "src/service/handlers.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "flexls/v1/service.grpc.pb.h"
#include "grpc/grpc.h"
#include "grpcpp/support/byte_buffer.h"
#include "grpcpp/support/method_handler.h"
#include "grpcpp/support/proto_buffer_reader.h"
#include "src/core/wire/mutex.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/rpc/batch_size.h"
#include "src/rpc/messages.h"
#include "src/service/lobby.h"

namespace flexls::service {
namespace {

// Requests come as bytes, to be measured before they are parsed.
using FeedStream = grpc::ServerReaderWriter<v1::FeedResponse, grpc::ByteBuffer>;
using RouteStream = grpc::ServerWriter<v1::SubscribeResponse>;

// Far below the 4 MiB that a gRPC client accepts by default.
constexpr size_t kResponseBytes = 64 << 10;
constexpr std::chrono::milliseconds kCancelCheckInterval{200};

// The two libraries number their codes alike.
grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()),
          std::string(status.message())};
}

// A state that a later release may add changes nothing here.
std::optional<Condition> ConditionOf(const v1::Batch& batch) {
  constexpr size_t kMaxReasonBytes = 255;
  if (!batch.has_condition()) return std::nullopt;
  const v1::Condition& given = batch.condition();
  return Condition{
      v1::SourceState_IsValid(given.state()) ? static_cast<State>(given.state())
                                             : State::kUnchanged,
      wire::Printable(
          absl::string_view(given.reason()).substr(0, kMaxReasonBytes)),
      given.dropped_packets(), given.authentication_failures()};
}

lsdb::BatchNotes NotesOf(const v1::Batch& batch) {
  // A year stands in for more, which the clock could not subtract.
  constexpr uint64_t kLongestAgo =
      std::chrono::milliseconds(std::chrono::years(1)).count();
  return {ConditionOf(batch), batch.remembered(),
          std::chrono::milliseconds(
              std::min(batch.heard_millis_ago(), kLongestAgo))};
}

// Lets the hub wake a subscriber's thread.
class Doorbell {
 public:
  void Ring() {
    {
      const MutexLock lock(mutex_);
      rung_ = true;
    }
    mutex_.Notify();
  }

  // Returns now and then unrung: gRPC cannot signal a cancelled call.
  void Wait() {
    const MutexLock lock(mutex_);
    if (!rung_) mutex_.Wait(os::Clock::now() + kCancelCheckInterval);
    rung_ = false;
  }

 private:
  Mutex mutex_;
  bool rung_ ABSL_GUARDED_BY(mutex_) = false;
};

// False if the subscriber has gone. `complete` is as it was before `portion`.
bool Send(const bgpls::RouteQueue::Portion& portion, bool complete,
          RouteStream& stream) {
  v1::SubscribeResponse response;
  size_t bytes = 0;
  for (const auto& [route, withdrawn] : portion.Changes()) {
    if (bytes >= 2 * kResponseBytes) {
      response.set_sources_complete(complete);
      if (!stream.Write(response)) return false;
      response.Clear();
      bytes = 0;
    }
    bytes += route.nlri.size() + route.attribute.size();
    if (withdrawn) {
      response.add_withdrawn(route.nlri.data(), route.nlri.size());
    } else {
      v1::Route& added = *response.add_announced();
      added.set_nlri(route.nlri.data(), route.nlri.size());
      added.set_attribute(route.attribute.data(), route.attribute.size());
    }
  }
  response.set_end_of_table(portion.ends_table);
  response.set_sources_complete(complete || portion.completes);
  return stream.Write(response);
}

class Handlers final : public v1::LinkStateService::Service {
 public:
  Handlers(Hub& hub, const CallLimits& limits) : hub_(hub), limits_(limits) {
    // What the generated code does for Feed, but with another request type.
    constexpr int kFeedMethod = 0;
    MarkMethodStreamed(
        kFeedMethod,
        new grpc::internal::BidiStreamingHandler<Handlers, grpc::ByteBuffer,
                                                 v1::FeedResponse>(
            [](Handlers* self, grpc::ServerContext* context,
               FeedStream* stream) {
              return ToGrpc(self->TakeFeed(*context, *stream));
            },
            this));
  }

  grpc::Status Subscribe(grpc::ServerContext* context,
                         const v1::SubscribeRequest* request,
                         RouteStream* stream) override {
    grpc::Status status;
    if (++subscribers_ <= limits_.max_subscribers) {
      status = Follow(*context, *request, *stream);
    } else {
      const absl::Status refusal = absl::ResourceExhaustedError(
          absl::StrCat("another subscriber would pass max_subscribers, ",
                       limits_.max_subscribers));
      hub_.NoteRefusal("a subscriber", refusal);
      status = ToGrpc(refusal);
    }
    --subscribers_;
    return status;
  }

 private:
  absl::Status TakeFeed(grpc::ServerContext& context, FeedStream& stream) {
    v1::FeedRequest request;
    const absl::StatusOr<Source> source = ReadSource(context, stream, request);
    if (!source.ok()) {
      if (!context.IsCancelled()) hub_.NoteRefusal("a feed", source.status());
      return source.status();
    }
    // What TryCancel does, but with our own status for the client.
    const auto cancel = [&context](const absl::Status& why) {
      grpc_call_cancel_with_status(context.c_call(),
                                   static_cast<grpc_status_code>(why.code()),
                                   std::string(why.message()).c_str(), nullptr);
    };
    const absl::StatusOr<Hub::FeedId> id =
        hub_.OpenFeed(*source, request.source().keep_routes(), cancel);
    FLEXLS_RETURN_IF_ERROR(id.status());
    absl::Status status = ReadBatches(*id, source->igp, stream);
    if (status.ok() && context.IsCancelled())
      status = absl::CancelledError("the connection was lost");
    hub_.CloseFeed(*id, status);
    return status;
  }

  absl::Status CheckBatchSize(grpc::ByteBuffer& bytes,
                              const v1::FeedRequest& request) const {
    grpc::ProtoBufferReader encoded(&bytes);
    return rpc::CheckBatchSize(encoded, bytes.Length(), request,
                               limits_.max_batch_updates);
  }

  absl::Status Parse(grpc::ByteBuffer& bytes, v1::FeedRequest& request) const {
    if (bytes.Length() > limits_.max_message_bytes) {
      return absl::ResourceExhaustedError(
          absl::StrCat("a message of ", bytes.Length(),
                       " bytes is larger than max_message_bytes, ",
                       limits_.max_message_bytes));
    }
    FLEXLS_RETURN_IF_ERROR(CheckBatchSize(bytes, request));
    if (grpc::SerializationTraits<v1::FeedRequest>::Deserialize(&bytes,
                                                                &request)
            .ok()) {
      return absl::OkStatus();
    }
    return absl::InvalidArgumentError(
        "a message is no FeedRequest, or has text that is not UTF-8");
  }

  absl::StatusOr<Source> ReadSource(grpc::ServerContext& context,
                                    FeedStream& stream,
                                    v1::FeedRequest& request) const {
    grpc::ByteBuffer bytes;
    bool has_read = false;
    lobby_->Await(context, limits_.source_timeout,
                  [&] { has_read = stream.Read(&bytes); });
    if (has_read) FLEXLS_RETURN_IF_ERROR(Parse(bytes, request));
    if (!request.has_source())
      return absl::InvalidArgumentError("a feed must start with its source");
    return rpc::FromProto(request.source());
  }

  absl::Status ReadBatches(Hub::FeedId id, Igp igp, FeedStream& stream) {
    grpc::ByteBuffer bytes;
    v1::FeedRequest request;
    std::vector<Update> updates;
    for (uint64_t number = 1; stream.Read(&bytes); ++number) {
      FLEXLS_RETURN_IF_ERROR(Parse(bytes, request));
      if (!request.has_batch()) {
        return absl::InvalidArgumentError("only batches may follow the source");
      }
      FLEXLS_ASSIGN_OR_RETURN(const Batch batch,
                              rpc::FromProto(igp, request.batch(), updates));
      v1::FeedResponse response;
      response.set_batch_number(number);
      const auto acknowledge = [&](const table::Outcome& outcome) {
        for (const Diagnostic& diagnostic : outcome.diagnostics) {
          rpc::ToProto(diagnostic, *response.add_diagnostics());
        }
        for (const auto& [code, count] : outcome.dropped) {
          response.set_omitted_diagnostics(response.omitted_diagnostics() +
                                           count);
        }
      };
      FLEXLS_RETURN_IF_ERROR(
          hub_.Apply(id, batch, acknowledge, NotesOf(request.batch())));
      if (number == 1) {
        response.set_held_pdus(hub_.HeldPdus(id));
        response.set_hold_time_millis(static_cast<uint64_t>(
            std::max<int64_t>(hub_.hold_time().count(), 0)));
      }
      if (!stream.Write(response))
        return absl::CancelledError("the connection was lost");
    }
    return absl::OkStatus();
  }

  std::shared_ptr<bgpls::RouteQueue> TableOnly() const {
    // In this order, so that the table is no older than the claim.
    const bool complete = hub_.complete();
    return std::make_shared<bgpls::RouteQueue>(hub_.Table(), nullptr, complete);
  }

  grpc::Status Follow(const grpc::ServerContext& context,
                      const v1::SubscribeRequest& request,
                      RouteStream& stream) {
    Doorbell doorbell;
    const std::shared_ptr<bgpls::RouteQueue> queue =
        request.table_only() ? TableOnly()
                             : hub_.Subscribe([&] { doorbell.Ring(); });
    for (bool complete = false;;) {
      const bgpls::RouteQueue::Portion portion = queue->Take(kResponseBytes);
      if (portion.blocks.empty() && !portion.ends_table &&
          !(portion.completes && request.report_complete())) {
        if (context.IsCancelled()) return grpc::Status::CANCELLED;
        if (portion.empty()) doorbell.Wait();
      } else if (!Send(portion, complete, stream)) {
        return grpc::Status::CANCELLED;
      } else if (portion.ends_table && request.table_only()) {
        return grpc::Status::OK;
      }
      complete = complete || portion.completes;
    }
  }

  Hub& hub_;
  const CallLimits& limits_;
  const std::shared_ptr<Lobby> lobby_ = std::make_shared<Lobby>();
  std::atomic<size_t> subscribers_ = 0;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeHandlers(Hub& hub,
                                            const CallLimits& limits) {
  return std::make_unique<Handlers>(hub, limits);
}

}  // namespace flexls::service
