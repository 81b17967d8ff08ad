// What every function of the C API does with its arguments and errors.

#ifndef FLEXLS_SRC_C_BOUNDARY_H_
#define FLEXLS_SRC_C_BOUNDARY_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <new>
#include <optional>

#include "absl/container/inlined_vector.h"
#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "flexls/diagnostic.h"
#include "flexls/flexls.h"
#include "flexls/options.h"
#include "flexls/update.h"

struct flexls_options {
  flexls::Options value;
};

struct flexls_source {
  enum Use : uint8_t {
    kUnused,  // New, or removed from its originator.
    kInUse,
    kRenumbered,  // It was in use, and now names another source.
  };

  flexls::Source value;
  // Atomic, since threads may share a const handle.
  mutable std::atomic<Use> use = kUnused;
};

namespace flexls::c {

// These two allocate nothing.
flexls_code Fail(flexls_error* error, flexls_code code,
                 absl::string_view message);
flexls_code ToCode(const absl::Status& status, flexls_error* error);

// Runs the body of a function. No exception may reach a C caller.
template <typename Body>
flexls_code Guarded(flexls_error* error, Body body) {
  try {
    return ToCode(body(), error);
  } catch (const std::bad_alloc&) {
    return Fail(error, FLEXLS_NO_MEMORY, "out of memory");
  }
}

absl::Status IsNull(const char* name);
absl::Status IsUnknown(const char* name, int64_t value);

inline bool IsMissing(const void* items, size_t count) {
  return items == nullptr && count != 0;
}

template <typename T>
absl::Status Store(uint64_t value, T& field) {
  constexpr uint64_t kMost = std::numeric_limits<T>::max();
  if (value > kMost) {
    return absl::InvalidArgumentError(
        absl::StrCat("the value ", value, " is above ", kMost));
  }
  field = static_cast<T>(value);
  return absl::OkStatus();
}

template <typename T>
absl::Status Store(uint64_t value, std::optional<T>& field) {
  T number = 0;
  absl::Status status = Store(value, number);
  if (status.ok()) field = number;
  return status;
}

absl::Status SetField(Source& source, flexls_source_field field,
                      uint64_t value);

// Everyday batches need no allocation.
using Updates = absl::InlinedVector<Update, 16>;

absl::Status Convert(const flexls_update* updates, size_t count, Updates& out);

void Report(const Diagnostic& diagnostic, flexls_diagnostic_fn report,
            void* user);

}  // namespace flexls::c

#endif  // FLEXLS_SRC_C_BOUNDARY_H_
