// How a link-state database reaches flexls: sources, and batches of updates.
// proto/flexls/v1/feed.proto has the same in Protobuf. The service also knows a
// source's state, and rides out its outages; docs/feed.md says what differs.

#ifndef FLEXLS_UPDATE_H_
#define FLEXLS_UPDATE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "flexls/types.h"

namespace flexls {

enum class Igp : uint8_t { kIsis = 1, kOspfv2 = 2, kOspfv3 = 3 };

// One IGP process. Name, IGP and the two instance numbers identify it.
// Sources with the same IGP and Instance-ID form one database, in which the
// newest copy of each LSP or LSA is used.
struct Source {
  std::string name;  // At most 255 bytes.
  Igp igp = Igp::kIsis;
  // IS-IS: the RFC 8202 IID, plus 65536 times its ITID. OSPF: the instance ID;
  // in OSPFv3, 64 to 127 carry IPv4 prefixes (RFC 5838).
  uint32_t igp_instance = 0;
  // The BGP-LS Instance-ID. By default Options::instance_id + igp_instance.
  std::optional<uint64_t> instance_id;
  // Accepts PDUs whatever their checksum field holds.
  bool skip_checksums = false;

  friend bool operator==(const Source&, const Source&) = default;
};

struct Update {
  enum class Kind : uint8_t {
    // `bytes` is a whole LSP, from its 0x83, or one whole LSA. It replaces
    // this source's copy. A purge or a MaxAge LSA contributes no route.
    kPut,
    // `bytes` is the 8-byte LSP ID, or the LSA header (12 bytes are enough).
    kRemove,
    // `bytes` is a 6-byte system ID or a 4-byte router ID. This source's copies
    // of that router's PDUs are set aside until kReachable (RFC 9552 5.9).
    kUnreachable,
    kReachable,
    // `bytes` is the ID, as above, of the router from which this source sees
    // the network, or empty for none. The source's copies of what that router
    // cannot reach are set aside until it can. It has no scope, and holds
    // through later snapshots.
    kRoot,
  };

  Kind kind = Kind::kPut;
  // The IS-IS level, or the OSPF area in host byte order: 0.0.0.1 is 1. An
  // IS-IS put and an AS-scope LSA need none. kUnreachable without one applies
  // everywhere, the AS scope included. kReachable takes back the kUnreachable
  // that had the same scope, or like it had none.
  std::optional<uint32_t> scope;
  Bytes bytes;
};

// Applied in order and as one step: no state in between is ever visible. So put
// all that one event changed into one batch. An LSA that is removed in one and
// put again in the next has its routes withdrawn in between.
struct Batch {
  // Opens a snapshot before the updates. Updates then wait for its end, with no
  // time limit: until you end or abandon it, the source's routes stand still.
  bool begin_snapshot = false;
  std::span<const Update> updates;
  // Closes the snapshot after the updates. What it carried replaces all that
  // the source had said before, and only real differences are emitted.
  bool end_snapshot = false;
};

}  // namespace flexls

#endif  // FLEXLS_UPDATE_H_
