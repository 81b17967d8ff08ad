// Bounds what a listener sends, whatever it hears. A router that answers each
// packet with one that demands an answer would otherwise keep both ends busy.
//
// A *round* is what one Tick sends. It is free if the router has told the
// listener something new, so a database comes as fast as the router gives it.
// Other rounds come ten a second after a burst. What is due meanwhile waits.

#ifndef FLEXLS_SRC_SOURCES_NEIGHBOR_PACE_H_
#define FLEXLS_SRC_SOURCES_NEIGHBOR_PACE_H_

#include <algorithm>
#include <chrono>
#include <utility>

#include "src/os/clock.h"

namespace flexls::neighbor {

class Pace {
 public:
  bool MaySend(os::Time now) const {
    const os::Duration owed = paid_at_ - now;
    return owed <= (has_news_ ? kBurst + kRoundCost : kBurst);
  }
  void NoteNews() { has_news_ = true; }
  void NoteRound(os::Time now) {
    if (!std::exchange(has_news_, false)) Charge(kRoundCost, now);
  }
  // When the database is fetched again, all of it seems new.
  void NoteExchange(os::Time now) { Charge(kExchangeCost, now); }

 private:
  static constexpr std::chrono::milliseconds kRoundCost{100};
  static constexpr std::chrono::milliseconds kExchangeCost{1000};
  static constexpr std::chrono::milliseconds kBurst{5000};

  // The limit keeps a hello from waiting for more than kExchangeCost.
  void Charge(os::Duration cost, os::Time now) {
    paid_at_ =
        std::min(std::max(paid_at_, now) + cost, now + kBurst + kExchangeCost);
  }

  os::Time paid_at_;
  bool has_news_ = false;
};

}  // namespace flexls::neighbor

#endif  // FLEXLS_SRC_SOURCES_NEIGHBOR_PACE_H_
