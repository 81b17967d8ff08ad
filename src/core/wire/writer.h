// Writing of big-endian fields and of TLVs whose length is derived.
//
//   const size_t tlv = writer.BeginTlv(1039);
//   writer.U8(128);
//   writer.EndTlv(tlv);

#ifndef FLEXLS_SRC_CORE_WIRE_WRITER_H_
#define FLEXLS_SRC_CORE_WIRE_WRITER_H_

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "flexls/types.h"

namespace flexls::wire {

// Type and length of a BGP-LS TLV (RFC 9552 section 5.1).
inline constexpr size_t kTlvHeaderSize = 4;
inline constexpr size_t kMaxTlvLength = 0xffff;

// Never fails: it starts in the caller's buffer, if given one, and moves to the
// heap when that is full. Writing may invalidate earlier results of bytes().
class Writer {
 public:
  Writer() = default;
  explicit Writer(std::span<uint8_t> buffer) : buffer_(buffer) {}
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;

  size_t size() const { return size_; }
  Bytes bytes() const { return buffer_.first(size_); }
  void Truncate(size_t size) { size_ = size; }
  void Clear() { size_ = 0; }

  // Returns `size` more bytes for the caller to fill.
  std::span<uint8_t> Extend(size_t size) {
    if (size > buffer_.size() - size_) [[unlikely]] {
      Grow(size);
    }
    size_ += size;
    return buffer_.subspan(size_ - size, size);
  }

  void Append(Bytes bytes) {
    if (bytes.empty()) return;
    std::memcpy(Extend(bytes.size()).data(), bytes.data(), bytes.size());
  }

  // Each writes the low bytes of `number`.
  void U8(uint64_t number) { Number(number, 1); }
  void U16(uint64_t number) { Number(number, 2); }
  void U24(uint64_t number) { Number(number, 3); }
  void U32(uint64_t number) { Number(number, 4); }
  void U64(uint64_t number) { Number(number, 8); }
  void Number(uint64_t number, size_t size) { Store(number, Extend(size)); }

  // A two-byte count of what is written up to the matching EndLength.
  size_t BeginLength() {
    U16(0);
    return size_;
  }
  void EndLength(size_t begin) { SetU16(begin - 2, size_ - begin); }

  size_t BeginTlv(uint16_t type) {
    U32(uint64_t{type} << 16);
    return size_;
  }
  void EndTlv(size_t begin) { EndLength(begin); }

  void Tlv(uint16_t type, Bytes value) {
    const std::span<uint8_t> tlv = Extend(kTlvHeaderSize + value.size());
    Store(uint64_t{type} << 16 | value.size(), tlv.first(kTlvHeaderSize));
    if (value.size() == 4) {  // The usual size, copied without a call.
      std::memcpy(&tlv[kTlvHeaderSize], value.data(), 4);
    } else if (!value.empty()) {
      std::memcpy(&tlv[kTlvHeaderSize], value.data(), value.size());
    }
  }
  void NumberTlv(uint16_t type, uint64_t number, size_t size) {
    const std::span<uint8_t> tlv = Extend(kTlvHeaderSize + size);
    Store(uint64_t{type} << 16 | size, tlv.first(kTlvHeaderSize));
    Store(number, tlv.subspan(kTlvHeaderSize));
  }

  void SetU16(size_t offset, uint64_t number) {
    Store(number, buffer_.subspan(offset, 2));
  }

 private:
  static void Store(uint64_t number, std::span<uint8_t> field) {
#pragma GCC unroll 8
    for (size_t i = field.size(); i > 0; --i) {
      field[i - 1] = static_cast<uint8_t>(number);
      number >>= 8;
    }
  }

  void Grow(size_t more);

  std::span<uint8_t> buffer_;
  size_t size_ = 0;
  std::vector<uint8_t> heap_;
};

}  // namespace flexls::wire

#endif  // FLEXLS_SRC_CORE_WIRE_WRITER_H_
