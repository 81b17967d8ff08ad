// Early return on error. This Abseil release has no status macros.

#ifndef FLEXLS_SRC_CORE_WIRE_STATUS_H_
#define FLEXLS_SRC_CORE_WIRE_STATUS_H_

#include <utility>

#include "absl/status/status.h"

#define FLEXLS_RETURN_IF_ERROR(expression)                    \
  do {                                                        \
    if (absl::Status status_ = (expression); !status_.ok()) { \
      return status_;                                         \
    }                                                         \
  } while (false)

// Makes `declaration` of the value in an absl::StatusOr, or returns its error:
//
//   FLEXLS_ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path));
// NOLINTBEGIN(bugprone-macro-parentheses): a declaration can have none.
#define FLEXLS_ASSIGN_OR_RETURN(declaration, expression) \
  FLEXLS_ASSIGN_THROUGH(FLEXLS_JOIN(result_, __LINE__), declaration, expression)
#define FLEXLS_ASSIGN_THROUGH(result, declaration, expression) \
  auto result = (expression);                                  \
  if (!result.ok()) return result.status();                    \
  declaration = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

// In two steps, so that __LINE__ is expanded first.
#define FLEXLS_JOIN(a, b) FLEXLS_JOIN_EXPANDED(a, b)
#define FLEXLS_JOIN_EXPANDED(a, b) a##b

#endif  // FLEXLS_SRC_CORE_WIRE_STATUS_H_
