#include "src/sources/frr/ospf_api.h"

#include <algorithm>
#include <utility>
#include <variant>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/writer.h"
#include "src/sources/frr/timers.h"

namespace flexls::frr {
namespace {

constexpr uint8_t kApiVersion = 1;

enum MessageType : uint8_t {
  kRegisterEvent = 3,
  kSyncLsdb = 4,
  kReply = 10,
  kLsaUpdate = 12,
  kLsaDelete = 13,
  kInterfaceChange = 16,
  kNeighborChange = 17,
};

// ospfd marks no end of a sync, but it stamps each LSA with the sequence number
// of the request. So a second, tiny sync shows that the first is over.
enum Sequence : uint8_t { kFullSync = 2, kEndMarker = 3 };

struct Message {
  uint8_t type;
  uint32_t sequence;
  Bytes body;
};

// Visits the whole messages in `buffer` and returns how many bytes they take.
template <typename Visit>
absl::StatusOr<size_t> ForEachMessage(Bytes buffer, Visit visit) {
  for (wire::Reader reader(buffer);;) {
    const size_t used = buffer.size() - reader.rest().size();
    const uint8_t version = reader.U8();
    const uint8_t type = reader.U8();
    const size_t length = reader.U16();
    const uint32_t sequence = reader.U32();
    if (reader.ok() && version != kApiVersion) {
      return absl::DataLossError(absl::StrCat("a message of version ", version,
                                              "; is this ospfd's API port?"));
    }
    const Bytes body = reader.Take(length);
    if (!reader.ok()) return used;
    visit(Message{type, sequence, body});
  }
}

void DropFront(std::vector<uint8_t>& buffer, size_t size) {
  buffer.erase(buffer.begin(), buffer.begin() + static_cast<ptrdiff_t>(size));
}

constexpr uint16_t kAllTypes = 0xffff;
constexpr uint8_t kSelfOriginated = 1;
constexpr uint8_t kAnyOrigin = 2;

}  // namespace

OspfApiSession::OspfApiSession(OspfDatabase& database, os::Log& log,
                               os::Time now)
    : database_(database), log_(log), last_message_(now), last_lsa_(now) {
  database_.Reset(now);
  Request(kRegisterEvent, kAllTypes, kAnyOrigin, now);
  Request(kSyncLsdb, kAllTypes, kAnyOrigin, now);
  // Router-LSAs, whether the mask counts types from bit 0 or bit 1.
  Request(kSyncLsdb, 0x0003, kSelfOriginated, now);
}

void OspfApiSession::Request(uint8_t type, uint16_t ls_types, uint8_t origin,
                             os::Time now) {
  wire::Writer out;
  out.U8(kApiVersion);
  out.U8(type);
  out.U16(4);
  out.U32(++request_count_);
  out.U16(ls_types);
  out.U8(origin);
  out.U8(0);  // No list of areas: all of them.
  requests_.insert(requests_.end(), out.bytes().begin(), out.bytes().end());
  last_request_ = now;
}

std::vector<uint8_t> OspfApiSession::TakeRequests() {
  return std::exchange(requests_, {});
}

void OspfApiSession::Hear(os::Time now) {
  last_message_ = now;
  if (!std::exchange(frozen_, false)) return;
  // Its neighbors may have given it up meanwhile.
  log_.Inform("ospfd answers again");
  database_.Resync(now);
}

absl::Status OspfApiSession::ReceiveReplies(Bytes bytes, os::Time now) {
  Hear(now);
  replies_.insert(replies_.end(), bytes.begin(), bytes.end());
  int error = 0;
  const absl::StatusOr<size_t> used =
      ForEachMessage(replies_, [&](const Message& message) {
        if (message.type != kReply) return;
        ++reply_count_;
        // The code is a signed byte.
        if (const int code = wire::Reader(message.body).U8())
          error = code - 256;
      });
  FLEXLS_RETURN_IF_ERROR(used.status());
  DropFront(replies_, *used);
  if (error == 0) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat("a request failed with code ", error));
}

