#include "tests/simulation/server.h"

#include <algorithm>
#include <utility>

#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "tests/simulation/followers.h"

namespace flexls::simulation {
namespace {

// RFC 9552 sections 5.2 and 5.3.3.4.
bool IsIpv4Prefix(Bytes nlri) { return nlri[1] == 3; }
constexpr uint16_t kPrefixMetric = 1155;

}  // namespace

void Server::Start() {
  time_ = TimeOf(now_);
  ++generation_;
  stale_.set();
  hub_ = service::Hub::Create({.hold_time = std::chrono::seconds(kHoldTime),
                               .listener = this,
                               .on_complete =
                                   [this] {
                                     on_end_of_rib();
                                     DropStaleRoutes();
                                     sent_end_of_rib_ = true;
                                   }},
                              {}, &time_)
             .value();
  state_ = State::kRunning;
}

void Server::Enter(State state) {
  state_ = state;
  since_ = now_;
  if (state == State::kRunning || state == State::kFrozen) return;
  hub_.reset();
  sent_end_of_rib_ = false;
  stale_.set();
}

void Server::Tick(Seconds now) {
  now_ = now;
  time_ = TimeOf(now);
  if (runs()) hub_->Tick();
  if (hub_ == nullptr && now - since_ >= kRestartTime) DropStaleRoutes();
}

void Server::DropStaleRoutes() {
  for (size_t pdu = 0; pdu < kPdus; ++pdu) {
    if (stale_[pdu]) Set(pdu, 0);
  }
}

void Server::OnAnnounce(const Route& route) {
  if (!IsIpv4Prefix(route.nlri)) return;
  Set(route.nlri.back(),
      wire::Reader(
          wire::FindTlv(wire::Framing::kBgpLs, route.attribute, kPrefixMetric)
              .value())
          .U32());
}

void Server::OnWithdraw(Bytes nlri) {
  if (IsIpv4Prefix(nlri)) Set(nlri.back(), 0);
}

void Server::Set(size_t pdu, uint32_t metric) {
  stale_[pdu] = false;
  if ((std::exchange(metrics_[pdu], metric) == 0) != (metric == 0))
    on_change(pdu, metric != 0);
}

Stream::Stream(Server& server, const Source& source, bool keep_routes)
    : server_(server),
      generation_(server.generation()),
      id_(server.hub()
              .OpenFeed(source, keep_routes, [](const char*) {})
              .value()) {}

bool Stream::is_open_at_server() const {
  return id_ != 0 && generation_ == server_.generation() &&
         (server_.runs() || server_.state() == Server::State::kFrozen);
}

void Stream::CloseAtServer(const absl::Status& ending) {
  if (is_open_at_server()) server_.hub().CloseFeed(id_, ending);
  id_ = 0;
}

bool Stream::Send(const Batch& batch, const lsdb::BatchNotes& notes) {
  lost_ |= !is_open_at_server();
  if (lost_ || ended()) return !ended();
  status_ =
      server_.hub().Apply(id_, batch, [](const table::Outcome&) {}, notes);
  if (ended()) {
    CloseAtServer(status_);
    return false;
  }
  if (!notes.remembered && !batch.updates.empty()) last_news_ = server_.now();
  if (notes.condition.has_value()) state_ = notes.condition->state;
  if (!std::exchange(acknowledged_, true))
    server_is_empty_ = server_.hub().HeldPdus(id_) == 0;
  server_is_empty_ &= std::ranges::all_of(
      batch.updates,
      [](const Update& update) { return update.kind == Update::Kind::kRoot; });
  return true;
}

}  // namespace flexls::simulation
