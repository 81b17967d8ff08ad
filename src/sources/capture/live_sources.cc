#include "src/sources/capture/live_sources.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/core/pdu/pdu.h"

namespace flexls::capture {

using lsdb::State;

void LiveSources::Hear(const Hello& hello, os::Micros time) {
  constexpr size_t kMaxSources = 1024;  // A hello can name any instance.
  const Instance id(hello.source.igp, hello.source.igp_instance);
  if (!interface_.has_value() ||
      (sources_.size() >= kMaxSources && !sources_.contains(id))) {
    return;
  }
  Link& link = sources_.try_emplace(id, Known{.listening_since = time})
                   .first->second.links[*interface_];
  link = {time, std::max(link.hold_seconds, hello.hold_seconds)};
}

absl::Status LiveSources::Apply(const Source& source, const Batch& batch,
                                os::Micros time) {
  Hear({source}, time);
  sink_.Apply(source, batch);
  return absl::OkStatus();
}

void LiveSources::UpdateConditions(std::span<const InterfaceHealth> interfaces,
                                   Flooding& flooding, os::Micros time) {
  for (auto& [id, known] : sources_) {
    const Source source = {.igp = id.first, .igp_instance = id.second};
    if (known.condition.state == State::kStale) known.listening_since = time;
    const lsdb::Condition now = ConditionOf(known, interfaces, time);
    const lsdb::Condition before = std::exchange(known.condition, now);
    const bool stale = now.state == State::kStale;
    const bool dropped = now.dropped_packets != before.dropped_packets;
    if (stale || dropped) flooding.NoteGap(id, time);
    if (dropped) sink_.NoteGap(source);
    sink_.SetCondition(source, now);
    if (now.state == before.state) continue;
    const std::string name =
        absl::StrCat(pdu::IgpName(source.igp), " instance ", id.second);
    if (stale) {
      log_.Warn(absl::StrCat(name, " is stale: ", now.reason));
    } else {
      log_.Inform(absl::StrCat(name, " is ", StateName(now.state)));
    }
  }
}

lsdb::Condition LiveSources::ConditionOf(
    const Known& known, std::span<const InterfaceHealth> interfaces,
    os::Micros time) const {
  lsdb::Condition condition;
  std::vector<std::string> reasons;
  // Where there are hellos, the time since the last one does not count: the
  // link may have failed in it.
  os::Micros listened_until = known.listening_since;
  for (const auto& [index, link] : known.links) {
    const InterfaceHealth& interface = interfaces[index];
    condition.dropped_packets += interface.dropped_packets;
    if (!interface.trouble.empty()) {
      reasons.push_back(interface.trouble);
    } else if (link.hold_seconds != 0 &&
               time - link.heard >
                   (link.hold_seconds + int64_t{1}) * os::kSecond) {
      reasons.push_back(
          absl::StrCat("the hellos on ", interface.name, " have stopped"));
    }
    listened_until =
        std::max(listened_until, link.hold_seconds != 0 ? link.heard : time);
  }
  if (reasons.size() == known.links.size()) {
    condition.state = State::kStale;
  } else if (listened_until - known.listening_since >= complete_after_) {
    condition.state = State::kComplete;
  } else {
    reasons.push_back(absl::StrCat("it has listened for less than ",
                                   complete_after_ / os::kSecond, " s"));
  }
  condition.reason = absl::StrJoin(reasons, "; ");
  return condition;
}

}  // namespace flexls::capture
