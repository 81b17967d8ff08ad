#include "flexls/tlv.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "absl/container/inlined_vector.h"
#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/flexalgo/definition.h"
#include "src/core/flexalgo/values.h"
#include "src/core/wire/status.h"

namespace flexls {
namespace {

using flexalgo::Context;
using wire::Tlv;

constexpr const char* kLeftOut = "left out";

struct Kind {
  bgpls::TlvType type;
  // Its one or two types in each IGP. No two kinds share a type within an IGP,
  // so the type alone tells the kind.
  std::array<uint16_t, 2> isis, ospfv2, ospfv3;
};

constexpr std::array<Kind, 5> kKinds = {{
    {bgpls::kDefinition, {26, 26}, {16, 16}, {16, 16}},
    {bgpls::kFlexAlgoPrefixMetric, {6, 6}, {3, 3}, {26, 26}},
    {bgpls::kIpAlgorithms, {29, 29}, {21, 21}, {21, 21}},
    {bgpls::kIpAlgorithmPrefix, {126, 127}, {6, 6}, {35, 35}},
    {bgpls::kGenericMetric, {17, 17}, {25, 36}, {34, 36}},
}};

// One call's state.
class Translation {
 public:
  Translation(ProtocolId protocol, std::span<uint8_t> buffer,
              const TlvOptions& options, std::vector<Diagnostic>* diagnostics)
      : buffer_(buffer),
        out_(buffer),
        diagnostics_(diagnostics),
        findings_(diagnostics == nullptr ? wire::Findings::Muted()
                                         : wire::Findings()),
        context_{protocol, options.disabled_tlvs, findings_} {}

  absl::Status Parse(Bytes bytes, Tlv& tlv, bgpls::TlvType& type) const {
    wire::TlvReader reader(context_.framing(), bytes);
    if (!reader.Next(tlv)) {
      return absl::InvalidArgumentError(
          absl::StrCat("the TLV's header or length needs more than the ",
                       bytes.size(), " bytes given"));
    }
    if (!reader.rest().empty()) {
      return absl::InvalidArgumentError(absl::StrCat(
          reader.rest().size(), " byte(s) follow the end of the TLV"));
    }
    for (const Kind& kind : kKinds) {
      const auto [first, second] = IgpTypes(kind);
      type = kind.type;
      if (tlv.type == first || tlv.type == second) return absl::OkStatus();
    }
    std::string known;
    for (const Kind& kind : kKinds) {
      const auto [first, second] = IgpTypes(kind);
      absl::StrAppend(&known, known.empty() ? "" : ", ", first);
      if (second != first) absl::StrAppend(&known, ", ", second);
    }
    return absl::InvalidArgumentError(absl::StrCat(
        "type ", tlv.type, " is no Flex-Algo TLV; those of ",
        std::string(ProtocolName(context_.protocol)), " are ", known));
  }

  absl::Status Definition(std::span<const Bytes> inputs) {
    absl::InlinedVector<Tlv, 32> parts;
    for (const Bytes input : inputs) {
      Tlv part;
      bgpls::TlvType type = {};
      FLEXLS_RETURN_IF_ERROR(Parse(input, part, type));
      if (type != bgpls::kDefinition) {
        return absl::InvalidArgumentError(
            absl::StrCat("type ", part.type, " is not a definition"));
      }
      if (!flexalgo::CheckDefinitionPart(part, context_)) continue;
      if (!parts.empty() && part.value[0] != parts[0].value[0]) {
        return absl::InvalidArgumentError(
            absl::StrCat("the parts define two algorithms, ", parts[0].value[0],
                         " and ", part.value[0]));
      }
      parts.push_back(part);
    }
    Emit(bgpls::kDefinition,
         [&] { return flexalgo::WriteDefinition(parts, context_, out_); });
    return absl::OkStatus();
  }

  void Other(const Tlv& tlv, bgpls::TlvType type) {
    if (type == bgpls::kIpAlgorithmPrefix) {
      IpAlgorithmPrefixes(tlv);
      return;
    }
    const auto write =
        type == bgpls::kIpAlgorithms    ? flexalgo::WriteIpAlgorithms
        : type == bgpls::kGenericMetric ? flexalgo::WriteGenericMetric
                                        : flexalgo::WritePrefixMetric;
    Emit(type,
         [&] { return write(tlv, context_, out_) && CheckEnabled(type, tlv); });
  }

