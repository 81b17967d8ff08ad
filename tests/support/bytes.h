// Test bytes, written in hex. Nothing here uses the code under test.

#ifndef FLEXLS_TESTS_SUPPORT_BYTES_H_
#define FLEXLS_TESTS_SUPPORT_BYTES_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "flexls/update.h"

namespace flexls::test {

// Lower case. Every function here accepts spaces in it and returns none.
using Hex = std::string;

Hex H(const Hex& spaced);
Hex N(uint64_t number, size_t size);
Hex Text(const std::string& text);
Hex Repeat(const Hex& hex, size_t count);
std::vector<uint8_t> FromHex(const Hex& hex);
Hex ToHex(Bytes bytes);

Hex Sized(const Hex& value);                // length:1 value
Hex Isis(unsigned type, const Hex& value);  // type:1 length:1 value
Hex Ospf(unsigned type, const Hex& value);  // type:2 length:2 value padding
Hex Ls(unsigned type, const Hex& value);    // type:2 length:2 value

// The values of the BGP-LS TLVs of `type` in `tlvs`.
std::vector<Hex> Values(const Hex& tlvs, unsigned type);
// Those TLVs, whole.
Hex Only(const Hex& tlvs, unsigned type);

// The first of several IS-IS TLVs, whole.
Hex FirstIsisTlv(const Hex& tlvs);

// The parts of an NLRI (RFC 9552 section 5.2).
bool IsLinkNlri(const Hex& nlri);
bool IsIsisNlri(const Hex& nlri);
Hex DescriptorsOf(const Hex& nlri);  // The TLVs after the Instance-ID.
// The sub-TLVs in the value of TLV 1039, and of TLV 1122.
Hex DefinitionSubTlvs(const Hex& value);
Hex AslaSubTlvs(const Hex& value);

// One update, with the IGP that it belongs to.
struct Change {
  Igp igp = Igp::kIsis;
  Update::Kind kind = Update::Kind::kPut;
  std::optional<uint32_t> scope;
  std::vector<uint8_t> bytes;

  Update update() const { return {kind, scope, bytes}; }
};

// Makes the checksum of a put right again.
void SetChecksum(Change& put);
Change Removal(const Change& put);

struct Lsp {
  uint64_t router = 1;
  unsigned pseudonode = 0;
  unsigned fragment = 0;
  unsigned level = 2;
  uint32_t sequence = 1;
  unsigned lifetime = 1200;
  unsigned flags = 0x03;

  Change operator()(const Hex& tlvs) const;
};

struct Lsa {
  Igp igp = Igp::kOspfv2;
  unsigned type = 1;  // In OSPFv2, the high byte is the options.
  uint32_t id = 0;
  uint32_t router = 1;
  uint32_t area = 0;
  uint32_t sequence = 0x80000001;
  unsigned age = 1;

  Change operator()(const Hex& body) const;
};

// NLRIs as RFC 9552 section 5.2 draws them, for Instance-ID 0 and no ASN.
struct Node {
  unsigned protocol = 2;
  Hex id;
  std::optional<uint32_t> area;

  Hex Descriptors() const;
  Hex Nlri() const;
  Hex Link(const Node& remote, const Hex& descriptors = "") const;
  // `prefix` is its length and significant bytes.
  Hex Prefix4(const Hex& prefix, const Hex& other_descriptors = "") const;
  Hex Prefix6(const Hex& prefix, const Hex& other_descriptors = "") const;
  Hex Sid(const Hex& sid, const Hex& other_descriptors = "") const;
};

Node IsisNode(uint64_t router, unsigned level = 2);
Node OspfNode(Igp igp, uint32_t router, std::optional<uint32_t> area = 0);

// An entry of IS-IS TLV 22; `pseudonode` is the seventh byte of its ID.
Hex Neighbor(uint64_t router, uint32_t metric, const Hex& subs = "",
             unsigned pseudonode = 0);
// IS-IS TLV 242 with a router ID and no flags.
Hex Capability(const Hex& subs);
// A Router Information LSA of area scope.
Lsa RouterInformation(Igp igp, uint32_t router = 1, uint32_t instance = 0);

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SUPPORT_BYTES_H_
