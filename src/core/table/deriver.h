// Derives one router at a time. A Translator emits its routes through this, and
// asks it for all that lies outside the PDUs which it has read. Each answer
// becomes a dependency of the subject at hand.
//
//   deriver.Derive(subject, [&] {
//     deriver.builder().SetNode(node);
//     deriver.builder().EmitPrefix(prefix, route_type, deriver.context());
//   });

#ifndef FLEXLS_SRC_CORE_TABLE_DERIVER_H_
#define FLEXLS_SRC_CORE_TABLE_DERIVER_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "flexls/options.h"
#include "src/core/attributes/attribute.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/table/change_log.h"
#include "src/core/table/dependencies.h"
#include "src/core/table/prefix_conflicts.h"
#include "src/core/table/route_builder.h"
#include "src/core/table/router.h"
#include "src/core/table/router_properties.h"
#include "src/core/table/subject.h"
#include "src/core/wire/findings.h"

namespace flexls::table {

class Deriver final : public flexalgo::AdvertisingRouter {
 public:
  Deriver(IgpInstance instance, const Options& options, const Routers& routers,
          const PrefixConflicts& conflicts, Dependencies& dependencies,
          ChangeLog& log);

  // The RouteTable calls these around Translator::Emit. Finish writes the
  // router's routes and findings to the log.
  void Start(Router& router) { router_ = &router; }
  void Finish();

  // Calls `emit` if `subject` is dirty. A slice may also mention subjects that
  // are not, and whose other slices have not been read.
  template <typename Emit>
  void Derive(const Subject& subject, Emit emit) {
    if (!router_->is_large()) {
      emit();
    } else if (SubjectState* state = router_->index->FindSubject(subject);
               state != nullptr && state->dirty) {
      emit();
      FinishInIndex(*state);
    }
  }

  const bgpls::NodeId& router_id() const { return router_->id; }
  const RouterProperties& properties() const { return router_->properties; }
  RouteBuilder& builder() { return builder_; }
  wire::Findings& findings() { return findings_; }
  attributes::Context context() {
    return {router_id().protocol, disabled_, findings_, /*topology=*/0, this};
  }

  // Adds the TE router IDs of the builder's node and of `remote` to a link.
  void AddRouterIds(const bgpls::NodeId& remote);
  // Whether an advertisement of `prefix` as `kind` is free of conflicts, in the
  // context's topology. If it is not, reports why at `where`.
  bool CheckConflicts(const wire::Prefix& prefix,
                      PrefixAdvertisement::Kind kind, const wire::Tlv& where,
                      const attributes::Context& context);
  // Whether the router has a locator over `sid` that is free of conflicts, and
  // that `accept` returns true for.
  bool AnyLocator(Bytes sid,
                  absl::FunctionRef<bool(const PrefixAdvertisement&)> accept);
  // For what the translator looks up itself; see Translator::OnReplace.
  void DependOn(Dependency dependency) { dependencies_.Add(dependency); }

  // What the check of a SID asks about its router. These two answer for the
  // area of the builder's node.
  bool ListsSrAlgorithm(uint8_t algorithm) const override;
  bool HasLocatorFor(Bytes sid, uint8_t algorithm, uint16_t topology) override;

 private:
  const char* FindConflict(const PrefixKey& prefix,
                           PrefixAdvertisement::Kind kind);
  void FinishSubject(SubjectState& subject);
  void FinishInIndex(SubjectState& subject);

  IgpInstance instance_;
  const TlvSet& disabled_;
  const Routers& routers_;
  const PrefixConflicts& conflicts_;
  Dependencies& dependencies_;
  ChangeLog& log_;

  Router* router_ = nullptr;
  RouteBuilder builder_;
  wire::Findings findings_;
};

}  // namespace flexls::table

#endif  // FLEXLS_SRC_CORE_TABLE_DERIVER_H_
