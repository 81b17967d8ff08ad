// A phase that changes only by a table of moves, with a row for each phase and
// a column for each event:
//
//   constexpr Moves<Door, 2, 2> kMoves = {{
//       //           kOpens       kShuts
//       /* kShut */ {kOpen,       kImpossible},
//       /* kOpen */ {kImpossible, kShut},
//   }};
//   door = Next(kMoves, door, kOpens);

#ifndef FLEXLS_SRC_LSDB_STATE_MACHINE_H_
#define FLEXLS_SRC_LSDB_STATE_MACHINE_H_

#include <array>
#include <cassert>
#include <cstddef>
#include <optional>

namespace flexls::lsdb {

template <typename Phase, size_t kPhases, size_t kEvents>
using Moves = std::array<std::array<std::optional<Phase>, kEvents>, kPhases>;

// Such a move is a fault of ours. No input can cause it.
inline constexpr std::nullopt_t kImpossible = std::nullopt;

template <typename Phase, size_t kPhases, size_t kEvents, typename Event>
Phase Next(const Moves<Phase, kPhases, kEvents>& moves, Phase phase,
           Event event) {
  const std::optional<Phase> next =
      moves[static_cast<size_t>(phase)][static_cast<size_t>(event)];
  assert(next.has_value());
  return next.value_or(phase);
}

}  // namespace flexls::lsdb

#endif  // FLEXLS_SRC_LSDB_STATE_MACHINE_H_
