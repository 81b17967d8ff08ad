#include "src/core/flexalgo/definition.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <optional>

#include "absl/container/inlined_vector.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/tlv_traits.h"
#include "src/core/wire/layout.h"
#include "src/core/wire/reader.h"

namespace flexls::flexalgo {
namespace {

using wire::Cause;
using wire::Copy;
using wire::Fixed;
using wire::Layout;
using wire::ListOf;
using wire::Shuffle;
using wire::Tlv;

// What a sub-TLV of length zero means.
enum class Empty : uint8_t {
  kInvalid,
  kHarmless,   // It constrains nothing, and BGP-LS has no empty form.
  kPrunesAll,  // An include-any rule without colors matches no link.
};

// BGP-LS types. A zero is none.
using Needs = std::array<uint16_t, 3>;

// Flex-Algo reads all but the bandwidth from ASLAs (RFC 9350 section 12).
constexpr Needs kGroups = {bgpls::kAsla, bgpls::kAdminGroup,
                           bgpls::kExtendedAdminGroup};
constexpr Needs kSrlgs = {bgpls::kAsla, bgpls::kSrlg};
constexpr Needs kDelays = {bgpls::kAsla, bgpls::kMinMaxDelay};
constexpr Needs kBandwidths = {bgpls::kMaxBandwidth};

// By metric type (RFC 9350 section 5.1). The last stands for all that follow.
constexpr std::array<Needs, 4> kLinkMetrics = {
    {{bgpls::kIgpMetric},
     kDelays,
     {bgpls::kAsla, bgpls::kTeMetric},
     {bgpls::kAsla, bgpls::kGenericMetric}}};

// RFC 9350 section 6.4.
constexpr uint8_t kUsePrefixMetric = 0x80;

struct SubTlvRule {
  uint16_t igp_type;  // The same in IS-IS, OSPFv2 and OSPFv3.
  bgpls::TlvType type;
  Layout isis;
  Layout ospf;
  // What a controller reads from links to apply it.
  Needs needs = {};
  Empty empty = Empty::kInvalid;
  // RFC 9917 tells routers to ignore a sub-TLV of a wrong length.
  bool routers_ignore_bad_length = false;
};

constexpr Layout kWords = ListOf(4);

// RFC 9843 states OSPF lengths of 14 and 2+8n for types 8 and 9, but draws 12
// and 4+8n. These follow the figures.
constexpr auto kRules = std::to_array<SubTlvRule>({
    // RFC 9350 sections 6 and 7.
    {1, bgpls::kExcludeAny, kWords, kWords, kGroups, Empty::kHarmless},
    {2, bgpls::kIncludeAny, kWords, kWords, kGroups, Empty::kPrunesAll},
    {3, bgpls::kIncludeAll, kWords, kWords, kGroups, Empty::kHarmless},
    {4, bgpls::kDefinitionFlags, ListOf(1), kWords, {}, Empty::kHarmless},
    {5, bgpls::kExcludeSrlg, kWords, kWords, kSrlgs, Empty::kHarmless},
    // RFC 9843 sections 3 and 4.1.
    {6, bgpls::kExcludeMinBandwidth, Copy(4), Copy(4), kBandwidths},
    {7, bgpls::kExcludeMaxDelay, Fixed("ddd", "ddd0"), Fixed(".ddd", "ddd0"),
     kDelays},
    {8, bgpls::kReferenceBandwidth, Fixed("frrrrgggg", "f000rrrrgggg"),
     Fixed("f...rrrrgggg", "f000rrrrgggg"), kBandwidths},
    {9,
     bgpls::kBandwidthThresholds,
     {Shuffle("f", "f000"), Shuffle("bbbbmmm", "bbbb0mmm"), 1, 0xffff},
     {Shuffle("f...", "f000"), Shuffle::Copy(8), 1, 0xffff},
     kBandwidths},
    // RFC 9917 sections 5 to 10.
    {10, bgpls::kExcludeAnyReverse, kWords, kWords, kGroups, Empty::kHarmless,
     true},
    {11, bgpls::kIncludeAnyReverse, kWords, kWords, kGroups, Empty::kPrunesAll,
     true},
    {12, bgpls::kIncludeAllReverse, kWords, kWords, kGroups, Empty::kHarmless,
     true},
});
static_assert(std::ranges::is_sorted(kRules, {}, &SubTlvRule::type));
static_assert(std::ranges::all_of(kRules, [](const SubTlvRule& rule) {
  return bgpls::TraitsOf(rule.type).owner == bgpls::Owner::kAlgorithm;
}));

constexpr size_t RowOf(bgpls::TlvType type) {
  return static_cast<size_t>(
      std::ranges::find(kRules, type, &SubTlvRule::type) - kRules.begin());
}

// kRules.size() for an unknown type.
size_t RowOfIgpType(uint16_t igp_type) {
  return static_cast<size_t>(
      std::ranges::find(kRules, igp_type, &SubTlvRule::igp_type) -
      kRules.begin());
}

constexpr const char* kNamed = "named in 1046";
constexpr const char* kDropped = "the definition is ignored";

// The parts of one definition, merged.
class Definition {
 public:
  explicit Definition(const Context& context) : context_(context) {}

