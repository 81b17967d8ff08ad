#include "src/sources/ospf/authenticator.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstddef>

#include "tests/support/bytes.h"

namespace flexls::ospf_feed {
namespace {

using test::FromHex;

struct Vector {
  Igp igp;
  const char* method;
  const char* key;
  const char* packet;
};

// Hellos that were signed with Python's hashlib and hmac, by RFC 2328 D.4.3,
// RFC 5709 3.3, RFC 7474 and RFC 7166 4.5. Their sequence numbers are those of
// the first second of 1970.
constexpr std::array<Vector, 4> kVectors = {{
    {Igp::kOspfv2, "md5", "key",
     "0201002c0000000100000000000000020000071000000010ffffff00000a0201"
     "00000028000000000000000016d746958f9e5f39413eac0150ae1a84"},
    {Igp::kOspfv2, "hmac-sha-1", "a key of over twenty bytes",
     "0201002c0000000100000000000000020000071400000010ffffff00000a0201"
     "00000028000000000000000098951cffd9066d924050d37d1c9ba5305c5fc08f"},
    {Igp::kOspfv2, "hmac-sha-256", "key",
     "0201002c0000000100000000000000030000002800011170ffffff00000a0201"
     "00000028000000000000000000000000000f424053a4c4beba5d8cd2478fbffc"
     "ca2b007e69d060ef1aa2eec4190b1c28d2d0481b"},
    {Igp::kOspfv3, "hmac-sha-256", "key",
     "03010024000000010000000000000000ffffff00000a02010000002800000000"
     "00000000000100300000012c00000000000f42404a836efb5c54bfb888b76b3b"
     "265af2d2340c345aae42e101bc9b901e3f7cf02a"},
}};

Octets SourceOf(Igp igp) {
  return FromHex(igp == Igp::kOspfv2 ? "c6336401"
                                     : "fe800000000000000000000000000001");
}

absl::Status Verify(Authenticator& keys, Igp igp, Bytes packet, Bytes source) {
  return keys
      .Verify({source, AllSpfRouters(igp), packet}, ReadHeader(packet).value())
      .status();
}

TEST(OspfAuthenticator, SignsAsTheRfcsDoInTheFormatOfTheLastHello) {
  for (const auto& [igp, method, key, hex] : kVectors) {
    Authenticator keys =
        Authenticator::Create(igp, method, std::string("old\n") + key).value();
    const Octets packet = FromHex(hex);
    ASSERT_TRUE(Verify(keys, igp, packet, SourceOf(igp)).ok()) << hex;
    const Octets sent = keys.Sign({SourceOf(igp), AllSpfRouters(igp),
                                   WritePacket(ReadHeader(packet).value())},
                                  os::kSecond);
    EXPECT_EQ(test::ToHex(ReadDatagram(igp, sent).payload), hex);
  }
}

TEST(OspfAuthenticator, NewKeysKeepTheRoutersKeyIdAndFormatInUse) {
  for (const Vector& vector : kVectors) {
    const auto with = [&](const std::string& keys) {
      return Authenticator::Create(vector.igp, vector.method, keys).value();
    };
    const Igp igp = vector.igp;
    const Octets packet = FromHex(vector.packet);
    Authenticator keys = with(vector.key);
    ASSERT_TRUE(Verify(keys, igp, packet, SourceOf(igp)).ok());
    keys.ReplaceKeys(with(std::string("new\n") + vector.key));
    const Octets sent = keys.Sign({SourceOf(igp), AllSpfRouters(igp),
                                   WritePacket(ReadHeader(packet).value())},
                                  os::kSecond);
    EXPECT_EQ(test::ToHex(ReadDatagram(igp, sent).payload), vector.packet);
    keys.ReplaceKeys(with("new"));
    EXPECT_FALSE(Verify(keys, igp, packet, SourceOf(igp)).ok());
  }
}

TEST(OspfAuthenticator, RefusesEveryChangedOrMissingByte) {
  for (const auto& [igp, method, key, hex] : kVectors) {
    Authenticator keys = Authenticator::Create(igp, method, key).value();
    const Octets packet = FromHex(hex);
    for (size_t at = 4; at < packet.size(); ++at) {
      Octets changed = packet;
      changed[at] ^= 0x10;
      EXPECT_FALSE(Verify(keys, igp, changed, SourceOf(igp)).ok()) << at;
      if (at < packet[3]) continue;
      EXPECT_FALSE(
          Verify(keys, igp, Bytes(packet).first(at), SourceOf(igp)).ok())
          << at;
    }
    const bool signs_the_source = std::string(method) == "hmac-sha-256";
    EXPECT_NE(Verify(keys, igp, packet, AllSpfRouters(igp)).ok(),
              signs_the_source);
  }
}

TEST(OspfAuthenticator, NeedsAKeyAndAMethodThatTheVersionHas) {
  EXPECT_FALSE(Authenticator::Create(Igp::kOspfv2, "md5", " \n").ok());
  EXPECT_FALSE(Authenticator::Create(Igp::kOspfv3, "md5", "key").ok());
  EXPECT_FALSE(Authenticator::Create(Igp::kOspfv2, "sha", "key").ok());
}

}  // namespace
}  // namespace flexls::ospf_feed
