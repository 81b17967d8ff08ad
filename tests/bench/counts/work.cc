// One piece of work, for counts.py to count the instructions of:
//
//   work load|hub-delay|hub-metric|hub-load|fragments FORM SIZE
//   work flaps alone|stale SIZE
//
// Prints the heap bytes that are then held, and how many routes or flaps
// Measured has seen.

#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "tests/bench/dying_stub.h"
#include "tests/bench/loading.h"
#include "tests/bench/networks.h"
#include "tests/support/allocations.h"
#include "tests/support/extremes.h"

namespace flexls::test {

// Callgrind collects inside this function only.
[[gnu::noinline]] void Measured(const std::function<void()>& work) {
  work();
  asm volatile("");  // Keeps the call from becoming a jump.
}

namespace {

struct Work {
  std::vector<Change> loaded;  // Before the measure, as a snapshot.
  std::vector<Change> measured;
  bool as_snapshot = false;
};

Work WorkOf(const std::string& name, const std::string& form, size_t size) {
  const std::map<std::string, Form> forms = {{"isis", Form::kUsual},
                                             {"heavy", Form::kFlexAlgoHeavy},
                                             {"ospfv2", Form::kOspfv2},
                                             {"ospfv3", Form::kOspfv3}};
  const std::map<std::string, HubForm> hubs = {
      {"isis", HubForm::kIsis},
      {"ospfv2", HubForm::kOspfv2},
      {"ospfv3", HubForm::kOspfv3},
      {"ospfv3-extended", HubForm::kOspfv3Extended}};
  if (name == "load") return {{}, NetworkPdus(forms.at(form), size), true};
  if (name == "hub-load") return {{}, HubPdus(hubs.at(form), size)};
  if (name == "fragments") return {{}, FullFragments(size)};
  const std::vector<Change> puts =
      HubChanges(hubs.at(form), size,
                 name == "hub-delay" ? Moved::kDelay : Moved::kMetric);
  Work work = {HubPdus(hubs.at(form), size)};
  for (size_t i = 0; i < 100; ++i) work.measured.push_back(puts[i % 2]);
  return work;
}

void Run(const Work& work) {
  const Igp igp = work.measured.front().igp;
  const std::vector<Update> loaded = UpdatesOf(work.loaded);
  const std::vector<Update> measured = UpdatesOf(work.measured);
  const size_t before = LiveBytes();
  Originator originator = MakeOriginator();
  Counter counter;
  Load(originator, igp, loaded, counter);
  counter = {};
  Measured([&] {
    if (work.as_snapshot) {
      Load(originator, igp, measured, counter);
      return;
    }
    for (const Change& pdu : work.measured) ApplyOne(originator, pdu, counter);
  });
  std::printf("%zu %zu\n", LiveBytes() - before, counter.routes);
}

void Flap(size_t routers, bool beside_stale) {
  constexpr size_t kFlaps = 100;
  DyingStub stub(routers, beside_stale);
  Measured([&] {
    for (size_t i = 0; i < kFlaps; ++i) {
      stub.Die();
      stub.Return();
    }
  });
  std::printf("%zu %zu\n", LiveBytes(), kFlaps);
}

}  // namespace
}  // namespace flexls::test

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const std::string name = argv[1];
  const std::string form = argv[2];
  const size_t size = std::strtoul(argv[3], nullptr, 10);
  if (name == "flaps") {
    flexls::test::Flap(size, form == "stale");
  } else {
    flexls::test::Run(flexls::test::WorkOf(name, form, size));
  }
  return 0;
}
