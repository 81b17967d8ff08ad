#include "src/sources/files/pcapng.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "src/sources/capture/link_layer.h"
#include "src/sources/capture/pcap_source.h"

namespace flexls::files {
namespace {

enum BlockType : uint32_t {
  kInterface = 1,
  kObsoletePacket = 2,
  kSimplePacket = 3,
  kEnhancedPacket = 6,
  kSection = 0x0a0d0d0a,
};

constexpr uint32_t kBigEndian = 0x1a2b3c4d;
constexpr uint32_t kLittleEndian = 0x4d3c2b1a;
// Type, length, and the word that follows even in an empty block.
constexpr size_t kHeadSize = 12;
constexpr size_t kMaxBlockSize = 16 << 20;
constexpr size_t kMaxInterfaces = 1 << 16;

// Reads numbers in a section's byte order.
class Fields : public wire::Reader {
 public:
  Fields(Bytes bytes, bool big_endian)
      : Reader(bytes), big_endian_(big_endian) {}

  uint64_t Next(size_t size) {
    const Bytes bytes = Take(size);
    if (big_endian_) return wire::ToNumber(bytes);
    uint64_t number = 0;
    for (size_t i = bytes.size(); i-- > 0;) number = number << 8 | bytes[i];
    return number;
  }

 private:
  bool big_endian_;
};

struct Interface {
  int link_type = 0;
  size_t snap_length = 0;  // 0 for none.
  long double micros_per_tick = 1;
  int64_t offset_seconds = 0;

  os::Micros TimeOf(uint64_t ticks) const {
    const long double micros =
        static_cast<long double>(ticks) * micros_per_tick +
        static_cast<long double>(offset_seconds) * os::kSecond;
    return std::llround(
        std::clamp<long double>(micros, 0, capture::kMaxSeconds * os::kSecond));
  }
};

Interface ParseInterface(Fields& body) {
  constexpr uint64_t kResolution = 9;
  constexpr uint64_t kOffset = 14;
  Interface interface = {.link_type =
                             capture::DltOf(static_cast<int>(body.Next(2)))};
  body.Skip(2);
  interface.snap_length = body.Next(4);
  // A faulty option costs only the later ones.
  for (Fields options = body; !options.empty();) {
    const uint64_t type = options.Next(2);
    const size_t size = options.Next(2);
    if (type == 0) break;
    Fields value = options;
    options.Skip((size + 3) & ~size_t{3});
    if (type == kResolution && size == 1) {
      const uint8_t exponent = value.U8();
      interface.micros_per_tick =
          os::kSecond /
          std::pow(exponent >= 0x80 ? 2.0L : 10.0L, exponent & 0x7f);
    } else if (type == kOffset && size == 8) {
      interface.offset_seconds = static_cast<int64_t>(value.Next(8));
    }
  }
  return interface;
}

class Pcapng {
 public:
  Pcapng(std::FILE* file, capture::Decoder& decoder, os::Log& log)
      : file_(file), decoder_(decoder), log_(log) {}

  absl::Status Read() {
    for (absl::StatusOr<bool> more = true; *more;) {
      more = ReadBlock();
      FLEXLS_RETURN_IF_ERROR(more.status());
    }
    for (const auto& [link_type, count] : foreign_frames_) {
      absl::Status foreign = capture::CheckLinkType(link_type);
      if (count == frames_) return foreign;
      log_.Warn(absl::StrCat(count, " packet(s) skipped: ", foreign.message()));
    }
    decoder_.Summarize();
    return absl::OkStatus();
  }

