#include "src/ospf/prefixes.h"

#include <algorithm>
#include <bitset>
#include <optional>

#include "absl/container/inlined_vector.h"
#include "src/flexalgo/values.h"
#include "src/igp/rules.h"
#include "src/igp/segment_routing.h"
#include "src/wire/reader.h"
#include "src/wire/text.h"

namespace flexls::ospf {
namespace {

using bgpls::OspfRouteType;
using EntryKind = PrefixEntry::Kind;
using igp::Container;
using Role = igp::Claim::Role;

// The entries that make one route.
struct Draft {
  uint8_t topology = 0;
  OspfRouteType route_type = OspfRouteType::kUnknown;
  const PrefixEntry* base = nullptr;  // Gives reachability in algorithm 0.
  const PrefixEntry* attributes = nullptr;  // Gives sub-TLVs.
  const PrefixEntry* locator = nullptr;
  std::optional<flexalgo::IpReachability> ip_algorithm;
};
using Drafts = absl::InlinedVector<Draft, 2>;

bool IsExternal(OspfRouteType type) {
  return type >= OspfRouteType::kExternal1;
}

// External and NSSA routes of type 2 as their type 1.
OspfRouteType WithoutMetricType(OspfRouteType type) {
  if (type == OspfRouteType::kExternal2) return OspfRouteType::kExternal1;
  return type == OspfRouteType::kNssa2 ? OspfRouteType::kNssa1 : type;
}

uint16_t IpReachabilityType(const Context& context) {
  return context.protocol == ProtocolId::kOspfv2
             ? flexalgo::kOspfv2IpReachability
             : flexalgo::kOspfv3IpReachability;
}

// RFC 9502 sections 6.3 and 6.4: only the first counts.
std::optional<flexalgo::IpReachability> IpAlgorithmOf(const PrefixEntry& entry,
                                                      const Context& context) {
  wire::TlvReader subs(wire::Framing::kOspf, entry.subs.value, entry.subs.path);
  for (Tlv sub; subs.Next(sub);) {
    if (sub.type != IpReachabilityType(context)) continue;
    if (entry.kind == EntryKind::kExtended) {
      sub.value = sub.value.first(8);  // It may be longer, but not shorter.
      if ((entry.flags & kNoUnicast) == 0) {
        context.findings.Report(
            DiagnosticCode::kMisplacedTlv, sub, wire::kIgnored,
            "an IP algorithm on a prefix without the NU bit");
        return std::nullopt;
      }
    }
    if (auto reachability = flexalgo::ReadOspfIpReachability(sub, context)) {
      return reachability;
    }
  }
  return std::nullopt;
}

class Drafter {
 public:
  Drafter(const PrefixEntries& prefix, const Context& context)
      : prefix_(prefix), context_(context) {}

  Drafts Make() {
    // Legacy LSAs first: in sparse mode they decide (RFC 8362 section 6.2).
    for (const EntryKind kind : {EntryKind::kLegacy, EntryKind::kExtended,
                                 EntryKind::kAttributes, EntryKind::kLocator}) {
      for (const PrefixEntry& entry : prefix_.entries) {
        if (entry.kind == kind) Add(entry);
      }
    }
    return std::move(drafts_);
  }

 private:
  Draft& FindOrAdd(uint8_t topology, OspfRouteType route_type) {
    for (Draft& draft : drafts_) {
      if (draft.topology == topology && draft.route_type == route_type)
        return draft;
    }
    return drafts_.emplace_back(Draft{topology, route_type});
  }

  void Add(const PrefixEntry& entry) {
    if (entry.kind == EntryKind::kAttributes) {
      AddV2Attributes(entry);
      return;
    }
    Draft& draft = FindOrAdd(entry.topology, entry.route_type);
    if (entry.kind == EntryKind::kLocator) {
      if (IsFirst(draft.locator != nullptr, entry)) draft.locator = &entry;
      return;
    }
    if (entry.kind == EntryKind::kExtended && draft.attributes == nullptr) {
      draft.attributes = &entry;
      draft.ip_algorithm = IpAlgorithmOf(entry, context_);
      // Then the entry's own metric is only a placeholder.
      if (draft.ip_algorithm.has_value()) return;
    } else if (draft.ip_algorithm.has_value() &&
               (entry.flags & kNoUnicast) != 0) {
      IsFirst(true, entry);
      return;
    }
    // Two interfaces may lead to one subnet; routers use the cheaper.
    if (draft.base == nullptr ||
        (draft.base->kind == entry.kind && entry.metric < draft.base->metric)) {
      draft.base = &entry;
    }
  }

