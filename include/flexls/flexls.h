// flexls from C99, and from any language that can call C. Link libflexls.so.1:
// pkg-config --cflags --libs flexls-c.
//
//   flexls_originator_new(NULL, &originator, &error);
//   flexls_originator_on_routes(originator, announce, withdraw, bgp, &error);
//   flexls_source_new("isisd", FLEXLS_IGP_ISIS, &source, &error);
//   flexls_update put = {.bytes = {lsp, lsp_size}};
//   flexls_originator_apply(originator, source, &put, 1, 0, &error);
//
// Errors. A function that can fail returns a code. Unless that is FLEXLS_OK,
// it also fills in `error`, which may be NULL. Any other NULL pointer, unless
// it is allowed below or stands for no bytes, and any value outside its enum
// is FLEXLS_INVALID_ARGUMENT. Bad protocol bytes are diagnostics, not errors.
//
// Ownership. You own what a _new function gives, until its _free function,
// which accepts NULL. flexls keeps no pointer to your memory except callbacks
// and their `user`. What it hands to a callback lasts for that call only.
//
// Threads. flexls starts none and has no global state. Use a handle from one
// thread at a time; any number of threads may use one as const. Callbacks run
// on the caller's thread, before the call returns, and must return normally.
//
// Growth. Later releases may add functions, enum values and fields at the end
// of flexls_diagnostic and flexls_incomplete_definition. Nothing else here
// changes.

