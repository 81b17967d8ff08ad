#include "tools/cli/feed_isis.h"

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/os/files.h"
#include "src/sources/isis/authenticator.h"
#include "src/sources/isis/net.h"
#include "tools/cli/reload.h"

namespace flexls::cli {
namespace {

using isis_feed::Authenticator;

// In the order of Config::keys.
constexpr std::array kKeyUses = {"hellos", "level 1 LSPs", "level 2 LSPs"};

std::string Or(const std::string& first, const std::string& second) {
  return first.empty() ? second : first;
}

// The narrowest flag that is given counts.
std::array<KeyFlags, 3> KeysOf(const IsisFlags& flags) {
  const std::string lsp_method = Or(flags.lsp.method, flags.all.method);
  const std::string lsp_file = Or(flags.lsp.file, flags.all.file);
  return {
      {{Or(flags.hello.method, flags.all.method),
        Or(flags.hello.file, flags.all.file)},
       {Or(flags.level1.method, lsp_method), Or(flags.level1.file, lsp_file)},
       {lsp_method, lsp_file}}};
}

bool IsOn(const KeyFlags& key) {
  return !key.method.empty() && key.method != "none";
}

}  // namespace

Flag DeclareIsisFlags(FlagSet& command, IsisFlags& flags) {
  command.Group("IS-IS adjacency");
  const Flag isis = command.Text("--isis", "IF", flags.interface,
                                 "Be an IS-IS neighbor that only listens, on "
                                 "this point-to-point link. Give --net too.");
  isis.Needs(command
                 .Text("--net", "NET", flags.net,
                       "The router's area, and a system ID that nobody has.")
                 .Needs(isis));
  command
      .Choice("--isis-level", flags.level,
              "The levels to follow; by default all that the router has.",
              {"1", "2", "1-2"})
      .Needs(isis);
  const auto declare = [&](const char* method, const char* method_help,
                           const char* file, const char* file_help,
                           KeyFlags& key) {
    command
        .Choice(method, key.method, method_help, Authenticator::MethodNames())
        .Needs(isis);
    command.Text(file, "FILE", key.file, file_help).Needs(isis);
  };
  declare("--isis-auth", "How all PDUs are authenticated.", "--isis-key-file",
          "The keys of all PDUs, one on each line.", flags.all);
  declare("--isis-hello-auth", "How hellos are authenticated, if that differs.",
          "--isis-hello-key-file", "The keys of hellos, if they differ.",
          flags.hello);
  declare("--isis-lsp-auth",
          "How LSPs and SNPs are authenticated, if that differs.",
          "--isis-lsp-key-file", "The keys of LSPs and SNPs, if they differ.",
          flags.lsp);
  declare("--isis-area-auth",
          "How LSPs and SNPs of level 1 are authenticated, if that differs "
          "from level 2.",
          "--isis-area-key-file",
          "The keys of LSPs and SNPs of level 1, if they differ from level 2.",
          flags.level1);
  command
      .OptionalNumber(
          "--isis-key-id", flags.key_id,
          "The key ID for HMAC-SHA. By default it is the one that the "
          "router sends.")
      .Needs(isis);
  return isis;
}

std::string CheckIsisFlags(const IsisFlags& flags) {
  if (const absl::Status net = isis_feed::ParseNet(flags.net).status();
      !net.ok())
    return absl::StrCat("--net: ", net.message());
  const std::array<KeyFlags, 3> keys = KeysOf(flags);
  for (size_t i = 0; i < keys.size(); ++i) {
    if (IsOn(keys[i]) && keys[i].file.empty()) {
      return absl::StrCat(kKeyUses[i], " are to use ", keys[i].method,
                          " but have no key; give --isis-key-file");
    }
    if (keys[i].method.empty() && !keys[i].file.empty()) {
      return absl::StrCat(kKeyUses[i],
                          " have a key but no method; give --isis-auth");
    }
  }
  return "";
}

absl::StatusOr<isis_feed::Config> IsisConfig(const IsisFlags& flags) {
  FLEXLS_ASSIGN_OR_RETURN(isis_feed::Net net, isis_feed::ParseNet(flags.net));
  isis_feed::Config config = {.net = std::move(net)};
  if (flags.level == "1") config.levels = 1;
  if (flags.level == "2") config.levels = 2;
  const std::array<KeyFlags, 3> keys = KeysOf(flags);
  // A pipe can be read only once.
  std::map<std::string, std::string> texts;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!IsOn(keys[i])) continue;
    if (!texts.contains(keys[i].file)) {
      FLEXLS_ASSIGN_OR_RETURN(texts[keys[i].file],
                              os::ReadTextFile(keys[i].file));
    }
    absl::StatusOr<Authenticator> authenticator = Authenticator::Create(
        keys[i].method, texts[keys[i].file], flags.key_id);
    if (!authenticator.ok())
      return os::About(keys[i].file, authenticator.status());
    config.keys[i] = *std::move(authenticator);
  }
  return config;
}

absl::StatusOr<isis_feed::Config> IsisConfigAgain(const IsisFlags& flags) {
  for (const KeyFlags& key : KeysOf(flags)) {
    if (IsOn(key)) FLEXLS_RETURN_IF_ERROR(CheckReadableAgain({key.file}));
  }
  return IsisConfig(flags);
}

}  // namespace flexls::cli
