// Every timer of the feeder that follows ospfd, each with its reason.

#ifndef FLEXLS_SRC_SOURCES_FRR_TIMERS_H_
#define FLEXLS_SRC_SOURCES_FRR_TIMERS_H_

#include <chrono>

namespace flexls::frr::timers {

using std::chrono::milliseconds;
using std::chrono::seconds;

inline constexpr milliseconds kTickInterval{200};
// For ospfd to accept a connection and to connect back.
inline constexpr seconds kConnectTimeout{5};
inline constexpr seconds kLongestReconnectPause{2};
// After a connection that lasted this long, the pauses start short again.
inline constexpr seconds kStableConnection{5};

// The API has no keepalive, so a request that changes nothing stands in.
inline constexpr seconds kKeepaliveInterval{1};
// Without an answer by then, ospfd is taken to be frozen.
inline constexpr seconds kAnswerTimeout{5};
// A delete that no update has followed by then is a removal.
inline constexpr seconds kReplacementWait{1};
// A sync that marks no end is over once no LSA has come for this long.
inline constexpr seconds kSyncQuiet{2};

// Longer than MinLSInterval, after which a router may issue an LSA again.
inline constexpr seconds kCalm{6};
// An ospfd that has just started looks like one that is alone, and a LAN takes
// 40 s to elect its designated router.
inline constexpr seconds kLongestSettling{60};

}  // namespace flexls::frr::timers

#endif  // FLEXLS_SRC_SOURCES_FRR_TIMERS_H_
