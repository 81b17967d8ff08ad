// Keeps the listener from passing for a router's way out of its area.
//
// A router of both levels sets the attached bit in its level 1 LSP while it has
// such a way, and the area sends it all traffic for outside. Some routers take
// any level 2 neighbor for one. So the listener gives up level 2 when the bit
// is set and the router has no real neighbor there. It stays at level 1, where
// the bit shows when one is back.

#ifndef FLEXLS_SRC_SOURCES_ISIS_ATTACHMENT_H_
#define FLEXLS_SRC_SOURCES_ISIS_ATTACHMENT_H_

#include <cstdint>

#include "src/os/clock.h"
#include "src/sources/isis/database.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class Attachment {
 public:
  explicit Attachment(SystemId listener) : listener_(listener) {}

  void Tick(const Databases& databases, SystemId router, os::Time now);
  bool shuns_level_2() const {
    return state_ == State::kLeft || state_ == State::kAwaitingBit;
  }

 private:
  enum class State : uint8_t {
    kPresent,
    kSuspect,      // The bit is set, and the router has no real neighbor.
    kLeft,         // The bit has yet to clear.
    kAwaitingBit,  // It has cleared.
    kBlameless,    // It stayed set without the listener, which is back.
  };

  bool IsAlone(const Database& level_2, SystemId router) const;
  void Enter(State state, os::Time now);

  const SystemId listener_;
  State state_ = State::kPresent;
  os::Time since_;
  os::Time next_check_;
  int64_t sequence_ = 0;  // Of the router's level 1 LSP, as the listener left.
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_ATTACHMENT_H_
