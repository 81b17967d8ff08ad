#include "src/sources/ospf/database.h"

#include <algorithm>
#include <chrono>
#include <compare>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/core/wire/text.h"
#include "src/lsdb/batch_builder.h"
#include "src/sources/ospf/settling.h"
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {
namespace {

// RFC 5340 A.4.2.1 and RFC 8362 section 2.
constexpr uint16_t kAreaScope = 0x2000;
constexpr uint16_t kExtendedAreaScope = 0xa020;

std::vector<uint16_t> TypesOf(Igp igp, ospf::Kind kind) {
  const uint16_t type =
      kind == ospf::Kind::kRouter ? pdu::kRouterLsa : pdu::kNetworkLsa;
  if (igp == Igp::kOspfv2) return {type};
  return {static_cast<uint16_t>(kAreaScope | type),
          static_cast<uint16_t>(kExtendedAreaScope | type)};
}

bool IsRouterLsaOf(Igp igp, const pdu::PduKey& key, uint32_t router) {
  return key.router == router &&
         ospf::Classify(igp, key).kind == ospf::Kind::kRouter;
}

// RFC 2328 section 13.1.
bool IsNewer(const pdu::Version& version, const lsdb::Lsdb::Entry& held,
             os::Time now) {
  return held.remembered ||
         std::is_gt(pdu::CompareAgedLsas(version, held.VersionAt(now)));
}

}  // namespace

void Database::Open(uint32_t router, os::Time now) {
  is_open_ = true;
  lsdb_ = {};
  changed_.clear();
  root_ = router;
  BeginSync("fetching the router's database", now);
  whole_database_ ? feed_.DropRoot() : feed_.SetRoot(root_);
}

void Database::BeginSync(const std::string& reason, os::Time now) {
  feed_.BeginSync(reason);
  for (const auto& [key, lsa] : lsdb_.entries()) changed_.insert(key);
  last_progress_ = now;
  full_since_.reset();
  settled_by_ = now + timers::kLongestSettling;
}

bool Database::NoteDescribed(uint32_t sender, const pdu::PduKey& key,
                             const pdu::Version& version, os::Time now) {
  last_progress_ = now;
  if (version.removed()) return false;
  const lsdb::Lsdb::Entry* held = lsdb_.Find(key);
  if (held != nullptr && !held->removed()) return IsNewer(version, *held, now);
  // The age says for how long the router's adjacencies have stayed the same.
  if (IsRouterLsaOf(link_.igp, key, sender))
    settled_by_ = now + timers::kLongestSettling -
                  std::chrono::seconds(pdu::kMaxAge - version.lifetime);
  return true;
}

// RFC 2328 section 13. An older copy is acknowledged, and never answered.
Database::Arrival Database::Install(uint32_t sender, const pdu::Pdu& lsa,
                                    os::Duration flush_time, os::Time now) {
  const pdu::Version version = pdu::VersionOf(link_.igp, lsa.bytes);
  const lsdb::Lsdb::Entry* held = lsdb_.Find(lsa.key);
  if (held != nullptr && !IsNewer(version, *held, now)) {
    if (!held->removed() || version.removed()) return Arrival::kNoNews;
    if (!held->bytes.empty() && now - held->installed < flush_time)
      return Arrival::kTooSoon;
  }
  lsdb_.Install(lsa.key, version, lsa.bytes, now);
  changed_.insert(lsa.key);
  last_progress_ = now;
  if (IsRouterLsaOf(link_.igp, lsa.key, sender)) last_originator_ = sender;
  return Arrival::kNewer;
}

std::vector<pdu::PduKey> Database::Outdated(
    const absl::btree_map<pdu::PduKey, pdu::Version>& shown,
    os::Time since) const {
  std::vector<pdu::PduKey> keys;
  for (const auto& [key, held] : lsdb_.entries()) {
    if (held.removed() || held.installed >= since) continue;
    const auto copy = shown.find(key);
    if (copy == shown.end() || copy->second.removed() ||
        std::is_lt(CompareVersions(link_.igp, copy->second, held.version)))
      keys.push_back(key);
  }
  return keys;
}

void Database::Remove(const pdu::PduKey& key) {
  lsdb_.entries().erase(key);
  changed_.insert(key);
}

std::vector<pdu::Pdu> Database::LsasOf(uint32_t router, ospf::Kind kind) const {
  std::vector<pdu::Pdu> lsas;
  for (const uint16_t type : TypesOf(link_.igp, kind)) {
    for (auto it =
             lsdb_.entries().lower_bound({router, link_.parameters.area, type});
         it != lsdb_.entries().end() && it->first.router == router &&
         it->first.type == type;
         ++it) {
      if (!it->second.removed()) lsas.push_back({it->first, it->second.bytes});
    }
  }
  return lsas;
}

std::vector<Octets> Database::RouterLsasOf(uint32_t router,
                                           os::Time now) const {
  std::vector<Octets> lsas;
  for (const pdu::Pdu& held : LsasOf(router, ospf::Kind::kRouter)) {
    const lsdb::Lsdb::Entry& entry = lsdb_.entries().at(held.key);
    const int age = pdu::kMaxAge - entry.RemainingLifetime(now);
    Octets& lsa = lsas.emplace_back(entry.bytes);
    lsa[0] = static_cast<uint8_t>(age >> 8);
    lsa[1] = static_cast<uint8_t>(age);
  }
  return lsas;
}

// On a LAN, one router may have died while its adjacency still seems Full. It
// is cut off at the moment when the other changes its Router-LSA, so the root
// goes to the router that has last done that.
std::optional<uint32_t> Database::ChooseRoot(
    std::span<const uint32_t> in_step) const {
  std::vector<uint32_t> candidates = {last_originator_, root_};
  candidates.insert(candidates.end(), in_step.begin(), in_step.end());
  for (const uint32_t router : candidates) {
    if (std::ranges::count(in_step, router) != 0 && HasRouterLsa(router))
      return router;
  }
  return std::nullopt;
}

void Database::Publish(std::optional<uint32_t> root) {
  lsdb::BatchBuilder batch(link_.igp);
  for (const pdu::PduKey& key : std::exchange(changed_, {}))
    batch.Add(key, lsdb_.BytesOf(key));
  if (!root.has_value() || whole_database_) return feed_.Publish(batch);
  feed_.PublishWithRoot(std::move(batch), root);
}

void Database::Tick(const Routers& routers, os::Time now) {
  if (now >= next_ageing_) {
    next_ageing_ = now + timers::kAgeingInterval;
    for (const pdu::PduKey& key : lsdb_.Age(now)) changed_.insert(key);
  }
  const std::optional<uint32_t> root = ChooseRoot(routers.in_step);
  // A router that flushes its Router-LSA is shutting down or restarting. It
  // then reaches nothing, but the network is still there.
  if (!root.has_value() && feed_.complete())
    BeginSync("the router is restarting", now);
  if (root.has_value()) root_ = *root;
  Publish(root);
  if (root.has_value()) {
    if (!feed_.complete() && !HasSettled(routers.are_only_visited, now)) return;
    feed_.SetComplete(routers.are_only_visited
                          ? "the router has no other neighbor in the area, so "
                            "the listener only visits it"
                          : "");
  } else if (routers.in_step.empty() &&
             now - last_progress_ >= timers::kSyncStalled) {
    const std::string reason =
        routers.missing == 0
            ? "the router has stopped describing its database"
            : absl::StrCat(routers.missing,
                           " of the router's LSAs do not arrive "
                           "whole; the path may drop large packets");
    if (reason != feed_.condition().reason) log_.Warn(reason);
    if (!HasRouterLsa(root_)) feed_.SetRoot(std::nullopt);
    feed_.StopWaiting();
    feed_.SetSyncing(reason);
  }
}

bool Database::HasSettled(bool is_only_visited, os::Time now) {
  if (now < next_settling_check_) return false;
  next_settling_check_ = now + timers::kSettlingCheckInterval;
  full_since_ = full_since_.value_or(now);
  const Settling settling =
      AssessSettling(link_.igp, lsdb_, root_, link_.listener);
  if (settling.is_learning && now < settled_by_) {
    feed_.SetSyncing("the router may have restarted; waiting for it to settle");
    return false;
  }
  if (!is_only_visited && !settling.lists_listener &&
      now - *full_since_ < timers::kListenerLinkWait)
    return false;
  log_.Inform(absl::StrCat("in step with ", wire::DottedQuad(root_),
                           ": complete with ", lsdb_.entries().size(),
                           " LSAs"));
  return true;
}

}  // namespace flexls::ospf_feed
