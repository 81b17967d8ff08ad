#include "src/sources/capture/decoder.h"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <utility>
#include <variant>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "src/core/pdu/isis_header.h"
#include "src/core/pdu/pdu.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/sources/capture/tcp.h"
#include "src/sources/capture/tunnels.h"
#include "src/sources/packets/isis.h"

namespace flexls::capture {
namespace {

constexpr size_t kMaxLayers = 8;

// Such packets may hide LSPs or LSAs, so they are named even in a file that has
// others to show.
constexpr absl::string_view kTooDeep = "in more tunnels than flexls opens";
constexpr absl::string_view kEncryptedOspf = "encrypted OSPF (ESP)";

// Sent to AllSPFRouters or AllDRouters (RFC 5340 A.1).
bool IsForOspfv3(Bytes addresses) {
  wire::Reader to = wire::ReaderAt(addresses, 16);
  const bool link_local_group = to.U64() == uint64_t{0xff02} << 48;
  const uint64_t group = to.U64();
  return link_local_group && (group == 5 || group == 6);
}

absl::string_view NameOf(const IpPayload& payload) {
  switch (payload.protocol) {
    case kTcp: {
      wire::Reader ports(payload.bytes);
      const bool bgp = ports.U16() == 179 || ports.U16() == 179;
      return bgp ? kBgpName : "TCP";
    }
    case kUdp:
      return "UDP";
    case kEsp:
      return IsForOspfv3(payload.addresses) ? kEncryptedOspf
                                            : "encrypted (ESP)";
    default:
      return "other IP";
  }
}

}  // namespace

Decoder::Decoder(Flooding& flooding, os::Log& log, size_t max_fragments,
                 DecoderOptions options)
    : flooding_(flooding),
      log_(log),
      max_fragments_(max_fragments),
      options_(std::move(options)),
      filter_(options_.filter),
      fragments_(max_fragments),
      paths_(log) {}

void Decoder::Begin(const Current& current) {
  current_ = current;
  ++tally_.packets;
  tally_.last_time = std::max(tally_.last_time, current.time);
  path_.clear();
  pdus_.clear();
}

void Decoder::Skip(absl::string_view name) {
  ++tally_.packets;
  ++tally_.census[name];
}

absl::Status Decoder::Decode(const Frame& frame) {
  FLEXLS_ASSIGN_OR_RETURN(
      const bool passes,
      filter_.Passes(frame.link_type, frame.bytes, frame.size));
  if (!passes) {
    Skip("left out by --filter");
    return absl::OkStatus();
  }
  Begin({"frame", tally_.packets + 1, frame.time, frame.cut, /*framed=*/true});
  return DecodeLayers(Unframe(frame.link_type, frame.bytes));
}

absl::Status Decoder::DecodeBare(const BarePacket& packet) {
  using Kind = BarePacket::Kind;
  Begin({packet.unit, packet.number, packet.time});
  if (packet.kind == Kind::kIsis) return DecodeOsi(packet.bytes);
  if (packet.kind == Kind::kOspf) return DecodeOspf(packet.bytes, false);
  if (!Admits(true)) return absl::OkStatus();
  const Igp igp = packet.kind == Kind::kOspfv2Lsa ? Igp::kOspfv2 : Igp::kOspfv3;
  Check(igp, 0, packet.bytes);
  return Offer(igp, 0);
}

absl::Status Decoder::DecodeLayers(Payload payload) {
  std::array<std::vector<uint8_t>, kMaxLayers> storage;
  for (std::vector<uint8_t>& reassembled : storage) {
    AddVlans(payload, path_);
    switch (payload.kind) {
      case Payload::Kind::kOther:
        ++tally_.census[current_.cut ? "cut by the snap length"
                                     : "neither IP nor IS-IS"];
        return absl::OkStatus();
      case Payload::Kind::kOsi:
        return DecodeOsi(payload.bytes);
      case Payload::Kind::kMpls:
        payload = UnwrapMpls(payload.bytes, path_);
        break;
      case Payload::Kind::kPppoe:
        payload = UnwrapPppoe(payload.bytes, path_);
        break;
      case Payload::Kind::kIpv4:
      case Payload::Kind::kIpv6:
        const IpPayload packet =
            UnwrapIp(payload, current_.time, fragments_, reassembled);
        if (packet.protocol == kOspf)
          return DecodeOspf(packet.bytes, packet.missing != 0);
        const std::optional<Payload> inner = UnwrapTunnel(packet, path_);
        if (!inner.has_value()) return DecodeOtherIp(packet);
        tally_.saw_udp_tunnel |= packet.protocol == kUdp;
        payload = *inner;
    }
  }
  ++tally_.census[kTooDeep];
  return absl::OkStatus();
}

absl::Status Decoder::DecodeOtherIp(const IpPayload& packet) {
  ++tally_.census[NameOf(packet)];
  if (packet.protocol != kTcp || options_.on_tcp == nullptr)
    return absl::OkStatus();
  const std::optional<os::TcpSegment> segment = ParseTcp(packet);
  return segment.has_value() ? options_.on_tcp(*segment) : absl::OkStatus();
}

bool Decoder::Admits(bool has_pdus) {
  if (options_.skip_igp) return false;
  if (!options_.use_overlays && std::ranges::any_of(path_, &Hop::is_overlay)) {
    paths_.NoteIgnored(path_);
    return false;
  }
  if (has_pdus && current_.framed) paths_.NoteUsed(path_);
  tally_.saw_pdu |= has_pdus;
  return true;
}

absl::Status Decoder::DecodeOsi(Bytes pdu) {
  const std::optional<pdu::IsisHeader> header = pdu::ReadIsisHeader(pdu);
  if (!header.has_value()) {
    ++tally_.census["other OSI"];
    return absl::OkStatus();
  }
  const bool is_lsp = header->type == pdu::IsisType::kLsp;
  if (!Admits(is_lsp)) return absl::OkStatus();
  const uint32_t instance = pdu::IsisInstanceIn(header->tlvs);
  if (!is_lsp) {
    ++tally_
          .census[header->is_hello() ? "IS-IS hello" : "IS-IS sequence number"];
    if (header->is_hello() && on_hello_ != nullptr &&
        pdu.size() >= header->header_size) {
      on_hello_({{.igp = Igp::kIsis, .igp_instance = instance},
                 isis_feed::ReadHello(*header).holding_time});
    }
    if (header->type == pdu::IsisType::kCsnp &&
        header->length_indicator == header->header_size) {
      omissions_.NoteCsnp(instance, header->level, isis_feed::ReadSnp(*header));
    }
    return absl::OkStatus();
  }
  if (current_.cut &&
      pdu.size() < std::max<size_t>(header->length, header->header_size)) {
    ReportCut(pdu::ProtocolOf(Igp::kIsis, header->level), "an LSP");
    return absl::OkStatus();
  }
  Check(Igp::kIsis, header->level, pdu);
  return pdus_.empty() ? absl::OkStatus() : Offer(Igp::kIsis, instance);
}

absl::Status Decoder::DecodeOspf(Bytes packet, bool cut) {
  using ospf_feed::PacketType;
  const std::optional<ospf_feed::Header> header = ospf_feed::ReadHeader(packet);
  const auto is = [&](PacketType type) {
    return header.has_value() && header->type == type;
  };
  if (!Admits(is(PacketType::kLinkStateUpdate))) return absl::OkStatus();
  if (!is(PacketType::kLinkStateUpdate)) {
    ++tally_
          .census[is(PacketType::kHello) ? "OSPF hello" : "OSPF without LSAs"];
    if (is(PacketType::kHello)) HearOspfHello(*header);
    return absl::OkStatus();
  }
  const ProtocolId protocol = pdu::ProtocolOf(header->igp, 0);
  if (cut && (header->length == 0 || header->length > packet.size())) {
    ReportCut(protocol, "a link state update");
    return absl::OkStatus();
  }
  if (!ospf_feed::ForEachLsa(
          *header, [&](Bytes lsa) { Check(header->igp, header->area, lsa); })) {
    Report({.code = DiagnosticCode::kMalformedPdu,
            .protocol = protocol,
            .found = "a link state update whose LSAs do not fit it",
            .action = "the rest of the packet is skipped"});
  }
  return Offer(header->igp, header->instance);
}

void Decoder::HearOspfHello(const ospf_feed::Header& header) const {
  const std::optional<ospf_feed::Hello> hello = ospf_feed::ReadHello(header);
  if (!hello.has_value() || on_hello_ == nullptr) return;
  // On a demand circuit, the hellos stop once the adjacency is up.
  const bool periodic = (hello->options & ospf_feed::kDemandCircuitOption) == 0;
  on_hello_({{.igp = header.igp, .igp_instance = header.instance},
             periodic ? hello->dead_interval : 0});
}

void Decoder::Check(Igp igp, std::optional<uint32_t> scope, Bytes pdu) {
  std::variant<pdu::Pdu, Diagnostic> parsed =
      pdu::ParsePdu(igp, scope, pdu, false);
  if (const pdu::Pdu* usable = std::get_if<pdu::Pdu>(&parsed)) {
    // Of a flushed LSA, ParsePdu leaves too little to be checked again.
    pdus_.push_back({usable->key, igp == Igp::kIsis ? usable->bytes : pdu});
  } else if (Diagnostic* diagnostic = std::get_if<Diagnostic>(&parsed)) {
    Report(std::move(*diagnostic));
  }
}

absl::Status Decoder::Offer(Igp igp, uint32_t instance) {
  if (!pdus_.empty()) omissions_.NoteSource(igp, instance);
  return flooding_.Offer(igp, instance, pdus_, current_.time);
}

void Decoder::Report(Diagnostic diagnostic) {
  absl::StrAppend(&diagnostic.found, " (", current_.unit, " ", current_.number,
                  ")");
  log_.Report(diagnostic);
}

void Decoder::ReportCut(ProtocolId protocol, const char* what) {
  Report({.code = DiagnosticCode::kTruncatedPacket,
          .protocol = protocol,
          .found = absl::StrCat(what, " cut by the snap length"),
          .action = "the packet is skipped; capture with -s 0"});
}

void Decoder::Summarize() {
  const Tally tally = std::exchange(tally_, {});
  const Fragments fragments =
      std::exchange(fragments_, Fragments(max_fragments_));
  omissions_.EndFile(tally.last_time);
  size_t incomplete = fragments.routing.incomplete();
  size_t evicted = fragments.routing.evicted();
  if (tally.saw_udp_tunnel) {
    incomplete += fragments.transport.incomplete();
    evicted += fragments.transport.evicted();
  }
  if (incomplete != 0) {
    log_.Warn(absl::StrCat(
        incomplete, " fragmented IP packet(s) could not be put together",
        evicted == 0
            ? ""
            : absl::StrCat(", ", evicted, " of them for max_fragments")));
  }
  if (tally.saw_pdu) {
    for (const absl::string_view name : {kTooDeep, kEncryptedOspf}) {
      if (const auto found = tally.census.find(name);
          found != tally.census.end())
        log_.Warn(absl::StrCat(found->second, " packet(s) skipped: ", name));
    }
    return;
  }
  std::string held = absl::StrCat(tally.packets, " packet(s)");
  const char* separator = ": ";
  for (const auto& [name, count] : tally.census) {
    absl::StrAppend(&held, std::exchange(separator, ", "), count, " ", name);
  }
  held.insert(0, "no LSP or LSA found in ");
  if (options_.on_no_igp != nullptr) {
    options_.on_no_igp(held);
  } else {
    log_.Warn(held);
  }
}

}  // namespace flexls::capture
