#include "src/analysis/readers/stream.h"

#include <cstdint>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"

namespace flexls::readers {
namespace {

// RFC 7854 section 4.1.
enum BmpType : uint8_t {
  kRouteMonitoring = 0,
  kPeerDown = 2,
  kPeerUp = 3,
  kInitiation = 4,
  kRouteMirroring = 6,
};

struct MonitoredPeer {
  std::string address;
  std::string name;
  std::string table;  // Empty for its routes as they arrived.
  Session::Fidelity fidelity = Session::Fidelity::kAsSent;
};

// The per-peer header: RFC 7854 section 4.2, RFC 8671 section 4 and RFC 9069
// section 4.
MonitoredPeer ReadPeerHeader(wire::Reader& reader) {
  constexpr uint8_t kLocRib = 3;
  constexpr uint8_t kIpv6 = 0x80;
  constexpr uint8_t kPostPolicy = 0x40;
  constexpr uint8_t kAdjRibOut = 0x10;
  const uint8_t type = reader.U8();
  const uint8_t flags = reader.U8();
  const Bytes distinguisher = reader.Take(8);
  const Bytes address = reader.Take(16);
  reader.Skip(4);  // Its AS.
  const uint32_t bgp_id = reader.U32();
  reader.Skip(8);  // The time.
  if (!reader.ok()) return {};
  MonitoredPeer peer;
  if (type == kLocRib) {
    peer.address = wire::DottedQuad(bgp_id);
    peer.name = peer.address + " Loc-RIB";
  } else {
    peer.name = peer.address =
        wire::AddressText((flags & kIpv6) != 0 ? address : address.last(4));
    peer.table = absl::StrCat((flags & kAdjRibOut) != 0 ? " Adj-RIB-Out" : "",
                              (flags & kPostPolicy) != 0 ? " post-policy" : "");
  }
  if (type == kLocRib || !peer.table.empty())
    peer.fidelity = Session::Fidelity::kProcessed;
  if (!wire::IsZero(distinguisher))
    absl::StrAppend(&peer.name, " instance ", wire::Hex(distinguisher));
  return peer;
}

// The BGP message among the TLVs of a Route Mirroring message (RFC 7854 section
// 4.7). Nothing if it has none that the router could use.
std::optional<Bytes> MirroredMessage(Bytes bytes, Session& session) {
  constexpr uint16_t kBgpMessage = 0;
  constexpr uint16_t kInformation = 1;
  constexpr uint16_t kErroredPdu = 0;
  constexpr uint16_t kMessagesLost = 1;
  wire::TlvReader tlvs(wire::Framing::kBgpLs, bytes);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type == kBgpMessage) return tlv.value;
    if (tlv.type != kInformation) continue;
    const uint16_t code = wire::Reader(tlv.value).U16();
    if (code == kMessagesLost) session.mirror_lost_messages = true;
    if (code == kErroredPdu) {
      ++session.faults;
      return std::nullopt;
    }
  }
  if (!tlvs.rest().empty()) ++session.faults;
  return std::nullopt;
}

// Whether `start` is an Initiation message of the version after RFC 7854's.
bool IsBmpVersion4(Bytes start) {
  wire::Reader header(start);
  return header.U8() == 4 && header.U32() <= Framer::kMaxMessageSize &&
         header.U8() == kInitiation;
}

}  // namespace

Stream::Stream(Ends ends, bool aligned, Peers& peers, const Limits& limits)
    : ends_(std::move(ends)),
      peers_(peers),
      max_sessions_(limits.max_sessions),
      framer_(aligned),
      start_missed_(!aligned) {}

absl::Status Stream::Append(Bytes bytes) {
  if (!has_messages_ && IsBmpVersion4(bytes)) {
    peers_.Note("BMP version 4 is left out; flexls reads version 3");
    is_bmp_version_4_ = true;
  }
  if (is_bmp_version_4_) return absl::OkStatus();
  framer_.Append(bytes);
  return Drain(/*at_end=*/false);
}