  void AddPart(const Tlv& part) {
    if (RepeatsASubTlv(part)) return;
    if (head_.value.empty()) {
      head_ = part;
    } else if (!wire::Equal(Head(head_), Head(part))) {  // RFC 9350 section 6.
      context_.findings.Report(DiagnosticCode::kConflict, part,
                               "the first part's values are used",
                               "parts of algorithm ", part.value[0],
                               " differ in metric, calculation or priority");
    }
    const Tlv subs = part.After(kDefinitionHeadSize);
    wire::TlvReader reader(context_.framing(), subs.value, subs.path);
    for (Tlv sub; reader.Next(sub);) AddSubTlv(sub);
    if (!reader.rest().empty()) AddOverrun(subs, reader.rest());
  }

  // False if routers ignore the definition.
  bool Validate() const {
    if (head_.value.empty()) return false;
    if (values_[RowOf(bgpls::kReferenceBandwidth)].empty() ||
        values_[RowOf(bgpls::kBandwidthThresholds)].empty()) {
      return true;
    }
    // RFC 9843 sections 4.1.3.2 and 4.1.4.2.
    context_.findings.Report(DiagnosticCode::kConflict, head_, kDropped,
                             "algorithm ", algorithm(),
                             " has both a reference bandwidth and thresholds");
    return false;
  }

  // For a definition that routers ignore.
  void NoteIgnored(uint8_t algorithm) const {
    wire::Findings& findings = context_.findings;
    for (size_t row = 0; row < kRules.size(); ++row) {
      const bool conflicts = !values_[row].empty() &&
                             (kRules[row].type == bgpls::kReferenceBandwidth ||
                              kRules[row].type == bgpls::kBandwidthThresholds);
      if (repeated_[row] || conflicts)
        findings.Incomplete(algorithm, Cause::kMalformed, kRules[row].igp_type);
    }
    findings.LeftOut(algorithm);
  }

  bool Write(wire::Writer& out) {
    if (!context_.CheckEnabled(bgpls::kDefinition, head_, algorithm(),
                               "the definition is left out")) {
      context_.findings.Incomplete(algorithm(), Cause::kDisabled, std::nullopt);
      context_.findings.LeftOut(algorithm());
      return false;
    }
    RemoveRepeatedSrlgs();
    LeaveOutDisabled();
    const size_t begin = out.size();
    while (true) {
      if (incomplete_) {
        NoteIncomplete();
        if (!CheckUnsupportedIsEnabled(head_, algorithm(), context_))
          return false;
      }
      Encode(out);
      if (out.size() - begin <= wire::kMaxTlvLength) break;
      out.Truncate(begin);
      LeaveOutLargest();
    }
    ReportDisabledNeeds();
    return true;
  }

