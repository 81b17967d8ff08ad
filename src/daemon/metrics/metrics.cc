#include "src/daemon/metrics/metrics.h"

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "prometheus/metric_family.h"
#include "prometheus/text_serializer.h"
#include "src/core/wire/text.h"

namespace flexls::daemon {
namespace {

using prometheus::MetricType;
using Labels = std::vector<prometheus::ClientMetric::Label>;
using Counts = std::map<std::string, size_t>;

// The label `type` takes its values from the network, and each value makes a
// time series. Types beyond this many are counted together as "other".
constexpr size_t kMaxTypeLabels = 64;

class Families {
 public:
  // Add puts samples into the family begun last.
  void Begin(const char* name, MetricType type, const char* help) {
    families_.push_back({absl::StrCat("flexls_", name), help, type});
  }

  void Add(uint64_t value, Labels labels = {}) {
    prometheus::ClientMetric& metric = families_.back().metric.emplace_back();
    metric.label = std::move(labels);
    metric.counter.value = metric.gauge.value = static_cast<double>(value);
  }

  void Gauge(const char* name, const char* help, uint64_t value) {
    Begin(name, MetricType::Gauge, help);
    Add(value);
  }

  void ByType(const char* name, const char* help, const Counts& counts) {
    Begin(name, MetricType::Gauge, help);
    size_t other = 0;
    for (const auto& [type, count] : counts) {
      if (families_.back().metric.size() < kMaxTypeLabels) {
        Add(count, {{"type", type}});
      } else {
        other += count;
      }
    }
    if (other != 0) Add(other, {{"type", "other"}});
  }

  std::vector<prometheus::MetricFamily> Take() { return std::move(families_); }

