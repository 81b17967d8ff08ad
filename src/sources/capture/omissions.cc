#include "src/sources/capture/omissions.h"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <string>

#include "absl/strings/str_cat.h"

namespace flexls::capture {
namespace {

constexpr size_t kMaxListed = size_t{1} << 20;
// A refresh that is only a little late may be just after the end.
constexpr std::chrono::seconds kLateRefresh{60};

// Counts PDUs, and names the first few.
class PduNames {
 public:
  void Add(Igp igp, const pdu::PduKey& key) {
    constexpr size_t kMaxNames = 5;
    if (++count_ > kMaxNames) {
      if (count_ == kMaxNames + 1) names_ += " and more";
      return;
    }
    const Diagnostic where = pdu::Locate({}, igp, key);
    absl::StrAppend(&names_, count_ == 1 ? "" : ", ", where.pdu,
                    igp == Igp::kIsis ? absl::StrCat(" at level ", key.scope)
                                      : " from " + where.router);
  }

  void Warn(const char* trouble, os::Log& log) const {
    if (count_ != 0) log.Warn(absl::StrCat(count_, trouble, ": ", names_));
  }

 private:
  size_t count_ = 0;
  std::string names_;
};

}  // namespace

void Omissions::NoteCsnp(uint32_t instance, uint32_t level,
                         const isis_feed::Snp& csnp) {
  for (const auto& [id, version] : csnp.entries) {
    const pdu::PduKey key = isis_feed::KeyOf(level, id);
    if (version.removed()) {
      listed_.erase({instance, key});
    } else if (version.sequence != 0 && listed_.size() < kMaxListed) {
      listed_.insert({instance, key});
    }
  }
}

void Omissions::EndFile(os::Micros last_time) {
  for (const Instance& source : std::exchange(in_file_, {}))
    watched_until_[source] = std::max(watched_until_[source], last_time);
}

void Omissions::Warn(const Flooding& flooding, os::Log& log) const {
  auto unseen = listed_;
  PduNames expired;
  for (const auto& [instance, lsdb] : flooding.databases()) {
    const auto [igp, number] = instance;
    const auto end = watched_until_.find(instance);
    for (const auto& [key, entry] : lsdb.entries()) {
      if (igp == Igp::kIsis) unseen.erase({number, key});
      const bool has_time = entry.installed != os::Time();  // Text has none.
      if (has_time && end != watched_until_.end() && !entry.removed() &&
          TimeOfPacket(end->second) - kLateRefresh > entry.expires) {
        expired.Add(igp, key);
      }
    }
  }
  PduNames missing;
  for (const auto& [instance, key] : unseen) missing.Add(Igp::kIsis, key);
  missing.Warn(
      " LSP(s) that a CSNP lists are not in the input, so routes are missing",
      log);
  expired.Warn(
      " LSP(s) or LSA(s) ran out of lifetime long before the capture ended, "
      "and are used all the same",
      log);
}

}  // namespace flexls::capture
