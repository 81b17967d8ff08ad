// Clear text (RFC 1142), HMAC-MD5 (RFC 5304) and HMAC-SHA (RFC 5310).

#ifndef FLEXLS_SRC_SOURCES_ISIS_AUTHENTICATOR_H_
#define FLEXLS_SRC_SOURCES_ISIS_AUTHENTICATOR_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "src/sources/neighbor/keys.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

// For one class of PDUs: hellos, or the LSPs and SNPs of a level.
class Authenticator {
 public:
  // "none", "text", "hmac-md5", "hmac-sha-1" and so on.
  static std::vector<std::string> MethodNames();

  // `keys` has one on each line, and any of them is accepted. `key_id` is for
  // HMAC-SHA; without it, the router's is used.
  static absl::StatusOr<Authenticator> Create(absl::string_view method,
                                              absl::string_view keys,
                                              std::optional<uint16_t> key_id);
  // Without authentication.
  Authenticator() = default;

  // Takes the keys of `fresh`, which has the same method. It goes on signing
  // with the same key ID, and with the same key if that is still among them.
  void ReplaceKeys(const Authenticator& fresh);

  bool enabled() const { return !keys_.empty(); }
  // What Sign adds to the size, at most.
  size_t overhead() const;

  // The message of an error completes a sentence that starts with "a hello".
  // With `adopt_key`, the key and key ID of a PDU that passes become those to
  // sign with.
  absl::Status Verify(const pdu::IsisHeader& header, bool adopt_key = true);
  // Adds the authentication, and sets an LSP's checksum.
  Octets Sign(Octets pdu) const;

  // Until Verify has adopted a key, signs with the key and key ID of `other`,
  // as far as they apply.
  void BorrowKey(const Authenticator& other);
  // Until Verify has adopted a key, moves on to the next key.
  void TryNextKey();

 private:
  enum class IdSource : uint8_t { kNone, kRouter, kOperator };

  // The size of the TLV's value in front of the data.
  size_t PrefixSize() const;
  // The password or digest that belongs at `offset` of the PDU.
  Octets AuthenticationData(const std::string& key,
                            const pdu::IsisHeader& header, size_t offset) const;

  uint8_t type_ = 0;
  neighbor::Hash hash_ = nullptr;  // Null for clear text.
  std::vector<std::string> keys_;
  size_t key_in_use_ = 0;
  bool is_trying_keys_ = false;
  uint16_t key_id_ = 0;
  IdSource id_source_ = IdSource::kNone;
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_AUTHENTICATOR_H_
