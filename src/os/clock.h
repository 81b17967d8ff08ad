// The clock of every timer. It never steps, as the wall clock may.

#ifndef FLEXLS_SRC_OS_CLOCK_H_
#define FLEXLS_SRC_OS_CLOCK_H_

#include <chrono>

namespace flexls::os {

using Clock = std::chrono::steady_clock;
using Time = Clock::time_point;
using Duration = Clock::duration;

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_CLOCK_H_
