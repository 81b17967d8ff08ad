// The next hop that a connection gives its routes (RFC 9552 section 5.5).

#ifndef FLEXLS_SRC_SPEAKER_NEXT_HOP_H_
#define FLEXLS_SRC_SPEAKER_NEXT_HOP_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "src/os/socket.h"

namespace flexls::speaker {

// `local` is our end of the connection. If that is link-local, the next hop is
// a global address of its interface and then `local`; an error if none exists.
absl::StatusOr<std::vector<uint8_t>> NextHopFor(const os::Address& local);

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_NEXT_HOP_H_
