// The rules for a handle that calls back: a callback may free it but not call
// it, and a failed allocation loses it. A Handle has the members `state` and
// `callbacks`.

#ifndef FLEXLS_SRC_C_HANDLE_H_
#define FLEXLS_SRC_C_HANDLE_H_

#include <cstdint>
#include <cstdio>
#include <utility>

#include "flexls/flexls.h"
#include "flexls/originator.h"
#include "src/c/boundary.h"

namespace flexls::c {

enum class State : uint8_t {
  kIdle,
  kBusy,   // A call is running, and may be inside a callback.
  kFreed,  // A callback has freed it; it is deleted when the call returns.
  kLost,   // An allocation has failed, and it cannot be used again.
};

inline void Visit(const Route& route, flexls_route_fn visit, void* user) {
  visit(user, route.nlri.data(), route.nlri.size(), route.attribute.data(),
        route.attribute.size());
}

struct Callbacks final : Listener {
  void OnAnnounce(const Route& route) override {
    if (announce != nullptr) Visit(route, announce, route_user);
  }
  void OnWithdraw(Bytes nlri) override {
    if (withdraw != nullptr) withdraw(route_user, nlri.data(), nlri.size());
  }
  void OnDiagnostic(const Diagnostic& diagnostic) override {
    if (report != nullptr) Report(diagnostic, report, report_user);
  }

  flexls_route_fn announce = nullptr;
  flexls_withdraw_fn withdraw = nullptr;
  void* route_user = nullptr;
  flexls_diagnostic_fn report = nullptr;
  void* report_user = nullptr;
};

template <typename Handle>
void Free(Handle* handle) {
  // The core is built without exceptions, so a failed allocation may have left
  // it in a state that its destructors cannot handle.
  if (handle == nullptr || handle->state == State::kLost) return;
  if (handle->state == State::kIdle) {
    delete handle;
  } else {
    handle->callbacks = {};
    handle->state = State::kFreed;
  }
}

// Runs the body of a function on `handle`, which messages call Handle::kName.
template <typename Handle, typename Body>
flexls_code Use(Handle* handle, flexls_error* error, Body body) {
  // It must not allocate.
  const auto fail = [error](flexls_code code, const char* why) {
    if (error != nullptr) {
      (void)std::snprintf(error->message, sizeof error->message, "%s %s",
                          Handle::kName, why);
    }
    return code;
  };
  if (handle == nullptr) return fail(FLEXLS_INVALID_ARGUMENT, "is NULL");
  if (handle->state == State::kLost)
    return fail(FLEXLS_NO_MEMORY, "ran out of memory earlier");
  if (handle->state != State::kIdle)
    return fail(FLEXLS_BUSY, "was called by its own callback");
  handle->state = State::kBusy;
  const flexls_code code = Guarded(error, body);
  const State last = std::exchange(
      handle->state, code == FLEXLS_NO_MEMORY ? State::kLost : State::kIdle);
  if (last == State::kFreed) Free(handle);
  return code;
}

}  // namespace flexls::c

#endif  // FLEXLS_SRC_C_HANDLE_H_
