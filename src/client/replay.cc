#include "src/client/replay.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"

namespace flexls::client {
namespace {

constexpr Batch kEmptySnapshot = {.begin_snapshot = true, .end_snapshot = true};

// `source` under the user's `name`, if any. The result is the same for every
// capture, so that feeding one replaces the last.
Source NamedForFile(const std::string& name, Source source) {
  if (name.empty()) {
    if (source.name.empty()) source.name = "file";
  } else {
    source.name =
        absl::StrCat(name, source.name.empty() ? "" : "/", source.name);
  }
  return source;
}

}  // namespace

absl::Status Replay::Apply(const Source& source, const Batch& batch,
                           os::Micros time) {
  log_.CountUpdates(batch.updates.size());
  auto stream = std::ranges::find(streams_, source, &Stream::first);
  if (stream == streams_.end()) {
    stream = streams_.emplace(
        stream, source, client_.Feed(NamedForFile(name_, source), true, log_));
  }
  // History starts from nothing, whatever the server held.
  if (std::ranges::find(started_, source) == started_.end()) {
    started_.push_back(source);
    if (!batch.begin_snapshot) stream->second->Send(kEmptySnapshot, {});
  }
  return stream->second->Send(batch, {}) ? absl::OkStatus()
                                         : Close(source, time);
}

absl::Status Replay::Close(const Source& source, os::Micros /*time*/) {
  const auto stream = std::ranges::find(streams_, source, &Stream::first);
  if (stream == streams_.end()) return absl::OkStatus();
  absl::Status status = stream->second->Finish();
  streams_.erase(stream);
  return status;
}

absl::Status Replay::Expire(const Source& source, os::Micros time) {
  return Apply(source, kEmptySnapshot, time);
}

absl::Status Replay::Finish() {
  while (!streams_.empty())
    FLEXLS_RETURN_IF_ERROR(Close(Source(streams_.front().first), 0));
  return absl::OkStatus();
}

}  // namespace flexls::client