  bool IsFirst(bool have_one, const PrefixEntry& entry) const {
    if (have_one) {
      context_.findings.Report(DiagnosticCode::kDuplicate, entry.subs,
                               wire::kIgnored, "a second TLV for ",
                               wire::PrefixText(prefix_.key.prefix));
    }
    return !have_one;
  }

  // RFC 7684 section 2.1, RFC 9552 section 5.2.3.1.
  void AddV2Attributes(const PrefixEntry& entry) {
    const auto type = static_cast<size_t>(entry.route_type);
    if (!IsFirst(seen_attributes_[type], entry)) return;
    seen_attributes_[type] = true;
    bool attached = false;
    for (Draft& draft : drafts_) {
      if (entry.route_type == OspfRouteType::kUnknown ||
          entry.route_type == WithoutMetricType(draft.route_type)) {
        attached = true;
        if (draft.attributes == nullptr) draft.attributes = &entry;
      }
    }
    const std::optional<flexalgo::IpReachability> ip_algorithm =
        IpAlgorithmOf(entry, context_);
    OspfRouteType route_type = entry.route_type;
    if (ip_algorithm.has_value()) {
      if (!IsFirst(std::exchange(seen_ip_algorithm_, true), entry)) return;
      if (IsExternal(route_type) && (ip_algorithm->flags & 0x80) != 0) {
        route_type = static_cast<OspfRouteType>(type + 1);
      }
    } else if (attached) {
      return;
    } else if (IsExternal(route_type)) {
      route_type = OspfRouteType::kUnknown;  // Type 1 or 2: nothing says.
    }
    Draft& draft =
        FindOrAdd(static_cast<uint8_t>(
                      ip_algorithm.has_value() ? ip_algorithm->topology : 0),
                  route_type);
    if (draft.attributes != nullptr && draft.attributes != &entry) return;
    draft.attributes = &entry;
    draft.ip_algorithm = ip_algorithm;
  }

  const PrefixEntries& prefix_;
  const Context& context_;
  Drafts drafts_;
  std::bitset<8> seen_attributes_;
  bool seen_ip_algorithm_ = false;
};

class Emitter {
 public:
  Emitter(const PrefixEntries& prefix, const igp::PrefixClaims& claims,
          const Context& context, igp::RouteBuilder& builder)
      : prefix_(prefix),
        claims_(claims),
        context_(context),
        builder_(builder),
        attribute_(builder.attribute()) {}

  // Returns whether the route exists. It takes the prefix's ranges if asked.
  bool Emit(const Draft& draft, bool with_ranges) {
    const bool in_ip_algorithm =
        draft.ip_algorithm.has_value() &&
        claims_.Admits(prefix(), Role::kIpAlgorithm, draft.attributes->subs,
                       context_) &&
        draft.base == nullptr &&
        !context_.disabled.Contains(bgpls::kIpAlgorithmPrefix);
    // An entry that is there only for its IP algorithm falls with it.
    const bool has_attributes = draft.attributes != nullptr &&
                                (draft.base != nullptr || in_ip_algorithm ||
                                 !draft.ip_algorithm.has_value());
    const bool is_locator = draft.locator != nullptr &&
                            claims_.Admits(prefix(), Role::kLocator,
                                           draft.locator->subs, context_) &&
                            !context_.disabled.Contains(bgpls::kSrv6Locator);

    if (draft.base != nullptr) AddBase(*draft.base);
    if (in_ip_algorithm)
      igp::AddIpReachability(*draft.ip_algorithm, attribute_);
    if (has_attributes) AddSubTlvs(*draft.attributes, draft, in_ip_algorithm);
    if (is_locator) {
      const PrefixEntry& locator = *draft.locator;
      igp::AddLocator(locator.flags, locator.algorithm, locator.metric,
                      attribute_);
      AddSubTlvs(locator, draft, false);
    }
    AddFlags(draft.base, has_attributes ? draft.attributes : nullptr,
             is_locator ? draft.locator : nullptr);
    const bool has_ranges = with_ranges && AddRanges();
    if (draft.base == nullptr && !has_attributes && !is_locator &&
        !has_ranges) {
      attribute_.Clear();
      return false;
    }
    builder_.EmitPrefix(prefix(), draft.route_type, context_);
    return true;
  }

 private:
  const wire::Prefix& prefix() const { return prefix_.key.prefix; }
  bool is_v2() const { return context_.protocol == ProtocolId::kOspfv2; }

