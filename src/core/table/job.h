// The derivation of one router, as a Translator sees it: where its routes go,
// and what it may ask. Every answer is kept as a dependency.
//
//   job.Derive(subject, [&] {
//     job.builder().SetNode(node);
//     job.builder().EmitPrefix(prefix, route_type, job.context());
//   });

#ifndef FLEXLS_SRC_CORE_TABLE_JOB_H_
#define FLEXLS_SRC_CORE_TABLE_JOB_H_

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "flexls/options.h"
#include "flexls/update.h"
#include "src/core/attributes/attribute.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/pdu/pdu.h"
#include "src/core/table/facts.h"
#include "src/core/table/ledger.h"
#include "src/core/table/prefix_claims.h"
#include "src/core/table/route_builder.h"
#include "src/core/table/subject.h"
#include "src/core/wire/findings.h"

namespace flexls::table {

struct Memo;
struct Origin;
class OriginTable;
struct Part;

// Reusable.
class Job final : public flexalgo::Announcements {
 public:
  Job(Igp igp, const Options& options, uint64_t instance_id,
      OriginTable& origins, const PrefixClaims& claims, Ledger& ledger);

  // Calls `emit` if the routes of `subject` are due. What has been read may
  // mention other subjects too, but only in part.
  template <typename Emit>
  void Derive(const Subject& subject, Emit emit) {
    if (!by_subject_) {
      emit();
    } else if (Part* part = DuePart(subject)) {
      part_ = part;
      emit();
      Close(*part);
    }
  }

  const bgpls::NodeId& origin() const;
  const Facts& facts() const;
  const PrefixClaims& claims() const { return claims_; }
  RouteBuilder& builder() { return builder_; }
  wire::Findings& findings() { return findings_; }
  attributes::Context context() {
    return {origin().protocol, disabled_, findings_, 0, this};
  }

  // Where the memo of the subject at hand is kept; null for a small router.
  std::unique_ptr<Memo>* memo();

  // Adds 1028 and 1029 for the builder's node, 1030 and 1031 for `remote`.
  void AddRouterIds(const bgpls::NodeId& remote);
  std::vector<pdu::Pdu> PdusOfAlias(const bgpls::NodeId& alias);
  // Whether `accept` takes one of the router's valid locators that cover `sid`.
  bool AnyLocator(Bytes sid, absl::FunctionRef<bool(const Claim&)> accept);

  // These two are about the builder's node.
  bool ListsSrAlgorithm(uint8_t algorithm) const override;
  bool HasLocatorFor(Bytes sid, uint8_t algorithm, uint16_t topology) override;

  // For the Deriver. Finish publishes the routes and findings.
  void Start(Origin& origin);
  void Finish();
  void Post(std::span<const pdu::Pdu> pdus, Notes& notes);

 private:
  Part* DuePart(const Subject& subject) const;
  void Close(Part& part);

  Igp igp_;
  const TlvSet& disabled_;
  uint64_t instance_id_;
  OriginTable& origins_;
  const PrefixClaims& claims_;
  Ledger& ledger_;

  Origin* origin_ = nullptr;
  bool by_subject_ = false;
  Part* part_ = nullptr;  // Inside Derive, if by subject.
  RouteBuilder builder_;
  wire::Findings findings_;
  std::vector<std::array<uint8_t, 16>> sids_;  // Asked about for this subject.
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_JOB_H_
