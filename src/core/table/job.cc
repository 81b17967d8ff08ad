#include "src/core/table/job.h"

#include <algorithm>

#include "src/core/bgpls/code_points.h"
#include "src/core/table/origin_table.h"
#include "src/core/table/piece_index.h"

namespace flexls::table {

Job::Job(Igp igp, const Options& options, uint64_t instance_id,
         OriginTable& origins, const PrefixClaims& claims, Ledger& ledger)
    : igp_(igp),
      disabled_(options.disabled_tlvs),
      instance_id_(instance_id),
      origins_(origins),
      claims_(claims),
      ledger_(ledger),
      builder_(options, instance_id) {}

const bgpls::NodeId& Job::origin() const { return origin_->id; }
const Facts& Job::facts() const { return origin_->facts; }

std::unique_ptr<Memo>* Job::memo() {
  return by_subject_ ? &part_->memo : nullptr;
}

void Job::AddRouterIds(const bgpls::NodeId& remote) {
  attributes::Attribute& attribute = builder_.attribute();
  if (!builder_.node().is_pseudonode()) {
    facts()[builder_.node()].router_ids.AddTo(attribute,
                                              bgpls::kLocalIpv4RouterId);
  }
  if (!remote.is_pseudonode()) {
    const Origin& far_end = origins_.Watch(
        {.protocol = remote.protocol, .size = remote.size, .id = remote.id});
    far_end.facts[remote].router_ids.AddTo(attribute,
                                           bgpls::kRemoteIpv4RouterId);
  }
}

std::vector<pdu::Pdu> Job::PdusOfAlias(const bgpls::NodeId& alias) {
  return origins_.Watch(alias).pdus.ToVector();
}

bool Job::AnyLocator(Bytes sid, absl::FunctionRef<bool(const Claim&)> accept) {
  const auto has_one = [&](const Unit& unit) {
    return std::ranges::any_of(unit.claims, [&](const Claim& claim) {
      return claim.role == Claim::Role::kLocator &&
             claim.key.prefix.Contains(sid) && accept(claim) &&
             claims_.AdmitsLocator(claim.key);
    });
  };
  if (!by_subject_) return has_one(origin_->whole);
  std::ranges::copy(sid, sids_.emplace_back().begin());
  bool found = false;
  origin_->index->ForEachPartOver(
      sid, [&](const Part& part) { found = found || has_one(part); });
  return found;
}

bool Job::ListsSrAlgorithm(uint8_t algorithm) const {
  return facts().ListsSrAlgorithm(builder_.node(), algorithm);
}

bool Job::HasLocatorFor(Bytes sid, uint8_t algorithm, uint16_t topology) {
  const uint32_t area = builder_.node().area;
  return AnyLocator(sid, [&](const Claim& locator) {
    return locator.algorithm == algorithm && locator.key.topology == topology &&
           locator.area.value_or(area) == area;
  });
}

void Job::Start(Origin& origin) {
  origin_ = &origin;
  by_subject_ = origin.index != nullptr;
}

Part* Job::DuePart(const Subject& subject) const {
  Part* part = origin_->index->FindPart(subject);
  return part != nullptr && part->dirty ? part : nullptr;
}

void Job::Post(std::span<const pdu::Pdu> pdus, Notes& notes) {
  ledger_.Note(igp_, instance_id_, pdus, findings_, notes);
}

void Job::Close(Part& part) {
  std::vector<pdu::Pdu> pdus;  // To say where each fault is.
  if (!findings_.faults().empty()) {
    for (const Piece* piece : part.pieces) {
      if (pdus.empty() || pdus.back().key != piece->pdu->key)
        pdus.push_back(*piece->pdu);
    }
  }
  Post(pdus.empty() ? origin_->index->front() : pdus, part.notes);
  origins_.SetWatches(part);
  origin_->index->SetRoutes(part, builder_.Finish(origin_->id), sids_);
  sids_.clear();
}

void Job::Finish() {
  Origin& origin = *origin_;
  if (by_subject_) {
    for (Part* part : origin.index->dirty_parts()) {
      if (part->dirty) Close(*part);  // It has no routes any more.
    }
  }
  Post(findings_.faults().empty() ? std::vector<pdu::Pdu>()
                                  : origin.pdus.ToVector(),
       origin.whole.notes);
  origins_.SetWatches(origin.whole);
  ledger_.Publish(origin.routes, by_subject_ ? origin.index->JoinRoutes()
                                             : builder_.Finish(origin.id));
}

}  // namespace flexls::table
