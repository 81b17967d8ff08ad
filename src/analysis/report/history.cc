#include "src/analysis/report/history.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "src/analysis/display/json_writer.h"
#include "src/analysis/report/checks.h"
#include "src/core/wire/reader.h"

namespace flexls::report {
namespace {

constexpr std::array<const char*, 4> kKindNames = {"winner", "definition",
                                                   "finding", "cleared"};

std::string TimeText(os::Micros time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromUnixMicros(time),
                          absl::UTCTimeZone());
}

}  // namespace

// Of two states of one area.
class History::Comparison {
 public:
  Comparison(const std::string& area, const State& before, const State& after,
             std::vector<Event>& events)
      : area_(area), before_(before), after_(after), events_(events) {}

  void Run() {
    std::set<uint8_t> algorithms;
    for (const State* state : {&before_, &after_}) {
      for (const auto& [number, election] : state->elections)
        algorithms.insert(number);
    }
    const Election none;
    for (const uint8_t number : algorithms) {
      const auto of = [&](const State& state) -> const Election& {
        const auto found = state.elections.find(number);
        return found == state.elections.end() ? none : found->second;
      };
      CompareDefinitions(number, of(before_), of(after_));
      CompareWinners(number, of(before_), of(after_));
    }
    AddFindings(Event::Kind::kCleared, before_, after_);
    AddFindings(Event::Kind::kFinding, after_, before_);
  }

 private:
  std::vector<std::string> Differences(const Definition& now,
                                       const Definition& old) const {
    return DifferencesInMeaning(before_.protocol, wire::AsBytes(now.value),
                                wire::AsBytes(old.value));
  }

  // Routers that do the same share an event.
  void CompareDefinitions(uint8_t number, const Election& before,
                          const Election& after) {
    std::map<std::string, std::map<std::string, std::string>> labels_by_change;
    for (const auto& [id, now] : after.definitions) {
      const auto old = before.definitions.find(id);
      if (old == before.definitions.end()) {
        labels_by_change[absl::StrCat(
            "new, with priority ",
            decode::PriorityOf(wire::AsBytes(now.value)))][id] = now.label;
      } else if (old->second.value != now.value) {
        std::vector<std::string> changes = Differences(now, old->second);
        AddPriority(wire::AsBytes(now.value), wire::AsBytes(old->second.value),
                    changes);
        if (!changes.empty())
          labels_by_change[absl::StrJoin(changes, "; ")][id] = now.label;
      }
    }
    for (const auto& [id, old] : before.definitions) {
      if (!after.definitions.contains(id))
        labels_by_change["withdrawn"][id] = old.label;
    }
    for (const auto& [change, routers] : labels_by_change) {
      Remark remark = {.code = "", .evidence = change};
      std::vector<std::string> labels;
      for (const auto& [id, label] : routers) {
        remark.routers.push_back(id);
        labels.push_back(label);
      }
      remark.message = "the definition of " +
                       words::Folded(labels, " ", std::identity(), kExamples);
      events_.push_back({Event::Kind::kDefinition, area_, {number}, remark});
    }
  }

  void CompareWinners(uint8_t number, const Election& before,
                      const Election& after) {
    if (before.winner == after.winner) return;
    Remark remark = {.code = "", .message = "nobody wins"};
    if (!after.winner.empty()) {
      remark.message = after.definitions.at(after.winner).label + " wins";
      remark.routers = {after.winner};
    }
    if (!before.winner.empty()) {
      const Definition& old = before.definitions.at(before.winner);
      remark.message += " in place of " + old.label;
      if (after.winner.empty()) {
        remark.routers = {before.winner};
      } else {
        remark.evidence = absl::StrJoin(
            Differences(after.definitions.at(after.winner), old), "; ");
        if (remark.evidence.empty())
          remark.evidence = "the meaning is the same";
      }
    }
    events_.push_back({Event::Kind::kWinner, area_, {number}, remark});
  }

