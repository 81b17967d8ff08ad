// flexls/originator.h in C.

#include "flexls/originator.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "flexls/flexls.h"
#include "src/c/boundary.h"
#include "src/c/handle.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/text.h"

struct flexls_originator {
  static constexpr const char* kName = "originator";

  flexls::Originator value;
  flexls::c::Callbacks callbacks;
  flexls::c::State state = flexls::c::State::kIdle;
  // The sources of the batches that were refused with FLEXLS_BUSY, and whether
  // memory ran out while noting one.
  std::vector<flexls::Source> refused;
  bool lost_a_refusal = false;
};

namespace {

using flexls::c::Guarded;
using flexls::c::IsNull;
using flexls::c::IsUnknown;
using flexls::c::State;
using flexls::c::Use;

// A snapshot that lacks a batch must never end, or it would withdraw what that
// batch carried. The core discards it when it refuses a batch itself, so this
// gives it one to refuse.
void DiscardSnapshot(flexls_originator& originator,
                     const flexls::Source& source) {
  const flexls::Update unknown = {.kind = flexls::Update::Kind{UINT8_MAX}};
  originator.value
      .Apply(source, {.updates = {&unknown, 1}}, originator.callbacks)
      .IgnoreError();
}

// The core is in the middle of a call, so the discarding has to wait.
void NoteBusyRefusal(flexls_originator& originator,
                     const flexls::Source& source) {
  if (std::ranges::count(originator.refused, source) != 0) return;
  try {
    originator.refused.push_back(source);
  } catch (const std::bad_alloc&) {
    originator.lost_a_refusal = true;
  }
}

// Call before anything that could end a snapshot.
void DiscardRefusedSnapshots(flexls_originator& originator) {
  if (originator.lost_a_refusal) throw std::bad_alloc();
  for (const flexls::Source& source : std::exchange(originator.refused, {}))
    DiscardSnapshot(originator, source);
}

// Returns a diagnostic if the source has been renumbered since its last use.
std::optional<flexls::Diagnostic> NoteUse(const flexls_source& source) {
  if (source.use.load() == flexls_source::kInUse ||
      source.use.exchange(flexls_source::kInUse) != flexls_source::kRenumbered)
    return std::nullopt;
  return flexls::Diagnostic{
      .code = flexls::DiagnosticCode::kDuplicate,
      .protocol = flexls::pdu::ProtocolOf(source.value.igp, 2),
      .found =
          absl::StrCat("source '", flexls::wire::Printable(source.value.name),
                       "' got another instance number while in use"),
      .action = "it is a second source, and the first keeps its routes"};
}

}  // namespace

flexls_code flexls_originator_new(const flexls_options* options,
                                  flexls_originator** originator,
                                  flexls_error* error) {
  return Guarded(error, [&] {
    if (originator == nullptr) return IsNull("originator");
    *originator = nullptr;
    absl::StatusOr<flexls::Originator> created = flexls::Originator::Create(
        options == nullptr ? flexls::Options() : options->value);
    if (!created.ok()) return created.status();
    *originator = new flexls_originator{*std::move(created)};
    return absl::OkStatus();
  });
}

void flexls_originator_free(flexls_originator* originator) {
  flexls::c::Free(originator);
}

flexls_code flexls_originator_on_routes(flexls_originator* originator,
                                        flexls_route_fn announce,
                                        flexls_withdraw_fn withdraw, void* user,
                                        flexls_error* error) {
  return Use(originator, error, [&] {
    originator->callbacks.announce = announce;
    originator->callbacks.withdraw = withdraw;
    originator->callbacks.route_user = user;
    return absl::OkStatus();
  });
}

flexls_code flexls_originator_on_diagnostic(flexls_originator* originator,
                                            flexls_diagnostic_fn report,
                                            void* user, flexls_error* error) {
  return Use(originator, error, [&] {
    originator->callbacks.report = report;
    originator->callbacks.report_user = user;
    return absl::OkStatus();
  });
}

