#include "tools/cli/flag_set.h"

#include <cstring>
#include <optional>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/rpc/address.h"
#include "tools/cli/flag_values.h"

namespace flexls::cli {

Flag Flag::Required() const { return Flag(option_->required()); }
Flag Flag::Needs(Flag other) const {
  return Flag(option_->needs(other.option_));
}
Flag Flag::Excludes(Flag other) const {
  return Flag(option_->excludes(other.option_));
}

FlagSet::FlagSet(CLI::App& command, Flags& flags)
    : app_(command), flags_(flags) {
  app_.add_option("--flagfile",
                  "Read more flags from this file, one on each line.")
      ->type_name("FILE");
}

Flag FlagSet::Arguments(const char* name, const char* help) {
  return Flag(app_.add_option(name, flags_.arguments, help)->type_name(""));
}

Flag FlagSet::Text(const char* name, const char* type, std::string& value,
                   const char* help) {
  return Flag(app_.add_option(name, value, help)
                  ->type_name(type)
                  ->capture_default_str()
                  ->take_last()
                  ->group(group_));
}

Flag FlagSet::List(const char* name, const char* type,
                   std::vector<std::string>& values, const char* help) {
  return Flag(app_.add_option(name, values, help)
                  ->type_name(type)
                  ->allow_extra_args(false)
                  ->group(group_));
}

Flag FlagSet::Switch(const char* name, bool& value, const char* help) {
  return Flag(app_.add_flag(name, value, help)->take_last()->group(group_));
}

Flag FlagSet::Choice(const char* name, std::string& value, const char* help,
                     const std::vector<std::string>& choices) {
  // The value is named after the flag's last word, as in --data-plane PLANE.
  const std::string type = absl::AsciiStrToUpper(std::strrchr(name, '-') + 1);
  // The shell completion reads the choices from this sentence.
  const std::string meaning =
      absl::StrCat(help, " Choose from: ", absl::StrJoin(choices, ", "), ".");
  Text(name, type.c_str(), value, meaning.c_str());
  return Flag(app_.get_option(name)->transform(
      CLI::IsMember(choices, CLI::ignore_case).description("")));
}

Flag FlagSet::Checked(const char* name, const char* type, const char* help,
                      const Parse& parse, const std::string& shown_default) {
  const auto each = [name, parse](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      const absl::Status status = parse(text);
      if (!status.ok())
        throw CLI::ValidationError(name, std::string(status.message()));
    }
    return true;
  };
  return Flag(app_.add_option(name, each, help)
                  ->type_name(type)
                  ->default_str(shown_default)
                  ->take_all()
                  ->group(group_));
}

// The library would read 010 as 8, and -1 as a large number.
Flag FlagSet::Decimal(const char* name, const char* help, uint64_t initial,
                      uint64_t least, uint64_t most,
                      const std::function<void(uint64_t)>& store) {
  const auto parse = [=](const std::string& text) {
    uint64_t number = 0;
    if (!absl::SimpleAtoi(text, &number) || number < least || number > most) {
      return absl::InvalidArgumentError(absl::StrCat(
          "'", text, "' is not a number from ", least, " to ", most));
    }
    store(number);
    return absl::OkStatus();
  };
  return Checked(name, "N", help, parse,
                 initial == 0 ? "" : absl::StrCat(initial));
}

void FlagSet::TextOrJson() {
  Choice("--format", flags_.format, "What to print; text is the default.",
         {"text", "json"});
}

Flag FlagSet::StrictOnFaults() {
  return Switch("--strict", flags_.strict,
                "Exit with status 1 on any diagnostic or warning.");
}

void FlagSet::DisabledTlvs() {
  Checked("--disable-tlvs", "LIST",
          "Leave out these BGP-LS types, as in 1045,1049-1052. The word draft "
          "stands for 1047-1056.",
          [&set = flags_.routes.disabled_tlvs](const std::string& list) {
            return ParseTlvList(list, set);
          });
}

void FlagSet::UpdateSize() {
  Number("--max-update-size", flags_.routes.max_update_size,
         "The largest BGP UPDATE, in bytes.", 4096, 65535);
}

void FlagSet::BatchLimit() {
  group_ = "Limits";
  Number("--max-batch-updates", flags_.routes.limits.max_batch_updates,
         "The most updates in one batch.");
}

void FlagSet::RouteFlags() {
  group_ = "Routes";
  Options& routes = flags_.routes;
  Checked("--asn", "N",
          "The AS number to put in node descriptors. By default there is none.",
          [&routes](const std::string& text) {
            const std::optional<uint32_t> asn = ParseAsn(text);
            routes.asn = asn.value_or(0);
            if (asn.has_value()) return absl::OkStatus();
            return absl::InvalidArgumentError(absl::StrCat(
                "'", text,
                "' is not a number from 0 to 4294967295, or asdot as in 1.14"));
          });
  OptionalNumber(
      "--bgp-ls-id", routes.bgp_ls_id,
      "Add node descriptor 513 with this value, to match an older producer.");
  Number("--instance-id", routes.instance_id,
         "The BGP-LS Instance-ID of IGP instance 0.");
  DisabledTlvs();
  List("--root", "ID", routes.roots,
       "Export only what this system ID, NET or router ID can reach. May be "
       "repeated.");
  UpdateSize();
  Number("--update-reserve", routes.update_reserve,
         "The bytes of an UPDATE that are kept for headers and the path.", 128,
         2048);
  BatchLimit();
  Number("--max-source-pdus", routes.limits.max_source_pdus,
         "The most LSPs or LSAs from one source.");
  Number("--max-source-bytes", routes.limits.max_source_bytes,
         "The most bytes of LSPs or LSAs from one source.");
  Number("--max-routes", routes.limits.max_routes,
         "The most routes in the table.");
  Number("--max-sources", routes.limits.max_sources, "The most sources.");
  Number("--max-diagnostics", routes.limits.max_diagnostics,
         "The most diagnostics to keep for a batch, or to show for files.");
}

Flag FlagSet::ClientFlags() {
  group_ = "Connection";
  const Flag server =
      Text("--server", "ADDR", flags_.server,
           "The address of 'flexls serve', as HOST:PORT or unix:PATH.");
  app_.get_option("--server")
      ->default_str(kDefaultAddress)
      ->check([](const std::string& address) {
        if (address.empty()) return std::string();
        return std::string(rpc::CheckServerAddress(address).message());
      });
  Text("--tls-ca", "FILE", flags_.tls_ca,
       "Use TLS, and trust this certificate authority.");
  Identity("Show this client certificate, for mutual TLS.");
  return server;
}

Flag FlagSet::Identity(const char* help) {
  const Flag certificate = Text("--tls-cert", "FILE", flags_.tls_cert, help);
  return certificate.Needs(Text("--tls-key", "FILE", flags_.tls_key,
                                "The private key of that certificate.")
                               .Needs(certificate));
}

}  // namespace flexls::cli
