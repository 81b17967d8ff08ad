#include "tools/cli/flags.h"

#include <algorithm>
#include <cstdio>
#include <initializer_list>
#include <limits>
#include <sstream>

#include "CLI/App.hpp"
#include "CLI/Config.hpp"     // IWYU pragma: keep
#include "CLI/Formatter.hpp"  // IWYU pragma: keep
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "src/originator/check_options.h"
#include "src/wire/text.h"
#include "tools/cli/flag_values.h"

namespace flexls::cli {
namespace {

constexpr const char* kVersion = "flexls 1.0.0";

int Usage(const std::string& command, absl::string_view message) {
  const std::string text =
      absl::StrCat("flexls: ", wire::Printable(message), "\nTry 'flexls ",
                   command, command.empty() ? "" : " ", "--help'.\n");
  (void)std::fputs(text.c_str(), stderr);
  return kExitUsage;
}

// Declares the flags of one command.
class Command {
 public:
  Command(CLI::App& app, Flags& flags, const char* name, const char* summary,
          const char* examples)
      : app_(*app.add_subcommand(name, summary)), flags_(flags) {
    app_.footer(absl::StrCat("Examples:\n", examples));
    app_.add_option("--flagfile",
                    "Read more flags from a file, one on each line")
        ->type_name("FILE");
  }

  CLI::Option* Text(const char* name, const char* type, std::string& value,
                    const char* help) {
    return app_.add_option(name, value, help)
        ->type_name(type)
        ->capture_default_str()
        ->take_last()
        ->group(group_);
  }

  CLI::Option* List(const char* name, const char* type,
                    std::vector<std::string>& values, const char* help) {
    return app_.add_option(name, values, help)
        ->type_name(type)
        ->allow_extra_args(false)
        ->group(group_);
  }

  CLI::Option* Switch(const char* name, bool& value, const char* help) {
    return app_.add_flag(name, value, help)->take_last()->group(group_);
  }

  // Decimal only: the library would read 010 as 8, and -1 as a large number.
  template <typename T>
  CLI::Option* Number(const char* name, T& value, const char* help,
                      uint64_t least = 0,
                      uint64_t most = std::numeric_limits<T>::max()) {
    return Checked(name, "N", help,
                   [&value, least, most](const std::string& text) {
                     uint64_t number = 0;
                     if (!absl::SimpleAtoi(text, &number) || number < least ||
                         number > most) {
                       return absl::InvalidArgumentError(
                           absl::StrCat("'", text, "' is not a number from ",
                                        least, " to ", most));
                     }
                     value = static_cast<T>(number);
                     return absl::OkStatus();
                   })
        ->default_str(value == 0 ? "" : absl::StrCat(value));
  }

  CLI::Option* Checked(
      const char* name, const char* type, const char* help,
      const std::function<absl::Status(const std::string&)>& parse) {
    const auto each = [name, parse](const CLI::results_t& texts) {
      for (const std::string& text : texts) {
        const absl::Status status = parse(text);
        if (!status.ok())
          throw CLI::ValidationError(name, std::string(status.message()));
      }
      return true;
    };
    return app_.add_option(name, each, help)
        ->type_name(type)
        ->take_all()
        ->group(group_);
  }

  CLI::Option* Choice(const char* name, std::string& value, const char* help,
                      const std::vector<std::string>& choices) {
    return Text(name, "", value, help)
        ->transform(CLI::IsMember(choices, CLI::ignore_case));
  }

  CLI::Option* Arguments(const char* name, const char* help) {
    return app_.add_option(name, flags_.arguments, help)->type_name("");
  }

  void DisabledTlvs() {
    Checked("--disable-tlvs", "LIST",
            "BGP-LS types to leave out: 1045,1049-1052 or draft (1047-1056)",
            [&set = flags_.routes.disabled_tlvs](const std::string& list) {
              return ParseTlvList(list, set);
            });
  }

  void UpdateSize() {
    Number("--max-update-size", flags_.routes.max_update_size,
           "Largest BGP UPDATE, in bytes", 4096, 65535);
  }

