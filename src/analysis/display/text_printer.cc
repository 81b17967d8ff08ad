#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "src/analysis/display/printer.h"
#include "src/analysis/display/text.h"
#include "src/core/wire/reader.h"

namespace flexls::display {
namespace {

class TextPrinter final : public Printer {
 public:
  explicit TextPrinter(Output output) : output_(std::move(output)) {}

  void Table(std::span<const Route> routes) override {
    for (const Route& route : routes) names_.Learn(route);
    for (const Route& route : routes) {
      output_(absl::StrCat(NlriText(route.nlri, names_), "\n",
                           Difference(route, {}, "  ")));
    }
  }

  void Changes(std::span<const bgpls::RouteChange> changes,
               os::Micros time) override {
    if (changes.empty()) return;
    output_(time == 0 ? "@ change\n"
                      : absl::FormatTime("@ %Y-%m-%d %H:%M:%E3S UTC\n",
                                         absl::FromUnixMicros(time),
                                         absl::UTCTimeZone()));
    for (const bgpls::RouteChange& change : changes) names_.Learn(change.route);
    for (const auto& [route, withdrawn] : changes) {
      const std::string title = NlriText(route.nlri, names_) + "\n";
      const auto [known, is_new] = table_.try_emplace(wire::AsText(route.nlri));
      if (withdrawn) {
        output_("withdraw " + title);
        table_.erase(known);
        continue;
      }
      const Route before = {route.nlri, wire::AsBytes(known->second)};
      output_(
          is_new ? absl::StrCat("announce ", title, Difference(route, {}, "  "))
                 : absl::StrCat("change ", title,
                                Difference(before, route, "  - "),
                                Difference(route, before, "  + ")));
      known->second = std::string(wire::AsText(route.attribute));
    }
  }

  void EndOfTable() override { output_("@ end of table\n"); }
  void SourcesComplete() override { output_("@ sources complete\n"); }
  void Learn(const Route& route) override { names_.Learn(route); }

 private:
  // The TLVs of `route` that `other` lacks.
  static std::string Difference(const Route& route, const Route& other,
                                const std::string& margin) {
    std::set<std::string> shared;
    for (const DecodedTlv& tlv : DecodeAttribute(other))
      shared.insert(TlvText(tlv, margin));
    std::string text;
    for (const DecodedTlv& tlv : DecodeAttribute(route)) {
      const std::string lines = TlvText(tlv, margin);
      if (!shared.contains(lines)) text += lines;
    }
    return text;
  }

  Output output_;
  HostNames names_;
  absl::flat_hash_map<std::string, std::string> table_;
};

}  // namespace

std::unique_ptr<Printer> MakeTextPrinter(Output output) {
  return std::make_unique<TextPrinter>(std::move(output));
}

}  // namespace flexls::display