absl::Status Stream::Gap() {
  FLEXLS_RETURN_IF_ERROR(Drain(/*at_end=*/true));
  framer_.Discard();
  ++losses_->gaps;
  after_gap_ = true;
  return absl::OkStatus();
}

absl::Status Stream::End(bool closed) {
  FLEXLS_RETURN_IF_ERROR(Drain(/*at_end=*/true));
  if (framer_.Discard() != 0 && !after_gap_) losses_->cut_short = true;
  if (closed && session_ != nullptr && session_->state == Session::State::kUp)
    session_->state = Session::State::kClosed;
  return absl::OkStatus();
}

absl::Status Stream::Drain(bool at_end) {
  while (const std::optional<Message> message = framer_.Next(at_end)) {
    const bool expected =
        std::exchange(after_gap_, false) || (start_missed_ && !has_messages_);
    if (message->skipped != 0 && !expected) ++losses_->gaps;
    has_messages_ = true;
    FLEXLS_RETURN_IF_ERROR(message->protocol == Message::Protocol::kBgp
                               ? ReadBgp(message->bytes)
                               : ReadBmp(message->bytes));
  }
  return absl::OkStatus();
}

std::shared_ptr<Session> Stream::NewSession(std::string name,
                                            std::string address,
                                            bool start_missed) const {
  return std::make_shared<Session>(
      Session{std::move(name), std::move(address), start_missed, losses_});
}

absl::Status Stream::ReadBgp(Bytes message) {
  const bool is_open = IsOpen(message);
  if (is_open || session_ == nullptr) {
    session_ =
        NewSession(ends_.sender.empty()
                       ? "the BGP messages"
                       : absl::StrCat(ends_.sender, " to ", ends_.receiver),
                   ends_.sender, start_missed_ && !is_open);
  }
  return peers_.ApplyMessage(session_, message);
}

absl::Status Stream::ReadBmp(Bytes message) {
  wire::Reader reader = wire::ReaderAt(message, 5);
  const uint8_t type = reader.U8();
  if (type == kInitiation) {
    start_missed_ = false;
    monitored_.clear();
  }
  const bool has_routes = type == kRouteMonitoring || type == kRouteMirroring;
  if (!has_routes && type != kPeerDown && type != kPeerUp)
    return absl::OkStatus();
  MonitoredPeer peer = ReadPeerHeader(reader);
  if (!reader.ok()) {
    ++losses_->gaps;
    return absl::OkStatus();
  }
  const auto [entry, is_new] = monitored_.try_emplace(peer.name);
  auto& tables = entry->second;
  if (monitored_.size() > max_sessions_) {
    return absl::ResourceExhaustedError(
        absl::StrCat("it monitors more than ", max_sessions_, " peers"));
  }
  if (type == kPeerDown) {
    for (const auto& [table, session] : std::exchange(tables, {})) {
      if (session->state == Session::State::kUp)
        session->state = Session::State::kWithdrawn;
    }
  }
  // A Peer Up may come again for another table, and withdraws nothing.
  if (!has_routes) return absl::OkStatus();
  if (type == kRouteMirroring) {
    peer.table += " mirrored";
    peer.fidelity = Session::Fidelity::kMirrored;
  }
  std::shared_ptr<Session>& session = tables[peer.table];
  if (session == nullptr) {
    session = NewSession(
        absl::StrCat(peer.name, peer.table, ends_.sender.empty() ? "" : " at ",
                     ends_.sender),
        peer.address, start_missed_ && is_new);
    session->fidelity = peer.fidelity;
  }
  const std::optional<Bytes> bgp =
      type == kRouteMirroring ? MirroredMessage(reader.rest(), *session)
                              : reader.rest();
  return bgp.has_value() ? peers_.ApplyMessage(session, *bgp)
                         : absl::OkStatus();
}

}  // namespace flexls::readers
