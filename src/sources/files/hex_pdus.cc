#include "src/sources/files/hex_pdus.h"

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/core/pdu/isis_header.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/checksum.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/sources/files/hex_dump.h"
#include "src/sources/packets/ospf.h"

namespace flexls::files {
namespace {

using Kind = capture::BarePacket::Kind;
using wire::ReaderAt;

struct Found {
  Kind kind;
  size_t size;
  // Its checksums are right. Otherwise its length may be wrong too, and reach
  // into the next packet.
  bool intact = false;
};

std::optional<Found> FindIsis(Bytes bytes) {
  constexpr size_t kLspIdOffset = 12;  // The checksum covers all from there on.
  const std::optional<pdu::IsisHeader> header = pdu::ReadIsisHeader(bytes);
  if (!header.has_value() || !header->IsKnown()) return std::nullopt;
  return Found{Kind::kIsis, header->bytes.size(),
               header->type == pdu::IsisType::kLsp &&
                   header->bytes.size() >= pdu::kLspHeaderSize &&
                   wire::FletcherIsValid(header->bytes.subspan(kLspIdOffset))};
}

// Of what could be an LSA's header (RFC 2328 A.4.1, RFC 5340 A.4.2).
std::optional<size_t> LsaSize(Bytes bytes) {
  constexpr unsigned kMaxFunction = 63;
  wire::Reader header(bytes);
  const unsigned age = header.U16() & 0x7fffU;
  const unsigned function = header.U16() & 0xffU;
  header.Skip(4);
  const uint32_t router = header.U32();
  header.Skip(6);
  const size_t size = header.U16();
  if (age > pdu::kMaxAge || function == 0 || function > kMaxFunction ||
      router == 0 || size < pdu::kLsaHeaderSize) {
    return std::nullopt;
  }
  return size;
}

bool IsIntactLsa(Bytes bytes, size_t size) {
  return size <= bytes.size() &&
         wire::FletcherIsValid(bytes.subspan(2, size - 2));
}

// A link state update, known by a plausible count and first LSA.
std::optional<Found> FindOspf(Bytes bytes) {
  const std::optional<ospf_feed::Header> header = ospf_feed::ReadHeader(bytes);
  if (!header.has_value() ||
      header->type != ospf_feed::PacketType::kLinkStateUpdate) {
    return std::nullopt;
  }
  wire::Reader body(header->body);
  const uint32_t count = body.U32();
  if (count == 0 || count > header->length / pdu::kLsaHeaderSize ||
      LsaSize(body.rest()).value_or(header->length) >= header->length) {
    return std::nullopt;
  }
  size_t verified = 0;
  const bool fits = ospf_feed::ForEachLsa(*header, [&](Bytes lsa) {
    if (LsaSize(lsa).has_value() && IsIntactLsa(lsa, lsa.size()))
      verified += lsa.size();
  });
  return Found{Kind::kOspf, header->bytes.size(),
               fits && verified == body.rest().size()};
}

// OSPFv2's options stand where OSPFv3 has the scope, and can look the same.
bool IsOspfv3(Bytes lsa) {
  const uint16_t type = ReaderAt(lsa, 2).U16();
  const uint32_t first_word = ReaderAt(lsa, pdu::kLsaHeaderSize).U32();
  switch (type) {
    case 0x2001:  // OSPFv2 names a Router-LSA after its router.
      return ReaderAt(lsa, 4).U32() != ReaderAt(lsa, 8).U32();
    case 0x2002:
    case 0x2003:
    case 0x2004:
    case 0x2007:
    case 0x4005:  // OSPFv2 starts these with a mask.
      return std::countl_one(first_word) + std::countr_zero(first_word) != 32;
    case 0x2009:  // OSPFv3 refers to a Router-LSA or Network-LSA.
      return (first_word & 0xfffc) == 0x2000;
    default:
      // From 10 on, OSPFv3's types have the U bit; OSPFv2's end at 11.
      return type == 0x0008 || (type & 0xff) > 11 ||
             ((type & 0x9f00) == 0x8000 && (type & 0xff) >= 10);
  }
}

// Nothing but its checksum marks an LSA. One with a wrong checksum is found
// only if it fills whole lines, and its sequence number is among the first 2^24
// (RFC 2328 section 12.1.6).
std::optional<Found> FindLsa(const HexDump& dump, size_t at) {
  constexpr size_t kSequenceOffset = 12;
  const Bytes bytes = Bytes(dump.bytes).subspan(at);
  const std::optional<size_t> size = LsaSize(bytes);
  if (!size.has_value() || *size > bytes.size()) return std::nullopt;
  const bool intact = IsIntactLsa(bytes, *size);
  const size_t end = at + *size;
  const bool ends_line =
      end == dump.bytes.size() || dump.LineAt(end).offset == end;
  if (!intact && !(ends_line && bytes[kSequenceOffset] == 0x80))
    return std::nullopt;
  return Found{
      IsOspfv3(bytes.first(*size)) ? Kind::kOspfv3Lsa : Kind::kOspfv2Lsa, *size,
      intact};
}

class Scanner {
 public:
  Scanner(const HexDump& dump, capture::Decoder& decoder)
      : dump_(dump), decoder_(decoder) {}

