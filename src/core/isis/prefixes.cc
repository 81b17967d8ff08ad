#include "src/core/isis/prefixes.h"

#include <algorithm>
#include <optional>
#include <span>
#include <tuple>

#include "src/core/attributes/rules.h"
#include "src/core/attributes/runs.h"
#include "src/core/attributes/segment_routing.h"
#include "src/core/flexalgo/values.h"
#include "src/core/wire/text.h"

namespace flexls::isis {
namespace {

using Kind = PrefixEntry::Kind;
using AdvertisedAs = table::PrefixAdvertisement::Kind;
using Entries = std::span<const PrefixEntry>;
using table::Subject;

enum SubTlvType : uint8_t {
  kPrefixSid = 3,
  kAttributeFlags = 4,
  kEndSid = 5,
  kPrefixMetric = 6,
};

// `entries` are sorted by kind, and not empty.
inline Entries OfKind(Entries entries, Kind kind) {
  if (kind < entries.front().kind || kind > entries.back().kind) return {};
  if (entries.size() == 1) return entries;
  return std::ranges::equal_range(entries, kind, {}, &PrefixEntry::kind);
}

// RFC 5305 section 4.
bool IsBeyondSpf(const PrefixEntry& entry) {
  constexpr uint32_t kMaxPathMetric = 0xfe000000;
  return entry.metric > kMaxPathMetric;
}

// Of one router's entries for a prefix, SPF uses the lowest (RFC 5302 sections
// 3.2 and 3.3). Equal ones are parts of one entry (RFC 9885 section 3.2).
auto Preference(const PrefixEntry& entry, ProtocolId level) {
  return std::tuple(IsBeyondSpf(entry), entry.external_metric,
                    entry.down && level == ProtocolId::kIsisLevel1,
                    entry.metric);
}

// A locator whose algorithm differs from the first's, or null. If there is one,
// all are ignored (RFC 9352 section 7.2).
const PrefixEntry* InAnotherAlgorithm(Entries locators) {
  for (const PrefixEntry& locator : locators) {
    if (locator.algorithm != locators.front().algorithm) return &locator;
  }
  return nullptr;
}

// One prefix in one topology.
class PrefixEmitter {
 public:
  PrefixEmitter(Entries entries, table::Deriver& deriver)
      : entries_(entries),
        deriver_(deriver),
        context_(deriver.context()),
        attribute_(deriver.builder().attribute()) {
    context_.topology = entries.front().topology;
  }

  void Emit() {
    // A router in transition lists its prefixes in both metric styles.
    const Entries wide = OfKind(entries_, Kind::kWide);
    const Entries plain = wide.empty() ? OfKind(entries_, Kind::kNarrow) : wide;
    const PrefixEntry* in_algorithm = IpAlgorithmEntry(plain);
    const PrefixEntry* reachable =
        in_algorithm != nullptr ? in_algorithm : Preferred(plain);
    if (in_algorithm != nullptr) {
      AddIpAlgorithm(*in_algorithm);
    } else if (reachable != nullptr) {
      AddReachability(*reachable, plain);
    }
    const PrefixEntry* locator = AddLocator(OfKind(entries_, Kind::kLocator));
    const PrefixEntry* leading = reachable != nullptr ? reachable : locator;
    if (leading != nullptr && leading->down)
      attribute_.AddNumber(bgpls::kIgpFlags, bgpls::kDown, 1);

    bool exists = reachable != nullptr;
    exists |=
        (locator != nullptr &&
         context_.CheckEnabled(bgpls::kSrv6Locator, locator->subs,
                               locator->algorithm, "its locator is left out"));
    for (const PrefixEntry& range : OfKind(entries_, Kind::kRange)) {
      exists |= attributes::AddRange(
          range.flags, static_cast<uint16_t>(range.metric),
          attributes::Container::kIsisPrefix, range.subs, context_, attribute_);
    }
    if (exists) {
      deriver_.builder().EmitPrefix(prefix(), bgpls::OspfRouteType::kUnknown,
                                    context_);
    } else {
      attribute_.Clear();
    }
  }

 private:
  const wire::Prefix& prefix() const { return entries_.front().prefix; }

  const PrefixEntry* Preferred(Entries entries) const {
    if (entries.size() <= 1) return entries.empty() ? nullptr : entries.data();
    return &*std::ranges::min_element(
        entries, {}, [&](const PrefixEntry& entry) {
          return Preference(entry, context_.protocol);
        });
  }

  bool IsPartOf(const PrefixEntry& entry, const PrefixEntry& preferred) const {
    return &entry == &preferred || Preference(entry, context_.protocol) ==
                                       Preference(preferred, context_.protocol);
  }

