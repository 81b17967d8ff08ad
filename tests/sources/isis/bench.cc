#include "tests/sources/isis/bench.h"

#include <cstddef>
#include <utility>

namespace flexls::test {
namespace {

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

}  // namespace

Change Router(Lsp lsp, const std::vector<uint64_t>& neighbors,
              const Hex& more) {
  Hex tlvs;
  for (const uint64_t neighbor : neighbors)
    tlvs += Isis(22, Neighbor(neighbor, 10));
  return lsp(tlvs + more);
}

void Bench::StartFeeder(isis_feed::Levels levels) {
  session_.emplace(isis_feed::Config{{FromHex("490001"), kListener}, levels},
                   sink_, log_);
  session_->SetInterface(interface_, now_);
  sent_.clear();
}

void Bench::RestartRouter(bool forget) {
  three_way_ = 2;
  next_hello_ = now_;
  flooding_.clear();
  if (forget) lsps_.clear();
}

void Bench::Learn(const Change& lsp) {
  const uint64_t id = NumberAt(ToHex(lsp.bytes), 12, 8);
  lsps_[id] = lsp;
  if (three_way_ == 0) flooding_[id] = now_;
}

void Bench::LearnNetwork() {
  Learn(Router({.router = 1, .sequence = 9}, {2, kListener}));
  Learn(Router({2}, {1}));
}

void Bench::Hear(const Hex& pdu) { session_->Receive(FromHex(pdu), now_); }

uint64_t Bench::OwnSequence() const {
  return NumberAt(ToHex(lsps_.at(kListener << 16).bytes), 20, 4);
}

bool Bench::Lost() {
  return static_cast<double>(random_() % 100) < 100 * loss_;
}

void Bench::Transmit(const Hex& pdu) {
  if (router_runs_ && !Lost()) Hear(pdu);
}

bool Bench::Fed(const Change& change) {
  return fed_.find(Recorder::Line(change)) != std::string::npos;
}

std::string Bench::Run(double seconds_to_run) {
  constexpr milliseconds kStep{50};
  for (auto steps = static_cast<int>(seconds_to_run * 20); steps > 0; --steps) {
    now_ += kStep;
    if (now_ >= next_hello_) {
      next_hello_ = now_ + seconds(1);
      Transmit(IsisHello{}(ThreeWay(
          three_way_, three_way_ == 2 ? "" : N(kListener, 6) + "00000001")));
    }
    for (auto& [id, due] : flooding_) {
      if (now_ < due) continue;
      due = now_ + seconds(5);
      Transmit(ToHex(lsps_.at(id).bytes));
    }
    session_->Tick(now_);
    for (const std::vector<uint8_t>& pdu : session_->TakePackets()) {
      sent_.push_back(ToHex(pdu));
      EXPECT_LE(pdu.size(), interface_.max_packet);
      if (router_runs_ && !Lost()) Answer(sent_.back());
    }
  }
  fed_ += sink_.Take();
  return sink_.State();
}

void Bench::Answer(const Hex& pdu) {
  const uint64_t type = NumberAt(pdu, 4, 1);
  if (type == 17) AnswerHello(pdu);
  if (three_way_ != 0) return;
  if (type == 25 || type == 27) AnswerSnp(pdu, type == 25);
  if (type != 20) return;
  const uint64_t id = NumberAt(pdu, 12, 8);
  EXPECT_EQ(id, kListener << 16) << "it floods another's LSP";
  EXPECT_NE(NumberAt(pdu, 10, 2), 0U) << "it purges";
  Change lsp = {.scope = 2, .bytes = FromHex(pdu)};
  SetChecksum(lsp);
  EXPECT_EQ(ToHex(lsp.bytes), pdu);
  lsps_[id] = lsp;
}

void Bench::AnswerHello(const Hex& pdu) {
  const uint64_t heard = NumberAt(TlvValues(pdu, 240).at(0), 0, 1);
  const unsigned before = three_way_;
  if (heard == 2) three_way_ = 1;
  if (heard == 1 || (heard == 0 && before == 1)) three_way_ = 0;
  if (three_way_ == before) return;
  next_hello_ = now_;
  flooding_.clear();
  if (three_way_ != 0 || !sends_csnps_) return;
  std::vector<Change> listed;
  uint64_t first = 0;
  for (const auto& [id, lsp] : lsps_) {
    listed.push_back(lsp);
    if (listed.size() == 20)
      Transmit(
          Csnp(std::exchange(listed, {}), std::exchange(first, id + 1), id));
  }
  Transmit(Csnp(listed, first));
}

void Bench::AnswerSnp(const Hex& pdu, bool complete) {
  for (auto it = lsps_.lower_bound(complete ? NumberAt(pdu, 17, 8) : 0);
       complete && it != lsps_.end() && it->first <= NumberAt(pdu, 25, 8);
       ++it) {
    flooding_[it->first] = now_;
  }
  for (const Hex& list : TlvValues(pdu, 9)) {
    for (size_t at = 0; 2 * at < list.size(); at += 16) {
      const auto held = lsps_.find(NumberAt(list, at + 2, 8));
      if (held == lsps_.end()) continue;
      if (NumberAt(list, at + 10, 4) <
          NumberAt(ToHex(held->second.bytes), 20, 4)) {
        flooding_[held->first] = now_;
      } else {
        flooding_.erase(held->first);
      }
    }
  }
}

}  // namespace flexls::test
