#include "src/daemon/peer_set.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "src/core/wire/text.h"

namespace flexls::daemon {

using StopReason = speaker::Peer::StopReason;

void PeerSet::Set(const std::vector<speaker::PeerOptions>& wanted) {
  std::list<speaker::Peer> leaving;
  mutex_.Lock();
  for (auto next = peers_.begin(); next != peers_.end();) {
    const auto peer = next++;
    const auto successor =
        std::ranges::find_if(wanted, [&](const speaker::PeerOptions& options) {
          return options.endpoint.ToString() == peer->name();
        });
    const bool stays = successor != wanted.end();
    if (stays && *successor == peer->options()) continue;
    log_.Inform(absl::StrCat("peer ", wire::Printable(peer->name()),
                             stays ? " has new settings" : " is removed"));
    peer->Stop(stays ? StopReason::kRestarting : StopReason::kDeconfigured);
    leaving.splice(leaving.end(), peers_, peer);
  }
  mutex_.Unlock();
  leaving.clear();  // Waits for their goodbyes.
  mutex_.Lock();
  for (const speaker::PeerOptions& options : wanted) {
    if (std::ranges::find(peers_, options, &speaker::Peer::options) ==
        peers_.end()) {
      peers_.emplace_back(options, routes_, log_);
    }
  }
  mutex_.Unlock();
  listener_.UpdateKeys(peers_);
}

void PeerSet::StopForRestart() {
  std::list<speaker::Peer> leaving;
  const MutexLock lock(mutex_);
  leaving.swap(peers_);
  for (speaker::Peer& peer : leaving) peer.Stop(StopReason::kRestarting);
}

std::vector<PeerSet::Named> PeerSet::Statuses() const {
  const MutexLock lock(mutex_);
  std::vector<Named> all;
  all.reserve(peers_.size());
  for (const speaker::Peer& peer : peers_)
    all.push_back({wire::Printable(peer.name()), peer.status()});
  return all;
}

}  // namespace flexls::daemon
