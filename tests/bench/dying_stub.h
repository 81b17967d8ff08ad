// A hub that holds a binary tree of routers below its root, router 1, and whose
// last router dies and returns.

#ifndef FLEXLS_TESTS_BENCH_DYING_STUB_H_
#define FLEXLS_TESTS_BENCH_DYING_STUB_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "src/service/hub.h"
#include "tests/support/bytes.h"
#include "tests/support/lab.h"

namespace flexls::test {

class DyingStub {
 public:
  DyingStub(uint64_t routers, bool beside_stale) : routers_(routers) {
    if (beside_stale) {
      Load("stale");
      hub_->CloseFeed(feed_);
    }
    Load("healthy");
  }

  void Die() {
    ++sequence_;
    Put(TreeLsp(routers_ / 2, routers_ - 1));
    Check(changes_ == 2, "the router has not gone");
  }
  void Return() {
    ++sequence_;
    Put(TreeLsp(routers_ / 2, routers_));
  }

 private:
  // Without the routers past `last`.
  Change TreeLsp(uint64_t router, uint64_t last) const {
    Hex tlvs;
    for (const uint64_t neighbor : {router / 2, 2 * router, 2 * router + 1}) {
      if (neighbor != 0 && neighbor <= last)
        tlvs += Isis(22, N(neighbor, 6) + "00 00000a 00");
    }
    return Lsp{.router = router, .sequence = sequence_}(tlvs);
  }

  void Send(const Batch& batch) {
    const auto count = [&](const table::Outcome& outcome) {
      changes_ = outcome.changes.size();
    };
    Check(hub_->Apply(feed_, batch, count).ok(), "a batch was refused");
  }

  void Put(const Change& change) {
    const Update update = change.update();
    Send({.updates = {&update, 1}});
  }

  void Load(const std::string& name) {
    feed_ = hub_->OpenFeed({name}, false, [](const absl::Status&) {}).value();
    Send({.begin_snapshot = true});
    Put({.kind = Update::Kind::kRoot, .bytes = FromHex(N(1, 6))});
    for (uint64_t router = 1; router <= routers_; ++router)
      Put(TreeLsp(router, routers_));
    Send({.end_snapshot = true});
  }

  uint64_t routers_;
  std::unique_ptr<service::Hub> hub_ =
      service::Hub::Create({.hold_time = std::chrono::hours(1)}).value();
  service::Hub::FeedId feed_ = 0;
  uint32_t sequence_ = 1;
  size_t changes_ = 0;
};

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_BENCH_DYING_STUB_H_
