#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "src/analysis/readers/collector.h"
#include "tests/analysis/bgp_carriers.h"
#include "tests/analysis/routes.h"

namespace flexls::test {
namespace {

// The NLRI of a node, and an attribute with a name.
Hex Nlri(uint64_t router) { return IsisNode(router).Nlri(); }
Hex Name(const std::string& name) { return Ls(1026, Text(name)); }

Hex Open() { return BgpOpen("fbf0 005a c0000201", "0104 40040047"); }

Hex Nodes(uint64_t first, uint64_t last, const Hex& bmp_peer = "") {
  Hex messages;
  for (uint64_t i = first; i <= last; ++i) {
    const Hex update = Announcement(Nlri(i), Name("r"));
    messages += bmp_peer.empty() ? update : Bmp(0, bmp_peer + update);
  }
  return messages;
}

Table TableOf(uint64_t first, uint64_t last) {
  Table table;
  for (uint64_t i = first; i <= last; ++i) table[Nlri(i)] = Name("r");
  return table;
}

struct Piece {
  uint32_t sequence = 0;
  Hex payload;
  bool syn = false;
  bool fin = false;
  uint16_t port = 179;
  uint16_t source_port = 40000;
  uint8_t host = 1;
  size_t cut_off = 0;
};

class Input final : public os::Log {
 public:
  explicit Input(const readers::Limits& limits = {}) : collector(limits) {}

  void Stream(const Hex& bytes) {
    status.Update(collector.AddStream(FromHex(bytes)));
  }
  void Mrt(uint16_t type, uint16_t subtype, const Hex& body) {
    status.Update(collector.AddMrt(type, subtype, FromHex(body)));
  }
  void Tcp(const Piece& piece) {
    const std::array<uint8_t, 4> source = {192, 0, 2, piece.host};
    const std::array<uint8_t, 4> destination = {192, 0, 2, 100};
    status.Update(collector.AddSegment(
        {source, destination, piece.source_port, piece.port, piece.sequence,
         piece.syn, piece.fin, false, FromHex(piece.payload), piece.cut_off}));
  }

  Table Take(const std::string& peer = "") {
    status.Update(collector.Finish());
    said.clear();
    const auto selection = collector.peers().Select(peer, *this);
    Table table;
    if (!selection.ok()) {
      said = std::string(selection.status().message());
      return table;
    }
    damaged = selection->damaged;
    for (const Route& route : selection->routes)
      EXPECT_TRUE(
          table.emplace(ToHex(route.nlri), ToHex(route.attribute)).second);
    return table;
  }

  void Report(const Diagnostic& /*diagnostic*/) override {}
  void Warn(const std::string& message) override { said += message + "\n"; }
  void Inform(const std::string& message) override { said += message + "\n"; }

