#include "src/rpc/batch_size.h"

#include <cstdint>

#include "absl/strings/str_cat.h"
#include "flexls/v1/feed.pb.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/wire_format_lite.h"

namespace flexls::rpc {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;

// Protobuf also keeps the fields that it does not know. An update takes three
// fields today, and these numbers leave room for later releases.
constexpr size_t kFieldsPerUpdate = 5;
constexpr size_t kFieldsBesideUpdates = 100;
constexpr size_t kLeastFieldSize = 2;

struct Counts {
  size_t updates = 0;
  size_t fields = 0;
};

// NOLINTNEXTLINE(misc-no-recursion): none of our messages contains itself.
void Count(CodedInputStream& input, const Descriptor& type, Counts& counts) {
  for (uint32_t tag = input.ReadTag(); tag != 0; tag = input.ReadTag()) {
    ++counts.fields;
    const auto wire_type = WireFormatLite::GetTagWireType(tag);
    // A group is not skipped, so that the fields in it are counted.
    if (wire_type == WireFormatLite::WIRETYPE_START_GROUP ||
        wire_type == WireFormatLite::WIRETYPE_END_GROUP) {
      continue;
    }
    const auto* field =
        type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag));
    if (field == nullptr || field->message_type() == nullptr ||
        wire_type != WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      if (!WireFormatLite::SkipField(&input, tag)) return;
      continue;
    }
    if (field->message_type() == v1::Update::descriptor()) ++counts.updates;
    const auto outer_limit = input.ReadLengthAndPushLimit();
    Count(input, *field->message_type(), counts);
    input.Skip(input.BytesUntilLimit());
    input.PopLimit(outer_limit);
  }
}

}  // namespace

absl::Status CheckBatchSize(google::protobuf::io::ZeroCopyInputStream& encoded,
                            size_t size,
                            const google::protobuf::Message& message,
                            size_t max_batch_updates) {
  if (size / kLeastFieldSize <= max_batch_updates) return absl::OkStatus();
  CodedInputStream input(&encoded);
  Counts counts;
  Count(input, *message.GetDescriptor(), counts);
  if (counts.updates <= max_batch_updates &&
      counts.fields <=
          kFieldsPerUpdate * max_batch_updates + kFieldsBesideUpdates) {
    return absl::OkStatus();
  }
  return absl::ResourceExhaustedError(
      absl::StrCat("a batch of ", counts.updates, " updates in ", counts.fields,
                   " fields passes max_batch_updates, ", max_batch_updates));
}

}  // namespace flexls::rpc
