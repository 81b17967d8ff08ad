// Time for timers, and the time of day.

#ifndef FLEXLS_SRC_OS_CLOCK_H_
#define FLEXLS_SRC_OS_CLOCK_H_

#include <chrono>
#include <cstdint>

namespace flexls::os {

// The clock of every timer. It never steps, as the wall clock may.
using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;
using Duration = Clock::duration;

// Microseconds since the Unix epoch, as in captures and recordings; 0 if
// unknown.
using Micros = int64_t;
inline constexpr Micros kSecond = 1'000'000;

inline Micros TimeOfDay() {
  return std::chrono::system_clock::now().time_since_epoch() /
         std::chrono::microseconds(1);
}

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_CLOCK_H_
