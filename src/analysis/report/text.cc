#include "src/analysis/display/text.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/string_view.h"
#include "src/analysis/report/report.h"
#include "src/analysis/words/words.h"

namespace flexls::report {
namespace {

using routing::Reach;

constexpr size_t kCausesOfOneCode = 10;

class AreaTextWriter {
 public:
  AreaTextWriter(const AreaReport& report, std::string& out)
      : report_(report), area_(report.area), out_(out) {}

  void Write() {
    absl::StrAppend(
        &out_, area_.Title(), ": ",
        std::ranges::count_if(area_.routers, &network::Router::real),
        " router(s), ",
        std::ranges::count_if(area_.links,
                              [&](const network::Link& link) {
                                return area_.routers[link.to].present();
                              }),
        " directed link(s)\n");
    if (report_.algorithms.empty())
      out_ += "  no definition and no participant\n";
    for (const Algorithm& algorithm : report_.algorithms)
      WriteAlgorithm(algorithm);
    out_ += "\n";
  }

 private:
  void Line(absl::string_view label, absl::string_view text) {
    out_ += words::Wrapped(absl::StrFormat("    %-11s ", label), text);
  }

  // A line for each of the first items, and one that counts the others.
  template <typename Items, typename TextOf>
  void Lines(absl::string_view label, const Items& items, TextOf text_of) {
    const size_t shown = std::min(items.size(), words::kFoldAfter);
    for (size_t i = 0; i < shown; ++i) Line(label, text_of(items[i]));
    if (shown < items.size()) {
      Line(label, absl::StrCat("and ", items.size() - shown,
                               " more; --format=json lists all"));
    }
  }

  void WriteWinner(const Algorithm& algorithm) {
    Line("defined by",
         area_.routers[algorithm.model.winner()->router].NameAndId());
    const display::DecodedTlv& tlv = algorithm.variants.front().tlv;
    // Without the first field, the algorithm.
    Line("", display::FieldsText(
                 {.fields = {tlv.fields.begin() + 1, tlv.fields.end()}}));
    for (const display::DecodedTlv& sub : tlv.sub_tlvs)
      Line("", absl::StrCat(sub.name, ": ", display::FieldsText(sub)));
  }

  // Routers whose definitions get the same description share a line.
  void WriteLosers(const Algorithm& algorithm) {
    const routing::Algorithm& model = algorithm.model;
    std::vector<std::pair<std::string, std::vector<size_t>>> groups;
    std::map<std::string, size_t> places;
    for (size_t i = model.winner() == nullptr ? 0 : 1;
         i < model.candidates.size(); ++i) {
      const routing::Candidate& candidate = model.candidates[i];
      const Variant& variant = algorithm.variants[algorithm.variant_of[i]];
      std::string text = variant.differences.empty()
                             ? "the same"
                             : absl::StrJoin(variant.differences, "; ");
      if (candidate.reach == Reach::kCutOff) {
        text = "cut off, so it does not count";
      } else if (candidate.reach != model.winner()->reach) {
        text.insert(0, "out of reach, so it does not count; ");
      }
      const auto [place, is_new] = places.try_emplace(text, groups.size());
      if (is_new) groups.push_back({text, {}});
      groups[place->second].second.push_back(candidate.router);
    }
    Lines("also by", groups, [&](auto group) {
      std::ranges::sort(group.second);
      return absl::StrCat(area_.Labels(group.second), ": ", group.first);
    });
  }

  void WriteParts(const Connectivity& connectivity) {
    const std::string topology =
        connectivity.topology == 0
            ? ""
            : absl::StrCat(" topology ", connectivity.topology);
    const std::string title = DataPlaneName(connectivity.data_plane) + topology;
    if (!connectivity.overloaded.empty()) {
      Line("no transit",
           absl::StrCat(title, ": ", area_.Labels(connectivity.overloaded)));
    }
    const auto part_text = [&](const std::vector<size_t>& part) {
      return "{" + area_.Labels(part) + "}";
    };
    Line("connected",
         connectivity.parts.size() == 1
             ? title + ": yes"
             : title + ": no, " +
                   words::Folded(connectivity.parts, " ", part_text));
  }

  void WriteAlgorithm(const Algorithm& algorithm) {
    const routing::Algorithm& model = algorithm.model;
    absl::StrAppend(&out_, "\n  algorithm ", model.number, "\n");
    if (model.winner() == nullptr) {
      Line("defined by", "nobody");
    } else {
      WriteWinner(algorithm);
    }
    WriteLosers(algorithm);
    if (!algorithm.sr_participants.empty())
      Line("SR routers", area_.Labels(algorithm.sr_participants));
    if (!algorithm.ip_participants.empty())
      Line("IP routers", area_.Labels(algorithm.ip_participants));
    const auto link_text = [&](size_t index) {
      const network::Link& link = area_.links[index];
      const routing::Verdict& verdict = model.verdicts[index];
      return absl::StrCat(
          area_.LinkText(link),
          verdict.pruned_by == routing::Rule::kNone ? "" : " by ",
          RuleName(verdict.pruned_by), ": ",
          Reason(area_, model.definition, link, verdict));
    };
    Lines("pruned", algorithm.pruned, link_text);
    Lines("unusable", algorithm.unusable, link_text);
    for (const Connectivity& connectivity : algorithm.connectivity)
      WriteParts(connectivity);
  }

  const AreaReport& report_;
  const network::Area& area_;
  std::string& out_;
};

// Each code is cut short separately, so that a common one hides no other.
std::string CausesText(const Report& report) {
  const std::vector<Cause> causes = CausesOf(report);
  std::map<std::string, size_t> totals;
  for (const Cause& cause : causes) ++totals[cause.remark->code];
  std::map<std::string, size_t> counts;
  std::string text;
  for (const Cause& cause : causes) {
    const char* label = cause.is_finding ? "FINDING  " : "hint     ";
    const char* code = cause.remark->code;
    const size_t count = ++counts[code];
    if (count <= kCausesOfOneCode) {
      const std::string areas = words::Folded(
          cause.areas, ", ", std::mem_fn(&network::Area::Title), /*limit=*/2);
      text +=
          words::Wrapped(label, absl::StrCat(ScopeText(areas, cause.algorithms),
                                             ": ", cause.remark->Text()));
    } else if (count == kCausesOfOneCode + 1) {
      absl::StrAppend(&text, label, "and ", totals[code] - kCausesOfOneCode,
                      " more of the kind ", code,
                      "; --format=json lists all\n");
    }
  }
  return text.empty() ? text : text + "\n";
}

}  // namespace

std::string ScopeText(const std::string& areas,
                      const std::set<uint8_t>& algorithms) {
  if (algorithms.empty()) return areas;
  return absl::StrCat(areas,
                      algorithms.size() == 1 ? ", algorithm " : ", algorithms ",
                      absl::StrJoin(algorithms, " "));
}

std::string ToText(const Report& report) {
  if (report.empty())
    return "nothing to report: the input has no IS-IS or OSPF router\n";
  std::string text = CausesText(report);
  for (const AreaReport& area : report) AreaTextWriter(area, text).Write();
  const size_t hints = CountHints(report);
  return absl::StrCat(text, CountFindings(report), " finding(s)",
                      hints == 0 ? "" : absl::StrCat(", ", hints, " hint(s)"),
                      "\n");
}

}  // namespace flexls::report
