// A copy of the router's database at one level, for the life of one adjacency
// (RFC 1142 section 7.3.15). It only ever answers with SNPs, so no LSP in it
// can be flooded.

#ifndef FLEXLS_SRC_SOURCES_ISIS_DATABASE_H_
#define FLEXLS_SRC_SOURCES_ISIS_DATABASE_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <ranges>
#include <vector>

#include "absl/container/btree_map.h"
#include "flexls/types.h"
#include "src/core/pdu/pdu.h"
#include "src/lsdb/lsdb.h"
#include "src/os/clock.h"
#include "src/sources/isis/csnp_gaps.h"
#include "src/sources/isis/request_list.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class Database {
 public:
  using Lsp = lsdb::Lsdb::Entry;
  // Each LSP with its earlier bytes. They are empty for a new or an expired
  // one.
  using Changes = absl::btree_map<LspId, Octets>;

  Database(uint32_t level, SystemId neighbor, os::Time now);

  // `lsp` has passed pdu::ParsePdu. True if it is newer than any copy so far.
  bool ReceiveLsp(LspId id, Bytes lsp, os::Time now);
  // An LSP came that was corrupt or failed authentication.
  void NoteRejected(const LspEntry& lsp, os::Time now);
  void ReceiveCsnp(const Snp& csnp, os::Time now);
  // Asks once for the router's copy, whichever that is.
  void Request(LspId id);
  // Tells the router once what is held of `range`, so that it sends the rest.
  void RequestRest(Range range) { csnps_due_.push_back(range); }

  // Ages LSPs, and returns the SNPs that are due, without their source.
  std::vector<Snp> Tick(size_t snp_capacity, os::Time now);
  // The LSPs that came, changed or went since the last call.
  Changes TakeChanges();

  const lsdb::Lsdb::Entries& lsps() const { return lsdb_.entries(); }
  // Null if it is unknown.
  const Lsp* Find(LspId id) const { return lsdb_.Find(KeyOf(level_, id)); }
  // Whether `node` has an LSP besides fragment zero.
  bool HasLaterFragments(NodeId node) const;
  // Whether all that the router has in `range` is held.
  bool Holds(Range range) const;
  // Whether the router has something that does not come.
  bool has_overdue() const { return overflowed_ || requests_.has_overdue(); }
  bool overflowed() const { return overflowed_; }
  // Whether the router has neither listed nor sent anything.
  bool is_silent() const { return is_silent_; }
  // Whether the router keeps sending an LSP that has been acknowledged.
  bool IgnoresAcknowledgements(os::Time now) const;
  size_t missing() const { return requests_.size(); }
  // When an LSP last came that was not known before.
  os::Time last_growth() const { return last_growth_; }
  // When an LSP last came that was more than a refresh.
  os::Time last_change() const { return last_change_; }

 private:
  std::ranges::subrange<lsdb::Lsdb::Entries::iterator> LspsIn(Range range);
  // Whether `entry` is unknown, or newer than the copy that is held.
  bool IsNews(const LspEntry& entry) const;
  // Notes that the router has shown an older copy, and returns whether that is
  // to replace ours, since the LSP's numbering has started again.
  bool TakesOlder(const LspEntry& entry);
  void NoteRepeat(LspId id, os::Time now);
  void Store(const LspEntry& entry, Bytes lsp, os::Time now);
  void Install(const LspEntry& entry, Bytes lsp, os::Time now);
  void AppendCsnps(Range range, size_t snp_capacity, os::Time now,
                   std::vector<Snp>& snps);

  const uint32_t level_;
  const LspId neighbor_lsp_;
  lsdb::Lsdb lsdb_;
  RequestList requests_;
  CsnpGaps gaps_;
  Changes changes_;
  os::Time last_growth_;
  os::Time last_change_;
  os::Time next_ageing_;
  bool overflowed_ = false;  // The router has more LSPs than are kept.
  bool is_silent_ = true;
  // Older copies that the router has shown once.
  absl::btree_map<LspId, pdu::Version> older_;
  // One LSP that the router repeats, how often it has, and when it last did.
  LspId repeated_ = 0;
  int repeats_ = 0;
  os::Time last_repeat_;

  // What the next Tick sends.
  absl::btree_map<LspId, pdu::Version> psnp_entries_;
  std::vector<Range> csnps_due_;
};

using Databases = std::map<uint32_t, Database>;  // By level.

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_DATABASE_H_
