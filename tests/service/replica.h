// Replays all that a hub records, into an engine of its own.

#ifndef FLEXLS_TESTS_SERVICE_REPLICA_H_
#define FLEXLS_TESTS_SERVICE_REPLICA_H_

#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "src/core/wire/reader.h"
#include "src/lsdb/engine_sink.h"
#include "src/service/hub.h"
#include "tests/support/recorder.h"

namespace flexls::test {

class Replica final : public service::Journal {
 public:
  void Note(Tell event, Tell /*everything*/) override {
    const auto ignore = [](const table::Outcome&, os::Micros) {
      return absl::OkStatus();
    };
    lsdb::EngineSink sink(*engine_, log_, ignore);
    status_.Update(event(sink, 0));
  }
  void Flush() override {}
  absl::Status status() const override { return status_; }

  bool Matches(const service::Hub& hub) const {
    return status_.ok() && RoutesOf(engine_->Blocks()) == RoutesOf(hub.Table());
  }

 private:
  using Routes = std::set<std::pair<std::string, std::string>>;

  static Routes RoutesOf(const std::vector<bgpls::RouteBlock>& blocks) {
    Routes routes;
    for (const bgpls::RouteBlock& block : blocks) {
      block.ForEach([&](const Route& route) {
        routes.emplace(wire::AsText(route.nlri), wire::AsText(route.attribute));
      });
    }
    return routes;
  }

  std::unique_ptr<originator::Engine> engine_ =
      originator::Engine::Create({}).value();
  Recorder log_;
  absl::Status status_;
};

}  // namespace flexls::test

#endif  // FLEXLS_TESTS_SERVICE_REPLICA_H_
