#include "src/recording/reader.h"

#include <algorithm>
#include <cerrno>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "flexls/v1/recording.pb.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/stubs/common.h"
#include "google/protobuf/text_format.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"
#include "src/recording/format.h"
#include "src/rpc/batch_size.h"
#include "src/rpc/messages.h"

namespace flexls::recording {
namespace {

using google::protobuf::TextFormat;
using google::protobuf::io::Tokenizer;

constexpr uint64_t kMaxRecordSize = uint64_t{1} << 30;

absl::Status CheckVersion(uint64_t version) {
  if (version == kVersion) return absl::OkStatus();
  if (version == 0) {
    return absl::InvalidArgumentError("the recording has no 'version: 1'");
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the recording has version ", version,
                   ", from a newer flexls; this one reads version ", kVersion));
}

absl::Status InRecord(size_t number, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(),
          absl::StrCat("record ", number, ": ", status.message())};
}

class Player {
 public:
  explicit Player(lsdb::Sink& sink) : sink_(sink) {}

  size_t count() const { return count_; }

  absl::Status Play(const v1::Record& record) {
    ++count_;
    time_ = record.time_micros();
    return InRecord(count_, Deliver(record));
  }

  absl::Status Finish() {
    for (const auto& [number, stream] : streams_) {
      if (stream.open)
        FLEXLS_RETURN_IF_ERROR(sink_.Close(stream.source, time_));
    }
    return absl::OkStatus();
  }

 private:
  struct Stream {
    Source source;
    bool open = false;
  };

  absl::Status Deliver(const v1::Record& record) {
    auto found = streams_.find(record.stream());
    if (record.has_source()) {
      FLEXLS_ASSIGN_OR_RETURN(Source source, rpc::FromProto(record.source()));
      if (found != streams_.end() && found->second.open) {
        FLEXLS_RETURN_IF_ERROR(sink_.Close(found->second.source, time_));
      }
      streams_[record.stream()] = {std::move(source)};
      return absl::OkStatus();
    }
    if (found == streams_.end()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "no source has been given for stream ", record.stream()));
    }
    auto& [source, open] = found->second;
    open = record.has_batch();
    if (record.has_closed()) return sink_.Close(source, time_);
    if (record.has_expired()) return sink_.Expire(source, time_);
    if (!record.has_batch())
      return absl::InvalidArgumentError("it has no event");
    if (record.batch().remembered() ||
        record.batch().condition().state() == v1::SOURCE_STATE_STALE) {
      return absl::InvalidArgumentError(
          "only a server can judge a batch that is remembered or says stale; "
          "record the changes that follow from it, such as 'expired'");
    }
    FLEXLS_ASSIGN_OR_RETURN(
        const Batch batch,
        rpc::FromProto(source.igp, record.batch(), updates_));
    return sink_.Apply(source, batch, time_);
  }

  lsdb::Sink& sink_;
  std::map<uint32_t, Stream> streams_;
  std::vector<Update> updates_;
  size_t count_ = 0;
  os::Micros time_ = 0;
};

std::optional<uint64_t> ReadVarint(std::FILE* file) {
  uint64_t number = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const int byte = std::getc(file);
    if (byte == EOF) break;
    number |= static_cast<uint64_t>(byte & 0x7f) << shift;
    if (byte < 0x80) return number;
  }
  return std::nullopt;
}

class FirstError final : public google::protobuf::io::ErrorCollector {
 public:
#if GOOGLE_PROTOBUF_VERSION >= 4022000
  void RecordError(int line, int column, absl::string_view message) override {
#else
  void AddError(int line, int column, const std::string& message) override {
#endif
    if (!text_.empty()) return;
    line_ = line;
    text_ = absl::StrCat("line ", line + 1, ", column ", column + 1, ": ",
                         wire::Printable(message.substr(0, 200)));
  }
  const std::string& text() const { return text_; }
  int line() const { return line_; }  // From 0.

 private:
  std::string text_;
  int line_ = 0;
};

// Of a text recording, with how deep in blocks each leaves it.
class Tokens {
 public:
  explicit Tokens(absl::string_view text)
      : input_(text.data(), static_cast<int>(text.size())),
        tokens_(&input_, &ignored_) {
    tokens_.set_comment_style(Tokenizer::SH_COMMENT_STYLE);
  }

  bool Next() {
    if (!tokens_.Next()) return false;
    if (opens()) ++depth_;
    if (closes()) --depth_;
    return true;
  }

  const Tokenizer::Token& current() { return tokens_.current(); }
  const Tokenizer::Token& previous() { return tokens_.previous(); }
  bool opens() { return current().text == "{" || current().text == "<"; }
  bool closes() { return current().text == "}" || current().text == ">"; }
  int depth() const { return depth_; }

