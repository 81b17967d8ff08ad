#include "src/sources/files/files.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/core/wire/text.h"
#include "src/os/files.h"
#include "src/sources/capture/pcap_source.h"
#include "src/sources/files/hex_bgp.h"
#include "src/sources/files/hex_dump.h"
#include "src/sources/files/hex_pdus.h"
#include "src/sources/files/input.h"
#include "src/sources/files/pcapng.h"
#include "src/sources/text/reader.h"

namespace flexls::files {
namespace {

struct WrongFile {
  absl::string_view start;
  const char* complaint;
};

constexpr auto kWrongFiles = std::to_array<WrongFile>({
    {"\x04\x22\x4d\x18", "it is compressed with lz4; unpack it first"},
    {"PK\x03\x04", "it is a compressed zip archive; unpack it first"},
});

// Text is parsed in memory, so a small file must not unpack into any amount.
constexpr uint64_t kMaxUnpackedText = 256 << 20;

enum class RawStream : uint8_t { kBgp, kBmp, kBmpVersion4 };

// RFC 4271 section 4.1, RFC 7854 section 4.1.
std::optional<RawStream> RawStreamOf(Bytes start) {
  constexpr uint8_t kBmpVersion = 3;
  constexpr uint8_t kLastBmpType = 6;
  if (wire::Reader(start).U64() == ~uint64_t{0}) return RawStream::kBgp;
  wire::Reader header(start);
  const uint8_t version = header.U8();
  const uint32_t size = header.U32();
  if (size < 6 || size >= 1 << 20 || header.U8() > kLastBmpType)
    return std::nullopt;
  if (version == kBmpVersion) return RawStream::kBmp;
  if (version == 4) return RawStream::kBmpVersion4;
  return std::nullopt;
}

// A brace alone may also open an array of hex, or Junos's "{master}".
bool IsJsonObject(absl::string_view start) {
  return absl::ConsumePrefix(&start, "{") &&
         absl::StartsWith(absl::StripLeadingAsciiWhitespace(start), "\"");
}

// Judges by the first word that is not in a comment.
bool IsTextRecording(absl::string_view text) {
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    line = absl::StripLeadingAsciiWhitespace(line);
    if (line.empty() || line.front() == '#') continue;
    return absl::StartsWith(line, "magic") ||
           absl::StartsWith(line, "version") ||
           absl::StartsWith(line, "records");
  }
  return false;
}

// Puts the path of the current file in front of each warning. It also adds a
// suffix to the name of each source in a recording or LSDB text, so that the
// sources of two files stay apart.
class FileScope final : public lsdb::Sink, public os::Log {
 public:
  FileScope(lsdb::Sink& sink, os::Log& log) : sink_(sink), log_(log) {}

  void Enter(std::string path, std::string suffix) {
    path_ = std::move(path);
    suffix_ = std::move(suffix);
  }

  absl::Status Apply(const Source& source, const Batch& batch,
                     os::Micros time) override {
    return sink_.Apply(Renamed(source), batch, time);
  }
  absl::Status Close(const Source& source, os::Micros time) override {
    return sink_.Close(Renamed(source), time);
  }
  absl::Status Expire(const Source& source, os::Micros time) override {
    return sink_.Expire(Renamed(source), time);
  }

  void Report(const Diagnostic& diagnostic) override {
    log_.Report(diagnostic);
  }
  void Warn(const std::string& message) override {
    log_.Warn(absl::StrCat(wire::Printable(path_), ": ", message));
  }
  void Inform(const std::string& message) override { log_.Inform(message); }

 private:
  Source Renamed(Source source) const {
    source.name += suffix_;
    return source;
  }

  std::string path_;
  std::string suffix_;
  lsdb::Sink& sink_;
  os::Log& log_;
};

class FileReader {
 public:
  FileReader(const Options& options, lsdb::Sink& sink, os::Log& log)
      : options_(options),
        scope_(sink, log),
        flooding_(sink),
        decoder_(flooding_, scope_, options.max_fragments,
                 {.filter = options.filter,
                  .skip_igp = options.other.skip_igp,
                  .on_tcp = options.other.on_tcp,
                  .on_no_igp = [this](const std::string& held) {
                    no_igp_ = held;
                  }}) {}

  absl::Status Read(const std::string& path, std::string suffix) {
    FLEXLS_ASSIGN_OR_RETURN(os::File file, os::OpenForReading(path));
    scope_.Enter(path, std::move(suffix));
    no_igp_.clear();
    Input input(std::move(file));
    absl::Status status =
        input.status().ok() ? ReadContent(input) : input.status();
    if (const std::string warning = input.warning(); !warning.empty())
      scope_.Warn(warning);
    // The reader saw only an early end. The input knows the cause.
    if (!input.status().ok()) status = input.status();
    if (status.ok() && options_.other.on_end != nullptr) {
      options_.other.on_end(no_igp_);
    } else if (status.ok() && !no_igp_.empty()) {
      scope_.Warn(no_igp_);
    }
    return os::About(path, status);
  }

  void Finish(os::Log& log) const { decoder_.WarnOfOmissions(log); }

