#include "src/daemon/transport/tls_keys.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "grpc/grpc_security.h"
#include "grpcpp/version_info.h"
#include "src/core/wire/status.h"
#include "src/rpc/certificates.h"

namespace flexls::daemon {
namespace {

// gRPC calls this before each handshake.
grpc_ssl_certificate_config_reload_status FetchKeys(
    void* keys, grpc_ssl_server_certificate_config** config) {
  const rpc::Tls tls = static_cast<const TlsKeys*>(keys)->Get();
  const grpc_ssl_pem_key_cert_pair identity = {tls.key.c_str(),
                                               tls.certificate.c_str()};
  // gRPC insists on authorities here, even if it asks no client for a
  // certificate and so never uses them.
  const std::string& authorities = tls.ca.empty() ? tls.certificate : tls.ca;
  *config = grpc_ssl_server_certificate_config_create(authorities.c_str(),
                                                      &identity, 1);
  return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
}

// Only gRPC's C API takes new keys from memory. Its C++ API watches files, and
// would use them before they are checked.
class FetchingCredentials final : public grpc::ServerCredentials {
 public:
#if GRPC_CPP_VERSION_MINOR >= 63
  explicit FetchingCredentials(TlsKeys& keys)
      : ServerCredentials(nullptr), keys_(keys) {}
#else
  explicit FetchingCredentials(TlsKeys& keys) : keys_(keys) {}
#endif

  // We authenticate by certificate alone.
  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*unused*/) override {
  }

 private:
  int AddPortToServer(const std::string& address,
                      grpc_server* server) override {
    grpc_server_credentials* credentials =
        grpc_ssl_server_credentials_create_with_options(
            grpc_ssl_server_credentials_create_options_using_config_fetcher(
                keys_.Get().ca.empty()
                    ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                    : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
                FetchKeys, &keys_));
    const int port =
        grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  TlsKeys& keys_;
};

}  // namespace

absl::Status CheckTls(const rpc::Tls& tls) {
  return rpc::CheckTls(tls, {"--tls-ca", "--tls-cert", "--tls-key"});
}

absl::Status TlsKeys::Set(const rpc::Tls& tls) {
  {
    const MutexLock lock(mutex_);
    if (tls_.has_value() &&
        (tls.certificate.empty() != tls_->certificate.empty() ||
         tls.ca.empty() != tls_->ca.empty())) {
      return absl::FailedPreconditionError(
          "only a restart adds or removes --tls-cert or --tls-ca");
    }
    FLEXLS_RETURN_IF_ERROR(CheckTls(tls));
    tls_ = tls;
  }
  warned_.clear();
  CheckDates();
  return absl::OkStatus();
}

rpc::Tls TlsKeys::Get() const {
  const MutexLock lock(mutex_);
  return tls_.value_or(rpc::Tls());
}

std::shared_ptr<grpc::ServerCredentials> TlsKeys::Credentials() {
  if (Get().certificate.empty()) return grpc::InsecureServerCredentials();
  return std::make_shared<FetchingCredentials>(*this);
}

void TlsKeys::CheckDates() {
  const rpc::Tls tls = Get();
  for (const auto& [flag, pem] : {std::pair("--tls-cert", &tls.certificate),
                                  std::pair("--tls-ca", &tls.ca)}) {
    for (const std::string& fault : rpc::DateFaults(*pem)) {
      const std::string line = absl::StrCat(flag, ": ", fault);
      if (warned_.insert(line).second) log_.Warn(line);
    }
  }
}

}  // namespace flexls::daemon
