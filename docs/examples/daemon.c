// The shape of a routing daemon that embeds flexls: its own event loop, LSPs
// in, routes out. Standard input stands for the socket to its IGP, a line for
// each message:
//
//   up                 the IGP has started, or started again, and sends all
//   synced             that was all
//   down               the IGP has gone; its routes stay
//   HEX [AREA]         an LSP or LSA
//   remove HEX [AREA]  an LSP ID or LSA header; for IS-IS, AREA is the level
//   incomplete         its operator asks which definitions are incomplete
//
// Usage: daemon [isis|ospfv2|ospfv3]

#include <errno.h>
#include <flexls/flexls.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { kMaxPdu = 65535, kMaxLine = 2 * kMaxPdu + 16 };

struct daemon {
  flexls_originator* originator;
  flexls_source* igp;
  flexls_error error;
  char input[kMaxLine];
  size_t input_size;
};

static void print_hex(const uint8_t* bytes, size_t size) {
  putchar(' ');
  for (size_t i = 0; i < size; ++i) printf("%02x", bytes[i]);
}

// A router would hand these two to its BGP.
static void announce(void* bgp, const uint8_t* nlri, size_t nlri_size,
                     const uint8_t* attribute, size_t attribute_size) {
  (void)bgp;
  putchar('+');
  print_hex(nlri, nlri_size);
  print_hex(attribute, attribute_size);
  putchar('\n');
}

static void withdraw(void* bgp, const uint8_t* nlri, size_t nlri_size) {
  (void)bgp;
  putchar('-');
  print_hex(nlri, nlri_size);
  putchar('\n');
}

static void report(void* log, const flexls_diagnostic* diagnostic) {
  (void)fprintf(log, "%s\n", diagnostic->text);
}

static void show(void* terminal, const flexls_incomplete_definition* found) {
  (void)fprintf(terminal, "router %s, algorithm %d, %s: %s", found->router,
                found->algorithm, found->left_out ? "left out" : "incomplete",
                found->cause);
  for (size_t i = 0; i < found->type_count; ++i)
    (void)fprintf(terminal, " %d", found->types[i]);
  (void)fputc('\n', terminal);
}

static flexls_code apply(struct daemon* d, flexls_update_kind kind,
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
  return flexls_originator_apply(d->originator, d->igp, &update, 1, 0,
                                 &d->error);
}

static flexls_code handle(struct daemon* d, const char* line) {
  // Between the two ends of a snapshot nothing comes out, and at its end only
  // what really changed while the IGP was away.
  if (strcmp(line, "up") == 0) {
    return flexls_originator_apply(d->originator, d->igp, NULL, 0,
                                   FLEXLS_BEGIN_SNAPSHOT, &d->error);
  }
  if (strcmp(line, "synced") == 0) {
    return flexls_originator_apply(d->originator, d->igp, NULL, 0,
                                   FLEXLS_END_SNAPSHOT, &d->error);
  }
  if (strcmp(line, "down") == 0) {
    return flexls_originator_abandon_snapshot(d->originator, d->igp, &d->error);
  }
  if (strcmp(line, "incomplete") == 0) {
    return flexls_originator_incomplete_definitions(d->originator, show, stdout,
                                                    &d->error);
  }
  if (strncmp(line, "remove ", 7) == 0)
    return apply(d, FLEXLS_UPDATE_REMOVE, line + 7);
  return apply(d, FLEXLS_UPDATE_PUT, line);
}

static flexls_code handle_whole_lines(struct daemon* d) {
  char* line = d->input;
  for (char* end; (end = memchr(line, '\n', d->input_size)) != NULL;
       line = end + 1) {
    *end = '\0';
    d->input_size -= (size_t)(end + 1 - line);
    const flexls_code code = handle(d, line);
    if (code != FLEXLS_OK) return code;
  }
  memmove(d->input, line, d->input_size);
  return FLEXLS_OK;
}

// flexls has no thread, timer or socket to add to the loop.
static flexls_code run(struct daemon* d) {
  struct pollfd igp = {.fd = STDIN_FILENO, .events = POLLIN};
  flexls_code code = FLEXLS_OK;
  while (code == FLEXLS_OK) {
    if (poll(&igp, 1, -1) < 0 && errno == EINTR) continue;
    const ssize_t size =
        read(igp.fd, d->input + d->input_size, kMaxLine - d->input_size);
    if (size <= 0) break;
    d->input_size += (size_t)size;
    code = handle_whole_lines(d);
    (void)fflush(stdout);
  }
  return code;
}

static flexls_igp igp_named(const char* name) {
  if (strcmp(name, "ospfv2") == 0) return FLEXLS_IGP_OSPFV2;
  return strcmp(name, "ospfv3") == 0 ? FLEXLS_IGP_OSPFV3 : FLEXLS_IGP_ISIS;
}

int main(int argc, char** argv) {
  static struct daemon d;
  const char* name = argc > 1 ? argv[1] : "isis";
  flexls_options* options = NULL;
  const int failed =
      flexls_options_new(&options, &d.error) ||
      flexls_options_set(options, FLEXLS_OPTION_ASN, 64496, &d.error) ||
      flexls_originator_new(options, &d.originator, &d.error) ||
      flexls_originator_on_routes(d.originator, announce, withdraw, NULL,
                                  &d.error) ||
      flexls_originator_on_diagnostic(d.originator, report, stderr, &d.error) ||
      flexls_source_new(name, igp_named(name), &d.igp, &d.error) || run(&d);
  if (failed) (void)fprintf(stderr, "daemon: %s\n", d.error.message);
  flexls_source_free(d.igp);
  flexls_originator_free(d.originator);
  flexls_options_free(options);
  return failed;
}