 private:
  static constexpr size_t kSrlgRow = RowOf(bgpls::kExcludeSrlg);
  // Without an allocation.
  static constexpr size_t kMostMissing = 256 + kRules.size();

  struct Srlg {
    uint32_t value;
    uint32_t position;
    friend auto operator<=>(const Srlg&, const Srlg&) = default;
  };

  struct Missing {
    uint16_t igp_type;
    Cause cause;
    friend auto operator<=>(const Missing&, const Missing&) = default;
  };

  uint8_t algorithm() const { return head_.value[0]; }

  static Bytes Head(const Tlv& part) {
    return part.value.first(kDefinitionHeadSize);
  }

  const Layout& LayoutOf(size_t row) const {
    return context_.is_isis() ? kRules[row].isis : kRules[row].ospf;
  }

  // Such a part is ignored whole (RFC 9350 sections 6.1 and 7.1, and their
  // like for every other type).
  bool RepeatsASubTlv(const Tlv& part) {
    std::bitset<kRules.size()> seen;
    wire::TlvReader reader(context_.framing(),
                           part.value.subspan(kDefinitionHeadSize), part.path);
    for (Tlv sub; reader.Next(sub);) {
      const size_t row = RowOfIgpType(sub.type);
      if (row == kRules.size()) continue;
      if (seen[row]) {
        context_.findings.Report(
            DiagnosticCode::kDuplicate, sub, "the enclosing FAD TLV is ignored",
            "sub-TLV ", sub.type, " twice for algorithm ", part.value[0]);
        repeated_[row] = true;
        return true;
      }
      seen[row] = true;
    }
    return false;
  }

  void AddSubTlv(const Tlv& sub) {
    const size_t row = RowOfIgpType(sub.type);
    if (row == kRules.size()) {
      context_.findings.Report(DiagnosticCode::kUnsupportedSubTlv, sub, kNamed,
                               "unknown sub-TLV ", sub.type, " in algorithm ",
                               algorithm());
      MarkUnsupported(sub.type, Cause::kUnknown);
      return;
    }
    if (RoutersIgnore(row, sub)) return;
    if (seen_[row] && row != kSrlgRow) {
      context_.findings.Report(DiagnosticCode::kDuplicate, sub,
                               "the first is used", "sub-TLV ", sub.type,
                               " in two parts of algorithm ", algorithm());
      return;
    }
    seen_[row] = true;
    if (sub.value.empty() && kRules[row].empty == Empty::kHarmless) return;
    if (!context_.CheckLength(sub, LayoutOf(row), kNamed)) {
      MarkUnsupported(sub.type, Cause::kMalformed);
      return;
    }
    values_[row] = sub.value;
    if (row == kSrlgRow) AddSrlgs(sub.value);
    if (row == RowOf(bgpls::kBandwidthThresholds)) ReportZeroMetric(row, sub);
  }

  bool RoutersIgnore(size_t row, const Tlv& sub) const {
    if (kRules[row].routers_ignore_bad_length && !sub.value.empty()) {
      return !context_.CheckLength(sub, LayoutOf(row));
    }
    // RFC 9843 sections 4.1.3.1 and 4.1.4.1. The mask drops the sign bit.
    if (row == RowOf(bgpls::kReferenceBandwidth) &&
        LayoutOf(row).Fits(sub.value.size()) &&
        (wire::Reader(sub.value.last(8)).U32() & 0x7fffffff) == 0) {
      context_.findings.Report(DiagnosticCode::kBadValue, sub, wire::kIgnored,
                               "a reference bandwidth of zero");
      return true;
    }
    return false;
  }

