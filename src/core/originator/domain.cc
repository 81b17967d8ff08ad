#include "src/core/originator/domain.h"

#include <compare>
#include <optional>
#include <utility>

#include "src/core/isis/translator.h"
#include "src/core/originator/check_options.h"
#include "src/core/originator/source_state.h"
#include "src/core/ospf/translator.h"

namespace flexls::originator {

Domain::Domain(const Source& source, uint64_t instance_id,
               const Options& options, table::ChangeLog& log)
    : igp_(source.igp),
      igp_instance_(source.igp_instance),
      instance_id_(instance_id),
      options_(options),
      log_(log) {}

void Domain::AddSource(const SourceState& source) {
  sources_.push_back(&source);
}

void Domain::RemoveSource(const SourceState& source) {
  std::erase(sources_, &source);
}

Bytes Domain::Newest(const pdu::PduKey& key, const SourceState& changed,
                     Bytes its_copy) const {
  Bytes newest;
  for (const SourceState* source : sources_) {
    const Bytes copy =
        source == &changed ? its_copy : source->contents().Find(key);
    if (copy.empty() || !source->Reaches(key)) continue;
    if (!newest.empty()) {
      // Content breaks a tie, so that the order of the sources cannot.
      std::strong_ordering order = CompareVersions(
          igp_, pdu::VersionOf(igp_, copy), pdu::VersionOf(igp_, newest));
      if (std::is_eq(order)) order = pdu::CompareContent(igp_, copy, newest);
      if (std::is_lteq(order)) continue;
    }
    newest = copy;
  }
  // Of a purge or a MaxAge LSA only the header is stored. Testing the size
  // first saves fetching the bytes of all other PDUs from memory.
  const bool removed = !newest.empty() &&
                       newest.size() <= pdu::kLspHeaderSize &&
                       pdu::VersionOf(igp_, newest).removed();
  return removed ? Bytes() : newest;
}

void Domain::Elect(const pdu::PduKey& key, const SourceState& source,
                   Bytes copy) {
  const pdu::Pdu newest = {key, Newest(key, source, copy)};
  if (table_ == nullptr) {
    if (newest.bytes.empty()) return;
    MakeTable();
  }
  if (filter_ != nullptr ? filter_->Replace(newest) : table_->Replace(newest))
    settled_ = false;
}

bool Domain::IsElected(const pdu::PduKey& key,
                       const pdu::StoredPdu& copy) const {
  if (table_ == nullptr) return false;
  const Bytes elected =
      filter_ != nullptr ? filter_->Find(key) : table_->Find(key);
  return elected.data() == copy.data();
}

bool Domain::Settle(size_t max_routes) {
  if (settled_) return true;
  if (filter_ != nullptr) filter_->Settle();
  if (!table_->Settle(max_routes)) return false;
  settled_ = true;
  // Hash tables and scratch buffers never shrink by themselves.
  if (filter_ != nullptr ? filter_->empty() : table_->empty()) {
    filter_.reset();
    table_.reset();
  }
  return true;
}

void Domain::AppendBlocks(std::vector<bgpls::RouteBlock>& blocks) const {
  if (table_ != nullptr) table_->AppendBlocks(blocks);
}

void Domain::MakeTable() {
  table_ = std::make_unique<table::RouteTable>(
      table::IgpInstance{igp_, instance_id_},
      igp_ == Igp::kIsis ? isis::MakeTranslator()
                         : ospf::MakeTranslator(igp_, igp_instance_),
      options_, log_);
  if (std::vector<uint64_t> roots = RootsOf(options_, igp_); !roots.empty())
    filter_ = std::make_unique<RootFilter>(igp_, std::move(roots), *table_);
}

}  // namespace flexls::originator