 private:
  absl::Status ReadContent(Input& input) {
    const Bytes start = wire::AsBytes(input.start());
    if (start.empty()) return absl::InvalidArgumentError("it is empty");
    os::File file = input.Open();
    if (file == nullptr) return absl::ResourceExhaustedError("out of memory");
    if (capture::IsPcap(start))
      return capture::ReadCapture(file.release(), decoder_, scope_);
    if (IsPcapng(start)) return ReadPcapng(file.get(), decoder_, scope_);
    if (!options_.filter.empty())
      scope_.Warn("it is no capture, so --filter does not apply to it");
    const absl::string_view magic = options_.recordings.binary_start;
    if (absl::StartsWith(magic, input.start().substr(0, magic.size())))
      return options_.recordings.read_binary(file.get(), scope_, scope_);
    if (const std::optional<RawStream> kind = RawStreamOf(start))
      return ReadRawStream(*kind, file.get());
    if (IsMrt(start))
      return ReadMrt(file.get(), decoder_, options_.other.on_mrt, scope_);
    for (const WrongFile& wrong : kWrongFiles) {
      if (absl::StartsWith(input.start(), wrong.start))
        return absl::InvalidArgumentError(wrong.complaint);
    }
    if (IsJsonObject(input.start())) {
      return absl::InvalidArgumentError(
          "it is JSON, such as the output of 'show'; flexls needs a capture or "
          "a recording");
    }
    input.LimitUnpacked(kMaxUnpackedText);
    const absl::StatusOr<std::string> text = os::ReadText(file.get());
    FLEXLS_RETURN_IF_ERROR(input.status());
    if (absl::IsDataLoss(text.status())) {
      return absl::InvalidArgumentError(absl::StrCat(
          "it is neither a capture, MRT, text nor a recording (if it is a tar "
          "archive, unpack it first); it starts ",
          wire::Hex(start.first(std::min<size_t>(start.size(), 8)))));
    }
    FLEXLS_RETURN_IF_ERROR(text.status());
    return ReadText(*text);
  }

  absl::Status CheckReadable(RawStream kind) const {
    if (kind == RawStream::kBmpVersion4) {
      return absl::InvalidArgumentError(
          "it is BMP version 4, and flexls reads version 3");
    }
    if (options_.other.on_stream != nullptr) return absl::OkStatus();
    return absl::InvalidArgumentError(
        absl::StrCat("it holds ", kind == RawStream::kBgp ? "BGP" : "BMP",
                     " messages, and no LSPs or LSAs; for BGP-LS, use "
                     "'flexls show FILE'"));
  }

  absl::Status ReadRawStream(RawStream kind, std::FILE* file) const {
    FLEXLS_RETURN_IF_ERROR(CheckReadable(kind));
    constexpr size_t kPieceSize = 64 << 10;
    std::vector<uint8_t> piece;
    for (bool more = true; more;) {
      more = os::ReadExactly(file, kPieceSize, piece);
      FLEXLS_RETURN_IF_ERROR(options_.other.on_stream(piece));
    }
    return absl::OkStatus();
  }

  // False if `dump` has no BGP message, whether bare or inside BMP.
  absl::StatusOr<bool> ReadHexMessages(const HexDump& dump) {
    const HexBgp bgp = FindBgpMessages(dump);
    if (bgp.messages.empty()) return false;
    const RawStream kind = RawStreamOf(dump.bytes).value_or(RawStream::kBgp);
    FLEXLS_RETURN_IF_ERROR(CheckReadable(kind));
    // BMP keeps its headers, which tell the peers apart.
    const bool is_bmp = kind == RawStream::kBmp;
    FLEXLS_RETURN_IF_ERROR(
        options_.other.on_stream(is_bmp ? dump.bytes : bgp.messages));
    if (is_bmp || bgp.lost_lines.empty()) return true;
    WarnOfLines(bgp.lost_lines, "hex that is no whole BGP message is skipped",
                scope_);
    if (options_.other.on_gap != nullptr)
      FLEXLS_RETURN_IF_ERROR(options_.other.on_gap());
    return true;
  }

  absl::Status ReadText(const std::string& text) {
    if (lsdb_text::StartsAsLsdbText(text)) return lsdb_text::Read(text, scope_);
    if (IsTextRecording(text))
      return options_.recordings.read_text(text, scope_, scope_);
    const HexDump dump = ParseHexDump(text);
    WarnOfLines(
        dump.uncounted,
        "rows are missing (dump with -v), since no offsets count the '*'",
        scope_);
    const absl::StatusOr<bool> found = ReadHexPdus(dump, decoder_, scope_);
    const absl::StatusOr<bool> found_bgp = ReadHexMessages(dump);
    const bool wants_bgp = options_.other.on_stream != nullptr;
    if (found.value_or(false) && !wants_bgp) return absl::OkStatus();
    FLEXLS_RETURN_IF_ERROR(found_bgp.status());
    if (found.value_or(false) || *found_bgp) return absl::OkStatus();
    // This is likely a recording whose first word is mistyped, and that parser
    // can say where.
    if (absl::StrContains(text, "records {"))
      return options_.recordings.read_text(text, scope_, scope_);
    if (lsdb_text::ResemblesLsdbText(text))
      return lsdb_text::Read(text, scope_);
    return absl::InvalidArgumentError(absl::StrCat(
        "it is text, such as the output of a 'show' command, and no recording; "
        "flexls needs the raw LSPs or LSAs, as in a pcap or in hex",
        found.ok() ? "" : "; ", found.status().message()));
  }

  const Options& options_;
  FileScope scope_;
  capture::Flooding flooding_;
  capture::Decoder decoder_;
  std::string no_igp_;
};

}  // namespace

absl::Status ReadFiles(std::span<const std::string> paths,
                       const Options& options, lsdb::Sink& sink, os::Log& log) {
  FileReader reader(options, sink, log);
  size_t number = 0;
  for (const std::string& path : paths) {
    ++number;
    FLEXLS_RETURN_IF_ERROR(
        reader.Read(path, paths.size() == 1 ? "" : absl::StrCat("#", number)));
  }
  reader.Finish(log);
  return absl::OkStatus();
}

}  // namespace flexls::files
