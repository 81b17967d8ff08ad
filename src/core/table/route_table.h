// Keeps the routes of one IGP instance equal to what its PDUs give, at a cost
// that follows the change. Start here to read this folder.
//
//   RouteTable
//   |- Router                one for each router or IS-IS pseudonode
//   |  |- RouterProperties   what all its routes depend on
//   |  |- RouteBlock         its routes, as readers get them
//   |  |- if small: its PDUs, and one SubjectState for the whole router
//   |  `- if large: SubjectIndex
//   |     |- PduSlice        one for each TLV, link or prefix of its PDUs
//   |     `- SubjectState    one for each Subject: node, neighbor, prefix, SID
//   |- PrefixConflicts       prefixes that routers advertise in rival ways
//   `- Dependencies          which subjects looked up what outside their PDUs
//
// Replace marks subjects *dirty*: the whole of a small router, or the subjects
// of the slices that differ in a large one. Settle then makes two passes over
// the routers that have a dirty subject:
//
//  1. The *survey* reads what other subjects may look up: the router's
//     properties, locators and IP algorithm prefixes. If those have changed, it
//     marks the subjects that depend on them dirty too.
//  2. The Deriver has the IGP's Translator emit the routes of each dirty
//     subject, and writes what has changed to the ChangeLog.

#ifndef FLEXLS_SRC_CORE_TABLE_ROUTE_TABLE_H_
#define FLEXLS_SRC_CORE_TABLE_ROUTE_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "flexls/options.h"
#include "flexls/types.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/change_log.h"
#include "src/core/table/dependencies.h"
#include "src/core/table/deriver.h"
#include "src/core/table/prefix_conflicts.h"
#include "src/core/table/router.h"
#include "src/core/table/translator.h"
#include "src/core/wire/findings.h"

namespace flexls::table {

class RouteTable {
 public:
  // `options` and `log` must outlive the table.
  RouteTable(IgpInstance instance, std::unique_ptr<Translator> translator,
             const Options& options, ChangeLog& log);

  // Adds or replaces a PDU, or removes it if its bytes are empty. The table
  // keeps no copy: the bytes must stay valid until the call that replaces them
  // returns. Returns false if the table already points to these bytes, at this
  // address.
  bool Replace(const pdu::Pdu& pdu);
  // The bytes in use for `key`; empty if there are none.
  Bytes Find(const pdu::PduKey& key) const;

  // Brings the routes up to date with the calls of Replace. It stops, and
  // returns false, once the log is sure to count more than `max_routes`, or
  // once it has indexed twice as many new subjects. The next call does the
  // rest.
  bool Settle(size_t max_routes);

  // These two give the state after the last Settle that was not stopped.
  bool empty() const { return routers_.empty(); }
  void AppendBlocks(std::vector<bgpls::RouteBlock>& blocks) const;

 private:
  Router& FindOrAdd(const bgpls::NodeId& id);
  void Store(Router& router, const pdu::Pdu& pdu);

  void MarkDirty(Router& router);
  void MarkDependentsDirty(Dependency changed);

  // `room` counts down the subjects that may be added. False if it runs out.
  bool SurveyDirtyRouters(size_t& room);
  bool SurveyLarge(Router& router, size_t& room);
  void SurveySmall(Router& router);
  void SurveyProperties(Router& router);
  void SurveyPrefixes(Router& router);
  // These two take what the translator has read. The first puts it in place of
  // the scopes `old`, and returns whether it differs.
  bool UpdateProperties(Router& router,
                        std::span<const RouterProperties::Scope> old);
  void ListAdvertisements(const Router& router, AdvertisementVisitor visit);
  Reading SurveyReading() const;

  bool DeriveDirtyRouters(size_t max_routes);
  void Derive(Router& router);

  IgpInstance instance_;
  std::unique_ptr<Translator> translator_;
  ChangeLog& log_;
  Routers routers_;
  Router* last_found_ = nullptr;  // A router's PDUs tend to come together.
  std::vector<Router*> dirty_;
  PrefixConflicts conflicts_;
  // In OSPF, a prefix in algorithm 0 conflicts with the same prefix in an IP
  // algorithm. To save work, those are counted only once an IP algorithm is
  // seen.
  bool counts_algorithm_zero_ = false;
  Dependencies dependencies_;
  Deriver deriver_;
  wire::Findings muted_ = wire::Findings::Muted();
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_ROUTE_TABLE_H_
