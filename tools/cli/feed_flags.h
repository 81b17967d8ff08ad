// The flags of 'flexls feed'.

#ifndef FLEXLS_TOOLS_CLI_FEED_FLAGS_H_
#define FLEXLS_TOOLS_CLI_FEED_FLAGS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace flexls::cli {

struct KeyFlags {
  std::string method;
  std::string file;
};

struct IsisFlags {
  std::string interface;
  std::string net;
  std::string level;
  KeyFlags all;
  KeyFlags hello;
  KeyFlags lsp;
  KeyFlags level1;
  std::optional<uint16_t> key_id;
};

struct OspfFlags {
  std::vector<std::string> v2_interfaces;
  std::vector<std::string> v3_interfaces;
  std::string router_id;
  KeyFlags key;

  bool has_interface() const {
    return !v2_interfaces.empty() || !v3_interfaces.empty();
  }
};

struct FeedFlags {
  std::string name;
  std::vector<std::string> interfaces;
  std::string frr_ospf;
  uint32_t complete_after = 3600;
  bool whole_database = false;
  IsisFlags isis;
  OspfFlags ospf;
};

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_FEED_FLAGS_H_