  void RouteFlags() {
    group_ = "Routes";
    Options& routes = flags_.routes;
    Number("--asn", routes.asn,
           "AS number in node descriptors; none by default");
    Number("--instance-id", routes.instance_id,
           "BGP-LS Instance-ID of IGP instance 0");
    DisabledTlvs();
    List("--root", "ID", routes.roots,
         "Export only what this system or router ID can reach; repeatable");
    UpdateSize();
    Number("--update-reserve", routes.update_reserve,
           "Bytes of an UPDATE kept for headers and the path", 128, 2048);
    group_ = "Limits";
    Number("--max-batch-updates", routes.limits.max_batch_updates,
           "Updates in one batch");
    Number("--max-source-pdus", routes.limits.max_source_pdus,
           "LSPs or LSAs from one source");
    Number("--max-source-bytes", routes.limits.max_source_bytes, "Their bytes");
    Number("--max-routes", routes.limits.max_routes, "Routes in the table");
    Number("--max-sources", routes.limits.max_sources, "Sources");
    Number("--max-diagnostics", routes.limits.max_diagnostics,
           "Diagnostics kept for a batch, or shown for files");
  }

  void FragmentLimit() {
    group_ = "Limits";
    Number("--max-fragments", flags_.max_fragments,
           "IP fragments that wait for reassembly", 1);
  }

  CLI::Option* ClientFlags() {
    group_ = "Connection";
    CLI::Option* server =
        Text("--server", "ADDR", flags_.server,
             "Address of 'flexls serve': HOST:PORT or unix:PATH");
    Text("--tls-ca", "FILE", flags_.tls_ca,
         "Use TLS, and trust this certificate authority");
    Identity("Client certificate, for mutual TLS");
    return server;
  }

  CLI::Option* Identity(const char* help) {
    CLI::Option* certificate =
        Text("--tls-cert", "FILE", flags_.tls_cert, help);
    return certificate->needs(
        Text("--tls-key", "FILE", flags_.tls_key, "Its private key")
            ->needs(certificate));
  }

  void Group(const char* group) { group_ = group; }