  // RFC 9502 sections 6.1 and 6.2.
  const PrefixEntry* IpAlgorithmEntry(Entries plain) const {
    const Entries entries = OfKind(entries_, Kind::kIpAlgorithm);
    if (entries.empty()) return nullptr;
    for (const PrefixEntry& later : entries.subspan(1)) {
      context_.findings.Report(
          DiagnosticCode::kDuplicate, later.subs, wire::kIgnored,
          "a second IP algorithm entry for ", wire::PrefixText(prefix()));
    }
    const PrefixEntry& first = entries.front();
    if (!std::ranges::all_of(plain, IsBeyondSpf)) {
      context_.findings.Report(DiagnosticCode::kConflict, first.subs,
                               wire::kIgnored, wire::PrefixText(prefix()),
                               " is in algorithm 0 and in an IP algorithm");
      return nullptr;
    }
    const bool is_used =
        deriver_.CheckConflicts(prefix(), AdvertisedAs::kIpAlgorithm,
                                first.subs, context_) &&
        !context_.disabled.Contains(bgpls::kIpAlgorithmPrefix);
    return is_used ? &first : nullptr;
  }

  void AddIpAlgorithm(const PrefixEntry& entry) {
    attributes::AddIpReachability({.flags = entry.flags,
                                   .algorithm = entry.algorithm,
                                   .metric = entry.metric},
                                  attribute_);
    AddSubTlvs(entry);
  }

  void AddReachability(const PrefixEntry& preferred, Entries entries) {
    attribute_.AddNumber(bgpls::kPrefixMetric, preferred.metric, 4);
    if (prefix().family == wire::Family::kIpv6)
      AddIpv6Flags(preferred, entries);
    AddParts(preferred, entries);
  }

  // Returns the entry that counts, if any.
  const PrefixEntry* AddLocator(Entries entries) {
    if (entries.empty()) return nullptr;
    if (const PrefixEntry* other = InAnotherAlgorithm(entries)) {
      context_.findings.Report(
          DiagnosticCode::kConflict, other->subs, "all are ignored", "locator ",
          wire::PrefixText(prefix()), " in two algorithms");
      return nullptr;
    }
    const PrefixEntry& locator = *Preferred(entries);
    if (!deriver_.CheckConflicts(prefix(), AdvertisedAs::kLocator, locator.subs,
                                 context_))
      return nullptr;
    attributes::AddLocator(locator.flags, locator.algorithm, locator.metric,
                           attribute_);
    AddParts(locator, entries);
    return &locator;
  }

  void AddParts(const PrefixEntry& preferred, Entries entries) {
    for (const PrefixEntry& entry : entries) {
      if (IsPartOf(entry, preferred)) {
        AddSubTlvs(entry);
      } else if (!entry.subs.value.empty()) {
        context_.findings.Report(DiagnosticCode::kDuplicate, entry.subs,
                                 "its attributes are ignored", "an entry for ",
                                 wire::PrefixText(prefix()),
                                 " that SPF does not prefer");
      }
    }
  }

  // For IPv6 the X flag comes from the entry (RFC 9085 section 2.3.2).
  void AddIpv6Flags(const PrefixEntry& preferred, Entries entries) {
    constexpr unsigned kExternalFlag = 0x80;
    Bytes flags;
    unsigned sid_flags = 0;
    for (const PrefixEntry& entry : entries) {
      if (!IsPartOf(entry, preferred)) continue;
      wire::TlvReader subs(wire::Framing::kIsis, entry.subs.value);
      for (Tlv sub; subs.Next(sub);) {
        if (sub.type == kAttributeFlags && flags.empty()) flags = sub.value;
        if (sub.type == kPrefixSid) sid_flags |= wire::Reader(sub.value).U8();
      }
    }
    if (flags.empty() && !preferred.external) return;
    // The R and N flags of a 1170 override a SID's (RFC 8667 section 2.1.1.2).
    // So a 1170 that is added only to carry X must repeat the SID's flags.
    const unsigned first =
        flags.empty() ? (sid_flags & 0xc0) >> 1 : flags[0] & ~kExternalFlag;
    attribute_.Build(
        bgpls::kPrefixFlags, attributes::Merge::kFirst, {},
        [&](wire::Writer& out) {
          out.U8(first | (preferred.external ? kExternalFlag : 0U));
          out.Append(wire::ReaderAt(flags, 1).rest());
          return true;
        });
  }

  void AddSubTlvs(const PrefixEntry& entry) {
    const bool wide = entry.kind == Kind::kWide;
    wire::ForEachTlv(
        wire::Framing::kIsis, entry.subs, context_.findings,
        [&](const Tlv& sub) {
          if (sub.type == kEndSid && entry.kind == Kind::kLocator) return;
          if (sub.type == kAttributeFlags && wide &&
              prefix().family == wire::Family::kIpv6)
            return;
          // IANA allows neither in TLVs 27, 126 and 127.
          if (!wide && (sub.type == kPrefixSid || sub.type == kPrefixMetric)) {
            context_.findings.Report(DiagnosticCode::kMisplacedTlv, sub,
                                     wire::kIgnored, "sub-TLV ", sub.type,
                                     " in TLV ", entry.subs.type);
            return;
          }
          Translate(attributes::Container::kIsisPrefix, sub, context_,
                    attribute_);
        });
  }

