#include "src/sources/frr/ospf_database.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "flexls/types.h"
#include "src/core/wire/reader.h"
#include "src/lsdb/batch_builder.h"
#include "src/sources/frr/timers.h"

namespace flexls::frr {
namespace {

using pdu::kNssaLsa;
using pdu::kRouterLsa;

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

OspfDatabase::OspfDatabase(lsdb::LiveSink& sink, os::Log& log,
                           FollowOptions options)
    : main_({.igp = Igp::kOspfv2}, sink),
      type7_({.name = "type-7", .igp = Igp::kOspfv2}, sink),
      log_(log),
      options_(options) {}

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
  type7_complete_ = isolated_ = false;
  reachability_.reset();
  // What ospfd kept through an outage is out of date until it has settled.
  published_all_ = !main_.stale() || lsdb_.entries().empty();
  main_.BeginSync("waiting for ospfd to settle");
  if (options_.whole_database) main_.DropRoot();
  if (published_all_) PublishAll(main_);
}

lsdb::Feed& OspfDatabase::FeedOf(const pdu::PduKey& key) {
  return key.type == kNssaLsa ? type7_ : main_;
}

Bytes OspfDatabase::Exported(const pdu::PduKey& key) const {
  const bool unreachable = key.type == kNssaLsa && reachability_.has_value() &&
                           !reachability_->Reaches(key);
  return unreachable ? Bytes() : lsdb_.BytesOf(key);
}

void OspfDatabase::PublishAll(lsdb::Feed& feed) {
  lsdb::BatchBuilder batch(Igp::kOspfv2);
  for (const auto& [key, lsa] : lsdb_.entries()) {
    if (&FeedOf(key) == &feed) batch.Add(key, Exported(key));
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
  if (isolated_ || std::ranges::none_of(changes, forgotten)) return;
  log_.Warn("ospfd has dropped its database; the routes stay until it settles");
  changed_.clear();
  Resync(now);
}

void OspfDatabase::Store(const LsaChange& change, os::Time now) {
  const pdu::PduKey& key = change.key;
  const Bytes lsa = change.flushed ? Bytes() : change.lsa;
  if (reachability_.has_value())
    reachability_->Replace(key, lsdb_.BytesOf(key), lsa);
  if (lsa.empty()) {
    lsdb_.entries().erase(key);
    changed_[key] = change.lsa;
  } else {
    lsdb_.Install(key, pdu::VersionOf(Igp::kOspfv2, lsa), lsa);
    changed_[key].clear();
  }
  if (key.type == kNssaLsa) nssas_.insert(key.scope);
  if (key.type == kRouterLsa) {
    if (change.from_sync && IsBorderRouter(lsa))
      had_border_router_.insert(key.scope);
    if (change.is_own && lsa.empty()) {
      has_adjacency_.erase(key.scope);
    } else if (change.is_own) {
      has_adjacency_[key.scope] = ListsAdjacency(lsa);
      router_id_ = static_cast<uint32_t>(key.router);
      if (IsOfNssa(lsa)) nssas_.insert(key.scope);
    }
  }
  if (change.is_own &&
      (key.type == kRouterLsa || key.type == pdu::kNetworkLsa ||
       key.type == pdu::kAreaOpaqueLsa)) {
    NoteStateChange(now);
  }
}

bool OspfDatabase::HasAnyAdjacency() const {
  return std::ranges::any_of(has_adjacency_,
                             [](const auto& area) { return area.second; });
}

// An ospfd that has always been alone has no LSAs but its own.
bool OspfDatabase::HasLostItsNeighbors() const {
  return !HasAnyAdjacency() &&
         std::ranges::any_of(lsdb_.entries(), [&](const auto& lsa) {
           return lsa.first.router != router_id_;
         });
}

void OspfDatabase::SetIsolated() {
  isolated_ = true;
  log_.Warn("ospfd has lost its neighbors, so the source is stale");
  SetStale("ospfd has lost its neighbors");
}

void OspfDatabase::Flush() {
  // Its own Router-LSA would now say that it reaches nothing, and withdraw a
  // network that is most likely still there.
  if (main_.complete() && HasLostItsNeighbors()) SetIsolated();
  if (isolated_) return changed_.clear();
  if (!options_.whole_database) main_.SetRoot(router_id_);
  if (reachability_.has_value()) {
    reachability_->Settle([&](uint64_t router) {
      for (const auto& [key, lsa] : pdu::OfRouter(lsdb_.entries(), router)) {
        if (key.type == kNssaLsa) changed_.try_emplace(key);
      }
    });
  }
  for (lsdb::Feed* feed : {&main_, &type7_}) {
    lsdb::BatchBuilder batch(Igp::kOspfv2);
    for (const auto& [key, flush] : changed_) {
      if (&FeedOf(key) == feed)
        batch.Add(key, flush.empty() ? Exported(key) : flush);
    }
    feed->Publish(batch);
  }
  changed_.clear();
}

void OspfDatabase::CheckCompleteness(os::Time now) {
  if (isolated_ && HasLostItsNeighbors()) return;
  if (isolated_) Resync(now);
  const bool settled =
      !has_adjacency_.empty() &&
      std::ranges::all_of(has_adjacency_,
                          [](const auto& area) { return area.second; }) &&
      now - last_state_change_ >= timers::kCalm;
  if (main_.waiting() &&
      (settled || now - sync_began_ >= timers::kLongestSettling)) {
    if (HasLostItsNeighbors()) return SetIsolated();
    SetComplete();
  }
  if (!nssas_.empty()) CheckType7Completeness(now);
}

void OspfDatabase::SetComplete() {
  log_.Inform("in step with ospfd");
  if (!options_.whole_database) main_.SetRoot(router_id_);
  if (!std::exchange(published_all_, true)) PublishAll(main_);
  main_.SetComplete();
  if (!options_.whole_database && router_id_.has_value()) {
    reachability_.emplace(Igp::kOspfv2, std::vector<uint64_t>{*router_id_});
    for (const auto& [key, lsa] : lsdb_.entries())
      reachability_->Replace(key, {}, lsa.bytes);
    reachability_->Settle([](uint64_t /*router*/) {});
  }
  PublishAll(type7_);
}

void OspfDatabase::CheckType7Completeness(os::Time now) {
  if (type7_complete_) return;
  const bool unheard = std::ranges::any_of(nssas_, [this](uint32_t area) {
    return had_border_router_.contains(area);
  });
  type7_complete_ = main_.complete() &&
                    (!unheard || now - connected_ >= options_.refresh_wait);
  if (type7_complete_) {
    type7_.BeginSync("");
    PublishAll(type7_);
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
