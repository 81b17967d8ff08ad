#include "src/sources/ospf/admission.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/sources/ospf/timers.h"

namespace flexls::ospf_feed {
namespace {

// Without the R bit an OSPFv3 neighbor carries no traffic, and without the DC
// bit the router keeps saying hello.
constexpr uint32_t kEchoedOptions = kMultiTopologyOrV6Option | kExternalOption |
                                    kNssaOption | kAddressFamilyOption |
                                    kAuthenticationTrailerOption;
// Below it, the AF bit makes no difference (RFC 5838 sections 2.1 and 2.4).
constexpr uint8_t kFirstInstanceOfAnotherFamily = 32;
// What routers with TTL security send and demand (RFC 5082 section 3).
constexpr uint8_t kSecureTtl = 255;

LinkParameters ParametersOf(Bytes source, const Header& header,
                            const Hello& hello) {
  const uint32_t mask =
      header.igp == Igp::kOspfv2 ? hello.mask_or_interface_id : 0;
  uint32_t matched = kExternalOption | kNssaOption;  // RFC 3101 section 2.1
  if (header.instance >= kFirstInstanceOfAnotherFamily)
    matched |= kAddressFamilyOption;
  return {.area = header.area,
          .subnet = wire::Reader(source).U32() & mask,
          .mask = mask,
          .options = hello.options & matched,
          .hello_interval = hello.hello_interval,
          .dead_interval = hello.dead_interval};
}

}  // namespace

std::optional<uint32_t> AddressInSubnet(const neighbor::Interface& interface,
                                        const LinkParameters& parameters) {
  for (const neighbor::Interface::Ipv4& own : interface.ipv4) {
    if ((own.address & parameters.mask) == parameters.subnet)
      return own.address;
  }
  return std::nullopt;
}

absl::Status Admission::Admit(const Datagram& datagram, const Header& header,
                              const Hello& hello, os::Time now) {
  const Bytes source = datagram.source;
  const LinkParameters parameters = ParametersOf(source, header, hello);
  const bool is_v2 = link_.igp == Igp::kOspfv2;
  const bool is_lan = hello.designated_router != 0;
  const auto dropped = [&](const std::string& why) {
    return absl::AbortedError(
        absl::StrCat("from ", wire::DottedQuad(header.router), " ", why));
  };
  // RFC 2328 section 8.2.
  if (is_v2 && is_lan && !AddressInSubnet(interface_, parameters).has_value()) {
    return dropped(
        "is dropped; the interface has no address in the subnet of " +
        wire::AddressText(source));
  }
  if (adjacencies_.empty() ||
      !Matches(parameters, source, header.router, is_lan)) {
    if (!adjacencies_.empty() && !Prevails(parameters, now))
      return dropped(
          "has another area, subnet, timer or option than the hellos before "
          "it");
    adjacencies_.clear();
    link_ = {link_.igp, link_.listener, parameters, link_.mtu};
    last_accepted_ = now;
  }
  // There a neighbor is known by its address, so it has a new router ID.
  if (is_v2 && is_lan) {
    std::erase_if(adjacencies_, [&](const auto& each) {
      return each.first != header.router &&
             wire::Equal(each.second.address(), source);
    });
  }
  if (std::ranges::count(hello.neighbors, link_.listener) != 0)
    last_accepted_ = now;
  link_.options |= hello.options & kEchoedOptions;
  if (datagram.ttl > 1) link_.ttl = kSecureTtl;
  return absl::OkStatus();
}

bool Admission::Matches(LinkParameters parameters, Bytes source,
                        uint32_t router, bool is_lan) const {
  const auto known = adjacencies_.find(router);
  if (link_.igp == Igp::kOspfv2 && known != adjacencies_.end()) {
    // The router has a second interface or subnet on the link.
    if (!wire::Equal(known->second.address(), source)) return false;
    // The mask of a point-to-point link means nothing.
    if (!is_lan) {
      parameters.subnet = link_.parameters.subnet;
      parameters.mask = link_.parameters.mask;
    }
  }
  return parameters == link_.parameters;
}

bool Admission::Prevails(const LinkParameters& parameters, os::Time now) const {
  const LinkParameters& present = link_.parameters;
  // Routers of an address family ignore those without it (RFC 5838
  // section 2.4).
  const uint32_t changed_options = parameters.options ^ present.options;
  if ((changed_options & kAddressFamilyOption) != 0)
    return (parameters.options & kAddressFamilyOption) != 0;
  const bool is_in_use = std::ranges::any_of(
      adjacencies_,
      [&](const auto& each) { return each.second.IsTwoWay(now); });
  if (is_in_use) return false;
  if (AddressInSubnet(interface_, parameters).has_value() &&
      !AddressInSubnet(interface_, present).has_value())
    return true;
  const std::chrono::seconds hello_interval(present.hello_interval);
  return now - last_accepted_ >= 2 * hello_interval + timers::kHandshakeOverdue;
}

}  // namespace flexls::ospf_feed
