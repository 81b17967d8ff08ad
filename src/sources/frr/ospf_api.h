// The messages of FRR ospfd's OSPF API, without sockets.
//
// Each has a header of version:1 type:1 length:2 sequence:4, and then `length`
// bytes. Requests and their replies use one TCP connection; notifications come
// on a second one, which ospfd opens to the next port of the client.

#ifndef FLEXLS_SRC_SOURCES_FRR_OSPF_API_H_
#define FLEXLS_SRC_SOURCES_FRR_OSPF_API_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "flexls/types.h"
#include "src/os/log.h"
#include "src/sources/frr/ospf_database.h"

namespace flexls::frr {

inline constexpr uint16_t kOspfApiPort = 2607;

// One connection's worth: a sync, then changes.
class OspfApiSession {
 public:
  OspfApiSession(OspfDatabase& database, os::Log& log, os::Time now);

  absl::Status ReceiveReplies(Bytes bytes, os::Time now);
  absl::Status ReceiveNotifications(Bytes bytes, os::Time now);
  // Call it several times a second, after reading.
  void Tick(os::Time now);
  // What to send to ospfd.
  std::vector<uint8_t> TakeRequests();

 private:
  void Request(uint8_t type, uint16_t ls_types, uint8_t origin, os::Time now);
  void Hear(os::Time now);
  std::optional<LsaChange> ReadLsa(bool deleted, uint32_t sequence, Bytes body);

  OspfDatabase& database_;
  os::Log& log_;
  std::vector<uint8_t> requests_;
  std::vector<uint8_t> replies_;
  std::vector<uint8_t> notifications_;
  uint32_t request_count_ = 0;
  uint32_t reply_count_ = 0;
  os::Time last_request_;
  os::Time last_message_;
  os::Time last_lsa_;
  bool sync_is_over_ = false;
  bool frozen_ = false;

  // ospfd replaces an LSA by a delete and an update, and reports a flush by the
  // delete alone. So deletes wait for the next update, or until a request made
  // after them is answered and nothing has followed.
  std::vector<LsaChange> deletes_;
  uint32_t requests_before_delete_ = 0;
};

}  // namespace flexls::frr

#endif  // FLEXLS_SRC_SOURCES_FRR_OSPF_API_H_
