// Stands in front of a RouteTable, and passes on only the PDUs of the routers
// that a root can reach (RFC 9552 section 5.9).

#ifndef FLEXLS_SRC_CORE_ORIGINATOR_ROOT_FILTER_H_
#define FLEXLS_SRC_CORE_ORIGINATOR_ROOT_FILTER_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/btree_map.h"
#include "flexls/types.h"
#include "flexls/update.h"
#include "src/core/originator/reachability.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/route_table.h"

namespace flexls::originator {

class RootFilter {
 public:
  RootFilter(Igp igp, std::vector<uint64_t> roots, table::RouteTable& table)
      : reachability_(igp, std::move(roots)), table_(table) {}

  // As their namesakes in RouteTable, but for unreachable routers too.
  bool Replace(const pdu::Pdu& pdu);
  Bytes Find(const pdu::PduKey& key) const;
  bool empty() const { return pdus_.empty(); }

  // Gives the table the PDUs of the routers that have become reachable, and
  // takes away those of the routers that are cut off.
  void Settle();

 private:
  Reachability reachability_;
  absl::btree_map<pdu::PduKey, Bytes> pdus_;
  table::RouteTable& table_;
};

}  // namespace flexls::originator

#endif  // FLEXLS_SRC_CORE_ORIGINATOR_ROOT_FILTER_H_