 private:
  // False at the end.
  absl::StatusOr<bool> ReadBlock() {
    if (!os::ReadExactly(file_, kHeadSize, head_))
      return !head_.empty() && CutOff();
    // After a power cut, a file system may fill the lost end with zeros.
    if (wire::IsZero(head_)) return CutOff();
    if (IsPcapng(head_))
      big_endian_ = wire::ReaderAt(head_, 8).U32() == kBigEndian;
    Fields head(head_, big_endian_);
    const uint64_t type = head.Next(4);
    const size_t size = head.Next(4);
    if (size < kHeadSize || size % 4 != 0)
      return Damaged("a block of a wrong length");
    size_t left = size - kHeadSize;
    const bool wanted = type == kSection || type == kEnhancedPacket ||
                        (type >= kInterface && type <= kSimplePacket);
    if (wanted && size > kMaxBlockSize)
      return Damaged("a block of over 16 MiB");
    for (; left > kMaxBlockSize; left -= kMaxBlockSize) {
      if (!os::ReadExactly(file_, kMaxBlockSize, block_)) return CutOff();
    }
    if (!os::ReadExactly(file_, left, block_)) return CutOff();
    block_.insert(block_.begin(), head.rest().begin(), head.rest().end());
    if (Fields(Bytes(block_).last(4), big_endian_).Next(4) != size)
      return Damaged("a block whose two lengths differ");
    Fields body(Bytes(block_).first(block_.size() - 4), big_endian_);
    if (wanted) FLEXLS_RETURN_IF_ERROR(Use(type, body));
    return true;
  }

  absl::Status Use(uint64_t type, Fields& body) {
    if (type == kSection) {
      interfaces_.clear();
      body.Skip(4);
      const uint64_t version = body.Next(2);
      skip_section_ = version != 1;
      if (skip_section_)
        log_.Warn(absl::StrCat("a section of pcapng version ", version,
                               " is skipped"));
    }
    if (type == kSection || skip_section_) return absl::OkStatus();
    if (type != kInterface) return UsePacket(type, body);
    if (interfaces_.size() == kMaxInterfaces)
      return Damaged("too many interfaces");
    interfaces_.push_back(ParseInterface(body));
    return body.ok() ? absl::OkStatus()
                     : Damaged("too short an interface block");
  }

  absl::Status UsePacket(uint64_t type, Fields& body) {
    const bool simple = type == kSimplePacket;
    const size_t index =
        simple ? 0 : body.Next(type == kObsoletePacket ? 2 : 4);
    if (type == kObsoletePacket) body.Skip(2);
    if (index >= interfaces_.size())
      return Damaged("a packet of an interface that was not described");
    const Interface& interface = interfaces_[index];
    size_t captured =
        interface.snap_length == 0 ? SIZE_MAX : interface.snap_length;
    // A simple packet has the time of the one before.
    if (!simple) {
      const uint64_t high = body.Next(4);
      time_ = interface.TimeOf(high << 32 | body.Next(4));
      captured = body.Next(4);
    }
    const size_t size = body.Next(4);
    if (simple) captured = std::min({captured, size, body.rest().size()});
    const Bytes frame = body.Take(captured);
    if (!body.ok()) return Damaged("a packet that is longer than its block");
    ++frames_;
    if (capture::IsKnownLinkType(interface.link_type))
      return decoder_.Decode(
          {interface.link_type, frame, captured < size, time_, size});
    ++foreign_frames_[interface.link_type];
    decoder_.Skip("of another link type");
    return absl::OkStatus();
  }

  bool CutOff() {
    log_.Warn(absl::StrCat("the capture is cut off after ", frames_,
                           " whole packets"));
    return false;
  }

  absl::Status Damaged(const char* found) const {
    return absl::InvalidArgumentError(
        absl::StrCat("after frame ", frames_, ": ", found));
  }

  std::FILE* file_;
  capture::Decoder& decoder_;
  os::Log& log_;
  std::vector<uint8_t> head_;
  std::vector<uint8_t> block_;  // From its body on.
  bool big_endian_ = false;
  bool skip_section_ = false;
  std::vector<Interface> interfaces_;
  os::Micros time_ = 0;
  uint64_t frames_ = 0;
  std::map<int, uint64_t> foreign_frames_;  // By link type.
};

}  // namespace

bool IsPcapng(Bytes start) {
  const uint32_t order = wire::ReaderAt(start, 8).U32();
  return wire::Reader(start).U32() == kSection &&
         (order == kBigEndian || order == kLittleEndian);
}

absl::Status ReadPcapng(std::FILE* file, capture::Decoder& decoder,
                        os::Log& log) {
  return Pcapng(file, decoder, log).Read();
}

}  // namespace flexls::files