 private:
  std::vector<prometheus::MetricFamily> families_;
};

void AddTable(const service::Hub::Status& status, Families& families) {
  const Statistics& statistics = status.statistics;
  families.Gauge("lsdb_pdus", "LSPs and LSAs held, once for each source.",
                 statistics.pdus);
  families.Gauge("lsdb_bytes", "Their size.", statistics.pdu_bytes);
  families.Gauge("routes", "Routes in the BGP-LS table.", statistics.routes);
  families.Gauge("readers",
                 "gRPC subscribers and BGP peers that follow the table.",
                 status.readers);
  families.Gauge("pending_groups",
                 "Changed routers that readers have yet to get.",
                 status.pending_blocks);
  families.Gauge("recording_failed", "1 while --record cannot write.",
                 status.recording.ok() ? 0 : 1);
  families.Gauge("sources_complete",
                 "1 once the wait for the sources has ended.",
                 status.complete ? 1 : 0);
  families.Begin("updates_total", MetricType::Counter,
                 "Updates accepted from feeds.");
  families.Add(statistics.updates);
  families.Begin("diagnostics_total", MetricType::Counter,
                 "Diagnostics about what feeds sent.");
  // A counter that begins at 1 shows no increase.
  for (auto code = DiagnosticCode::kMalformedPdu; CodeName(code) != "unknown";
       code = static_cast<DiagnosticCode>(static_cast<int>(code) + 1)) {
    const auto found = statistics.diagnostics.find(code);
    families.Add(found == statistics.diagnostics.end() ? 0 : found->second,
                 {{"code", std::string(CodeName(code))}});
  }
  families.Begin("refusals_total", MetricType::Counter,
                 "Feeds and subscribers that were refused.");
  for (const auto& [reason, code] :
       {std::pair("limit", absl::StatusCode::kResourceExhausted),
        std::pair("invalid", absl::StatusCode::kInvalidArgument),
        std::pair("expired", absl::StatusCode::kAborted)}) {
    const auto found = status.refusals.find(code);
    families.Add(found == status.refusals.end() ? 0 : found->second,
                 {{"reason", reason}});
  }
  families.ByType("untranslated_tlvs",
                  "IGP TLVs held that have no translation.",
                  statistics.untranslated_tlvs);
}

// The label `algorithm` has 128 values at most, and `cause` four.
void AddDefinitions(const Statistics& statistics, Families& families) {
  Counts unsupported;
  std::map<std::tuple<uint8_t, IncompleteDefinition::Cause, bool>, size_t>
      incomplete;
  for (const IncompleteDefinition& entry : statistics.incomplete_definitions) {
    ++incomplete[{entry.algorithm, entry.cause, entry.left_out}];
    if (entry.left_out) continue;
    const std::string protocol(ProtocolName(entry.protocol));
    for (const uint16_t type : entry.types)
      ++unsupported[absl::StrCat(protocol, " ", type)];
  }
  families.ByType("unsupported_definitions",
                  "Definitions that name this IGP sub-TLV in 1046.",
                  unsupported);
  families.Begin("incomplete_definitions", MetricType::Gauge,
                 "Definitions that BGP-LS does not carry whole.");
  for (const auto& [labels, count] : incomplete) {
    const auto [algorithm, cause, left_out] = labels;
    families.Add(count, {{"algorithm", absl::StrCat(algorithm)},
                         {"cause", std::string(CauseName(cause))},
                         {"left_out", left_out ? "true" : "false"}});
  }
}

Labels LabelsOf(const service::Hub::SourceStatus& status) {
  const Source& source = status.source;
  return {{"name", wire::Printable(source.name)},
          {"igp", pdu::IgpName(source.igp)},
          {"instance_id", absl::StrCat(source.instance_id.value_or(0))}};
}

void AddSources(const std::vector<service::Hub::SourceStatus>& sources,
                Families& families) {
  using One = const service::Hub::SourceStatus&;
  const auto add = [&](const char* name, MetricType type, const char* help,
                       auto value) {
    families.Begin(name, type, help);
    for (One source : sources)
      families.Add(static_cast<uint64_t>(value(source)), LabelsOf(source));
  };
  add("source_connected", MetricType::Gauge,
      "1 while a source's stream is open, 0 while its routes are held.",
      [](One source) { return source.lifecycle.connected(); });
  add("source_last_update_timestamp_seconds", MetricType::Gauge,
      "When a source last sent an update or a snapshot; 0 if it has not.",
      [](One source) { return source.last_update / os::kSecond; });
  add("source_dropped_packets_total", MetricType::Counter,
      "Packets that a source's capture has lost.",
      [](One source) { return source.lifecycle.dropped_packets(); });
  add("source_authentication_failures_total", MetricType::Counter,
      "PDUs that failed authentication at a source.",
      [](One source) { return source.lifecycle.authentication_failures(); });
  families.Begin("source_state", MetricType::Gauge,
                 "1 for the state that a source is in.");
  for (One source : sources) {
    for (const lsdb::State state :
         {lsdb::State::kSyncing, lsdb::State::kComplete, lsdb::State::kStale}) {
      Labels labels = LabelsOf(source);
      labels.push_back({"state", StateName(state)});
      families.Add(source.lifecycle.state() == state ? 1 : 0,
                   std::move(labels));
    }
  }
}

void AddMissing(const service::Hub::Status& status, Families& families) {
  families.Begin("source_missing", MetricType::Gauge,
                 "1 while a source that --wait-for names has not come, or has "
                 "had its routes withdrawn.");
  for (const auto& [name, presence] : status.expected) {
    families.Add(presence == service::Startup::Presence::kPresent ? 0 : 1,
                 {{"name", name}});
  }
}

void AddPeers(const std::vector<PeerSet::Named>& peers, Families& families) {
  using Status = speaker::PeerStatus;
  const auto add = [&](const char* name, MetricType type, const char* help,
                       auto Status::* field) {
    families.Begin(name, type, help);
    for (const auto& [peer, status] : peers)
      families.Add(status.*field, {{"peer", peer}});
  };
  add("bgp_peer_established", MetricType::Gauge, "1 while the session is up.",
      &Status::established);
  add("bgp_end_of_rib_sent", MetricType::Gauge,
      "1 once the session has had End-of-RIB.", &Status::end_of_rib_sent);
  add("bgp_sessions_total", MetricType::Counter, "Sessions that came up.",
      &Status::sessions);
  add("bgp_updates_total", MetricType::Counter, "UPDATE messages sent.",
      &Status::updates_sent);
  add("bgp_routes_left_out", MetricType::Gauge,
      "Routes of the table that the peer does not have.",
      &Status::routes_left_out);
  add("bgp_routes_adapted", MetricType::Gauge,
      "Routes that the peer has in another form.", &Status::routes_adapted);
}

}  // namespace

Page MetricsPage(const service::Hub& hub, const PeerSet& peers,
                 const os::Log& log) {
  return {"/metrics", "text/plain; version=0.0.4; charset=utf-8", [&] {
            Families families;
            const service::Hub::Status status = hub.GetStatus();
            AddTable(status, families);
            AddDefinitions(status.statistics, families);
            AddSources(status.sources, families);
            AddMissing(status, families);
            AddPeers(peers.Statuses(), families);
            families.Begin(
                "log_lines_dropped_total", MetricType::Counter,
                "Lines of the log that were lost, since nobody read them.");
            families.Add(log.dropped_lines(), {});
            return prometheus::TextSerializer().Serialize(families.Take());
          }};
}

}  // namespace flexls::daemon