  // Those that `state` has and `other` lacks.
  void AddFindings(Event::Kind kind, const State& state, const State& other) {
    for (const auto& [cause, finding] : state.findings) {
      std::set<uint8_t> algorithms = finding.algorithms;
      if (const auto found = other.findings.find(cause);
          found != other.findings.end()) {
        for (const uint8_t number : found->second.algorithms)
          algorithms.erase(number);
      }
      if (algorithms.empty()) continue;
      algorithms.erase(0);
      events_.push_back({kind, area_, algorithms, finding.remark});
    }
  }

  const std::string& area_;
  const State& before_;
  const State& after_;
  std::vector<Event>& events_;
};

History::State History::StateOf(const AreaReport& report) {
  const network::Area& area = report.area;
  State state = {area.protocol};
  const auto add = [&](const Remarks& remarks, uint8_t number) {
    for (const Remark& remark : remarks.findings) {
      state.findings.try_emplace(remark.Cause(), Finding{remark})
          .first->second.algorithms.insert(number);
    }
  };
  add(report.remarks, 0);
  for (const Algorithm& algorithm : report.algorithms) {
    const routing::Algorithm& model = algorithm.model;
    add(algorithm.remarks, model.number);
    Election& election = state.elections[model.number];
    if (model.winner() != nullptr)
      election.winner = area.routers[model.winner()->router].id;
    for (const routing::Candidate& candidate : model.candidates) {
      const network::Router& router = area.routers[candidate.router];
      election.definitions[router.id] = {
          router.label, std::string(wire::AsText(candidate.definition))};
    }
  }
  for (const size_t router : report.missing)
    state.awaited.insert(area.routers[router].id);
  return state;
}

std::vector<Event> History::Advance(const Report& report, Load load) {
  std::vector<Event> events;
  std::set<std::string> titles;
  for (const AreaReport& each : report) {
    const std::string& title = *titles.insert(each.area.Title()).first;
    State now = StateOf(each);
    const auto [entry, is_new] = areas_.try_emplace(title);
    State& before = entry->second;
    const auto has_come = [&](const std::string& id) {
      const std::optional<size_t> router = each.area.Find(id);
      return router.has_value() && each.area.routers[*router].described;
    };
    if (!is_new && load != Load::kFirst &&
        std::ranges::none_of(before.awaited, has_come)) {
      std::erase_if(now.awaited, [&](const std::string& id) {
        return !before.awaited.contains(id);
      });
      if (load == Load::kPartial && now.awaited.size() < each.missing.size())
        continue;
      Comparison(title, before, now, events).Run();
    }
    before = std::move(now);
  }
  for (auto& [title, before] : areas_) {
    if (load != Load::kWhole || titles.contains(title)) continue;
    const State gone = {before.protocol};
    Comparison(title, before, gone, events).Run();
    before = gone;
  }
  return events;
}

std::string ToText(const Event& event, os::Micros time) {
  const bool cleared = event.kind == Event::Kind::kCleared;
  std::string line =
      absl::StrCat(time == 0 ? "" : TimeText(time) + " ",
                   event.kind == Event::Kind::kFinding
                       ? "FINDING"
                       : kKindNames[static_cast<size_t>(event.kind)],
                   " ", ScopeText(event.area, event.algorithms), ": ",
                   cleared ? event.remark.message : event.remark.Text());
  // One line is what an alert passes on. The JSON has all of it.
  if (line.size() > words::kLineWidth)
    line = line.substr(0, words::kLineWidth - 3) + "...";
  return line + "\n";
}

std::string ToJson(const Event& event, os::Micros time) {
  display::JsonWriter json(display::JsonWriter::Layout::kOneLine);
  json.Object([&] {
    json.Key("time").StringOrNull(time == 0 ? "" : TimeText(time));
    json.Key("time_micros").SignedNumber(time);
    json.Key("event").String(kKindNames[static_cast<size_t>(event.kind)]);
    json.Key("scope").String(event.area);
    json.Key("algorithms").Array(event.algorithms, [&](uint8_t number) {
      json.Number(number);
    });
    json.Key("code").StringOrNull(event.remark.code);
    json.Key("message").String(event.remark.Text());
    json.Key("routers").Strings(event.remark.routers);
  });
  return json.Text();
}

}  // namespace flexls::report