  void AddBase(const PrefixEntry& base) {
    attribute_.AddNumber(bgpls::kPrefixMetric, base.metric, 4);
    // Zero means "none" for both.
    if (!wire::IsZero(base.tag)) attribute_.Add(bgpls::kRouteTags, base.tag);
    if (!wire::IsZero(base.forwarding_address)) {
      attribute_.Add(bgpls::kForwardingAddress, base.forwarding_address);
    }
  }

  // 1152 and 1170.
  void AddFlags(const PrefixEntry* base, const PrefixEntry* attributes,
                const PrefixEntry* locator) {
    const PrefixEntry* reachable =
        base != nullptr || is_v2() ? base : attributes;
    const uint8_t options = reachable == nullptr ? 0 : reachable->flags;
    const unsigned flags =
        ((options & kNoUnicast) != 0 ? bgpls::kNoUnicast : 0U) |
        ((options & kLocalAddress) != 0 ? bgpls::kLocalAddress : 0U) |
        ((options & kPropagate) != 0 ? bgpls::kPropagateNssa : 0U);
    if (flags != 0) attribute_.AddNumber(bgpls::kIgpFlags, flags, 1);
    const PrefixEntry* flagged = attributes;
    if (flagged == nullptr && !is_v2()) flagged = options != 0 ? base : locator;
    if (flagged != nullptr) {
      attribute_.AddNumber(bgpls::kPrefixFlags, flagged->flags, 1);
    }
  }

  bool AddRanges() {
    bool added = false;
    for (const PrefixEntry& entry : prefix_.entries) {
      if (entry.kind != EntryKind::kRange) continue;
      added |=
          igp::AddRange(entry.flags, static_cast<uint16_t>(entry.metric),
                        is_v2() ? Container::kV2Prefix : Container::kV3Prefix,
                        entry.subs, context_, attribute_);
    }
    return added;
  }

  void AddSubTlvs(const PrefixEntry& entry, const Draft& draft,
                  bool in_ip_algorithm) {
    const bool is_locator = entry.kind == EntryKind::kLocator;
    const Container container = is_locator ? Container::kV3Locator
                                : is_v2()  ? Container::kV2Prefix
                                           : Container::kV3Prefix;
    const std::bitset<256> ambiguous =
        AlgorithmsWithSeveralSids(entry, container);
    wire::ForEachTlv(
        wire::Framing::kOspf, entry.subs, context_.findings,
        [&](const Tlv& sub) {
          if (sub.type ==
              (is_locator ? kEndSidSubTlv : IpReachabilityType(context_))) {
            return;
          }
          const std::optional<igp::RuleSummary> rule =
              FindRule(container, sub.type);
          const char* objection =
              rule.has_value()
                  ? Objection(rule->type, sub, draft, in_ip_algorithm)
                  : nullptr;
          if (objection != nullptr) {
            context_.findings.Report(DiagnosticCode::kMisplacedTlv, sub,
                                     wire::kIgnored, objection);
          } else if (const std::optional<uint8_t> algorithm =
                         SidAlgorithm(container, sub);
                     algorithm.has_value() && ambiguous[*algorithm]) {
            context_.findings.Report(
                DiagnosticCode::kConflict, sub, "all are ignored",
                "several Prefix-SIDs for algorithm ", *algorithm);
          } else {
            Translate(container, sub, context_, attribute_);
          }
        });
  }

  // Why routers ignore a sub-TLV on this route, if they do.
  const char* Objection(bgpls::TlvType type, const Tlv& sub, const Draft& draft,
                        bool in_ip_algorithm) const {
    const bool intra_area = draft.route_type == OspfRouteType::kIntraArea;
    const bool other_family =
        sub.value.size() != wire::AddressSize(prefix().family);
    switch (type) {
      case bgpls::kFlexAlgoPrefixMetric:  // RFC 9350 sections 9 and 13.1.
        return intra_area ? "a Flex-Algo metric on an intra-area prefix"
                          : nullptr;
      case bgpls::kForwardingAddress:  // RFC 8362 3.10, RFC 9502 6.3.1.
        return !IsExternal(draft.route_type) || other_family ||
                       (is_v2() && !in_ip_algorithm)
                   ? "a forwarding address that does not suit the prefix"
                   : nullptr;
      case bgpls::kSourceRouterId:  // RFC 9084 section 2.2.
        return other_family ? "a source address of another family" : nullptr;
      case bgpls::kSourceOspfRouterId: {  // RFC 9084 section 2.1.
        const uint32_t source = wire::Reader(sub.value).U32();
        const bgpls::NodeId& node = prefix_.key.node;
        const uint64_t router = node.is_pseudonode() ? node.id >> 32 : node.id;
        return source == 0 || (intra_area && source != router)
                   ? "a source router ID that cannot be the originator's"
                   : nullptr;
      }
      default:
        return nullptr;
    }
  }

