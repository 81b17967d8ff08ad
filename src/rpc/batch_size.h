// Measures a batch before it is parsed, which can take 50 times its bytes.

#ifndef FLEXLS_SRC_RPC_BATCH_SIZE_H_
#define FLEXLS_SRC_RPC_BATCH_SIZE_H_

#include <cstddef>

#include "absl/status/status.h"
#include "google/protobuf/io/zero_copy_stream.h"
#include "google/protobuf/message.h"

namespace flexls::rpc {

// RESOURCE_EXHAUSTED if `encoded`, a message of `size` bytes and of the type of
// `message`, has more updates than `max_batch_updates`, or far more fields than
// that many need. Damage is left for the parser to find.
absl::Status CheckBatchSize(google::protobuf::io::ZeroCopyInputStream& encoded,
                            size_t size,
                            const google::protobuf::Message& message,
                            size_t max_batch_updates);

}  // namespace flexls::rpc

#endif  // FLEXLS_SRC_RPC_BATCH_SIZE_H_
