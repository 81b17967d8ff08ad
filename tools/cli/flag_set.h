// The kinds of flag, and the groups of flags that several commands share.

#ifndef FLEXLS_TOOLS_CLI_FLAG_SET_H_
#define FLEXLS_TOOLS_CLI_FLAG_SET_H_

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "tools/cli/flags.h"

// Its headers are slow to compile, so they stay out of the commands.
namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace flexls::cli {

// A declared flag. Each function returns it again.
class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag Required() const;
  Flag Needs(Flag other) const;
  Flag Excludes(Flag other) const;

 private:
  CLI::Option* option_;
};

// Declares the flags of one command.
class FlagSet {
 public:
  using Parse = std::function<absl::Status(const std::string&)>;

  FlagSet(CLI::App& command, Flags& flags);

  // The heading in the help for the flags that follow.
  void Group(const char* group) { group_ = group; }

  Flag Arguments(const char* name, const char* help);
  Flag Text(const char* name, const char* type, std::string& value,
            const char* help);
  Flag List(const char* name, const char* type,
            std::vector<std::string>& values, const char* help);
  Flag Switch(const char* name, bool& value, const char* help);
  Flag Choice(const char* name, std::string& value, const char* help,
              const std::vector<std::string>& choices);
  Flag Checked(const char* name, const char* type, const char* help,
               const Parse& parse, const std::string& shown_default = "");

  template <typename T>
  Flag Number(const char* name, T& value, const char* help, uint64_t least = 0,
              uint64_t most = std::numeric_limits<T>::max()) {
    return Decimal(
        name, help, static_cast<uint64_t>(value), least, most,
        [&value](uint64_t number) { value = static_cast<T>(number); });
  }

  // For a number without a default.
  template <typename T>
  Flag OptionalNumber(const char* name, std::optional<T>& value,
                      const char* help,
                      uint64_t most = std::numeric_limits<T>::max()) {
    return Decimal(name, help, 0, 0, most, [&value](uint64_t number) {
      value = static_cast<T>(number);
    });
  }

  void TextOrJson();
  Flag StrictOnFaults();
  void DisabledTlvs();
  void UpdateSize();
  void BatchLimit();
  void RouteFlags();
  // Returns --server.
  Flag ClientFlags();
  // Returns --tls-cert.
  Flag Identity(const char* help);

 private:
  Flag Decimal(const char* name, const char* help, uint64_t initial,
               uint64_t least, uint64_t most,
               const std::function<void(uint64_t)>& store);

  CLI::App& app_;
  Flags& flags_;
  std::string group_ = "Options";
};

}  // namespace flexls::cli

#endif  // FLEXLS_TOOLS_CLI_FLAG_SET_H_
