// Feeds one IGP's database to `flexls serve`, or to any other host of the gRPC
// service, from C99. Link libflexls-feed.so.1:
// pkg-config --cflags --libs flexls-feed.
//
//   flexls_feed_new("unix:/run/flexls/s", "isisd", FLEXLS_IGP_ISIS, &feed, &e);
//   flexls_feed_open(feed, &descriptor, &e);
//   flexls_feed_apply(feed, updates, count, &e);  // All, and then each change.
//   flexls_feed_say(feed, FLEXLS_FEED_COMPLETE, NULL, &e);
//
// It takes only types from flexls.h, whose rules on errors, ownership and
// growth hold here too. Use a feed from one thread at a time.
//
// Waiting. No call waits for the server. A feed keeps one copy of the database,
// and its own threads connect, reconnect and send what the server lacks. They
// block every signal and never call you. If memory or threads run out, the
// process ends.
//
// Forks. Threads do not survive a fork, so become a daemon before you open the
// first feed. In a child of a process that has opened one, opening or using a
// feed is FLEXLS_INVALID_ARGUMENT, and its only message says so. The parent is
// unharmed.

#ifndef FLEXLS_FEED_H_
#define FLEXLS_FEED_H_

#include <stddef.h>
#include <stdint.h>

#include "flexls/flexls.h"

#ifdef __cplusplus
// So that C++ too may hold any int in an enum.
#define FLEXLS_AS_INT : int
extern "C" {
#else
#define FLEXLS_AS_INT
#endif

typedef struct flexls_feed flexls_feed;

typedef enum flexls_feed_state FLEXLS_AS_INT {
  // Entering this state empties the feed's copy, so put the whole database.
  // The server keeps what it has until you say complete, unless a new feed
  // gets no second router for the server's whole hold time.
  FLEXLS_FEED_SYNCING = 1,
  // What you have put since then is all, and each later change will follow.
  FLEXLS_FEED_COMPLETE = 2,
  // You cannot follow the network. The server withdraws the routes after its
  // hold time. The feed takes no update, and the only way on is syncing.
  FLEXLS_FEED_STALE = 3,
} flexls_feed_state;

// `server` is "HOST:PORT" or "unix:PATH". `name` is 1 to 255 characters of
// printable ASCII, and no other feed of this IGP instance may have it. Copies
// both, and starts nothing.
flexls_code flexls_feed_new(const char* server, const char* name,
                            flexls_igp igp, flexls_feed** feed,
                            flexls_error* error);
// Ends the stream, which makes the source stale, and closes the descriptor
// soon after. What has not been sent by then is dropped.
void flexls_feed_free(flexls_feed* feed);

// These two are refused once the feed is open.
flexls_code flexls_feed_set(flexls_feed* feed, flexls_source_field field,
                            uint64_t value, flexls_error* error);
// Each is text in PEM, not the name of a file. `ca` signed the server's
// certificate. The other two are the feed's own, or both NULL. Text that
// OpenSSL cannot read is refused, and so is the key of another certificate.
//
// If you use OpenSSL before this call, start it with
// OPENSSL_INIT_NO_ATEXIT. Its cleanup at exit would crash the feed's threads.
flexls_code flexls_feed_set_tls(flexls_feed* feed, const char* ca,
                                const char* certificate, const char* key,
                                flexls_error* error);

// Starts the feed, as syncing. `*descriptor` is readable while a message waits.
// Poll it, but leave reading and closing it to the feed. With fewer than 16
// free descriptors, it is FLEXLS_LIMIT_EXCEEDED.
flexls_code flexls_feed_open(flexls_feed* feed, int* descriptor,
                             flexls_error* error);

// Takes a batch of FLEXLS_UPDATE_PUT, _REMOVE and _ROOT. What it changes of
// one router, up to 512 KiB, takes effect as one step. A purge or flush is best
// given as a put, which needs no removal later. A PDU that cannot be used is
// skipped with a message.
//
// An update of another kind refuses the batch, and so do the defaults of
// max_source_pdus and max_source_bytes in flexls/options.h. That leaves a gap,
// so it makes the source stale.
flexls_code flexls_feed_apply(flexls_feed* feed, const flexls_update* updates,
                              size_t count, flexls_error* error);

// `reason` is for `flexls status`, and may be NULL. Saying the same state again
// changes only the reason.
flexls_code flexls_feed_say(flexls_feed* feed, flexls_feed_state state,
                            const char* reason, flexls_error* error);

// The next line for your log, or NULL if none waits: a diagnostic, why the
// server cannot be fed, or that it can again. It is printable ASCII, and lasts
// until the next call on the feed. If too many wait, further lines are dropped
// and counted.
const char* flexls_feed_next_message(flexls_feed* feed);

#ifdef __cplusplus
}  // extern "C"
#endif
#undef FLEXLS_AS_INT

#endif  // FLEXLS_FEED_H_