#ifndef FLEXLS_FLEXLS_H_
#define FLEXLS_FLEXLS_H_

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
// So that C++ too may hold any int in an enum.
#define FLEXLS_AS_INT : int
extern "C" {
#else
#define FLEXLS_AS_INT
#endif

#define FLEXLS_VERSION "1.3.0"

// The FLEXLS_VERSION of the library that is loaded. Static; any thread.
const char* flexls_version(void);

typedef enum flexls_code FLEXLS_AS_INT {
  FLEXLS_OK = 0,
  FLEXLS_INVALID_ARGUMENT = 1,
  // A limit among the options, or a buffer that is too small.
  FLEXLS_LIMIT_EXCEEDED = 2,
  // An allocation failed. If that was inside an originator or an adapter, it is
  // lost: the routes that you hold may be incomplete, every later call on it
  // returns this code, and freeing it does not give its memory back. Other
  // handles are unharmed.
  FLEXLS_NO_MEMORY = 3,
  // A call on an originator or an adapter from one of its own callbacks.
  FLEXLS_BUSY = 4,
} flexls_code;

typedef struct flexls_error {
  char message[256];  // For people; the wording may change.
} flexls_error;

typedef struct flexls_bytes {
  const uint8_t* data;
  size_t size;
} flexls_bytes;

// The BGP-LS Protocol-ID (RFC 9552 section 5.2).
typedef enum flexls_protocol FLEXLS_AS_INT {
  FLEXLS_PROTOCOL_ISIS_L1 = 1,
  FLEXLS_PROTOCOL_ISIS_L2 = 2,
  FLEXLS_PROTOCOL_OSPFV2 = 3,
  FLEXLS_PROTOCOL_OSPFV3 = 6,
} flexls_protocol;

// Input that could not be used as it came. Every string is printable ASCII,
// never NULL, and empty if unknown.
typedef struct flexls_diagnostic {
  const char* code;  // Stable, such as "bad-length".
  flexls_protocol protocol;
  const char* router;    // "0000.0000.0002" or "192.0.2.2"
  const char* pdu;       // "LSP 0000.0000.0002.00-00"
  const char* tlv_path;  // IGP types from the outside in: "242/26/7"
  size_t offset;         // From the start of the LSP, LSA or given TLV.
  const char* found;     // "maximum delay of 4 bytes, expected 3"
  const char* action;    // "named in 1046"
  const char* text;      // All of the above as one line for a log.
} flexls_diagnostic;

typedef void (*flexls_diagnostic_fn)(void* user,
                                     const flexls_diagnostic* diagnostic);

// Options ---------------------------------------------------------------------

typedef struct flexls_options flexls_options;

// flexls/options.h gives the ranges and defaults, under the same names.
typedef enum flexls_option FLEXLS_AS_INT {
  FLEXLS_OPTION_ASN = 1,
  FLEXLS_OPTION_INSTANCE_ID = 2,
  FLEXLS_OPTION_MAX_UPDATE_SIZE = 3,
  FLEXLS_OPTION_UPDATE_RESERVE = 4,
  FLEXLS_OPTION_MAX_BATCH_UPDATES = 5,
  FLEXLS_OPTION_MAX_SOURCE_PDUS = 6,
  FLEXLS_OPTION_MAX_SOURCE_BYTES = 7,
  FLEXLS_OPTION_MAX_ROUTES = 8,
  FLEXLS_OPTION_MAX_SOURCES = 9,
  FLEXLS_OPTION_MAX_DIAGNOSTICS = 10,
  FLEXLS_OPTION_BGP_LS_ID = 11,
} flexls_option;

// Gives the defaults. Free them whenever you like: their users take a copy.
flexls_code flexls_options_new(flexls_options** options, flexls_error* error);
void flexls_options_free(flexls_options* options);

// These three refuse only a value that its field cannot hold.
// flexls_originator_new checks the rest.
flexls_code flexls_options_set(flexls_options* options, flexls_option option,
                               uint64_t value, flexls_error* error);
// Leaves out the BGP-LS types from `first` to `last`.
flexls_code flexls_options_disable_tlvs(flexls_options* options, uint16_t first,
                                        uint16_t last, flexls_error* error);
// Exports only what a root can reach. Copies `root`, such as "0000.0000.0001".
// A root that matches no router is a diagnostic.
flexls_code flexls_options_add_root(flexls_options* options, const char* root,
                                    flexls_error* error);

// One TLV at a time -----------------------------------------------------------

// Translates one whole Flex-Algo TLV of an IGP, with its type and length;
// flexls/tlv.h lists them. `*size` is that of your `buffer`, and becomes that
// of the BGP-LS TLV: 0 on an error, or if the TLV is disabled or must be
// ignored. `options` and `report` may be NULL. Any thread.
flexls_code flexls_translate_tlv(flexls_protocol protocol, const uint8_t* tlv,
                                 size_t tlv_size, const flexls_options* options,
                                 uint8_t* buffer, size_t* size,
                                 flexls_diagnostic_fn report, void* user,
                                 flexls_error* error);

// The same for all of one router's FAD TLVs for one algorithm: IS-IS in
// fragment order, OSPF in order of preference (RFC 9350 section 5.2).
flexls_code flexls_translate_definition(
    flexls_protocol protocol, const flexls_bytes* parts, size_t part_count,
    const flexls_options* options, uint8_t* buffer, size_t* size,
    flexls_diagnostic_fn report, void* user, flexls_error* error);

// Sources ---------------------------------------------------------------------

// Names one IGP process. It holds no LSPs: two handles with the same name, IGP
// and instance numbers mean the same source, to any originator.
typedef struct flexls_source flexls_source;

typedef enum flexls_igp FLEXLS_AS_INT {
  FLEXLS_IGP_ISIS = 1,
  FLEXLS_IGP_OSPFV2 = 2,
  FLEXLS_IGP_OSPFV3 = 3,
} flexls_igp;

// flexls/update.h explains each, under the same name.
typedef enum flexls_source_field FLEXLS_AS_INT {
  FLEXLS_SOURCE_IGP_INSTANCE = 1,
  FLEXLS_SOURCE_INSTANCE_ID = 2,
  FLEXLS_SOURCE_SKIP_CHECKSUMS = 3,  // 0 or 1
} flexls_source_field;

// Copies `name`. Freeing a source withdraws nothing.
flexls_code flexls_source_new(const char* name, flexls_igp igp,
                              flexls_source** source, flexls_error* error);
void flexls_source_free(flexls_source* source);

// Set these before the first use. Another instance number names another source,
// and the routes of the first stay until you remove it. If you have not, the
// next batch gets a diagnostic.
flexls_code flexls_source_set(flexls_source* source, flexls_source_field field,
                              uint64_t value, flexls_error* error);

// The originator --------------------------------------------------------------

// Whole LSPs and LSAs in, route changes out. It counts as in use during every
// call, so none of its functions takes it as const.
typedef struct flexls_originator flexls_originator;

typedef enum flexls_update_kind FLEXLS_AS_INT {
  // A whole LSP, from its 0x83, or one whole LSA. It replaces the source's
  // copy. A purge or a MaxAge LSA contributes no route.
  FLEXLS_UPDATE_PUT = 0,
  // The 8-byte LSP ID, or the LSA header (12 bytes are enough).
  FLEXLS_UPDATE_REMOVE = 1,
  // A system ID or router ID. The source's copies of that router's PDUs are
  // set aside until it is reachable (RFC 9552 section 5.9).
  FLEXLS_UPDATE_UNREACHABLE = 2,
  FLEXLS_UPDATE_REACHABLE = 3,
  // The ID of the router from which the source sees the network, or no bytes
  // for none. The source's copies of what that router cannot reach are set
  // aside until it can. It has no scope, and holds through later snapshots.
  FLEXLS_UPDATE_ROOT = 4,
} flexls_update_kind;

typedef struct flexls_update {
  flexls_update_kind kind;
  // Not 0 if `scope` holds the IS-IS level or the OSPF area. An IS-IS put and
  // an AS-scope LSA need none. _UNREACHABLE without one applies everywhere.
  // _REACHABLE takes back the one that had the same scope, or like it had none.
  int has_scope;
  uint32_t scope;  // In host byte order: ntohl(area.s_addr).
  flexls_bytes bytes;
} flexls_update;

// Opens a snapshot before the updates, which then wait for its end, with no
// time limit: until you end or abandon it, the source's routes stand still.
#define FLEXLS_BEGIN_SNAPSHOT 1u
// Closes it after them. What it carried replaces all that the source had said,
// and only real differences come out.
#define FLEXLS_END_SNAPSHOT 2u

// One whole Link-State NLRI, and the value of path attribute 29. If that is
// empty, send no such attribute.
typedef void (*flexls_route_fn)(void* user, const uint8_t* nlri,
                                size_t nlri_size, const uint8_t* attribute,
                                size_t attribute_size);
typedef void (*flexls_withdraw_fn)(void* user, const uint8_t* nlri,
                                   size_t nlri_size);

// Held now: "sources", "pdus", "pdu_bytes", "routes", "incomplete_definitions",
// and "untranslated_tlvs" with a label such as "isis 22/19". Totals: "updates",
// and "diagnostics" with a code as the label. The other labels are empty. Skip
// names that are new.
typedef void (*flexls_statistic_fn)(void* user, const char* name,
                                    const char* label, uint64_t value);

// `options` may be NULL for the defaults.
flexls_code flexls_originator_new(const flexls_options* options,
                                  flexls_originator** originator,
                                  flexls_error* error);
// Withdraws nothing. From one of its own callbacks, it silences the others and
// takes effect when the running call returns.
void flexls_originator_free(flexls_originator* originator);

// Each replaces the earlier callbacks of its kind; NULL means none. One call
// reports each NLRI at most once, and only if it changed. `announce` gets new
// routes and new attributes alike. `user` must outlive the callbacks' use.
flexls_code flexls_originator_on_routes(flexls_originator* originator,
                                        flexls_route_fn announce,
                                        flexls_withdraw_fn withdraw, void* user,
                                        flexls_error* error);
flexls_code flexls_originator_on_diagnostic(flexls_originator* originator,
                                            flexls_diagnostic_fn report,
                                            void* user, flexls_error* error);

// Applies a batch in order and as one step, so put all that one event changed
// into one batch. An LSA that is removed in one and put again in the next has
// its routes withdrawn in between. `flags` is 0 or the snapshot flags above.
//
// On an error other than FLEXLS_NO_MEMORY the table is as it was, and the
// source's open snapshot is discarded: start it again.
flexls_code flexls_originator_apply(flexls_originator* originator,
                                    const flexls_source* source,
                                    const flexls_update* updates, size_t count,
                                    unsigned flags, flexls_error* error);

// For a source that went away in the middle of a snapshot: applies the PDUs
// that the snapshot carried and removes none. Otherwise does nothing.
flexls_code flexls_originator_abandon_snapshot(flexls_originator* originator,
                                               const flexls_source* source,
                                               flexls_error* error);

// Forgets all that `source` has said.
flexls_code flexls_originator_remove_source(flexls_originator* originator,
                                            const flexls_source* source,
                                            flexls_error* error);

// For a host that takes route changes at its own pace. From this call on they
// wait for flexls_originator_take_changes. Diagnostics do not wait.
flexls_code flexls_originator_hold_changes(flexls_originator* originator,
                                           flexls_error* error);

// Calls back with at most `max_routes` of the changes that wait, and sets
// `*more` to 1 if others still do, or to 0. A route that has changed twice
// meanwhile comes once, and one that has changed back does not come.
flexls_code flexls_originator_take_changes(flexls_originator* originator,
                                           size_t max_routes, int* more,
                                           flexls_error* error);

// Visits the whole table, in no promised order. Changes that wait are in it.
flexls_code flexls_originator_walk(flexls_originator* originator,
                                   flexls_route_fn visit, void* user,
                                   flexls_error* error);

flexls_code flexls_originator_statistics(flexls_originator* originator,
                                         flexls_statistic_fn visit, void* user,
                                         flexls_error* error);

// A Flexible Algorithm Definition that BGP-LS does not carry whole.
// IncompleteDefinition in flexls/diagnostic.h explains each field.
typedef struct flexls_incomplete_definition {
  uint64_t instance_id;
  flexls_protocol protocol;
  int has_area;
  uint32_t area;  // In host byte order.
  const char* router;
  uint8_t algorithm;
  const char* cause;  // "unknown", "malformed", "disabled" or "too-large"
  const uint16_t* types;
  size_t type_count;
  int left_out;
} flexls_incomplete_definition;

typedef void (*flexls_incomplete_definition_fn)(
    void* user, const flexls_incomplete_definition* definition);

// Visits those that are in the database now.
flexls_code flexls_originator_incomplete_definitions(
    flexls_originator* originator, flexls_incomplete_definition_fn visit,
    void* user, flexls_error* error);

// Quirks ----------------------------------------------------------------------

// Stands in front of one receiver that rejects some valid routes: your own BGP,
// or one of its peers. flexls/quirks.h says what to allow for.
typedef struct flexls_adapter flexls_adapter;

typedef enum flexls_quirks FLEXLS_AS_INT {
  FLEXLS_QUIRKS_NONE = 0,
  FLEXLS_QUIRKS_FRR = 1,     // FRRouting 10.7
  FLEXLS_QUIRKS_GOBGP = 2,   // GoBGP from 3.10 on
  FLEXLS_QUIRKS_GOBGP4 = 3,  // GoBGP 4.8, which needs less
} flexls_quirks;

// The callbacks get what the receiver is to hear. As with an originator, they
// may free the adapter.
flexls_code flexls_adapter_new(flexls_quirks quirks, flexls_route_fn announce,
                               flexls_withdraw_fn withdraw, void* user,
                               flexls_adapter** adapter, flexls_error* error);
void flexls_adapter_free(flexls_adapter* adapter);

// Give these two what an originator's callbacks get.
flexls_code flexls_adapter_announce(flexls_adapter* adapter,
                                    const uint8_t* nlri, size_t nlri_size,
                                    const uint8_t* attribute,
                                    size_t attribute_size, flexls_error* error);
flexls_code flexls_adapter_withdraw(flexls_adapter* adapter,
                                    const uint8_t* nlri, size_t nlri_size,
                                    flexls_error* error);

#ifdef __cplusplus
}  // extern "C"
#endif
#undef FLEXLS_AS_INT

#endif  // FLEXLS_FLEXLS_H_
