// flexls/originator.h in C.

#include "flexls/originator.h"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "flexls/flexls.h"
#include "src/c/boundary.h"

namespace {

using flexls::c::Fail;
using flexls::c::Guarded;
using flexls::c::IsMissing;
using flexls::c::IsNull;
using flexls::c::IsUnknown;

void Visit(const flexls::Route& route, flexls_route_fn visit, void* user) {
  visit(user, route.nlri.data(), route.nlri.size(), route.attribute.data(),
        route.attribute.size());
}

}  // namespace

struct flexls_originator {
  struct Callbacks final : flexls::Listener {
    void OnAnnounce(const flexls::Route& route) override {
      if (announce != nullptr) Visit(route, announce, route_user);
    }
    void OnWithdraw(flexls::Bytes nlri) override {
      if (withdraw != nullptr) withdraw(route_user, nlri.data(), nlri.size());
    }
    void OnDiagnostic(const flexls::Diagnostic& diagnostic) override {
      if (report != nullptr) flexls::c::Report(diagnostic, report, report_user);
    }

    flexls_route_fn announce = nullptr;
    flexls_withdraw_fn withdraw = nullptr;
    void* route_user = nullptr;
    flexls_diagnostic_fn report = nullptr;
    void* report_user = nullptr;
  };

  enum class State : uint8_t {
    kIdle,
    kBusy,   // A call is running, and may be inside a callback.
    kFreed,  // A callback has freed it; it is deleted when the call returns.
    kLost,   // An allocation has failed, and it cannot be used again.
  };

  flexls::Originator value;
  Callbacks callbacks;
  State state = State::kIdle;
};

namespace {

using State = flexls_originator::State;

template <typename Body>
flexls_code Use(flexls_originator* originator, flexls_error* error, Body body) {
  if (originator == nullptr)
    return Fail(error, FLEXLS_INVALID_ARGUMENT, "originator is NULL");
  if (originator->state == State::kLost) {
    return Fail(error, FLEXLS_NO_MEMORY,
                "the originator ran out of memory earlier");
  }
  if (originator->state != State::kIdle) {
    return Fail(error, FLEXLS_BUSY, "a callback called its own originator");
  }
  originator->state = State::kBusy;
  const flexls_code code = Guarded(error, body);
  const State last =
      std::exchange(originator->state,
                    code == FLEXLS_NO_MEMORY ? State::kLost : State::kIdle);
  if (last == State::kFreed) flexls_originator_free(originator);
  return code;
}

// Everyday batches need no allocation.
using Updates = absl::InlinedVector<flexls::Update, 16>;

absl::Status Convert(const flexls_update* updates, size_t count, Updates& out) {
  if (IsMissing(updates, count)) return IsNull("updates");
  for (const flexls_update& update : std::span(updates, count)) {
    if (update.kind < FLEXLS_UPDATE_PUT || update.kind > FLEXLS_UPDATE_ROOT)
      return IsUnknown("kind of update", update.kind);
    if (IsMissing(update.bytes.data, update.bytes.size))
      return IsNull("an update's data");
    out.push_back(
        {static_cast<flexls::Update::Kind>(update.kind),
         update.has_scope != 0 ? std::optional(update.scope) : std::nullopt,
         {update.bytes.data, update.bytes.size}});
  }
  return absl::OkStatus();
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
  // The core is built without exceptions, so a failed allocation may have left
  // it in a state that its destructors cannot handle.
  if (originator == nullptr || originator->state == State::kLost) return;
  if (originator->state == State::kIdle) {
    delete originator;
  } else {
    originator->callbacks = {};
    originator->state = State::kFreed;
  }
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
  return Use(originator, error, [&] {
    if (source == nullptr) return IsNull("source");
    if ((flags & ~(FLEXLS_BEGIN_SNAPSHOT | FLEXLS_END_SNAPSHOT)) != 0)
      return IsUnknown("flags", flags);
    Updates converted;
    if (absl::Status status = Convert(updates, count, converted); !status.ok())
      return status;
    return originator->value.Apply(
        source->value,
        {(flags & FLEXLS_BEGIN_SNAPSHOT) != 0, converted,
         (flags & FLEXLS_END_SNAPSHOT) != 0},
        originator->callbacks);
  });
}

flexls_code flexls_originator_abandon_snapshot(flexls_originator* originator,
                                               const flexls_source* source,
                                               flexls_error* error) {
  return Use(originator, error, [&] {
    if (source == nullptr) return IsNull("source");
    return originator->value.AbandonSnapshot(source->value,
                                             originator->callbacks);
  });
}

flexls_code flexls_originator_remove_source(flexls_originator* originator,
                                            const flexls_source* source,
                                            flexls_error* error) {
  return Use(originator, error, [&] {
    if (source == nullptr) return IsNull("source");
    originator->value.RemoveSource(source->value, originator->callbacks);
    return absl::OkStatus();
  });
}

flexls_code flexls_originator_walk(flexls_originator* originator,
                                   flexls_route_fn visit, void* user,
                                   flexls_error* error) {
  return Use(originator, error, [&] {
    if (visit == nullptr) return IsNull("visit");
    originator->value.ForEachRoute([&](const flexls::Route& route) {
      if (originator->state != State::kFreed) Visit(route, visit, user);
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
    for (const auto& [type, count] : statistics.untranslated_tlvs)
      give("untranslated_tlvs", type, count);
    give("updates", "", statistics.updates);
    for (const auto& [code, count] : statistics.diagnostics)
      give("diagnostics", std::string(CodeName(code)), count);
    return absl::OkStatus();
  });
}
