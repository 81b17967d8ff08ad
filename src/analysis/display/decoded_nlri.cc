#include <array>

#include "absl/strings/str_cat.h"
#include "src/analysis/display/decoded.h"
#include "src/analysis/display/fields.h"
#include "src/core/wire/text.h"

namespace flexls::display {

using enum bgpls::TlvType;

const char* TypeName(bgpls::NlriType type) {
  switch (type) {
    case bgpls::NlriType::kNode:
      return "node";
    case bgpls::NlriType::kLink:
      return "link";
    case bgpls::NlriType::kIpv4Prefix:
    case bgpls::NlriType::kIpv6Prefix:
      return "prefix";
    case bgpls::NlriType::kSrv6Sid:
      return "srv6-sid";
  }
  return "unknown";
}

std::vector<Field> DescriptorFields(const decode::Nlri& nlri) {
  constexpr std::array<const char*, 4> kAddresses = {
      "ipv4_interface", "ipv4_neighbor", "ipv6_interface", "ipv6_neighbor"};
  constexpr std::array<const char*, 7> kRouteTypes = {
      "unknown",    "intra-area", "inter-area", "external-1",
      "external-2", "nssa-1",     "nssa-2"};
  Cursor cursor = {wire::Reader(nlri.link[kLinkIds])};
  if (!cursor.reader.empty()) {
    cursor.AddNumber("local_id", cursor.reader.U32());
    cursor.AddNumber("remote_id", cursor.reader.U32());
  }
  for (size_t i = 0; i < kAddresses.size(); ++i) {
    const Bytes address = nlri.link.values[i + 1];
    if (!address.empty())
      cursor.AddString(kAddresses[i], wire::AddressText(address));
  }
  if (!nlri.topologies.empty())
    cursor.AddNumber("topology", nlri.topologies[0]);
  if (nlri.topologies.size() > 1)
    cursor.AddNumbers("topologies",
                      {nlri.topologies.begin(), nlri.topologies.end()});
  if (nlri.route_type.has_value()) {
    const auto type = static_cast<size_t>(*nlri.route_type);
    cursor.AddString("route_type",
                     kRouteTypes[type < kRouteTypes.size() ? type : 0]);
  }
  if (nlri.prefix.has_value())
    cursor.AddString("prefix", wire::PrefixText(*nlri.prefix));
  for (const auto& [type, value] : nlri.others) {
    if (type == kSrv6SidInformation) {
      cursor.AddString("sid", wire::AddressText(value));
    } else {
      cursor.AddString(absl::StrCat("tlv_", type), wire::Hex(value));
    }
  }
  return std::move(cursor.fields);
}

}  // namespace flexls::display
