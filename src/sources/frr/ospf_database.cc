#include "src/sources/frr/ospf_database.h"

#include <algorithm>
#include <cstddef>

#include "flexls/types.h"
#include "src/core/wire/reader.h"
#include "src/sources/batch_builder.h"
#include "src/sources/frr/timers.h"

namespace flexls::frr {
namespace {

constexpr uint16_t kRouterLsa = 1;
constexpr uint16_t kNetworkLsa = 2;
constexpr uint16_t kNssaLsa = 7;
constexpr uint16_t kAreaOpaqueLsa = 10;

// Whether a Router-LSA has more than stub links (RFC 2328 A.4.2).
bool ListsAdjacency(Bytes lsa) {
  constexpr uint8_t kStubLink = 3;
  wire::Reader reader = wire::ReaderAt(lsa, pdu::kLsaHeaderSize + 2);
  for (size_t links = reader.U16(); links > 0 && reader.ok(); --links) {
    reader.Skip(8);
    const uint8_t type = reader.U8();
    const size_t topologies = reader.U8();
    reader.Skip(2 + 4 * topologies);
    if (reader.ok() && type != kStubLink) return true;
  }
  return false;
}

// Bit E or B of a Router-LSA: only such routers originate type 7 LSAs.
bool IsBorderRouter(Bytes lsa) {
  return (wire::ReaderAt(lsa, pdu::kLsaHeaderSize).U8() & 0x03) != 0;
}

// ospfd sets the N bit (RFC 3101 appendix A) in its Router-LSA there.
bool IsOfNssa(Bytes own_router_lsa) {
  return (wire::ReaderAt(own_router_lsa, 2).U8() & 0x08) != 0;
}

}  // namespace

void OspfDatabase::Reset(os::Time now) {
  lsdb_ = {};
  changed_.clear();
  has_adjacency_.clear();
  connected_ = now;
  nssas_.clear();
  had_border_router_.clear();
  Resync(now);
}

void OspfDatabase::Resync(os::Time now) {
  sync_began_ = last_state_change_ = now;
  type7_complete_ = false;
  BeginSync(main_, "waiting for ospfd to settle");
}

sources::Feed& OspfDatabase::FeedOf(const pdu::PduKey& key) {
  return key.type == kNssaLsa ? type7_ : main_;
}

void OspfDatabase::BeginSync(sources::Feed& feed, const char* reason) {
  feed.BeginSync(reason);
  sources::BatchBuilder batch(Igp::kOspfv2);
  for (const auto& [key, lsa] : lsdb_.entries()) {
    if (&FeedOf(key) == &feed) batch.Add(key, lsa.bytes);
  }
  feed.Publish(batch);
}

void OspfDatabase::Apply(std::span<const LsaChange> changes, os::Time now) {
  for (const LsaChange& change : changes) Store(change, now);
  // Another router's LSA that goes along with ospfd's own, or while it has no
  // neighbor, was not flushed but forgotten, as on "clear ip ospf process".
  const bool own_flushed = std::ranges::any_of(changes, [](const auto& change) {
    return change.key.type == kRouterLsa && change.is_own && change.flushed;
  });
  const auto forgotten = [&](const LsaChange& change) {
    const auto area = has_adjacency_.find(change.key.scope);
    return change.key.type == kRouterLsa && !change.is_own && !change.flushed &&
           lsdb_.Find(change.key) == nullptr &&
           (own_flushed || area == has_adjacency_.end() || !area->second);
  };
  if (std::ranges::none_of(changes, forgotten)) return;
  log_.Warn("ospfd has dropped its database; the routes stay until it settles");
  changed_.clear();
  Resync(now);
}

void OspfDatabase::Store(const LsaChange& change, os::Time now) {
  const pdu::PduKey& key = change.key;
  if (change.lsa.empty()) {
    lsdb_.entries().erase(key);
  } else {
    lsdb_.Install(key, pdu::VersionOf(Igp::kOspfv2, change.lsa), change.lsa);
  }
  changed_.insert(key);
  if (key.type == kNssaLsa) nssas_.insert(key.scope);
  if (key.type == kRouterLsa) {
    if (change.from_sync && IsBorderRouter(change.lsa))
      had_border_router_.insert(key.scope);
    if (change.is_own && change.lsa.empty()) {
      has_adjacency_.erase(key.scope);
    } else if (change.is_own) {
      has_adjacency_[key.scope] = ListsAdjacency(change.lsa);
      if (IsOfNssa(change.lsa)) nssas_.insert(key.scope);
    }
  }
  if (change.is_own && (key.type == kRouterLsa || key.type == kNetworkLsa ||
                        key.type == kAreaOpaqueLsa)) {
    NoteStateChange(now);
  }
}

void OspfDatabase::Flush() {
  for (sources::Feed* feed : {&main_, &type7_}) {
    sources::BatchBuilder batch(Igp::kOspfv2);
    for (const pdu::PduKey& key : changed_) {
      if (&FeedOf(key) == feed) batch.Add(key, lsdb_.BytesOf(key));
    }
    feed->Publish(batch);
  }
  changed_.clear();
}

void OspfDatabase::CheckCompleteness(os::Time now) {
  const bool settled =
      !has_adjacency_.empty() &&
      std::ranges::all_of(has_adjacency_,
                          [](const auto& area) { return area.second; }) &&
      now - last_state_change_ >= timers::kCalm;
  if (main_.waiting() &&
      (settled || now - sync_began_ >= timers::kLongestSettling)) {
    log_.Inform("in step with ospfd");
    main_.SetComplete();
  }
  if (!nssas_.empty()) CheckType7Completeness(now);
}

void OspfDatabase::CheckType7Completeness(os::Time now) {
  if (type7_complete_) return;
  const bool unheard = std::ranges::any_of(nssas_, [this](uint32_t area) {
    return had_border_router_.contains(area);
  });
  type7_complete_ =
      main_.complete() && (!unheard || now - connected_ >= refresh_wait_);
  if (type7_complete_) {
    BeginSync(type7_, "");
    type7_.SetComplete();
  } else {
    type7_.SetSyncing("ospfd gives type 7 LSAs only as they are flooded");
  }
}

void OspfDatabase::SetStale(const std::string& reason) {
  main_.SetStale(reason);
  if (!nssas_.empty()) type7_.SetStale(reason);
}

}  // namespace flexls::frr
