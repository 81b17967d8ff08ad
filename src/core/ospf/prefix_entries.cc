#include "src/core/ospf/prefix_entries.h"

#include <bitset>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "src/core/attributes/segment_routing.h"
#include "src/core/wire/reader.h"

namespace flexls::ospf {
namespace {

using bgpls::OspfRouteType;
using EntryKind = PrefixEntry::Kind;
using wire::Family;

constexpr size_t kWordSize = 4;  // OSPFv3 prefixes come in whole words.
constexpr uint8_t kMaxTopology = 127;

class PrefixReader {
 public:
  PrefixReader(const Lsa& lsa, Family family, const Context& context,
               std::vector<PrefixEntry>& entries)
      : lsa_(lsa),
        family_(family),
        context_(context),
        entries_(entries),
        node_(lsa.router()) {}

  void Read() {
    if (lsa_.kind == Kind::kIntraAreaPrefix) FollowReference();
    if (lsa_.kind == Kind::kExtendedPrefix) {
      ForEachTlv(0, [&](const Tlv& tlv) { ReadV2Tlv(tlv); });
    } else if (lsa_.kind == Kind::kSrv6Locator) {
      absl::flat_hash_set<wire::Prefix> seen;
      ForEachTlv(0, [&](const Tlv& tlv) { ReadLocator(tlv, seen); });
    } else if (lsa_.is_v2()) {
      ReadV2();
    } else if (RouteType(false) == OspfRouteType::kUnknown) {
      return;
    } else if (lsa_.extended) {
      ForEachTlv(ExtendedHeadSize(lsa_.kind),
                 [&](const Tlv& tlv) { ReadExtendedTlv(tlv); });
    } else {
      ReadV3();
    }
  }

  void ReadStub(const RouterLink& link) {
    ForEachTopology(link, [&](uint8_t topology, uint16_t metric) {
      VisitMasked(link.neighbor, link.local,
                  {.route_type = OspfRouteType::kIntraArea,
                   .topology = topology,
                   .metric = metric});
    });
  }

 private:
  template <typename Visit>
  void ForEachTlv(size_t offset, Visit visit) {
    lsa_.ForEachTlv(offset, context_.findings, visit);
  }

  OspfRouteType RouteType(bool type_2) const {
    switch (lsa_.kind) {
      case Kind::kIntraAreaPrefix:
        return OspfRouteType::kIntraArea;
      case Kind::kInterAreaPrefix:
        return OspfRouteType::kInterArea;
      case Kind::kExternal:
        return type_2 ? OspfRouteType::kExternal2 : OspfRouteType::kExternal1;
      case Kind::kNssa:
        return type_2 ? OspfRouteType::kNssa2 : OspfRouteType::kNssa1;
      default:
        return OspfRouteType::kUnknown;
    }
  }

  void Visit(const wire::Prefix& prefix, const PrefixEntry& read) const {
    PrefixEntry& entry = entries_.emplace_back(read);
    entry.prefix = prefix;
    entry.lsa_id = lsa_.key.id;
    entry.lsa_type = lsa_.key.type;
    entry.node = node_;
    // An external prefix has no area, wherever its attributes are flooded.
    if (entry.route_type == OspfRouteType::kExternal1 ||
        entry.route_type == OspfRouteType::kExternal2) {
      entry.node.has_area = false;
      entry.node.area = 0;
    }
    // It has no sub-TLVs, but diagnostics need a place in the LSA.
    if (entry.kind == EntryKind::kLegacy)
      entry.subs = lsa_.body.With(lsa_.body.value.first(0));
  }

  void VisitMasked(uint32_t address, uint32_t mask,
                   const PrefixEntry& entry) const {
    if (const std::optional<wire::Prefix> prefix =
            wire::MaskedPrefix(address, mask)) {
      Visit(*prefix, entry);
    } else {
      context_.findings.Report(DiagnosticCode::kBadValue, lsa_.body,
                               wire::kIgnored, "a mask with holes");
    }
  }

