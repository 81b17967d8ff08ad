#include "src/analysis/readers/update.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/bgpls/update_packer.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::readers {
namespace {

constexpr uint8_t kVpnSafi = 72;

bool IsWholeTlvs(Bytes bytes) {
  wire::TlvReader tlvs(wire::Framing::kBgpLs, bytes);
  for (wire::Tlv tlv; tlvs.Next(tlv);) {
  }
  return tlvs.rest().empty();
}

// Sorts the TLVs of an NLRI by type, which puts the node descriptors first.
std::string SortDescriptors(const std::string& nlri) {
  constexpr size_t kFixedSize = 13;  // Type, length, protocol and Instance-ID.
  wire::Reader reader(wire::AsBytes(nlri));
  wire::Writer sorted;
  sorted.Append(reader.Take(kFixedSize));
  std::vector<wire::Tlv> descriptors;
  wire::TlvReader tlvs(wire::Framing::kBgpLs, reader.rest());
  for (wire::Tlv tlv; tlvs.Next(tlv);) descriptors.push_back(tlv);
  std::ranges::stable_sort(descriptors, {}, &wire::Tlv::type);
  for (const wire::Tlv& tlv : descriptors) sorted.Tlv(tlv.type, tlv.value);
  return std::string(wire::AsText(sorted.bytes()));
}

// Whether `nlri` can be parsed, if need be after sorting its descriptors.
bool MakeReadable(std::string& nlri) {
  auto parsed = bgpls::ParseNlri(wire::AsBytes(nlri));
  if (!parsed.has_value()) {
    nlri = SortDescriptors(nlri);
    parsed = bgpls::ParseNlri(wire::AsBytes(nlri));
  }
  return parsed.has_value() && IsWholeTlvs(parsed->local) &&
         IsWholeTlvs(parsed->remote) && IsWholeTlvs(parsed->descriptors);
}

struct NlriList {
  std::vector<Path> paths;
  size_t faults = 0;
};

NlriList ReadPaths(Bytes bytes, bool with_ids) {
  NlriList list;
  for (wire::Reader reader(bytes); !reader.empty();) {
    if (std::optional<Path> path = ReadPath(reader, with_ids)) {
      list.paths.push_back(*std::move(path));
    } else {
      ++list.faults;
    }
  }
  return list;
}

// Reads NLRIs without path IDs, or if that fails, with them. Every NLRI has TLV
// 256 at byte 13, so the wrong guess does not parse.
void AddPaths(Bytes bytes, std::vector<Path>& paths, size_t& faults) {
  NlriList list = ReadPaths(bytes, /*with_ids=*/false);
  if (list.faults != 0) {
    NlriList other = ReadPaths(bytes, /*with_ids=*/true);
    if (other.faults == 0 || other.paths.size() > list.paths.size())
      list = std::move(other);
  }
  faults += list.faults;
  for (Path& path : list.paths) paths.push_back(std::move(path));
}

// RFC 4760 sections 3 and 4.
void ReadMultiprotocol(uint8_t type, Bytes value, Update& update) {
  wire::Reader reader(value);
  if (reader.U16() != bgpls::kAfi) return;
  const uint8_t safi = reader.U8();
  if (safi == kVpnSafi && !reader.empty()) update.vpn = true;
  if (safi != bgpls::kSafi) return;
  update.link_state = true;
  if (type == bgpls::kMpReach)
    reader.Skip(size_t{reader.U8()} + 1);  // The next hop.
  if (!reader.ok()) ++update.faults;
  AddPaths(reader.rest(),
           type == bgpls::kMpReach ? update.announced : update.withdrawn,
           update.faults);
}

}  // namespace

std::optional<Path> ReadPath(wire::Reader& reader, bool with_id) {
  Path path = {.id = with_id ? reader.U32() : 0};
  path.nlri = std::string(wire::AsText(reader.Take(
      wire::kTlvHeaderSize + wire::ReaderAt(reader.rest(), 2).U16())));
  if (!reader.ok() || !MakeReadable(path.nlri)) return std::nullopt;
  return path;
}

void ReadPathAttributes(Bytes attributes, Update& update) {
  std::optional<Bytes> link_state;
  wire::Reader reader(attributes);
  while (!reader.empty()) {
    const uint8_t flags = reader.U8();
    const uint8_t type = reader.U8();
    const Bytes value = reader.Take(
        (flags & bgpls::kExtendedLength) != 0 ? reader.U16() : reader.U8());
    if (type == bgpls::kMpReach || type == bgpls::kMpUnreach)
      ReadMultiprotocol(type, value, update);
    // The first of several counts (RFC 7606 section 3).
    if (type == bgpls::kLinkState && !link_state.has_value())
      link_state = value;
  }
  update.attribute = link_state.value_or(Bytes());
  if (!reader.ok() || !IsWholeTlvs(update.attribute)) ++update.faults;
}

bool IsOpen(Bytes message) {
  return wire::ReaderAt(message, bgpls::kMessageHeaderSize - 1).U8() ==
         static_cast<uint8_t>(bgpls::MessageType::kOpen);
}

Update ReadUpdate(Bytes body) {
  Update update;
  wire::Reader reader(body);
  reader.Skip(reader.U16());  // Withdrawn IPv4 routes.
  const Bytes attributes = reader.Take(reader.U16());
  if (!reader.ok()) ++update.faults;
  ReadPathAttributes(attributes, update);
  return update;
}

}  // namespace flexls::readers
