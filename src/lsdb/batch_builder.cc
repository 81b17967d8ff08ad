#include "src/lsdb/batch_builder.h"

#include <cstddef>
#include <utility>

#include "src/core/wire/checksum.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/writer.h"

namespace flexls::lsdb {
namespace {

constexpr size_t kBatchBytes = 64 << 10;
// Holds an IS-IS router with all its fragments full.
constexpr size_t kRouterBytes = 512 << 10;

// The core keeps only the header of a flushed LSA, which is no valid put.
bool IsBareFlush(Igp igp, Bytes pdu) {
  return igp != Igp::kIsis && pdu.size() == pdu::kLsaHeaderSize &&
         pdu::VersionOf(igp, pdu).removed();
}

// Gives such a header a body with which its checksum is right again. The
// checksum itself must stay, since it tells which copy is newer.
std::string PaddedFlush(Bytes header) {
  // RFC 2328 A.4.1 and section 12.1.7.
  constexpr size_t kAgeSize = 2;
  constexpr size_t kLengthOffset = 18;
  wire::Writer lsa;
  lsa.Append(header);
  lsa.U32(0);
  lsa.SetU16(kLengthOffset, lsa.size());
  lsa.SetU16(header.size(),
             wire::FletcherChecksum(lsa.bytes().subspan(kAgeSize),
                                    header.size() - kAgeSize));
  return std::string(wire::AsText(lsa.bytes()));
}

}  // namespace

void BatchBuilder::Add(const pdu::PduKey& key, Bytes pdu) {
  Update update = {Update::Kind::kPut, pdu::UpdateScope(igp_, key), pdu};
  if (pdu.empty()) {
    update.kind = Update::Kind::kRemove;
    update.bytes = wire::AsBytes(ids_.emplace_front(pdu::KeyBytes(igp_, key)));
  } else if (IsBareFlush(igp_, pdu)) {
    update.bytes = wire::AsBytes(ids_.emplace_front(PaddedFlush(pdu)));
  }
  updates_.push_back(update);
}

void BatchBuilder::AddUnreachable(const pdu::RouterInScope& router) {
  updates_.push_back(
      {Update::Kind::kUnreachable, router.second, RouterId(router.first)});
}

void BatchBuilder::AddRoot(std::optional<uint64_t> router) {
  updates_.push_back(
      {.kind = Update::Kind::kRoot,
       .bytes = router.has_value() ? RouterId(*router) : Bytes()});
}

Bytes BatchBuilder::RouterId(uint64_t router) {
  wire::Writer id;
  id.Number(router, pdu::RouterIdSize(igp_));
  return wire::AsBytes(ids_.emplace_front(wire::AsText(id.bytes())));
}

absl::Status SendInBatches(Igp igp, const pdu::Contents& contents,
                           Batching batching,
                           absl::FunctionRef<absl::Status(const Batch&)> send) {
  const bool is_snapshot = batching != Batching::kChanges;
  BatchBuilder batch(igp);
  bool begins = is_snapshot;
  size_t bytes = 0;
  uint64_t last_router = 0;
  // Sends the batch if it is too full for an update of `router`.
  const auto make_room = [&](uint64_t router) {
    const bool may_cut = std::exchange(last_router, router) != router;
    if (bytes < (may_cut || is_snapshot ? kBatchBytes : kRouterBytes))
      return absl::OkStatus();
    bytes = 0;
    const BatchBuilder full = std::exchange(batch, BatchBuilder(igp));
    return send({std::exchange(begins, false), full.updates()});
  };
  if (contents.root.has_value()) batch.AddRoot(contents.root);
  for (const auto& [key, pdu] : contents.pdus) {
    if (is_snapshot && pdu.empty()) continue;
    FLEXLS_RETURN_IF_ERROR(make_room(key.router));
    batch.Add(key, pdu);
    bytes += batch.updates().back().bytes.size();
  }
  for (const pdu::RouterInScope& router : contents.unreachable) {
    FLEXLS_RETURN_IF_ERROR(make_room(router.first));
    batch.AddUnreachable(router);
    bytes += batch.updates().back().bytes.size();
  }
  if (batch.empty() && !is_snapshot) return absl::OkStatus();
  return send({begins, batch.updates(), batching == Batching::kSnapshot});
}

}  // namespace flexls::lsdb
