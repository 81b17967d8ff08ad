// The shape of an IGP daemon that feeds `flexls serve`: it forks into the
// background, and has its own signals and event loop. Standard input stands for
// what its protocol does, a line for each event:
//
//   up                 it has an adjacency, and begins to learn the database
//   synced             it has the whole database
//   down               it has lost its last adjacency
//   root HEX           its own system ID or router ID
//   HEX [AREA]         an LSP or LSA
//   remove HEX [AREA]  an LSP ID or LSA header; for IS-IS, AREA is the level
//
// It ends on SIGTERM, or with its input.
//
// Usage: feeder SERVER [isis|ospfv2|ospfv3]

#define _DEFAULT_SOURCE  // NOLINT(bugprone-reserved-identifier,cert-dcl*)

#include <flexls/feed.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum { kMaxPdu = 65535, kMaxLine = 2 * kMaxPdu + 32 };

struct igp {
  flexls_feed* feed;
  flexls_error error;
  char input[kMaxLine];
  size_t input_size;
};

static void note(const char* line) { (void)fprintf(stderr, "%s\n", line); }

// A real IGP gives all that one event changed as one batch.
static flexls_code apply(struct igp* igp, flexls_update_kind kind,
                         const char* line) {
  static uint8_t pdu[kMaxPdu];
  flexls_update update = {.kind = kind, .bytes = {pdu, 0}};
  const char* area = line + strcspn(line, " ");
  for (; area - line >= 2 && update.bytes.size < kMaxPdu; line += 2) {
    const char digits[] = {line[0], line[1], '\0'};
    pdu[update.bytes.size++] = (uint8_t)strtoul(digits, NULL, 16);
  }
  update.has_scope = *area != '\0';
  update.scope = (uint32_t)strtoul(area, NULL, 10);
  return flexls_feed_apply(igp->feed, &update, 1, &igp->error);
}

static flexls_code say(struct igp* igp, flexls_feed_state state,
                       const char* reason) {
  return flexls_feed_say(igp->feed, state, reason, &igp->error);
}

static flexls_code handle(struct igp* igp, const char* line) {
  if (strcmp(line, "up") == 0)
    return say(igp, FLEXLS_FEED_SYNCING, "learning the database");
  if (strcmp(line, "synced") == 0) return say(igp, FLEXLS_FEED_COMPLETE, NULL);
  if (strcmp(line, "down") == 0)
    return say(igp, FLEXLS_FEED_STALE, "no adjacency");
  if (strncmp(line, "root ", 5) == 0)
    return apply(igp, FLEXLS_UPDATE_ROOT, line + 5);
  if (strncmp(line, "remove ", 7) == 0)
    return apply(igp, FLEXLS_UPDATE_REMOVE, line + 7);
  return apply(igp, FLEXLS_UPDATE_PUT, line);
}

// Returns 0 at the end of the input.
static int read_events(struct igp* igp) {
  const ssize_t size = read(STDIN_FILENO, igp->input + igp->input_size,
                            kMaxLine - igp->input_size);
  if (size <= 0) return 0;
  igp->input_size += (size_t)size;
  char* line = igp->input;
  for (char* end; (end = memchr(line, '\n', igp->input_size)) != NULL;
       line = end + 1) {
    *end = '\0';
    igp->input_size -= (size_t)(end + 1 - line);
    if (handle(igp, line) != FLEXLS_OK) note(igp->error.message);
  }
  memmove(igp->input, line, igp->input_size);
  return 1;
}

static void run(struct igp* igp, int messages) {
  sigset_t stop;
  sigemptyset(&stop);
  sigaddset(&stop, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop, NULL);
  enum { kEvents, kMessages, kSignals, kCount };
  struct pollfd watched[kCount] = {
      {.fd = STDIN_FILENO, .events = POLLIN},
      {.fd = messages, .events = POLLIN},
      {.fd = signalfd(-1, &stop, SFD_CLOEXEC), .events = POLLIN}};
  (void)fprintf(stderr, "running as process %d\n", getpid());
  while (watched[kSignals].revents == 0) {
    if (poll(watched, kCount, -1) < 0) continue;
    if (watched[kEvents].revents != 0 && !read_events(igp)) break;
    if (watched[kMessages].revents == 0) continue;
    for (const char* line; (line = flexls_feed_next_message(igp->feed));)
      note(line);
  }
}

static flexls_igp igp_named(const char* name) {
  if (strcmp(name, "ospfv2") == 0) return FLEXLS_IGP_OSPFV2;
  return strcmp(name, "ospfv3") == 0 ? FLEXLS_IGP_OSPFV3 : FLEXLS_IGP_ISIS;
}

int main(int argc, char** argv) {
  static struct igp igp;
  if (argc < 2) {
    note("Usage: feeder SERVER [isis|ospfv2|ospfv3]");
    return 2;
  }
  const char* name = argc > 2 ? argv[2] : "isis";
  // The fork comes before the feed's threads.
  if (daemon(/*nochdir=*/1, /*noclose=*/1) != 0) {
    perror("feeder");
    return 1;
  }
  int messages = -1;
  const int failed =
      flexls_feed_new(argv[1], name, igp_named(name), &igp.feed, &igp.error) ||
      flexls_feed_open(igp.feed, &messages, &igp.error);
  if (!failed) run(&igp, messages);
  flexls_feed_free(igp.feed);
  note(failed ? igp.error.message : "stopped");
  return failed;
}
