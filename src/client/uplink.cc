#include "src/client/uplink.h"

#include <optional>

#include "absl/strings/str_cat.h"
#include "src/lsdb/batch_builder.h"

namespace flexls::client {

void Uplink::OnOpened(os::Time now) {
  opened_ = now;
  mirror_.OnNewStream();
}

Mirror::News Uplink::Poll(const FeedStream& stream, os::Time now) {
  hold_time_ = stream.hold_time().value_or(hold_time_);
  if (stream.acknowledged_any() && has_complained_) {
    log_.Inform("connected to the server");
    has_complained_ = false;
  }
  const bool is_served = stream.acknowledged_any() &&
                         mirror_.condition().state != lsdb::State::kStale;
  if (now - last_served_ >= hold_time_) mirror_.ForgetRemembered();
  if (is_served) last_served_ = now;
  const bool is_idle = stream.acknowledged_any() && stream.acknowledged_all();
  if (is_idle) mirror_.OnAcknowledged(stream.server_is_empty());
  if (now - opened_ > kLongestPauseIfRefused) mirror_.SetOverLimit(false);
  GiveUpOnNetwork(stream, now);
  Mirror::News news = mirror_.Take(now);
  if (news.empty() && is_idle && now - last_sent_ >= kHeartbeatInterval)
    news.condition = mirror_.condition();
  if (!news.empty()) last_sent_ = now;
  return news;
}

// A daemon that starts and never gets an adjacency would be syncing for ever,
// and so keep the routes of the one before it.
void Uplink::GiveUpOnNetwork(const FeedStream& stream, os::Time now) {
  if (mirror_.HasNetwork()) without_network_since_.reset();
  if (!without_network_since_.has_value()) return;
  if (!mirror_.holds_back() ||
      mirror_.condition().state != lsdb::State::kSyncing) {
    without_network_since_ = now;
  } else if (stream.acknowledged_any() &&
             now - *without_network_since_ > hold_time_) {
    log_.Warn(
        "no other router has been heard for the hold time, so the routes of "
        "earlier streams are withdrawn");
    mirror_.LetGo();
  }
}

os::Duration Uplink::OnEnded(bool was_acknowledged, const absl::Status& status,
                             os::Time now) {
  const bool is_absent = absl::IsUnavailable(status);
  if (absl::IsResourceExhausted(status)) mirror_.SetOverLimit(true);
  // An acknowledgement proves little: a limit may refuse the next batch.
  if (is_absent || now - opened_ > kLongestPauseIfRefused) refused_.Reset();
  if (was_acknowledged) absent_.Reset();
  if (was_acknowledged || !is_absent || now >= next_reminder_) {
    log_.Warn(absl::StrCat(status.message(), "; trying again"));
    has_complained_ = true;
    next_reminder_ = was_acknowledged ? now : now + kReminderInterval;
  }
  return (is_absent ? absent_ : refused_).Next();
}

bool Send(Igp igp, const Mirror::News& news, FeedStream& stream) {
  lsdb::BatchBuilder root(igp);
  if (news.names_root && !news.heard.root.has_value())
    root.AddRoot(std::nullopt);
  // The condition goes where it holds: at the end of a snapshot, and otherwise
  // before the changes that follow from it.
  const Batch first = {.begin_snapshot = news.is_snapshot,
                       .updates = root.updates()};
  const auto& first_condition =
      news.is_snapshot ? std::nullopt : news.condition;
  if ((news.is_snapshot || !root.empty() || first_condition.has_value()) &&
      !stream.Send(first, {.condition = first_condition})) {
    return false;
  }
  const auto send_all = [&](const pdu::Contents& contents, bool remembered) {
    return SendInBatches(
               igp, contents,
               news.is_snapshot ? lsdb::Batching::kSnapshot
                                : lsdb::Batching::kChanges,
               [&](Batch batch) {
                 batch.begin_snapshot = false;
                 batch.end_snapshot &= !remembered;
                 const bool sent = stream.Send(
                     batch, {batch.end_snapshot ? news.condition : std::nullopt,
                             remembered, news.heard_ago});
                 return sent ? absl::OkStatus() : absl::CancelledError();
               })
        .ok();
  };
  return (news.remembered.pdus.empty() || send_all(news.remembered, true)) &&
         send_all(news.heard, false);
}

}  // namespace flexls::client
