#include "src/core/ospf/prefixes.h"

#include <algorithm>
#include <bitset>
#include <optional>
#include <tuple>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "src/core/attributes/rules.h"
#include "src/core/attributes/runs.h"
#include "src/core/attributes/segment_routing.h"
#include "src/core/flexalgo/values.h"
#include "src/core/ospf/prefix_routes.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::ospf {
namespace {

using bgpls::OspfRouteType;
using EntryKind = PrefixEntry::Kind;
using attributes::Container;
using AdvertisedAs = table::PrefixAdvertisement::Kind;

// Only the first counts (RFC 8362 section 3.12).
constexpr uint16_t kRouteTagSubTlv = 3;

table::Subject SubjectOf(const PrefixEntry& entry) {
  return {.kind = entry.kind == EntryKind::kEndSid
                      ? table::Subject::Kind::kSid
                      : table::Subject::Kind::kPrefix,
          .prefix = entry.prefix};
}

std::optional<uint32_t> AreaOf(const bgpls::NodeId& node) {
  return node.has_area ? std::optional(node.area) : std::nullopt;
}

// The routes of one prefix.
class PrefixEmitter {
 public:
  PrefixEmitter(PrefixEntries entries, table::Deriver& deriver)
      : entries_(entries),
        deriver_(deriver),
        context_(deriver.context()),
        attribute_(deriver.builder().attribute()) {}

  void Emit() {
    FindRanges();
    for (PrefixRoute& route : RoutesOf(entries_, context_)) {
      context_.topology = route.topology;
      DropConflictingAndDisabled(route);
      if (route.reachability != nullptr || route.attributes != nullptr ||
          route.locator != nullptr)
        EmitRoute(route);
    }
    // A range that found no route to join has one of its own, without a type.
    for (const Range& range : ranges_) {
      while (range.unplaced.any()) {
        uint8_t topology = 0;
        while (!range.unplaced[topology]) ++topology;
        EmitRoute({range.entry->node, topology});
      }
    }
  }

 private:
  struct Range {
    const PrefixEntry* entry;
    // The topologies in which it still needs a route.
    std::bitset<128> unplaced;
  };

  const wire::Prefix& prefix() const { return entries_.front().prefix; }
  bool is_v2() const { return context_.protocol == ProtocolId::kOspfv2; }
  Container container() const {
    return is_v2() ? Container::kV2Prefix : Container::kV3Prefix;
  }

  // Drops an IP algorithm or a locator that conflicts with another
  // advertisement (RFC 9502 section 6), or whose TLV is disabled.
  void DropConflictingAndDisabled(PrefixRoute& route) const {
    const auto is_free = [&](AdvertisedAs kind, const PrefixEntry& entry) {
      return deriver_.CheckConflicts(prefix(), kind, entry.subs, context_);
    };
    if (route.ip_algorithm.has_value() &&
        (!is_free(AdvertisedAs::kIpAlgorithm, *route.attributes) ||
         context_.disabled.Contains(bgpls::kIpAlgorithmPrefix) ||
         route.reachability != nullptr)) {
      route.ip_algorithm.reset();
      // An entry that is there only for its IP algorithm goes with it.
      if (route.reachability == nullptr) route.attributes = nullptr;
    }
    if (route.locator != nullptr &&
        (!is_free(AdvertisedAs::kLocator, *route.locator) ||
         !context_.CheckEnabled(bgpls::kSrv6Locator, route.locator->subs,
                                route.locator->algorithm,
                                "its locator is left out"))) {
      route.locator = nullptr;
    }
  }

  void EmitRoute(const PrefixRoute& route) {
    context_.topology = route.topology;
    deriver_.builder().SetNode(route.node);
    if (route.reachability != nullptr) AddReachability(*route.reachability);
    if (route.ip_algorithm.has_value())
      attributes::AddIpReachability(*route.ip_algorithm, attribute_);
    if (route.attributes != nullptr)
      AddSubTlvs(*route.attributes, container(), route);
    if (const PrefixEntry* locator = route.locator) {
      attributes::AddLocator(locator->flags, locator->algorithm,
                             locator->metric, attribute_);
      AddSubTlvs(*locator, Container::kV3Locator, route);
    }
    AddFlags(route);
    AddRanges(route);
    // Only a range whose SIDs are all ignored leaves nothing.
    if (!attribute_.items().empty())
      deriver_.builder().EmitPrefix(prefix(), route.route_type, context_);
  }

  void AddReachability(const PrefixEntry& reachability) {
    attribute_.AddNumber(bgpls::kPrefixMetric, reachability.metric, 4);
    // Zero means "none" for both.
    if (!wire::IsZero(reachability.tag))
      attribute_.Add(bgpls::kRouteTags, reachability.tag,
                     attributes::Merge::kJoinWords);
    if (!wire::IsZero(reachability.forwarding_address))
      attribute_.Add(bgpls::kForwardingAddress,
                     reachability.forwarding_address);
  }

