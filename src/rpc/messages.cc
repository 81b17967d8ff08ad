#include "src/rpc/messages.h"

#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::rpc {

void ToProto(const Source& source, v1::Source& message) {
  message.set_name(source.name);
  message.set_igp(static_cast<v1::Igp>(source.igp));
  message.set_igp_instance(source.igp_instance);
  if (source.instance_id.has_value())
    message.set_instance_id(*source.instance_id);
  message.set_skip_checksums(source.skip_checksums);
}

absl::StatusOr<Source> FromProto(const v1::Source& message) {
  if (message.igp() == v1::IGP_UNSPECIFIED || !v1::Igp_IsValid(message.igp())) {
    return absl::InvalidArgumentError(
        "the source's igp must be IGP_ISIS, IGP_OSPFV2 or IGP_OSPFV3");
  }
  Source source = {.name = message.name(),
                   .igp = static_cast<Igp>(message.igp()),
                   .igp_instance = message.igp_instance(),
                   .skip_checksums = message.skip_checksums()};
  if (message.has_instance_id()) source.instance_id = message.instance_id();
  return source;
}

void ToProto(Igp igp, const Batch& batch, v1::Batch& message) {
  message.Clear();
  message.set_begin_snapshot(batch.begin_snapshot);
  message.set_end_snapshot(batch.end_snapshot);
  for (const Update& update : batch.updates) {
    std::string bytes(wire::AsText(update.bytes));
    // A field of the batch, which servers that predate it can ignore.
    if (update.kind == Update::Kind::kRoot) {
      message.set_root(std::move(bytes));
      continue;
    }
    v1::Update& added = *message.add_updates();
    if (update.scope.has_value() && igp == Igp::kIsis)
      added.set_level(*update.scope);
    if (update.scope.has_value() && igp != Igp::kIsis)
      added.set_area(*update.scope);
    switch (update.kind) {
      case Update::Kind::kPut:
        added.set_put(std::move(bytes));
        break;
      case Update::Kind::kRemove:
        added.set_remove(std::move(bytes));
        break;
      case Update::Kind::kUnreachable:
        added.set_unreachable(std::move(bytes));
        break;
      case Update::Kind::kReachable:
        added.set_reachable(std::move(bytes));
        break;
      case Update::Kind::kRoot:
        break;
    }
  }
}

absl::StatusOr<Batch> FromProto(Igp igp, const v1::Batch& message,
                                std::vector<Update>& updates) {
  updates.clear();
  for (const v1::Update& given : message.updates()) {
    Update& update = updates.emplace_back();
    if (igp == Igp::kIsis ? given.has_area() : given.has_level()) {
      return absl::InvalidArgumentError(
          absl::StrCat("update ", updates.size(), " of the batch has ",
                       igp == Igp::kIsis ? "an area, but IS-IS has levels"
                                         : "a level, but OSPF has areas"));
    }
    if (given.has_level()) update.scope = given.level();
    if (given.has_area()) update.scope = given.area();
    const auto set = [&](Update::Kind kind, const std::string& bytes) {
      update.kind = kind;
      update.bytes = wire::AsBytes(bytes);
    };
    switch (given.action_case()) {
      case v1::Update::kPut:
        set(Update::Kind::kPut, given.put());
        break;
      case v1::Update::kRemove:
        set(Update::Kind::kRemove, given.remove());
        break;
      case v1::Update::kUnreachable:
        set(Update::Kind::kUnreachable, given.unreachable());
        break;
      case v1::Update::kReachable:
        set(Update::Kind::kReachable, given.reachable());
        break;
      case v1::Update::ACTION_NOT_SET:
        return absl::InvalidArgumentError(absl::StrCat(
            "update ", updates.size(), " of the batch has no action"));
    }
  }
  if (message.has_root())
    updates.push_back({Update::Kind::kRoot, {}, wire::AsBytes(message.root())});
  return Batch{message.begin_snapshot(), updates, message.end_snapshot()};
}

void ToProto(const Diagnostic& diagnostic, v1::Diagnostic& message) {
  message.set_code(std::string(CodeName(diagnostic.code)));
  message.set_protocol_id(static_cast<uint32_t>(diagnostic.protocol));
  message.set_router(diagnostic.router);
  message.set_pdu(diagnostic.pdu);
  message.set_tlv_path(diagnostic.tlv_path);
  message.set_offset(static_cast<uint32_t>(diagnostic.offset));
  message.set_found(diagnostic.found);
  message.set_action(diagnostic.action);
}

Diagnostic FromProto(const v1::Diagnostic& message) {
  // A newer server's code stays 0, which is named "unknown".
  DiagnosticCode known = {};
  for (int number = 1; number <= 0xff; ++number) {
    const auto code = static_cast<DiagnosticCode>(number);
    if (CodeName(code) == message.code()) known = code;
  }
  return {known,
          static_cast<ProtocolId>(message.protocol_id()),
          wire::Printable(message.router()),
          wire::Printable(message.pdu()),
          wire::Printable(message.tlv_path()),
          message.offset(),
          wire::Printable(message.found()),
          wire::Printable(message.action())};
}

}  // namespace flexls::rpc
