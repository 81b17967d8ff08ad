#include "src/daemon/transport/tls_keys.h"

#include <openssl/asn1.h>
#include <openssl/bio.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "grpc/grpc_security.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::daemon {
namespace {

using Bio = std::unique_ptr<BIO, decltype(&BIO_free)>;
using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;

Bio MemoryBio(const std::string& pem) {
  return {BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free};
}

// Without this, OpenSSL would ask for a password on the terminal.
int NoPassword(char* /*buffer*/, int /*size*/, int /*writing*/,
               void* /*data*/) {
  return -1;
}

// Empty if any of them is damaged.
std::vector<Certificate> Certificates(const std::string& pem) {
  std::vector<Certificate> all;
  const Bio bio = MemoryBio(pem);
  while (X509* next =
             PEM_read_bio_X509(bio.get(), nullptr, NoPassword, nullptr))
    all.emplace_back(next, X509_free);
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) all.clear();
  ERR_clear_error();
  return all;
}

std::string Subject(const X509* certificate) {
  std::array<char, 200> name = {};
  X509_NAME_oneline(X509_get_subject_name(certificate), name.data(),
                    name.size());
  return absl::StrCat("certificate '", wire::Printable(name.data()), "'");
}

std::string TimeText(const ASN1_TIME* time) {
  const Bio bio(BIO_new(BIO_s_mem()), BIO_free);
  ASN1_TIME_print(bio.get(), time);
  std::array<char, 64> text = {};
  BIO_read(bio.get(), text.data(), text.size() - 1);
  return wire::Printable(text.data());
}

// Empty if it is in date.
std::string DateFault(const X509* certificate) {
  const auto is_past = [](const ASN1_TIME* time) {
    return ASN1_TIME_cmp_time_t(time, std::time(nullptr)) <= 0;
  };
  const ASN1_TIME* end = X509_get0_notAfter(certificate);
  if (is_past(end)) return "expired on " + TimeText(end);
  const ASN1_TIME* start = X509_get0_notBefore(certificate);
  return is_past(start) ? "" : "is not valid before " + TimeText(start);
}

// Whether the key and the signature reach the system's security level.
bool IsStrongEnough(const Certificate& certificate) {
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(
      SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  const bool accepted =
      context != nullptr &&
      SSL_CTX_use_certificate(context.get(), certificate.get()) == 1;
  ERR_clear_error();
  return accepted;
}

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
  explicit FetchingCredentials(TlsKeys& keys) : keys_(keys) {}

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
  if (!tls.ca.empty() && Certificates(tls.ca).empty())
    return absl::InvalidArgumentError(
        "--tls-ca has no certificate, or a damaged one");
  if (tls.certificate.empty()) return absl::OkStatus();
  const std::vector<Certificate> chain = Certificates(tls.certificate);
  if (chain.empty())
    return absl::InvalidArgumentError(
        "--tls-cert has no certificate, or a damaged one");
  if (!std::ranges::all_of(chain, IsStrongEnough))
    return absl::InvalidArgumentError(
        "--tls-cert has a key or signature that OpenSSL finds too weak");
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key(
      PEM_read_bio_PrivateKey(MemoryBio(tls.key).get(), nullptr, NoPassword,
                              nullptr),
      EVP_PKEY_free);
  const bool matches =
      key != nullptr && X509_check_private_key(chain[0].get(), key.get()) == 1;
  ERR_clear_error();
  if (matches) return absl::OkStatus();
  return absl::InvalidArgumentError(
      key == nullptr ? "--tls-key has no private key, or one with a password"
                     : "the TLS key and certificate do not match");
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
    if (pem->empty()) continue;
    for (const Certificate& certificate : Certificates(*pem)) {
      const std::string fault = DateFault(certificate.get());
      const std::string line =
          absl::StrCat(flag, ": ", Subject(certificate.get()), " ", fault);
      if (!fault.empty() && warned_.insert(line).second) log_.Warn(line);
    }
  }
}

}  // namespace flexls::daemon
