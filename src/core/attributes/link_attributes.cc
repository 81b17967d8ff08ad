#include "src/core/attributes/link_attributes.h"

#include <algorithm>

#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/tlv_traits.h"
#include "src/core/wire/findings.h"

namespace flexls::attributes {
namespace {

using bgpls::Owner;
using bgpls::TraitsOf;

constexpr Applications kRsvpTe = {.standard = uint64_t{1} << 63};

// Equal for two items that give the same attribute.
uint32_t AttributeKey(const Attribute& attribute, const Attribute::Item& item) {
  const bool keyed = item.merge == Merge::kFirstPerKey;
  return uint32_t{item.type} << 8 | (keyed ? attribute.ValueOf(item)[0] : 0U);
}

uint64_t MaskBits(Bytes mask) {
  return mask.empty() ? 0 : wire::ToNumber(mask) << (64 - 8 * mask.size());
}

uint8_t PaddedSize(Bytes mask) {
  return static_cast<uint8_t>((mask.size() + 3) / 4 * 4);
}

void WriteMask(uint64_t bits, size_t size, wire::Writer& out) {
  if (size != 0) out.Number(bits >> (64 - 8 * size), size);
}

void Widen(ApplicationMask& mask, const ApplicationMask& other) {
  mask.standard_size = std::max(mask.standard_size, other.standard_size);
  mask.user_size = std::max(mask.user_size, other.user_size);
}

}  // namespace

std::optional<ApplicationMask> ReadApplicationMask(const wire::Tlv& tlv,
                                                   wire::Reader& reader,
                                                   const Context& context) {
  size_t standard_size = reader.U8();
  size_t user_size = reader.U8();
  bool use_legacy = false;
  if (context.is_isis()) {  // RFC 9479 section 4.1.
    use_legacy = (standard_size & 0x80) != 0;
    standard_size &= 0x7f;
    user_size &= 0x7f;
  } else {  // RFC 9492 section 5.
    reader.Skip(2);
  }
  const Bytes standard = reader.Take(standard_size);
  const Bytes user = reader.Take(user_size);
  if (!reader.ok() || standard_size > 8 || user_size > 8 ||
      (!context.is_isis() && (standard_size | user_size) % 4 != 0)) {
    context.findings.Report(DiagnosticCode::kBadLength, tlv, wire::kIgnored,
                            "application masks of ", standard_size, " and ",
                            user_size, " bytes in a TLV of ", tlv.value.size());
    return std::nullopt;
  }
  return ApplicationMask{{MaskBits(standard), MaskBits(user)},
                         PaddedSize(standard),
                         PaddedSize(user),
                         use_legacy};
}

bool IsAsla(Container container, uint16_t type) {
  return (container == Container::kIsisNeighbor && type == 16) ||
         (container == Container::kV2Link && type == 10) ||
         (container == Container::kV3Link && type == 11);
}

void LinkAttributes::Add(Container container, const wire::Tlv& sub,
                         const Context& context, Attribute& top_level) {
  if (IsAsla(container, sub.type)) {
    AddAsla(container, sub, context);
  } else {
    Translate(container, sub, context, top_level);
  }
}

void LinkAttributes::AddAsla(Container container, const wire::Tlv& asla,
                             const Context& context) {
  wire::Reader reader(asla.value);
  const std::optional<ApplicationMask> mask =
      ReadApplicationMask(asla, reader, context);
  if (!mask.has_value()) return;
  const size_t first_item = advertised_.items().size();
  wire::ForEachTlv(
      context.framing(), asla.With(reader.rest()), context.findings,
      [&](const wire::Tlv& sub) {
        const std::optional<RuleSummary> rule = FindRule(container, sub.type);
        if (mask->use_legacy) {  // RFC 9479 section 4.2.
          context.findings.Report(DiagnosticCode::kMisplacedTlv, sub,
                                  wire::kIgnored, "a value despite the L flag");
        } else if (rule.has_value() && !context.is_isis() &&
                   TraitsOf(rule->type).owner == Owner::kLink) {
          // RFC 9492 section 7.
          context.findings.Report(DiagnosticCode::kMisplacedTlv, sub,
                                  wire::kIgnored,
                                  "a maximum bandwidth inside an ASLA");
        } else if (rule.has_value() &&
                   TraitsOf(rule->type).owner != Owner::kRoute) {
          Translate(container, sub, context, advertised_);
        } else {
          context.findings.Untranslated(sub);
        }
      });
  advertisements_.push_back({Kind::kAttributes, *mask, first_item,
                             advertised_.items().size() - first_item});
}

void LinkAttributes::AddSrlgs(const ApplicationMask& mask,
                              const wire::Tlv& srlgs) {
  const bool has_values = !srlgs.value.empty();
  advertisements_.push_back(
      {Kind::kSrlgs, mask, advertised_.items().size(), has_values ? 1U : 0U});
  if (has_values)
    advertised_.Add(bgpls::kSrlg, srlgs.value, Merge::kJoinWords, srlgs);
}

std::span<const Attribute::Item> LinkAttributes::ItemsOf(
    const Advertisement& ad) const {
  return advertised_.items().subspan(ad.first_item, ad.item_count);
}

bool LinkAttributes::Has(Kind kind, Applications group) const {
  return std::ranges::any_of(advertisements_, [&](const Advertisement& ad) {
    return ad.kind == kind && ad.Names(group);
  });
}

// The L flag in one advertisement counts for all (RFC 9479 section 4.2).
bool LinkAttributes::UsesLegacy(Kind kind, Applications group) const {
  return std::ranges::any_of(advertisements_, [&](const Advertisement& ad) {
    return ad.kind == kind && ad.Names(group) && ad.mask.use_legacy;
  });
}

void LinkAttributes::Select(Kind kind, Applications group,
                            const Context& context) {
  if (UsesLegacy(kind, group)) {  // RFC 9294 section 4, 2A.
    for (const Attribute::Item& item : top_level_->items()) {
      if (TraitsOf(item.type).owner == Owner::kApplication &&
          (item.type == bgpls::kSrlg) == (kind == Kind::kSrlgs)) {
        selected_.AddFrom(*top_level_, item);
      }
    }
    return;
  }
  // TLVs 238 add up, but in OSPF the first ASLA with SRLGs wins.
  const Advertisement* srlg_source = nullptr;
  for (const Advertisement& ad : advertisements_) {
    if (ad.kind != kind || !ad.Names(group)) continue;
    for (const Attribute::Item& item : ItemsOf(ad)) {
      const bool ospf_srlgs =
          item.type == bgpls::kSrlg && kind == Kind::kAttributes;
      if (ospf_srlgs && srlg_source == nullptr) srlg_source = &ad;
      if (ospf_srlgs && srlg_source != &ad) {
        context.findings.Report(DiagnosticCode::kDuplicate, item.where,
                                wire::kIgnored,
                                "a second ASLA with SRLGs for one application");
      } else if (TraitsOf(item.type).owner == Owner::kApplication) {
        selected_.AddFrom(advertised_, item);
      }
    }
  }
}

void LinkAttributes::EmitGroup(Applications group, const Context& context) {
  for (const Kind kind : {Kind::kAttributes, Kind::kSrlgs}) {
    if (!Has(kind, group)) continue;
    Select(kind, group, context);
    const Kind other = kind == Kind::kSrlgs ? Kind::kAttributes : Kind::kSrlgs;
    if (!group) {  // 2E: one TLV for both kinds.
      Select(other, group, context);
      EmitSelected(group, context);
      return;
    }
    if (!Has(other, group)) Select(other, {}, context);  // 2C: collation.
    EmitSelected(group, context);
  }
}

void LinkAttributes::EmitSelected(Applications group, const Context& context) {
  ApplicationMask mask = {.bits = group};
  for (const Advertisement& ad : advertisements_) {
    if (ad.Names(group)) Widen(mask, ad.mask);
  }
  const size_t begin = contents_.size();
  selected_.Finish(context, contents_);
  const Bytes content = contents_.bytes().subspan(begin);
  // 2D: applications with equal contents share a TLV.
  for (Output& output : outputs_) {
    if (group && output.mask.bits &&
        wire::Equal(contents_.bytes().subspan(output.begin, output.size),
                    content)) {
      output.mask.bits = output.mask.bits | group;
      Widen(output.mask, mask);
      contents_.Truncate(begin);
      return;
    }
  }
  outputs_.push_back({mask, begin, content.size()});
}

// RFC 9479 section 4.2.1.
void LinkAttributes::SettleMaxBandwidth(const Context& context) {
  const auto is_maximum = [](const Attribute::Item& item) {
    return TraitsOf(item.type).owner == Owner::kLink;
  };
  const auto first = std::ranges::find_if(advertised_.items(), is_maximum);
  if (first == advertised_.items().end()) return;
  bool agreed = true;
  for (const Attribute* source : {&advertised_, top_level_}) {
    for (const Attribute::Item& item : source->items()) {
      if (!is_maximum(item) ||
          wire::Equal(source->ValueOf(item), advertised_.ValueOf(*first)))
        continue;
      agreed = false;
      context.findings.Report(DiagnosticCode::kConflict, item.where,
                              "all are ignored", "two maximum bandwidths");
    }
  }
  top_level_->RemoveIf(is_maximum);
  if (agreed) top_level_->AddFrom(advertised_, *first);
}

// RFC 9294 section 4, 2B, 2C and 2G; RFC 9479 sections 4.2, 4.2.2 and 4.3.
void LinkAttributes::SettleRsvpTe(const Context& context) {
  const bool has_any =
      Has(Kind::kAttributes, kRsvpTe) || Has(Kind::kSrlgs, kRsvpTe);
  for (const Kind kind : {Kind::kAttributes, Kind::kSrlgs}) {
    const bool collates = has_any && !Has(kind, kRsvpTe);
    const Applications group = collates ? Applications() : kRsvpTe;
    if (!UsesLegacy(kind, group)) Select(kind, group, context);
  }
  const bool uses_legacy = UsesLegacy(Kind::kAttributes, kRsvpTe);
  const bool is_named = Has(Kind::kAttributes, kRsvpTe);
  for (const Advertisement& ad : advertisements_) {
    for (const Attribute::Item& item : ItemsOf(ad)) {
      if (TraitsOf(item.type).owner != Owner::kRsvpTe) continue;
      if (ad.Names(kRsvpTe) && !(ad.mask.bits & ~kRsvpTe) && !uses_legacy) {
        selected_.AddFrom(advertised_, item);
      } else if (ad.mask.is_default() && !is_named) {
        top_level_->AddFrom(advertised_,
                            item);  // An earlier, legacy value wins.
      } else {
        context.findings.Report(
            DiagnosticCode::kMisplacedTlv, item.where, wire::kIgnored,
            "a reservable bandwidth that RSVP-TE does not use");
      }
    }
  }
  top_level_->RemoveIf([&](const Attribute::Item& legacy) {
    for (const Attribute::Item& item : selected_.items()) {
      if (AttributeKey(selected_, item) != AttributeKey(*top_level_, legacy))
        continue;
      if (!wire::Equal(selected_.ValueOf(item), top_level_->ValueOf(legacy))) {
        context.findings.Report(DiagnosticCode::kDuplicate, legacy.where,
                                wire::kIgnored, "a legacy value for TLV ",
                                item.type, " beside one for RSVP-TE");
      }
      return true;
    }
    return false;
  });
  for (const Attribute::Item& item : selected_.items())
    top_level_->AddFrom(selected_, item);
  selected_.Clear();
}

void LinkAttributes::FormGroups(const Context& context) {
  // For OSPF, RFC 9294 wants RSVP-TE both in 1122 (section 4) and at the top
  // level (section 3).
  Applications named;
  for (const Advertisement& ad : advertisements_) named = named | ad.mask.bits;
  if (context.is_isis()) named = named & ~kRsvpTe;
  groups_.clear();
  if (named) groups_.push_back(named);
  for (const Advertisement& ad : advertisements_) {
    for (size_t i = groups_.size(); i-- > 0;) {
      const Applications inside = groups_[i] & ad.mask.bits;
      const Applications outside = groups_[i] & ~ad.mask.bits;
      if (!inside || !outside) continue;
      groups_[i] = inside;
      groups_.push_back(outside);
    }
  }
  groups_.emplace_back();  // The zero-length masks.
}

void LinkAttributes::EmitAslas(const Context& context) {
  FormGroups(context);
  for (const Applications group : groups_) EmitGroup(group, context);
  for (const Output& output : outputs_) {
    top_level_->Build(bgpls::kAsla, Merge::kAll, {}, [&](wire::Writer& out) {
      out.U8(output.mask.standard_size);
      out.U8(output.mask.user_size);
      out.U16(0);
      WriteMask(output.mask.bits.standard, output.mask.standard_size, out);
      WriteMask(output.mask.bits.user, output.mask.user_size, out);
      out.Append(contents_.bytes().subspan(output.begin, output.size));
      return true;
    });
  }
}

void LinkAttributes::Finish(const Context& context, Attribute& top_level) {
  if (advertisements_.empty()) return;
  top_level_ = &top_level;
  EmitAslas(context);  // First, since the L flag copies the legacy values.
  SettleMaxBandwidth(context);
  SettleRsvpTe(context);
  advertisements_.clear();
  outputs_.clear();
  advertised_.Clear();
  contents_.Clear();
}

}  // namespace flexls::attributes
