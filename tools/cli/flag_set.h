// The kinds of flag, and the groups of flags that several commands share.

#ifndef FLEXLS_TOOLS_CLI_FLAG_SET_H_
#define FLEXLS_TOOLS_CLI_FLAG_SET_H_

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "CLI/App.hpp"
#include "absl/status/status.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "tools/cli/flag_values.h"
#include "tools/cli/flags.h"

namespace flexls::cli {

// Declares one command and its flags.
class FlagSet {
 public:
  FlagSet(CLI::App& app, Flags& flags, const char* name, const char* summary,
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
    return Text(name, "ONE OF", value, help)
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

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_FLAG_SET_H_
