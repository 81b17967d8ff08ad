#include "src/sources/isis/authenticator.h"

#include <gtest/gtest.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/bytes.h"

namespace flexls::test {
namespace {

using isis_feed::Authenticator;

struct Vector {
  std::string method;
  std::string key;
  Hex value;  // Of TLV 10.
};

// For the LSP below, with key ID 258. The digests are from Python's hmac
// module, by RFC 5304 section 2 and RFC 5310 section 3.3.
std::vector<Vector> Vectors() {
  return {{"text", "secret", "01736563726574"},
          {"hmac-md5", "secret",
           "36"
           "e071f8d88aa531f77d23a1ab122e3a1d"},
          {"hmac-sha-1", "secret",
           "030102"
           "e012c208d36a480ccb48f2bd668f1ab7005dd2d6"},
          {"hmac-sha-224", "secret",
           "030102"
           "c9a53c63b1caf15a3f22ae804677fb194589be07110f157087f472e5"},
          {"hmac-sha-256", "secret",
           "030102"
           "c89bf54fb6cb45ac82fcb1cbbfad33c17e41393c6f8f6cf9034a3559870069d9"},
          {"hmac-sha-384", "secret",
           "030102"
           "27022e2c2ae70b4d584f53451342087b95cccbea658d4c71469851230f3cddf5fa1"
           "6b2aac11b63cde14c09bb952b1ed1"},
          {"hmac-sha-512", "secret",
           "030102"
           "e1084e87241752129f30c572e6dd02da1ca65c01e9a87ce16ccc9816422a4992e59"
           "57ba204a8ccdcfccf61c76c3c6b286c81fba793c717aa5e346db645917677"},
          {"hmac-sha-1", "kkkkkkkkkkkkkkkkkkkkkkkkkkkkkk",
           "030102"
           "e0d9d2e9fb6aeac46af01367c1d83b644fc24cc8"}};
}

std::vector<uint8_t> LspWith(const Hex& value, unsigned lifetime = 1200) {
  return Lsp{.lifetime = lifetime}((value.empty() ? "" : Isis(10, value)) +
                                   Isis(137, Text("r1")))
      .bytes;
}

std::string Verdict(Authenticator& keys, const std::vector<uint8_t>& pdu) {
  return std::string(keys.Verify(pdu::ReadIsisHeader(pdu).value()).message());
}

TEST(Authenticator, SignsAsTheRfcsSay) {
  for (const auto& [method, key, value] : Vectors()) {
    std::vector<uint8_t> lsp = LspWith("");
    lsp[24] = lsp[25] = 0;
    EXPECT_EQ(ToHex(Authenticator::Create(method, key, 258).value().Sign(lsp)),
              ToHex(LspWith(value)));
  }
}

TEST(Authenticator, FollowsTheRoutersKeyAndItsId) {
  for (const auto& [method, key, value] : Vectors()) {
    Authenticator keys =
        Authenticator::Create(method, "old\n\n" + key, std::nullopt).value();
    EXPECT_EQ(Verdict(keys, LspWith(value, 7)), "");
    EXPECT_EQ(keys.Sign(LspWith("")), LspWith(value)) << method;
  }
}

TEST(Authenticator, NewKeysKeepTheRoutersKeyAndItsIdInUse) {
  for (const auto& [method, key, value] : Vectors()) {
    const auto with = [&method = method](const std::string& keys) {
      return Authenticator::Create(method, keys, std::nullopt).value();
    };
    Authenticator keys = with("old\nolder\n" + key);
    EXPECT_EQ(Verdict(keys, LspWith(value)), "");
    keys.ReplaceKeys(with("new\n" + key));
    EXPECT_EQ(keys.Sign(LspWith("")), LspWith(value)) << method;
    keys.ReplaceKeys(with("new"));
    EXPECT_EQ(Verdict(keys, LspWith(value)), "was made with another key");
    keys.ReplaceKeys(with(key));
    EXPECT_EQ(keys.Sign(LspWith("")), LspWith(value)) << method;
  }
}

TEST(Authenticator, DropsWhatFails) {
  for (const auto& [method, key, value] : Vectors()) {
    Authenticator keys = Authenticator::Create(method, key, 258).value();
    EXPECT_EQ(Verdict(keys, LspWith("")), "has no authentication");
    EXPECT_NE(Verdict(keys, LspWith(value.substr(0, value.size() - 2))), "");
    EXPECT_NE(Verdict(keys, LspWith("ff" + value.substr(2))), "");
    std::vector<uint8_t> altered = LspWith(value);
    altered[method == "text" ? 30 : altered.size() - 1] ^= 1;
    EXPECT_EQ(Verdict(keys, altered), "was made with another key");
  }
}

TEST(Authenticator, AnLspCannotBeTurnedIntoAPurge) {
  Authenticator keys = Authenticator::Create("hmac-md5", "a", {}).value();
  EXPECT_EQ(Verdict(keys, keys.Sign(LspWith("", 0))), "");
  std::vector<uint8_t> lsp = keys.Sign(Lsp{}(Isis(22, Neighbor(2, 10))).bytes);
  EXPECT_EQ(Verdict(keys, lsp), "");
  lsp[10] = lsp[11] = 0;
  EXPECT_EQ(Verdict(keys, lsp), "is a purge with a body");
}

TEST(Authenticator, TakesALongKeyAsPlainHmacDoesToo) {
  Authenticator keys =
      Authenticator::Create("hmac-sha-1", std::string(30, 'k'), {}).value();
  EXPECT_EQ(
      Verdict(keys, LspWith("03010297e436ab56cc638e3a27e90dbf86d884396ccc0a")),
      "");
}

TEST(Authenticator, TakesAKeyWithAndWithoutItsSpaces) {
  Authenticator keys = Authenticator::Create("text", "a \n", {}).value();
  EXPECT_EQ(Verdict(keys, LspWith("0161")), "");
  EXPECT_EQ(Verdict(keys, LspWith("016120")), "");
}

TEST(Authenticator, NeedsAKeyThatFitsItsTlv) {
  EXPECT_FALSE(Authenticator::Create("text", "\n", {}).ok());
  EXPECT_FALSE(Authenticator::Create("text", std::string(255, 'k'), {}).ok());
}

}  // namespace

}  // namespace flexls::test
