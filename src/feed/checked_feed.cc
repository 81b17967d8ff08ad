#include "src/feed/checked_feed.h"

#include <algorithm>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"

namespace flexls::feed {
namespace {

// The most that the length field of an LSP or LSA can say.
constexpr size_t kMaxPduSize = 0xffff;

}  // namespace

CheckedFeed::CheckedFeed(const Source& source, const Limits& limits,
                         lsdb::LiveSink& sink, os::Log& log)
    : source_(source), limits_(limits), feed_(source, sink), log_(log) {
  feed_.BeginSync("");
}

absl::Status CheckedFeed::Apply(std::span<const Update> updates) {
  if (feed_.stale()) {
    return absl::InvalidArgumentError(
        "the source is stale; say syncing, and put the whole database");
  }
  lsdb::BatchBuilder batch(source_.igp);
  const std::optional<uint64_t> root_before = root_;
  const auto refuse = [&](absl::Status why) {
    root_ = root_before;
    return Refuse(std::move(why));
  };
  for (const Update& update : updates) {
    if (pdu::NamesAPdu(update)) {
      PutOrRemove(update, batch);
    } else if (update.kind == Update::Kind::kRoot) {
      NameRoot(update, batch);
    } else {
      return refuse(absl::InvalidArgumentError(
          "a feed takes no marks of reachability; name a root instead"));
    }
  }
  if (sizes_.size() > limits_.max_source_pdus ||
      bytes_ > limits_.max_source_bytes) {
    return refuse(absl::ResourceExhaustedError(
        absl::StrCat("the source would pass ", limits_.max_source_pdus,
                     " PDUs or ", limits_.max_source_bytes, " bytes")));
  }
  feed_.Publish(batch);
  WarnOfUnmatchedRoot();
  return absl::OkStatus();
}

absl::Status CheckedFeed::Say(lsdb::State state, std::string reason) {
  if (state == lsdb::State::kStale) {
    feed_.SetStale(std::move(reason));
  } else if (state == lsdb::State::kComplete) {
    if (feed_.stale()) {
      return absl::InvalidArgumentError(
          "a stale source cannot be complete; say syncing, and put the whole "
          "database");
    }
    if (!feed_.complete())
      absl::erase_if(sizes_, [](const auto& pdu) { return pdu.second == 0; });
    feed_.SetComplete(std::move(reason));
    WarnOfUnmatchedRoot();
  } else if (feed_.stale() || feed_.complete()) {
    sizes_.clear();
    bytes_ = 0;
    feed_.BeginSync(std::move(reason));
  } else {
    feed_.SetSyncing(std::move(reason));
  }
  return absl::OkStatus();
}

absl::Status CheckedFeed::Refuse(absl::Status why) {
  if (!feed_.stale())
    feed_.SetStale(absl::StrCat("a batch was refused: ", why.message()));
  return why;
}

void CheckedFeed::PutOrRemove(const Update& update, lsdb::BatchBuilder& batch) {
  // A copy that the server would skip must not replace a good one, which is
  // needed again when the server restarts.
  const auto parsed =
      pdu::ParseUpdate(source_.igp, update, source_.skip_checksums);
  const pdu::Pdu* pdu = std::get_if<pdu::Pdu>(&parsed);
  if (pdu == nullptr) return log_.Report(*std::get_if<Diagnostic>(&parsed));
  if (const auto excess = pdu::ExcessOf(source_.igp, *pdu, update.bytes))
    log_.Report(*excess);
  const bool is_purge =
      !pdu->bytes.empty() && pdu::VersionOf(source_.igp, pdu->bytes).removed();
  Count(pdu->key, is_purge ? 0 : pdu->bytes.size());
  // Parsing drops the body of a flush, which the server needs for the checksum.
  batch.Add(pdu->key, is_purge ? update.bytes.first(
                                     std::min(update.bytes.size(), kMaxPduSize))
                               : pdu->bytes);
}

void CheckedFeed::NameRoot(const Update& update, lsdb::BatchBuilder& batch) {
  const size_t size = pdu::RouterIdSize(source_.igp);
  if (!update.bytes.empty() && update.bytes.size() != size) {
    return log_.Report({.code = DiagnosticCode::kBadLength,
                        .protocol = pdu::ProtocolOf(source_.igp, 2),
                        .found = absl::StrCat("a root of ", update.bytes.size(),
                                              " bytes, expected ", size),
                        .action = "the update is skipped"});
  }
  root_.reset();
  if (!update.bytes.empty()) root_ = wire::ToNumber(update.bytes);
  batch.AddRoot(root_);
}

void CheckedFeed::Count(const pdu::PduKey& key, size_t size) {
  bytes_ += size - std::exchange(sizes_[key], size);
  if (size == 0 && feed_.complete()) sizes_.erase(key);
}

void CheckedFeed::WarnOfUnmatchedRoot() {
  if (!feed_.complete() || !root_.has_value()) return;
  if (!pdu::OfRouter(sizes_, *root_).empty()) {
    unmatched_root_.reset();
  } else if (std::exchange(unmatched_root_, root_) != root_) {
    log_.Report(
        pdu::UnmatchedRoot(source_.igp, pdu::RouterText(source_.igp, *root_)));
  }
}

}  // namespace flexls::feed
