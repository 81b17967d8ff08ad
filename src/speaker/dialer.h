// One attempt to connect to a peer, at each of its addresses in turn. Once the
// name is resolved, nothing here waits.

#ifndef FLEXLS_SRC_SPEAKER_DIALER_H_
#define FLEXLS_SRC_SPEAKER_DIALER_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "src/os/clock.h"
#include "src/os/descriptor.h"
#include "src/os/socket.h"
#include "src/speaker/peer_options.h"

namespace flexls::speaker {

class Dialer {
 public:
  // `peer` must outlive it.
  explicit Dialer(const PeerOptions& peer);

  // The connection, or why the last address failed. Nothing while it goes on;
  // then call again when descriptor() is writable, or at deadline().
  std::optional<absl::StatusOr<os::Descriptor>> Advance();
  int descriptor() const { return socket_.get(); }
  os::Time deadline() const { return deadline_; }

 private:
  absl::Status Begin(const os::Address& address);

  const PeerOptions& peer_;
  std::vector<os::Address> addresses_;
  size_t next_address_ = 0;
  os::Descriptor socket_;
  os::Time deadline_;
  absl::Status failure_;  // Of the address last tried; OK while that goes on.
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_DIALER_H_