 private:
  CLI::App& app_;
  Flags& flags_;
  std::string group_ = "Options";
};

constexpr const char* kFilesHelp =
    "pcap, pcapng or recording; - for standard input";

void RouteFormat(Command& command, Flags& flags) {
  command.Choice(
      "--format", flags.format,
      "text (the default), json lines, BGP UPDATEs, or those in a pcap",
      {"text", "json", "bgp", "pcap"});
}

void DeclareFileCommands(CLI::App& app, Flags& flags) {
  Command translate(
      app, flags, "translate",
      "Turn captures or recordings into a BGP-LS table",
      "  flexls translate igp.pcap\n"
      "  flexls translate --changes --format=json igp.pcap\n"
      "  flexls translate --asn=64496 --format=pcap igp.pcap > bgp-ls.pcap");
  translate.Arguments("FILE", kFilesHelp)->required();
  RouteFormat(translate, flags);
  translate.Switch("--changes", flags.changes,
                   "Show every change instead of the final table");
  translate.Switch("--strict", flags.strict,
                   "Exit 1 on any diagnostic or warning");
  translate.RouteFlags();
  translate.FragmentLimit();

  Command tlv(
      app, flags, "tlv", "Turn one Flex-Algo TLV of an IGP into its BGP-LS TLV",
      "  flexls tlv --protocol=isis-l2 1a0c 80010064 040180 0703002710\n"
      "  flexls tlv --protocol=ospfv2 --format=json 00:10:00:04:80:00:00:64");
  tlv.Arguments("HEX",
                "The TLV with its type and length, or all parts of a "
                "definition; - for standard input")
      ->required();
  tlv.Choice("--protocol", flags.protocol, "The IGP; isis means level 2",
             {"isis", "isis-l1", "isis-l2", "ospfv2", "ospfv3"})
      ->required();
  tlv.Choice("--format", flags.format, "text (the default) or json",
             {"text", "json"});
  tlv.Switch("--strict", flags.strict, "Exit 1 on any diagnostic");
  tlv.DisabledTlvs();

  Command convert(app, flags, "convert",
                  "Turn captures or recordings into a recording",
                  "  flexls convert igp.pcap -o lab.flexls\n"
                  "  flexls convert lab.flexls -o lab.textproto");
  convert.Arguments("FILE", kFilesHelp)->required();
  convert
      .Text("-o,--output", "OUT", flags.output,
            "Where to write; - for standard output")
      ->required();
  convert.Choice("--format", flags.format,
                 "By default text for .textproto, .txtpb, .pbtxt and .txt",
                 {"binary", "text"});
  convert.Switch("--strict", flags.strict,
                 "Exit 1 on any diagnostic or warning");
  convert.FragmentLimit();

  Command report(
      app, flags, "report",
      "Explain each Flexible Algorithm: definition, routers, pruned links",
      "  flexls report igp.pcap\n"
      "  flexls report --server=127.0.0.1:7179 --strict\n"
      "  flexls report --algorithm=128 --format=svg igp.pcap > 128.svg");
  CLI::Option* files = report.Arguments("FILE", kFilesHelp);
  report.Choice("--format", flags.format,
                "text (the default), json, or svg for one algorithm",
                {"text", "json", "svg"});
  report.Number("--algorithm", flags.algorithm, "Only this algorithm", 128,
                255);
  report.Switch("--strict", flags.strict, "Exit 1 on any finding");
  report.ClientFlags()->excludes(files);
  report.RouteFlags();
  report.FragmentLimit();
}

void DeclareServe(CLI::App& app, Flags& flags) {
  Command serve(
      app, flags, "serve",
      "Take feeds over gRPC; give BGP-LS to subscribers and BGP peers",
      "  flexls serve --listen=unix:/tmp/flexls.sock\n"
      "  flexls serve --asn=64496 --router-id=192.0.2.1 --bgp-peer=192.0.2.9\n"
      "  flexls serve --flagfile=/etc/flexls/serve.flags");
  serve.Text("--listen", "ADDR", flags.listen,
             "gRPC address: HOST:PORT or unix:PATH");
  serve.Number("--hold-time", flags.hold_time,
               "Seconds that routes outlive their feed");
  serve.Number("--keepalive", flags.keepalive,
               "Seconds between pings, and to wait for the answer", 1, 3600);
  serve.Text("--record", "FILE", flags.record,
             "Write all that is fed to a binary recording");
  serve.Text("--metrics", "HOST:PORT", flags.metrics,
             "Offer Prometheus metrics at /metrics");
  serve.Group("Security");
  CLI::Option* certificate = serve.Identity("Use TLS with this certificate");
  serve
      .Text("--tls-ca", "FILE", flags.tls_ca,
            "Require client certificates from this authority")
      ->needs(certificate);
  serve.Switch("--allow-plaintext", flags.allow_plaintext,
               "Permit no TLS on an address that is not local");
  serve.Group("BGP");
  serve.List("--bgp-peer", "PEER", flags.bgp_peers,
             "HOST[:PORT][,asn=N][,source=IP][,md5-file=FILE]; repeatable");
  serve.Text("--router-id", "IP", flags.router_id,
             "Our BGP identifier; --asn is our AS");
  serve.Number("--bgp-hold-time", flags.bgp_hold_time,
               "Seconds: 0, or 3 and more");
  serve.Number("--bgp-max-rate", flags.bgp_max_rate,
               "UPDATEs a second to each peer; no limit by default");
  serve.RouteFlags();
  serve.Number("--max-subscribers", flags.max_subscribers, "gRPC subscribers");
  serve.Number("--max-message-bytes", flags.max_message_bytes,
               "One gRPC message", 1024);
}

void DeclareClients(CLI::App& app, Flags& flags) {
  Command feed(app, flags, "feed",
               "Send a link-state database to 'flexls serve'",
               "  flexls feed --server=unix:/tmp/flexls.sock igp.pcap\n"
               "  flexls feed --server=127.0.0.1:7179 --frr-ospf=127.0.0.1\n"
               "  flexls feed --server=127.0.0.1:7179 --interface=eth0");
  CLI::Option* files = feed.Arguments("FILE", kFilesHelp);
  CLI::Option* interfaces =
      feed.List("--interface", "IF", flags.interfaces,
                "Listen to IS-IS and OSPF flooding; repeatable");
  feed.Text("--frr-ospf", "HOST[:PORT]", flags.frr_ospf,
            "Follow FRR's ospfd -a")
      ->excludes(files, interfaces->excludes(files));
  feed.Text("--name", "NAME", flags.name,
            "Of the source: a feed replaces an earlier one of the same name");
  feed.Switch("--changes", flags.changes,
              "Replay the files' history, not only their final state")
      ->needs(files);
  feed.Number("--complete-after", flags.complete_after,
              "Seconds of listening after which all PDUs have been seen")
      ->needs(interfaces);
  feed.Switch("--strict", flags.strict, "Exit 1 on any diagnostic or warning")
      ->needs(files);
  feed.ClientFlags()->required();
  feed.FragmentLimit();

  Command show(app, flags, "show", "Print the table of 'flexls serve'",
               "  flexls show --server=unix:/tmp/flexls.sock\n"
               "  flexls show --server=127.0.0.1:7179 --watch --format=json");
  RouteFormat(show, flags);
  show.Switch("--watch", flags.watch, "Keep printing changes");
  show.UpdateSize();
  show.ClientFlags()->required();
}

// What the declarations cannot express. Empty if all is well.
std::string Objection(const Flags& flags) {
  const bool has_files = !flags.arguments.empty();
  if (flags.command == "feed" && !has_files && flags.interfaces.empty() &&
      flags.frr_ospf.empty()) {
    return "give a FILE, --interface or --frr-ospf";
  }
  if (flags.command == "report" && !has_files && flags.server.empty())
    return "give a FILE or --server";
  if (flags.format == "svg" && flags.algorithm == 0)
    return "--format=svg needs --algorithm";
  if (flags.bgp_hold_time == 1 || flags.bgp_hold_time == 2)
    return "--bgp-hold-time must be 0, or 3 and more";
  if (!flags.bgp_peers.empty() && flags.routes.asn == 0)
    return "--bgp-peer needs --asn";
  if (!flags.bgp_peers.empty() &&
      wire::ParseDottedQuad(flags.router_id).value_or(0) == 0) {
    return "--bgp-peer needs --router-id, an IPv4 address other than 0.0.0.0";
  }
  if (wire::Printable(flags.name) != flags.name)
    return "--name must be printable ASCII without backslashes";
  return std::string(originator::CheckOptions(flags.routes).message());
}

}  // namespace

std::variant<Flags, int> ParseFlags(const std::vector<std::string>& arguments) {
  Flags flags;
  CLI::App app(
      "Translates IS-IS and OSPF link-state databases, Flexible Algorithm "
      "included, into BGP-LS.",
      "flexls");
  app.set_version_flag("--version", kVersion);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(34);
  DeclareFileCommands(app, flags);
  DeclareServe(app, flags);
  DeclareClients(app, flags);
  app.footer(
      "Examples:\n  flexls translate igp.pcap\n  flexls report igp.pcap\n  "
      "flexls serve --help\n\n"
      "Exit status: 0 if the input was read, 1 on failure, 2 on wrong usage.");

  absl::StatusOr<std::vector<std::string>> expanded =
      ExpandFlagFiles(arguments);
  if (!expanded.ok()) return Usage("", expanded.status().message());
  std::ranges::reverse(*expanded);  // As the library wants them.
  const auto command = [&] {
    return app.get_subcommands().empty()
               ? ""
               : app.get_subcommands().front()->get_name();
  };
  try {
    app.parse(*expanded);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0) return Usage(command(), error.what());
    std::ostringstream help;
    app.exit(error, help);
    (void)std::fputs(help.str().c_str(), stdout);
    return 0;
  }
  flags.command = command();
  if (flags.command.empty())
    return Usage(
        "",
        "give a command: translate, report, tlv, convert, serve, feed or show");
  if (const std::string objection = Objection(flags); !objection.empty())
    return Usage(flags.command, objection);
  return flags;
}

}  // namespace flexls::cli
