#include "src/c/boundary.h"

#include <span>
#include <string>

#include "absl/strings/str_cat.h"

namespace flexls::c {

flexls_code Fail(flexls_error* error, flexls_code code,
                 absl::string_view message) {
  if (error != nullptr) {
    error->message[message.copy(error->message, sizeof error->message - 1)] = 0;
  }
  return code;
}

flexls_code ToCode(const absl::Status& status, flexls_error* error) {
  if (status.ok()) return FLEXLS_OK;
  return Fail(error,
              absl::IsResourceExhausted(status) ? FLEXLS_LIMIT_EXCEEDED
                                                : FLEXLS_INVALID_ARGUMENT,
              status.message());
}

absl::Status IsNull(const char* name) {
  return absl::InvalidArgumentError(absl::StrCat(name, " is NULL"));
}

absl::Status IsUnknown(const char* name, int64_t value) {
  return absl::InvalidArgumentError(absl::StrCat("unknown ", name, " ", value));
}

absl::Status SetField(Source& source, flexls_source_field field,
                      uint64_t value) {
  switch (field) {
    case FLEXLS_SOURCE_IGP_INSTANCE:
      return Store(value, source.igp_instance);
    case FLEXLS_SOURCE_INSTANCE_ID:
      return Store(value, source.instance_id);
    case FLEXLS_SOURCE_SKIP_CHECKSUMS:
      return Store(value, source.skip_checksums);
  }
  return IsUnknown("field", field);
}

absl::Status Convert(const flexls_update* updates, size_t count, Updates& out) {
  if (IsMissing(updates, count)) return IsNull("updates");
  for (const flexls_update& update : std::span(updates, count)) {
    if (update.kind < FLEXLS_UPDATE_PUT || update.kind > FLEXLS_UPDATE_ROOT)
      return IsUnknown("kind of update", update.kind);
    if (IsMissing(update.bytes.data, update.bytes.size))
      return IsNull("an update's data");
    out.push_back(
        {static_cast<Update::Kind>(update.kind),
         update.has_scope != 0 ? std::optional(update.scope) : std::nullopt,
         {update.bytes.data, update.bytes.size}});
  }
  return absl::OkStatus();
}

void Report(const Diagnostic& diagnostic, flexls_diagnostic_fn report,
            void* user) {
  const std::string code(CodeName(diagnostic.code));
  const std::string text = ToString(diagnostic);
  const flexls_diagnostic view = {
      .code = code.c_str(),
      .protocol = static_cast<flexls_protocol>(diagnostic.protocol),
      .router = diagnostic.router.c_str(),
      .pdu = diagnostic.pdu.c_str(),
      .tlv_path = diagnostic.tlv_path.c_str(),
      .offset = diagnostic.offset,
      .found = diagnostic.found.c_str(),
      .action = diagnostic.action.c_str(),
      .text = text.c_str()};
  report(user, &view);
}

}  // namespace flexls::c
