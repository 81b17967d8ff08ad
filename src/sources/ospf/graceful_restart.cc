#include "src/sources/ospf/graceful_restart.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <utility>

#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {

// RFC 3623 appendix A and RFC 5187 section 2.1.
bool IsGraceLsa(Igp igp, const pdu::PduKey& key) {
  return igp == Igp::kOspfv2 ? key.type == 9 && key.id >> 24 == 3
                             : key.type == 0x000b;
}

void GracefulRestart::ReceiveGraceLsa(Igp igp, Bytes lsa,
                                      std::vector<Octets> router_lsas,
                                      os::Time now) {
  constexpr uint16_t kGracePeriodTlv = 1;
  if (!IsHelping(now)) {
    *this = {};
    router_lsas_ = std::move(router_lsas);
  }
  const std::optional<Bytes> tlv = wire::FindTlv(
      wire::Framing::kOspf, lsa.subspan(pdu::kLsaHeaderSize), kGracePeriodTlv);
  const int64_t period = std::min<int64_t>(
      wire::Reader(tlv.value_or(Bytes())).U32(), pdu::kMaxAge);
  const int64_t age = pdu::kMaxAge - pdu::VersionOf(igp, lsa).lifetime;
  grace_end_ = now + std::chrono::seconds(period - age);
}

void GracefulRestart::NoteAdjacencyLost(os::Time now) {
  has_gone_ = IsHelping(now);
  back_since_.reset();
}

void GracefulRestart::NoteHeard(os::Time now) {
  if (has_gone_ && !back_since_.has_value()) back_since_ = now;
}

bool GracefulRestart::IsYielding(os::Duration hello_interval,
                                 os::Time now) const {
  if (!has_gone_ || !IsHelping(now)) return false;
  // Time for the others' hellos and exchanges, with one packet lost.
  const os::Duration head_start = 2 * hello_interval + timers::kRxmtInterval;
  return !back_since_.has_value() ||
         now - *back_since_ <
             std::min(head_start, (grace_end_ - *back_since_) / 2);
}

std::span<const Octets> GracefulRestart::RouterLsas(os::Time now) const {
  return IsHelping(now) ? router_lsas_ : std::span<const Octets>();
}

}  // namespace flexls::ospf_feed