 private:
  google::protobuf::io::ArrayInputStream input_;
  FirstError ignored_;
  Tokenizer tokens_;
  int depth_ = 0;
};

// The number of whole records in `text`, if it ends in the middle of another,
// and its first error is no earlier than that.
std::optional<int> RecordsBeforeCut(absl::string_view text, int error_line) {
  Tokens tokens(text);
  int whole = 0;
  while (tokens.Next()) {
    if (tokens.closes() && tokens.depth() == 0) ++whole;
  }
  const Tokenizer::Token& last = tokens.previous();
  const bool within_record =
      tokens.depth() > 0 || absl::StartsWith("records", last.text);
  if (!within_record || error_line < last.line) return std::nullopt;
  return whole;
}

// Parsed, an update takes up to 25 times the bytes that it has in text.
absl::Status CheckBatchSizes(absl::string_view text, size_t max_batch_updates) {
  constexpr int kBatchDepth = 2;
  const auto blocks =
      std::ranges::count(text, '{') + std::ranges::count(text, '<');
  if (std::cmp_less_equal(blocks, max_batch_updates)) return absl::OkStatus();
  Tokens tokens(text);
  bool in_updates = false;
  size_t updates = 0;
  while (tokens.Next()) {
    if (tokens.depth() == 0) updates = 0;
    if (tokens.depth() == kBatchDepth &&
        tokens.current().type == Tokenizer::TYPE_IDENTIFIER) {
      in_updates = tokens.current().text == "updates";
    }
    if (in_updates && tokens.opens() && tokens.depth() == kBatchDepth + 1)
      ++updates;
    if (updates > max_batch_updates) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "line ", tokens.current().line + 1,
          ": its batch passes max_batch_updates, ", max_batch_updates));
    }
  }
  return absl::OkStatus();
}

void WarnOfCut(size_t whole_records, os::Log& log) {
  log.Warn(absl::StrCat("the recording is cut off after ", whole_records,
                        " whole records"));
}

constexpr int kRecordTag = v1::Recording::kRecordsFieldNumber << 3 | 2;

// Reads the magic and the tag of the version, whose value comes next.
bool SkipHeader(std::FILE* file) {
  constexpr int kVersionTag = v1::Recording::kVersionFieldNumber << 3;
  std::vector<uint8_t> bytes;
  return os::ReadExactly(file, kBinaryStart.size(), bytes) &&
         wire::AsText(bytes) == kBinaryStart && std::getc(file) == kVersionTag;
}

}  // namespace

bool IsBounded(std::FILE* file) {
  if (!SkipHeader(file) || ReadVarint(file) != kVersion) return false;
  const int tag = std::getc(file);
  if (tag != kRecordTag) return tag == EOF;
  const uint64_t size = ReadVarint(file).value_or(0);
  std::vector<uint8_t> bytes;
  v1::Record first;
  return size <= kMaxRecordSize && os::ReadExactly(file, size, bytes) &&
         first.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) &&
         first.bounded();
}

absl::Status ReadBinary(std::FILE* file, lsdb::Sink& sink, os::Log& log,
                        size_t max_batch_updates) {
  if (!SkipHeader(file))
    return absl::InvalidArgumentError("the recording's header is damaged");
  FLEXLS_RETURN_IF_ERROR(CheckVersion(ReadVarint(file).value_or(0)));
  Player player(sink);
  v1::Record record;
  std::vector<uint8_t> bytes;
  for (int tag = std::getc(file); tag != EOF; tag = std::getc(file)) {
    const std::optional<uint64_t> size = ReadVarint(file);
    const bool framed = tag == kRecordTag && size.value_or(0) <= kMaxRecordSize;
    // After a power cut, a file system may fill the lost end with zeros.
    if (tag == 0 || (framed && (!size.has_value() ||
                                !os::ReadExactly(file, *size, bytes)))) {
      WarnOfCut(player.count(), log);
      break;
    }
    const auto length = static_cast<int>(bytes.size());
    if (framed) {
      google::protobuf::io::ArrayInputStream encoded(bytes.data(), length);
      FLEXLS_RETURN_IF_ERROR(InRecord(
          player.count() + 1, rpc::CheckBatchSize(encoded, bytes.size(), record,
                                                  max_batch_updates)));
    }
    if (!framed || !record.ParseFromArray(bytes.data(), length)) {
      return absl::InvalidArgumentError(
          absl::StrCat("record ", player.count() + 1, " is damaged"));
    }
    FLEXLS_RETURN_IF_ERROR(player.Play(record));
  }
  if (std::ferror(file) != 0) return absl::ErrnoToStatus(errno, "cannot read");
  return player.Finish();
}

absl::Status ReadText(absl::string_view text, lsdb::Sink& sink, os::Log& log,
                      size_t max_batch_updates) {
  FLEXLS_RETURN_IF_ERROR(CheckBatchSizes(text, max_batch_updates));
  FirstError error;
  TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  v1::Recording recording;
  const bool parsed = parser.ParseFromString(std::string(text), &recording);
  // A newer recording may have fields that do not parse here, and then its
  // version is the better message.
  if (parsed || recording.version() != 0) {
    FLEXLS_RETURN_IF_ERROR(CheckVersion(recording.version()));
  }
  const std::optional<int> whole = parsed || recording.version() == 0
                                       ? std::nullopt
                                       : RecordsBeforeCut(text, error.line());
  if (!parsed && !whole.has_value()) {
    return absl::InvalidArgumentError(absl::StrCat(
        recording.version() == 0 ? "neither a capture nor a recording: " : "",
        error.text()));
  }
  Player player(sink);
  for (const v1::Record& record : recording.records()) {
    if (whole == static_cast<int>(player.count())) break;
    FLEXLS_RETURN_IF_ERROR(player.Play(record));
  }
  if (whole.has_value()) WarnOfCut(player.count(), log);
  return player.Finish();
}

}  // namespace flexls::recording
