#include "src/sources/files/mrt.h"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"

namespace flexls::files {
namespace {

// RFC 6396 section 4. The last three are each followed by their _ET type.
enum Type : uint16_t {
  kOspfv2 = 11,
  kTableDump = 12,
  kTableDumpV2 = 13,
  kBgp4mp = 16,
  kIsis = 32,
  kOspfv3 = 48,
};

constexpr size_t kHeaderSize = 12;
constexpr size_t kMaxRecordSize = 16 << 20;

bool HasMicroseconds(uint16_t type) {
  return type == kBgp4mp + 1 || type == kIsis + 1 || type == kOspfv3 + 1;
}

bool IsBgp(uint16_t type) {
  return type == kTableDump || type == kTableDumpV2 || type == kBgp4mp;
}

bool IsIgp(uint16_t type) {
  return type == kOspfv2 || type == kIsis || type == kOspfv3;
}

// RFC 6396 sections 4.1, 4.5 and 4.6.
capture::BarePacket PacketOf(const MrtRecord& record, uint64_t number) {
  using Kind = capture::BarePacket::Kind;
  constexpr uint16_t kIpv4Family = 1;
  wire::Reader message(record.message);
  if (record.type == kOspfv2) message.Skip(8);
  if (record.type == kOspfv3)
    message.Skip(message.U16() == kIpv4Family ? 8 : 32);
  return {record.type == kIsis ? Kind::kIsis : Kind::kOspf, message.rest(),
          record.time, "record", number};
}

}  // namespace

bool IsMrt(Bytes start) {
  // Below the least that two characters of UTF-16 text make.
  constexpr uint32_t kMaxFirstSize = 1 << 19;
  constexpr uint16_t kMaxSubtype = 31;
  wire::Reader header = wire::ReaderAt(start, 4);
  const uint16_t type = header.U16();
  return (IsIgp(type) || IsBgp(type) || HasMicroseconds(type)) &&
         header.U16() <= kMaxSubtype && header.U32() < kMaxFirstSize &&
         header.ok();
}

absl::Status ReadMrt(std::FILE* file, capture::Decoder& decoder,
                     const OnMrt& on_other, os::Log& log) {
  std::vector<uint8_t> buffer;
  for (uint64_t number = 1;; ++number) {
    const bool has_header = os::ReadExactly(file, kHeaderSize, buffer);
    if (buffer.empty()) break;
    // After a power cut, a file system may fill the lost end with zeros.
    const bool lost = !has_header || wire::IsZero(buffer);
    wire::Reader header(buffer);
    const os::Micros time = header.U32() * os::kSecond;
    MrtRecord record = {
        .type = header.U16(), .subtype = header.U16(), .time = time};
    const size_t size = header.U32();
    if (size > kMaxRecordSize) {
      return absl::InvalidArgumentError(
          absl::StrCat("MRT record ", number, " claims ", size, " bytes"));
    }
    if (lost || !os::ReadExactly(file, size, buffer)) {
      log.Warn(absl::StrCat("the MRT file is cut off after ", number - 1,
                            " whole records"));
      break;
    }
    wire::Reader message(buffer);
    if (HasMicroseconds(record.type)) {
      --record.type;
      record.time += std::min<os::Micros>(message.U32(), os::kSecond - 1);
    }
    record.message = message.rest();
    if (IsIgp(record.type)) {
      FLEXLS_RETURN_IF_ERROR(decoder.DecodeBare(PacketOf(record, number)));
      continue;
    }
    decoder.Skip(IsBgp(record.type) ? capture::kBgpName : "other MRT");
    if (on_other != nullptr) FLEXLS_RETURN_IF_ERROR(on_other(record));
  }
  decoder.Summarize();
  return absl::OkStatus();
}

}  // namespace flexls::files
