#include "src/analysis/network/link_ids.h"

#include <cstddef>

#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::network {

using enum bgpls::TlvType;

bgpls::LinkId ReadLinkId(Bytes descriptors, Bytes attribute) {
  bgpls::LinkId id;
  for (const Bytes bytes : {descriptors, attribute}) {
    wire::TlvReader tlvs(wire::Framing::kBgpLs, bytes);
    for (wire::Tlv tlv; tlvs.Next(tlv);) {
      if (tlv.type < kLinkIds || tlv.type > kIpv6Neighbor) continue;
      Bytes& value = id[static_cast<bgpls::TlvType>(tlv.type)];
      if (value.empty() && !wire::IsZero(tlv.value)) value = tlv.value;
    }
  }
  return id;
}

LinkIdMatch MatchLinkIds(const bgpls::LinkId& a, const bgpls::LinkId& b) {
  LinkIdMatch match;
  const auto compare = [&](bgpls::TlvType type, Bytes x, Bytes y) {
    if (wire::IsZero(x) || wire::IsZero(y)) return;
    if (wire::Equal(x, y)) {
      ++match.agreements;
    } else {
      match.conflicts.push_back(type);
    }
  };
  for (const size_t offset : {size_t{0}, size_t{4}}) {
    compare(kLinkIds, wire::ReaderAt(a[kLinkIds], offset).Take(4),
            wire::ReaderAt(b[kLinkIds], offset).Take(4));
  }
  for (const bgpls::TlvType type :
       {kIpv4Interface, kIpv4Neighbor, kIpv6Interface, kIpv6Neighbor})
    compare(type, a[type], b[type]);
  return match;
}

bool IsSameLink(const bgpls::LinkId& a, const bgpls::LinkId& b,
                bool if_unknown) {
  const auto [agreements, conflicts] = MatchLinkIds(a, b);
  return conflicts.empty() && (agreements > 0 || if_unknown || a == b);
}

}  // namespace flexls::network
