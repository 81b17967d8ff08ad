#include "tools/cli/report_changes.h"

#include <chrono>
#include <cstdlib>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/analysis/path/lookup.h"
#include "src/analysis/report/history.h"
#include "src/core/wire/mutex.h"
#include "src/core/wire/status.h"
#include "src/os/backoff.h"
#include "src/os/files.h"
#include "tools/cli/input.h"
#include "tools/cli/remote.h"

namespace flexls::cli {
namespace {

using Load = report::History::Load;

// Changes that come within this time of the first are judged once.
constexpr os::Micros kTogetherInFile = os::kSecond;
constexpr std::chrono::milliseconds kTogetherLive(250);
// A capture's first load lasts while new LSPs or LSAs follow within this time.
constexpr os::Micros kPauseInFirstLoad = 5 * os::kSecond;
constexpr std::chrono::milliseconds kLongestPauseToReconnect(500);

// Tells what is new in each table that it is shown.
class Teller {
 public:
  explicit Teller(const Flags& flags) : flags_(flags) {}

  absl::Status Tell(std::span<const Route> routes, Load load, os::Micros time) {
    for (const report::Event& event :
         history_.Advance(ReportOn(flags_, routes), load)) {
      out_.Write(flags_.format == "json" ? ToJson(event, time)
                                         : ToText(event, time));
    }
    return out_.Flush();
  }

 private:
  const Flags& flags_;
  report::History history_;
  os::StandardOutput out_;
};

// Has the table judged before an update that is not part of the same change.
class FileFollower final : public lsdb::Sink {
 public:
  FileFollower(const Flags& flags, originator::Engine& engine,
               os::Console& console)
      : engine_(engine), console_(console), teller_(flags) {}
  FileFollower(const FileFollower&) = delete;
  FileFollower& operator=(const FileFollower&) = delete;

  absl::Status Apply(const Source& source, const Batch& batch,
                     os::Micros time) override {
    FLEXLS_RETURN_IF_ERROR(Pass(time));
    has_snapshots_ |= batch.begin_snapshot;
    return sink_.Apply(source, batch, time);
  }
  absl::Status Close(const Source& source, os::Micros time) override {
    FLEXLS_RETURN_IF_ERROR(Pass(time));
    return sink_.Close(source, time);
  }
  absl::Status Expire(const Source& source, os::Micros time) override {
    FLEXLS_RETURN_IF_ERROR(Pass(time));
    return sink_.Expire(source, time);
  }

  absl::Status Judge() {
    if (!changed_at_.has_value()) return absl::OkStatus();
    const os::Micros time = *std::exchange(changed_at_, std::nullopt);
    const size_t pdus = engine_.GetStatistics().pdus;
    // A snapshot says itself where a load ends.
    is_loading_ &= pdus > pdus_ && !has_snapshots_ &&
                   (pdus_ == 0 || time - judged_at_ <= kPauseInFirstLoad);
    pdus_ = pdus;
    judged_at_ = time;
    const std::vector<bgpls::RouteBlock> blocks = engine_.Blocks();
    std::vector<Route> routes;
    for (const bgpls::RouteBlock& block : blocks)
      block.ForEach([&](const Route& route) { routes.push_back(route); });
    // That takes the progress off the terminal before a line is printed.
    console_.SetActivity("");
    const absl::Status status =
        teller_.Tell(routes, is_loading_ ? Load::kFirst : Load::kWhole, time);
    console_.SetActivity("analysing");
    return status;
  }

 private:
  // Without times, as in LSDB text, each batch is a change of its own.
  absl::Status Pass(os::Micros time) {
    const bool together = time != 0 && changed_at_.has_value() &&
                          std::abs(time - *changed_at_) < kTogetherInFile;
    return together ? absl::OkStatus() : Judge();
  }

  originator::Engine& engine_;
  os::Console& console_;
  Teller teller_;
  std::optional<os::Micros> changed_at_;  // The first change not yet judged.
  bool has_snapshots_ = false;
  bool is_loading_ = true;
  size_t pdus_ = 0;
  os::Micros judged_at_ = 0;
  const std::function<absl::Status(const table::Outcome&, os::Micros)>
      note_change_ = [this](const table::Outcome&, os::Micros time) {
        changed_at_ = changed_at_.value_or(time);
        return absl::OkStatus();
      };
  lsdb::EngineSink sink_{engine_, console_, note_change_};
};

// Keeps a copy of a server's table, and judges it on a thread of its own, since
// one change may take several responses.
class ServerFollower {
 public:
  ServerFollower(const Flags& flags, os::Console& console)
      : flags_(flags), console_(console), teller_(flags) {}

