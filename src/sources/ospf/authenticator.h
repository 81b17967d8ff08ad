// The checksum of OSPF packets, and their authentication: a password or keyed
// MD5 (RFC 2328 appendix D), and HMAC-SHA (RFC 5709, RFC 7474 and RFC 7166).

#ifndef FLEXLS_SRC_SOURCES_OSPF_AUTHENTICATOR_H_
#define FLEXLS_SRC_SOURCES_OSPF_AUTHENTICATOR_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "flexls/types.h"
#include "src/os/clock.h"
#include "src/sources/neighbor/keys.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

class Authenticator {
 public:
  struct Sequence {
    uint64_t number = 0;
    bool may_repeat = true;
  };

  // "none", "text", "md5", "hmac-sha-1" and so on.
  static std::vector<std::string> MethodNames();
  // `keys` has one on each line, and any of them is accepted.
  static absl::StatusOr<Authenticator> Create(Igp igp, absl::string_view method,
                                              absl::string_view keys);
  // Without authentication.
  Authenticator() = default;

  // Takes the keys of `fresh`, which has the same method. The key ID, format
  // and sequence numbers go on, and so does the key if it is still among them.
  void ReplaceKeys(const Authenticator& fresh);

  bool enabled() const { return !keys_.empty(); }

  // For a whole packet. The message of an error completes a sentence that
  // starts with "a hello". DATA_LOSS is a bad checksum.
  absl::StatusOr<Sequence> Verify(const Datagram& datagram,
                                  const Header& header);
  // Signs with the key, key ID and format of the last hello that was verified.
  // The sequence number follows `unix_time`, so it also rises across restarts.
  Octets Sign(const Datagram& unsigned_datagram, os::Micros unix_time);

 private:
  // The parts of a packet that has a digest.
  struct Signed;

  Signed Split(const Datagram& datagram, const Header& header) const;
  Octets DigestOf(const std::string& key, Bytes text, Bytes source) const;

  absl::string_view method_ = "none";
  neighbor::Hash hash_ = nullptr;  // Null for none and for a password.
  std::vector<std::string> keys_;
  // With the protocol's ID appended, for the formats of RFC 7474 and RFC 7166,
  // which also have sequence numbers of 64 bits and sign the source address.
  std::vector<std::string> extended_keys_;

  std::string key_in_use_;
  uint32_t key_id_ = 0;
  bool is_extended_ = false;
  uint64_t last_sequence_ = 0;
  uint64_t last_extended_sequence_ = 0;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_AUTHENTICATOR_H_
