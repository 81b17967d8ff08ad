#include "src/sources/isis/fragment_hold.h"

#include <algorithm>

#include "src/sources/batch_builder.h"
#include "src/sources/isis/timers.h"

namespace flexls::isis_feed {
namespace {

bool HasFragments(const Database& database, uint32_t level, SystemId system) {
  const auto next =
      database.lsps().upper_bound(KeyOf(level, FirstLspOf(system)));
  return next != database.lsps().end() && next->first.router == system;
}

}  // namespace

void FragmentHold::Tick(Databases& databases, SystemId router, os::Time now) {
  for (auto& [level, database] : databases) {
    for (const LspId id : database.TakeChanges()) {
      Waiting& waiting =
          waiting_.try_emplace({level, SystemOf(id)}, Waiting{.since = now})
              .first->second;
      waiting.ids.insert(id);
      waiting.due = std::min(now + timers::kFragmentQuiet,
                             waiting.since + timers::kLongestFragmentHold);
    }
  }
  if (now < next_look_) return;
  next_look_ = now + timers::kFragmentRequestInterval;
  Publish(databases, now);
  int allowed = 8;  // A storm of changes must not become one of CSNPs.
  for (const auto& [key, waiting] : waiting_) {
    const auto [level, system] = key;
    Database& database = databases.at(level);
    if (system == router ||
        (HasFragments(database, level, system) && --allowed >= 0))
      database.RequestRest(LspsOf(system));
  }
}

void FragmentHold::Abandon(const Databases& databases) {
  absl::erase_if(waiting_, [&](const auto& entry) {
    const auto [level, system] = entry.first;
    const Database::Lsp* lsp = databases.at(level).Find(FirstLspOf(system));
    return lsp == nullptr || !lsp->bytes.empty();
  });
  Flush(databases);
}

void FragmentHold::Publish(const Databases& databases, os::Time now) {
  sources::BatchBuilder batch(Igp::kIsis);
  absl::erase_if(waiting_, [&](const auto& entry) {
    if (now < entry.second.due) return false;
    const uint32_t level = entry.first.first;
    for (const LspId id : entry.second.ids) {
      const Database::Lsp* lsp = databases.at(level).Find(id);
      batch.Add(KeyOf(level, id), lsp == nullptr ? Bytes() : lsp->bytes);
    }
    return true;
  });
  feed_.Publish(batch);
}

}  // namespace flexls::isis_feed
