#include "src/core/isis/translator.h"

#include <vector>

#include "src/core/flexalgo/values.h"
#include "src/core/isis/links.h"
#include "src/core/isis/lsp.h"
#include "src/core/isis/node.h"
#include "src/core/isis/prefixes.h"
#include "src/core/table/deriver.h"

namespace flexls::isis {
namespace {

bool MattersToSurvey(uint16_t type) {
  return type == kIpv4TeRouterId || type == kIpv6TeRouterId ||
         type == kRouterCapability || type == kInterfaceAddresses ||
         type == kSrv6Locators ||
         type == flexalgo::kIsisIpv4AlgorithmPrefixes ||
         type == flexalgo::kIsisIpv6AlgorithmPrefixes;
}

class Translator final : public table::Translator {
 public:
  bgpls::NodeId RouterOf(const pdu::PduKey& key) const override {
    return NodeIdOf(pdu::ProtocolOf(Igp::kIsis, key.scope), NodeNumberOf(key));
  }

  Bytes Cut(const pdu::Pdu& pdu, std::vector<Bytes>& slices) const override {
    slices.push_back(pdu.bytes.subspan(kFlagsOffset, 1));
    table::CutTlvs(wire::Framing::kIsis, pdu.bytes.subspan(pdu::kLspHeaderSize),
                   slices);
    return {};
  }

  void Read(const pdu::Pdu& pdu, Bytes slice, table::Reading reading,
            wire::Findings& findings) override {
    const size_t offset = wire::OffsetIn(pdu.bytes, slice.data()).value_or(0);
    if (offset <= kFlagsOffset) {
      if (IsFragmentZero(pdu.key)) node_.SetFlags(pdu.bytes[kFlagsOffset]);
      slice = slice.subspan(pdu::kLspHeaderSize - offset);
    }
    const Context context = {pdu::ProtocolOf(Igp::kIsis, pdu.key.scope),
                             none_disabled_, findings};
    wire::ForEachTlv(
        wire::Framing::kIsis, {.value = slice}, findings, [&](const Tlv& tlv) {
          if (reading == table::Reading::kSurvey && !MattersToSurvey(tlv.type))
            return;
          if (links_.Add(tlv, findings)) return;
          if (!IsPseudonode(pdu.key) && prefixes_.Add(tlv, context)) return;
          node_.Add(pdu.key, tlv, findings);
        });
  }

  void ListSubjects(table::SubjectVisitor visit) const override {
    if (!node_.empty()) visit({.kind = table::Subject::Kind::kNode});
    links_.ListSubjects(visit);
    prefixes_.ListSubjects(visit);
  }

  table::RouterProperties FindProperties(const bgpls::NodeId& router) override {
    return node_.FindProperties(router);
  }

  void ListAdvertisements(const bgpls::NodeId& router,
                          const table::RouterProperties& properties,
                          table::AdvertisementVisitor visit) override {
    if (properties[router].has_fragment_zero)
      prefixes_.ListAdvertisements(router.protocol, visit);
  }

  void Emit(table::Deriver& deriver) override {
    if (!deriver.properties()[deriver.router_id()].has_fragment_zero) {
      deriver.Derive({.kind = table::Subject::Kind::kNode}, [&] {
        deriver.findings().Report(DiagnosticCode::kUnmatched, {},
                                  "held until it arrives", "no fragment zero");
      });
      return;
    }
    deriver.builder().SetNode(deriver.router_id());
    deriver.Derive({.kind = table::Subject::Kind::kNode},
                   [&] { node_.Emit(deriver); });
    links_.Emit(deriver);
    prefixes_.Emit(deriver);
  }

  void Clear() override {
    node_.Clear();
    links_.Clear();
    prefixes_.Clear();
  }

 private:
  TlvSet none_disabled_;  // For a Context, in which Read writes no TLV.
  NodeReader node_;
  Links links_;
  Prefixes prefixes_;
};

}  // namespace

std::unique_ptr<table::Translator> MakeTranslator() {
  return std::make_unique<Translator>();
}

}  // namespace flexls::isis
