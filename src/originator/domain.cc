#include "src/originator/domain.h"

#include "src/isis/topology.h"
#include "src/originator/check_options.h"
#include "src/originator/root_filter.h"
#include "src/ospf/topology.h"
#include "src/wire/reader.h"

namespace flexls::originator {

StoredPdu Contents::Exchange(const igp::PduKey& key, StoredPdu pdu) {
  bytes += pdu.size();
  const auto place = pdus.try_emplace(key).first;
  place->second.swap(pdu);
  if (place->second.empty()) pdus.erase(place);
  bytes -= pdu.size();
  return pdu;
}

Domain::Domain(const Source& source, uint64_t instance_id,
               const Options& options, igp::Ledger& ledger)
    : igp_(source.igp),
      igp_instance_(source.igp_instance),
      instance_id_(instance_id),
      options_(options),
      ledger_(ledger) {}

void Domain::Join(const Contents& contents) { members_.push_back(&contents); }

void Domain::Leave(const Contents& contents) {
  std::erase(members_, &contents);
}

Bytes Domain::Newest(const igp::PduKey& key) const {
  Bytes newest;
  for (const Contents* member : members_) {
    const auto copy = member->pdus.find(key);
    if (copy == member->pdus.end() ||
        member->unreachable.contains({key.router, std::nullopt}) ||
        member->unreachable.contains(
            {key.router, igp::UpdateScope(igp_, key)})) {
      continue;
    }
    if (!newest.empty()) {
      // Content breaks a tie, so that the order of the sources cannot.
      std::strong_ordering order =
          CompareVersions(igp_, igp::VersionOf(igp_, copy->second),
                          igp::VersionOf(igp_, newest));
      if (std::is_eq(order))
        order = igp::CompareContent(igp_, copy->second, newest);
      if (std::is_lteq(order)) continue;
    }
    newest = copy->second;
  }
  // Only a header is kept of a removal, so the size spares a look at the bytes.
  const bool removed = !newest.empty() &&
                       newest.size() <= igp::kLspHeaderSize &&
                       igp::VersionOf(igp_, newest).removed();
  return removed ? Bytes() : newest;
}

void Domain::Elect(const igp::PduKey& key) {
  const Bytes after = Newest(key);
  const auto place = in_use_.try_emplace(key).first;
  const Bytes before = std::exchange(place->second, after);
  if (after.empty()) in_use_.erase(place);
  if (before.data() == after.data()) return;
  if (topology_ == nullptr) topology_ = MakeTopology();
  topology_->Replace(key, before, after);
  settled_ = false;
}

bool Domain::Uses(const igp::PduKey& key, const StoredPdu& copy) const {
  const auto found = in_use_.find(key);
  return found != in_use_.end() && found->second.data() == copy.data();
}

void Domain::Settle() {
  if (std::exchange(settled_, true)) return;
  topology_->Settle();
  if (!in_use_.empty()) return;
  // Hash tables and scratch buffers never shrink by themselves.
  topology_.reset();
  in_use_.rehash(0);
}

void Domain::AppendBlocks(std::vector<bgpls::RouteBlock>& blocks) const {
  if (topology_ != nullptr) topology_->AppendBlocks(blocks);
}

std::unique_ptr<igp::Topology> Domain::MakeTopology() const {
  std::unique_ptr<igp::Topology> topology =
      igp_ == Igp::kIsis ? isis::MakeTopology(options_, instance_id_, ledger_)
                         : ospf::MakeTopology(igp_, igp_instance_, options_,
                                              instance_id_, ledger_);
  std::vector<uint64_t> roots = RootsOf(options_, igp_);
  if (roots.empty()) return topology;
  return FilterByRoots(igp_, std::move(roots), std::move(topology));
}

}  // namespace flexls::originator
