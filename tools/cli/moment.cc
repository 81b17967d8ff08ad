#include "tools/cli/moment.h"

#include <algorithm>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "src/core/wire/status.h"

namespace flexls::cli {
namespace {

// RFC 3339, and what people and our own output make of it. UTC is the default.
std::optional<os::Micros> ParseMoment(const std::string& text) {
  for (const char* day : {"%Y-%m-%dT", "%Y-%m-%d "}) {
    for (const char* clock : {"%H:%M:%E*S", "%H:%M"}) {
      for (const char* zone : {"%Ez", " %Ez", " UTC", ""}) {
        absl::Time time;
        if (absl::ParseTime(absl::StrCat(day, clock, zone),
                            absl::AsciiStrToUpper(text), &time, nullptr))
          return absl::ToUnixMicros(time);
      }
    }
  }
  return std::nullopt;
}

class SinkUntil final : public lsdb::Sink {
 public:
  SinkUntil(os::Micros moment, lsdb::Sink& sink)
      : moment_(moment), sink_(sink) {}

  absl::Status Apply(const Source& source, const Batch& batch,
                     os::Micros time) override {
    if (time != 0 && !batch.updates.empty())
      first_ = std::min(first_.value_or(time), time);
    return time > moment_ ? absl::OkStatus() : sink_.Apply(source, batch, time);
  }
  absl::Status Close(const Source& source, os::Micros time) override {
    return time > moment_ ? absl::OkStatus() : sink_.Close(source, time);
  }
  absl::Status Expire(const Source& source, os::Micros time) override {
    return time > moment_ ? absl::OkStatus() : sink_.Expire(source, time);
  }

  // The time of the earliest update that has one.
  std::optional<os::Micros> first() const { return first_; }

 private:
  const os::Micros moment_;
  lsdb::Sink& sink_;
  std::optional<os::Micros> first_;
};

}  // namespace

Flag DeclareMoment(FlagSet& command, Flags& flags) {
  return command.Checked(
      "--at", "TIME",
      "Take a capture or recording as it was then, as in 2026-12-20T02:14:00Z.",
      [&at = flags.input.at](const std::string& text) {
        at = ParseMoment(text);
        return at.has_value() ? absl::OkStatus()
                              : absl::InvalidArgumentError(
                                    "give a time such as 2026-12-20T02:14:00Z");
      });
}

absl::Status ReadUntil(os::Micros moment, lsdb::Sink& sink,
                       absl::FunctionRef<absl::Status(lsdb::Sink&)> read) {
  SinkUntil until(moment, sink);
  FLEXLS_RETURN_IF_ERROR(read(until));
  const std::optional<os::Micros> first = until.first();
  if (!first.has_value())
    return absl::NotFoundError("--at: the input has no LSP or LSA with a time");
  if (*first <= moment) return absl::OkStatus();
  return absl::OutOfRangeError("--at: the input begins only at " +
                               absl::FormatTime("%Y-%m-%dT%H:%M:%E*SZ",
                                                absl::FromUnixMicros(*first),
                                                absl::UTCTimeZone()));
}

}  // namespace flexls::cli
