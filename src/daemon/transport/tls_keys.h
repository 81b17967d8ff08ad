// The TLS keys of a running server, which a reload may change.

#ifndef FLEXLS_SRC_DAEMON_TRANSPORT_TLS_KEYS_H_
#define FLEXLS_SRC_DAEMON_TRANSPORT_TLS_KEYS_H_

#include <memory>
#include <optional>
#include <set>
#include <string>

#include "absl/status/status.h"
#include "grpcpp/security/server_credentials.h"
#include "src/core/wire/mutex.h"
#include "src/os/log.h"
#include "src/rpc/tls.h"

namespace flexls::daemon {

// rpc::CheckTls, with the names of the command's flags.
absl::Status CheckTls(const rpc::Tls& tls);

// Get is thread-safe. The rest is for one thread.
class TlsKeys {
 public:
  explicit TlsKeys(os::Log& log) : log_(log) {}

  // New connections use `tls`, and open ones stay. The first call decides
  // between plaintext, TLS and mutual TLS. An error changes nothing.
  absl::Status Set(const rpc::Tls& tls);
  rpc::Tls Get() const;

  // These follow each later Set, and must not outlive this object.
  std::shared_ptr<grpc::ServerCredentials> Credentials();

  // Warns once of each certificate that has expired or is not yet valid.
  void CheckDates();

 private:
  os::Log& log_;
  std::set<std::string> warned_;
  mutable Mutex mutex_;
  std::optional<rpc::Tls> tls_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace flexls::daemon

#endif  // FLEXLS_SRC_DAEMON_TRANSPORT_TLS_KEYS_H_
