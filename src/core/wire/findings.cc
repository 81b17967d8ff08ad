#include "src/core/wire/findings.h"

#include <algorithm>
#include <span>

#include "absl/strings/str_join.h"
#include "src/core/wire/reader.h"

namespace flexls::wire {

void Findings::Incomplete(uint8_t algorithm, Cause cause,
                          std::optional<uint16_t> type) {
  if (muted_) return;
  const auto own = std::span(incomplete_).subspan(node_begin_);
  const auto found =
      std::ranges::find_if(own, [&](const IncompleteDefinition& entry) {
        return entry.algorithm == algorithm && entry.cause == cause;
      });
  IncompleteDefinition& entry =
      found != own.end() ? *found : incomplete_.emplace_back();
  entry.algorithm = algorithm;
  entry.cause = cause;
  if (!type.has_value()) return;
  std::vector<uint16_t>& types = entry.types;
  const auto place = std::ranges::lower_bound(types, *type);
  if (place == types.end() || *place != *type) types.insert(place, *type);
}

void Findings::LeftOut(uint8_t algorithm) {
  for (IncompleteDefinition& entry :
       std::span(incomplete_).subspan(node_begin_)) {
    if (entry.algorithm == algorithm) entry.left_out = true;
  }
}

void ReportOverrun(Framing framing, const Tlv& parent, Bytes rest,
                   const char* action, Findings& findings) {
  Reader reader(rest);
  const auto type =
      static_cast<uint16_t>(ToNumber(reader.Take(FieldSize(framing))));
  const uint64_t length = ToNumber(reader.Take(FieldSize(framing)));
  if (!reader.ok()) {
    findings.Report(DiagnosticCode::kMalformedTlv, parent.With(rest), action,
                    "a TLV header cut off after ", rest.size(), " byte(s)");
    return;
  }
  findings.Report(DiagnosticCode::kMalformedTlv,
                  {type, rest, parent.path.Child(type)}, action, "length ",
                  length, " where ", reader.rest().size(), " bytes remain");
}

Diagnostic ToDiagnostic(const Fault& fault, size_t skipped_levels) {
  const std::vector<uint16_t> types = fault.path.Types();
  const std::span<const uint16_t> path =
      std::span(types).subspan(std::min(skipped_levels, types.size()));
  return {.code = fault.code,
          .tlv_path = absl::StrJoin(path.begin(), path.end(), "/"),
          .found = fault.found,
          .action = fault.action};
}

}  // namespace flexls::wire
