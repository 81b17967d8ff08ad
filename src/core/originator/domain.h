// One IGP instance. Several sources may hold a copy of the same PDU; the domain
// elects the newest, and gives it to the instance's RouteTable.

#ifndef FLEXLS_SRC_CORE_ORIGINATOR_DOMAIN_H_
#define FLEXLS_SRC_CORE_ORIGINATOR_DOMAIN_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "flexls/options.h"
#include "flexls/update.h"
#include "src/core/originator/root_filter.h"
#include "src/core/pdu/contents.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/change_log.h"
#include "src/core/table/route_table.h"

namespace flexls::originator {

class SourceState;

class Domain {
 public:
  Domain(const Source& source, uint64_t instance_id, const Options& options,
         table::ChangeLog& log);

  Igp igp() const { return igp_; }
  uint32_t igp_instance() const { return igp_instance_; }
  uint64_t instance_id() const { return instance_id_; }

  // `source` must be empty at both calls, and outlive the second.
  void AddSource(const SourceState& source);
  void RemoveSource(const SourceState& source);
  size_t source_count() const { return sources_.size(); }

  // Call when the copy of `key` in `source` has changed, or the reachability of
  // its router, and before the old copy is freed. `copy` is what `source` holds
  // for `key`; the caller has it at hand, which saves a search.
  void Elect(const pdu::PduKey& key, const SourceState& source, Bytes copy);
  bool IsElected(const pdu::PduKey& key, const pdu::StoredPdu& copy) const;

  // Brings the routes up to date with the elections. `max_routes` and the
  // result are as in RouteTable::Settle.
  bool Settle(size_t max_routes = SIZE_MAX);
  void AppendBlocks(std::vector<bgpls::RouteBlock>& blocks) const;

 private:
  Bytes Newest(const pdu::PduKey& key, const SourceState& changed,
               Bytes its_copy) const;
  void MakeTable();

  Igp igp_;
  uint32_t igp_instance_;
  uint64_t instance_id_;
  const Options& options_;
  table::ChangeLog& log_;
  std::vector<const SourceState*> sources_;
  std::unique_ptr<table::RouteTable> table_;  // Null while no PDU is elected.
  std::unique_ptr<RootFilter> filter_;  // Also null if there are no roots.
  bool settled_ = true;
};

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_CORE_ORIGINATOR_DOMAIN_H_
