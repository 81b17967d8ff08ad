#include "src/analysis/readers/tcp.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::readers {
namespace {

// Of a connection without a SYN in the capture, this much is held back in case
// an earlier segment follows.
constexpr size_t kReorderWindow = 256 << 10;
// After this much without a message, a connection is some other protocol.
constexpr size_t kMaxBytesBeforeMessage = 256 << 10;
// The memory that a waiting segment takes besides its payload.
constexpr size_t kSegmentOverhead = 96;
constexpr size_t kUnlimited = std::numeric_limits<size_t>::max();

int64_t Unwrap(uint32_t sequence, int64_t near) {
  return near + static_cast<int32_t>(sequence - static_cast<uint32_t>(near));
}

}  // namespace

void TcpReader::Start(const Key& key, Flow& flow, bool aligned) {
  flow.stream.emplace(Ends{wire::AddressText(wire::AsBytes(key.source)),
                           wire::AddressText(wire::AsBytes(key.destination))},
                      aligned, peers_, limits_);
}

absl::Status TcpReader::Open(const Key& key, uint32_t sequence) {
  if (const auto found = flows_.find(key); found != flows_.end()) {
    Flow& flow = found->second;
    if (flow.syn == sequence && !flow.closed) return absl::OkStatus();
    const int64_t first = Unwrap(sequence + 1, flow.next);
    if (!flow.stream.has_value() && !flow.closed && !flow.waiting.empty() &&
        static_cast<uint64_t>(flow.waiting.begin()->first - first) <
            kReorderWindow) {
      flow.syn = sequence;  // The SYN was captured after its data.
      flow.next = first;
      Start(key, flow, /*aligned=*/true);
      return absl::OkStatus();
    }
    FLEXLS_RETURN_IF_ERROR(End(key, flow));
    flows_.erase(found);
  }
  // This session may replace an earlier one, which must be read before it.
  constexpr size_t kMaxEarlier = 1000;
  size_t count = 0;
  for (auto it = flows_.lower_bound({key.source, key.destination});
       it != flows_.end() && it->first.source == key.source &&
       it->first.destination == key.destination && count++ < kMaxEarlier;
       ++it) {
    if (it->first.source_port == key.source_port ||
        it->first.destination_port == key.destination_port ||
        (it->first.IsBgp() && key.IsBgp())) {
      FLEXLS_RETURN_IF_ERROR(Deliver(it->first, it->second, 0));
    }
  }
  Flow& flow = flows_[key];
  flow.syn = sequence;
  flow.next = flow.end = uint32_t{sequence + 1};
  Start(key, flow, /*aligned=*/true);
  return absl::OkStatus();
}

// Forgets the connections that are over, or have shown no BGP or BMP.
absl::Status TcpReader::MakeRoom() {
  for (auto it = flows_.begin(); it != flows_.end();) {
    auto& [key, flow] = *it;
    FLEXLS_RETURN_IF_ERROR(Deliver(key, flow, 0));
    if (!flow.closed && flow.stream.has_value() &&
        flow.stream->has_messages()) {
      ++it;
      continue;
    }
    FLEXLS_RETURN_IF_ERROR(End(key, flow));
    it = flows_.erase(it);
  }
  if (flows_.size() <= limits_.max_connections / 2) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat("it has more than ", limits_.max_connections / 2,
                   " open BGP or BMP connections; choose with --filter"));
}