  // False, with a finding, if the reader ran out in `tlv`.
  bool Check(const wire::Reader& reader, const Tlv& tlv) const {
    if (!reader.ok()) {
      context_.findings.Report(DiagnosticCode::kMalformedTlv, tlv,
                               wire::kIgnored,
                               "a prefix that is cut short or too long");
    }
    return reader.ok();
  }

  // RFC 5838 section 2.3.
  bool CheckFamily(Family family, const Tlv& tlv) const {
    if (family != family_) {
      context_.findings.Report(
          DiagnosticCode::kMisplacedTlv, tlv, wire::kIgnored,
          "a prefix of another family than the instance's");
    }
    return family == family_;
  }

  static Tlv Rest(const Tlv& tlv, const wire::Reader& reader) {
    return tlv.After(tlv.value.size() - reader.rest().size());
  }

  // RFC 2328 A.4.2 to A.4.5, RFC 4915 appendix B.
  void ReadV2() {
    wire::Reader reader(lsa_.body.value);
    const uint32_t mask = reader.U32();
    if (lsa_.kind == Kind::kNetwork) {
      node_ = lsa_.network(lsa_.key.router, lsa_.key.id);
      if (!reader.ok()) return;
      VisitMasked(lsa_.key.id, mask, {.route_type = OspfRouteType::kIntraArea});
    } else if (RouteType(false) != OspfRouteType::kUnknown) {
      std::bitset<kMaxTopology + 1> seen;
      do {
        const PrefixEntry entry = ReadV2Metric(reader);
        if (!reader.ok()) break;
        // RFC 4915 sections 3.4 and 3.7.
        if (entry.topology > kMaxTopology || seen[entry.topology]) {
          context_.findings.Report(
              DiagnosticCode::kBadValue, lsa_.body, wire::kIgnored,
              "a metric whose MT-ID is repeated or above 127");
          continue;
        }
        seen[entry.topology] = true;
        VisitMasked(lsa_.key.id, mask, entry);
      } while (!reader.empty());
      if (!reader.ok()) lsa_.ReportCutShort(context_.findings);
    }
  }

  PrefixEntry ReadV2Metric(wire::Reader& reader) const {
    const uint8_t first = reader.U8();
    PrefixEntry entry = {.route_type = RouteType((first & 0x80) != 0),
                         .topology = first,
                         .metric = reader.U24()};
    if (lsa_.kind == Kind::kInterAreaPrefix) return entry;
    entry.topology &= kMaxTopology;
    entry.forwarding_address = reader.Take(4);
    entry.tag = reader.Take(4);
    // The P bit has the same place in both versions (RFC 3101 appendix A).
    if (lsa_.kind == Kind::kNssa) entry.flags = lsa_.v2_options & kPropagate;
    return entry;
  }

  // RFC 7684 section 2.1, RFC 8665 section 4.
  void ReadV2Tlv(const Tlv& tlv) {
    if (tlv.type == 2) {
      ReadRange(tlv);
      return;
    }
    if (tlv.type != 1) {
      context_.findings.Untranslated(tlv);
      return;
    }
    wire::Reader reader(tlv.value);
    const uint8_t route_type = reader.U8();
    const uint8_t length = reader.U8();
    const uint8_t address_family = reader.U8();
    PrefixEntry entry = {.kind = EntryKind::kAttributes, .flags = reader.U8()};
    const wire::Prefix prefix = ReadV2Prefix(reader, length);
    if (!Check(reader, tlv)) return;
    if (address_family != 0 || route_type > 7 ||
        (route_type != 0 && route_type % 2 == 0)) {
      context_.findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                               "route type ", route_type,
                               " and address family ", address_family);
      return;
    }
    // 1, 3, 5 and 7 become 1, 2, 3 and 5.
    entry.route_type =
        static_cast<OspfRouteType>(route_type == 7 ? 5 : (route_type + 1) / 2);
    entry.subs = Rest(tlv, reader);
    Visit(prefix, entry);
  }

