// A session, and router 1 on the other end of its link. The router follows
// RFC 1142 section 7.3.15, RFC 5303 and RFC 8706 at level 2, with whatever
// habits those allow. It fails the test if the listener floods or purges, or
// sends more than time and news account for.

#ifndef FLEXLS_TESTS_SOURCES_ISIS_BENCH_H_
#define FLEXLS_TESTS_SOURCES_ISIS_BENCH_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "src/sources/isis/session.h"
#include "tests/support/bytes.h"
#include "tests/support/isis_pdus.h"
#include "tests/support/live_recorder.h"
#include "tests/support/recorder.h"

namespace flexls::test {

inline constexpr uint64_t kListener = 0xff;

inline uint64_t NumberAt(const Hex& hex, size_t offset, size_t size) {
  return std::stoull(hex.substr(2 * offset, 2 * size), nullptr, 16);
}
std::vector<Hex> TlvValues(const Hex& pdu, unsigned type);

// For PDUs in hex (RFC 1142 section 9).
MATCHER(IsHello, "") { return NumberAt(arg, 4, 1) == 17; }
MATCHER(IsLsp, "") { return NumberAt(arg, 4, 1) == 20; }
MATCHER_P(HasCircuitType, levels, "") { return NumberAt(arg, 8, 1) == levels; }
// Its TLV 229 has only topology 4095.
inline auto IsOnProbation() { return testing::HasSubstr(Isis(229, "0fff")); }

// An LSP that lists these neighbors.
Change Router(Lsp lsp, const std::vector<uint64_t>& neighbors,
              const Hex& more = "");
// TLV 10 with a password in clear text. Nothing for an empty one.
Hex Password(const std::string& key);

// The defaults are those of FRR.
struct Habits {
  enum class Handshake : uint8_t { kFull, kZeroFilled, kStateOnly, kNone };

  Handshake handshake = Handshake::kFull;
  int hello_seconds = 1;
  bool answers_hellos_at_once = true;
  bool needs_common_topology = false;
  bool sends_csnps = true;  // When the adjacency comes up.
  int csnp_seconds = 0;     // 0 for never again.
  bool floods_everything = false;
  int pace_milliseconds = 0;              // Between two LSPs.
  bool answers_acknowledgements = false;  // With the LSP, once more.
  size_t mtu = 1497;
  // With which it sends its SNPs, and the only one that it accepts on them.
  std::string key;
};

class Bench : public testing::Test {
 protected:
  enum Flags : uint8_t { kRestartRequest = 0x01, kPlannedRestart = 0x08 };

  Bench() { StartFeeder(); }

  // `keys` are the listener's passwords for LSPs and SNPs, one on each line.
  void StartFeeder(const std::string& keys = "");
  // The router forgets its adjacency, and all LSPs too if asked.
  void RestartRouter(bool forget);
  // It forgets all but its forwarding, and asks for help until it has it.
  void RestartGracefully();
  // Stores an LSP at the router, which floods it if it is adjacent.
  void Learn(const Change& lsp);
  // Routers 1 and 2, with 1 listing the listener too.
  void LearnNetwork();

  void Hear(const Hex& pdu);
  // Lets time pass, and returns the state of the source.
  std::string Run(double seconds);
  // The same, but stops early once the source is in `state`.
  std::string RunUntil(const std::string& state, int seconds);
  std::string reason() { return sink_.condition().reason; }
  bool Fed(const Change& change);
  // Of the listener's LSP at the router.
  uint64_t OwnSequence() const;

  Habits habits_;
  bool router_runs_ = true;
  double loss_ = 0;
  unsigned restart_flags_ = 0;       // In the router's hellos.
  int adjacency_resets_ = 0;         // That the listener has caused.
  std::map<uint64_t, Change> lsps_;  // The router's.
  std::vector<Hex> sent_;            // By the listener.
  std::string fed_;
  os::Time now_ = os::Time() + std::chrono::hours(1);
  neighbor::Interface interface_ = {1497, {{0xc6336402, 0xfffffffc}}};
  Recorder log_;
  LiveRecorder sink_;
  std::optional<isis_feed::Session> session_;
  std::mt19937 random_{1};

 private:
  enum State : uint8_t { kUp, kInitializing, kDown };

  bool Lost();
  void Transmit(const Hex& pdu);
  void SendHello();
  void SendCsnps();
  void SendLsps();
  void Answer(const Hex& pdu);
  void AnswerHello(const Hex& pdu);
  void AnswerSnp(const Hex& pdu, bool complete);

  const os::Time started_ = now_;
  size_t rounds_ = 0;  // In which the listener has sent anything.
  std::set<Hex> heard_;
  State state_ = kDown;
  os::Time next_hello_;
  os::Time next_csnps_ = os::Time::max();
  os::Time next_lsp_;
  std::map<uint64_t, os::Time> flooding_;  // When to send each.
};

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SOURCES_ISIS_BENCH_H_
