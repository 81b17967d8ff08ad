// Every timer of the OSPF listener, each with its reason. The hello and dead
// intervals are the router's.

#ifndef FLEXLS_SRC_SOURCES_OSPF_TIMERS_H_
#define FLEXLS_SRC_SOURCES_OSPF_TIMERS_H_

#include <chrono>

namespace flexls::ospf_feed::timers {

using std::chrono::milliseconds;
using std::chrono::seconds;

// Routers with several hellos in a second give their interval as 0.
inline constexpr milliseconds kFastHelloInterval{250};
// When to say that no hello is heard. Routers say hello every 10 s by default.
inline constexpr seconds kHelloOverdue{11};
// When to say that the router does not go on to the next state.
inline constexpr seconds kHandshakeOverdue{5};

// The pause before a packet is repeated doubles from the first of these to the
// second, which is the usual RxmtInterval (RFC 2328 appendix C.3).
inline constexpr milliseconds kFirstRetransmission{250};
inline constexpr seconds kRxmtInterval{5};
// A router that paces its updates has sent the next one by then.
inline constexpr seconds kFirstRequestRetransmission{1};
// No router repeats a packet sooner by its timer. One that does is answering
// the listener's answer.
inline constexpr milliseconds kShortestRxmtInterval{500};

// The pause between two visits to a router that has no real neighbor doubles
// from the first of these to the second.
inline constexpr seconds kShortestAbsence{1};
inline constexpr seconds kLongestAbsence{8};

// RFC 2328 appendix B.
inline constexpr seconds kLsRefreshTime{1800};
inline constexpr seconds kMinLsInterval{5};
inline constexpr seconds kMinLsArrival{1};
// How far one of two routers on a LAN may lag behind the other.
inline constexpr seconds kLongestLag = 2 * kRxmtInterval;
inline constexpr seconds kAgeingInterval{1};

// Without a new LSA for this long, the rest are taken not to arrive.
inline constexpr seconds kSyncStalled{15};
// A visit ends after this long without one, since a router keeps its flushed
// LSAs for as long as an exchange lasts (RFC 2328 section 14).
inline constexpr seconds kVisitStalled = kSyncStalled + kRxmtInterval;
// How long the router may take to list the listener in its own LSA.
inline constexpr seconds kListenerLinkWait = kMinLsInterval + seconds(1);
// A router that has just started has found its neighbors by then. A LAN takes
// 40 s to elect its designated router.
inline constexpr seconds kLongestSettling{60};
// Looking for half-open adjacencies reads the whole database.
inline constexpr milliseconds kSettlingCheckInterval{200};

}  // namespace flexls::ospf_feed::timers

#endif  // FLEXLS_SRC_SOURCES_OSPF_TIMERS_H_
