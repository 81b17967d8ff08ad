#include "src/sources/neighbor/keys.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/reader.h"

namespace flexls::neighbor {

size_t DigestSize(Hash hash) { return static_cast<size_t>(EVP_MD_size(hash)); }

Methods MethodsWith(absl::string_view md5_name) {
  return {{{"none"},
           {"text"},
           {md5_name, EVP_md5()},
           {"hmac-sha-1", EVP_sha1()},
           {"hmac-sha-224", EVP_sha224()},
           {"hmac-sha-256", EVP_sha256()},
           {"hmac-sha-384", EVP_sha384()},
           {"hmac-sha-512", EVP_sha512()}}};
}

std::vector<std::string> NamesOf(const Methods& methods) {
  std::vector<std::string> names;
  for (const Method& method : methods) names.emplace_back(method.name);
  return names;
}

absl::StatusOr<Method> FindMethod(const Methods& methods,
                                  absl::string_view name) {
  const auto method = std::ranges::find(methods, name, &Method::name);
  if (method == methods.end())
    return absl::InvalidArgumentError("an unknown kind of authentication");
  if (method->hash != nullptr &&
      Hmac(method->hash, "a key to try it with", kApad).empty()) {
    return absl::FailedPreconditionError(
        absl::StrCat("this system's OpenSSL refuses ", name));
  }
  return *method;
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
