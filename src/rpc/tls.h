// The keys of one end of a gRPC connection.

#ifndef FLEXLS_SRC_RPC_TLS_H_
#define FLEXLS_SRC_RPC_TLS_H_

#include <string>

namespace flexls::rpc {

// In PEM. With none of them, the connection is plaintext.
struct Tls {
  std::string ca;
  std::string certificate;
  std::string key;
};

}  // namespace flexls::rpc

#endif  // FLEXLS_SRC_RPC_TLS_H_
