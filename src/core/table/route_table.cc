#include "src/core/table/route_table.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>

#include "absl/container/btree_set.h"
#include "absl/container/flat_hash_map.h"
#include "src/core/table/scratch.h"

namespace flexls::table {
namespace {

bool HasLocator(const SubjectState& subject) {
  return std::ranges::any_of(
      subject.advertisements, [](const PrefixAdvertisement& advertisement) {
        return advertisement.kind == PrefixAdvertisement::Kind::kLocator;
      });
}

// Fetches the PDUs of a router that is a few places after `current` into the
// cache. PDUs lie in memory in order of arrival, so in a large batch the work
// on each router would otherwise start by waiting for them. It must be inlined,
// or GCC finds that the call has no effect and drops it.
[[gnu::always_inline]] inline void PrefetchAhead(
    std::span<Router* const> routers, size_t current) {
  constexpr size_t kDistance = 4;
  constexpr size_t kMaxPdus = 8;
  constexpr size_t kCacheLine = 64;
  constexpr size_t kMaxBytes = 8 * kCacheLine;
  if (current + 2 * kDistance >= routers.size()) return;
  __builtin_prefetch(&routers[current + 2 * kDistance]->pdus);
  const std::span pdus(routers[current + kDistance]->pdus);
  for (const auto& [key, bytes] : pdus.first(std::min(pdus.size(), kMaxPdus))) {
    for (size_t at = 0; at < std::min(bytes.size(), kMaxBytes);
         at += kCacheLine)
      __builtin_prefetch(&bytes[at]);
  }
}

// A subject takes more memory than its route, and all are indexed before the
// first route can be counted. Some give no route, so there is room to spare.
size_t SubjectsAllowedBy(size_t max_routes) {
  constexpr size_t kSpare = 4096;
  return kSpare + 2 * std::min(max_routes, SIZE_MAX / 4);
}

Bytes FindPdu(const Router& router, const pdu::PduKey& key) {
  if (router.is_large()) return router.index->Find(key);
  const auto found = std::ranges::find(router.pdus, key, &pdu::Pdu::key);
  return found == router.pdus.end() ? Bytes() : found->bytes;
}

}  // namespace

RouteTable::RouteTable(IgpInstance instance,
                       std::unique_ptr<Translator> translator,
                       const Options& options, ChangeLog& log)
    : instance_(instance),
      translator_(std::move(translator)),
      log_(log),
      deriver_(instance, options, routers_, conflicts_, dependencies_, log) {}

Bytes RouteTable::Find(const pdu::PduKey& key) const {
  const auto found = routers_.find(translator_->RouterOf(key));
  return found == routers_.end() ? Bytes() : FindPdu(found->second, key);
}

Router& RouteTable::FindOrAdd(const bgpls::NodeId& id) {
  if (last_found_ == nullptr || last_found_->id != id)
    last_found_ = &routers_.try_emplace(id, id).first->second;
  return *last_found_;
}

bool RouteTable::Replace(const pdu::Pdu& pdu) {
  if (pdu.bytes.empty() && Find(pdu.key).empty()) return false;
  Router& router = FindOrAdd(translator_->RouterOf(pdu.key));
  if (FindPdu(router, pdu.key).data() == pdu.bytes.data()) return false;
  Store(router, pdu);
  MarkDirty(router);
  if (const std::optional<Dependency> changed = translator_->OnReplace(pdu))
    MarkDependentsDirty(*changed);
  return true;
}

void RouteTable::Store(Router& router, const pdu::Pdu& pdu) {
  if (router.is_large()) {
    router.index->Replace(pdu);
    return;
  }
  std::vector<pdu::Pdu>& pdus = router.pdus;
  auto place = std::ranges::lower_bound(pdus, pdu.key, {}, &pdu::Pdu::key);
  if (place != pdus.end() && place->key == pdu.key) place = pdus.erase(place);
  if (pdu.bytes.empty()) return;
  pdus.insert(place, pdu);
  size_t bytes = 0;
  for (const pdu::Pdu& held : pdus) bytes += held.bytes.size();
  // A malformed PDU also makes its router large. The index remembers to ignore
  // that PDU, so small routers need not be checked at each derivation.
  if (pdus.size() <= kMaxSmallRouterPdus && bytes <= kMaxSmallRouterBytes &&
      translator_->Check(pdu, pdu.bytes, muted_))
    return;
  router.index =
      std::make_unique<SubjectIndex>(router, instance_, *translator_, log_);
  for (const pdu::Pdu& held : std::exchange(pdus, {}))
    router.index->Replace(held);
}

void RouteTable::MarkDirty(Router& router) {
  if (!std::exchange(router.whole.dirty, true)) dirty_.push_back(&router);
}

void RouteTable::MarkDependentsDirty(Dependency changed) {
  dependencies_.ForEachDependent(changed, [&](SubjectState& subject) {
    Router& router = *subject.router;
    if (&subject != &router.whole) router.index->MarkDirty(subject);
    MarkDirty(router);
  });
}

bool RouteTable::Settle(size_t max_routes) {
  size_t room = SubjectsAllowedBy(max_routes);
  if (!SurveyDirtyRouters(room)) return false;
  // The first IP algorithm has appeared, so every prefix must now be counted.
  if (instance_.igp != Igp::kIsis && !counts_algorithm_zero_ &&
      conflicts_.has_seen_ip_algorithm()) {
    counts_algorithm_zero_ = true;
    for (auto& [id, router] : routers_) {
      if (router.is_large()) router.index->MarkAllDirty();
      MarkDirty(router);
    }
    if (!SurveyDirtyRouters(room)) return false;
  }
  conflicts_.Settle([&](const PrefixKey& prefix) {
    MarkDependentsDirty(Dependency::Conflict(prefix));
  });
  if (!DeriveDirtyRouters(max_routes)) return false;
  log_.ForgetClearedFaults();
  return true;
}

bool RouteTable::DeriveDirtyRouters(size_t max_routes) {
  // In order of ID, so that the order of arrival does not show in the output.
  // A snapshot comes sorted.
  if (!std::ranges::is_sorted(dirty_, {}, &Router::id))
    std::ranges::sort(dirty_, {}, &Router::id);
  // The routers that are still to come may lose all their routes, and so make
  // room for those before them.
  size_t may_go = 0;
  for (const Router* router : dirty_) may_go += router->routes.route_count();
  auto next = dirty_.begin();
  bool fits = true;
  for (; fits && next != dirty_.end(); ++next) {
    PrefetchAhead({next, dirty_.end()}, 0);
    may_go -= (*next)->routes.route_count();
    Derive(**next);
    fits = log_.route_count() - may_go <= max_routes;
  }
  dirty_.erase(dirty_.begin(), next);
  if (dirty_.empty()) ClearForReuse(dirty_);
  last_found_ = nullptr;
  return fits;
}

bool RouteTable::SurveyDirtyRouters(size_t& room) {
  // The routers that the survey itself marks have no changed PDU to survey.
  const size_t count = dirty_.size();
  for (size_t i = 0; i < count; ++i) {
    PrefetchAhead(dirty_, i);
    if (!dirty_[i]->is_large()) {
      SurveySmall(*dirty_[i]);
    } else if (!SurveyLarge(*dirty_[i], room)) {
      return false;
    }
  }
  return true;
}

void RouteTable::SurveySmall(Router& router) {
  for (const pdu::Pdu& pdu : router.pdus)
    translator_->Read(pdu, pdu.bytes, SurveyReading(), muted_);
  UpdateProperties(router, router.properties.scopes());
  std::vector<PrefixAdvertisement> found;
  ListAdvertisements(
      router, [&](const PrefixAdvertisement& one) { found.push_back(one); });
  translator_->Clear();
  conflicts_.Replace(router.whole.advertisements, std::move(found));
}

bool RouteTable::SurveyLarge(Router& router, size_t& room) {
  SubjectIndex& index = *router.index;
  if (!router.has_pdus()) index.MarkAllDirty();
  if (!index.IndexNewSlices(room)) return false;
  SurveyProperties(router);
  SurveyPrefixes(router);
  // Drops what it advertised while it was small.
  conflicts_.Replace(router.whole.advertisements, {});
  return true;
}

void RouteTable::SurveyProperties(Router& router) {
  SubjectIndex& index = *router.index;
  absl::btree_set<uint32_t> areas;
  for (const SubjectState* state : index.dirty()) {
    if (state->subject->gives_properties()) areas.insert(state->subject->area);
  }
  if (areas.empty()) return;
  const auto across_areas = router.properties.AcrossAreas();
  for (const uint32_t area : areas) {
    index.Read(index.SubjectsThatGiveProperties(area), Reading::kSurvey);
    if (UpdateProperties(router, router.properties.ScopesOf(area)))
      index.MarkAreaDirty(area);
    translator_->Clear();
  }
  if (router.properties.AcrossAreas() != across_areas) index.MarkAllDirty();
}

void RouteTable::SurveyPrefixes(Router& router) {
  SubjectIndex& index = *router.index;
  std::vector<SubjectState*> subjects;
  for (SubjectState* state : index.dirty()) {
    if (state->subject->kind == Subject::Kind::kPrefix)
      subjects.push_back(state);
  }
  if (subjects.empty()) return;
  index.Read(subjects, SurveyReading());
  absl::flat_hash_map<wire::Prefix, std::vector<PrefixAdvertisement>> found;
  ListAdvertisements(router, [&](const PrefixAdvertisement& one) {
    found[one.key.prefix].push_back(one);
  });
  translator_->Clear();
  for (SubjectState* state : subjects) {
    const wire::Prefix& prefix = state->subject->prefix;
    const bool had_locator = HasLocator(*state);
    const auto own = found.find(prefix);
    const bool changed = conflicts_.Replace(
        state->advertisements, own == found.end()
                                   ? std::vector<PrefixAdvertisement>()
                                   : std::move(own->second));
    if (changed && (had_locator || HasLocator(*state))) {
      index.AddLocatorLength(prefix.length);
      MarkDependentsDirty(Dependency::Locator(router.id, prefix));
    }
  }
}

bool RouteTable::UpdateProperties(
    Router& router, std::span<const RouterProperties::Scope> old) {
  const RouterProperties next = translator_->FindProperties(router.id);
  if (std::ranges::equal(old, next.scopes())) return false;
  for (const std::span scopes : {old, next.scopes()}) {
    for (const RouterProperties::Scope& scope : scopes) {
      const bgpls::NodeId node = scope.NodeOf(router.id);
      if (router.properties[node].router_ids != next[node].router_ids)
        MarkDependentsDirty(Dependency::RouterIds(node));
    }
  }
  router.properties.Replace(old, next.scopes());
  return true;
}

void RouteTable::ListAdvertisements(const Router& router,
                                    AdvertisementVisitor visit) {
  translator_->ListAdvertisements(
      router.id, router.properties, [&](const PrefixAdvertisement& one) {
        if (counts_algorithm_zero_ ||
            one.kind != PrefixAdvertisement::Kind::kAlgorithmZero)
          visit(one);
      });
}

Reading RouteTable::SurveyReading() const {
  return counts_algorithm_zero_ ? Reading::kEverything : Reading::kSurvey;
}

void RouteTable::Derive(Router& router) {
  deriver_.Start(router);
  if (router.is_large())
    router.index->Read(router.index->dirty(), Reading::kEverything);
  for (const pdu::Pdu& pdu : router.pdus)
    translator_->Read(pdu, pdu.bytes, Reading::kEverything,
                      deriver_.findings());
  if (router.has_pdus()) translator_->Emit(deriver_);
  translator_->Clear();
  deriver_.Finish();
  if (!router.has_pdus()) routers_.erase(routers_.find(router.id));
}

void RouteTable::AppendBlocks(std::vector<bgpls::RouteBlock>& blocks) const {
  for (const auto& [id, router] : routers_) {
    if (!router.routes.empty()) blocks.push_back(router.routes);
  }
}

}  // namespace flexls::table
