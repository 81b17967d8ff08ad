#include "src/core/wire/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/reader.h"

namespace flexls::wire {
namespace {

std::string Ipv6Text(Bytes address) {
  std::array<uint16_t, 8> groups = {};
  Reader reader(address);
  size_t gap_begin = groups.size();
  size_t gap_size = 1;  // "::" never stands for a single group.
  for (size_t i = 0, zeros = 0; i < groups.size(); ++i) {
    groups[i] = reader.U16();
    zeros = groups[i] == 0 ? zeros + 1 : 0;
    if (zeros > gap_size) {
      gap_size = zeros;
      gap_begin = i + 1 - zeros;
    }
  }
  std::string text;
  for (size_t i = 0; i < groups.size(); ++i) {
    if (i == gap_begin) {
      text += "::";
      i += gap_size - 1;
      continue;
    }
    if (!text.empty() && text.back() != ':') text += ':';
    absl::StrAppend(&text, absl::Hex(groups[i]));
  }
  return text;
}

}  // namespace

std::string Hex(Bytes bytes) { return absl::BytesToHexString(AsText(bytes)); }

std::string DottedQuad(uint32_t number) {
  return absl::StrCat(number >> 24, ".", number >> 16 & 0xff, ".",
                      number >> 8 & 0xff, ".", number & 0xff);
}

std::string AddressText(Bytes address) {
  if (address.size() == 4) return DottedQuad(Reader(address).U32());
  return address.size() == 16 ? Ipv6Text(address) : Hex(address);
}

std::string PrefixText(const Prefix& prefix) {
  const Bytes address = Bytes(prefix.address).first(AddressSize(prefix.family));
  return absl::StrCat(AddressText(address), "/", prefix.length);
}

std::string SystemIdText(uint64_t system_id) {
  const auto group = [&](int shift) {
    return absl::Hex(system_id >> shift & 0xffff, absl::kZeroPad4);
  };
  return absl::StrCat(group(32), ".", group(16), ".", group(0));
}

std::string IsisAreaText(Bytes area) {
  std::string text;
  for (size_t i = 0; i < area.size(); ++i)
    absl::StrAppend(&text, i % 2 == 1 ? "." : "", Hex(area.subspan(i, 1)));
  return text;
}

std::string Printable(absl::string_view text) {
  std::string printable;
  for (const uint8_t byte : AsBytes(text)) {
    if (byte == '\\') {
      printable += "\\\\";
    } else if (absl::ascii_isprint(byte)) {
      printable += static_cast<char>(byte);
    } else {
      absl::StrAppend(&printable, "\\x", absl::Hex(byte, absl::kZeroPad2));
    }
  }
  return printable;
}

std::optional<uint32_t> ParseDottedQuad(absl::string_view text) {
  const std::vector<std::string> parts = absl::StrSplit(text, '.');
  if (parts.size() != 4) return std::nullopt;
  uint32_t number = 0;
  for (const std::string& part : parts) {
    uint32_t byte = 0;
    if (!absl::SimpleAtoi(part, &byte) || byte > 0xff) return std::nullopt;
    number = number << 8 | byte;
  }
  return number;
}

std::optional<uint64_t> ParseSystemId(absl::string_view text) {
  if (ParseDottedQuad(text).has_value()) return std::nullopt;
  const absl::StatusOr<std::string> bytes = ParseHex(text);
  if (!bytes.ok() || bytes->size() != 6) return std::nullopt;
  return ToNumber(AsBytes(*bytes));
}

absl::StatusOr<std::string> ParseHex(absl::string_view text) {
  // Web pages and Windows files bring no-break spaces and byte-order marks.
  const std::string plain = absl::StrReplaceAll(
      absl::AsciiStrToLower(text),
      {{"\xc2\xa0", " "}, {"\xef\xbb\xbf", " "}, {"\\x", " 0x"}});
  const std::vector<std::string> groups =
      absl::StrSplit(plain, absl::ByAnyChar(" \t\r\n:,.-_"), absl::SkipEmpty());
  std::string bytes;
  for (const std::string& group : groups) {
    std::string digits = group.starts_with("0x") ? group.substr(2) : group;
    // Debuggers print the byte 04 as 0x4.
    if (group.size() == 3 && digits.size() == 1) digits.insert(0, 1, '0');
    if (!std::ranges::all_of(AsBytes(digits), absl::ascii_isxdigit)) {
      return absl::InvalidArgumentError(
          absl::StrCat("'", Printable(group), "' is not hex"));
    }
    if (digits.size() % 2 != 0) {
      return absl::InvalidArgumentError(
          absl::StrCat("'", group, "' has an odd number of hex digits"));
    }
    for (size_t i = 0; i < digits.size(); i += 2) {
      uint8_t byte = 0;
      std::from_chars(&digits[i], &digits[i + 2], byte, 16);
      bytes += static_cast<char>(byte);
    }
  }
  return bytes;
}

}  // namespace flexls::wire
