// Checks TLS keys before gRPC sees them, since gRPC would only fail each
// handshake, without saying what is wrong.

#ifndef FLEXLS_SRC_RPC_CERTIFICATES_H_
#define FLEXLS_SRC_RPC_CERTIFICATES_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "src/rpc/tls.h"

namespace flexls::rpc {

// What the user calls each part.
struct TlsNames {
  const char* ca;
  const char* certificate;
  const char* key;
};

// Whether each part can be read, and the key is the certificate's.
absl::Status CheckTls(const Tls& tls, const TlsNames& names);

// A line for each certificate that has expired or is not yet valid.
std::vector<std::string> DateFaults(const std::string& pem);

}  // namespace flexls::rpc

#endif  // FLEXLS_SRC_RPC_CERTIFICATES_H_