absl::Status OspfApiSession::ReceiveNotifications(Bytes bytes, os::Time now) {
  Hear(now);
  notifications_.insert(notifications_.end(), bytes.begin(), bytes.end());
  const absl::StatusOr<size_t> used =
      ForEachMessage(notifications_, [&](const Message& message) {
        if (message.type == kInterfaceChange || message.type == kNeighborChange)
          database_.NoteStateChange(now);
        if (message.type != kLsaUpdate && message.type != kLsaDelete) return;
        last_lsa_ = now;
        sync_is_over_ |= message.sequence == kEndMarker;
        std::optional<LsaChange> change =
            ReadLsa(message.type == kLsaDelete, message.sequence, message.body);
        if (!change.has_value()) return;
        deletes_.push_back(*std::move(change));
        requests_before_delete_ = request_count_;
        if (message.type == kLsaUpdate)
          database_.Apply(std::exchange(deletes_, {}), now);
      });
  database_.Flush();
  FLEXLS_RETURN_IF_ERROR(used.status());
  DropFront(notifications_, *used);
  return absl::OkStatus();
}

// The body is interface:4 area:4 self-originated:1 padding:3, then the LSA.
std::optional<LsaChange> OspfApiSession::ReadLsa(bool deleted,
                                                 uint32_t sequence,
                                                 Bytes body) {
  wire::Reader reader = wire::ReaderAt(body, 4);
  const uint32_t area = reader.U32();
  const bool is_own = reader.U32() >> 24 != 0;
  const Bytes lsa = reader.rest();
  std::variant<pdu::Pdu, Diagnostic> parsed =
      pdu::ParsePdu(Igp::kOspfv2, area, lsa, true);
  Diagnostic* diagnostic = std::get_if<Diagnostic>(&parsed);
  if (diagnostic != nullptr && !deleted) {
    // An older copy is now known to be out of date, so it goes too.
    diagnostic->found += "; ospfd's API cuts LSAs of over about 1500 bytes";
    diagnostic->action = "the LSA is left out";
    log_.Report(*diagnostic);
  }
  const auto named = pdu::ParseKey(Igp::kOspfv2, area, lsa);
  const pdu::PduKey* key = std::get_if<pdu::PduKey>(&named);
  if (key == nullptr || lsa.size() < pdu::kLsaHeaderSize) return std::nullopt;
  LsaChange change = {.key = *key,
                      .is_own = is_own,
                      .from_sync = sequence == kFullSync,
                      .flushed = pdu::VersionOf(Igp::kOspfv2, lsa).removed() ||
                                 (diagnostic != nullptr && !deleted)};
  const pdu::Pdu* whole = std::get_if<pdu::Pdu>(&parsed);
  if (whole != nullptr && !deleted && !change.flushed)
    change.lsa.assign(whole->bytes.begin(), whole->bytes.end());
  // The server takes a flush as a put only if its checksum is right.
  if (whole != nullptr && change.flushed &&
      std::holds_alternative<pdu::Pdu>(
          pdu::ParsePdu(Igp::kOspfv2, area, lsa, false))) {
    change.lsa.assign(lsa.begin(), lsa.end());
  }
  return change;
}

void OspfApiSession::Tick(os::Time now) {
  if (reply_count_ < request_count_) {
    if (!frozen_ && now - std::max(last_request_, last_message_) >=
                        timers::kAnswerTimeout) {
      frozen_ = true;
      log_.Warn("ospfd does not answer, so the source is stale");
      database_.SetStale("ospfd does not answer");
    }
  } else if (now - last_request_ >= timers::kKeepaliveInterval ||
             (!deletes_.empty() && request_count_ == requests_before_delete_)) {
    // Registering again changes nothing.
    Request(kRegisterEvent, kAllTypes, kAnyOrigin, now);
  }
  if (frozen_ || reply_count_ < kEndMarker) return;
  // The reply alone does not show that no update follows: it comes on the other
  // connection, and may overtake it.
  const auto quiet = now - last_lsa_;
  if (!deletes_.empty() && reply_count_ > requests_before_delete_ &&
      quiet >= timers::kReplacementWait) {
    database_.Apply(std::exchange(deletes_, {}), now);
    database_.Flush();
  }
  // A router without a Router-LSA sends no marker.
  sync_is_over_ |= quiet >= timers::kSyncQuiet;
  if (sync_is_over_) database_.CheckCompleteness(now);
}

}  // namespace flexls::frr
