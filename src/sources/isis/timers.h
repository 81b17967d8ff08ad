// Every timer of the IS-IS listener, each with its reason.

#ifndef FLEXLS_SRC_SOURCES_ISIS_TIMERS_H_
#define FLEXLS_SRC_SOURCES_ISIS_TIMERS_H_

#include <chrono>

namespace flexls::isis_feed::timers {

using std::chrono::milliseconds;
using std::chrono::seconds;

// The adjacency.

// Ten hellos, so that the router's adjacency outlasts loss, and a restart of
// the feeder.
inline constexpr seconds kHoldingTime{30};
inline constexpr seconds kHelloInterval{3};
// After a change of state, hellos go more often for a while, in case of loss.
inline constexpr milliseconds kFastHelloInterval{250};
inline constexpr seconds kFastHelloPeriod{2};
// How soon a router that is not up yet gets an answer to its hello.
inline constexpr milliseconds kHelloAnswerDelay{100};
// A router may refuse a neighbor with no topology in common (RFC 5120 section
// 2.1). Probation ends if it has not come up, or has shown nothing, by then.
inline constexpr seconds kProbationUnanswered{1};
inline constexpr seconds kProbationUp{3};
// When to tell the operator that the router ignores the listener's hellos.
inline constexpr seconds kHandshakeOverdue{5};
// When to say that no hello is heard. Routers say hello every 10 s by default.
inline constexpr seconds kHelloOverdue{11};

// The database.

inline constexpr seconds kAgeingInterval{1};
// An LSP expires this much later than at the router, so that the router's purge
// or refresh comes first.
inline constexpr seconds kExpiryMargin{2};
// A CSNP may have been made this long before an LSP that arrived ahead of it.
inline constexpr seconds kCsnpDelay{5};
// The longest pause between two attempts at anything. It is the default of
// minimumLSPTransmissionInterval (RFC 1142 section 7.3.21).
inline constexpr seconds kRetransmitInterval{5};
// Requests that have no answer by then no longer count as outstanding.
inline constexpr milliseconds kRequestWindowTimeout{20};
// Added to the pause before requests are repeated, for each missing LSP. A
// router that paces its LSPs needs no reminder while it works off its queue.
inline constexpr std::chrono::microseconds kPausePerMissingLsp{125};
// How long the router's own CSNPs are awaited before the listener sends its.
inline constexpr milliseconds kFirstProbeDelay{300};
// The pause after a probe that was answered, and what each CSNP adds to it.
inline constexpr milliseconds kProbeInterval{100};
inline constexpr milliseconds kPausePerCsnp{10};

// The listener's LSP.

inline constexpr seconds kMaxAge{1200};  // RFC 3719 section 2.1
inline constexpr seconds kRefreshInterval{900};
// How often it is compared with what it should say.
inline constexpr seconds kOwnLspCheckInterval{1};
// A level that does not answer keeps the other from its LSP for this long.
inline constexpr seconds kOtherLevelWait{10};
// The source is complete without it, if the router has not taken it by then.
inline constexpr seconds kOwnLspWait{3};
// When to tell the operator that the router does not take it.
inline constexpr seconds kOwnLspOverdue{10};
// Being outbid three times within this means that another listener has the ID.
inline constexpr seconds kOutbidWindow{20};

// Completeness.

// Without a new LSP for this long, the rest are taken not to arrive.
inline constexpr seconds kSyncStalled{15};
// A syncing source keeps what an earlier one left, so it cannot stay so.
inline constexpr seconds kLongestSync = kMaxAge;
// How long the router may take to list the listener in its own LSP.
inline constexpr seconds kListenerLinkWait{3};
// After a restart, no LSP must have changed for this long. The wait is longer
// while the router's own LSPs are smaller than they were.
inline constexpr seconds kRestartCalm{5};
inline constexpr seconds kRestartCalmIfShrunk{15};
// Twice what FRR, by default, lets pass between two versions of an LSP.
inline constexpr seconds kLongestRestart{60};
// Looking for signs of a restart reads the whole database.
inline constexpr milliseconds kRestartCheckInterval{200};

// Changes that may be a move between fragments.

// They wait until the system has been quiet for this long, but not for ever.
inline constexpr milliseconds kFragmentQuiet{300};
inline constexpr seconds kLongestFragmentHold{2};
// Meanwhile, how often the router is asked for fragments that were lost.
inline constexpr milliseconds kFragmentRequestInterval{40};

}  // namespace flexls::isis_feed::timers

#endif  // FLEXLS_SRC_SOURCES_ISIS_TIMERS_H_
