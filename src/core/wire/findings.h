// What a parse noticed: faults in the input, TLVs it has no use for, and
// definitions that it cannot give whole.

#ifndef FLEXLS_SRC_CORE_WIRE_FINDINGS_H_
#define FLEXLS_SRC_CORE_WIRE_FINDINGS_H_

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "flexls/diagnostic.h"
#include "src/core/wire/tlv.h"

namespace flexls::wire {

inline constexpr const char* kIgnored = "ignored";

using Cause = IncompleteDefinition::Cause;

struct Fault {
  DiagnosticCode code;
  TlvPath path;
  const uint8_t* position;  // Into the input; null for the object as a whole.
  std::string found;
  const char* action;
};

class Findings {
 public:
  // For a pass over bytes that another pass reports on.
  static Findings Muted() {
    Findings findings;
    findings.muted_ = true;
    return findings;
  }

  // `found` is joined into one message.
  template <typename... Words>
  [[gnu::cold, gnu::noinline]] void Report(DiagnosticCode code,
                                           const Tlv& where, const char* action,
                                           const Words&... found) {
    if (muted_ || faults_.size() == kMaxFaults) return;
    faults_.push_back({code, where.path, where.value.data() - where.lead,
                       absl::StrCat(found...), action});
  }

  void Untranslated(const Tlv& tlv) {
    if (!muted_) untranslated_.push_back(tlv.path);
  }

  // Notes what the definition of `algorithm` lacks, on the node at hand. It
  // goes with a fault.
  [[gnu::cold]] void Incomplete(uint8_t algorithm, Cause cause,
                                std::optional<uint16_t> type);
  // After those calls, if the definition gives no TLV at all.
  [[gnu::cold]] void LeftOut(uint8_t algorithm);
  // Those of the node at hand, for the caller to say which node that is. Later
  // calls are about another.
  std::span<IncompleteDefinition> EndNode() {
    return std::span(incomplete_)
        .subspan(std::exchange(node_begin_, incomplete_.size()));
  }

  const std::vector<IncompleteDefinition>& incomplete() const {
    return incomplete_;
  }
  const std::vector<Fault>& faults() const { return faults_; }
  const std::vector<TlvPath>& untranslated() const { return untranslated_; }

  void Clear() {
    faults_.clear();
    untranslated_.clear();
    incomplete_.clear();
    node_begin_ = 0;
  }

 private:
  // Keeps the cost of one broken router small.
  static constexpr size_t kMaxFaults = 256;

  bool muted_ = false;
  std::vector<Fault> faults_;
  std::vector<TlvPath> untranslated_;
  std::vector<IncompleteDefinition> incomplete_;
  size_t node_begin_ = 0;  // In incomplete_.
};

// Reports `rest`, the end of `parent` that is no whole TLV.
void ReportOverrun(Framing framing, const Tlv& parent, Bytes rest,
                   const char* action, Findings& findings);

// Visits the TLVs in the value of `parent`. False if they do not fill it.
template <typename Visit>
bool ForEachTlv(Framing framing, const Tlv& parent, Findings& findings,
                Visit visit) {
  TlvReader tlvs(framing, parent.value, parent.path);
  for (Tlv tlv; tlvs.Next(tlv);) visit(std::as_const(tlv));
  if (tlvs.rest().empty()) return true;
  ReportOverrun(framing, parent, tlvs.rest(), "the rest is ignored", findings);
  return false;
}

// A diagnostic with the fault's own fields. The first `skipped_levels` of its
// path are not TLVs.
Diagnostic ToDiagnostic(const Fault& fault, size_t skipped_levels = 0);

}  // namespace flexls::wire

#endif  // FLEXLS_SRC_CORE_WIRE_FINDINGS_H_