  // 1152 and 1170. A locator's options yield to those of the prefix's
  // reachability (RFC 9513 section 6).
  void AddFlags(const PrefixRoute& route) {
    const PrefixEntry* source = route.reachability;
    if (source == nullptr && !is_v2())
      source = route.attributes != nullptr ? route.attributes : route.locator;
    const uint8_t options = source == nullptr ? 0 : source->flags;
    const unsigned flags =
        ((options & kNoUnicast) != 0 ? bgpls::kNoUnicast : 0U) |
        ((options & kLocalAddress) != 0 ? bgpls::kLocalAddress : 0U) |
        ((options & kPropagate) != 0 ? bgpls::kPropagateNssa : 0U);
    if (flags != 0) attribute_.AddNumber(bgpls::kIgpFlags, flags, 1);
    if (route.attributes != nullptr) {
      attribute_.AddNumber(bgpls::kPrefixFlags, route.attributes->flags, 1);
    } else if (!is_v2() && (options != 0 || route.locator != nullptr)) {
      attribute_.AddNumber(bgpls::kPrefixFlags, options, 1);
    }
  }

  void FindRanges() {
    for (const PrefixEntry& entry : entries_) {
      if (entry.kind != EntryKind::kRange) continue;
      std::bitset<128> topologies;
      if (is_v2())
        topologies = attributes::TopologiesOfSids(container(), entry.subs,
                                                  context_.findings);
      if (topologies.none()) topologies[0] = true;
      // Of the LSAs that repeat a range, the first counts (RFC 8666 section 5).
      const auto repeats = [&](const Range& earlier) {
        const PrefixEntry& other = *earlier.entry;
        return other.node == entry.node && other.metric == entry.metric &&
               other.lsa_type == entry.lsa_type &&
               other.lsa_id != entry.lsa_id &&
               (earlier.unplaced & topologies).any();
      };
      if (std::ranges::none_of(ranges_, repeats)) {
        ranges_.push_back({&entry, topologies});
      } else {
        context_.findings.Report(DiagnosticCode::kDuplicate, entry.subs,
                                 wire::kIgnored, "a range from ",
                                 wire::PrefixText(prefix()),
                                 " that a lower LSA has too");
      }
    }
  }

  void AddRanges(const PrefixRoute& route) {
    for (auto& [entry, unplaced] : ranges_) {
      if (entry->node != route.node || !unplaced[route.topology]) continue;
      unplaced[route.topology] = false;
      attributes::AddRange(entry->flags, static_cast<uint16_t>(entry->metric),
                           container(), entry->subs, context_, attribute_);
    }
  }

  // The route tag comes before the administrative tags, wherever it stands (RFC
  // 9825 section 4). When it is added again in its place, the repeat is
  // dropped.
  void AddRouteTagFirst(const PrefixEntry& entry) {
    const std::optional<Bytes> tag =
        wire::FindTlv(wire::Framing::kOspf, entry.subs.value, kRouteTagSubTlv);
    if (tag.has_value() && tag->size() == 4)
      attribute_.Add(bgpls::kRouteTags, *tag, attributes::Merge::kJoinWords);
  }

  void AddSubTlvs(const PrefixEntry& entry, Container container,
                  const PrefixRoute& route) {
    const uint16_t read_before = container == Container::kV3Locator
                                     ? kEndSidSubTlv
                                     : IpReachabilityType(context_);
    if (!is_v2() && IsExternal(route.route_type)) AddRouteTagFirst(entry);
    bool has_route_tag = false;
    wire::ForEachTlv(
        wire::Framing::kOspf, entry.subs, context_.findings,
        [&](const Tlv& sub) {
          const std::optional<attributes::RuleSummary> rule =
              FindRule(container, sub.type);
          if (sub.type == read_before ||
              (rule.has_value() && rule->type == bgpls::kPrefixSid))
            return;
          if (const char* why = rule.has_value()
                                    ? WhyIgnored(rule->type, sub, route)
                                    : nullptr) {
            context_.findings.Report(DiagnosticCode::kMisplacedTlv, sub,
                                     wire::kIgnored, why);
          } else if (!is_v2() && sub.type == kRouteTagSubTlv &&
                     std::exchange(has_route_tag, true)) {
            context_.findings.Report(DiagnosticCode::kDuplicate, sub,
                                     wire::kIgnored, "a second route tag");
          } else {
            Translate(container, sub, context_, attribute_);
          }
        });
    attributes::AddPrefixSids(container, entry.subs, context_, attribute_);
  }