  // Returns only with an error.
  absl::Status Run() {
    std::thread judge([this] { JudgeChanges(); });
    const absl::Status status = Follow();
    {
      const MutexLock lock(mutex_);
      failure_.Update(status);
    }
    mutex_.Notify();
    judge.join();
    return status;
  }

 private:
  absl::Status Follow() {
    os::Backoff pause(kLongestPauseToReconnect);
    for (bool has_followed = false;;
         std::this_thread::sleep_for(pause.Next())) {
      // A new client does not wait for gRPC's own, longer, backoff.
      FLEXLS_ASSIGN_OR_RETURN(const client::Client client, MakeClient(flags_));
      absl::Status ending = client.Subscribe(
          false,
          [&](std::span<const bgpls::RouteChange> changes, bool end_of_table) {
            if (end_of_table)
              console_.Inform("following " + ServerAddress(flags_));
            return Receive(changes, end_of_table);
          },
          [&] { return NoteComplete(); });
      const MutexLock lock(mutex_);
      FLEXLS_RETURN_IF_ERROR(failure_);
      has_followed |= load_.has_value();
      if (!has_followed)
        return ending.ok() ? absl::UnavailableError("the server sent no table")
                           : ending;
      if (load_.has_value()) {
        console_.Warn(absl::StrCat(ending.message(), "; trying again"));
        pause.Reset();
      }
      load_.reset();
      table_.clear();
    }
  }

  absl::Status Receive(std::span<const bgpls::RouteChange> changes,
                       bool end_of_table) {
    const MutexLock lock(mutex_);
    for (const auto& [route, withdrawn] : changes) {
      const std::string nlri(wire::AsText(route.nlri));
      if (withdrawn) {
        table_.erase(nlri);
      } else {
        table_[nlri] = std::string(wire::AsText(route.attribute));
      }
    }
    if (end_of_table) {
      // A change right after it must find this table judged.
      load_ = Load::kPartial;
      Judge(os::TimeOfDay());
    } else {
      NoteChange();
    }
    return failure_;
  }

  absl::Status NoteComplete() {
    const MutexLock lock(mutex_);
    load_ = Load::kWhole;
    NoteChange();
    return failure_;
  }

  void NoteChange() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (!changed_at_.has_value()) changed_at_ = os::TimeOfDay();
    mutex_.Notify();
  }

  void JudgeChanges() {
    const MutexLock lock(mutex_);
    while (failure_.ok()) {
      if (!changed_at_.has_value()) {
        mutex_.Wait();
        continue;
      }
      const os::Time due = os::Clock::now() + kTogetherLive;
      while (mutex_.Wait(due)) {
      }
      Judge(*std::exchange(changed_at_, std::nullopt));
    }
  }

  void Judge(os::Micros time) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (!load_.has_value()) return;
    std::vector<Route> routes;
    routes.reserve(table_.size());
    for (const auto& [nlri, attribute] : table_)
      routes.push_back({wire::AsBytes(nlri), wire::AsBytes(attribute)});
    failure_.Update(teller_.Tell(routes, *load_, time));
  }

  const Flags& flags_;
  os::Console& console_;

  Mutex mutex_;
  Teller teller_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, std::string> table_ ABSL_GUARDED_BY(mutex_);
  // Nothing until this stream has sent the whole table.
  std::optional<Load> load_ ABSL_GUARDED_BY(mutex_);
  std::optional<os::Micros> changed_at_ ABSL_GUARDED_BY(mutex_);
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

report::Report ReportOn(const Flags& flags, std::span<const Route> routes,
                        bool from_bgp) {
  const ReportFlags& asked = flags.report;
  const auto wants_area = [&](const network::Area& area) {
    return asked.area.empty() || path::IsCalled(area, asked.area);
  };
  return report::MakeReport(
      routes,
      asked.algorithm == 0 ? std::nullopt : std::optional(asked.algorithm),
      {from_bgp, wants_area});
}

absl::Status ReportChanges(const Flags& flags, os::Console& console) {
  if (flags.arguments.empty()) {
    ExitOnSignal();
    return ServerFollower(flags, console).Run();
  }
  FLEXLS_ASSIGN_OR_RETURN(
      const std::unique_ptr<originator::Engine> engine,
      originator::Engine::Create(flags.routes,
                                 originator::Engine::Derivation::kEachCall));
  FileFollower follower(flags, *engine, console);
  console.SetActivity("analysing");
  FLEXLS_RETURN_IF_ERROR(ReadFiles(flags, follower, console));
  return follower.Judge();
}

}  // namespace flexls::cli
