#include "src/analysis/display/json.h"

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "flexls/diagnostic.h"
#include "src/analysis/display/json_writer.h"
#include "src/analysis/report/report.h"

namespace flexls::report {
namespace {

using display::JsonWriter;

void WriteRemark(const Remark& remark, JsonWriter& json) {
  json.Key("code").String(remark.code);
  json.Key("message").String(remark.Text());
  json.Key("routers").Strings(remark.routers);
}

class AreaJsonWriter {
 public:
  AreaJsonWriter(const AreaReport& report, bool with_kept_links,
                 JsonWriter& json)
      : report_(report),
        area_(report.area),
        with_kept_links_(with_kept_links),
        json_(json),
        interfaces_(area_.links.size()) {}

  void Write() {
    json_.Key("protocol").String(std::string(ProtocolName(area_.protocol)));
    json_.Key("instance_id").Number(area_.instance_id);
    json_.Key("area").StringOrNull(area_.area);
    if (area_.asn.has_value()) json_.Key("asn").Number(area_.asn);
    json_.Key("names").Object([&] {
      for (const network::Router& router : area_.routers) {
        if (router.presence != network::Router::Presence::kMissing)
          json_.Key(router.id).String(router.name);
      }
    });
    json_.Key("algorithms")
        .Objects(report_.algorithms,
                 [&](const Algorithm& each) { WriteAlgorithm(each); });
    WriteRouters("missing", report_.missing);
    WriteRouters("cut_off", report_.cut_off);
    WriteRemarks(report_.remarks);
  }

 private:
  void WriteId(size_t router) { json_.String(area_.routers[router].id); }

  void WriteRouters(const char* key, std::span<const size_t> routers) {
    json_.Key(key).Array(routers, [&](size_t router) { WriteId(router); });
  }

  void WriteRemarks(const Remarks& remarks) {
    const auto write = [&](const Remark& remark) {
      WriteRemark(remark, json_);
    };
    json_.Key("findings").Objects(remarks.findings, write);
    json_.Key("hints").Objects(remarks.hints, write);
  }

  void WriteDefinitions(const Algorithm& algorithm) {
    // Thousands of routers may send the same definition.
    std::vector<std::string> tlv_texts(algorithm.variants.size());
    size_t next = 0;
    const auto write = [&](const routing::Candidate& candidate) {
      const size_t index = algorithm.variant_of[next++];
      const Variant& variant = algorithm.variants[index];
      json_.Key("router_id").String(area_.routers[candidate.router].id);
      json_.Key("tlv").Cached(tlv_texts[index], [&](JsonWriter& json) {
        display::WriteTlv(variant.tlv, json);
      });
      json_.Key("differences").Strings(variant.differences);
      json_.Key("reachable").Bool(candidate.reach == routing::Reach::kReached);
    };
    json_.Key("definitions").Objects(algorithm.model.candidates, write);
  }

  void WriteLink(const routing::Algorithm& model, size_t index) {
    const network::Link& link = area_.links[index];
    const routing::Verdict& verdict = model.verdicts[index];
    json_.Key("from").String(area_.routers[link.from].id);
    json_.Key("to").String(area_.routers[link.to].id);
    if (interfaces_[index].empty()) interfaces_[index] = link.Interface();
    json_.Key("interface").String(interfaces_[index]);
    json_.Key("topology").Number(link.topology);
    if (verdict.kept()) {
      json_.Key("metric").Number(verdict.metric);
      return;
    }
    if (verdict.pruned_by == routing::Rule::kNone) {
      json_.Key("cause").String(verdict.unusable);
    } else {
      json_.Key("rule").Number(static_cast<uint64_t>(verdict.pruned_by));
      json_.Key("rule_name").String(RuleName(verdict.pruned_by));
    }
    json_.Key("reason").String(Reason(area_, model.definition, link, verdict));
  }

  std::vector<size_t> KeptLinks(const Algorithm& algorithm) const {
    std::vector<size_t> kept;
    for (size_t i = 0; i < algorithm.model.verdicts.size(); ++i) {
      if (algorithm.model.verdicts[i].kept() &&
          algorithm.Concerns(area_, area_.links[i]))
        kept.push_back(i);
    }
    return kept;
  }

  void WriteConnectivity(const Connectivity& connectivity) {
    json_.Key("data_plane").String(DataPlaneName(connectivity.data_plane));
    json_.Key("topology").Number(connectivity.topology);
    json_.Key("connected").Bool(connectivity.parts.size() == 1);
    json_.Key("parts").Array(connectivity.parts, [&](const auto& part) {
      json_.Array(part, [&](size_t router) { WriteId(router); });
    });
    WriteRouters("overloaded", connectivity.overloaded);
  }

  void WriteAlgorithm(const Algorithm& algorithm) {
    const routing::Algorithm& model = algorithm.model;
    json_.Key("algorithm").Number(model.number);
    json_.Key("winner").StringOrNull(
        model.winner() == nullptr ? ""
                                  : area_.routers[model.winner()->router].id);
    WriteDefinitions(algorithm);
    WriteRouters("sr_participants", algorithm.sr_participants);
    WriteRouters("ip_participants", algorithm.ip_participants);
    const auto write_link = [&](size_t link) { WriteLink(model, link); };
    if (with_kept_links_)
      json_.Key("kept_links").Objects(KeptLinks(algorithm), write_link);
    json_.Key("pruned_links").Objects(algorithm.pruned, write_link);
    json_.Key("unusable_links").Objects(algorithm.unusable, write_link);
    json_.Key("connectivity")
        .Objects(algorithm.connectivity,
                 [&](const Connectivity& each) { WriteConnectivity(each); });
    WriteRemarks(algorithm.remarks);
  }

  const AreaReport& report_;
  const network::Area& area_;
  bool with_kept_links_;
  JsonWriter& json_;
  // Caches each link's Interface(), as several algorithms tend to prune it.
  std::vector<std::string> interfaces_;
};

}  // namespace

std::string ToJson(const Report& report, const display::Output& output,
                   bool with_kept_links) {
  JsonWriter json(JsonWriter::Layout::kIndented, output);
  json.Object([&] {
    json.Key("areas").Objects(report, [&](const AreaReport& area) {
      AreaJsonWriter(area, with_kept_links, json).Write();
    });
    json.Key("finding_count").Number(CountFindings(report));
    json.Key("hint_count").Number(CountHints(report));
  });
  return json.Text();
}

}  // namespace flexls::report
