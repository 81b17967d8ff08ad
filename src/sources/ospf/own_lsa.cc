#include "src/sources/ospf/own_lsa.h"

#include <chrono>
#include <compare>
#include <cstddef>
#include <limits>
#include <string>

#include "absl/strings/str_replace.h"
#include "src/core/pdu/listener_lsa.h"
#include "src/core/wire/checksum.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/core/wire/writer.h"
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {

pdu::PduKey OwnLsa::key() const {
  return pdu::ListenerLsaKey(link_.igp, link_.parameters.area, link_.listener);
}

Octets OwnLsa::Write(int64_t sequence) const {
  constexpr uint16_t kInformationalCapabilitiesTlv = 1;
  constexpr size_t kAgeSize = 2;
  constexpr size_t kChecksumOffset = 16;
  // One LSA without the DC bit ends DoNotAge in the area (RFC 1793
  // section 2.5).
  const uint32_t options =
      link_.igp == Igp::kOspfv2
          ? kDemandCircuitOption | (link_.parameters.options & kExternalOption)
          : 0;
  const std::string name =
      std::string(pdu::kListenerNamePrefix) +
      absl::StrReplaceAll(wire::DottedQuad(link_.listener), {{".", "-"}});
  wire::Writer out;
  out.U16(1);  // The age, with InfTransDelay.
  out.U16(options << 8 | key().type);
  out.U32(key().id);
  out.U32(link_.listener);
  out.U32(static_cast<uint64_t>(sequence));
  out.U32(0);
  out.NumberTlv(kInformationalCapabilitiesTlv, 0, 4);
  out.Tlv(pdu::kOspfHostNameTlv, wire::AsBytes(name));
  while (out.size() % 4 != 0) out.U8(0);
  out.SetU16(kChecksumOffset + 2, out.size());
  out.SetU16(kChecksumOffset,
             wire::FletcherChecksum(out.bytes().subspan(kAgeSize),
                                    kChecksumOffset - kAgeSize));
  return {out.bytes().begin(), out.bytes().end()};
}

void OwnLsa::NoteAtRouter(const pdu::Version& version) {
  if (unacknowledged_.has_value() &&
      std::is_gteq(CompareVersions(link_.igp, version, *unacknowledged_)))
    unacknowledged_.reset();
}

std::optional<Octets> OwnLsa::Tick(Database& database, os::Time now) {
  // RFC 2328 section 12.1.6. A copy with the last number is left to age.
  constexpr int64_t kMaxSequenceNumber = std::numeric_limits<int32_t>::max();
  const lsdb::Lsdb::Entry* held = database.Find(key());
  const int64_t next =
      held == nullptr ? -kMaxSequenceNumber : held->version.sequence + 1;
  const bool is_due =
      held == nullptr ||
      std::chrono::seconds(pdu::kMaxAge - held->RemainingLifetime(now)) >=
          timers::kLsRefreshTime;
  if (is_due && next <= kMaxSequenceNumber && now >= next_origination_) {
    next_origination_ = now + timers::kMinLsInterval;
    const Octets lsa = Write(next);
    database.Install(link_.listener, {key(), lsa}, {}, now);
    unacknowledged_ = pdu::VersionOf(link_.igp, lsa);
    timer_ = {};
  }
  if (!unacknowledged_.has_value() || !timer_.TakeDue(now)) return std::nullopt;
  Octets update = Write(unacknowledged_->sequence);
  update.insert(update.begin(), {0, 0, 0, 1});
  return update;
}

}  // namespace flexls::ospf_feed
