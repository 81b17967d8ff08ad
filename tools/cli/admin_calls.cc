#include "tools/cli/admin_calls.h"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "flexls/v1/admin.grpc.pb.h"
#include "grpcpp/channel.h"
#include "nlohmann/json.hpp"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"

namespace flexls::client {
namespace {

using Json = nlohmann::ordered_json;
using Stub = v1::AdminService::Stub;

constexpr std::chrono::seconds kCallTimeout(30);

template <typename Request, typename Response>
absl::StatusOr<Response> Call(const Client& client,
                              grpc::Status (Stub::*method)(grpc::ClientContext*,
                                                           const Request&,
                                                           Response*),
                              const Request& request) {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + kCallTimeout);
  Response response;
  Stub stub(client.channel());
  const grpc::Status status = (stub.*method)(&context, request, &response);
  if (status.error_code() == grpc::UNIMPLEMENTED) {
    return absl::UnimplementedError(
        "the server is an older flexls, or a host that does not offer the "
        "admin service");
  }
  FLEXLS_RETURN_IF_ERROR(client.Explain(status));
  return response;
}

// Our server has already escaped its text, and escaping it again would double
// each backslash. Text from any other server is escaped here.
std::string Shown(const std::string& text) {
  return std::ranges::all_of(text, absl::ascii_isprint) ? text
                                                        : wire::Printable(text);
}

// "isis" from "IGP_ISIS".
std::string Word(const std::string& constant) {
  if (constant.empty()) return "unknown";
  return absl::AsciiStrToLower(constant.substr(constant.rfind('_') + 1));
}

std::string IgpOf(const v1::Source& source) {
  return Word(v1::Igp_Name(source.igp()));
}

std::string StateOf(const v1::SourceStatus& source) {
  return Word(v1::SourceState_Name(source.state()));
}

std::string StateOf(const v1::PeerStatus& peer) {
  return peer.established() ? "established" : "down";
}

std::string Age(uint64_t seconds) {
  return seconds == 0 ? "0s" : absl::FormatDuration(absl::Seconds(seconds));
}

// Rows in columns, each followed by its notes.
class Table {
 public:
  void Row(const std::vector<std::string>& cells) {
    widths_.resize(cells.size());
    for (size_t i = 0; i < cells.size(); ++i)
      widths_[i] = std::max(widths_[i], cells[i].size());
    rows_.push_back({cells});
  }

  void Note(bool applies, const std::string& text) {
    if (applies) absl::StrAppend(&rows_.back().notes, "  ", text, "\n");
  }

  // Empty if there is no row but the heading.
  std::string Text() const {
    if (rows_.size() == 1) return "";
    std::string text = "\n";
    for (const auto& [cells, notes] : rows_) {
      for (size_t i = 0; i + 1 < cells.size(); ++i)
        text.append(cells[i]).append(widths_[i] + 2 - cells[i].size(), ' ');
      absl::StrAppend(&text, cells.back(), "\n", notes);
    }
    return text;
  }

 private:
  struct Line {
    std::vector<std::string> cells;
    std::string notes;
  };

