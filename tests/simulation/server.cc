#include "tests/simulation/server.h"

#include <algorithm>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "tests/simulation/followers.h"

namespace flexls::simulation {
namespace {

// RFC 9552 sections 5.2 and 5.3.3.4.
bool IsIpv4Prefix(Bytes nlri) { return nlri[1] == 3; }
constexpr uint16_t kPrefixMetric = 1155;

// " sends [ 0#3 1#2! -4 ] complete": a snapshot with a put, a purge, each with
// its sequence number, and a removal.
std::string Describe(Igp igp, const Batch& batch,
                     const lsdb::BatchNotes& notes) {
  std::string text = notes.remembered ? " remembers" : " sends";
  if (batch.begin_snapshot) text += " [";
  for (const Update& update : batch.updates) {
    if (!pdu::NamesAPdu(update)) continue;
    const auto parsed = pdu::ParseUpdate(igp, update, /*skip_checksum=*/true);
    const auto& [key, bytes] = std::get<pdu::Pdu>(parsed);
    absl::StrAppend(&text, bytes.empty() ? " -" : " ", Network::PduOf(key));
    if (bytes.empty()) continue;
    const pdu::Version version = pdu::VersionOf(igp, bytes);
    absl::StrAppend(&text, "#", version.sequence & 0xffff,
                    version.removed() ? "!" : "");
  }
  if (batch.end_snapshot) text += " ]";
  if (notes.condition.has_value())
    absl::StrAppend(&text, " ", StateName(notes.condition->state));
  return text;
}

}  // namespace

void Server::Start() {
  time_ = TimeOf(now_);
  ++generation_;
  stale_.set();
  if (records_) replica_ = std::make_unique<test::Replica>();
  hub_ = service::Hub::Create({.hold_time = std::chrono::seconds(kHoldTime),
                               .listener = this,
                               .on_complete =
                                   [this] {
                                     on_end_of_rib();
                                     DropStaleRoutes();
                                     sent_end_of_rib_ = true;
                                   }},
                              {.journal = replica_.get()}, &time_)
             .value();
  Enter(State::kRunning);
}

bool Server::CallsComplete(const std::string& source) const {
  return std::ranges::any_of(hub_->GetStatus().sources, [&](const auto& each) {
    return each.source.name == source &&
           each.lifecycle.state() == lsdb::State::kComplete;
  });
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
  const uint32_t before = std::exchange(metrics_[pdu], metric);
  if (before != metric) on_change(pdu, before);
}

Stream::Stream(Server& server, const Source& source, bool keep_routes,
               Told& told)
    : server_(server),
      source_(source),
      told_(told),
      generation_(server.generation()),
      id_(server.hub()
              .OpenFeed(source, keep_routes, [](const absl::Status&) {})
              .value()) {
  told_.state = lsdb::State::kSyncing;
  told_.heard.reset();
  if (server.hub().HeldPdus(id_) == 0) told_.found_empty = server.now();
  Trace(" connects");
}

void Stream::Trace(const std::string& what) const {
  if (server_.trace) server_.trace(source_.name + what);
}

bool Stream::is_open_at_server() const {
  return id_ != 0 && generation_ == server_.generation() &&
         (server_.runs() || server_.state() == Server::State::kFrozen);
}

void Stream::CloseAtServer(const absl::Status& ending) {
  const bool was_open = is_open_at_server();
  const service::Hub::FeedId id = std::exchange(id_, 0);
  if (!was_open) return;
  Trace(" is disconnected");
  server_.hub().CloseFeed(id, ending);
}

void Stream::Note(const Batch& batch, const lsdb::BatchNotes& notes) {
  if (batch.begin_snapshot) told_.versions = {};
  for (const Update& update : batch.updates) {
    if (!pdu::NamesAPdu(update)) continue;
    const auto parsed =
        pdu::ParseUpdate(source_.igp, update, /*skip_checksum=*/true);
    const auto& [key, bytes] = std::get<pdu::Pdu>(parsed);
    const size_t pdu = Network::PduOf(key);
    told_.versions[pdu].reset();
    if (!bytes.empty())
      told_.versions[pdu] = pdu::VersionOf(source_.igp, bytes);
    told_.heard[pdu] = !notes.remembered;
    if (!notes.remembered)
      told_.last_news =
          server_.now() -
          static_cast<Seconds>(notes.heard_ago / std::chrono::seconds(1));
    if (!notes.remembered || server_.starting()) told_.put.set(pdu);
  }
  if (!notes.condition.has_value()) return;
  const lsdb::State before = std::exchange(told_.state, notes.condition->state);
  if (told_.state == lsdb::State::kStale) told_.heard.reset();
  if (told_.state == lsdb::State::kComplete && before != told_.state)
    told_.completed = server_.now();
}

bool Stream::Send(const Batch& batch, const lsdb::BatchNotes& notes) {
  lost_ |= !is_open_at_server();
  if (lost_ || ended()) return !ended();
  // First, since the peer hears of the batch before Apply returns.
  const bool is_heartbeat = batch.updates.empty() && !batch.end_snapshot &&
                            notes.condition.has_value() &&
                            notes.condition->state == told_.state;
  if (server_.trace && !is_heartbeat)
    Trace(Describe(source_.igp, batch, notes));
  Note(batch, notes);
  status_ =
      server_.hub().Apply(id_, batch, [](const table::Outcome&) {}, notes);
  if (ended()) {
    CloseAtServer(status_);
    return false;
  }
  if (!std::exchange(acknowledged_, true))
    server_is_empty_ = server_.hub().HeldPdus(id_) == 0;
  server_is_empty_ &= std::ranges::all_of(
      batch.updates,
      [](const Update& update) { return update.kind == Update::Kind::kRoot; });
  return true;
}

}  // namespace flexls::simulation
