#include "tools/cli/tls_files.h"

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/status.h"
#include "src/daemon/transport/tls_keys.h"
#include "tools/cli/reload.h"
#include "tools/cli/remote.h"

namespace flexls::cli {

absl::Status TlsFiles::Read() {
  const MutexLock lock(mutex_);
  FLEXLS_RETURN_IF_ERROR(
      CheckReadableAgain({flags_.tls_ca, flags_.tls_cert, flags_.tls_key}));
  FLEXLS_ASSIGN_OR_RETURN(rpc::Tls tls, ReadTls(flags_));
  FLEXLS_RETURN_IF_ERROR(daemon::CheckTls(tls));
  good_ = std::move(tls);
  return absl::OkStatus();
}

rpc::Tls TlsFiles::Current() {
  const absl::Status status = Read();
  const MutexLock lock(mutex_);
  if (std::exchange(warned_of_, status) != status && !status.ok()) {
    log_.Warn(absl::StrCat("connecting with the TLS files as they were: ",
                           status.message()));
  }
  return good_;
}

}  // namespace flexls::cli