  absl::StatusOr<Bytes> Finish(std::span<const Bytes> inputs) const {
    if (out_.size() > buffer_.size()) {
      return absl::ResourceExhaustedError(
          absl::StrCat("the result needs ", out_.size(),
                       " bytes; the buffer has ", buffer_.size()));
    }
    // A discarded attempt may have moved the writer off the buffer.
    if (out_.bytes().data() != buffer_.data()) {
      std::ranges::copy(out_.bytes(), buffer_.begin());
    }
    for (const wire::Fault& fault : findings_.faults()) {
      Diagnostic& diagnostic = diagnostics_->emplace_back(ToDiagnostic(fault));
      diagnostic.protocol = context_.protocol;
      for (const Bytes input : inputs) {
        diagnostic.offset =
            wire::OffsetIn(input, fault.position).value_or(diagnostic.offset);
      }
    }
    return Bytes(buffer_.first(out_.size()));
  }

 private:
  std::array<uint16_t, 2> IgpTypes(const Kind& kind) const {
    if (context_.is_isis()) return kind.isis;
    return context_.protocol == ProtocolId::kOspfv2 ? kind.ospfv2 : kind.ospfv3;
  }

  // For a valid `tlv`. A definition and a list of algorithms report themselves.
  bool CheckEnabled(bgpls::TlvType type, const Tlv& tlv) const {
    if (type == bgpls::kFlexAlgoPrefixMetric)
      return context_.CheckEnabled(type, tlv, tlv.value[0], kLeftOut);
    if (!context_.disabled.Contains(type)) return true;
    if (type == bgpls::kGenericMetric) {
      context_.findings.Report(DiagnosticCode::kDisabled, tlv, kLeftOut,
                               "metric type ", tlv.value[0], " needs TLV ",
                               type, ", which is disabled");
    }
    return false;
  }

  template <typename WriteValue>
  void Emit(bgpls::TlvType type, WriteValue write_value) {
    const size_t tlv = out_.BeginTlv(type);
    if (write_value()) {
      out_.EndTlv(tlv);
    } else {
      out_.Truncate(tlv - wire::kTlvHeaderSize);
    }
  }

  void IpAlgorithmPrefixes(const Tlv& tlv) {
    const auto emit = [&](const flexalgo::IpReachability& reachability) {
      Emit(bgpls::kIpAlgorithmPrefix, [&] {
        reachability.Write(out_);
        return context_.CheckEnabled(bgpls::kIpAlgorithmPrefix, tlv,
                                     reachability.algorithm, kLeftOut);
      });
    };
    if (context_.is_isis()) {
      flexalgo::ForEachIsisIpReachability(
          tlv, context_,
          [&](const wire::Prefix&, const flexalgo::IpReachability& entry,
              const Tlv&) { emit(entry); });
    } else if (const std::optional<flexalgo::IpReachability> reachability =
                   flexalgo::ReadOspfIpReachability(tlv, context_)) {
      emit(*reachability);
    }
  }

  std::span<uint8_t> buffer_;
  wire::Writer out_;
  std::vector<Diagnostic>* diagnostics_;
  wire::Findings findings_;
  Context context_;
};

}  // namespace

absl::StatusOr<Bytes> TranslateTlv(ProtocolId protocol, Bytes tlv,
                                   std::span<uint8_t> buffer,
                                   const TlvOptions& options,
                                   std::vector<Diagnostic>* diagnostics) {
  Translation translation(protocol, buffer, options, diagnostics);
  Tlv parsed;
  bgpls::TlvType type = {};
  FLEXLS_RETURN_IF_ERROR(translation.Parse(tlv, parsed, type));
  if (type == bgpls::kDefinition) {
    FLEXLS_RETURN_IF_ERROR(translation.Definition({&tlv, 1}));
  } else {
    translation.Other(parsed, type);
  }
  return translation.Finish({&tlv, 1});
}

absl::StatusOr<Bytes> TranslateDefinition(
    ProtocolId protocol, std::span<const Bytes> parts,
    std::span<uint8_t> buffer, const TlvOptions& options,
    std::vector<Diagnostic>* diagnostics) {
  Translation translation(protocol, buffer, options, diagnostics);
  FLEXLS_RETURN_IF_ERROR(translation.Definition(parts));
  return translation.Finish(parts);
}

}  // namespace flexls
