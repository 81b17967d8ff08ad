#include "src/sources/ospf/authenticator.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/checksum.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/writer.h"

namespace flexls::ospf_feed {
namespace {

using neighbor::DigestSize;

enum AuType : uint8_t {
  kNull = 0,
  kPassword = 1,
  kCryptographic = 2,
  kExtended = 3
};

const neighbor::Methods& Methods() {
  static const neighbor::Methods methods = neighbor::MethodsWith("md5");
  return methods;
}

constexpr size_t kChecksumOffset = 12;
// In the header of OSPFv2.
constexpr size_t kAuTypeOffset = 15;
constexpr size_t kAuthenticationOffset = 16;
constexpr size_t kPasswordSize = 8;
constexpr size_t kMd5KeySize = 16;
constexpr size_t kExtendedSequenceSize = 8;
// The Authentication Trailer of OSPFv3.
constexpr size_t kTrailerHeaderSize = 16;
constexpr uint16_t kHmacTrailer = 1;

// A number of 32 bits that counts this often wraps after eight years, which
// costs one dead interval. It is seldom outrun by the packets, each of which
// adds one, because some routers demand that it rises.
constexpr os::Micros kSequenceTick = os::kSecond / 16;

bool IsV2(const Datagram& datagram) { return datagram.source.size() == 4; }

// RFC 2328 D.4.1 and RFC 5340 A.3.1. It is 0 if `packet` has the right one.
uint16_t ChecksumOf(const Datagram& datagram, Bytes packet) {
  wire::InternetChecksum sum;
  if (IsV2(datagram)) {
    sum.Add(packet.first(kAuthenticationOffset));
    sum.Add(packet.subspan(HeaderSize(Igp::kOspfv2)));
    return sum.value();
  }
  constexpr uint8_t kOspfProtocol = 89;
  wire::Writer pseudo_header;
  pseudo_header.U32(packet.size());
  pseudo_header.U32(kOspfProtocol);
  for (const Bytes part :
       {datagram.source, datagram.destination, pseudo_header.bytes(), packet})
    sum.Add(part);
  return sum.value();
}

bool HasDigest(const Datagram& datagram, const Header& header, size_t size) {
  const Bytes after = datagram.payload.subspan(header.length);
  if (header.igp == Igp::kOspfv3) {
    // It comes last, after any block of link-local signaling.
    size += kTrailerHeaderSize;
    return after.size() >= size && wire::Reader(after.last(size)).U32() ==
                                       (uint32_t{kHmacTrailer} << 16 | size);
  }
  const uint8_t type = header.bytes[kAuTypeOffset];
  if (type == kExtended) size += kExtendedSequenceSize;
  return (type == kCryptographic || type == kExtended) &&
         after.size() >= size &&
         header.bytes[kAuthenticationOffset + 3] == size;
}

absl::string_view MethodOf(const Datagram& datagram, const Header& header) {
  for (const neighbor::Method& method : Methods()) {
    if (method.hash != nullptr &&
        HasDigest(datagram, header, DigestSize(method.hash)))
      return method.name;
  }
  if (header.igp == Igp::kOspfv3 || header.bytes[kAuTypeOffset] == kNull)
    return "none";
  return header.bytes[kAuTypeOffset] == kPassword ? "text" : "unknown";
}

}  // namespace

struct Authenticator::Signed {
  bool is_extended = false;
  uint32_t key_id = 0;
  uint64_t sequence = 0;
  Bytes text;
  Bytes secret;  // The digest, or the password.
};

std::vector<std::string> Authenticator::MethodNames() {
  return neighbor::NamesOf(Methods());
}

absl::StatusOr<Authenticator> Authenticator::Create(Igp igp,
                                                    absl::string_view method,
                                                    absl::string_view keys) {
  FLEXLS_ASSIGN_OR_RETURN(const neighbor::Method found,
                          neighbor::FindMethod(Methods(), method));
  Authenticator result;
  result.method_ = found.name;
  result.hash_ = found.hash;
  if (method == "none") return result;
  const bool is_hmac = found.is_hmac_sha();
  if (igp == Igp::kOspfv3 && !is_hmac)
    return absl::InvalidArgumentError("OSPFv3 has only the hmac-sha methods");

  // RFC 7474 section 6 and RFC 7166 section 4.4. Some versions of FRR write the
  // ID of OSPFv3 backwards.
  const std::vector<std::string> protocol_ids =
      igp == Igp::kOspfv2 ? std::vector<std::string>{std::string{'\0', '\3'}}
                          : std::vector<std::string>{std::string{'\0', '\1'},
                                                     std::string{'\1', '\0'}};
  for (const absl::string_view key : neighbor::KeysIn(keys)) {
    if (!is_hmac) {
      // Routers cut a longer key short.
      result.keys_.emplace_back(key).resize(method == "md5" ? kMd5KeySize
                                                            : kPasswordSize);
      continue;
    }
    neighbor::AddHmacShaKey(result.hash_, key, result.keys_);
    for (const std::string& id : protocol_ids)
      neighbor::AddHmacShaKey(result.hash_, absl::StrCat(key, id),
                              result.extended_keys_);
  }
  if (result.keys_.empty()) return absl::InvalidArgumentError("it has no key");
  result.is_extended_ = igp == Igp::kOspfv3;
  result.key_in_use_ =
      (result.is_extended_ ? result.extended_keys_ : result.keys_).front();
  return result;
}

void Authenticator::ReplaceKeys(const Authenticator& fresh) {
  if (!enabled()) return;
  keys_ = fresh.keys_;
  extended_keys_ = fresh.extended_keys_;
  const std::vector<std::string>& keys = is_extended_ ? extended_keys_ : keys_;
  if (std::ranges::count(keys, key_in_use_) == 0) key_in_use_ = keys.front();
}

Authenticator::Signed Authenticator::Split(const Datagram& datagram,
                                           const Header& header) const {
  if (hash_ == nullptr)
    return {.secret =
                header.bytes.subspan(kAuthenticationOffset, kPasswordSize)};
  const size_t size = DigestSize(hash_);
  Signed parts = {.is_extended = header.igp == Igp::kOspfv3 ||
                                 header.bytes[kAuTypeOffset] == kExtended};
  if (header.igp == Igp::kOspfv3) {
    parts.text = datagram.payload.first(datagram.payload.size() - size);
    parts.key_id =
        wire::Reader(parts.text.last(2 + kExtendedSequenceSize)).U16();
  } else {
    parts.text = datagram.payload.first(
        header.length + (parts.is_extended ? kExtendedSequenceSize : 0));
    const uint32_t last_word =
        wire::ReaderAt(header.bytes, kAuthenticationOffset + 4).U32();
    parts.key_id =
        parts.is_extended ? last_word : header.bytes[kAuthenticationOffset + 2];
    parts.sequence = last_word;
  }
  if (parts.is_extended)
    parts.sequence = wire::ToNumber(parts.text.last(kExtendedSequenceSize));
  parts.secret = datagram.payload.subspan(parts.text.size(), size);
  return parts;
}

// `source` is empty unless the format is extended.
Octets Authenticator::DigestOf(const std::string& key, Bytes text,
                               Bytes source) const {
  if (hash_ == nullptr) return {key.begin(), key.end()};
  wire::Writer input;
  input.Append(text);
  if (method_ == "md5") {
    input.Append(wire::AsBytes(key));
    return neighbor::Digest(hash_, input.bytes());
  }
  input.Append(source);
  while (input.size() < text.size() + DigestSize(hash_))
    input.Append(neighbor::kApad);
  return neighbor::Hmac(hash_, key, input.bytes());
}

absl::StatusOr<Authenticator::Sequence> Authenticator::Verify(
    const Datagram& datagram, const Header& header) {
  if (const absl::string_view method = MethodOf(datagram, header);
      method != method_) {
    return absl::UnauthenticatedError(
        method == "none"
            ? "has no authentication"
            : absl::StrCat("has ", method, " authentication, and the listener ",
                           method_));
  }
  // Routers differ on whether the checksum of OSPFv3 covers link-local
  // signaling.
  if (hash_ == nullptr && ChecksumOf(datagram, header.bytes) != 0 &&
      (IsV2(datagram) || ChecksumOf(datagram, datagram.payload) != 0)) {
    return absl::DataLossError("has a bad checksum");
  }
  if (!enabled()) return Sequence();
  const Signed parts = Split(datagram, header);
  for (const std::string& key : parts.is_extended ? extended_keys_ : keys_) {
    const Octets expected = DigestOf(
        key, parts.text, parts.is_extended ? datagram.source : Bytes());
    if (!neighbor::IsSameSecret(expected, parts.secret)) continue;
    if (header.type == PacketType::kHello) {
      key_in_use_ = key;
      key_id_ = parts.key_id;
      is_extended_ = parts.is_extended;
    }
    return Sequence{parts.sequence, !parts.is_extended};
  }
  return absl::UnauthenticatedError("was made with another key");
}

Octets Authenticator::Sign(const Datagram& unsigned_datagram,
                           os::Micros unix_time) {
  const auto& [source, destination, packet, ttl] = unsigned_datagram;
  const auto advance = [](uint64_t& last, os::Micros clock) {
    return last = std::max(last + 1, static_cast<uint64_t>(clock));
  };
  wire::Writer out;
  if (!enabled() || !IsV2(unsigned_datagram)) {
    out.Append(packet);
  } else {
    out.Append(packet.first(kAuTypeOffset));
    if (hash_ == nullptr) {
      out.U8(kPassword);
      out.Append(wire::AsBytes(key_in_use_));
    } else if (is_extended_) {
      out.U8(kExtended);
      out.U32(kExtendedSequenceSize + DigestSize(hash_));
      out.U32(key_id_);
    } else {
      out.U8(kCryptographic);
      out.U32(key_id_ << 8 | DigestSize(hash_));
      out.U32(advance(last_sequence_, unix_time / kSequenceTick));
    }
    out.Append(packet.subspan(out.size()));
  }
  if (hash_ == nullptr) {
    out.SetU16(kChecksumOffset, ChecksumOf(unsigned_datagram, out.bytes()));
    return WriteDatagram({source, destination, out.bytes(), ttl});
  }
  if (!IsV2(unsigned_datagram)) {
    out.U16(kHmacTrailer);
    out.U16(kTrailerHeaderSize + DigestSize(hash_));
    out.U32(key_id_);
  }
  if (is_extended_) out.U64(advance(last_extended_sequence_, unix_time));
  out.Append(
      DigestOf(key_in_use_, out.bytes(), is_extended_ ? source : Bytes()));
  return WriteDatagram({source, destination, out.bytes(), ttl});
}

}  // namespace flexls::ospf_feed
