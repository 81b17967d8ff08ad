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
    : packer_(std::move(options)), adapter_(quirks) {}

size_t Exporter::Export(std::span<const bgpls::RouteChange> changes,
                        Emit emit) {
  if (adapter_.quirks() != Quirks::kNone) return ExportAdapted(changes, emit);
  for (const auto& [route, withdrawn] : changes)
    SetMember(left_out_, route.nlri, !withdrawn && !packer_.Fits(route));
  return packer_.Pack(changes, emit);
}

size_t Exporter::ExportAdapted(std::span<const bgpls::RouteChange> changes,
                               Emit emit) {
  std::deque<std::vector<uint8_t>> storage;
  const auto keep = [&](Bytes bytes) {
    return Bytes(storage.emplace_back(bytes.begin(), bytes.end()));
  };
  std::vector<bgpls::RouteChange> adapted;
  adapter_.Adapt(changes, [&](const bgpls::RouteChange& change,
                              const Route& result) {
    const auto& [route, withdrawn] = change;
    adapted.push_back({{keep(result.nlri), keep(result.attribute)}, withdrawn});
    const bool fits = packer_.Fits(result);
    const bool differs = !wire::Equal(result.nlri, route.nlri) ||
                         !wire::Equal(result.attribute, route.attribute);
    SetMember(left_out_, route.nlri, !withdrawn && !fits);
    SetMember(adapted_, route.nlri, !withdrawn && fits && differs);
  });
  return packer_.Pack(adapted, emit);
}

}  // namespace flexls::speaker
