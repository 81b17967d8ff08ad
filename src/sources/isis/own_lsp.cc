#include "src/sources/isis/own_lsp.h"

#include <chrono>
#include <compare>
#include <limits>

#include "absl/status/status.h"

namespace flexls::isis_feed {

void OwnLsp::OnNewAdjacency() {
  next_attempt_ = {};
  pause_.Reset();
  unaccepted_since_.reset();
  was_at_router_ = false;
}

bool OwnLsp::IsAccepted(const Database& database) const {
  const Database::Lsp* copy = database.Find(id_);
  return copy != nullptr && !sent_.empty() &&
         std::is_eq(CompareVersions(Igp::kIsis, copy->version, version_));
}

absl::StatusOr<Octets> OwnLsp::Tick(const Adjacency& adjacency,
                                    const Authenticator& keys,
                                    Database& database, os::Time now) {
  const Database::Lsp* copy = database.Find(id_);
  const bool held = IsAccepted(database);
  if (!unaccepted_since_.has_value()) was_at_router_ = copy != nullptr;
  if (!unaccepted_since_.has_value() || held) unaccepted_since_ = now;
  if (now < next_attempt_) return Octets();
  bool renew = sent_.empty() || now - originated_ >= timers::kRefreshInterval;
  if (!held && copy != nullptr && copy->version.sequence >= version_.sequence) {
    // A copy from an earlier run is outbid once (RFC 1142 section 7.3.16.1).
    // Two live listeners would outbid each other for ever. The one that started
    // later is the first to be outbid a third time, and gives up.
    std::erase_if(outbid_, [&](os::Time time) {
      return now - time > timers::kOutbidWindow;
    });
    outbid_.push_back(now);
    if (outbid_.size() == 3)
      return absl::AlreadyExistsError("another listener renews its LSP");
    version_.sequence = copy->version.sequence;
    renew = true;
  }
  const auto write = [&] {
    return keys.Sign(WriteListenerLsp(
        level_, adjacency.levels(), {id_, version_}, adjacency.capabilities()));
  };
  // A router purges an LSP that has two contents under one number.
  if (renew || std::is_neq(pdu::CompareContent(Igp::kIsis, write(), sent_))) {
    if (version_.sequence == std::numeric_limits<uint32_t>::max())
      return absl::AlreadyExistsError("its LSP has the last sequence number");
    ++version_.sequence;
    originated_ = now;
    if (held) pause_.Reset();
  } else if (held) {
    next_attempt_ = now + timers::kOwnLspCheckInterval;
    pause_.Reset();
    return Octets();
  }
  version_.lifetime =
      static_cast<uint16_t>(std::chrono::ceil<std::chrono::seconds>(
                                originated_ + timers::kMaxAge - now)
                                .count());
  sent_ = write();
  version_ = pdu::VersionOf(Igp::kIsis, sent_);
  next_attempt_ = now + pause_.Next();
  database.Request(id_);
  return sent_;
}

}  // namespace flexls::isis_feed
