// Protocol fields as network engineers write them.

#ifndef FLEXLS_SRC_CORE_WIRE_TEXT_H_
#define FLEXLS_SRC_CORE_WIRE_TEXT_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "flexls/types.h"
#include "src/core/wire/prefix.h"

namespace flexls::wire {

std::string Hex(Bytes bytes);

// "192.0.2.1".
std::string DottedQuad(uint32_t number);

// IPv4 or IPv6 by size (RFC 5952); hex for any other size.
std::string AddressText(Bytes address);

std::string PrefixText(const Prefix& prefix);

// "0000.0000.0001" from the low six bytes.
std::string SystemIdText(uint64_t system_id);

// "49.0001".
std::string IsisAreaText(Bytes area);
// Printable ASCII, with every other byte as \xNN and a backslash doubled.
std::string Printable(absl::string_view text);

std::optional<uint32_t> ParseDottedQuad(absl::string_view text);
std::optional<uint64_t> ParseSystemId(absl::string_view text);

// Hex as people paste it: either case, in groups split by white space or any
// of ":,.-_", each with or without 0x or \x.
absl::StatusOr<std::string> ParseHex(absl::string_view text);

}  // namespace flexls::wire

#endif  // FLEXLS_SRC_CORE_WIRE_TEXT_H_
