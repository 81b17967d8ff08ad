#include "src/speaker/connection_set.h"

#include <algorithm>
#include <utility>

namespace flexls::speaker {
namespace {

// Whether `newer`, which has just received its OPEN, prevails over `older`,
// which is in OpenConfirm.
bool Prevails(const Connection& newer, const Connection& older) {
  // A peer that connects a second time has given up on the first.
  if (newer.incoming() == older.incoming()) return true;
  return newer.incoming() == newer.session().peer_wins_collision();
}

bool AwaitsOpenOfCaller(const Connection& connection) {
  return connection.incoming() && !connection.session().open_received() &&
         !connection.session().end().has_value();
}

}  // namespace

void ConnectionSet::Add(os::Descriptor socket, Direction direction,
                        std::unique_ptr<Session> session) {
  if (open_.size() >= kMaxConnections) {
    const auto oldest = std::ranges::find_if(open_, AwaitsOpenOfCaller);
    if (oldest != open_.end()) open_.erase(oldest);
  }
  open_.emplace_back(std::move(socket), direction, std::move(session));
}

void ConnectionSet::AppendWaits(std::vector<pollfd>& waits) const {
  for (const Connection& each : open_) waits.push_back(each.Wait());
  for (const Connection& each : closing_) waits.push_back(each.Wait());
}

void ConnectionSet::Transfer(std::span<const pollfd> found) {
  auto next = found.begin();
  for (Connection& connection : open_) {
    const Session& session = connection.session();
    const bool had_open = session.open_received();
    const bool was_established = session.established();
    connection.Read(*next);
    if (!had_open && session.open_received()) ResolveCollision(connection);
    if (!was_established && session.established()) EndAllBut(connection);
    connection.Write(*next++);
  }
  for (Connection& connection : closing_) {
    connection.Read(*next);
    connection.Write(*next++);
  }
}

void ConnectionSet::ResolveCollision(Connection& newer) {
  for (Connection& older : open_) {
    Session& session = older.session();
    if (&older == &newer || !session.open_received()) continue;
    // A peer that has restarted gets a new session in place of the old one
    // (RFC 4724 section 4.2). Its KEEPALIVE will show that it means this.
    if (session.established() && session.graceful_restart()) continue;
    if (session.established() || !Prevails(newer, older)) {
      newer.session().LoseCollision();
      session.Probe();
      return;
    }
    session.LoseCollision();
  }
}

void ConnectionSet::EndAllBut(const Connection& established) {
  for (Connection& other : open_) {
    if (&other == &established) continue;
    if (other.session().established()) {
      other.session().End(Session::Ending::kAbrupt,
                          "the peer has restarted, and connected again");
    } else {
      other.session().LoseCollision();
    }
  }
}

os::Time ConnectionSet::Tick(os::Time now) {
  os::Time next = os::Time::max();
  for (Connection& each : open_)
    next = std::min(next, each.session().Tick(now));
  for (const Connection& each : closing_)
    next = std::min(next, each.close_at());
  return next;
}

void ConnectionSet::Retire(absl::FunctionRef<void(const Connection&)> on_end) {
  const os::Time now = os::Clock::now();
  for (auto next = open_.begin(); next != open_.end();) {
    const auto connection = next++;
    if (!connection->session().end().has_value()) continue;
    connection->BeginClosing(now);
    closing_.splice(closing_.end(), open_, connection);
    on_end(*connection);
  }
  closing_.remove_if(
      [now](const Connection& each) { return each.close_at() <= now; });
  while (closing_.size() > kMaxConnections) closing_.pop_front();
}

void ConnectionSet::ForEachSession(absl::FunctionRef<void(Session&)> visit) {
  for (Connection& each : open_) visit(each.session());
}

Session* ConnectionSet::Established() {
  for (Connection& each : open_) {
    if (each.session().established()) return &each.session();
  }
  return nullptr;
}

bool ConnectionSet::AnyOpenReceived() const {
  return std::ranges::any_of(open_, [](const Connection& each) {
    return each.session().open_received();
  });
}

bool ConnectionSet::AnyOutgoing() const {
  return !std::ranges::all_of(open_, &Connection::incoming);
}

}  // namespace flexls::speaker