  // Nothing unless `sub` is a Prefix-SID of the topology at hand.
  std::optional<uint8_t> SidAlgorithm(Container container,
                                      const Tlv& sub) const {
    const std::optional<igp::RuleSummary> rule = FindRule(container, sub.type);
    if (!rule.has_value() || rule->type != bgpls::kPrefixSid ||
        sub.value.size() < rule->min_size ||
        (is_v2() && sub.value[2] != context_.topology)) {
      return std::nullopt;
    }
    return sub.value[is_v2() ? 3 : 1];
  }

  // RFC 8665 section 5, RFC 8666 section 6.
  std::bitset<256> AlgorithmsWithSeveralSids(const PrefixEntry& entry,
                                             Container container) const {
    std::bitset<256> seen;
    std::bitset<256> several;
    wire::TlvReader subs(wire::Framing::kOspf, entry.subs.value);
    for (Tlv sub; subs.Next(sub);) {
      if (const std::optional<uint8_t> algorithm =
              SidAlgorithm(container, sub)) {
        several[*algorithm] = seen[*algorithm];
        seen[*algorithm] = true;
      }
    }
    return several;
  }

  const PrefixEntries& prefix_;
  const igp::PrefixClaims& claims_;
  const Context& context_;
  igp::RouteBuilder& builder_;
  igp::Attribute& attribute_;
};

wire::Prefix LocatorOf(const PrefixEntries& sid, const PrefixEntry& entry) {
  wire::Reader address(sid.key.prefix.address);
  return wire::ReadPrefix(address, wire::Family::kIpv6, entry.locator_length);
}

void EmitSid(const PrefixEntries& sid, const igp::PrefixClaims& claims,
             const Context& context, igp::RouteBuilder& builder) {
  // The LSA and the locator have reported on it.
  wire::Findings muted = wire::Findings::Muted();
  const Context quiet = {context.protocol, context.disabled, muted};
  for (const PrefixEntry& entry : sid.entries) {
    const wire::Prefix locator = LocatorOf(sid, entry);
    const std::optional<igp::EndSid> end =
        igp::ReadEndSid(entry.subs, locator, quiet);
    if (end.has_value() &&
        claims.Admits(locator, Role::kLocator, entry.subs, quiet)) {
      end->AddTo(builder.attribute(), entry.algorithm);
      builder.EmitSrv6Sid(end->sid, context);
      return;
    }
  }
}

}  // namespace

std::vector<igp::Claim> ClaimsOf(const PrefixEntries& prefix) {
  const ProtocolId protocol = prefix.key.node.protocol;
  std::vector<igp::Claim> claims;
  if (prefix.key.kind == bgpls::BlockKey::Kind::kSrv6Sid) {
    for (const PrefixEntry& entry : prefix.entries) {
      claims.push_back(
          {{LocatorOf(prefix, entry), 0, protocol}, Role::kLocator});
    }
    return claims;
  }
  wire::Findings muted = wire::Findings::Muted();
  const TlvSet none;
  const Context context = {protocol, none, muted};
  for (const Draft& draft : Drafter(prefix, context).Make()) {
    const igp::ClaimedPrefix key = {prefix.key.prefix, draft.topology,
                                    protocol};
    if (draft.base != nullptr && (draft.base->flags & kNoUnicast) == 0) {
      claims.push_back({key, Role::kAlgorithmZero});
    }
    if (draft.locator != nullptr) claims.push_back({key, Role::kLocator});
    if (draft.ip_algorithm.has_value()) {
      claims.push_back(
          {key, Role::kIpAlgorithm, draft.ip_algorithm->algorithm});
    }
  }
  return claims;
}

void EmitPrefixRoutes(const PrefixEntries& prefix,
                      const igp::PrefixClaims& claims, Context context,
                      igp::RouteBuilder& builder) {
  if (prefix.key.kind == bgpls::BlockKey::Kind::kSrv6Sid) {
    EmitSid(prefix, claims, context, builder);
    return;
  }
  Emitter emitter(prefix, claims, context, builder);
  // A range has no route type: it joins the default topology's first route.
  bool ranges_placed = false;
  for (const Draft& draft : Drafter(prefix, context).Make()) {
    context.topology = draft.topology;
    const bool with_ranges = !ranges_placed && draft.topology == 0;
    if (emitter.Emit(draft, with_ranges) && with_ranges) ranges_placed = true;
  }
  context.topology = 0;
  if (!ranges_placed) emitter.Emit({}, true);
}

}  // namespace flexls::ospf
