#include "src/sources/isis/authenticator.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>

#include <algorithm>
#include <array>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/checksum.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::isis_feed {
namespace {

enum Type : uint8_t { kNone = 0, kText = 1, kHmacSha = 3, kHmacMd5 = 54 };

struct Method {
  const char* name;
  Type type;
  const EVP_MD* (*hash)();
};

constexpr std::array<Method, 8> kMethods = {{
    {"none", kNone, nullptr},
    {"text", kText, nullptr},
    {"hmac-md5", kHmacMd5, EVP_md5},
    {"hmac-sha-1", kHmacSha, EVP_sha1},
    {"hmac-sha-224", kHmacSha, EVP_sha224},
    {"hmac-sha-256", kHmacSha, EVP_sha256},
    {"hmac-sha-384", kHmacSha, EVP_sha384},
    {"hmac-sha-512", kHmacSha, EVP_sha512},
}};

// In an LSP.
constexpr size_t kLifetimeOffset = 10;
constexpr size_t kCheckedOffset = 12;
constexpr size_t kChecksumOffset = 24;

size_t SizeOf(const EVP_MD* hash) {
  return static_cast<size_t>(EVP_MD_size(hash));
}

// Empty if OpenSSL refuses the hash.
Octets Hmac(const EVP_MD* hash, const std::string& key, Bytes text) {
  Octets digest(SizeOf(hash));
  if (HMAC(hash, key.data(), static_cast<int>(key.size()), text.data(),
           text.size(), digest.data(), nullptr) == nullptr) {
    return {};
  }
  return digest;
}

std::string Digest(const EVP_MD* hash, absl::string_view text) {
  Octets digest(SizeOf(hash));
  EVP_Digest(text.data(), text.size(), digest.data(), nullptr, hash, nullptr);
  return std::string(wire::AsText(digest));
}

// Spaces around a key are mostly an accident, but may be part of it.
std::vector<absl::string_view> KeysIn(absl::string_view text) {
  std::vector<absl::string_view> keys;
  for (const absl::string_view line :
       absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    keys.push_back(absl::StripAsciiWhitespace(line));
    if (keys.back() != line) keys.push_back(line);
  }
  return keys;
}

// The method that made the value of an Authentication TLV, or null.
const Method* MethodOf(Bytes value) {
  for (const Method& method : kMethods) {
    if (method.type != kNone && method.type == wire::Reader(value).U8() &&
        (method.hash == nullptr ||
         value.size() ==
             SizeOf(method.hash()) + (method.type == kHmacSha ? 3 : 1))) {
      return &method;
    }
  }
  return nullptr;
}

// The lifetime is not signed, so a purge with a body could be anyone's work
// (RFC 5304 section 2). The IANA registry says which TLVs a purge may have.
bool IsForgedPurge(const pdu::IsisHeader& header) {
  if (header.type != pdu::IsisType::kLsp ||
      !pdu::VersionOf(Igp::kIsis, header.bytes).removed()) {
    return false;
  }
  constexpr std::array<uint16_t, 5> kAllowed = {
      pdu::kIsisInstanceIdentifier, kAuthentication, kPurgeOriginator,
      kRouterFingerprint, kHostName};
  wire::TlvReader tlvs(wire::Framing::kIsis, header.tlvs);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (std::ranges::find(kAllowed, tlv.type) == kAllowed.end()) return true;
  }
  return false;
}

void SetU16(Octets& pdu, size_t offset, size_t number) {
  pdu[offset] = static_cast<uint8_t>(number >> 8);
  pdu[offset + 1] = static_cast<uint8_t>(number);
}

}  // namespace

std::vector<std::string> Authenticator::MethodNames() {
  std::vector<std::string> names(kMethods.size());
  std::ranges::transform(kMethods, names.begin(), &Method::name);
  return names;
}

absl::StatusOr<Authenticator> Authenticator::Create(
    absl::string_view method, absl::string_view keys,
    std::optional<uint16_t> key_id) {
  const auto found = std::ranges::find_if(
      kMethods, [&](const Method& known) { return known.name == method; });
  if (found == kMethods.end())
    return absl::InvalidArgumentError("an unknown kind of authentication");
  Authenticator result;
  if (found->type == kNone) return result;
  result.type_ = found->type;
  result.key_id_ = key_id.value_or(0);
  if (key_id.has_value()) result.id_source_ = IdSource::kOperator;
  if (found->hash != nullptr) {
    result.hash_ = found->hash();
    if (Hmac(result.hash_, "a key to try it with", Octets(1)).empty()) {
      return absl::FailedPreconditionError(
          absl::StrCat("this system's OpenSSL refuses ", method));
    }
  }
  for (const absl::string_view key : KeysIn(keys)) {
    if (key.size() > 254)
      return absl::InvalidArgumentError("a key is over 254 bytes long");
    // RFC 5310 section 3.3 hashes a key that is longer than the digest. Plain
    // HMAC does so only past the block size, so that form is accepted too.
    if (found->type == kHmacSha && key.size() > SizeOf(result.hash_))
      result.keys_.push_back(Digest(result.hash_, key));
    result.keys_.emplace_back(key);
  }
  if (result.keys_.empty()) return absl::InvalidArgumentError("it has no key");
  return result;
}

