// From keys and PDUs to the updates and batches of flexls/update.h.

#ifndef FLEXLS_SRC_LSDB_BATCH_BUILDER_H_
#define FLEXLS_SRC_LSDB_BATCH_BUILDER_H_

#include <cstdint>
#include <forward_list>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "flexls/types.h"
#include "flexls/update.h"
#include "src/core/pdu/contents.h"
#include "src/core/pdu/pdu.h"

namespace flexls::lsdb {

class BatchBuilder {
 public:
  explicit BatchBuilder(Igp igp) : igp_(igp) {}

  // A put, or for an empty `pdu` a removal. It keeps only a view of `pdu`.
  void Add(const pdu::PduKey& key, Bytes pdu);
  void AddUnreachable(const pdu::RouterInScope& router);
  void AddRoot(std::optional<uint64_t> router);

  bool empty() const { return updates_.empty(); }
  std::span<const Update> updates() const { return updates_; }

 private:
  Bytes RouterId(uint64_t router);

  Igp igp_;
  std::vector<Update> updates_;
  std::forward_list<std::string> ids_;  // What the other updates view.
};

enum class Batching : uint8_t {
  kSnapshot,
  kOpenSnapshot,  // One that has not ended yet.
  // The changes of one router stay in one batch, so that what moves between its
  // PDUs is never missing.
  kChanges,
};

// Cuts `contents` into batches that each fit a gRPC message, until `send`
// fails. An empty PDU is a removal.
absl::Status SendInBatches(Igp igp, const pdu::Contents& contents,
                           Batching batching,
                           absl::FunctionRef<absl::Status(const Batch&)> send);

}  // namespace flexls::lsdb

#endif  // FLEXLS_SRC_LSDB_BATCH_BUILDER_H_
