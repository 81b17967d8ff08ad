#include "src/sources/neighbor/keys.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/reader.h"

namespace flexls::neighbor {

size_t DigestSize(Hash hash) { return static_cast<size_t>(EVP_MD_size(hash)); }

absl::Status CheckHash(Hash hash, absl::string_view method) {
  if (!Hmac(hash, "a key to try it with", kApad).empty())
    return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("this system's OpenSSL refuses ", method));
}

std::vector<uint8_t> Digest(Hash hash, Bytes text) {
  std::vector<uint8_t> digest(DigestSize(hash));
  if (EVP_Digest(text.data(), text.size(), digest.data(), nullptr, hash,
                 nullptr) != 1)
    return {};
  return digest;
}

std::vector<uint8_t> Hmac(Hash hash, const std::string& key, Bytes text) {
  std::vector<uint8_t> digest(DigestSize(hash));
  if (HMAC(hash, key.data(), static_cast<int>(key.size()), text.data(),
           text.size(), digest.data(), nullptr) == nullptr) {
    return {};
  }
  return digest;
}

bool IsSameSecret(Bytes a, Bytes b) {
  return a.size() == b.size() &&
         CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

std::vector<absl::string_view> KeysIn(absl::string_view text) {
  std::vector<absl::string_view> keys;
  for (const absl::string_view line :
       absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    keys.push_back(absl::StripAsciiWhitespace(line));
    if (keys.back() != line) keys.push_back(line);
  }
  return keys;
}

void AddHmacShaKey(Hash hash, absl::string_view key,
                   std::vector<std::string>& keys) {
  if (key.size() > DigestSize(hash))
    keys.emplace_back(wire::AsText(Digest(hash, wire::AsBytes(key))));
  keys.emplace_back(key);
}

}  // namespace flexls::neighbor