  absl::Status Scan() {
    const Bytes bytes = dump_.bytes;
    for (size_t at = 0; at < bytes.size();) {
      const Bytes rest = bytes.subspan(at);
      std::optional<Found> found = FindIsis(rest);
      if (!found.has_value()) found = FindOspf(rest);
      if (!found.has_value() && at >= used_until_ &&
          ((after_lsa_ && at == used_until_) ||
           dump_.LineAt(at).offset == at)) {
        found = FindLsa(dump_, at);
      }
      if (found.has_value()) FLEXLS_RETURN_IF_ERROR(Use(*found, at));
      at += found.has_value() && found->intact ? found->size : 1;
    }
    NoteUnused(bytes.size(), false);
    return absl::OkStatus();
  }

  bool found_any() const { return used_until_ != 0; }
  bool assumed_area() const { return assumed_area_; }
  const std::vector<size_t>& unused_lines() const { return unused_lines_; }

 private:
  absl::Status Use(const Found& found, size_t at) {
    const HexDump::Line& line = dump_.LineAt(at);
    const bool framed = line.offset != at;
    NoteUnused(at, framed);
    after_lsa_ =
        found.kind == Kind::kOspfv2Lsa || found.kind == Kind::kOspfv3Lsa;
    assumed_area_ |= after_lsa_;
    after_framed_ = framed && !after_lsa_;
    used_until_ = at + found.size;
    return decoder_.DecodeBare(
        {.kind = found.kind,
         .bytes = Bytes(dump_.bytes).subspan(at, found.size),
         .unit = "line",
         .number = line.number});
  }

  // Up to `end`, unless it is no more than headers and trailers, or scraps.
  void NoteUnused(size_t end, bool framed) {
    constexpr size_t kMaxFraming = 128;
    const size_t most =
        framed || after_framed_ ? kMaxFraming : pdu::kLsaHeaderSize - 1;
    if (end > used_until_ + most)
      unused_lines_.push_back(dump_.LineAt(used_until_).number);
  }

  const HexDump& dump_;
  capture::Decoder& decoder_;
  size_t used_until_ = 0;
  bool after_lsa_ = false;
  bool after_framed_ = false;
  bool assumed_area_ = false;
  std::vector<size_t> unused_lines_;
};

}  // namespace

absl::StatusOr<bool> ReadHexPdus(const HexDump& dump, capture::Decoder& decoder,
                                 os::Log& log) {
  Scanner scanner(dump, decoder);
  FLEXLS_RETURN_IF_ERROR(scanner.Scan());
  if (!scanner.found_any()) {
    if (dump.damaged.empty() && scanner.unused_lines().empty()) return false;
    return absl::InvalidArgumentError(absl::StrCat(
        "the hex at line ",
        (dump.damaged.empty() ? scanner.unused_lines() : dump.damaged).front(),
        " is no LSP, link state update or LSA with a right checksum, and no "
        "whole BGP message"));
  }
  WarnOfLines(dump.damaged, "hex with a wrong or missing digit is skipped",
              log);
  WarnOfLines(scanner.unused_lines(),
              "hex that is no LSP or LSA with a right checksum is skipped",
              log);
  if (scanner.assumed_area())
    log.Inform("LSAs without their packet are taken to be in area 0");
  decoder.Summarize();
  return true;
}

}  // namespace flexls::files
