#include "src/rpc/certificates.h"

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
#include <memory>

#include "absl/strings/str_cat.h"
#include "src/core/wire/text.h"

namespace flexls::rpc {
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

}  // namespace

absl::Status CheckTls(const Tls& tls, const TlsNames& names) {
  if (!tls.ca.empty() && Certificates(tls.ca).empty())
    return absl::InvalidArgumentError(
        absl::StrCat(names.ca, " has no certificate, or a damaged one"));
  if (tls.certificate.empty()) return absl::OkStatus();
  const std::vector<Certificate> chain = Certificates(tls.certificate);
  if (chain.empty())
    return absl::InvalidArgumentError(absl::StrCat(
        names.certificate, " has no certificate, or a damaged one"));
  if (!std::ranges::all_of(chain, IsStrongEnough))
    return absl::InvalidArgumentError(
        absl::StrCat(names.certificate,
                     " has a key or signature that OpenSSL finds too weak"));
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key(
      PEM_read_bio_PrivateKey(MemoryBio(tls.key).get(), nullptr, NoPassword,
                              nullptr),
      EVP_PKEY_free);
  const bool matches =
      key != nullptr && X509_check_private_key(chain[0].get(), key.get()) == 1;
  ERR_clear_error();
  if (matches) return absl::OkStatus();
  if (key != nullptr)
    return absl::InvalidArgumentError(
        "the TLS key and certificate do not match");
  return absl::InvalidArgumentError(
      absl::StrCat(names.key, " has no private key, or one with a password"));
}

std::vector<std::string> DateFaults(const std::string& pem) {
  std::vector<std::string> faults;
  if (pem.empty()) return faults;
  for (const Certificate& certificate : Certificates(pem)) {
    const std::string fault = DateFault(certificate.get());
    if (!fault.empty())
      faults.push_back(absl::StrCat(Subject(certificate.get()), " ", fault));
  }
  return faults;
}

}  // namespace flexls::rpc
