// When to send a packet again that has had no answer.

#ifndef FLEXLS_SRC_SOURCES_OSPF_RETRANSMISSION_H_
#define FLEXLS_SRC_SOURCES_OSPF_RETRANSMISSION_H_

#include <algorithm>

#include "src/os/clock.h"
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {

class Retransmission {
 public:
  void MakeDue() { due_ = {}; }

  // If it is due, the caller sends the packet.
  bool TakeDue(os::Time now) {
    if (now < due_) return false;
    due_ = now + pause_;
    pause_ = std::min<os::Duration>(2 * pause_, timers::kRxmtInterval);
    return true;
  }

 private:
  os::Time due_;
  os::Duration pause_ = timers::kFirstRetransmission;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_RETRANSMISSION_H_
