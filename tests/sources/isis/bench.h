// A session, and router 1 on the other end of its link. The router follows
// RFC 1142 section 7.3.15 at level 2, and sends its CSNPs only once.

#ifndef FLEXLS_TESTS_SOURCES_ISIS_BENCH_H_
#define FLEXLS_TESTS_SOURCES_ISIS_BENCH_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <random>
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

// For PDUs in hex (RFC 1142 section 9).
MATCHER(IsHello, "") { return NumberAt(arg, 4, 1) == 17; }
MATCHER(IsLsp, "") { return NumberAt(arg, 4, 1) == 20; }
MATCHER_P(HasCircuitType, levels, "") { return NumberAt(arg, 8, 1) == levels; }
// Its TLV 229 has only topology 4095.
inline auto IsOnProbation() { return testing::HasSubstr(Isis(229, "0fff")); }

// An LSP that lists these neighbors.
Change Router(Lsp lsp, const std::vector<uint64_t>& neighbors,
              const Hex& more = "");

class Bench : public testing::Test {
 protected:
  Bench() { StartFeeder(); }

  void StartFeeder(isis_feed::Levels levels = 3);
  // The router forgets its adjacency, and all LSPs too if asked.
  void RestartRouter(bool forget);
  // Stores an LSP at the router, which floods it if it is adjacent.
  void Learn(const Change& lsp);
  // Routers 1 and 2, with 1 listing the listener too.
  void LearnNetwork();

  void Hear(const Hex& pdu);
  // Lets time pass, and returns the state of the source.
  std::string Run(double seconds);
  std::string reason() { return sink_.condition().reason; }
  bool Fed(const Change& change);
  // Of the listener's LSP at the router.
  uint64_t OwnSequence() const;

  bool router_runs_ = true;
  bool sends_csnps_ = true;
  double loss_ = 0;
  std::map<uint64_t, Change> lsps_;  // The router's.
  std::vector<Hex> sent_;            // By the listener.
  std::string fed_;
  os::Time now_ = os::Time() + std::chrono::hours(1);
  neighbor::Interface interface_ = {1497, {{0xc6336402, 0xfffffffc}}};
  Recorder log_;
  LiveRecorder sink_;
  std::optional<isis_feed::Session> session_;

 private:
  bool Lost();
  void Transmit(const Hex& pdu);
  void Answer(const Hex& pdu);
  void AnswerHello(const Hex& pdu);
  void AnswerSnp(const Hex& pdu, bool complete);

  unsigned three_way_ = 2;
  os::Time next_hello_;
  std::map<uint64_t, os::Time> flooding_;  // When to send each.
  std::seed_seq seed_{1};
  std::mt19937 random_{seed_};
};

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SOURCES_ISIS_BENCH_H_