  // RFC 9843 starts these metrics at 1, the BGP-LS draft at 0.
  void ReportZeroMetric(size_t row, const Tlv& sub) const {
    const Layout& layout = LayoutOf(row);
    wire::Reader reader = wire::ReaderAt(sub.value, layout.head.from_size());
    while (!reader.empty()) {
      if (wire::IsZero(reader.Take(layout.item.from_size()).subspan(4))) {
        context_.findings.Report(DiagnosticCode::kBadValue, sub, "copied",
                                 "a threshold metric of zero");
        return;
      }
    }
  }

  void AddOverrun(const Tlv& subs, Bytes rest) {
    wire::ReportOverrun(context_.framing(), subs, rest, kNamed,
                        context_.findings);
    const size_t type_size = wire::FieldSize(context_.framing());
    if (rest.size() < type_size) {
      incomplete_ = has_stray_byte_ = true;
    } else {
      MarkUnsupported(
          static_cast<uint16_t>(wire::ToNumber(rest.first(type_size))),
          Cause::kMalformed);
    }
  }

  void AddSrlgs(Bytes value) {
    for (wire::Reader reader(value); !reader.empty();) {
      srlgs_.push_back({reader.U32(), static_cast<uint32_t>(srlgs_.size())});
    }
  }

  // A set union (RFC 9350 section 6.5), in order of first appearance.
  void RemoveRepeatedSrlgs() {
    std::ranges::sort(srlgs_);
    srlgs_.erase(std::ranges::unique(srlgs_, {}, &Srlg::value).begin(),
                 srlgs_.end());
    std::ranges::sort(srlgs_, {}, &Srlg::position);
  }

  void MarkUnsupported(uint16_t igp_type, Cause cause) {
    incomplete_ = true;
    missing_.push_back({igp_type, cause});
  }

  // Also sorts what is missing, as 1046 needs it.
  void NoteIncomplete() {
    std::ranges::sort(missing_);
    for (const auto& [igp_type, cause] : missing_)
      context_.findings.Incomplete(algorithm(), cause, igp_type);
    if (has_stray_byte_)
      context_.findings.Incomplete(algorithm(), Cause::kMalformed,
                                   std::nullopt);
  }

  void LeaveOut(size_t row, Cause cause) {
    values_[row] = {};
    MarkUnsupported(kRules[row].igp_type, cause);
  }

  void LeaveOutDisabled() {
    for (size_t row = 0; row < kRules.size(); ++row) {
      if (!values_[row].empty() &&
          !context_.CheckEnabled(kRules[row].type, head_, algorithm(), kNamed))
        LeaveOut(row, Cause::kDisabled);
    }
  }

  // The definition then looks whole, but links or prefixes lack what it reads.
  void ReportDisabledNeeds() const {
    const auto check = [&](const Needs& needs, const char* action) {
      for (const uint16_t type : needs) {
        if (type != 0) context_.CheckEnabled(type, head_, algorithm(), action);
      }
    };
    const size_t metric_type = head_.value[1];
    check(kLinkMetrics[std::min(metric_type, kLinkMetrics.size() - 1)],
          "its link metrics are left out");
    for (size_t row = 0; row < kRules.size(); ++row) {
      if (!values_[row].empty())
        check(kRules[row].needs, "what it reads from links is left out");
    }
    const Bytes flags = values_[RowOf(bgpls::kDefinitionFlags)];
    if (!flags.empty() && (flags[0] & kUsePrefixMetric) != 0)
      check({bgpls::kFlexAlgoPrefixMetric}, "its prefix metrics are left out");
  }

  size_t SizeOf(size_t row) const {
    const bool merged = row == kSrlgRow && !values_[row].empty();
    return merged ? 4 * srlgs_.size() : values_[row].size();
  }

  void LeaveOutLargest() {
    size_t largest = 0;
    for (size_t row = 1; row < kRules.size(); ++row) {
      if (SizeOf(row) > SizeOf(largest)) largest = row;
    }
    context_.findings.Report(DiagnosticCode::kTooLarge, head_, kNamed,
                             "sub-TLV ", kRules[largest].igp_type,
                             " takes algorithm ", algorithm(),
                             " past the size of a TLV");
    LeaveOut(largest, Cause::kTooLarge);
  }