  readers::Collector collector;
  absl::Status status;
  std::string said;
  bool damaged = false;
};

std::vector<Piece> Cut(const Hex& bytes, uint32_t sequence, size_t size) {
  std::vector<Piece> pieces;
  for (size_t at = 0; at < bytes.size(); at += 2 * size)
    pieces.push_back(
        {static_cast<uint32_t>(sequence + at / 2), bytes.substr(at, 2 * size)});
  return pieces;
}

TEST(Readers, AStreamInPiecesOfAnySizeGivesItsLastTable) {
  const Hex bytes =
      Open() + Announcement(Nlri(1) + Nlri(2) + Nlri(3), Name("old")) +
      BgpMessage(4, "") + Nodes(1, 2) + Withdrawal(Nlri(3)) + Withdrawal("");
  for (const size_t size : {1U, 7U, 1000U}) {
    Input input;
    for (const Piece& piece : Cut(bytes, 0, size)) input.Stream(piece.payload);
    EXPECT_EQ(input.Take(), TableOf(1, 2));
    EXPECT_EQ(input.said, "");
  }
}

TEST(Readers, AdditionalPathsAreRecognizedAndKeptApart) {
  // The last ID looks like the head of an NLRI of just the right length.
  for (const Hex& id : {N(0, 4), N(1, 4), "0001" + N(Nlri(1).size() / 2, 2)}) {
    Input input;
    input.Stream(
        Announcement(id + Nlri(1), Name("r")) +
        Announcement(N(9, 4) + Nlri(1) + N(9, 4) + Nlri(2), Name("other")) +
        Withdrawal(N(9, 4) + Nlri(1)) + Announcement(id + Nlri(2), Name("r")));
    EXPECT_EQ(input.Take(), TableOf(1, 2));
    EXPECT_HAS(input.said, "1 additional path(s) differ");
  }
}

TEST(Readers, WhatIsMalformedIsToldAndCostsNothingElse) {
  for (const Hex& fault :
       {Announcement(Ls(1, "02") + Nlri(2), Name("r")),
        BgpMessage(2, "0000 00ff") + Nodes(2, 2), "0102ffff" + Nodes(2, 2),
        Nodes(2, 2) + Nodes(3, 3).substr(0, 60)}) {
    Input input;
    input.Stream(Nodes(1, 1) + fault);
    EXPECT_EQ(input.Take(), TableOf(1, 2));
    EXPECT_HAS(input.said, "routes may be missing");
    EXPECT_TRUE(input.damaged);
  }
}

TEST(Readers, NodeDescriptorsMayComeLast) {
  const Hex head = "02" + N(0, 8);
  const Hex local = Ls(256, Ls(515, N(1, 6)));
  const Hex remote = Ls(257, Ls(515, N(2, 6)));
  Input input;
  input.Stream(Announcement(Ls(2, head + Ls(263, "0002") + remote + local)));
  EXPECT_EQ(input.Take(),
            (Table{{Ls(2, head + local + remote + Ls(263, "0002")), ""}}));
}

TEST(Readers, TcpIsPutBackInOrder) {
  constexpr uint32_t kNearTheWrap = 0xffffff00;
  for (unsigned seed = 0; seed < 20; ++seed) {
    const Hex bytes = Open() + Nodes(1, 9) + Withdrawal(Nlri(9));
    std::vector<Piece> pieces = Cut(bytes, kNearTheWrap, 50);
    for (const Piece& overlapping : Cut(bytes, kNearTheWrap, 170))
      pieces.push_back(overlapping);
    if (seed % 2 == 0) pieces.push_back({kNearTheWrap - 1, "", true});
    std::ranges::shuffle(pieces, std::mt19937(seed));
    Input input;
    for (const Piece& piece : pieces) input.Tcp(piece);
    EXPECT_EQ(input.Take(), TableOf(1, 8));
    EXPECT_EQ(input.said, "");
  }
}

TEST(Readers, ACaptureMayBeginAnywhereOnAnyPort) {
  for (const Hex& bmp_peer : {Hex(), BmpPeer(7)}) {
    const Hex bytes = Nodes(1, 4, bmp_peer);
    for (size_t skip = 2; skip <= bytes.size() / 4; skip += 2) {
      Input input;
      input.Tcp(
          {.sequence = 5000, .payload = bytes.substr(skip), .port = 11019});
      EXPECT_EQ(input.Take(), TableOf(2, 4)) << skip;
      EXPECT_HAS(input.said, "the start of the session is not in the input");
      EXPECT_FALSE(input.damaged);
    }
  }
}

TEST(Readers, ALostSegmentCostsOnlyItsOwnMessages) {
  const size_t size = Nodes(1, 1).size() / 2;
  for (const uint64_t lost : {2U, 4U}) {
    for (const bool by_snap_length : {false, true}) {
      Input input;
      input.Tcp({99, "", true});
      std::vector<Piece> pieces = Cut(Nodes(1, 4), 100, size);
      Piece& victim = pieces[lost - 1];
      victim.payload.resize(by_snap_length ? 40 : 0);
      victim.cut_off = by_snap_length ? size - 20 : 0;
      for (const Piece& piece : pieces) input.Tcp(piece);
      input.Tcp({static_cast<uint32_t>(100 + 4 * size), ""});
      Table expected = TableOf(1, 4);
      expected.erase(Nlri(lost));
      EXPECT_EQ(input.Take(), expected);
      EXPECT_HAS(input.said, "lost or unreadable in 1 place(s)");
    }
  }
}

TEST(Readers, ANewSessionReplacesTheOldButItsEndWithdrawsNothing) {
  for (const uint16_t port : {uint16_t{40000}, uint16_t{40001}}) {
    Input input;
    input.Tcp({5'000'000, Nodes(1, 5)});
    input.Tcp({.sequence = 99, .syn = true, .source_port = port});
    input.Tcp({.sequence = 100,
               .payload = Open() + Nodes(3, 4) + BgpMessage(3, "0602"),
               .fin = true,
               .source_port = port});
    // An attempt that came to nothing.
    input.Tcp(
        {.sequence = 99, .payload = Open(), .syn = true, .source_port = 40002});
    EXPECT_EQ(input.Take(), TableOf(3, 4));
    EXPECT_HAS(input.said,
               "1: 192.0.2.1 to 192.0.2.100 (5 route(s), replaced)");
    EXPECT_HAS(input.said, "the session ended; this is its last table");
    EXPECT_FALSE(input.damaged);
  }
}

TEST(Readers, SaysWhichPeerItUsedAndHowToChoose) {
  Input input;
  input.Tcp({.sequence = 1, .payload = Nodes(1, 1), .host = 1});
  input.Tcp({.sequence = 1, .payload = Nodes(2, 3), .host = 2});
  input.Tcp({.sequence = 1,
             .payload = Text("GET / HTTP/1.1"),
             .port = 80,
             .host = 3});
  input.Tcp({.sequence = 1, .payload = Withdrawal(""), .host = 4});
  EXPECT_EQ(input.Take(), TableOf(2, 3));
  EXPECT_LACKS(input.said, "192.0.2.4");
  EXPECT_HAS(input.said,
             "using the BGP-LS of 192.0.2.2 to 192.0.2.100; --peer chooses");
  EXPECT_EQ(input.Take("192.0.2.1"), TableOf(1, 1));
  EXPECT_EQ(input.Take("1"), TableOf(1, 1));
  EXPECT_EQ(input.Take("192.0.2.3"), Table());
  EXPECT_HAS(input.said,
             "there are 1: 192.0.2.1 to 192.0.2.100 (1 route(s)); 2:");
}

TEST(Readers, BmpKeepsEachPeerAndTableApart) {
  Input input;
  input.Stream(Bmp(4, "") + Bmp(3, BmpPeer(1) + N(0, 20) + Open() + Open()) +
               Nodes(1, 2, BmpPeer(1)) + Nodes(1, 1, BmpPeer(1, 0x40)) +
               Bmp(77, "00") + Nodes(3, 3, BmpPeer(1, 0x10)) +
               Nodes(4, 4, BmpPeer(9, 0x80, 3)) + Nodes(1, 9, BmpPeer(2)) +
               Bmp(2, BmpPeer(2) + "04") + Nodes(1, 9, BmpPeer(3)) +
               Bmp(2, BmpPeer(3) + "04") + Nodes(5, 5, BmpPeer(3)));
  EXPECT_EQ(input.Take(), TableOf(1, 2));
  EXPECT_FALSE(input.damaged);
  EXPECT_HAS(input.said, "192.0.2.2 (9 route(s), down)");
  EXPECT_EQ(input.Take("192.0.2.1 post-policy"), TableOf(1, 1));
  EXPECT_EQ(input.Take("192.0.2.1 adj-rib-out"), TableOf(3, 3));
  EXPECT_EQ(input.Take("192.0.2.9 Loc-RIB"), TableOf(4, 4));
  EXPECT_EQ(input.Take("192.0.2.2"), TableOf(1, 9));
  EXPECT_EQ(input.Take("192.0.2.3"), TableOf(5, 5));
}

TEST(Readers, BmpPrefersWhatWasSentAndMirroringComesLast) {
  const auto mirrored = [](uint64_t router, const Hex& information = "") {
    return Bmp(6, BmpPeer(1) + information +
                      Ls(0, Announcement(Nlri(router), Name("r"))));
  };
  Input input;
  input.Stream(Bmp(4, "") + mirrored(1) + mirrored(2) + mirrored(3));
  EXPECT_EQ(input.Take(), TableOf(1, 3));
  EXPECT_FALSE(input.damaged);
  input.Stream(Bmp(6, BmpPeer(1) + Ls(1, "0001")) + mirrored(4, Ls(1, "0000")));
  EXPECT_EQ(input.Take(), TableOf(1, 3));
  EXPECT_HAS(input.said, "could not mirror every message");
  input.Stream(Nodes(1, 2, BmpPeer(1, 0x40)));
  EXPECT_EQ(input.Take(), TableOf(1, 2));
  EXPECT_FALSE(input.damaged);
  input.Stream(Nodes(1, 1, BmpPeer(1)));
  EXPECT_EQ(input.Take(), TableOf(1, 1));
  EXPECT_HAS(input.said, "leaves out routers that other peers have");
}

TEST(Readers, NamesWhatItCannotUse) {
  Input version_4;
  version_4.Tcp({.sequence = 1, .syn = true, .port = 5000});
  version_4.Tcp(
      {.sequence = 2, .payload = "04 00000006 04" + Nodes(1, 1), .port = 5000});
  EXPECT_EQ(version_4.Take(), Table());
  EXPECT_HAS(version_4.said, "BMP version 4");
  Input odd_id;
  odd_id.Stream(Announcement(Node{2, "0102030405"}.Nlri()));
  EXPECT_EQ(odd_id.Take().size(), 1U);
  EXPECT_HAS(odd_id.said, "1 route(s) have a router ID of a size");
}

TEST(Readers, MrtGivesDumpsAndTheMessagesAfterThem) {
  const auto entry = [](unsigned peer, const Hex& id = "") {
    return N(peer, 2) + N(0, 4) + id +
           WithLength("800e05 04c0000201" + LinkStateAttribute(Name("r")));
  };
  const Hex head = "00000000 4004 47";
  Input input;
  input.Mrt(13, 1, MrtPeerIndex());
  input.Mrt(13, 6, head + Nlri(1) + "0002" + entry(0) + entry(1));
  input.Mrt(13, 12, head + N(7, 4) + Nlri(2) + "0001" + entry(0));
  input.Mrt(13, 12, head + Nlri(3) + "0001" + entry(0, N(7, 4)));
  input.Mrt(16, 4, MrtPeer(1) + Nodes(4, 4));
  input.Mrt(17, 1, "fbf0 fbf0 0000 0001 c0000201 c0000264" + Nodes(5, 5));
  input.Mrt(16, 9, MrtPeer(1) + Announcement(N(7, 4) + Nlri(6), Name("r")));
  input.Mrt(16, 7, MrtPeer(1) + Nodes(9, 9));
  EXPECT_EQ(input.Take(), TableOf(1, 6));
  EXPECT_LACKS(input.said, "missing");
  EXPECT_EQ(input.Take("2001:db8::2"), TableOf(1, 1));
  EXPECT_EQ(input.Take("192.0.2.100"), TableOf(9, 9));
  input.Mrt(16, 5, MrtPeer(1) + "0006 0001");
  input.Mrt(13, 6, head + Nlri(1) + "0002" + entry(1));
  EXPECT_EQ(input.Take(), TableOf(1, 1));
  EXPECT_HAS(input.said, "an MRT record is malformed");
}

TEST(Readers, EachLimitHolds) {
  for (const readers::Limits& limits :
       {readers::Limits{.max_routes = 8}, readers::Limits{.max_bytes = 200},
        readers::Limits{.max_sessions = 8},
        readers::Limits{.max_connections = 4}}) {
    Input input(limits);
    for (uint8_t host = 1; host <= 9; ++host)
      input.Tcp({.payload = Nodes(1, 1), .syn = true, .host = host});
    EXPECT_TRUE(absl::IsResourceExhausted(input.status)) << input.status;
  }
  // Routes that come and go use up nothing, nor do other protocols.
  Input input({.max_routes = 1,
               .max_bytes = 50,
               .max_connections = 4,
               .max_waiting_bytes = 300});
  input.Tcp({.syn = true});
  const Hex churn =
      Repeat(Nodes(1, 1) + Nodes(1, 1) + Withdrawal(Nlri(1)), 9) + Nodes(2, 2);
  uint16_t port = 0;
  for (const Piece& piece : Cut(churn, 1, 100)) {
    input.Tcp(piece);
    input.Tcp({.sequence = 7,
               .payload = Repeat("00", 100),
               .port = 80,
               .source_port = ++port});
  }
  EXPECT_EQ(input.Take(), TableOf(2, 2));
  EXPECT_TRUE(input.status.ok()) << input.status;
}

}  // namespace
}  // namespace flexls::test