absl::Status TcpReader::Add(const os::TcpSegment& segment) {
  if (flows_.size() > limits_.max_connections)
    FLEXLS_RETURN_IF_ERROR(MakeRoom());
  const Key key = {std::string(wire::AsText(segment.source)),
                   std::string(wire::AsText(segment.destination)),
                   segment.source_port, segment.destination_port};
  if (segment.syn) FLEXLS_RETURN_IF_ERROR(Open(key, segment.sequence));
  if (segment.fin || segment.rst) {
    for (const Key& either :
         {key, Key{key.destination, key.source, key.destination_port,
                   key.source_port}}) {
      if (const auto found = flows_.find(either); found != flows_.end())
        found->second.closed = true;
    }
  }
  const size_t size = segment.payload.size() + segment.missing;
  if (segment.rst || (size == 0 && !flows_.contains(key)))
    return absl::OkStatus();
  const auto [entry, is_new] = flows_.try_emplace(key);
  Flow& flow = entry->second;
  if (flow.ignored) return absl::OkStatus();
  if (is_new) flow.next = flow.end = segment.sequence;
  const int64_t position =
      Unwrap(segment.sequence + (segment.syn ? 1 : 0), flow.next);
  flow.end = std::max(flow.end, position + static_cast<int64_t>(size));
  if (segment.payload.empty()) return absl::OkStatus();

  if (flow.stream.has_value() && position <= flow.next) {
    FLEXLS_RETURN_IF_ERROR(Feed(key, flow, position, segment.payload));
  } else if (std::string& held = flow.waiting[position];
             held.size() < segment.payload.size()) {
    const size_t more = segment.payload.size() - held.size() +
                        (held.empty() ? kSegmentOverhead : 0);
    flow.waiting_bytes += more;
    waiting_bytes_ += more;
    held = std::string(wire::AsText(segment.payload));
  }
  if (waiting_bytes_ > limits_.max_waiting_bytes) {
    for (auto& [other_key, other] : flows_)
      FLEXLS_RETURN_IF_ERROR(
          Deliver(other_key, other, other.waiting_bytes / 2));
  }
  if (!flow.stream.has_value() && flow.waiting_bytes < kReorderWindow)
    return absl::OkStatus();
  return Deliver(key, flow, kUnlimited);
}

absl::Status TcpReader::Feed(const Key& key, Flow& flow, int64_t position,
                             Bytes bytes) {
  const auto known = static_cast<size_t>(flow.next - position);
  if (known >= bytes.size() || flow.ignored) return absl::OkStatus();
  flow.next = position + std::ssize(bytes);
  FLEXLS_RETURN_IF_ERROR(flow.stream->Append(bytes.subspan(known)));
  flow.ignored = !key.IsBgp() && !flow.stream->has_messages() &&
                 flow.stream->skipped() > kMaxBytesBeforeMessage;
  return absl::OkStatus();
}

absl::Status TcpReader::Deliver(const Key& key, Flow& flow, size_t keep) {
  if (!flow.stream.has_value() && !flow.waiting.empty()) {
    flow.next = flow.waiting.begin()->first;
    // A capture that a program made up, like ours, starts at 1 without a SYN.
    Start(key, flow, /*aligned=*/flow.next == 1);
  }
  while (!flow.waiting.empty()) {
    const int64_t position = flow.waiting.begin()->first;
    if (position > flow.next) {
      if (flow.waiting_bytes <= keep) break;
      FLEXLS_RETURN_IF_ERROR(flow.stream->Gap());
      flow.next = position;
    }
    const std::string bytes =
        std::move(flow.waiting.extract(flow.waiting.begin()).mapped());
    flow.waiting_bytes -= bytes.size() + kSegmentOverhead;
    waiting_bytes_ -= bytes.size() + kSegmentOverhead;
    FLEXLS_RETURN_IF_ERROR(Feed(key, flow, position, wire::AsBytes(bytes)));
  }
  return absl::OkStatus();
}

absl::Status TcpReader::End(const Key& key, Flow& flow) {
  FLEXLS_RETURN_IF_ERROR(Deliver(key, flow, 0));
  const bool lost_tail = flow.end > flow.next + 1;  // A FIN counts as a byte.
  if (flow.stream.has_value()) {
    if (lost_tail) FLEXLS_RETURN_IF_ERROR(flow.stream->Gap());
    FLEXLS_RETURN_IF_ERROR(flow.stream->End(flow.closed));
  }
  if (key.IsBgp() &&
      (lost_tail || (flow.stream.has_value() && flow.stream->has_gaps()))) {
    peers_.Note(absl::StrCat("the capture lacks some of the BGP that ",
                             wire::AddressText(wire::AsBytes(key.source)),
                             " sent, through packet loss or its snap length"));
  }
  return absl::OkStatus();
}

absl::Status TcpReader::Finish() {
  for (auto& [key, flow] : flows_) FLEXLS_RETURN_IF_ERROR(End(key, flow));
  flows_.clear();
  return absl::OkStatus();
}

}  // namespace flexls::readers
