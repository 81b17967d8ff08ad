#include "tools/cli/feed_ospf.h"

#include <cstdint>
#include <set>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"
#include "src/sources/ospf/authenticator.h"

namespace flexls::cli {
namespace {

// 0, which no router may have, if it is not in dotted form.
uint32_t RouterIdOf(const OspfFlags& flags) {
  return wire::ParseDottedQuad(flags.router_id).value_or(0);
}

}  // namespace

std::array<Flag, 2> DeclareOspfFlags(FlagSet& command, OspfFlags& flags) {
  command.Group("OSPF adjacency");
  const std::array interfaces = {
      command.List("--ospf", "IF", flags.v2_interfaces,
                   "Be an OSPFv2 neighbor that only listens, on this "
                   "interface. Give --router-id too. May be repeated."),
      command.List("--ospfv3", "IF", flags.v3_interfaces,
                   "Do the same for OSPFv3.")};
  command.Text("--router-id", "ID", flags.router_id,
               "A router ID that nobody has, such as 192.0.2.255.");
  command.Choice("--ospf-auth", flags.key.method,
                 "How the router's interface authenticates packets.",
                 ospf_feed::Authenticator::MethodNames());
  command.Text("--ospf-key-file", "FILE", flags.key.file,
               "The keys, one on each line.");
  return interfaces;
}

std::string CheckOspfFlags(const OspfFlags& flags) {
  const auto& [method, file] = flags.key;
  if (!flags.has_interface()) {
    return flags.router_id.empty() && method.empty() && file.empty()
               ? ""
               : "--router-id, --ospf-auth and --ospf-key-file need --ospf or "
                 "--ospfv3";
  }
  if (RouterIdOf(flags) == 0)
    return "give --router-id an ID that no router has, such as 192.0.2.255";
  for (const auto* interfaces : {&flags.v2_interfaces, &flags.v3_interfaces}) {
    std::set<std::string> seen;
    for (const std::string& name : *interfaces) {
      if (!seen.insert(name).second)
        return absl::StrCat("the interface '", wire::Printable(name),
                            "' is given twice");
    }
  }
  if (!flags.v3_interfaces.empty() && (method == "text" || method == "md5"))
    return "OSPFv3 has only the hmac-sha methods; run a feeder for each "
           "version";
  if (!method.empty() && method != "none" && file.empty())
    return "--ospf-auth needs --ospf-key-file";
  return method.empty() && !file.empty() ? "--ospf-key-file needs --ospf-auth"
                                         : "";
}

absl::StatusOr<std::vector<ospf_feed::Config>> OspfConfigs(
    const FeedFlags& flags) {
  const auto& [method, file] = flags.ospf.key;
  FLEXLS_ASSIGN_OR_RETURN(const std::string text, file.empty()
                                                      ? std::string()
                                                      : os::ReadTextFile(file));
  std::vector<ospf_feed::Config> configs;
  for (const Igp igp : {Igp::kOspfv2, Igp::kOspfv3}) {
    for (const std::string& interface : igp == Igp::kOspfv2
                                            ? flags.ospf.v2_interfaces
                                            : flags.ospf.v3_interfaces) {
      const auto keys = ospf_feed::Authenticator::Create(
          igp, method.empty() ? "none" : method, text);
      if (!keys.ok()) return os::About(file, keys.status());
      configs.push_back({igp, interface, RouterIdOf(flags.ospf), *keys,
                         flags.whole_database});
    }
  }
  return configs;
}

}  // namespace flexls::cli
