#include "tests/fuzz/ospf_adjacency.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <variant>

#include "absl/strings/str_cat.h"
#include "src/core/pdu/listener_lsa.h"
#include "src/core/wire/reader.h"
#include "src/sources/ospf/session.h"
#include "tests/fuzz/adjacency.h"
#include "tests/support/lab.h"
#include "tests/support/live_recorder.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

constexpr uint32_t kOspfListener = 0x80;

// The bits of a chunk's tag. Its high byte is the time that passes after it.
enum OspfAction : uint8_t {
  kSignIt = 1,
  kFlapTheLink = 2,
  kWaitLong = 4,
  kEchoIt = 8
};

void CheckOspfPacket(Igp igp, Bytes datagram) {
  const ospf_feed::Header header =
      ospf_feed::ReadHeader(ospf_feed::ReadDatagram(igp, datagram).payload)
          .value();
  Check(header.router == kOspfListener, "a packet in another's name");
  if (header.type == ospf_feed::PacketType::kHello)
    Check(header.body[igp == Igp::kOspfv2 ? 7 : 4] == 0, "a priority");
  if (header.type != ospf_feed::PacketType::kLinkStateUpdate) return;
  Check(ospf_feed::ForEachLsa(
            header,
            [&](Bytes lsa) {
              const auto parsed = std::get<pdu::Pdu>(
                  pdu::ParsePdu(igp, header.area, lsa, false));
              Check(!pdu::VersionOf(igp, lsa).removed(), "a flush");
              // Another's Router-LSA goes only to a router that restarts.
              Check(parsed.key.router == kOspfListener
                        ? pdu::IsListenerLsa(igp, parsed)
                        : (parsed.key.type & 0x1f) == 1,
                    "an LSA with an effect");
            }),
        "a bad update");
}

}  // namespace

void OspfAdjacency(Bytes input) {
  wire::Reader reader(input);
  const Igp igp = reader.U8() % 2 == 0 ? Igp::kOspfv2 : Igp::kOspfv3;
  const std::vector<std::string> methods =
      ospf_feed::Authenticator::MethodNames();
  ospf_feed::Authenticator keys =
      ospf_feed::Authenticator::Create(
          igp, methods[reader.U8() % methods.size()], "key")
          .value_or(ospf_feed::Authenticator());
  Recorder log;
  LiveRecorder sink;
  ospf_feed::Session session({igp, "", kOspfListener, keys}, 0, sink, log);
  const neighbor::Interface interface = {
      1500, {{1, 0}}, {FromHex(Repeat("fe", 16))}};
  const std::vector<uint8_t> source =
      FromHex(igp == Igp::kOspfv2 ? "c6336401" : "fe80" + N(0, 6) + N(1, 8));
  const std::vector<uint8_t> group = ospf_feed::AllSpfRouters(igp);
  os::Time now = os::Time() + std::chrono::hours(1);
  session.SetInterface(interface, now);
  const auto deliver = [&](Bytes packet, bool sign) {
    const ospf_feed::Datagram datagram = {source, group, packet};
    const bool can_sign = packet.size() >= ospf_feed::HeaderSize(igp);
    session.Receive(
        sign && can_sign ? keys.Sign(datagram, 0) : WriteDatagram(datagram),
        now);
  };
  const auto is_answered = [&] {
    session.Tick(now);
    const std::vector<std::vector<uint8_t>> round = session.TakePackets();
    for (const std::vector<uint8_t>& sent : round) CheckOspfPacket(igp, sent);
    return !round.empty();
  };
  std::array<std::vector<uint8_t>, 2> last_two;
  while (reader.rest().size() >= 4) {
    const int wait = reader.U8();
    const int actions = reader.U8();
    const size_t length = reader.U16();
    std::vector<uint8_t> packet =
        FromHex(ToHex(reader.Take(std::min(length, reader.rest().size()))));
    if ((actions & kFlapTheLink) != 0) {
      session.SetInterface(absl::UnavailableError("down"), now);
      session.SetInterface(interface, now);
    }
    const bool sign =
        (actions & kSignIt) != 0 && packet.size() >= ospf_feed::HeaderSize(igp);
    if (sign) {
      packet[2] = static_cast<uint8_t>(packet.size() >> 8);
      packet[3] = static_cast<uint8_t>(packet.size());
      packet[12] = packet[13] = 0;
    }
    last_two = {last_two[1], packet};
    deliver(packet, sign);
    now += std::chrono::milliseconds(wait *
                                     ((actions & kWaitLong) != 0 ? 10000 : 50));
    if (!is_answered() || (actions & kEchoIt) == 0) continue;
    CheckEchoEnds([&](size_t which) {
      deliver(last_two[which], sign);
      return is_answered();
    });
  }
}

std::vector<Hex> OspfAdjacencySeeds() {
  std::vector<Hex> seeds;
  for (const Igp igp : {Igp::kOspfv2, Igp::kOspfv3}) {
    const bool v2 = igp == Igp::kOspfv2;
    const auto packet = [&](unsigned type, const Hex& body,
                            unsigned tag = 0x0901) {
      return Ls(tag, N(v2 ? 2 : 3, 1) + N(type, 1) + "0000 000000f0" + N(0, 8) +
                         (v2 ? N(0, 8) : "") + body);
    };
    const Hex hello =
        (v2 ? "00000000 000a0201 0000ffff" : "00000001 01000013 000affff") +
        N(0, 8);
    const Hex options = v2 ? "05dc42" : "00000013 05dc00";
    const Hex router =
        ToHex(Lsa{igp, v2 ? 1U : 0x2001U, v2 ? 0xf0U : 0,
                  0xf0}(v2 ? "00000001 00000002 00000001 0100000a"
                           : "00000013 0100000a 00000001 00000001 00000002")
                  .bytes);
    const Hex far =
        ToHex(Lsa{igp, v2 ? 1U : 0x2001U, v2 ? 2U : 0, 2}("00000000").bytes);
    const Hex grace = ToHex(
        Lsa{igp, v2 ? 9U : 0x0bU, 0x03000000, 0xf0}(Ospf(1, N(3000, 4))).bytes);
    const Hex exchange =
        packet(1, hello + N(kOspfListener, 4)) + Ls(0x0a04, "") +
        packet(2, options + "07 00000001") +
        packet(2, options + "01 00000002" + router.substr(0, 40)) +
        packet(4, absl::StrCat("00000002", router, far)) +
        packet(5, router.substr(0, 40));
    const Hex history = absl::StrCat(
        exchange, packet(4, "00000001" + grace), packet(1, hello), exchange,
        packet(3, N(v2 ? 1 : 0x2001, 4) + router.substr(8, 16)), Ls(0xff04, ""),
        Ls(0xff04, ""));
    // Each of these pairs demands an answer every time.
    constexpr unsigned kEchoed = 0x0909;
    for (const Hex& pair :
         {packet(1, hello) + packet(1, hello + N(kOspfListener, 4), kEchoed),
          packet(2, options + "07 00000007") +
              packet(2, options + "07 00000009", kEchoed),
          packet(4, "00000001" + far) + packet(4, "00000001" + far, kEchoed)})
      seeds.push_back(absl::StrCat(N(v2 ? 0 : 1, 1), "00", exchange, pair));
    for (const unsigned method : {0U, 1U, 2U, 5U})
      seeds.push_back(N(v2 ? 0 : 1, 1) + N(method, 1) + history);
  }
  return seeds;
}

}  // namespace flexls::test
