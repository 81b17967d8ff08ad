#include "tests/sources/isis/bench.h"

#include <algorithm>
#include <utility>

namespace flexls::test {

using std::chrono::milliseconds;
using std::chrono::seconds;

std::vector<Hex> TlvValues(const Hex& pdu, unsigned type) {
  std::vector<Hex> values;
  for (size_t at = NumberAt(pdu, 1, 1); 2 * at < pdu.size();
       at += 2 + NumberAt(pdu, at + 1, 1)) {
    if (NumberAt(pdu, at, 1) == type)
      values.push_back(pdu.substr(2 * at + 4, 2 * NumberAt(pdu, at + 1, 1)));
  }
  return values;
}

Change Router(Lsp lsp, const std::vector<uint64_t>& neighbors,
              const Hex& more) {
  Hex tlvs;
  for (const uint64_t neighbor : neighbors)
    tlvs += Isis(22, Neighbor(neighbor, 10));
  return lsp(tlvs + more);
}

Hex Password(const std::string& key) {
  return key.empty() ? "" : Isis(10, "01" + Text(key));
}

void Bench::StartFeeder(const std::string& keys) {
  isis_feed::Config config = {{FromHex("490001"), kListener}};
  if (!keys.empty())
    config.keys[2] =
        isis_feed::Authenticator::Create("text", keys, std::nullopt).value();
  session_.emplace(config, sink_, log_);
  session_->SetInterface(interface_, now_);
  sent_.clear();
}

void Bench::RestartRouter(bool forget) {
  state_ = kDown;
  next_hello_ = now_;
  flooding_.clear();
  if (forget) lsps_.clear();
}

void Bench::RestartGracefully() {
  RestartRouter(/*forget=*/true);
  state_ = kInitializing;
  restart_flags_ = kRestartRequest;
}

void Bench::Learn(const Change& lsp) {
  const uint64_t id = NumberAt(ToHex(lsp.bytes), 12, 8);
  lsps_[id] = lsp;
  if (state_ == kUp) flooding_[id] = now_;
}

void Bench::LearnNetwork() {
  Learn(Router({.router = 1, .sequence = 9}, {2, kListener},
               Password(habits_.key)));
  Learn(Router({2}, {1}, Password(habits_.key)));
}

void Bench::Hear(const Hex& pdu) {
  heard_.insert(pdu);
  session_->Receive(FromHex(pdu), now_);
}

uint64_t Bench::OwnSequence() const {
  return NumberAt(ToHex(lsps_.at(kListener << 16).bytes), 20, 4);
}

bool Bench::Lost() {
  return static_cast<double>(random_() % 100) < 100 * loss_;
}

void Bench::Transmit(const Hex& pdu) {
  if (router_runs_ && !Lost() && pdu.size() / 2 <= habits_.mtu) Hear(pdu);
}

bool Bench::Fed(const Change& change) {
  return fed_.find(Recorder::Line(change)) != std::string::npos;
}

std::string Bench::Run(double seconds_to_run) {
  constexpr milliseconds kStep{50};
  for (auto steps = static_cast<int>(seconds_to_run * 20); steps > 0; --steps) {
    now_ += kStep;
    if (now_ >= next_hello_) SendHello();
    if (state_ == kUp && now_ >= next_csnps_) SendCsnps();
    next_lsp_ = std::max(next_lsp_, now_ - kStep);
    SendLsps();
    session_->Tick(now_);
    const std::vector<std::vector<uint8_t>> round = session_->TakePackets();
    rounds_ += round.empty() ? 0U : 1U;
    for (const std::vector<uint8_t>& pdu : round) {
      sent_.push_back(ToHex(pdu));
      EXPECT_LE(pdu.size(), interface_.max_packet);
      if (router_runs_ && !Lost()) Answer(sent_.back());
    }
  }
  const auto allowed =
      static_cast<size_t>(60 + (now_ - started_) / milliseconds(100));
  EXPECT_LE(rounds_, allowed + heard_.size()) << "it sends without bound";
  fed_ += sink_.Take();
  return sink_.State();
}

std::string Bench::RunUntil(const std::string& state, int seconds) {
  for (int i = 0; i < 4 * seconds && Run(0.25) != state; ++i) continue;
  return sink_.State();
}

void Bench::SendHello() {
  using Handshake = Habits::Handshake;
  next_hello_ = now_ + seconds(habits_.hello_seconds);
  const bool knows_listener =
      state_ == kUp ||
      (state_ == kInitializing && restart_flags_ != kRestartRequest);
  Hex tlvs =
      ThreeWay(state_, knows_listener ? N(kListener, 6) + "00000001"
                       : habits_.handshake == Handshake::kZeroFilled ? N(0, 10)
                                                                     : "");
  if (habits_.handshake == Handshake::kStateOnly)
    tlvs = Isis(240, N(state_, 1));
  if (habits_.handshake == Handshake::kNone) tlvs = "";
  if (restart_flags_ != 0)
    tlvs += Isis(211, N(restart_flags_, 1) +
                          (restart_flags_ == kPlannedRestart ? N(200, 2) : ""));
  Transmit(IsisHello{}(tlvs));
}

void Bench::SendCsnps() {
  next_csnps_ = habits_.csnp_seconds == 0
                    ? os::Time::max()
                    : now_ + seconds(habits_.csnp_seconds);
  std::vector<Change> listed;
  uint64_t first = 0;
  for (const auto& [id, lsp] : lsps_) {
    listed.push_back(lsp);
    if (listed.size() == 20)
      Transmit(Csnp(std::exchange(listed, {}), std::exchange(first, id + 1), id,
                    Password(habits_.key)));
  }
  Transmit(Csnp(listed, first, ~uint64_t{0}, Password(habits_.key)));
}

// The lowest ID first, so that a request for that holds up all the others.
void Bench::SendLsps() {
  for (auto& [id, due] : flooding_) {
    if (next_lsp_ > now_) return;
    if (now_ < due) continue;
    due = now_ + seconds(5);
    next_lsp_ += milliseconds(habits_.pace_milliseconds);
    Transmit(ToHex(lsps_.at(id).bytes));
  }
}

void Bench::Answer(const Hex& pdu) {
  const uint64_t type = NumberAt(pdu, 4, 1);
  if (type == 17) return AnswerHello(pdu);
  if (type == 20) {
    EXPECT_EQ(NumberAt(pdu, 12, 8), kListener << 16)
        << "it floods another's LSP";
    EXPECT_NE(NumberAt(pdu, 10, 2), 0U) << "it purges";
  }
  if (state_ != kUp ||
      (!habits_.key.empty() &&
       TlvValues(pdu, 10) != std::vector{"01" + Text(habits_.key)})) {
    return;
  }
  if (type == 25 || type == 27) AnswerSnp(pdu, type == 25);
  if (type != 20) return;
  Change lsp = {.scope = 2, .bytes = FromHex(pdu)};
  SetChecksum(lsp);
  EXPECT_EQ(ToHex(lsp.bytes), pdu);
  lsps_[kListener << 16] = lsp;
}

void Bench::AnswerHello(const Hex& pdu) {
  if (habits_.needs_common_topology &&
      TlvValues(pdu, 229) == std::vector<Hex>{"0fff"})
    return;
  const uint64_t heard = habits_.handshake == Habits::Handshake::kNone
                             ? uint64_t{kInitializing}
                             : NumberAt(TlvValues(pdu, 240).at(0), 0, 1);
  const State before = state_;
  if (restart_flags_ == kRestartRequest) {
    // RFC 8706 section 3.3.1: a neighbor without the TLV cannot help.
    ASSERT_EQ(TlvValues(pdu, 211).size(), 1U);
    if (NumberAt(TlvValues(pdu, 211)[0], 0, 1) != 0x02) return;
    if (NumberAt(TlvValues(pdu, 240).at(0), 0, 1) != kUp) ++adjacency_resets_;
    state_ = kUp;
    return;
  }
  if (heard == kDown) state_ = kInitializing;
  if (heard == kInitializing || (heard == kUp && before == kInitializing))
    state_ = kUp;
  if (state_ == before) return;
  if (before == kUp) ++adjacency_resets_;
  if (habits_.answers_hellos_at_once) next_hello_ = now_;
  flooding_.clear();
  if (state_ != kUp) return;
  if (habits_.floods_everything) {
    for (const auto& [id, lsp] : lsps_) flooding_[id] = now_;
  }
  if (habits_.sends_csnps) SendCsnps();
}

void Bench::AnswerSnp(const Hex& pdu, bool complete) {
  // A restart ends with a complete set of CSNPs, and all the LSPs in it.
  if (restart_flags_ == kRestartRequest && complete &&
      NumberAt(pdu, 17, 8) == 0 && NumberAt(pdu, 25, 8) == ~uint64_t{0}) {
    EXPECT_THAT(TlvValues(pdu, 9), testing::IsEmpty())
        << "the router would wait for them";
    restart_flags_ = 0;
  }
  for (auto it = lsps_.lower_bound(complete ? NumberAt(pdu, 17, 8) : 0);
       complete && it != lsps_.end() && it->first <= NumberAt(pdu, 25, 8);
       ++it) {
    flooding_[it->first] = now_;
  }
  for (const Hex& list : TlvValues(pdu, 9)) {
    for (size_t at = 0; 2 * at < list.size(); at += 16) {
      const auto held = lsps_.find(NumberAt(list, at + 2, 8));
      if (held == lsps_.end()) continue;
      if (habits_.answers_acknowledgements ||
          NumberAt(list, at + 10, 4) <
              NumberAt(ToHex(held->second.bytes), 20, 4)) {
        flooding_[held->first] = now_;
      } else {
        flooding_.erase(held->first);
      }
    }
  }
}

}  // namespace flexls::test
