#include "tests/support/bytes.h"

#include <cstdio>
#include <cstdlib>

namespace flexls::test {
namespace {

constexpr const char* kDigits = "0123456789abcdef";

void Require(bool condition, const char* what) {
  if (condition) return;
  (void)std::fprintf(stderr, "bad test input: %s\n", what);
  std::abort();
}

Hex Framed(const Node& node, unsigned type, const Hex& rest) {
  return Ls(type,
            N(node.protocol, 1) + N(0, 8) + Ls(256, node.Descriptors()) + rest);
}

}  // namespace

Hex H(const Hex& spaced) {
  Hex hex = spaced;
  std::erase(hex, ' ');
  Require(hex.size() % 2 == 0, "an odd number of hex digits");
  return hex;
}

Hex N(uint64_t number, size_t size) {
  Hex hex(2 * size, '0');
  for (size_t i = hex.size(); i-- > 0; number >>= 4)
    hex[i] = kDigits[number & 15];
  Require(number == 0, "a number too large for its field");
  return hex;
}

Hex Text(const std::string& text) {
  return ToHex(std::vector<uint8_t>(text.begin(), text.end()));
}

Hex Repeat(const Hex& hex, size_t count) {
  Hex repeated;
  for (size_t i = 0; i < count; ++i) repeated += hex;
  return H(repeated);
}

std::vector<uint8_t> FromHex(const Hex& hex) {
  const Hex digits = H(hex);
  const auto value = [](char digit) {
    return digit <= '9' ? digit - '0' : digit - 'a' + 10;
  };
  std::vector<uint8_t> bytes(digits.size() / 2);
  for (size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<uint8_t>(value(digits[2 * i]) << 4 |
                                    value(digits[2 * i + 1]));
  }
  return bytes;
}

Hex ToHex(Bytes bytes) {
  Hex hex;
  hex.reserve(2 * bytes.size());
  for (const uint8_t byte : bytes) {
    hex += kDigits[byte >> 4];
    hex += kDigits[byte & 15];
  }
  return hex;
}

Hex Sized(const Hex& value) { return N(H(value).size() / 2, 1) + H(value); }
Hex Isis(unsigned type, const Hex& value) { return N(type, 1) + Sized(value); }
Hex Ls(unsigned type, const Hex& value) {
  return N(type, 2) + N(H(value).size() / 2, 2) + H(value);
}

Hex Ospf(unsigned type, const Hex& value) {
  Hex tlv = Ls(type, value);
  tlv.resize((tlv.size() + 7) / 8 * 8, '0');
  return tlv;
}

std::vector<Hex> Values(const Hex& tlvs, unsigned type) {
  std::vector<Hex> values;
  for (size_t at = 0; at + 8 <= tlvs.size();) {
    const size_t digits =
        2 * std::strtoul(tlvs.substr(at + 4, 4).c_str(), nullptr, 16);
    if (tlvs.substr(at, 4) == N(type, 2))
      values.push_back(tlvs.substr(at + 8, digits));
    at += 8 + digits;
  }
  return values;
}

Hex Only(const Hex& tlvs, unsigned type) {
  Hex kept;
  for (const Hex& value : Values(tlvs, type)) kept += Ls(type, value);
  return kept;
}

Hex FirstIsisTlv(const Hex& tlvs) {
  return tlvs.substr(0, 2 * (size_t{2} + FromHex(tlvs).at(1)));
}

bool IsLinkNlri(const Hex& nlri) { return nlri.starts_with(N(2, 2)); }

bool IsIsisNlri(const Hex& nlri) {
  const uint8_t protocol_id = FromHex(nlri).at(4);
  return protocol_id == 1 || protocol_id == 2;
}

Hex DescriptorsOf(const Hex& nlri) {
  constexpr size_t kFixedSize = 13;  // Type, length, Protocol-ID, Instance-ID.
  return nlri.substr(2 * kFixedSize);
}

Hex DefinitionSubTlvs(const Hex& value) {
  constexpr size_t kFixedSize = 4;  // RFC 9351 section 3.
  return value.substr(2 * kFixedSize);
}

// RFC 9294 section 2: the sizes of two masks, two reserved bytes, the masks.
Hex AslaSubTlvs(const Hex& value) {
  const std::vector<uint8_t> bytes = FromHex(value);
  return value.substr(2 * (size_t{4} + bytes.at(0) + bytes.at(1)));
}

// The textbook form of the Fletcher checksum.
void SetChecksum(Change& put) {
  const size_t begin = put.igp == Igp::kIsis ? 12 : 2;
  const size_t field = put.igp == Igp::kIsis ? 24 : 16;
  put.bytes[field] = put.bytes[field + 1] = 0;
  int c0 = 0;
  int c1 = 0;
  for (size_t i = begin; i < put.bytes.size(); ++i) {
    c0 = (c0 + put.bytes[i]) % 255;
    c1 = (c1 + c0) % 255;
  }
  int x = (static_cast<int>(put.bytes.size() - field - 1) * c0 - c1) % 255;
  if (x <= 0) x += 255;
  int y = 510 - c0 - x;
  if (y > 255) y -= 255;
  put.bytes[field] = static_cast<uint8_t>(x);
  put.bytes[field + 1] = static_cast<uint8_t>(y);
}

Change Removal(const Change& put) {
  const auto first = put.bytes.begin() + (put.igp == Igp::kIsis ? 12 : 0);
  return {put.igp,
          Update::Kind::kRemove,
          put.scope,
          {first, put.bytes.begin() + 20}};
}

Change Lsp::operator()(const Hex& tlvs) const {
  Change put = {Igp::kIsis, Update::Kind::kPut, level,
                FromHex("831b0100" + N(level == 1 ? 18 : 20, 1) + "010000" +
                        N(27 + H(tlvs).size() / 2, 2) + N(lifetime, 2) +
                        N(router, 6) + N(pseudonode, 1) + N(fragment, 1) +
                        N(sequence, 4) + "0000" + N(flags, 1) + tlvs)};
  SetChecksum(put);
  return put;
}

Change Lsa::operator()(const Hex& body) const {
  Change put = {
      igp, Update::Kind::kPut, area,
      FromHex(N(age, 2) + N(type, 2) + N(id, 4) + N(router, 4) +
              N(sequence, 4) + "0000" + N(20 + H(body).size() / 2, 2) + body)};
  SetChecksum(put);
  return put;
}

Hex Node::Descriptors() const {
  return (area ? Ls(514, N(*area, 4)) : "") + Ls(515, id);
}
Hex Node::Nlri() const { return Framed(*this, 1, ""); }

Hex Node::Link(const Node& remote, const Hex& descriptors) const {
  return Framed(*this, 2, Ls(257, remote.Descriptors()) + descriptors);
}

Hex Node::Prefix4(const Hex& prefix, const Hex& other_descriptors) const {
  return Framed(*this, 3, other_descriptors + Ls(265, prefix));
}

Hex Node::Prefix6(const Hex& prefix, const Hex& other_descriptors) const {
  return Framed(*this, 4, other_descriptors + Ls(265, prefix));
}

Hex Node::Sid(const Hex& sid, const Hex& other_descriptors) const {
  return Framed(*this, 6, other_descriptors + Ls(518, sid));
}

Node IsisNode(uint64_t router, unsigned level) { return {level, N(router, 6)}; }

Node OspfNode(Igp igp, uint32_t router, std::optional<uint32_t> area) {
  return {igp == Igp::kOspfv2 ? 3U : 6U, N(router, 4), area};
}

Hex Neighbor(uint64_t router, uint32_t metric, const Hex& subs,
             unsigned pseudonode) {
  return N(router, 6) + N(pseudonode, 1) + N(metric, 3) + Sized(subs);
}

Hex Capability(const Hex& subs) { return Isis(242, "c0000201 00" + subs); }

Lsa RouterInformation(Igp igp, uint32_t router, uint32_t instance) {
  if (igp == Igp::kOspfv2) return {igp, 10, 0x04000000 | instance, router};
  return {igp, 0xa00c, instance, router};
}

}  // namespace flexls::test