flexls_code flexls_originator_apply(flexls_originator* originator,
                                    const flexls_source* source,
                                    const flexls_update* updates, size_t count,
                                    unsigned flags, flexls_error* error) {
  const flexls_code code = Use(originator, error, [&] {
    if (source == nullptr) return IsNull("source");
    DiscardRefusedSnapshots(*originator);
    flexls::c::Updates converted;
    absl::Status status =
        (flags & ~(FLEXLS_BEGIN_SNAPSHOT | FLEXLS_END_SNAPSHOT)) != 0
            ? IsUnknown("flags", flags)
            : flexls::c::Convert(updates, count, converted);
    if (!status.ok()) {
      DiscardSnapshot(*originator, source->value);
      return status;
    }
    const std::optional<flexls::Diagnostic> renumbered = NoteUse(*source);
    status =
        originator->value.Apply(source->value,
                                {(flags & FLEXLS_BEGIN_SNAPSHOT) != 0,
                                 converted, (flags & FLEXLS_END_SNAPSHOT) != 0},
                                originator->callbacks);
    if (renumbered.has_value()) originator->callbacks.OnDiagnostic(*renumbered);
    return status;
  });
  if (code == FLEXLS_BUSY && source != nullptr)
    NoteBusyRefusal(*originator, source->value);
  return code;
}

flexls_code flexls_originator_abandon_snapshot(flexls_originator* originator,
                                               const flexls_source* source,
                                               flexls_error* error) {
  return Use(originator, error, [&] {
    if (source == nullptr) return IsNull("source");
    DiscardRefusedSnapshots(*originator);
    return originator->value.AbandonSnapshot(source->value,
                                             originator->callbacks);
  });
}

flexls_code flexls_originator_remove_source(flexls_originator* originator,
                                            const flexls_source* source,
                                            flexls_error* error) {
  return Use(originator, error, [&] {
    if (source == nullptr) return IsNull("source");
    source->use = flexls_source::kUnused;
    originator->value.RemoveSource(source->value, originator->callbacks);
    return absl::OkStatus();
  });
}

flexls_code flexls_originator_hold_changes(flexls_originator* originator,
                                           flexls_error* error) {
  return Use(originator, error, [&] {
    originator->value.HoldChanges();
    return absl::OkStatus();
  });
}

flexls_code flexls_originator_take_changes(flexls_originator* originator,
                                           size_t max_routes, int* more,
                                           flexls_error* error) {
  return Use(originator, error, [&] {
    if (more == nullptr) return IsNull("more");
    *more = originator->value.TakeChanges(max_routes, originator->callbacks);
    return absl::OkStatus();
  });
}

flexls_code flexls_originator_walk(flexls_originator* originator,
                                   flexls_route_fn visit, void* user,
                                   flexls_error* error) {
  return Use(originator, error, [&] {
    if (visit == nullptr) return IsNull("visit");
    originator->value.ForEachRoute([&](const flexls::Route& route) {
      if (originator->state != State::kFreed)
        flexls::c::Visit(route, visit, user);
    });
    return absl::OkStatus();
  });
}

flexls_code flexls_originator_statistics(flexls_originator* originator,
                                         flexls_statistic_fn visit, void* user,
                                         flexls_error* error) {
  return Use(originator, error, [&] {
    if (visit == nullptr) return IsNull("visit");
    const auto give = [&](const char* name, const std::string& label,
                          uint64_t value) {
      if (originator->state != State::kFreed)
        visit(user, name, label.c_str(), value);
    };
    const flexls::Statistics statistics = originator->value.GetStatistics();
    give("sources", "", statistics.sources);
    give("pdus", "", statistics.pdus);
    give("pdu_bytes", "", statistics.pdu_bytes);
    give("routes", "", statistics.routes);
    give("incomplete_definitions", "",
         statistics.incomplete_definitions.size());
    for (const auto& [type, count] : statistics.untranslated_tlvs)
      give("untranslated_tlvs", type, count);
    give("updates", "", statistics.updates);
    for (const auto& [code, count] : statistics.diagnostics)
      give("diagnostics", std::string(CodeName(code)), count);
    return absl::OkStatus();
  });
}

flexls_code flexls_originator_incomplete_definitions(
    flexls_originator* originator, flexls_incomplete_definition_fn visit,
    void* user, flexls_error* error) {
  return Use(originator, error, [&] {
    if (visit == nullptr) return IsNull("visit");
    const flexls::Statistics statistics = originator->value.GetStatistics();
    for (const flexls::IncompleteDefinition& entry :
         statistics.incomplete_definitions) {
      if (originator->state == State::kFreed) break;
      const std::string cause(CauseName(entry.cause));
      const flexls_incomplete_definition definition = {
          .instance_id = entry.instance_id,
          .protocol = static_cast<flexls_protocol>(entry.protocol),
          .has_area = entry.area.has_value(),
          .area = entry.area.value_or(0),
          .router = entry.router.c_str(),
          .algorithm = entry.algorithm,
          .cause = cause.c_str(),
          .types = entry.types.data(),
          .type_count = entry.types.size(),
          .left_out = entry.left_out};
      visit(user, &definition);
    }
    return absl::OkStatus();
  });
}