  // Why routers ignore a sub-TLV on this route, if they do.
  const char* WhyIgnored(bgpls::TlvType type, const Tlv& sub,
                         const PrefixRoute& route) const {
    const bool intra_area = route.route_type == OspfRouteType::kIntraArea;
    const bool other_family =
        sub.value.size() != wire::AddressSize(prefix().family);
    switch (type) {
      case bgpls::kFlexAlgoPrefixMetric:  // RFC 9350 sections 9 and 13.1.
        return intra_area ? "a Flex-Algo metric on an intra-area prefix"
                          : nullptr;
      case bgpls::kForwardingAddress:  // RFC 8362 3.10, RFC 9502 6.3.1.
        return !IsExternal(route.route_type) || other_family ||
                       (is_v2() && !route.ip_algorithm.has_value())
                   ? "a forwarding address that does not suit the prefix"
                   : nullptr;
      case bgpls::kSourceRouterId:  // RFC 9084 section 2.2.
        return other_family ? "a source address of another family" : nullptr;
      case bgpls::kSourceOspfRouterId: {  // RFC 9084 section 2.1.
        const uint32_t source = wire::Reader(sub.value).U32();
        const bgpls::NodeId& node = route.node;
        const uint64_t router = node.is_pseudonode() ? node.id >> 32 : node.id;
        return source == 0 || (intra_area && source != router)
                   ? "a source router ID that cannot be the originator's"
                   : nullptr;
      }
      default:
        return nullptr;
    }
  }

  PrefixEntries entries_;
  table::Deriver& deriver_;
  Context context_;
  attributes::Attribute& attribute_;
  absl::InlinedVector<Range, 1> ranges_;
};

// Emits one SID. In each scope, the first TLV whose locator is valid gives its
// values (RFC 9513 section 8).
void EmitSid(PrefixEntries entries, table::Deriver& deriver) {
  const Context context = deriver.context();
  wire::Findings muted = wire::Findings::Muted();  // Reading it has reported.
  for (const PrefixEntry& entry : entries) {
    wire::Reader address(entry.prefix.address);
    const wire::Prefix locator =
        wire::ReadPrefix(address, wire::Family::kIpv6, entry.locator_length);
    const std::optional<attributes::EndSid> end = attributes::ReadEndSid(
        entry.subs, locator, {context.protocol, context.disabled, muted});
    const auto is_its_locator =
        [&](const table::PrefixAdvertisement& advertised) {
          return advertised.key.prefix == locator &&
                 advertised.area == AreaOf(entry.node) &&
                 advertised.lsa_id == entry.lsa_id;
        };
    if (!end.has_value() || !deriver.AnyLocator(end->sid, is_its_locator))
      continue;
    deriver.builder().SetNode(entry.node);
    end->AddTo(deriver.builder().attribute(), entry.algorithm);
    deriver.builder().EmitSrv6Sid(end->sid, context);
  }
}

}  // namespace

template <typename Visit>
void Prefixes::ForEachSubject(Visit visit) {
  const auto key = [](const PrefixEntry& entry) {
    return std::tuple<const wire::Prefix&, bool>(
        entry.prefix, entry.kind == EntryKind::kEndSid);
  };
  attributes::StableSort(entries_,
                         [&](const PrefixEntry& a, const PrefixEntry& b) {
                           return key(a) < key(b);
                         });
  attributes::ForEachRun(entries_, key, visit);
}

void Prefixes::ListSubjects(table::SubjectVisitor visit) const {
  for (const PrefixEntry& entry : entries_) visit(SubjectOf(entry));
}

void Prefixes::ListAdvertisements(const Context& muted,
                                  table::AdvertisementVisitor visit) {
  ForEachSubject([&](PrefixEntries entries) {
    for (const PrefixRoute& route : RoutesOf(entries, muted)) {
      const table::PrefixKey key = {entries.front().prefix, route.topology,
                                    muted.protocol};
      if (route.reachability != nullptr &&
          (route.reachability->flags & kNoUnicast) == 0)
        visit({key, AdvertisedAs::kAlgorithmZero});
      if (route.locator != nullptr) {
        visit({key, AdvertisedAs::kLocator, route.locator->algorithm,
               AreaOf(route.node), route.locator->lsa_id});
      }
      if (route.ip_algorithm.has_value())
        visit({key, AdvertisedAs::kIpAlgorithm, route.ip_algorithm->algorithm});
    }
  });
}

void Prefixes::Emit(table::Deriver& deriver) {
  ForEachSubject([&](PrefixEntries entries) {
    deriver.Derive(SubjectOf(entries.front()), [&] {
      if (entries.front().kind == EntryKind::kEndSid) {
        EmitSid(entries, deriver);
      } else {
        PrefixEmitter(entries, deriver).Emit();
      }
    });
  });
}

}  // namespace flexls::ospf
