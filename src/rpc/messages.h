// Conversions between the feed's C++ types and its Protobuf messages.

#ifndef FLEXLS_SRC_RPC_MESSAGES_H_
#define FLEXLS_SRC_RPC_MESSAGES_H_

#include <vector>

#include "absl/status/statusor.h"
#include "flexls/diagnostic.h"
#include "flexls/update.h"
#include "flexls/v1/feed.pb.h"

namespace flexls::rpc {

void ToProto(const Source& source, v1::Source& message);
absl::StatusOr<Source> FromProto(const v1::Source& message);

void ToProto(Igp igp, const Batch& batch, v1::Batch& message);
// The result views `updates`, which view `message`.
absl::StatusOr<Batch> FromProto(Igp igp, const v1::Batch& message,
                                std::vector<Update>& updates);

void ToProto(const Diagnostic& diagnostic, v1::Diagnostic& message);
Diagnostic FromProto(const v1::Diagnostic& message);

}  // namespace flexls::rpc

#endif  // FLEXLS_SRC_RPC_MESSAGES_H_
