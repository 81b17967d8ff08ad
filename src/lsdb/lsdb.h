// A source's link-state database: one copy of each LSP or LSA, which ages.
//
// It stores what it is given. Which of two copies to keep is for the caller to
// say, by the rules of its protocol and with pdu::CompareVersions.

#ifndef FLEXLS_SRC_LSDB_LSDB_H_
#define FLEXLS_SRC_LSDB_LSDB_H_

#include <chrono>
#include <cstdint>
#include <vector>

#include "absl/container/btree_map.h"
#include "flexls/types.h"
#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"

namespace flexls::lsdb {

// How long a purge or flush is kept, to outrank older copies that are still on
// their way (RFC 1142 section 7.3.16.4).
inline constexpr std::chrono::seconds kZeroAgeLifetime{60};

class Lsdb {
 public:
  struct Entry {
    pdu::Version version;
    // Empty once it has expired, or if the caller needs only versions.
    std::vector<uint8_t> bytes;
    os::Time installed;
    // When Age removes it, or forgets it if it is removed already.
    os::Time expires;
    // It has not been heard since a gap, so it may be out of date.
    bool remembered = false;

    bool removed() const { return version.removed(); }
    // The seconds left of its lifetime: at least 1, unless it is removed.
    uint16_t RemainingLifetime(os::Time now) const;
    // Its version with that lifetime.
    pdu::Version VersionAt(os::Time now) const;
  };
  using Entries = absl::btree_map<pdu::PduKey, Entry>;

  // Replaces any copy. A caller that never calls Age needs no time.
  Entry& Install(const pdu::PduKey& key, const pdu::Version& version,
                 Bytes bytes, os::Time now = {});

  // Removes the PDUs that have expired, and returns their keys.
  std::vector<pdu::PduKey> Age(os::Time now);

  // Null if it is unknown. Changing the database invalidates the result.
  const Entry* Find(const pdu::PduKey& key) const;
  // Empty if it is unknown.
  Bytes BytesOf(const pdu::PduKey& key) const;

  Entries& entries() { return entries_; }
  const Entries& entries() const { return entries_; }

 private:
  Entries entries_;
};

}  // namespace flexls::lsdb

#endif  // FLEXLS_SRC_LSDB_LSDB_H_
