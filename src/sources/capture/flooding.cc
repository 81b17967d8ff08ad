#include "src/sources/capture/flooding.h"

#include <algorithm>
#include <chrono>
#include <compare>
#include <limits>

#include "src/core/wire/status.h"
#include "src/lsdb/batch_builder.h"

namespace flexls::capture {
namespace {

using lsdb::Lsdb;
using std::chrono::seconds;

constexpr uint16_t kLspMaxAge = 1200;  // RFC 3719 section 2.1
constexpr seconds kMinLsArrival{1};    // RFC 2328 appendix B
// What an LSA's age may gain beyond the clock, at a second for each hop.
constexpr seconds kTransitAge{10};
// RFC 2328 section 12.1.6.
constexpr int32_t kInitialSequenceNumber = -0x7fffffff;
constexpr int32_t kMaxSequenceNumber = std::numeric_limits<int32_t>::max();

// OSPF routers forget a flushed LSA as soon as all have acknowledged the flush,
// and its numbering then starts again. So an LSA that seems older than the
// flush is newer if its age shows that it was made afterwards.
bool FollowsFlush(const pdu::Version& version, const pdu::Version& flush,
                  os::Duration since_flush) {
  if (flush.sequence == kMaxSequenceNumber) return version.sequence < 0;
  const bool renumbered = version.sequence == kInitialSequenceNumber &&
                          version.sequence < flush.sequence;
  const seconds age(pdu::kMaxAge - version.lifetime);
  return since_flush >= kMinLsArrival &&
         age < since_flush + (renumbered ? kTransitAge : seconds());
}

bool Supersedes(Igp igp, const pdu::Version& version, const Lsdb::Entry& held,
                os::Time now) {
  if (held.remembered ||
      std::is_gt(CompareVersions(igp, version, held.version)))
    return true;
  if (igp != Igp::kIsis &&
      std::is_gt(pdu::CompareAgedLsas(version, held.VersionAt(now))))
    return true;
  // Once routers have forgotten a PDU, its numbering may start again.
  const os::Duration elapsed = now - held.installed;
  if (held.version.ages &&
      elapsed >= seconds(held.version.lifetime) + lsdb::kZeroAgeLifetime) {
    return true;
  }
  return igp != Igp::kIsis && held.removed() && !version.removed() &&
         FollowsFlush(version, held.version, elapsed);
}

absl::Status Send(const Instance& instance, const lsdb::BatchBuilder& batch,
                  os::Micros time, lsdb::Sink& sink) {
  if (batch.empty()) return absl::OkStatus();
  return sink.Apply({.igp = instance.first, .igp_instance = instance.second},
                    {.updates = batch.updates()}, time);
}

}  // namespace

os::Time TimeOfPacket(os::Micros time) {
  // The year 2242. The clock ends 20 years later.
  constexpr os::Micros kLatest = (os::Micros{1} << 33) * os::kSecond;
  return os::Time(
      std::chrono::microseconds(std::clamp<os::Micros>(time, 0, kLatest)));
}

absl::Status Flooding::Offer(Igp igp, uint32_t instance,
                             std::span<const pdu::Pdu> pdus, os::Micros time) {
  const os::Time now = TimeOfPacket(time);
  Lsdb& lsdb = databases_[{igp, instance}];
  lsdb::BatchBuilder batch(igp);
  for (const pdu::Pdu& pdu : pdus) {
    pdu::Version version = pdu::VersionOf(igp, pdu.bytes);
    if (mode_ == Mode::kLive && igp == Igp::kIsis && !version.removed())
      version.lifetime = std::max(version.lifetime, kLspMaxAge);
    const Lsdb::Entry* held = lsdb.Find(pdu.key);
    if (held != nullptr && !Supersedes(igp, version, *held, now)) continue;
    lsdb.Install(pdu.key, version, {}, now);
    const bool as_removal = version.removed() && mode_ == Mode::kFile;
    batch.Add(pdu.key, as_removal ? Bytes() : pdu.bytes);
  }
  return Send({igp, instance}, batch, time, sink_);
}

absl::Status Flooding::Age(os::Micros time) {
  for (auto& [instance, lsdb] : databases_) {
    lsdb::BatchBuilder batch(instance.first);
    for (const pdu::PduKey& key : lsdb.Age(TimeOfPacket(time)))
      batch.Add(key, {});
    FLEXLS_RETURN_IF_ERROR(Send(instance, batch, time, sink_));
  }
  return absl::OkStatus();
}

void Flooding::NoteGap(const Instance& instance, os::Micros time) {
  const os::Time now = TimeOfPacket(time);
  for (auto& [key, entry] : databases_[instance].entries()) {
    entry.remembered = true;
    if (entry.removed() || !entry.version.ages) continue;
    // A gap in the extra lifetime adds no further one. Otherwise frequent drops
    // would keep a dead router for ever.
    const seconds lifetime(entry.version.lifetime);
    const os::Time due = entry.installed + lifetime;
    if (now <= due || entry.expires == due) entry.expires = now + lifetime;
  }
}

}  // namespace flexls::capture