  // Always four bytes, even for a default route.
  static wire::Prefix ReadV2Prefix(wire::Reader& reader, uint8_t length) {
    wire::Reader address(reader.Take(4));
    const wire::Prefix prefix =
        wire::ReadPrefix(address, Family::kIpv4, length);
    if (!address.ok()) reader.Fail();
    return prefix;
  }

  // RFC 8665 section 4, RFC 8666 section 5.
  void ReadRange(const Tlv& tlv) {
    wire::Reader reader(tlv.value);
    const uint8_t length = reader.U8();
    const uint8_t address_family = reader.U8();
    PrefixEntry entry = {.kind = EntryKind::kRange, .metric = reader.U16()};
    entry.flags = static_cast<uint8_t>(reader.U32() >> 24);
    if (address_family > (lsa_.is_v2() ? 0 : 1)) reader.Fail();
    const Family family = address_family == 0 ? Family::kIpv4 : Family::kIpv6;
    const wire::Prefix prefix =
        lsa_.is_v2() ? ReadV2Prefix(reader, length)
                     : wire::ReadPrefix(reader, family, length, kWordSize);
    entry.subs = Rest(tlv, reader);
    if (Check(reader, tlv) && CheckFamily(family, tlv)) Visit(prefix, entry);
  }

  // Prefixes of a transit network hang on its pseudonode (RFC 5340 A.4.10).
  void FollowReference() {
    wire::Reader reader = wire::ReaderAt(lsa_.body.value, 2);
    const uint16_t type = reader.U16();
    if (type == 0x2002 || type == 0xa022) {
      node_ = lsa_.network(lsa_.key.router, reader.U32());
    }
  }

  // RFC 5340 A.4.1. Also returns the two bytes after the options.
  std::pair<wire::Prefix, uint16_t> ReadV3Prefix(wire::Reader& reader,
                                                 PrefixEntry& entry) const {
    const uint8_t length = reader.U8();
    entry.flags = reader.U8();
    const uint16_t extra = reader.U16();
    return {wire::ReadPrefix(reader, family_, length, kWordSize), extra};
  }

  void ReadIntraAreaPrefix(wire::Reader& reader) const {
    // A length that is too great spoils only its own entry.
    wire::Reader own(reader.Take(4 + (wire::Reader(reader.rest()).U8() + 31U) /
                                         32 * kWordSize));
    PrefixEntry entry = {.route_type = OspfRouteType::kIntraArea};
    const auto [prefix, metric] = ReadV3Prefix(own, entry);
    entry.metric = metric;
    if (own.ok()) {
      Visit(prefix, entry);
    } else if (reader.ok()) {
      context_.findings.Report(
          DiagnosticCode::kBadValue, lsa_.body, wire::kIgnored,
          "a prefix that is too long for the instance's family");
    }
  }

  // RFC 5340 A.4.5, A.4.7 and A.4.10.
  void ReadV3() {
    wire::Reader reader(lsa_.body.value);
    if (lsa_.kind == Kind::kIntraAreaPrefix) {
      size_t count = lsa_.is_slice ? 1 : reader.U16();
      reader.Skip(10);
      if (lsa_.is_slice) reader = wire::Reader(lsa_.slice);
      while (count-- > 0 && reader.ok()) ReadIntraAreaPrefix(reader);
    } else {
      const uint8_t bits = reader.U8();
      PrefixEntry entry = {.route_type = RouteType((bits & 0x04) != 0),
                           .metric = reader.U24()};
      const wire::Prefix prefix = ReadV3Prefix(reader, entry).first;
      if (lsa_.kind != Kind::kInterAreaPrefix) {
        // An IPv4 forwarding address fills the first word (RFC 5838 2.6).
        entry.forwarding_address =
            wire::Reader(reader.Take((bits & 0x02) != 0 ? 16 : 0))
                .Take(wire::AddressSize(family_));
        entry.tag = reader.Take((bits & 0x01) != 0 ? 4 : 0);
      }
      if (reader.ok()) Visit(prefix, entry);
    }
    if (!reader.ok()) lsa_.ReportCutShort(context_.findings);
  }

