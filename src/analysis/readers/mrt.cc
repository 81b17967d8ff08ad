#include "src/analysis/readers/mrt.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "src/analysis/readers/update.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/update_packer.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::readers {
namespace {

enum Type : uint16_t { kTableDumpV2 = 13, kBgp4mp = 16, kBgp4mpEt = 17 };

enum DumpSubtype : uint16_t {
  kPeerIndexTable = 1,
  kRibGeneric = 6,
  kRibGenericAddPath = 12,
};

enum LogSubtype : uint16_t {
  kStateChange = 0,
  kMessage = 1,
  kMessageAs4 = 4,
  kStateChangeAs4 = 5,
  kLocal = 6,
  kAs4Local = 7,
  kAddPath = 8,
  kAs4AddPath = 9,
  kLocalAddPath = 10,
  kAs4LocalAddPath = 11,
};

// One NLRI, and the attributes that each peer has for it.
struct RibRecord {
  struct Entry {
    size_t peer;  // In the peer index table.
    uint32_t path_id;
    Bytes attributes;
  };

  Path path;
  std::vector<Entry> entries;
};

// Reads what follows the address family (RFC 6396 sections 4.3.3 and 4.3.4).
// Nothing if it does not have this layout.
std::optional<RibRecord> ReadRibRecord(Bytes bytes, bool id_in_nlri,
                                       bool id_in_entries) {
  wire::Reader reader(bytes);
  std::optional<Path> path = ReadPath(reader, id_in_nlri);
  if (!path.has_value()) return std::nullopt;
  RibRecord record = {*std::move(path)};
  for (size_t count = reader.U16(); count > 0 && reader.ok(); --count) {
    const size_t peer = reader.U16();
    reader.Skip(4);  // The time.
    const uint32_t id = id_in_entries ? reader.U32() : record.path.id;
    record.entries.push_back({peer, id, reader.Take(reader.U16())});
  }
  if (!reader.ok() || !reader.empty()) return std::nullopt;
  return record;
}

}  // namespace

std::shared_ptr<Session>& MrtReader::SessionOf(const std::string& name,
                                               const std::string& address,
                                               bool start_missed) {
  std::shared_ptr<Session>& session = sessions_[name];
  if (session == nullptr)
    session = std::make_shared<Session>(
        Session{name, address, start_missed, losses_});
  return session;
}

void MrtReader::NoteMalformed() {
  ++losses_->gaps;
  peers_.Note("an MRT record is malformed");
}

// RFC 6396 section 4.4.
absl::Status MrtReader::ReadLogged(uint16_t subtype, Bytes body) {
  if (subtype > kAs4LocalAddPath ||
      (subtype > kMessage && subtype < kMessageAs4))
    return absl::OkStatus();
  const bool as4 = subtype == kMessageAs4 || subtype == kStateChangeAs4 ||
                   subtype == kAs4Local || subtype == kAs4AddPath ||
                   subtype == kAs4LocalAddPath;
  const bool sent =
      subtype == kLocal || subtype == kAs4Local || subtype >= kLocalAddPath;
  wire::Reader reader = wire::ReaderAt(body, as4 ? 10 : 6);
  const uint16_t family = reader.U16();
  const std::string peer = wire::AddressText(reader.Take(family == 2 ? 16 : 4));
  const std::string local =
      wire::AddressText(reader.Take(family == 2 ? 16 : 4));
  const std::string outward = absl::StrCat(local, " to ", peer);
  if (subtype == kStateChange || subtype == kStateChangeAs4) {
    constexpr uint16_t kEstablished = 6;
    const bool was_up = reader.U16() == kEstablished;
    const bool is_up = reader.U16() == kEstablished;
    if (was_up == is_up) return absl::OkStatus();
    for (const auto& [name, sender] :
         {std::pair(peer, peer), std::pair(outward, local)}) {
      const auto ended = sessions_.extract(name);
      if (!ended.empty()) ended.mapped()->state = Session::State::kWithdrawn;
      if (is_up) SessionOf(name, sender, /*start_missed=*/false);
    }
    return absl::OkStatus();
  }
  if (!reader.ok()) {
    NoteMalformed();
    return absl::OkStatus();
  }
  const bool is_open = IsOpen(reader.rest());
  const std::string& name = sent ? outward : peer;
  if (is_open) sessions_.erase(name);
  return peers_.ApplyMessage(
      SessionOf(name, sent ? local : peer, /*start_missed=*/!is_open),
      reader.rest());
}

