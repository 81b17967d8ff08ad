#include "tests/fuzz/adjacency.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "src/sources/isis/session.h"
#include "tests/support/isis_pdus.h"
#include "tests/support/lab.h"
#include "tests/support/live_recorder.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

constexpr uint64_t kListener = 0xff;
constexpr size_t kMaxPdu = 1497;

// The bits of a chunk's tag. Its high byte is the time that passes after it.
enum Action : uint8_t {
  kRepair = 1,
  kSign = 2,
  kLinkFlap = 4,
  kLongWait = 8,
  kEcho = 16
};

void CheckHarmless(Bytes pdu) {
  Check(pdu.size() <= kMaxPdu && pdu::ReadIsisHeader(pdu).value().IsWhole(),
        "a bad PDU");
  const int type = pdu[4];
  const uint64_t source = wire::ReaderAt(pdu, type == 17  ? 9
                                              : type > 20 ? 10
                                                          : 12)
                              .Number<6>();
  Check(source == kListener, "a PDU in another's name");
  if (type != 18 && type != 20) return;
  Check(wire::ReaderAt(pdu, 10).U16() != 0, "a purge");
  Check(wire::ReaderAt(pdu, 18).U16() == 0, "a further LSP");
  Check((pdu[26] & 0xfc) == 0x04, "not overloaded, or attached");
  constexpr std::array<uint16_t, 5> kHarmless = {1, 10, 129, 137, 229};
  wire::TlvReader tlvs(wire::Framing::kIsis, pdu.subspan(27));
  for (wire::Tlv tlv; tlvs.Next(tlv);)
    Check(std::ranges::count(kHarmless, tlv.type) == 1, "a TLV with an effect");
}

// Makes the length and an LSP's checksum right, to get past them.
void Repair(Change& pdu) {
  if (pdu.bytes.size() < 27) return;
  const size_t offset = pdu.bytes[4] <= 17 ? 17 : 8;
  pdu.bytes[offset] = static_cast<uint8_t>(pdu.bytes.size() >> 8);
  pdu.bytes[offset + 1] = static_cast<uint8_t>(pdu.bytes.size());
  if (pdu.bytes[1] == 27 && offset == 8) SetChecksum(pdu);
}

}  // namespace

void CheckEchoEnds(absl::FunctionRef<bool(size_t which)> is_answered) {
  // Twice its burst, since every other packet may seem new.
  constexpr size_t kMostRounds = 120;
  for (size_t round = 0; is_answered(round % 2); ++round)
    Check(round < kMostRounds, "it sends without bound");
}

void Adjacency(Bytes input) {
  wire::Reader reader(input);
  const std::vector<std::string> methods =
      isis_feed::Authenticator::MethodNames();
  const isis_feed::Authenticator keys =
      isis_feed::Authenticator::Create(methods[reader.U8() % methods.size()],
                                       "key", std::nullopt)
          .value();
  Recorder log;
  LiveRecorder sink;
  isis_feed::Session session(
      {{FromHex("490001"), kListener}, 3, {keys, keys, keys}}, sink, log);
  const neighbor::Interface interface = {kMaxPdu, {{0xc6336402, 0xfffffffc}}};
  os::Time now = os::Time() + std::chrono::hours(1);
  session.SetInterface(interface, now);
  const auto is_answered = [&] {
    session.Tick(now);
    const std::vector<std::vector<uint8_t>> round = session.TakePackets();
    for (const std::vector<uint8_t>& sent : round) CheckHarmless(sent);
    return !round.empty();
  };
  std::array<std::vector<uint8_t>, 2> last_two;
  while (reader.rest().size() >= 4) {
    const int wait = reader.U8();
    const int actions = reader.U8();
    const size_t length = reader.U16();
    const Bytes bytes = reader.Take(std::min(length, reader.rest().size()));
    Change pdu = {.bytes = {bytes.begin(), bytes.end()}};
    if ((actions & kRepair) != 0) Repair(pdu);
    if ((actions & kLinkFlap) != 0) {
      session.SetInterface(absl::UnavailableError("down"), now);
      session.SetInterface(interface, now);
    }
    last_two = {last_two[1],
                (actions & kSign) != 0 ? keys.Sign(pdu.bytes) : pdu.bytes};
    session.Receive(last_two[1], now);
    now += std::chrono::milliseconds(wait *
                                     ((actions & kLongWait) != 0 ? 5000 : 50));
    if (!is_answered() || (actions & kEcho) == 0) continue;
    CheckEchoEnds([&](size_t which) {
      session.Receive(last_two[which], now);
      return is_answered();
    });
  }
}

std::vector<Hex> AdjacencySeeds() {
  const Change router =
      Lsp{}(Isis(22, Neighbor(kListener, 10) + Neighbor(2, 10)));
  const Change other = Lsp{2}(Isis(222, "0002" + Neighbor(1, 10)));
  const Change own = Lsp{.router = kListener, .sequence = 4, .flags = 7}(
      Isis(137, Text("flexls-00ff")));
  const IsisHello hello = {.hold = 2000};
  Hex history = Ls(0x0103, hello(Isis(229, "00000002") + ThreeWay(2))) +
                Ls(0x0103, hello(ThreeWay(1, N(kListener, 6) + N(1, 4)))) +
                Ls(0x0903, Csnp({router}, 0, 1 << 16)) +
                Ls(0x0903, Csnp({other, own}, (1 << 16) + 1));
  for (const Change& lsp : {router, other, own, router})
    history += Ls(0x5003, ToHex(lsp.bytes));
  history += Ls(0x0903, ToHex(Lsp{.router = 2, .lifetime = 0}("").bytes));
  history +=
      Ls(0x0903, hello(ThreeWay(0, N(kListener, 6)) + Isis(211, "08 0100"))) +
      Ls(0x0903, hello(ThreeWay(1) + Isis(211, "05")));
  history += history + Ls(0xff08, "");
  std::vector<Hex> seeds;
  for (const unsigned method : {0U, 1U, 2U, 5U})
    seeds.push_back(N(method, 1) + history);
  // Each of these demands an answer every time.
  const Hex up = hello(ThreeWay(1, N(kListener, 6) + N(1, 4)));
  seeds.push_back("00" + Ls(0x0101, up) + Ls(0x0111, hello(ThreeWay(2))));
  for (const Hex& pdu :
       {ToHex(router.bytes), hello(ThreeWay(1) + Isis(211, "01"))})
    seeds.push_back("00" + Ls(0x0101, up) + Ls(0x0101, pdu) + Ls(0x0111, pdu));
  return seeds;
}

}  // namespace flexls::test