size_t Authenticator::PrefixSize() const { return type_ == kHmacSha ? 3 : 1; }

size_t Authenticator::overhead() const {
  if (!enabled()) return 0;
  return 2 + PrefixSize() +
         (hash_ == nullptr ? keys_[key_in_use_].size() : SizeOf(hash_));
}

Octets Authenticator::AuthenticationData(const std::string& key,
                                         const pdu::IsisHeader& header,
                                         size_t offset) const {
  if (hash_ == nullptr) return {key.begin(), key.end()};
  constexpr std::array<uint8_t, 4> kApad = {0x87, 0x8f, 0xe1, 0xf3};
  Octets text(header.bytes.begin(), header.bytes.end());
  for (size_t i = 0; i < SizeOf(hash_); ++i)
    text[offset + i] = type_ == kHmacSha ? kApad[i % kApad.size()] : 0;
  if (header.type == pdu::IsisType::kLsp) {
    SetU16(text, kLifetimeOffset, 0);
    SetU16(text, kChecksumOffset, 0);
  }
  return Hmac(hash_, key, text);
}

absl::Status Authenticator::Verify(const pdu::IsisHeader& header, bool follow) {
  if (!enabled()) return absl::OkStatus();
  std::string fault = "has no authentication";
  wire::TlvReader tlvs(wire::Framing::kIsis, header.tlvs);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type != kAuthentication) continue;
    const Method* method = MethodOf(tlv.value);
    if (method == nullptr || method->type != type_ ||
        (hash_ != nullptr && method->hash() != hash_)) {
      fault = absl::StrCat("has another kind of authentication and key: ",
                           method == nullptr ? "an unknown one" : method->name);
      continue;
    }
    if (IsForgedPurge(header))
      return absl::UnauthenticatedError("is a purge with a body");
    const Bytes data = tlv.value.subspan(PrefixSize());
    const auto offset = static_cast<size_t>(data.data() - header.bytes.data());
    const auto key = std::ranges::find_if(keys_, [&](const std::string& tried) {
      const Octets expected = AuthenticationData(tried, header, offset);
      return expected.size() == data.size() &&
             CRYPTO_memcmp(expected.data(), data.data(), data.size()) == 0;
    });
    // Trying further TLVs would let one PDU cost dozens of digests.
    if (key == keys_.end())
      return absl::UnauthenticatedError("was made with another key");
    if (!follow || id_source_ == IdSource::kOperator) return absl::OkStatus();
    key_in_use_ = static_cast<size_t>(key - keys_.begin());
    key_id_ = wire::ReaderAt(tlv.value, 1).U16();
    id_source_ = IdSource::kRouter;
    return absl::OkStatus();
  }
  return absl::UnauthenticatedError(fault);
}

void Authenticator::BorrowKey(const Authenticator& other) {
  if (id_source_ != IdSource::kNone || !other.enabled()) return;
  if (other.type_ == kHmacSha) key_id_ = other.key_id_;
  const auto same = std::ranges::find(keys_, other.keys_[other.key_in_use_]);
  if (same != keys_.end())
    key_in_use_ = static_cast<size_t>(same - keys_.begin());
}

Octets Authenticator::Sign(Octets pdu) const {
  std::optional<pdu::IsisHeader> header = pdu::ReadIsisHeader(pdu);
  if (!header.has_value() || !header->IsKnown() || !header->IsWhole())
    return pdu;
  if (enabled()) {
    const size_t start = pdu.size() - header->tlvs.size();
    wire::Writer tlv;
    tlv.U8(kAuthentication);
    tlv.U8(overhead() - 2);
    tlv.U8(type_);
    if (type_ == kHmacSha) tlv.U16(key_id_);
    const size_t offset = start + tlv.size();
    tlv.Append(Octets(overhead() - tlv.size()));
    pdu.insert(pdu.begin() + static_cast<ptrdiff_t>(start), tlv.bytes().begin(),
               tlv.bytes().end());
    SetU16(pdu, header->length_offset, pdu.size());
    header->bytes = pdu;
    std::ranges::copy(AuthenticationData(keys_[key_in_use_], *header, offset),
                      std::span(pdu).subspan(offset).begin());
  }
  if (header->type == pdu::IsisType::kLsp) {
    SetU16(pdu, kChecksumOffset,
           wire::FletcherChecksum(Bytes(pdu).subspan(kCheckedOffset),
                                  kChecksumOffset - kCheckedOffset));
  }
  return pdu;
}

}  // namespace flexls::isis_feed
