#include "tools/cli/peer_flags.h"

#include <arpa/inet.h>
#include <net/if.h>

#include <algorithm>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"
#include "src/speaker/listener.h"
#include "src/speaker/peer_options.h"
#include "tools/cli/commands.h"
#include "tools/cli/flag_values.h"

namespace flexls::cli {
namespace {

// With one more, any TTL would do.
constexpr uint32_t kMaxHops = 254;

absl::Status ReadMd5Key(const std::string& path, std::string& key) {
  FLEXLS_ASSIGN_OR_RETURN(const std::string text, os::ReadTextFile(path));
  key = text.substr(0, text.find('\n'));
  if (!key.empty() && key.size() <= speaker::kMaxMd5KeySize)
    return absl::OkStatus();
  return os::About(path, absl::InvalidArgumentError(
                             "its first line must be a key of 1 to 80 bytes"));
}

// Empty unless `text` is an address that can stand alone as a next hop.
std::vector<uint8_t> ParseNextHop(const std::string& text) {
  std::vector<uint8_t> ip(absl::StrContains(text, ':') ? 16 : 4);
  const bool ipv4 = ip.size() == 4;
  if (inet_pton(ipv4 ? AF_INET : AF_INET6, text.c_str(), ip.data()) != 1 ||
      wire::IsZero(ip) || os::IsLinkLocal(ip) ||
      ip.front() >= (ipv4 ? 224 : 0xff)) {
    ip.clear();
  }
  return ip;
}

absl::Status ParseSetting(absl::string_view text, speaker::PeerOptions& peer) {
  const std::pair<std::string, std::string> setting =
      absl::StrSplit(text, absl::MaxSplits('=', 1));
  const std::string name =
      absl::AsciiStrToLower(absl::StripAsciiWhitespace(setting.first));
  const std::string value(absl::StripAsciiWhitespace(setting.second));
  // Not the text itself, which may be a key.
  const auto refuse = [](const char* expected) {
    return UsageError(absl::StrCat("--bgp-peer: ", expected));
  };
  if (name == "md5-file") return ReadMd5Key(setting.second, peer.md5_key);
  if (name == "source" && absl::StrContains(text, '=')) {
    peer.source_address = value;
  } else if (name == "passive") {
    if (absl::StrContains(text, '=')) return refuse("passive takes no value");
    peer.passive = true;
  } else if (name == "interface") {
    if (value.empty() || value.size() >= IF_NAMESIZE)
      return refuse("interface is the name of an interface or a VRF");
    peer.interface = value;
  } else if (name == "ttl-security") {
    uint32_t hops = 0;
    if (!absl::SimpleAtoi(value, &hops) || hops == 0 || hops > kMaxHops)
      return refuse("ttl-security is a number of hops, from 1 to 254");
    peer.max_hops = static_cast<uint8_t>(hops);
  } else if (name == "asn") {
    const std::optional<uint32_t> asn = ParseAsn(value);
    if (!asn.has_value()) return refuse("asn is a number, as 65550 or 1.14");
    peer.session.peer_asn = *asn;
  } else if (name == "quirks") {
    const std::optional<Quirks> quirks = quirks::ParseQuirks(value);
    if (!quirks.has_value()) return refuse("quirks is frr or gobgp");
    peer.session.quirks = *quirks;
  } else if (name == "next-hop") {
    peer.next_hop = ParseNextHop(value);
    if (peer.next_hop.empty())
      return refuse("next-hop is an IPv4 or global IPv6 unicast address");
  } else {
    return refuse(
        "the settings after the address are asn=N, passive, source=IP, "
        "interface=IF, md5-file=FILE, ttl-security=HOPS, next-hop=IP and "
        "quirks=NAME");
  }
  return absl::OkStatus();
}

absl::StatusOr<speaker::PeerOptions> ParsePeer(const Flags& flags,
                                               const std::string& text) {
  const std::vector<absl::string_view> parts = absl::StrSplit(text, ',');
  const absl::StatusOr<os::Endpoint> endpoint =
      os::ParseEndpoint(parts.front(), speaker::kPort);
  if (!endpoint.ok())
    return UsageError(
        absl::StrCat("--bgp-peer: ", endpoint.status().message()));
  speaker::PeerOptions peer = {
      .endpoint = *endpoint,
      .session = {
          .asn = flags.routes.asn,
          .router_id =
              wire::ParseDottedQuad(flags.serve.bgp.router_id).value_or(0),
          .hold_time = flags.serve.bgp.hold_time,
          .max_update_size = flags.routes.max_update_size,
          .max_updates_per_second = flags.serve.bgp.max_rate,
          .restart_time = flags.serve.bgp.graceful_restart,
          .send_hold_time = flags.serve.bgp.send_hold_time}};
  for (const absl::string_view part : std::span(parts).subspan(1))
    FLEXLS_RETURN_IF_ERROR(ParseSetting(part, peer));
  if (peer.passive && flags.serve.bgp.listen.empty()) {
    return UsageError(
        "--bgp-peer: passive needs a server that starts with --bgp-listen");
  }
  if (peer.passive && !os::Address::OfIp(endpoint->host).has_value())
    return UsageError("--bgp-peer: passive needs an IP address, not a name");
  return peer;
}

absl::Status ParseListen(const std::string& text,
                         std::vector<os::Endpoint>& endpoints) {
  const absl::StatusOr<os::Endpoint> endpoint =
      os::ParseEndpoint(text, speaker::kPort);
  if (!endpoint.ok() || !os::Address::OfIp(endpoint->host).has_value()) {
    return absl::InvalidArgumentError(
        absl::StrCat("'", text, "' is not IP, IP:PORT or [IPV6]:PORT"));
  }
  if (std::ranges::count(endpoints, *endpoint) == 0)
    endpoints.push_back(*endpoint);
  return absl::OkStatus();
}

}  // namespace

void DeclarePeerFlags(FlagSet& command, PeerFlags& flags) {
  command.Group("BGP");
  command.List(
      "--bgp-peer", "PEER", flags.peers,
      "A peer, as HOST[:PORT]. These settings may follow after commas: asn=N, "
      "passive, source=IP, interface=IF, md5-file=FILE, ttl-security=HOPS, "
      "next-hop=IP and quirks=frr|gobgp. May be repeated.");
  command.Checked("--bgp-listen", "ADDR",
                  "Let the peers connect to IP[:PORT], where :: stands for "
                  "every address. May be repeated.",
                  [&flags](const std::string& text) {
                    return ParseListen(text, flags.listen);
                  });
  command.Text("--router-id", "IP", flags.router_id,
               "Our BGP identifier. Our AS is the one of --asn.");
  command.Number("--bgp-hold-time", flags.hold_time,
                 "The hold time in seconds, which is 0 or at least 3.");
  command.OptionalNumber(
      "--bgp-send-hold-time", flags.send_hold_time,
      "The seconds for which a peer may read nothing, or 0 for no limit. By "
      "default it is 480 or twice the hold time, whichever is more.");
  command.Number("--graceful-restart", flags.graceful_restart,
                 "Ask the peers to keep the routes for this many seconds while "
                 "we restart.",
                 0, speaker::kMaxRestartTime);
  command.Number(
      "--bgp-max-rate", flags.max_rate,
      "The most UPDATEs a second to each peer. By default there is no limit.");
}

std::string CheckPeerFlags(const Flags& flags) {
  if (flags.serve.bgp.hold_time == 1 || flags.serve.bgp.hold_time == 2)
    return "--bgp-hold-time must be 0, or 3 and more";
  // RFC 9687 sections 4.3 and 4.4.
  if (const uint32_t send = flags.serve.bgp.send_hold_time.value_or(0);
      send != 0 &&
      (send <= flags.serve.bgp.hold_time || flags.serve.bgp.hold_time == 0)) {
    return absl::StrCat(
        "--bgp-send-hold-time must be above --bgp-hold-time, which is ",
        flags.serve.bgp.hold_time, " and must not be 0");
  }
  if (!flags.serve.bgp.peers.empty() && flags.routes.asn == 0)
    return "--bgp-peer needs --asn";
  if (!flags.serve.bgp.peers.empty() &&
      wire::ParseDottedQuad(flags.serve.bgp.router_id).value_or(0) == 0) {
    return "--bgp-peer needs --router-id, an IPv4 address other than 0.0.0.0";
  }
  return "";
}

absl::StatusOr<std::vector<speaker::PeerOptions>> ParsePeers(
    const Flags& flags) {
  std::vector<speaker::PeerOptions> peers;
  for (const std::string& text : flags.serve.bgp.peers) {
    FLEXLS_ASSIGN_OR_RETURN(speaker::PeerOptions peer, ParsePeer(flags, text));
    for (const speaker::PeerOptions& other : peers) {
      if (other.endpoint.ToString() != peer.endpoint.ToString()) continue;
      return UsageError(absl::StrCat("--bgp-peer: ", other.endpoint.ToString(),
                                     " is given twice"));
    }
    peers.push_back(std::move(peer));
  }
  if (flags.serve.bgp.listen.empty()) return peers;
  const absl::Status status = speaker::CheckDistinguishable(peers);
  if (status.ok()) return peers;
  return UsageError(absl::StrCat("--bgp-listen: ", status.message()));
}

}  // namespace flexls::cli
