#include "src/core/ospf/translator.h"

#include <optional>
#include <vector>

#include "src/core/ospf/adjacencies.h"
#include "src/core/ospf/link_supplements.h"
#include "src/core/ospf/links.h"
#include "src/core/ospf/lsa.h"
#include "src/core/ospf/network_lsas.h"
#include "src/core/ospf/node.h"
#include "src/core/ospf/prefixes.h"
#include "src/core/ospf/slices.h"
#include "src/core/ospf/validation.h"

namespace flexls::ospf {
namespace {

// RFC 5838 section 2.1.
wire::Family FamilyOf(Igp version, uint32_t igp_instance) {
  const bool ipv4 =
      version == Igp::kOspfv2 || (igp_instance >= 64 && igp_instance < 128);
  return ipv4 ? wire::Family::kIpv4 : wire::Family::kIpv6;
}

class Translator final : public table::Translator {
 public:
  Translator(Igp version, uint32_t igp_instance)
      : version_(version),
        protocol_(pdu::ProtocolOf(version, 0)),
        prefixes_(FamilyOf(version, igp_instance)) {}

  bgpls::NodeId RouterOf(const pdu::PduKey& key) const override {
    return {.protocol = protocol_, .size = 4, .id = key.router};
  }

  std::optional<table::Dependency> OnReplace(const pdu::Pdu& pdu) override {
    if (version_ != Igp::kOspfv2 || pdu.key.type != pdu::kNetworkLsa ||
        !networks_.Replace(pdu))
      return std::nullopt;
    return table::Dependency::NetworkLsas(pdu.key.scope, pdu.key.id);
  }

  Bytes Cut(const pdu::Pdu& pdu, std::vector<Bytes>& slices) const override {
    return CutLsa(Lsa(version_, pdu), pdu.bytes, slices);
  }

  bool Check(const pdu::Pdu& pdu, Bytes slice,
             wire::Findings& findings) const override {
    return !IsValidated(Classify(version_, pdu.key)) ||
           IsWellFormed(Lsa(version_, pdu, slice), findings);
  }

  void Read(const pdu::Pdu& pdu, Bytes slice, table::Reading reading,
            wire::Findings& findings) override {
    const Lsa lsa(version_, pdu, slice);
    const Context context = {protocol_, none_disabled_, findings};
    const bool everything = reading == table::Reading::kEverything;
    switch (lsa.kind) {
      case Kind::kRouter:
        if (lsa.reads_head()) nodes_.AddDescription(lsa);
        if (everything) ReadRouterLinks(lsa, context);
        break;
      case Kind::kRouterInformation:
        nodes_.AddDescription(lsa);
        break;
      case Kind::kTrafficEngineering:
        ReadTeLsa(lsa, everything, context);
        break;
      case Kind::kExtendedLink:
        if (everything) links_.AddExtendedLinks(lsa, context);
        break;
      case Kind::kNetwork:
        nodes_.AddNetwork(lsa);
        if (everything && lsa.is_v2()) prefixes_.Add(lsa, context);
        break;
      case Kind::kInterAreaPrefix:
      case Kind::kExternal:
      case Kind::kNssa:
      case Kind::kIntraAreaPrefix:
        if (everything || lsa.extended) prefixes_.Add(lsa, context);
        break;
      case Kind::kExtendedPrefix:
      case Kind::kSrv6Locator:
        prefixes_.Add(lsa, context);
        break;
      // Neither has a place in BGP-LS (RFC 9552 sections 4 and 5.8).
      case Kind::kInterAreaRouter:
      case Kind::kOther:
        findings.Untranslated(lsa.body);
        break;
    }
  }

  void ListSubjects(table::SubjectVisitor visit) const override {
    nodes_.ListSubjects(visit);
    links_.ListSubjects(visit);
    prefixes_.ListSubjects(visit);
  }

  table::RouterProperties FindProperties(const bgpls::NodeId& router) override {
    return nodes_.FindProperties(router);
  }

  void ListAdvertisements(const bgpls::NodeId& /*router*/,
                          const table::RouterProperties& /*properties*/,
                          table::AdvertisementVisitor visit) override {
    wire::Findings muted = wire::Findings::Muted();
    prefixes_.ListAdvertisements({protocol_, none_disabled_, muted}, visit);
  }

  void Emit(table::Deriver& deriver) override {
    nodes_.Emit(deriver);
    links_.Emit(deriver);
    prefixes_.Emit(deriver);
  }

  void Clear() override {
    nodes_.Clear();
    links_.Clear();
    prefixes_.Clear();
  }

 private:
  void ReadRouterLinks(const Lsa& lsa, const Context& context) {
    ForEachRouterLink(lsa, context.findings, [&](const RouterLink& link) {
      if (!link.topology_metrics.empty())
        nodes_.AddTopologies(lsa, link, context.findings);
      if (link.type == kStub && lsa.is_v2()) {
        prefixes_.AddStub(lsa, link, context);
      } else {
        links_.AddRouterLink(lsa, link);
      }
    });
  }

  void ReadTeLsa(const Lsa& lsa, bool with_links, const Context& context) {
    constexpr uint16_t kLinkTlv = 2;  // RFC 3630 section 2.4.2
    lsa.ForEachTlv(0, context.findings, [&](const Tlv& tlv) {
      if (tlv.type == kLinkTlv) {
        if (with_links) links_.AddSupplement(lsa, ReadTeLink(tlv, context));
      } else if (!nodes_.AddAddress(lsa, tlv, context)) {
        context.findings.Untranslated(tlv);
      }
    });
  }

  Igp version_;
  ProtocolId protocol_;
  TlvSet none_disabled_;  // For a Context, in which Read writes no TLV.
  NetworkLsas networks_;
  Nodes nodes_;
  Links links_{networks_};
  Prefixes prefixes_;
};

}  // namespace

std::unique_ptr<table::Translator> MakeTranslator(Igp version,
                                                  uint32_t igp_instance) {
  return std::make_unique<Translator>(version, igp_instance);
}

}  // namespace flexls::ospf