// RFC 6396 section 4.3.1.
void MrtReader::ReadPeerIndex(Bytes body) {
  constexpr uint8_t kIpv6 = 0x01;
  constexpr uint8_t kAs4 = 0x02;
  index_.clear();
  wire::Reader reader = wire::ReaderAt(body, 4);
  reader.Skip(reader.U16());  // The name of the view.
  for (size_t count = reader.U16(); count > 0; --count) {
    const uint8_t type = reader.U8();
    reader.Skip(4);  // Its BGP ID.
    const Bytes address = reader.Take((type & kIpv6) != 0 ? 16 : 4);
    reader.Skip((type & kAs4) != 0 ? 4 : 2);
    if (!reader.ok()) break;
    index_.push_back(wire::AddressText(address));
  }
  // A new dump replaces all that came before.
  for (const auto& [name, session] : std::exchange(sessions_, {}))
    session->state = Session::State::kWithdrawn;
}

absl::Status MrtReader::ReadRib(bool add_path, Bytes body) {
  wire::Reader reader = wire::ReaderAt(body, 4);
  // GoBGP leaves out AFI and SAFI. No other family's record parses as BGP-LS.
  const Bytes without_family = reader.rest();
  const bool has_family =
      reader.U16() == bgpls::kAfi && reader.U8() == bgpls::kSafi;
  const Bytes rest = has_family ? reader.rest() : without_family;
  // RFC 8050 section 4.2 puts the path ID in front of the NLRI. A writer may
  // put it in each entry instead, as the other ADD-PATH subtypes do.
  auto record = ReadRibRecord(rest, add_path, /*id_in_entries=*/false);
  if (add_path && !record.has_value())
    record = ReadRibRecord(rest, /*id_in_nlri=*/false, /*id_in_entries=*/true);
  if (!record.has_value()) {
    wire::Reader nlri(rest);
    if (has_family || ReadPath(nlri, /*with_id=*/false).has_value())
      NoteMalformed();
    return absl::OkStatus();
  }
  Update update = {.link_state = true};
  update.announced.push_back(std::move(record->path));
  for (const RibRecord::Entry& entry : record->entries) {
    Update attributes;  // Any NLRI among them is ignored.
    ReadPathAttributes(entry.attributes, attributes);
    update.announced.front().id = entry.path_id;
    update.attribute = attributes.attribute;
    update.vpn = attributes.vpn;
    update.faults = attributes.faults;
    const std::string peer =
        entry.peer < index_.size()
            ? index_[entry.peer]
            : absl::StrCat("peer ", entry.peer, " of the dump");
    FLEXLS_RETURN_IF_ERROR(
        peers_.Apply(SessionOf(peer, peer, /*start_missed=*/false), update));
  }
  return absl::OkStatus();
}

absl::Status MrtReader::Add(uint16_t type, uint16_t subtype, Bytes body) {
  if (sessions_.size() > max_sessions_) {
    return absl::ResourceExhaustedError(
        absl::StrCat("it has more than ", max_sessions_, " peers"));
  }
  if (type == kBgp4mp || type == kBgp4mpEt) return ReadLogged(subtype, body);
  if (type != kTableDumpV2) return absl::OkStatus();
  if (subtype == kPeerIndexTable) ReadPeerIndex(body);
  if (subtype != kRibGeneric && subtype != kRibGenericAddPath)
    return absl::OkStatus();
  return ReadRib(subtype == kRibGenericAddPath, body);
}

}  // namespace flexls::readers