  void Encode(wire::Writer& out) {
    out.Append(Head(head_));
    for (size_t row = 0; row < kRules.size(); ++row) {
      if (!values_[row].empty()) EncodeSubTlv(row, out);
      // 1046 follows 1045.
      if (row == kSrlgRow && incomplete_) EncodeUnsupported(out);
    }
  }

  void EncodeUnsupported(wire::Writer& out) const {
    absl::InlinedVector<uint16_t, kMostMissing> types;
    for (const Missing& missing : missing_) {
      if (types.empty() || types.back() != missing.igp_type)
        types.push_back(missing.igp_type);
    }
    WriteUnsupported(types, context_, out);
  }

  void EncodeSubTlv(size_t row, wire::Writer& out) const {
    const size_t tlv = out.BeginTlv(kRules[row].type);
    if (row == kSrlgRow) {
      for (const Srlg& srlg : srlgs_) out.U32(srlg.value);
    } else {
      LayoutOf(row).Convert(values_[row], out);
    }
    // IS-IS flags come in any length (RFC 9351 section 3.4).
    while ((out.size() - tlv) % 4 != 0) out.U8(0);
    out.EndTlv(tlv);
  }

  const Context& context_;
  Tlv head_;  // The part that supplies the fixed fields.
  std::bitset<kRules.size()> seen_;
  std::bitset<kRules.size()> repeated_;  // In parts that are ignored for it.
  std::array<Bytes, kRules.size()> values_;
  absl::InlinedVector<Srlg, 1024> srlgs_;
  bool incomplete_ = false;
  bool has_stray_byte_ = false;
  absl::InlinedVector<Missing, kMostMissing> missing_;
};

}  // namespace

bool CheckDefinitionPart(const Tlv& part, const Context& context) {
  static constexpr Layout kPart = wire::HeadOnly("amcp", "amcp");
  return context.CheckLength(part, kPart) &&
         context.CheckAlgorithm(part, part.value[0]);
}

bool WriteDefinition(std::span<const Tlv> parts, const Context& context,
                     wire::Writer& out) {
  if (parts.empty()) return false;
  // OSPF never merges (RFC 9350 section 5.2).
  const size_t merged = context.is_isis() ? parts.size() : 1;
  for (std::span<const Tlv> later = parts;;) {
    Definition definition(context);
    for (const Tlv& part : later.first(merged)) definition.AddPart(part);
    later = later.subspan(merged);
    if (definition.Validate()) {
      for (const Tlv& second : later) {
        context.findings.Report(
            DiagnosticCode::kDuplicate, second, wire::kIgnored,
            "a second definition of algorithm ", second.value[0]);
      }
      return definition.Write(out);
    }
    if (later.empty()) {
      definition.NoteIgnored(parts.front().value[0]);
      return false;
    }
  }
}

bool CheckUnsupportedIsEnabled(const Tlv& where, uint8_t algorithm,
                               const Context& context) {
  if (!context.disabled.Contains(bgpls::kUnsupported)) return true;
  context.findings.Report(DiagnosticCode::kUnsupportedSubTlv, where,
                          "the definition is left out, so another may win",
                          "algorithm ", algorithm,
                          " needs 1046, which is disabled");
  context.findings.LeftOut(algorithm);
  return false;
}

void WriteUnsupported(std::span<const uint16_t> igp_types,
                      const Context& context, wire::Writer& out) {
  const size_t tlv = out.BeginTlv(bgpls::kUnsupported);
  out.U8(static_cast<uint8_t>(context.protocol));
  for (const uint16_t type : igp_types) {
    out.Number(type, wire::FieldSize(context.framing()));
  }
  out.EndTlv(tlv);
}

uint16_t IgpTypeOf(uint16_t bgpls_type) {
  return kRules[RowOf(static_cast<bgpls::TlvType>(bgpls_type))].igp_type;
}

}  // namespace flexls::flexalgo
