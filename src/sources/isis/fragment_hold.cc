#include "src/sources/isis/fragment_hold.h"

#include <algorithm>
#include <cstddef>
#include <map>
#include <tuple>

#include "absl/container/btree_set.h"
#include "absl/strings/string_view.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "src/lsdb/batch_builder.h"
#include "src/sources/isis/timers.h"
#include "src/sources/packets/lsp_items.h"

namespace flexls::isis_feed {
namespace {

// So that a storm of changes does not become one of CSNPs.
constexpr int kMaxRequestsAtOnce = 8;

Bytes ContentOf(const Database::Lsp* lsp) {
  return lsp == nullptr || lsp->removed() ? Bytes() : Bytes(lsp->bytes);
}

// Whether an item that grows might no longer fit into `lsp`.
bool IsNearlyFull(Bytes lsp) {
  constexpr size_t kLargestTlv = 257;
  const size_t stated =
      wire::Reader(
          wire::FindValue(wire::Framing::kIsis,
                          wire::ReaderAt(lsp, pdu::kLspHeaderSize).rest(),
                          kLspBufferSize))
          .U16();
  return lsp.size() + kLargestTlv >
         (stated != 0 ? stated : kReceiveLspBufferSize);
}

// Whether the fragments of `node` have lost something since they were
// `published` that may yet show up in another fragment.
bool MayBeMove(const Database& database, NodeId node,
               const Database::Changes& published) {
  if (std::ranges::all_of(published,
                          [](const auto& lsp) { return lsp.second.empty(); }))
    return false;
  // By how many bytes each item has grown.
  std::map<std::tuple<uint16_t, uint16_t, absl::string_view>, int64_t> growth;
  const auto count = [&](Bytes lsp, int64_t sign) {
    ForEachItem(lsp, [&](const LspItem& item) {
      growth[{item.tlv_type, item.topology, wire::AsText(item.id)}] +=
          sign * static_cast<int64_t>(item.size);
    });
  };
  bool could_move = database.HasLaterFragments(node);
  for (const auto& [id, before] : published) {
    count(before, -1);
    count(ContentOf(database.Find(id)), 1);
    could_move |= id != node << 8 || IsNearlyFull(before);
  }
  bool lost = false;
  for (const auto& [item, bytes] : growth) {
    lost |= bytes < 0;
    // A router need not say how large its LSPs may be. So anything new may have
    // pushed the lost item into a new fragment.
    could_move |= bytes > 0;
  }
  return lost && could_move;
}

}  // namespace

void FragmentHold::Tick(Databases& databases, SystemId router, os::Time now) {
  for (auto& [level, database] : databases) {
    absl::btree_set<NodeId> changed;
    for (auto& [id, before] : database.TakeChanges()) {
      changed.insert(id >> 8);
      waiting_.try_emplace({level, id >> 8}, Waiting{.since = now})
          .first->second.published.try_emplace(id, std::move(before));
    }
    for (const NodeId node : changed) {
      Waiting& waiting = waiting_.at({level, node});
      // During a sync the router adds its link to the listener. That may move
      // items out of fragments whose earlier version was never fetched.
      const bool waits = (feed_.waiting() && node == router << 8) ||
                         MayBeMove(database, node, waiting.published);
      waiting.due = waits
                        ? std::min(now + timers::kFragmentQuiet,
                                   waiting.since + timers::kLongestFragmentHold)
                        : now;
    }
  }
  Publish(databases, now);
  if (waiting_.empty() || now < next_request_) return;
  next_request_ = now + timers::kFragmentRequestInterval;
  int allowed = kMaxRequestsAtOnce;
  for (const auto& [key, waiting] : waiting_) {
    const auto [level, node] = key;
    if (node == router << 8 || --allowed >= 0)
      databases.at(level).RequestRest({node << 8, node << 8 | 0xff});
  }
}

void FragmentHold::Abandon(const Databases& databases) {
  absl::erase_if(waiting_, [&](const auto& entry) {
    const auto [level, node] = entry.first;
    const Database::Lsp* lsp = databases.at(level).Find(node << 8);
    return lsp == nullptr || !lsp->removed();
  });
  Flush(databases);
}

void FragmentHold::Publish(const Databases& databases, os::Time now) {
  lsdb::BatchBuilder batch(Igp::kIsis);
  absl::erase_if(waiting_, [&](const auto& entry) {
    if (now < entry.second.due) return false;
    const uint32_t level = entry.first.first;
    for (const auto& [id, before] : entry.second.published) {
      const Database::Lsp* lsp = databases.at(level).Find(id);
      batch.Add(KeyOf(level, id), lsp == nullptr ? Bytes() : lsp->bytes);
    }
    return true;
  });
  feed_.Publish(batch);
}

}  // namespace flexls::isis_feed
