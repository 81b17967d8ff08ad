#include "src/recording/writer.h"

#include <algorithm>
#include <cerrno>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "flexls/v1/recording.pb.h"
#include "google/protobuf/text_format.h"
#include "src/core/wire/reader.h"
#include "src/rpc/messages.h"

namespace flexls::recording {
namespace {

using google::protobuf::TextFormat;

// Bytes in hex, 16 to a line, instead of octal mixed with letters.
class HexPrinter final : public TextFormat::FastFieldValuePrinter {
 public:
  void PrintBytes(const std::string& value,
                  TextFormat::BaseTextGenerator* generator) const override {
    constexpr size_t kBytesPerLine = 16;
    std::string text = "\"";
    size_t count = 0;
    for (const uint8_t byte : wire::AsBytes(value)) {
      if (count != 0 && count % kBytesPerLine == 0) text += "\"\n     \"";
      absl::StrAppendFormat(&text, "\\x%02x", byte);
      ++count;
    }
    generator->PrintString(text + "\"");
  }
};

v1::Record& Last(v1::Recording& part) {
  return *part.mutable_records()->rbegin();
}

}  // namespace

std::vector<Source> Writer::sources() const {
  std::vector<Source> sources;
  sources.reserve(streams_.size());
  for (const auto& [source, number] : streams_) sources.push_back(source);
  return sources;
}

absl::Status Writer::WriteHeader() {
  v1::Recording header;
  header.set_magic(std::string(kMagic));
  header.set_version(kVersion);
  return Write(header);
}

void Writer::AddRecord(const Source& source, os::Micros time,
                       v1::Recording& part) {
  auto stream =
      std::ranges::find(streams_, source, &std::pair<Source, uint32_t>::first);
  if (stream == streams_.end()) {
    stream = streams_.emplace(stream, source, next_stream_++);
    part.add_records()->set_stream(stream->second);
    Last(part).set_bounded(bytes_ != nullptr && stream->second == 0);
    rpc::ToProto(source, *Last(part).mutable_source());
  }
  part.add_records()->set_stream(stream->second);
  Last(part).set_time_micros(time);
}

absl::Status Writer::Apply(const Source& source, const Batch& batch,
                           os::Micros time) {
  v1::Recording part;
  AddRecord(source, time, part);
  rpc::ToProto(source.igp, batch, *Last(part).mutable_batch());
  return Write(part);
}

absl::Status Writer::Close(const Source& source, os::Micros time) {
  v1::Recording part;
  AddRecord(source, time, part);
  Last(part).mutable_closed();
  return Write(part);
}

absl::Status Writer::Expire(const Source& source, os::Micros time) {
  v1::Recording part;
  AddRecord(source, time, part);
  Last(part).mutable_expired();
  std::erase_if(streams_,
                [&](const auto& stream) { return stream.first == source; });
  return Write(part);
}

// Protobuf parses two messages in a row as one that has the fields of both, in
// text as in binary. So a recording can be written part by part.
absl::Status Writer::Write(const v1::Recording& part) {
  if (bytes_ != nullptr) {
    return part.AppendToString(bytes_)
               ? absl::OkStatus()
               : absl::ResourceExhaustedError("a record is too large");
  }
  std::string bytes;
  if (form_ == Form::kBinary) {
    bytes = part.SerializeAsString();
  } else {
    TextFormat::Printer printer;
    printer.SetDefaultFieldValuePrinter(
        new HexPrinter());  // It takes ownership.
    if (!printer.PrintToString(part, &bytes))
      return absl::ResourceExhaustedError("a record is too large");
  }
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size() ||
      std::fflush(file_) != 0) {
    return absl::ErrnoToStatus(errno, "cannot write the recording");
  }
  return absl::OkStatus();
}

}  // namespace flexls::recording