  // RFC 8362 sections 3.4, 3.6 and 3.7.
  void ReadExtendedTlv(const Tlv& tlv) {
    if (tlv.type == kPrefixRangeTlv) {
      ReadRange(tlv);
      return;
    }
    if (tlv.type != ExtendedTlvOf(lsa_.kind)) {
      context_.findings.Untranslated(tlv);
      return;
    }
    if (std::exchange(seen_prefix_, true) &&
        lsa_.kind != Kind::kIntraAreaPrefix) {
      context_.findings.Report(DiagnosticCode::kDuplicate, tlv, wire::kIgnored,
                               "a second prefix in an LSA that may have one");
      return;
    }
    wire::Reader reader(tlv.value);
    PrefixEntry entry = {.kind = EntryKind::kExtended,
                         .route_type = RouteType((reader.U8() & 0x04) != 0),
                         .metric = reader.U24()};
    const wire::Prefix prefix = ReadV3Prefix(reader, entry).first;
    entry.subs = Rest(tlv, reader);
    if (Check(reader, tlv)) Visit(prefix, entry);
  }

  // RFC 9513 section 7.1.
  void ReadLocator(const Tlv& tlv, absl::flat_hash_set<wire::Prefix>& seen) {
    if (tlv.type != 1) {
      context_.findings.Untranslated(tlv);
      return;
    }
    wire::Reader reader(tlv.value);
    const uint8_t route_type = reader.U8();
    PrefixEntry entry = {.kind = EntryKind::kLocator,
                         .route_type = static_cast<OspfRouteType>(route_type),
                         .algorithm = reader.U8(),
                         .locator_length = reader.U8()};
    entry.flags = reader.U8();
    entry.metric = reader.U32();
    const wire::Prefix locator = wire::ReadPrefix(
        reader, Family::kIpv6, entry.locator_length, kWordSize);
    if (!Check(reader, tlv)) return;
    if (route_type == 0 || route_type > 6 || locator.length == 0) {
      context_.findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                               "route type ", route_type,
                               " and locator length ", locator.length);
      return;
    }
    if (!CheckFamily(Family::kIpv6, tlv)) return;
    entry.subs = Rest(tlv, reader);
    Visit(locator, entry);
    if (seen.insert(locator).second) VisitEndSids(locator, entry);
  }

  // A SID is a subject of its own, since two locators may both list it.
  void VisitEndSids(const wire::Prefix& locator, PrefixEntry entry) const {
    wire::TlvReader subs(wire::Framing::kOspf, entry.subs.value,
                         entry.subs.path);
    entry.kind = EntryKind::kEndSid;
    while (subs.Next(entry.subs)) {
      if (entry.subs.type != kEndSidSubTlv) continue;
      if (const std::optional<attributes::EndSid> end =
              attributes::ReadEndSid(entry.subs, locator, context_)) {
        Visit(end->AsPrefix(), entry);
      }
    }
  }

  const Lsa& lsa_;
  Family family_;
  const Context& context_;
  std::vector<PrefixEntry>& entries_;
  bgpls::NodeId node_;
  bool seen_prefix_ = false;
};

}  // namespace

void ReadPrefixEntries(const Lsa& lsa, Family family, const Context& context,
                       std::vector<PrefixEntry>& entries) {
  PrefixReader(lsa, family, context, entries).Read();
}

void ReadStub(const Lsa& lsa, const RouterLink& link, const Context& context,
              std::vector<PrefixEntry>& entries) {
  PrefixReader(lsa, Family::kIpv4, context, entries).ReadStub(link);
}

}  // namespace flexls::ospf
