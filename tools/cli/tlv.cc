#include "flexls/tlv.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/analysis/display/json.h"
#include "src/analysis/display/text.h"
#include "src/core/bgpls/nlri.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/core/wire/tlv.h"
#include "src/os/files.h"
#include "tools/cli/commands.h"

namespace flexls::cli {
namespace {

ProtocolId ProtocolNamed(const std::string& name) {
  for (const ProtocolId id :
       {ProtocolId::kIsisLevel1, ProtocolId::kOspfv2, ProtocolId::kOspfv3}) {
    if (ProtocolName(id) == name) return id;
  }
  return ProtocolId::kIsisLevel2;
}

// The TLVs in `bytes`. If it does not consist of whole TLVs, it is one part.
std::vector<Bytes> Split(ProtocolId protocol, Bytes bytes) {
  wire::TlvReader reader(
      bgpls::IsIsis(protocol) ? wire::Framing::kIsis : wire::Framing::kOspf,
      bytes);
  std::vector<Bytes> parts;
  Bytes rest = bytes;
  for (wire::Tlv tlv; reader.Next(tlv); rest = reader.rest()) {
    parts.push_back(rest.first(rest.size() - reader.rest().size()));
  }
  return rest.empty() && !parts.empty() ? parts : std::vector{bytes};
}

// The sub-TLVs to translate together: a definition's parts, or one other.
using Parts = std::vector<Bytes>;

// RFC 7981 section 2, RFC 9350 section 5.1, RFC 9502 section 5.1.
absl::StatusOr<std::vector<Parts>> OpenCapabilities(const Parts& tlvs,
                                                    os::Log& log) {
  constexpr uint8_t kDefinition = 26;
  constexpr uint8_t kIpAlgorithms = 29;
  constexpr size_t kFixedSize = 7;  // With type and length.
  std::map<std::pair<uint8_t, uint8_t>, Parts> found;
  std::set<int> others;
  for (const Bytes tlv : tlvs) {
    wire::Reader subs = wire::ReaderAt(tlv, kFixedSize);
    if (wire::ReaderAt(tlv, 1).U8() + 2U != tlv.size()) subs.Fail();
    while (!subs.empty()) {
      const Bytes sub = subs.Take(wire::ReaderAt(subs.rest(), 1).U8() + 2U);
      const uint8_t type = wire::Reader(sub).U8();
      if (type == kDefinition) {
        found[{type, wire::ReaderAt(sub, 2).U8()}].push_back(sub);
      } else if (type == kIpAlgorithms) {
        found.try_emplace({type, 0}, Parts{sub});  // Routers use the first.
      } else {
        others.insert(type);
      }
    }
    if (!subs.ok())
      return absl::InvalidArgumentError(
          "the lengths in TLV 242 do not match its bytes");
  }
  if (!others.empty()) {
    log.Inform(absl::StrCat("not Flex-Algo, and left out: sub-TLV ",
                            absl::StrJoin(others, ", "),
                            "; 'flexls translate' takes a whole LSP in hex"));
  }
  std::vector<Parts> groups;
  groups.reserve(found.size());
  for (auto& [key, parts] : found) groups.push_back(std::move(parts));
  return groups;
}

absl::StatusOr<std::vector<uint8_t>> Translate(ProtocolId protocol, Bytes input,
                                               const TlvOptions& options,
                                               os::Log& log) {
  constexpr uint8_t kRouterCapability = 242;
  const Parts tlvs = Split(protocol, input);
  const bool capabilities =
      bgpls::IsIsis(protocol) && std::ranges::all_of(tlvs, [](Bytes tlv) {
        return wire::Reader(tlv).U8() == kRouterCapability;
      });
  FLEXLS_ASSIGN_OR_RETURN(
      const std::vector<Parts> groups,
      capabilities ? OpenCapabilities(tlvs, log) : std::vector<Parts>{tlvs});
  std::vector<uint8_t> all;
  std::vector<uint8_t> buffer(wire::kTlvHeaderSize + wire::kMaxTlvLength);
  for (const Parts& parts : groups) {
    std::vector<Diagnostic> diagnostics;
    FLEXLS_ASSIGN_OR_RETURN(const Bytes result,
                            parts.size() == 1
                                ? TranslateTlv(protocol, parts.front(), buffer,
                                               options, &diagnostics)
                                : TranslateDefinition(protocol, parts, buffer,
                                                      options, &diagnostics));
    for (const Diagnostic& diagnostic : diagnostics) log.Report(diagnostic);
    all.insert(all.end(), result.begin(), result.end());
  }
  return all;
}

absl::Status Tlv(const Flags& flags, os::Console& console) {
  FLEXLS_ASSIGN_OR_RETURN(const std::string text,
                          flags.arguments == std::vector<std::string>{"-"}
                              ? os::ReadTextFile("-")
                              : absl::StrJoin(flags.arguments, " "));
  const absl::StatusOr<std::string> input = wire::ParseHex(text);
  if (!input.ok()) return UsageError(input.status().message());

  const ProtocolId protocol = ProtocolNamed(flags.protocol);
  FLEXLS_ASSIGN_OR_RETURN(const std::vector<uint8_t> result,
                          Translate(protocol, wire::AsBytes(*input),
                                    {flags.routes.disabled_tlvs}, console));
  if (result.empty())
    console.Inform(
        "the TLV has no BGP-LS translation: it is ignored or disabled");

  os::StandardOutput out;
  if (flags.format == "json") {
    out.Write(display::TlvsAsJson(protocol, result));
  } else if (!result.empty()) {
    out.Write(wire::Hex(result) + "\n");
    for (const display::DecodedTlv& tlv :
         display::DecodeTlvs(protocol, result)) {
      out.Write(display::TlvText(tlv, ""));
    }
  }
  return out.Flush();
}

void DeclareTlv(FlagSet& command, Flags& flags) {
  command
      .Arguments("HEX",
                 "The TLV with its type and length, all parts of a definition, "
                 "or IS-IS TLV 242. Give - for standard input.")
      .Required();
  command
      .Choice("--protocol", flags.protocol,
              "The IGP, where isis means level 2.",
              {"isis", "isis-l1", "isis-l2", "ospfv2", "ospfv3"})
      .Required();
  command.TextOrJson();
  command.Switch("--strict", flags.strict,
                 "Exit with status 1 on any diagnostic.");
  command.DisabledTlvs();
}

}  // namespace

std::vector<Command> TlvCommands() {
  return {
      {.name = "tlv",
       .summary = "Turn one Flex-Algo TLV of an IGP into its BGP-LS TLV",
       .examples =
           "  flexls tlv --protocol=isis-l2 1a0c 80010064 040180 0703002710\n"
           "  flexls tlv --protocol=ospfv2 --format=json "
           "00:10:00:04:80:00:00:64",
       .declare = DeclareTlv,
       .run = Tlv}};
}

}  // namespace flexls::cli
