#include "src/speaker/exporter.h"

#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

#include "src/core/wire/reader.h"
#include "src/core/wire/writer.h"

namespace flexls::speaker {
namespace {

void SetMember(absl::flat_hash_set<std::string>& nlris, Bytes nlri,
               bool member) {
  if (member) {
    nlris.emplace(wire::AsText(nlri));
  } else if (!nlris.empty()) {
    nlris.erase(wire::AsText(nlri));
  }
}

}  // namespace

Exporter::Exporter(bgpls::UpdateOptions options, Quirks quirks)
    : quirks_(quirks), packer_(std::move(options)) {}

size_t Exporter::Export(std::span<const bgpls::RouteChange> changes,
                        Emit emit) {
  if (quirks_ != Quirks::kNone) return ExportAdapted(changes, emit);
  for (const auto& [route, withdrawn] : changes)
    SetMember(left_out_, route.nlri, !withdrawn && !packer_.Fits(route));
  return packer_.Pack(changes, emit);
}

size_t Exporter::ExportAdapted(std::span<const bgpls::RouteChange> changes,
                               Emit emit) {
  std::deque<std::vector<uint8_t>> storage;
  std::vector<bgpls::RouteChange> adapted;
  wire::Writer out;
  const auto adapt = [&](const bgpls::RouteChange& change) {
    const auto& [route, withdrawn] = change;
    out.Clear();
    quirks::AdaptNlri(quirks_, route.nlri, out);
    const size_t nlri_size = out.size();
    quirks::AdaptAttribute(quirks_, route.attribute, out);
    const Bytes bytes =
        storage.emplace_back(out.bytes().begin(), out.bytes().end());
    const Route result = {bytes.first(nlri_size), bytes.subspan(nlri_size)};
    adapted.push_back({result, withdrawn});
    const bool fits = packer_.Fits(result);
    SetMember(left_out_, route.nlri, !withdrawn && !fits);
    SetMember(adapted_, route.nlri,
              !withdrawn && fits &&
                  !(wire::Equal(result.nlri, route.nlri) &&
                    wire::Equal(result.attribute, route.attribute)));
  };
  std::vector<bgpls::RouteChange> taken;
  for (const bgpls::RouteChange& change : changes) {
    if (quirks::LeavesOut(quirks_, change.route.nlri)) {
      SetMember(left_out_, change.route.nlri, !change.withdrawn);
    } else {
      taken.push_back(change);
    }
  }
  if (quirks_ == Quirks::kGobgp) {
    selector_.Filter(taken, adapt);
  } else {
    for (const bgpls::RouteChange& change : taken) adapt(change);
  }
  return packer_.Pack(adapted, emit);
}

}  // namespace flexls::speaker
