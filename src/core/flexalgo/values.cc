#include "src/core/flexalgo/values.h"

#include <bitset>

#include "src/core/bgpls/code_points.h"
#include "src/core/wire/layout.h"
#include "src/core/wire/reader.h"

namespace flexls::flexalgo {
namespace {

using wire::Fixed;
using wire::Layout;
using wire::Tlv;

// Visits entries until one does not fit, and returns the bytes from there.
template <typename Visit>
Bytes ReadIsisEntries(const Tlv& tlv, Visit visit) {
  const wire::Family family = tlv.type == kIsisIpv4AlgorithmPrefixes
                                  ? wire::Family::kIpv4
                                  : wire::Family::kIpv6;
  wire::Reader reader(tlv.value);
  const auto topology = static_cast<uint16_t>(reader.U16() & 0x0fff);
  while (!reader.empty()) {
    const Bytes entry = reader.rest();
    IpReachability reachability = {.topology = topology};
    reachability.metric = reader.U32();
    reachability.flags = reader.U8();
    reachability.algorithm = reader.U8();
    const wire::Prefix prefix = wire::ReadPrefix(reader, family, reader.U8());
    // RFC 9502 calls this length optional, but no flag could announce it.
    const Bytes subs = reader.Take(reader.U8());
    if (!reader.ok()) return entry;
    visit(prefix, reachability, tlv.With(subs));
  }
  return {};
}

}  // namespace

bool WritePrefixMetric(const Tlv& tlv, const Context& context,
                       wire::Writer& out) {
  static constexpr Layout kIsis = Fixed("ammmm", "a000mmmm");
  static constexpr Layout kOspf = Fixed("af..mmmm", "af00mmmm");
  const Layout& layout = context.is_isis() ? kIsis : kOspf;
  if (!context.CheckLength(tlv, layout) ||
      !context.CheckAlgorithm(tlv, tlv.value[0])) {
    return false;
  }
  layout.Convert(tlv.value, out);
  return true;
}

bool WriteIpAlgorithms(const Tlv& tlv, const Context& context,
                       wire::Writer& out) {
  std::bitset<256> seen;
  const size_t begin = out.size();
  for (const uint8_t algorithm : tlv.value) {
    if (!seen[algorithm] && context.CheckAlgorithm(tlv, algorithm)) {
      out.U8(algorithm);
      context.CheckEnabled(bgpls::kIpAlgorithms, tlv, algorithm,
                           "the router seems not to take part");
      context.CheckEnabled(bgpls::kIpAlgorithmPrefix, tlv, algorithm,
                           "its prefixes are left out");
    }
    seen[algorithm] = true;
  }
  static constexpr Layout kList = wire::ListOf(1);
  return context.CheckLength(tlv, kList) && out.size() > begin;
}

bool WriteGenericMetric(const Tlv& tlv, const Context& context,
                        wire::Writer& out) {
  static constexpr Layout kIsis = Fixed("tmmm", "t0000mmm");
  static constexpr Layout kOspf = Fixed("t...mmmm", "t000mmmm");
  constexpr uint8_t kFirstGenericType = 3;
  const Layout& layout = context.is_isis() ? kIsis : kOspf;
  if (!context.CheckLength(tlv, layout)) return false;
  if (tlv.value[0] < kFirstGenericType) {
    context.findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                            "metric type ", tlv.value[0],
                            ", which has a TLV of its own");
    return false;
  }
  layout.Convert(tlv.value, out);
  return true;
}

void IpReachability::Write(wire::Writer& out) const {
  out.U8(flags);
  out.U8(algorithm);
  out.U16(0);
  out.U32(metric);
}

std::optional<IpReachability> ReadOspfIpReachability(const Tlv& tlv,
                                                     const Context& context) {
  static constexpr Layout kSize = wire::Copy(8);
  if (!context.CheckLength(tlv, kSize)) return std::nullopt;
  IpReachability reachability = {.metric = wire::ReaderAt(tlv.value, 4).U32()};
  if (context.protocol == ProtocolId::kOspfv2) {
    reachability.topology = tlv.value[0];
    reachability.algorithm = tlv.value[1];
    reachability.flags = tlv.value[2];
  } else {  // No flags exist here, whatever the draft says.
    reachability.algorithm = tlv.value[0];
  }
  if (reachability.topology > 127) {  // RFC 9552 section 5.2.2.1.
    context.findings.Report(DiagnosticCode::kBadValue, tlv, wire::kIgnored,
                            "MT-ID ", reachability.topology,
                            ", expected 0 to 127");
    return std::nullopt;
  }
  if (!context.CheckAlgorithm(tlv, reachability.algorithm)) return std::nullopt;
  return reachability;
}

void ForEachIsisIpReachability(
    const Tlv& tlv, const Context& context,
    absl::FunctionRef<void(const wire::Prefix&, const IpReachability&,
                           const Tlv& subs)>
        visit) {
  static constexpr Layout kHead = wire::HeadOnly("tt", "");
  if (!context.CheckLength(tlv, kHead)) return;
  // One algorithm out of range voids the whole TLV (RFC 9502 section 6.1).
  bool valid = true;
  const Bytes rest = ReadIsisEntries(
      tlv, [&](const wire::Prefix&, const IpReachability& entry, const Tlv&) {
        valid = valid && context.CheckAlgorithm(tlv, entry.algorithm);
      });
  if (!rest.empty()) {
    context.findings.Report(DiagnosticCode::kMalformedTlv, tlv.With(rest),
                            "the rest is ignored",
                            "a prefix entry that does not fit");
  }
  if (valid) ReadIsisEntries(tlv, visit);
}

}  // namespace flexls::flexalgo
