#include "src/core/attributes/node_attributes.h"

#include <algorithm>
#include <span>

#include "src/core/attributes/rules.h"
#include "src/core/attributes/runs.h"
#include "src/core/attributes/segment_routing.h"
#include "src/core/flexalgo/definition.h"
#include "src/core/flexalgo/values.h"
#include "src/core/wire/reader.h"

namespace flexls::attributes {
namespace {

bool IsDefinition(const wire::Tlv& tlv, const Context& context) {
  return tlv.type == (context.is_isis() ? flexalgo::kIsisDefinition
                                        : flexalgo::kOspfDefinition);
}

// RFC 9502 sections 5.1 and 5.2.
bool IsIpAlgorithms(const wire::Tlv& tlv, const Context& context) {
  return tlv.type == (context.is_isis() ? 29 : 21);
}

uint8_t AlgorithmOf(const wire::Tlv& part) { return part.value[0]; }

void ReportHiddenSrAlgorithms(const Attribute& attribute,
                              const Context& context) {
  for (const Attribute::Item& item : attribute.items()) {
    if (item.type != bgpls::kSrAlgorithms) continue;
    for (const uint8_t algorithm : attribute.ValueOf(item)) {
      context.CheckEnabled(item.type, item.where, algorithm,
                           "the router seems not to take part");
    }
  }
}

}  // namespace

void RouterIds::Offer(Bytes address) {
  if (address.size() == 4 && !ipv4.has_value()) {
    std::ranges::copy(address, ipv4.emplace().begin());
  } else if (address.size() == 16 && !ipv6.has_value()) {
    std::ranges::copy(address, ipv6.emplace().begin());
  }
}

bool RouterIds::Has(Bytes address) const {
  return (ipv4.has_value() && wire::Equal(*ipv4, address)) ||
         (ipv6.has_value() && wire::Equal(*ipv6, address));
}

void RouterIds::AddTo(Attribute& attribute, bgpls::TlvType ipv4_type) const {
  if (ipv4.has_value()) attribute.Add(ipv4_type, *ipv4);
  if (ipv6.has_value())
    attribute.Add(static_cast<uint16_t>(ipv4_type + 1), *ipv6);
}

bool Capabilities::IsFlexAlgo(const wire::Tlv& tlv, const Context& context) {
  return IsDefinition(tlv, context) || IsIpAlgorithms(tlv, context);
}

void Capabilities::Add(const wire::Tlv& tlv, const Context& context,
                       Attribute& attribute) {
  if (IsDefinition(tlv, context)) {
    if (flexalgo::CheckDefinitionPart(tlv, context)) parts_.push_back(tlv);
  } else if (!IsIpAlgorithms(tlv, context)) {
    Translate(context.is_isis() ? Container::kIsisCapability
                                : Container::kRouterInformation,
              tlv, context, attribute);
  } else if (has_ip_algorithms_) {
    context.findings.Report(DiagnosticCode::kDuplicate, tlv, wire::kIgnored,
                            "a second list of IP algorithms");
  } else {
    has_ip_algorithms_ = true;
    attribute.Build(bgpls::kIpAlgorithms, Merge::kFirst, tlv,
                    [&](wire::Writer& out) {
                      return flexalgo::WriteIpAlgorithms(tlv, context, out);
                    });
  }
}

void Capabilities::Finish(const Context& context, Attribute& attribute) {
  StableSort(parts_, [](const wire::Tlv& a, const wire::Tlv& b) {
    return AlgorithmOf(a) < AlgorithmOf(b);
  });
  ForEachRun(parts_, AlgorithmOf, [&](std::span<const wire::Tlv> parts) {
    attribute.Build(bgpls::kDefinition, Merge::kAll, parts.front(),
                    [&](wire::Writer& out) {
                      return flexalgo::WriteDefinition(parts, context, out);
                    });
  });
  DropInvalidSrgb(context, attribute);
  if (context.disabled.Contains(bgpls::kSrAlgorithms))
    ReportHiddenSrAlgorithms(attribute, context);
  parts_.clear();
  has_ip_algorithms_ = false;
}

}  // namespace flexls::attributes
