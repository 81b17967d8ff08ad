#include "tools/cli/library_log.h"

#include <atomic>

#include "absl/strings/match.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/stubs/common.h"
#include "grpc/support/log.h"
#include "grpcpp/version_info.h"
#include "src/core/wire/text.h"

// Each had a log of its own before it changed to Abseil's.
#define FLEXLS_GRPC_HAS_OWN_LOG (GRPC_CPP_VERSION_MINOR < 65)
#define FLEXLS_PROTOBUF_HAS_OWN_LOG (GOOGLE_PROTOBUF_VERSION < 4022000)

#if FLEXLS_PROTOBUF_HAS_OWN_LOG
#include "google/protobuf/stubs/logging.h"
#else
#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/log_sink.h"
#include "absl/log/log_sink_registry.h"
#endif

namespace flexls::cli {
namespace {

constexpr size_t kMaxLibraryLine = 300;

// gRPC's threads may log until the process ends.
std::atomic<os::Log*> library_log_target;

void PassOnFromGrpc(absl::string_view line) {
  if (os::Log* log = library_log_target)
    log->Inform("grpc: " + wire::Printable(line.substr(0, kMaxLibraryLine)));
}

#if !FLEXLS_PROTOBUF_HAS_OWN_LOG
class AbseilSink final : public absl::LogSink {
  void Send(const absl::LogEntry& entry) override {
    if (!absl::StrContains(entry.source_filename(), "google/protobuf"))
      PassOnFromGrpc(entry.text_message());
  }
};
#endif

}  // namespace

LibraryLog::LibraryLog(os::Log& log) {
  library_log_target = &log;
#if FLEXLS_GRPC_HAS_OWN_LOG
  gpr_set_log_function(
      [](gpr_log_func_args* line) { PassOnFromGrpc(line->message); });
#endif
#if FLEXLS_PROTOBUF_HAS_OWN_LOG
  google::protobuf::SetLogHandler(nullptr);
#else
  absl::InitializeLog();
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
  absl::AddLogSink(new AbseilSink);
#endif
}

LibraryLog::~LibraryLog() { library_log_target = nullptr; }

}  // namespace flexls::cli
