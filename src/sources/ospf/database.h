// The LSAs that one link gives, and what the feed is told of them: the changes,
// the root, and whether the source is syncing, complete or stale.

#ifndef FLEXLS_SRC_SOURCES_OSPF_DATABASE_H_
#define FLEXLS_SRC_SOURCES_OSPF_DATABASE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "flexls/update.h"
#include "src/core/ospf/lsa.h"
#include "src/core/pdu/pdu.h"
#include "src/lsdb/feed.h"
#include "src/lsdb/lsdb.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/ospf/link.h"

namespace flexls::ospf_feed {

class Database {
 public:
  Database(const Link& link, bool whole_database, lsdb::Feed& feed,
           os::Log& log)
      : link_(link), whole_database_(whole_database), feed_(feed), log_(log) {}

  // The first router has begun to describe its database.
  void Open(uint32_t router, os::Time now);
  // No router floods any longer.
  void Close() { is_open_ = false; }
  bool is_open() const { return is_open_; }

  // True if the LSA is to be requested.
  bool NoteDescribed(uint32_t sender, const pdu::PduKey& key,
                     const pdu::Version& version, os::Time now);
  enum class Arrival : uint8_t {
    kNewer,  // Than any copy that was held.
    kNoNews,
    kTooSoon,  // After a flush. It is not to be acknowledged.
  };
  // A flush outranks older copies for `flush_time`. After that the routers have
  // forgotten it, and start anew.
  Arrival Install(uint32_t sender, const pdu::Pdu& lsa, os::Duration flush_time,
                  os::Time now);
  // The LSAs from before `since` of which a router has shown no copy, or an
  // older one.
  std::vector<pdu::PduKey> Outdated(
      const absl::btree_map<pdu::PduKey, pdu::Version>& shown,
      os::Time since) const;
  void Remove(const pdu::PduKey& key);
  // The next copy replaces this one, even if it is older.
  void Distrust(const pdu::PduKey& key) {
    lsdb_.entries().at(key).remembered = true;
  }
  // Its Router-LSAs or its Network-LSAs, unless they are flushed.
  std::vector<pdu::Pdu> LsasOf(uint32_t router, ospf::Kind kind) const;
  const lsdb::Lsdb::Entry* Find(const pdu::PduKey& key) const {
    return lsdb_.Find(key);
  }
  // With their present age.
  std::vector<Octets> RouterLsasOf(uint32_t router, os::Time now) const;

  struct Routers {
    std::vector<uint32_t> in_step;
    bool are_only_visited = true;
    size_t missing = 0;  // The LSAs that the others have yet to send.
  };
  void Tick(const Routers& routers, os::Time now);

 private:
  void BeginSync(const std::string& reason, os::Time now);
  bool HasRouterLsa(uint32_t router) const {
    return !LsasOf(router, ospf::Kind::kRouter).empty();
  }
  std::optional<uint32_t> ChooseRoot(std::span<const uint32_t> in_step) const;
  void Publish(std::optional<uint32_t> root);
  bool HasSettled(bool is_only_visited, os::Time now);

  const Link& link_;
  const bool whole_database_;
  lsdb::Feed& feed_;
  os::Log& log_;

  bool is_open_ = false;
  lsdb::Lsdb lsdb_;
  absl::btree_set<pdu::PduKey> changed_;
  os::Time next_ageing_;
  uint32_t root_ = 0;
  // The neighbor that last sent a Router-LSA of its own.
  uint32_t last_originator_ = 0;

  // The sync.
  os::Time last_progress_;
  std::optional<os::Time> full_since_;
  os::Time settled_by_;
  os::Time next_settling_check_;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_DATABASE_H_
