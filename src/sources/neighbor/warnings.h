// Warns of trouble that comes with every packet, without filling the log.

#ifndef FLEXLS_SRC_SOURCES_NEIGHBOR_WARNINGS_H_
#define FLEXLS_SRC_SOURCES_NEIGHBOR_WARNINGS_H_

#include <chrono>
#include <map>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "src/os/clock.h"
#include "src/os/log.h"

namespace flexls::neighbor {

class Warnings {
 public:
  explicit Warnings(os::Log& log) : log_(log) {}

  // Logs `message` and `detail`, unless `message` was logged a short time ago.
  void Warn(const std::string& message, os::Time now,
            absl::string_view detail = "") {
    std::erase_if(logged_, [&](const auto& warning) {
      return now - warning.second >= kRepeatInterval;
    });
    if (logged_.try_emplace(message, now).second)
      log_.Warn(absl::StrCat(message, detail));
  }

 private:
  static constexpr std::chrono::seconds kRepeatInterval{30};

  os::Log& log_;
  std::map<std::string, os::Time> logged_;
};

}  // namespace flexls::neighbor

#endif  // FLEXLS_SRC_SOURCES_NEIGHBOR_WARNINGS_H_
