#include "src/sources/text/notation.h"

#include <arpa/inet.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/sources/text/layout.h"

namespace flexls::lsdb_text {
namespace {

using absl::string_view;
using Parsed = std::optional<Value>;
using Printed = std::optional<std::string>;

constexpr size_t kIpv4Size = 4;
constexpr size_t kIpv6Size = 16;
constexpr uint64_t kMaxMaskBits = 8 * 0xffff;

template <typename T, typename... Format>
std::optional<T> FromChars(string_view text, Format... format) {
  T value = {};
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value, format...);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

std::optional<uint64_t> Integer(string_view text) {
  if (!absl::StartsWithIgnoreCase(text, "0x")) return FromChars<uint64_t>(text);
  return FromChars<uint64_t>(text.substr(2), 16);
}

bool ConsumeUnit(string_view& text, string_view unit) {
  if (!absl::EndsWithIgnoreCase(text, unit)) return false;
  text.remove_suffix(unit.size());
  return true;
}

bool IsFraction(string_view text) {
  return text.find_first_not_of("0123456789.") == string_view::npos;
}

Parsed AsNumber(const Parsed& value) {
  if (!value.has_value()) return std::nullopt;
  return Value{wire::ToNumber(wire::AsBytes(value->bytes))};
}

Value AsBytes(uint64_t number, size_t size) {
  Value value;
  while (size-- > 0) value.bytes += static_cast<char>(number >> 8 * size);
  return value;
}

// Addresses and prefixes.

template <size_t kSize>
Parsed ParseAddress(string_view text, const Field& /*field*/) {
  Value value = {.bytes = std::string(kSize, '\0')};
  const std::string terminated(text);
  const int family = kSize == kIpv4Size ? AF_INET : AF_INET6;
  if (absl::StrContains(text, '\0') ||
      inet_pton(family, terminated.c_str(), value.bytes.data()) != 1)
    return std::nullopt;
  return value;
}

Parsed ParseAnyAddress(string_view text, const Field& field) {
  return absl::StrContains(text, ':') ? ParseAddress<kIpv6Size>(text, field)
                                      : ParseAddress<kIpv4Size>(text, field);
}

Printed PrintAddress(const Value& value, const Field& /*field*/) {
  const size_t size = value.bytes.size();
  if (size != kIpv4Size && size != kIpv6Size) return std::nullopt;
  return wire::AddressText(wire::AsBytes(value.bytes));
}

Parsed ParseIpv4(string_view text, const Field& field) {
  return AsNumber(ParseAddress<kIpv4Size>(text, field));
}

Printed PrintIpv4(const Value& value, const Field& /*field*/) {
  return wire::DottedQuad(static_cast<uint32_t>(value.number));
}

Parsed ParseIpv4Twice(string_view text, const Field& field) {
  Parsed value = ParseIpv4(text, field);
  if (value.has_value()) value->number |= value->number << 32;
  return value;
}

Printed PrintIpv4Twice(const Value& value, const Field& field) {
  if (value.number != std::rotl(value.number, 32)) return std::nullopt;
  return PrintIpv4(value, field);
}

Parsed ParsePaddedIpv4(string_view text, const Field& field) {
  Parsed value = ParseAddress<kIpv4Size>(text, field);
  if (value.has_value()) value->bytes.resize(kIpv6Size);
  return value;
}

Printed PrintPaddedIpv4(const Value& value, const Field& /*field*/) {
  const Bytes bytes = wire::AsBytes(value.bytes);
  if (!wire::IsZero(bytes.subspan(kIpv4Size))) return std::nullopt;
  return wire::AddressText(bytes.first(kIpv4Size));
}

template <size_t kSize>
Parsed ParsePrefix(string_view text, const Field& field) {
  const std::pair<string_view, string_view> parts =
      absl::StrSplit(text, absl::MaxSplits('/', 1));
  Parsed value = ParseAddress<kSize>(parts.first, field);
  const uint64_t length = Integer(parts.second).value_or(UINT64_MAX);
  if (!value.has_value() || length > 8 * kSize) return std::nullopt;
  const size_t size = PrefixSize(length, field);
  // Host bits are kept where the wire has room for them, and never dropped.
  if (value->bytes.find_first_not_of('\0', size) != std::string::npos)
    return std::nullopt;
  value->number = length;
  value->bytes.resize(size);
  return value;
}

template <size_t kSize>
Printed PrintPrefix(const Value& value, const Field& /*field*/) {
  if (value.number > 8 * kSize) return std::nullopt;
  std::string address = value.bytes;
  address.resize(kSize);
  return absl::StrCat(wire::AddressText(wire::AsBytes(address)), "/",
                      value.number);
}

Parsed ParseAddressAndMask(string_view text, const Field& /*field*/) {
  const Parsed prefix = ParsePrefix<kIpv4Size>(text, Ipv4(""));
  if (!prefix.has_value()) return std::nullopt;
  const uint64_t mask = 0xffffffff & ~(uint64_t{0xffffffff} >> prefix->number);
  return Value{AsNumber(prefix)->number << 32 | mask};
}

Printed PrintAddressAndMask(const Value& value, const Field& /*field*/) {
  const auto mask = static_cast<uint32_t>(value.number);
  if (std::countl_one(mask) != std::popcount(mask)) return std::nullopt;
  const auto address = static_cast<uint32_t>(value.number >> 32);
  return absl::StrCat(wire::DottedQuad(address), "/", std::popcount(mask));
}

// Numbers.

Parsed ParseNumber(string_view text, const Field& field) {
  if (const std::optional<uint64_t> number = Integer(text))
    return Value{*number};
  for (const auto& [number, name] : field.names) {
    if (absl::EqualsIgnoreCase(text, name)) return Value{number};
  }
  return field.bits == 32 ? ParseIpv4(text, field) : std::nullopt;
}

Printed PrintDecimal(const Value& value, const Field& field) {
  for (const auto& [number, name] : field.names) {
    if (number == value.number) return std::string(name);
  }
  return absl::StrCat(value.number);
}

Printed PrintHexNumber(const Value& value, const Field& /*field*/) {
  return absl::StrCat("0x", absl::Hex(value.number));
}

// The wire has bytes a second, as an IEEE single (RFC 5305 section 3.4).
constexpr std::array<string_view, 5> kRateUnits = {"bit/s", "kbit/s", "Mbit/s",
                                                   "Gbit/s", "Tbit/s"};

Parsed ParseBandwidth(string_view text, const Field& field) {
  if (absl::StartsWithIgnoreCase(text, "0x")) return ParseNumber(text, field);
  for (size_t unit = kRateUnits.size(); unit-- > 0;) {
    if (!ConsumeUnit(text, kRateUnits[unit])) continue;
    // In one conversion, so that it is rounded only once.
    const std::optional<float> rate =
        FromChars<float>(absl::StrCat(text, "e", 3 * unit));
    if (!IsFraction(text) || !rate.has_value()) break;
    return Value{std::bit_cast<uint32_t>(*rate / 8)};
  }
  return std::nullopt;
}

Printed PrintBandwidth(const Value& value, const Field& field) {
  if (value.number == 0) return "0bit/s";
  const float rate =
      8 * std::bit_cast<float>(static_cast<uint32_t>(value.number));
  if (!std::isfinite(rate) || rate < 1) return PrintHexNumber(value, field);
  // The fewest digits that read back the same, as in "1.25e+09".
  std::array<char, 32> buffer = {};
  std::to_chars(buffer.data(), &buffer.back(), rate,
                std::chars_format::scientific);
  std::pair<std::string, string_view> parts =
      absl::StrSplit(buffer.data(), "e+");
  auto& [digits, exponent_text] = parts;
  digits.erase(1, 1);
  const size_t exponent = FromChars<size_t>(exponent_text).value_or(0);
  const size_t unit = std::min(exponent / 3, kRateUnits.size() - 1);
  const size_t whole_digits = exponent - 3 * unit + 1;
  if (digits.size() > whole_digits) {
    digits.insert(whole_digits, ".");
  } else {
    digits.resize(whole_digits, '0');
  }
  return absl::StrCat(digits, kRateUnits[unit]);
}

Parsed ParseDelay(string_view text, const Field& /*field*/) {
  const bool is_millis = ConsumeUnit(text, "ms");
  if (!is_millis && !ConsumeUnit(text, "us")) return std::nullopt;
  const std::optional<uint32_t> count = FromChars<uint32_t>(text);
  if (!count.has_value()) return std::nullopt;
  return Value{uint64_t{*count} * (is_millis ? 1000 : 1)};
}

Printed PrintDelay(const Value& value, const Field& /*field*/) {
  return absl::StrCat(value.number, "us");
}

// The wire counts in 0.000003 % (RFC 8570 section 4.4).
Parsed ParseLoss(string_view text, const Field& /*field*/) {
  if (!ConsumeUnit(text, "%") || !IsFraction(text)) return std::nullopt;
  const std::optional<double> percent = FromChars<double>(text);
  if (!percent.has_value() || *percent > 100) return std::nullopt;
  return Value{static_cast<uint64_t>(std::llround(*percent * 1e6 / 3))};
}

Printed PrintLoss(const Value& value, const Field& /*field*/) {
  const uint64_t millionths = 3 * value.number;
  std::string text =
      absl::StrCat(millionths / 1000000, ".",
                   absl::Dec(millionths % 1000000, absl::kZeroPad6));
  text.erase(text.find_last_not_of('0') + 1);
  return absl::StrCat(absl::StripSuffix(text, "."), "%");
}

// Masks: a list of the bits that are set, each a flag or an admin group.

bool HoldsFlags(const Field& field) {
  return field.notation == &notation::kFlags ||
         field.notation == &notation::kFlagMask;
}

// The place of a bit, counted from the top of the first byte. Admin groups
// count from the bottom of each word instead (RFC 7308 section 2.1).
uint64_t PlaceOf(uint64_t bit, const Field& field) {
  return HoldsFlags(field) ? bit : bit ^ 31;
}

std::optional<uint64_t> ParseBit(string_view text, const Field& field) {
  if (!HoldsFlags(field)) return FromChars<uint64_t>(text);
  uint64_t bit = 0;
  for (const string_view flag : absl::StrSplit(field.flags, ',')) {
    if (!flag.empty() && absl::EqualsIgnoreCase(text, flag)) return bit;
    ++bit;
  }
  if (!absl::StartsWithIgnoreCase(text, "bit")) return std::nullopt;
  return FromChars<uint64_t>(text.substr(3));
}

std::string BitText(uint64_t bit, const Field& field) {
  if (!HoldsFlags(field)) return absl::StrCat(bit);
  uint64_t place = 0;
  for (const string_view flag : absl::StrSplit(field.flags, ',')) {
    if (place++ == bit && !flag.empty()) return std::string(flag);
  }
  return absl::StrCat("bit", bit);
}

// The shortest mask that has these bits, which must be below `limit`.
Parsed ParseBits(string_view text, const Field& field, uint64_t limit) {
  Value mask;
  if (text == kNone) return mask;
  for (const string_view item : absl::StrSplit(text, ',')) {
    const uint64_t bit =
        ParseBit(absl::StripAsciiWhitespace(item), field).value_or(limit);
    if (bit >= limit) return std::nullopt;
    const uint64_t place = PlaceOf(bit, field);
    const size_t size = (place / 8 / field.unit + 1) * field.unit;
    if (mask.bytes.size() < size) mask.bytes.resize(size);
    char& byte = mask.bytes[place / 8];
    byte = static_cast<char>(byte | 0x80 >> place % 8);
  }
  return mask;
}

std::string PrintBits(const Value& mask, const Field& field) {
  std::string text;
  for (uint64_t bit = 0; bit < 8 * mask.bytes.size(); ++bit) {
    const uint64_t place = PlaceOf(bit, field);
    if ((mask.bytes[place / 8] & 0x80 >> place % 8) == 0) continue;
    absl::StrAppend(&text, text.empty() ? "" : ",", BitText(bit, field));
  }
  return text.empty() ? std::string(kNone) : text;
}

Parsed ParseFixedMask(string_view text, const Field& field) {
  Parsed mask = ParseBits(text, field, field.bits);
  if (!mask.has_value()) return std::nullopt;
  mask->bytes.resize(4);
  return Value{AsNumber(mask)->number >> (32 - field.bits)};
}

Printed PrintFixedMask(const Value& value, const Field& field) {
  return PrintBits(AsBytes(value.number << (32 - field.bits), 4), field);
}

// "1,5/64" is 64 bits wide, where 32 would do.
Parsed ParseMask(string_view text, const Field& field) {
  const size_t slash = text.find('/');
  if (slash == string_view::npos) return ParseBits(text, field, kMaxMaskBits);
  const uint64_t width = Integer(text.substr(slash + 1)).value_or(UINT64_MAX);
  if (width > kMaxMaskBits || width % (uint64_t{8} * field.unit) != 0)
    return std::nullopt;
  Parsed mask = ParseBits(text.substr(0, slash), field, width);
  if (mask.has_value()) mask->bytes.resize(width / 8);
  return mask;
}

Printed PrintMask(const Value& value, const Field& field) {
  const Bytes mask = wire::AsBytes(value.bytes);
  if (mask.size() % field.unit != 0) return std::nullopt;
  std::string text = PrintBits(value, field);
  if (!mask.empty() && wire::IsZero(mask.last(field.unit)))
    absl::StrAppend(&text, "/", 8 * mask.size());
  return text;
}

// Hex and text.

// Pairs of digits, with any of `separators` between them.
Parsed ParseHexPairs(string_view text, string_view separators) {
  Value value;
  while (!text.empty()) {
    if (absl::StrContains(separators, text.front())) {
      text.remove_prefix(1);
      continue;
    }
    const auto byte = FromChars<uint8_t>(text.substr(0, 2), 16);
    if (text.size() < 2 || !byte.has_value()) return std::nullopt;
    value.bytes += static_cast<char>(*byte);
    text.remove_prefix(2);
  }
  return value;
}

Parsed ParseHex(string_view text, const Field& /*field*/) {
  if (text == kNone) return Value();
  if (absl::StartsWithIgnoreCase(text, "0x")) text.remove_prefix(2);
  return ParseHexPairs(text, " \t:\"");
}

Printed PrintHex(const Value& value, const Field& /*field*/) {
  if (value.bytes.empty()) return std::string(kNone);
  return wire::Hex(wire::AsBytes(value.bytes));
}

// An x is a hex digit.
string_view IsisIdPattern(const Field& field) {
  constexpr string_view kLspId = "xxxx.xxxx.xxxx.xx-xx";
  constexpr size_t kSystemIdLength = 14;
  return kLspId.substr(0, kSystemIdLength + size_t{3} * (field.bits / 8 - 6));
}

Parsed ParseIsisId(string_view text, const Field& field) {
  const auto matches = [](char letter, char pattern) {
    if (pattern != 'x') return letter == pattern;
    return absl::ascii_isxdigit(static_cast<unsigned char>(letter));
  };
  if (!std::ranges::equal(text, IsisIdPattern(field), matches))
    return std::nullopt;
  return AsNumber(ParseHexPairs(text, ".-"));
}

Printed PrintIsisId(const Value& value, const Field& field) {
  std::string text(IsisIdPattern(field));
  unsigned shift = field.bits;
  for (char& letter : text) {
    if (letter != 'x') continue;
    shift -= 4;
    letter = "0123456789abcdef"[value.number >> shift & 0xf];
  }
  return text;
}

// Each has its length in front (RFC 1142 section 9.8).
Parsed ParseAreas(string_view text, const Field& /*field*/) {
  Value areas;
  for (const string_view item : absl::StrSplit(text, ',')) {
    const Parsed area = ParseHexPairs(absl::StripAsciiWhitespace(item), ".");
    const size_t size = area.has_value() ? area->bytes.size() : 0;
    if (size == 0 || size > UINT8_MAX) return std::nullopt;
    areas.bytes += static_cast<char>(size) + area->bytes;
  }
  return areas;
}

Printed PrintAreas(const Value& value, const Field& /*field*/) {
  std::vector<std::string> areas;
  wire::Reader reader(wire::AsBytes(value.bytes));
  do {
    const Bytes area = reader.Take(reader.U8());
    if (area.empty()) return std::nullopt;
    areas.push_back(wire::IsisAreaText(area));
  } while (!reader.empty());
  return absl::StrJoin(areas, ",");
}

Parsed ParseText(string_view text, const Field& /*field*/) {
  if (!absl::ConsumePrefix(&text, "\"")) return Value{0, std::string(text)};
  text.remove_suffix(1);
  Value value;
  while (!text.empty()) {
    size_t size = 1;
    if (absl::ConsumePrefix(&text, "\\x")) {
      size = 2;
      const Parsed byte = ParseHexPairs(text.substr(0, size), "");
      if (!byte.has_value() || byte->bytes.empty()) return std::nullopt;
      value.bytes += byte->bytes;
    } else {
      const bool is_escaped = absl::ConsumePrefix(&text, "\\");
      if (is_escaped && text.find_first_of("\\\"") != 0) return std::nullopt;
      value.bytes += text.front();
    }
    text.remove_prefix(size);
  }
  return value;
}

Printed PrintText(const Value& value, const Field& /*field*/) {
  const std::string printable = wire::Printable(value.bytes);
  return absl::StrCat("\"", absl::StrReplaceAll(printable, {{"\"", "\\\""}}),
                      "\"");
}

}  // namespace

std::optional<Value> ParseValue(string_view text, const Field& field) {
  Parsed value = field.notation->parse(text, field);
  if (value.has_value() && field.notation->shape == Notation::Shape::kNumber &&
      value->number > field.max())
    return std::nullopt;
  return value;
}

std::string Expected(const Field& field) {
  std::string text;
  for (const NamedNumber& named : field.names)
    absl::StrAppend(&text, named.name, ", ");
  for (const string_view flag :
       absl::StrSplit(field.flags, ',', absl::SkipEmpty()))
    absl::StrAppend(&text, flag, ", ");
  absl::StrAppend(&text, text.empty() ? "" : "or ",
                  field.notation->description);
  if (field.notation->parse == ParseNumber)
    absl::StrAppend(&text, " from 0 to ", field.max());
  if (field.notation == &notation::kIsisId)
    absl::StrAppend(&text, " ", IsisIdPattern(field));
  return text;
}

size_t PrefixSize(uint64_t length, const Field& field) {
  if (field.bits != 0) return field.bits / 8;
  const size_t unit_bits = size_t{8} * field.unit;
  return (length + unit_bits - 1) / unit_bits * field.unit;
}

namespace notation {

using enum Notation::Shape;

// clang-format off
const Notation kDecimal = {kNumber, ParseNumber, PrintDecimal, "a number"};
const Notation kHexNumber = {kNumber, ParseNumber, PrintHexNumber, "a number"};
const Notation kDotted = {kNumber, ParseNumber, PrintIpv4, "a dotted quad or a number"};
const Notation kFlags = {kNumber, ParseFixedMask, PrintFixedMask, "bits such as bit0"};
const Notation kAdminGroup = {kNumber, ParseFixedMask, PrintFixedMask, "bits from 0 to 31, such as 1,5"};
const Notation kBandwidth = {kNumber, ParseBandwidth, PrintBandwidth, "a bandwidth such as 2.5Gbit/s"};
const Notation kDelay = {kNumber, ParseDelay, PrintDelay, "a delay such as 500us or 10ms, up to 16777215us"};
const Notation kLoss = {kNumber, ParseLoss, PrintLoss, "a loss such as 0.3%, up to 50.331645%"};
const Notation kIpv4 = {kNumber, ParseIpv4, PrintIpv4, "an IPv4 address"};
const Notation kIpv4Twice = {kNumber, ParseIpv4Twice, PrintIpv4Twice, "an IPv4 address"};
const Notation kAddressAndMask = {kNumber, ParseAddressAndMask, PrintAddressAndMask,
                                  "an IPv4 prefix such as 192.0.2.0/24"};
const Notation kIsisId = {kNumber, ParseIsisId, PrintIsisId, "an ID in the form"};

const Notation kFlagMask = {kBytes, ParseMask, PrintMask, "bits such as bit0 or bit0/32"};
const Notation kGroupMask = {kBytes, ParseMask, PrintMask, "bits such as 1,40 or 1/64"};
const Notation kIpv6 = {kBytes, ParseAddress<kIpv6Size>, PrintAddress, "an IPv6 address"};
const Notation kPaddedIpv4 = {kBytes, ParsePaddedIpv4, PrintPaddedIpv4, "an IPv4 address"};
const Notation kAnyAddress = {kBytes, ParseAnyAddress, PrintAddress, "an IPv4 or IPv6 address"};
const Notation kAreas = {kBytes, ParseAreas, PrintAreas, "areas such as 49.0001"};
const Notation kText = {kBytes, ParseText, PrintText, R"(text whose only escapes are \\, \" and \xNN)"};
const Notation kHex = {kBytes, ParseHex, PrintHex, "pairs of hex digits"};

const Notation kIpv4Prefix = {kPrefix, ParsePrefix<kIpv4Size>, PrintPrefix<kIpv4Size>,
                              "an IPv4 prefix such as 192.0.2.0/24, without host bits"};
const Notation kIpv6Prefix = {kPrefix, ParsePrefix<kIpv6Size>, PrintPrefix<kIpv6Size>,
                              "an IPv6 prefix such as 2001:db8::/32, without host bits"};
// clang-format on

}  // namespace notation

}  // namespace flexls::lsdb_text
