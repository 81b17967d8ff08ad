#include "src/core/table/deriver.h"

#include <algorithm>
#include <vector>

#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::table {

Deriver::Deriver(IgpInstance instance, const Options& options,
                 const Routers& routers, const PrefixConflicts& conflicts,
                 Dependencies& dependencies, ChangeLog& log)
    : instance_(instance),
      disabled_(options.disabled_tlvs),
      routers_(routers),
      conflicts_(conflicts),
      dependencies_(dependencies),
      log_(log),
      builder_(options, instance.id) {}

void Deriver::AddRouterIds(const bgpls::NodeId& remote) {
  attributes::Attribute& attribute = builder_.attribute();
  if (!builder_.node().is_pseudonode()) {
    properties()[builder_.node()].router_ids.AddTo(attribute,
                                                   bgpls::kLocalIpv4RouterId);
  }
  if (remote.is_pseudonode()) return;
  DependOn(Dependency::RouterIds(remote));
  const bgpls::NodeId without_area = {
      .protocol = remote.protocol, .size = remote.size, .id = remote.id};
  if (const auto found = routers_.find(without_area); found != routers_.end()) {
    found->second.properties[remote].router_ids.AddTo(
        attribute, bgpls::kRemoteIpv4RouterId);
  }
}

const char* Deriver::FindConflict(const PrefixKey& prefix,
                                  PrefixAdvertisement::Kind kind) {
  DependOn(Dependency::Conflict(prefix));
  return conflicts_.Find(prefix, kind);
}

bool Deriver::CheckConflicts(const wire::Prefix& prefix,
                             PrefixAdvertisement::Kind kind,
                             const wire::Tlv& where,
                             const attributes::Context& context) {
  const char* conflict =
      FindConflict({prefix, context.topology, context.protocol}, kind);
  if (conflict == nullptr) return true;
  context.findings.Report(DiagnosticCode::kConflict, where, wire::kIgnored,
                          wire::PrefixText(prefix), " is ", conflict);
  return false;
}

bool Deriver::AnyLocator(
    Bytes sid, absl::FunctionRef<bool(const PrefixAdvertisement&)> accept) {
  const auto suits = [&](const PrefixAdvertisement& locator) {
    return locator.kind == PrefixAdvertisement::Kind::kLocator &&
           locator.key.prefix.Contains(sid) && accept(locator) &&
           FindConflict(locator.key, locator.kind) == nullptr;
  };
  if (!router_->is_large())
    return std::ranges::any_of(router_->whole.advertisements, suits);
  for (const uint8_t length : router_->index->locator_lengths()) {
    wire::Reader reader(sid);
    const wire::Prefix prefix =
        wire::ReadPrefix(reader, wire::Family::kIpv6, length);
    DependOn(Dependency::Locator(router_id(), prefix));
    const SubjectState* subject = router_->index->FindSubject(
        {.kind = Subject::Kind::kPrefix, .prefix = prefix});
    if (subject != nullptr &&
        std::ranges::any_of(subject->advertisements, suits))
      return true;
  }
  return false;
}

bool Deriver::ListsSrAlgorithm(uint8_t algorithm) const {
  return properties().ListsSrAlgorithm(builder_.node(), algorithm);
}

bool Deriver::HasLocatorFor(Bytes sid, uint8_t algorithm, uint16_t topology) {
  const uint32_t area = builder_.node().area;
  return AnyLocator(sid, [&](const PrefixAdvertisement& locator) {
    return locator.algorithm == algorithm && locator.key.topology == topology &&
           locator.area.value_or(area) == area;
  });
}

void Deriver::FinishSubject(SubjectState& subject) {
  std::vector<pdu::Pdu> pdus;  // Needed only to say where each fault is.
  if (!findings_.faults().empty()) {
    pdus =
        router_->is_large() ? router_->index->PdusOf(subject) : router_->pdus;
  }
  log_.SetFindings(instance_, pdus, findings_, subject.findings);
  dependencies_.AssignTo(subject);
  subject.dirty = false;
}

void Deriver::FinishInIndex(SubjectState& subject) {
  FinishSubject(subject);
  router_->index->SetRoutes(subject, builder_.Finish(router_id()));
}

void Deriver::Finish() {
  FinishSubject(router_->whole);
  if (!router_->is_large()) {
    log_.SetRoutes(router_->routes, builder_.Finish(router_id()));
    return;
  }
  for (SubjectState* subject : router_->index->dirty()) {
    // The translator has not come to it, so it has no routes any more.
    if (subject->dirty) FinishInIndex(*subject);
  }
  log_.SetRoutes(router_->routes, router_->index->JoinRoutes());
}

}  // namespace flexls::table
