#include "src/lsdb/lsdb.h"

#include <algorithm>

namespace flexls::lsdb {

uint16_t Lsdb::Entry::RemainingLifetime(os::Time now) const {
  const int64_t left = (expires - now) / std::chrono::seconds(1);
  return static_cast<uint16_t>(
      std::min<int64_t>(std::max<int64_t>(left, 1), version.lifetime));
}

pdu::Version Lsdb::Entry::VersionAt(os::Time now) const {
  pdu::Version aged = version;
  aged.lifetime = RemainingLifetime(now);
  return aged;
}

Lsdb::Entry& Lsdb::Install(const pdu::PduKey& key, const pdu::Version& version,
                           Bytes bytes, os::Time now) {
  os::Time expires = now + std::chrono::seconds(version.lifetime);
  if (!version.ages) expires = os::Time::max();
  if (version.removed()) expires = now + kZeroAgeLifetime;
  return entries_[key] = {version, {bytes.begin(), bytes.end()}, now, expires};
}

std::vector<pdu::PduKey> Lsdb::Age(os::Time now) {
  absl::erase_if(entries_, [&](const auto& held) {
    return held.second.removed() && now >= held.second.expires;
  });
  std::vector<pdu::PduKey> expired;
  for (auto& [key, entry] : entries_) {
    if (now < entry.expires) continue;
    entry.version.lifetime = 0;
    entry = {entry.version, {}, now, now + kZeroAgeLifetime};
    expired.push_back(key);
  }
  return expired;
}

const Lsdb::Entry* Lsdb::Find(const pdu::PduKey& key) const {
  const auto found = entries_.find(key);
  return found == entries_.end() ? nullptr : &found->second;
}

Bytes Lsdb::BytesOf(const pdu::PduKey& key) const {
  const Entry* entry = Find(key);
  return entry == nullptr ? Bytes() : Bytes(entry->bytes);
}

}  // namespace flexls::lsdb