  std::vector<size_t> widths_;
  std::vector<Line> rows_;
};

std::string SourcesText(const v1::GetStatusResponse& status) {
  Table table;
  table.Row({"SOURCE", "IGP", "INSTANCE-ID", "STATE", "FOR", "STREAM", "PDUS",
             "LAST UPDATE"});
  for (const v1::SourceStatus& source : status.sources()) {
    table.Row({Shown(source.source().name()), IgpOf(source.source()),
               absl::StrCat(source.source().instance_id()), StateOf(source),
               Age(source.age_seconds()), source.connected() ? "open" : "none",
               absl::StrCat(source.pdus()),
               source.has_last_update_seconds()
                   ? Age(source.last_update_seconds()) + " ago"
                   : "never"});
    table.Note(!source.reason().empty(), Shown(source.reason()));
    table.Note(source.has_hold_seconds(),
               "its routes go in " + Age(source.hold_seconds()));
    table.Note(
        !source.last_error().empty() && source.last_error() != source.reason(),
        "last error: " + Shown(source.last_error()));
    table.Note(source.dropped_packets() != 0,
               absl::StrCat("packets dropped: ", source.dropped_packets()));
    table.Note(source.authentication_failures() != 0,
               absl::StrCat("authentication failures: ",
                            source.authentication_failures()));
  }
  return table.Text();
}

std::string PeersText(const v1::GetStatusResponse& status) {
  Table table;
  table.Row({"PEER", "STATE", "FOR", "END-OF-RIB", "GRACEFUL RESTART",
             "SESSIONS", "UPDATES"});
  for (const v1::PeerStatus& peer : status.peers()) {
    const auto while_up = [&](const char* text) {
      return peer.established() ? text : "-";
    };
    table.Row({Shown(peer.address()), StateOf(peer), Age(peer.age_seconds()),
               while_up(peer.end_of_rib_sent() ? "sent" : "not yet"),
               while_up(peer.graceful_restart() ? "yes" : "no"),
               absl::StrCat(peer.sessions()),
               absl::StrCat(peer.updates_sent())});
    table.Note(!peer.last_error().empty(),
               "last error: " + Shown(peer.last_error()));
    table.Note(peer.routes_left_out() != 0 || peer.routes_adapted() != 0,
               absl::StrCat("routes left out: ", peer.routes_left_out(),
                            ", adapted: ", peer.routes_adapted()));
  }
  return table.Text();
}

std::string ProtocolOf(const v1::IncompleteDefinition& definition) {
  return std::string(
      ProtocolName(static_cast<ProtocolId>(definition.protocol_id())));
}

std::string DefinitionsText(const v1::GetStatusResponse& status) {
  Table table;
  table.Row({"INCOMPLETE DEFINITION", "ROUTER", "PROTOCOL", "AREA",
             "INSTANCE-ID", "SENT", "CAUSE", "SUB-TLVS"});
  for (const auto& entry : status.incomplete_definitions()) {
    table.Row(
        {absl::StrCat(entry.algorithm()), Shown(entry.router()),
         ProtocolOf(entry),
         entry.has_area() ? wire::DottedQuad(entry.area()) : "-",
         absl::StrCat(entry.instance_id()),
         entry.left_out() ? "not at all" : "with 1046", Shown(entry.cause()),
         entry.types().empty() ? "-" : absl::StrJoin(entry.types(), ",")});
  }
  return table.Text();
}

Json TextOrNull(const std::string& text) {
  return text.empty() ? Json() : Json(Shown(text));
}

Json ToJson(const v1::SourceStatus& source) {
  return {{"name", Shown(source.source().name())},
          {"igp", IgpOf(source.source())},
          {"igp_instance", source.source().igp_instance()},
          {"instance_id", source.source().instance_id()},
          {"state", StateOf(source)},
          {"age_seconds", source.age_seconds()},
          {"reason", TextOrNull(source.reason())},
          {"last_error", TextOrNull(source.last_error())},
          {"connected", source.connected()},
          {"pdus", source.pdus()},
          {"last_update_seconds", source.has_last_update_seconds()
                                      ? Json(source.last_update_seconds())
                                      : Json()},
          {"hold_seconds",
           source.has_hold_seconds() ? Json(source.hold_seconds()) : Json()},
          {"dropped_packets", source.dropped_packets()},
          {"authentication_failures", source.authentication_failures()}};
}

Json ToJson(const v1::PeerStatus& peer) {
  return {{"address", Shown(peer.address())},
          {"state", StateOf(peer)},
          {"age_seconds", peer.age_seconds()},
          {"last_error", TextOrNull(peer.last_error())},
          {"graceful_restart", peer.graceful_restart()},
          {"end_of_rib_sent", peer.end_of_rib_sent()},
          {"routes_left_out", peer.routes_left_out()},
          {"routes_adapted", peer.routes_adapted()},
          {"sessions", peer.sessions()},
          {"updates_sent", peer.updates_sent()}};
}

Json ToJson(const v1::IncompleteDefinition& entry) {
  return {{"algorithm", entry.algorithm()},
          {"router", Shown(entry.router())},
          {"protocol", ProtocolOf(entry)},
          {"area",
           entry.has_area() ? Json(wire::DottedQuad(entry.area())) : Json()},
          {"instance_id", entry.instance_id()},
          {"left_out", entry.left_out()},
          {"cause", Shown(entry.cause())},
          {"types", entry.types()}};
}

}  // namespace

absl::StatusOr<std::string> StatusText(const Client& client) {
  FLEXLS_ASSIGN_OR_RETURN(const auto status, Call(client, &Stub::GetStatus,
                                                  v1::GetStatusRequest()));
  std::string text = absl::StrCat("Routes: ", status.routes(), "\nStartup: ");
  if (status.sources_complete()) {
    text += "over\n";
  } else if (status.awaited().empty()) {
    text += "waiting for sources to connect\n";
  } else {
    absl::StrAppend(&text, "waiting for '",
                    Shown(absl::StrJoin(status.awaited(), "', '")), "'\n");
  }
  if (!status.missing().empty()) {
    absl::StrAppend(&text, "Sources missing: '",
                    Shown(absl::StrJoin(status.missing(), "', '")), "'\n");
  }
  if (!status.recording_error().empty())
    absl::StrAppend(&text, "Recording: ", Shown(status.recording_error()),
                    "\n");
  return text + SourcesText(status) + PeersText(status) +
         DefinitionsText(status);
}

absl::StatusOr<std::string> StatusJson(const Client& client) {
  FLEXLS_ASSIGN_OR_RETURN(const auto status, Call(client, &Stub::GetStatus,
                                                  v1::GetStatusRequest()));
  Json json = {{"routes", status.routes()},
               {"sources_complete", status.sources_complete()},
               {"awaited", Json::array()},
               {"missing", Json::array()},
               {"recording_error", TextOrNull(status.recording_error())},
               {"sources", Json::array()},
               {"peers", Json::array()},
               {"incomplete_definitions", Json::array()}};
  for (const std::string& name : status.awaited())
    json["awaited"].push_back(Shown(name));
  for (const std::string& name : status.missing())
    json["missing"].push_back(Shown(name));
  for (const v1::SourceStatus& source : status.sources())
    json["sources"].push_back(ToJson(source));
  for (const v1::PeerStatus& peer : status.peers())
    json["peers"].push_back(ToJson(peer));
  for (const v1::IncompleteDefinition& entry : status.incomplete_definitions())
    json["incomplete_definitions"].push_back(ToJson(entry));
  return json.dump() + "\n";
}

absl::StatusOr<std::string> DropSource(const Client& client,
                                       const std::string& name,
                                       const std::string& igp) {
  v1::DropSourceRequest request;
  request.set_name(Shown(name));
  if (v1::Igp number = {};
      v1::Igp_Parse("IGP_" + absl::AsciiStrToUpper(igp), &number))
    request.set_igp(number);
  FLEXLS_ASSIGN_OR_RETURN(const auto response,
                          Call(client, &Stub::DropSource, request));
  std::string text;
  for (const v1::Source& source : response.dropped()) {
    absl::StrAppend(&text, "dropped '", Shown(source.name()), "' (",
                    IgpOf(source), ", Instance-ID ", source.instance_id(),
                    ")\n");
  }
  return text;
}

}  // namespace flexls::client
