#include "src/sources/ospf/request_list.h"

#include <algorithm>
#include <compare>
#include <string>

#include "src/core/ospf/lsa.h"
#include "src/sources/ospf/link.h"

namespace flexls::ospf_feed {

RequestList::RankedKey RequestList::Ranked(const pdu::PduKey& key) const {
  const ospf::Kind kind = ospf::Classify(igp_, key).kind;
  const bool has_links =
      kind == ospf::Kind::kRouter || kind == ospf::Kind::kNetwork;
  if (has_links && key.router == router_) return {Rank::kOwnLinks, key};
  return {kind == ospf::Kind::kRouter ? Rank::kOtherRouter : Rank::kRest, key};
}

void RequestList::Add(const pdu::PduKey& key, const pdu::Version& version) {
  wanted_[Ranked(key)] = version;
}

bool RequestList::AwaitsOwnLinks() const {
  return !empty() && wanted_.begin()->first.first == Rank::kOwnLinks;
}

bool RequestList::NoteLsa(const pdu::PduKey& key, const pdu::Version& version,
                          os::Time now) {
  const auto request = wanted_.find(Ranked(key));
  if (request == wanted_.end() ||
      std::is_lt(CompareVersions(igp_, version, request->second)))
    return false;
  wanted_.erase(request);
  outstanding_.erase(key);
  last_progress_ = now;
  pause_ = timers::kFirstRequestRetransmission;
  return true;
}

Octets RequestList::TakeDue(size_t mtu, os::Time now) {
  if (!outstanding_.empty()) {
    const os::Time silent_since = std::max(last_progress_, last_update_);
    if (now <
        std::min(silent_since + pause_, last_progress_ + timers::kRxmtInterval))
      return {};
    pause_ = std::min<os::Duration>(2 * pause_, timers::kRxmtInterval);
    outstanding_.clear();
  }
  last_progress_ = now;
  Octets body;
  for (const auto& [ranked, version] : wanted_) {
    if (outstanding_.size() == Capacity(mtu, kRequestSize)) break;
    outstanding_.insert(ranked.second);
    const std::string entry = pdu::KeyBytes(igp_, ranked.second);
    body.insert(body.end(), entry.begin(), entry.end());
  }
  return body;
}

}  // namespace flexls::ospf_feed
