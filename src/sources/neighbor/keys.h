// What the authentication of IS-IS and of OSPF have in common.

#ifndef FLEXLS_SRC_SOURCES_NEIGHBOR_KEYS_H_
#define FLEXLS_SRC_SOURCES_NEIGHBOR_KEYS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/string_view.h"
#include "flexls/types.h"

struct evp_md_st;

namespace flexls::neighbor {

using Hash = const evp_md_st*;

struct Method {
  absl::string_view name;
  Hash hash = nullptr;  // Null for "none" and "text".

  bool is_hmac_sha() const { return absl::StartsWith(name, "hmac-sha"); }
};
using Methods = std::array<Method, 8>;

// The IGPs have the same methods, except that each has its own form of MD5.
Methods MethodsWith(absl::string_view md5_name);
std::vector<std::string> NamesOf(const Methods& methods);
// Also fails if this system's OpenSSL refuses the hash, as it may MD5.
absl::StatusOr<Method> FindMethod(const Methods& methods,
                                  absl::string_view name);

// Repeated, it stands in for an HMAC-SHA digest while that is computed.
inline constexpr std::array<uint8_t, 4> kApad = {0x87, 0x8f, 0xe1, 0xf3};

size_t DigestSize(Hash hash);

std::vector<uint8_t> Digest(Hash hash, Bytes text);
std::vector<uint8_t> Hmac(Hash hash, const std::string& key, Bytes text);
// Takes the same time wherever they differ.
bool IsSameSecret(Bytes a, Bytes b);

// The keys of a file that has one on each line. Spaces around a key are mostly
// an accident, but may be part of it, so it is given in both forms.
std::vector<absl::string_view> KeysIn(absl::string_view text);

// RFC 5310 and RFC 5709 hash a key that is longer than the digest. Plain HMAC
// does so only past the block size, and some routers use that. So this adds
// both.
void AddHmacShaKey(Hash hash, absl::string_view key,
                   std::vector<std::string>& keys);

}  // namespace flexls::neighbor

#endif  // FLEXLS_SRC_SOURCES_NEIGHBOR_KEYS_H_
