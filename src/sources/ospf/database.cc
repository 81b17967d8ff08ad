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

// RFC 5340 A.4.3 and RFC 8362 section 4.1.

constexpr uint16_t kRouterLsaV3 = 0x2001;
constexpr uint16_t kExtendedRouterLsa = 0xa021;

std::vector<uint16_t> RouterLsaTypes(Igp igp) {
  if (igp == Igp::kOspfv2) return {pdu::kRouterLsa};
  return {kRouterLsaV3, kExtendedRouterLsa};
}

bool IsRouterLsaOf(Igp igp, const pdu::PduKey& key, uint32_t router) {
  return key.router == router &&
         std::ranges::count(RouterLsaTypes(igp), key.type) != 0;
}

}  // namespace

void Database::Open(uint32_t router, os::Time now) {
  is_open_ = true;
  lsdb_ = {};
  changed_.clear();
  root_ = router;
  BeginSync("fetching the router's database", now);
  if (!whole_database_) feed_.SetRoot(root_);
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
  // The age says for how long the router's adjacencies have stayed the same.
  if (IsRouterLsaOf(link_.igp, key, sender))
    settled_by_ = now + timers::kLongestSettling -
                  std::chrono::seconds(pdu::kMaxAge - version.lifetime);
  const lsdb::Lsdb::Entry* held = lsdb_.Find(key);
  return held == nullptr ||
         std::is_gt(CompareVersions(link_.igp, version, held->version));
}

// RFC 2328 section 13. An older copy is acknowledged, and never answered.
bool Database::Install(uint32_t sender, const pdu::Pdu& lsa,
                       os::Duration flush_time, os::Time now) {
  const pdu::Version version = pdu::VersionOf(link_.igp, lsa.bytes);
  if (const lsdb::Lsdb::Entry* held = lsdb_.Find(lsa.key);
      held != nullptr &&
      std::is_lteq(CompareVersions(link_.igp, version, held->version))) {
    if (!held->removed() || version.removed()) return true;
    if (!held->bytes.empty() && now - held->installed < flush_time)
      return false;
  }
  lsdb_.Install(lsa.key, version, lsa.bytes, now);
  changed_.insert(lsa.key);
  last_progress_ = now;
  if (IsRouterLsaOf(link_.igp, lsa.key, sender)) last_originator_ = sender;
  return true;
}

std::vector<pdu::PduKey> Database::RouterLsaKeys(uint32_t router) const {
  std::vector<pdu::PduKey> keys;
  for (const uint16_t type : RouterLsaTypes(link_.igp)) {
    for (auto it =
             lsdb_.entries().lower_bound({router, link_.parameters.area, type});
         it != lsdb_.entries().end() && it->first.router == router &&
         it->first.type == type;
         ++it) {
      if (!it->second.removed()) keys.push_back(it->first);
    }
  }
  return keys;
}

std::vector<Octets> Database::RouterLsasOf(uint32_t router,
                                           os::Time now) const {
  std::vector<Octets> lsas;
  for (const pdu::PduKey& key : RouterLsaKeys(router)) {
    const lsdb::Lsdb::Entry& entry = lsdb_.entries().at(key);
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
    std::span<const uint32_t> full) const {
  std::vector<uint32_t> candidates = {last_originator_, root_};
  candidates.insert(candidates.end(), full.begin(), full.end());
  for (const uint32_t router : candidates) {
    if (std::ranges::count(full, router) != 0 && !RouterLsaKeys(router).empty())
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

void Database::Tick(std::span<const uint32_t> full, size_t missing,
                    os::Time now) {
  if (now >= next_ageing_) {
    next_ageing_ = now + timers::kAgeingInterval;
    for (const pdu::PduKey& key : lsdb_.Age(now)) changed_.insert(key);
  }
  const std::optional<uint32_t> root = ChooseRoot(full);
  // A router that flushes its Router-LSA is shutting down or restarting. It
  // then reaches nothing, but the network is still there.
  if (!root.has_value() && feed_.complete())
    BeginSync("the router is restarting", now);
  if (root.has_value()) root_ = *root;
  Publish(root);
  if (root.has_value()) {
    if (!feed_.complete()) CheckSettled(now);
  } else if (full.empty() && now - last_progress_ >= timers::kSyncStalled) {
    const std::string reason =
        missing == 0 ? "the router has stopped describing its database"
                     : absl::StrCat(missing,
                                    " of the router's LSAs do not arrive "
                                    "whole; the path may drop large packets");
    if (reason != feed_.condition().reason) log_.Warn(reason);
    if (RouterLsaKeys(root_).empty()) feed_.SetRoot(std::nullopt);
    feed_.StopWaiting();
    feed_.SetSyncing(reason);
  }
}

void Database::CheckSettled(os::Time now) {
  if (now < next_settling_check_) return;
  next_settling_check_ = now + timers::kSettlingCheckInterval;
  full_since_ = full_since_.value_or(now);
  const Settling settling =
      AssessSettling(link_.igp, lsdb_, root_, link_.listener);
  if (settling.is_learning && now < settled_by_)
    return feed_.SetSyncing(
        "the router may have restarted; waiting for it to settle");
  if (!settling.lists_listener &&
      now - *full_since_ < timers::kListenerLinkWait)
    return;
  log_.Inform(absl::StrCat("in step with ", wire::DottedQuad(root_),
                           ": complete with ", lsdb_.entries().size(),
                           " LSAs"));
  feed_.SetComplete();
}

}  // namespace flexls::ospf_feed
