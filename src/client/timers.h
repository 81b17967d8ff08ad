// How soon a live feeder notices that its server has gone, and finds it again.

#ifndef FLEXLS_SRC_CLIENT_TIMERS_H_
#define FLEXLS_SRC_CLIENT_TIMERS_H_

#include <chrono>

namespace flexls::client {

// A server whose host lost power closes nothing. So after this much silence the
// feeder pings it, and gives it this long to answer.
inline constexpr std::chrono::seconds kPingAfter{3};
inline constexpr std::chrono::seconds kPingTimeout{5};
// A command, which does not try again, is more patient.
inline constexpr std::chrono::seconds kCommandPingAfter{15};
inline constexpr std::chrono::seconds kCommandPingTimeout{20};
// A quiet feeder repeats its condition this often. The answers make pings,
// and the Prober's calls, unnecessary.
inline constexpr std::chrono::seconds kHeartbeatInterval{2};
inline constexpr std::chrono::seconds kConnectTimeout{3};

// The pause before the next attempt doubles up to these.
inline constexpr std::chrono::seconds kLongestPauseIfAbsent{1};
inline constexpr std::chrono::seconds kLongestPauseIfRefused{30};
// How often the log repeats that the server is absent.
inline constexpr std::chrono::seconds kReminderInterval{30};

}  // namespace flexls::client

#endif  // FLEXLS_SRC_CLIENT_TIMERS_H_
