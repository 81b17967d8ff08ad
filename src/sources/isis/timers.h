// Every timer of the IS-IS listener, each with its reason.

#ifndef FLEXLS_SRC_SOURCES_ISIS_TIMERS_H_
#define FLEXLS_SRC_SOURCES_ISIS_TIMERS_H_

#include <chrono>

namespace flexls::isis_feed::timers {

using std::chrono::milliseconds;
using std::chrono::seconds;

// The adjacency.

// Ten hellos, so that the router's adjacency outlasts loss, and a restart of
// flexls.
inline constexpr seconds kHoldingTime{30};
inline constexpr seconds kHelloInterval{3};
// After a change of state, hellos go more often for a while, in case of loss.
inline constexpr milliseconds kFastHelloInterval{250};
inline constexpr seconds kFastHelloPeriod{2};
// How soon a router that is not up yet gets an answer to its hello.
inline constexpr milliseconds kHelloAnswerDelay{100};
// A router that does not say whether it has a neighbor is listened to for its
// holding time first, but no longer than four hellos at the usual interval.
inline constexpr seconds kLongestListening{40};
// After this long, the router must have seen the listener's first hello.
inline constexpr seconds kHelloTurnaround{1};
// When to tell the operator that the router ignores the listener's hellos.
inline constexpr seconds kHandshakeOverdue{5};
// When to say that no hello is heard. Routers say hello every 10 s by default.
inline constexpr seconds kHelloOverdue{11};

// The database.

inline constexpr seconds kAgeingInterval{1};
// This long before an LSP expires, the router is asked whether it still has it.
inline constexpr seconds kExpiryCheck{10};
// A CSNP may have been made this long before an LSP that arrived ahead of it.
inline constexpr seconds kCsnpDelay{5};
// The pause before a request, probe or LSP is repeated doubles up to this. It
// is the default of minimumLSPTransmissionInterval (RFC 1142 section 7.3.21).
inline constexpr seconds kRetransmitInterval{5};
// Requests that have no answer by then no longer count as outstanding.
inline constexpr milliseconds kRequestWindowTimeout{20};
// Added to the pause before requests are repeated, for each missing LSP. A
// router that paces its LSPs needs no reminder while it works off its queue.
inline constexpr std::chrono::microseconds kPausePerMissingLsp{125};
// How long the router's own CSNPs are awaited before the listener sends its.
inline constexpr milliseconds kFirstProbeDelay{300};
// The pause after the answer to a probe, in which a router that paces its LSPs
// gets to those that the probe asked for.
inline constexpr milliseconds kProbeInterval{250};
// How long a silent router has to answer one key, before the next is tried.
inline constexpr seconds kKeyTrial{1};
// What each CSNP of a probe adds to the wait for its answer.
inline constexpr milliseconds kPausePerCsnp{10};

// The listener's LSP.

inline constexpr seconds kMaxAge{1200};  // RFC 3719 section 2.1
inline constexpr seconds kRefreshInterval{900};
// How often it is compared with what it should say.
inline constexpr seconds kOwnLspCheckInterval{1};
// A level at which the router has sent nothing by then no longer keeps the
// listener on probation.
inline constexpr seconds kSilentLevelWait{10};
// The source is complete without it, if the router has not taken it by then.
inline constexpr seconds kOwnLspWait{3};
// When to tell the operator that the router does not take it.
inline constexpr seconds kOwnLspOverdue{10};
// If a copy with a higher sequence number turns up three times within this, it
// means that another listener has the ID.
inline constexpr seconds kOutbidWindow{20};

// Completeness.

// Without a new LSP for this long, the rest are taken not to arrive. Those that
// have arrived then take effect.
inline constexpr seconds kSyncStalled{15};
// After a sync, an LSP that has been missing this long makes the source
// incomplete. The router has had time to send it twice.
inline constexpr seconds kLspOverdue{10};
// An LSP that was rejected counts as missing only while the router repeats it.
inline constexpr seconds kRejectedLspMemory{8};
// Copies of an LSP that come within these times of each other are taken for
// retransmissions, which show that the router ignores acknowledgements.
inline constexpr seconds kShortestRetransmission{1};
inline constexpr seconds kLongestRetransmission{15};
// A sync that is stuck ends after this long. Until then the server keeps the
// LSPs that it had before, in case they are the missing ones.
inline constexpr seconds kLongestSync = kMaxAge;
// How long the router may take to list the listener in its own LSP.
inline constexpr seconds kListenerLinkWait{3};
// After a restart, no LSP must have changed for this long. The wait is longer
// while the router's own LSPs are smaller than they were.
inline constexpr seconds kRestartCalm{5};
inline constexpr seconds kRestartCalmIfShrunk{15};
// After this long, signs of a restart no longer delay completeness. It is twice
// what FRR, by default, lets pass between two versions of an LSP.
inline constexpr seconds kLongestRestart{60};
// Looking for signs of a restart reads the whole database.
inline constexpr milliseconds kRestartCheckInterval{200};

// The attached bit.

inline constexpr milliseconds kAttachmentCheckInterval{200};
// How long it may be set without a real neighbor before the listener leaves. By
// then the loss of that neighbor has been passed on.
inline constexpr seconds kAttachedAlone{2};
// A router that computes it from its routes has cleared it by then.
inline constexpr seconds kAttachedBitLag{10};

// Changes that may be a move between fragments.

// They wait until the system has been quiet for this long, but not for ever.
inline constexpr milliseconds kFragmentQuiet{300};
inline constexpr seconds kLongestFragmentHold{2};
// Meanwhile, how often the router is asked for fragments that were lost.
inline constexpr milliseconds kFragmentRequestInterval{40};

}  // namespace flexls::isis_feed::timers

#endif  // FLEXLS_SRC_SOURCES_ISIS_TIMERS_H_