  Entries entries_;
  table::Deriver& deriver_;
  Context context_;
  attributes::Attribute& attribute_;
};

}  // namespace

bool Prefixes::Add(const Tlv& tlv, const Context& context) {
  const size_t begin = entries_.size();
  if (!ReadPrefixEntries(tlv, context, entries_)) return false;
  if (tlv.type != kSrv6Locators) return true;
  for (PrefixEntry locator : std::span(entries_).subspan(begin)) {
    wire::TlvReader subs(wire::Framing::kIsis, locator.subs.value,
                         locator.subs.path);
    while (subs.Next(locator.subs)) {
      if (locator.subs.type != kEndSid) continue;
      if (const std::optional<attributes::EndSid> end =
              attributes::ReadEndSid(locator.subs, locator.prefix, context)) {
        end_sids_.push_back({end->AsPrefix(), locator});
      }
    }
  }
  return true;
}

void Prefixes::ListSubjects(table::SubjectVisitor visit) const {
  for (const PrefixEntry& entry : entries_)
    visit({.kind = Subject::Kind::kPrefix, .prefix = entry.prefix});
  for (const EndSid& end : end_sids_)
    visit({.kind = Subject::Kind::kSid, .prefix = end.sid});
}

void Prefixes::Sort() {
  attributes::StableSort(entries_,
                         [](const PrefixEntry& a, const PrefixEntry& b) {
                           return std::tie(a.prefix, a.topology, a.kind) <
                                  std::tie(b.prefix, b.topology, b.kind);
                         });
}

// In IS-IS, algorithm 0 on one router does not conflict with an IP algorithm on
// another, so it is not listed.
void Prefixes::ListAdvertisements(ProtocolId level,
                                  table::AdvertisementVisitor visit) {
  Sort();
  const auto route = [](const PrefixEntry& entry) {
    return std::tie(entry.topology, entry.prefix);
  };
  attributes::ForEachRun(entries_, route, [&](Entries entries) {
    const table::PrefixKey key = {entries.front().prefix,
                                  entries.front().topology, level};
    if (const Entries own = OfKind(entries, Kind::kIpAlgorithm); !own.empty()) {
      visit({key, AdvertisedAs::kIpAlgorithm, own.front().algorithm});
    }
    const Entries locators = OfKind(entries, Kind::kLocator);
    if (!locators.empty() && InAnotherAlgorithm(locators) == nullptr) {
      visit({key, AdvertisedAs::kLocator, locators.front().algorithm});
    }
  });
}

void Prefixes::Emit(table::Deriver& deriver) {
  Sort();
  attributes::ForEachRun(entries_, &PrefixEntry::prefix, [&](Entries same) {
    deriver.Derive(
        {.kind = Subject::Kind::kPrefix, .prefix = same.front().prefix}, [&] {
          attributes::ForEachRun(
              same, &PrefixEntry::topology,
              [&](Entries entries) { PrefixEmitter(entries, deriver).Emit(); });
        });
  });
  EmitEndSids(deriver);
}

void Prefixes::EmitEndSids(table::Deriver& deriver) {
  wire::Findings muted = wire::Findings::Muted();  // Add has reported on them.
  const auto emit = [&](const EndSid& sid) {
    const PrefixEntry& locator = sid.locator;
    Context context = deriver.context();
    context.topology = locator.topology;
    const std::optional<attributes::EndSid> end =
        attributes::ReadEndSid(locator.subs, locator.prefix,
                               {context.protocol, context.disabled, muted});
    const auto is_its_locator =
        [&](const table::PrefixAdvertisement& advertised) {
          return advertised.key.prefix == locator.prefix &&
                 advertised.key.topology == locator.topology;
        };
    if (!end.has_value() || !deriver.AnyLocator(end->sid, is_its_locator))
      return;
    end->AddTo(deriver.builder().attribute(), locator.algorithm);
    deriver.builder().EmitSrv6Sid(end->sid, context);
  };
  attributes::StableSort(end_sids_, [](const EndSid& a, const EndSid& b) {
    return a.sid < b.sid;
  });
  attributes::ForEachRun(
      end_sids_, &EndSid::sid, [&](std::span<const EndSid> same) {
        deriver.Derive(
            {.kind = Subject::Kind::kSid, .prefix = same.front().sid},
            [&] { std::ranges::for_each(same, emit); });
      });
}

void Prefixes::Clear() {
  entries_.clear();
  end_sids_.clear();
}

}  // namespace flexls::isis
