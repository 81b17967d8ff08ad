// How long to wait before trying a connection again.

#ifndef FLEXLS_SRC_OS_BACKOFF_H_
#define FLEXLS_SRC_OS_BACKOFF_H_

#include <algorithm>
#include <chrono>
#include <utility>

namespace flexls::os {

class Backoff {
 public:
  using Duration = std::chrono::milliseconds;

  explicit Backoff(Duration longest) : longest_(longest) {}

  // Doubles with each call.
  Duration Next() {
    return std::exchange(next_, std::min(2 * next_, longest_));
  }
  void Reset() { next_ = kShortest; }

 private:
  static constexpr Duration kShortest{250};

  Duration longest_;
  Duration next_ = kShortest;
};

}  // namespace flexls::os

#endif  // FLEXLS_SRC_OS_BACKOFF_H_
