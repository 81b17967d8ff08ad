// The command line, parsed.

#ifndef FLEXLS_TOOLS_CLI_FLAGS_H_
#define FLEXLS_TOOLS_CLI_FLAGS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "flexls/options.h"
#include "src/os/clock.h"
#include "src/os/socket.h"
#include "src/sources/capture/reassembly.h"

namespace flexls::cli {

// Of the commands that read packets.
struct InputFlags {
  size_t max_fragments = capture::kDefaultMaxFragments;
  std::string filter;
  std::optional<os::Micros> at;
};

// Of the commands that take a whole table: show, report, path and diff.
struct ReportFlags {
  uint8_t algorithm = 0;  // For a report, 0 means all.
  bool kept_links = false;
  std::vector<std::string> without;

  // Which of the tables in the files.
  std::string use;
  std::string peer;

  std::string from;
  std::string to;
  std::string area;
  std::optional<uint16_t> topology;
  std::string data_plane;
};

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

struct PeerFlags {
  std::string router_id;
  std::vector<std::string> peers;
  std::vector<os::Endpoint> listen;
  uint16_t hold_time = 90;
  uint32_t max_rate = 0;
  uint16_t graceful_restart = 0;
  std::optional<uint32_t> send_hold_time;
};

// Of --listen, and of --server in every command.
inline constexpr const char* kDefaultAddress = "127.0.0.1:7179";

struct ServeFlags {
  std::string listen = kDefaultAddress;
  bool allow_plaintext = false;
  uint32_t hold_time = 120;
  uint32_t startup_wait = 120;
  std::vector<std::string> wait_for;
  uint32_t keepalive = 10;
  size_t max_subscribers = 64;
  int max_message_bytes = 4 << 20;
  std::string record;
  uint64_t record_max_bytes = uint64_t{1} << 30;
  std::string metrics;
  PeerFlags bgp;
};

// Each command has only some of them, and declares what they mean.
struct Flags {
  std::vector<std::string> command_line;  // As given, to parse again.
  std::vector<std::string> expanded;      // With what the flag files held.
  std::vector<std::string> arguments;     // Files, or hex.

  Options routes;
  std::string format;
  bool strict = false;
  bool changes = false;
  bool watch = false;
  std::string router;
  std::string protocol;
  std::string output;

  std::string server;  // Empty for the default.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;

  InputFlags input;
  ReportFlags report;
  FeedFlags feed;
  ServeFlags serve;
};

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_FLAGS_H_
