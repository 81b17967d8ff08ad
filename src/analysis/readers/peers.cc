#include "src/analysis/readers/peers.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "src/core/bgpls/update_packer.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"

namespace flexls::readers {

absl::Status Peers::AddPeer(const std::shared_ptr<Session>& session) {
  // A superseded session that goes on sending runs beside the newer one.
  session->state = Session::State::kUp;
  if (std::exchange(session->has_link_state, true)) return absl::OkStatus();
  sessions_.push_back(session);
  Session* earlier = std::exchange(latest_[session->name], session.get());
  if (earlier != nullptr) {
    if (earlier->state != Session::State::kUp) {
      for (const auto& [key, entry] : earlier->paths)
        bytes_ -= key.first.size() + entry.attribute->size();
      routes_ -= std::exchange(earlier->paths, {}).size();
    }
    earlier->state = Session::State::kSuperseded;
  }
  if (sessions_.size() <= limits_.max_sessions) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat(
      "it has more than ", limits_.max_sessions, " BGP-LS sessions"));
}

void Peers::Remove(Session& session,
                   const std::pair<std::string, uint32_t>& key) {
  const auto found = session.paths.find(key);
  if (found == session.paths.end()) return;
  --routes_;
  bytes_ -= key.first.size() + found->second.attribute->size();
  session.paths.erase(found);
}

absl::Status Peers::Apply(const std::shared_ptr<Session>& session,
                          const Update& update) {
  session->faults += update.faults;
  if (update.vpn) Note("BGP-LS-VPN routes (SAFI 72) are left out");
  if (!update.link_state) {
    ++other_updates_;
    return absl::OkStatus();
  }
  FLEXLS_RETURN_IF_ERROR(AddPeer(session));
  for (const Path& path : update.withdrawn)
    Remove(*session, {path.nlri, path.id});
  const auto attribute =
      std::make_shared<const std::string>(wire::AsText(update.attribute));
  for (const Path& path : update.announced) {
    std::pair key(path.nlri, path.id);
    Remove(*session, key);
    ++routes_;
    bytes_ += path.nlri.size() + attribute->size();
    session->paths.emplace(std::move(key),
                           Session::Entry{attribute, ++serial_});
  }
  if (routes_ > limits_.max_routes) {
    return absl::ResourceExhaustedError(
        absl::StrCat("it has more than ", limits_.max_routes,
                     " routes; raise --max-routes"));
  }
  if (bytes_ > limits_.max_bytes) {
    return absl::ResourceExhaustedError(
        absl::StrCat("its routes have more than ", limits_.max_bytes,
                     " bytes; raise --max-source-bytes"));
  }
  return absl::OkStatus();
}

absl::Status Peers::ApplyMessage(const std::shared_ptr<Session>& session,
                                 Bytes message) {
  wire::Reader reader = wire::ReaderAt(message, bgpls::kMarkerSize);
  const size_t length = reader.U16();
  const auto type = static_cast<bgpls::MessageType>(reader.U8());
  if (length < bgpls::kMessageHeaderSize || length > message.size()) {
    ++session->faults;
  } else if (type == bgpls::MessageType::kUpdate) {
    return Apply(session,
                 ReadUpdate(reader.Take(length - bgpls::kMessageHeaderSize)));
  } else if (type == bgpls::MessageType::kNotification &&
             session->state == Session::State::kUp) {
    session->state = Session::State::kClosed;
  }
  return absl::OkStatus();
}

void Peers::Note(const std::string& warning) {
  constexpr size_t kMaxWarnings = 20;
  if (warnings_.size() < kMaxWarnings &&
      std::ranges::count(warnings_, warning) == 0)
    warnings_.push_back(warning);
}

std::string Peers::WhyEmpty() const {
  if (!warnings_.empty()) return warnings_.front();
  return other_updates_ == 0
             ? ""
             : absl::StrCat("none of its ", other_updates_,
                            " BGP UPDATE(s) holds BGP-LS that can be read");
}

}  // namespace flexls::readers
