#include "src/sources/isis/authenticator.h"

#include <algorithm>
#include <array>
#include <span>

#include "absl/strings/str_cat.h"
#include "src/core/wire/checksum.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::isis_feed {
namespace {

using neighbor::DigestSize;
using neighbor::kApad;
using neighbor::Method;

enum Type : uint8_t { kNone = 0, kText = 1, kHmacSha = 3, kHmacMd5 = 54 };

const neighbor::Methods& Methods() {
  static const neighbor::Methods methods = neighbor::MethodsWith("hmac-md5");
  return methods;
}

Type TypeOf(const Method& method) {
  if (method.hash != nullptr) return method.is_hmac_sha() ? kHmacSha : kHmacMd5;
  return method.name == "text" ? kText : kNone;
}

// In an LSP.
constexpr size_t kLifetimeOffset = 10;
constexpr size_t kCheckedOffset = 12;
constexpr size_t kChecksumOffset = 24;

// The method that made the value of an Authentication TLV, if it is known.
std::optional<Method> MethodOf(Bytes value) {
  for (const Method& method : Methods()) {
    const Type type = TypeOf(method);
    if (type != kNone && type == wire::Reader(value).U8() &&
        (method.hash == nullptr ||
         value.size() ==
             DigestSize(method.hash) + (type == kHmacSha ? 3 : 1))) {
      return method;
    }
  }
  return std::nullopt;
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
  return neighbor::NamesOf(Methods());
}

absl::StatusOr<Authenticator> Authenticator::Create(
    absl::string_view method, absl::string_view keys,
    std::optional<uint16_t> key_id) {
  FLEXLS_ASSIGN_OR_RETURN(const Method found,
                          neighbor::FindMethod(Methods(), method));
  Authenticator result;
  result.type_ = TypeOf(found);
  if (result.type_ == kNone) return result;
  result.hash_ = found.hash;
  result.key_id_ = key_id.value_or(0);
  if (key_id.has_value()) result.id_source_ = IdSource::kOperator;

  for (const absl::string_view key : neighbor::KeysIn(keys)) {
    if (key.size() > 254)
      return absl::InvalidArgumentError("a key is over 254 bytes long");
    if (found.is_hmac_sha()) {
      neighbor::AddHmacShaKey(result.hash_, key, result.keys_);
    } else {
      result.keys_.emplace_back(key);
    }
  }
  if (result.keys_.empty()) return absl::InvalidArgumentError("it has no key");
  return result;
}

void Authenticator::ReplaceKeys(const Authenticator& fresh) {
  if (!enabled()) return;
  const auto same = std::ranges::find(fresh.keys_, keys_[key_in_use_]);
  // An ID that the operator gave goes with the first key.
  if (id_source_ != IdSource::kOperator && same != fresh.keys_.end()) {
    key_in_use_ = static_cast<size_t>(same - fresh.keys_.begin());
  } else {
    key_in_use_ = 0;
    if (id_source_ == IdSource::kRouter) id_source_ = IdSource::kNone;
  }
  keys_ = fresh.keys_;
}

size_t Authenticator::PrefixSize() const { return type_ == kHmacSha ? 3 : 1; }

size_t Authenticator::overhead() const {
  if (!enabled()) return 0;
  return 2 + PrefixSize() +
         (hash_ == nullptr ? keys_[key_in_use_].size() : DigestSize(hash_));
}

Octets Authenticator::AuthenticationData(const std::string& key,
                                         const pdu::IsisHeader& header,
                                         size_t offset) const {
  if (hash_ == nullptr) return {key.begin(), key.end()};
  Octets text(header.bytes.begin(), header.bytes.end());
  for (size_t i = 0; i < DigestSize(hash_); ++i)
    text[offset + i] = type_ == kHmacSha ? kApad[i % kApad.size()] : 0;
  if (header.type == pdu::IsisType::kLsp) {
    SetU16(text, kLifetimeOffset, 0);
    SetU16(text, kChecksumOffset, 0);
  }
  return neighbor::Hmac(hash_, key, text);
}

absl::Status Authenticator::Verify(const pdu::IsisHeader& header,
                                   bool adopt_key) {
  if (!enabled()) return absl::OkStatus();
  std::string fault = "has no authentication";
  wire::TlvReader tlvs(wire::Framing::kIsis, header.tlvs);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type != kAuthentication) continue;
    const std::optional<Method> method = MethodOf(tlv.value);
    if (!method.has_value() || TypeOf(*method) != type_ ||
        method->hash != hash_) {
      fault =
          absl::StrCat("has another kind of authentication and key: ",
                       method.has_value() ? method->name : "an unknown one");
      continue;
    }
    if (IsForgedPurge(header))
      return absl::UnauthenticatedError("is a purge with a body");
    const Bytes data = tlv.value.subspan(PrefixSize());
    const auto offset = static_cast<size_t>(data.data() - header.bytes.data());
    const auto key = std::ranges::find_if(keys_, [&](const std::string& tried) {
      return neighbor::IsSameSecret(AuthenticationData(tried, header, offset),
                                    data);
    });
    // Trying further TLVs would let one PDU cost dozens of digests.
    if (key == keys_.end())
      return absl::UnauthenticatedError("was made with another key");
    if (!adopt_key || id_source_ == IdSource::kOperator)
      return absl::OkStatus();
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
  if (same != keys_.end() && !is_trying_keys_)
    key_in_use_ = static_cast<size_t>(same - keys_.begin());
}

void Authenticator::TryNextKey() {
  if (id_source_ != IdSource::kNone || !enabled()) return;
  is_trying_keys_ = true;
  key_in_use_ = (key_in_use_ + 1) % keys_.size();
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
