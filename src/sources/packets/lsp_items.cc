#include "src/sources/packets/lsp_items.h"

#include <algorithm>
#include <array>

#include "src/core/pdu/pdu.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::isis_feed {
namespace {

using wire::Reader;

constexpr size_t kNodeIdSize = 7;

// Each of these reads one item of a list, and returns its ID.

// RFC 1142 section 9.8.
Bytes ReadNarrowNeighbor(Reader& list) {
  list.Skip(4);  // The metrics.
  return list.Take(kNodeIdSize);
}

// RFC 5305 section 3.
Bytes ReadNeighbor(Reader& list) {
  const Bytes id = list.Take(kNodeIdSize);
  list.Skip(3);  // The metric.
  list.Skip(list.U8());
  return id;
}

// RFC 1195 section 5.3.4.
Bytes ReadNarrowPrefix(Reader& list) {
  list.Skip(4);         // The metrics.
  return list.Take(8);  // The address and mask.
}

// What follows the flags of a prefix: its length, its bits and any sub-TLVs.
Bytes ReadPrefix(Reader& list, unsigned length_mask, bool has_sub_tlvs) {
  const size_t length = Reader(list.rest()).U8() & length_mask;
  const Bytes id = list.Take(1 + (length + 7) / 8);
  if (has_sub_tlvs) list.Skip(list.U8());
  return id;
}

// RFC 5305 section 4. The flags share a byte with the length.
Bytes ReadIpv4Prefix(Reader& list) {
  list.Skip(4);  // The metric.
  return ReadPrefix(list, 0x3f, (Reader(list.rest()).U8() & 0x40) != 0);
}

// RFC 5308 section 2.
Bytes ReadIpv6Prefix(Reader& list) {
  list.Skip(4);  // The metric.
  const bool has_sub_tlvs = (list.U8() & 0x20) != 0;
  return ReadPrefix(list, 0xff, has_sub_tlvs);
}

// RFC 9352 section 7.1, RFC 9502 sections 6.1 and 6.2.
Bytes ReadAlgorithmPrefix(Reader& list) {
  list.Skip(6);  // The metric, flags and algorithm.
  return ReadPrefix(list, 0xff, true);
}

// A sub-TLV of the router capability (RFC 7981 section 2), by its type.
Bytes ReadCapability(Reader& list) {
  const Bytes type = list.Take(1);
  list.Skip(list.U8());
  return type;
}

// A whole TLV about one link, which starts with the neighbor.
Bytes ReadLinkSupplement(Reader& list) {
  const Bytes id = list.Take(kNodeIdSize);
  list.TakeRest();
  return id;
}

Bytes ReadWholeTlv(Reader& list) { return list.TakeRest().first(0); }

constexpr size_t kTopologySize = 2;

struct ListFormat {
  uint16_t tlv_type;
  size_t header_size;  // In front of the first item.
  Bytes (*read)(Reader&);
};

constexpr std::array<ListFormat, 19> kListFormats = {{
    {2, 1, ReadNarrowNeighbor},
    {22, 0, ReadNeighbor},
    {23, 0, ReadNeighbor},
    {222, kTopologySize, ReadNeighbor},
    {223, kTopologySize, ReadNeighbor},
    {128, 0, ReadNarrowPrefix},
    {130, 0, ReadNarrowPrefix},
    {135, 0, ReadIpv4Prefix},
    {235, kTopologySize, ReadIpv4Prefix},
    {236, 0, ReadIpv6Prefix},
    {237, kTopologySize, ReadIpv6Prefix},
    {27, kTopologySize, ReadAlgorithmPrefix},
    {126, kTopologySize, ReadAlgorithmPrefix},
    {127, kTopologySize, ReadAlgorithmPrefix},
    {242, 5, ReadCapability},
    {25, 0, ReadLinkSupplement},
    {138, 0, ReadLinkSupplement},
    {139, 0, ReadLinkSupplement},
    {238, 0, ReadLinkSupplement},
}};

}  // namespace

void ForEachItem(Bytes lsp, absl::FunctionRef<void(const LspItem&)> visit) {
  wire::TlvReader tlvs(wire::Framing::kIsis,
                       wire::ReaderAt(lsp, pdu::kLspHeaderSize).rest());
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
    if (tlv.type == kAuthentication || tlv.type == kPadding) continue;
    const auto known =
        std::ranges::find(kListFormats, tlv.type, &ListFormat::tlv_type);
    const ListFormat format = known != kListFormats.end()
                                  ? *known
                                  : ListFormat{tlv.type, 0, ReadWholeTlv};
    LspItem item = {.tlv_type = tlv.type};
    if (format.header_size == kTopologySize)
      item.topology = Reader(tlv.value).U16();
    for (Reader list = wire::ReaderAt(tlv.value, format.header_size);
         !list.empty();) {
      const size_t before = list.rest().size();
      item.id = format.read(list);
      item.size = before - list.rest().size();
      if (list.ok()) visit(item);
    }
  }
}

void ForEachNeighbor(Bytes lsp, absl::FunctionRef<void(NodeId)> visit) {
  ForEachItem(lsp, [&](const LspItem& item) {
    // TLVs 23 and 223 only add attributes to a neighbor (RFC 5311).
    if (item.tlv_type == 2 || item.tlv_type == 22 || item.tlv_type == 222)
      visit(wire::ToNumber(item.id));
  });
}

}  // namespace flexls::isis_feed
