#include "src/sources/files/compression.h"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"

namespace flexls::files {
namespace {

// What zstd itself allows, and twice what xz -9 needs.
constexpr uint64_t kMaxWindowBytes = 128 << 20;
constexpr size_t kLongestMagic = 5;

// Unpacks one member.
class Codec {
 public:
  Codec() = default;
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  virtual ~Codec() = default;

  // Removes from the front of `in` what it has read, and of `out` what it has
  // filled. True at the end of the member.
  virtual absl::StatusOr<bool> Step(absl::string_view& in,
                                    std::span<char>& out) = 0;
};

// Calls zlib, libbz2 or liblzma, whose states have the same four fields. None
// writes to its input, though not all declare it const.
template <typename State, typename Function, typename... Arguments>
auto CallLibrary(absl::string_view& in, std::span<char>& out, Function function,
                 State& state, Arguments... arguments) {
  state.next_in =
      reinterpret_cast<decltype(state.next_out)>(const_cast<char*>(in.data()));
  state.avail_in = static_cast<unsigned>(in.size());
  state.next_out = reinterpret_cast<decltype(state.next_out)>(out.data());
  state.avail_out = static_cast<unsigned>(out.size());
  const auto result = function(&state, arguments...);
  in.remove_prefix(in.size() - state.avail_in);
  out = out.last(state.avail_out);
  return result;
}

absl::Status Failure(bool for_memory) {
  return absl::DataLossError(for_memory ? "it needs too much memory"
                                        : "it is damaged");
}

class Gzip final : public Codec {
 public:
  // Adding 16 asks for gzip's header. If this fails, so does Step.
  Gzip() { inflateInit2(&state_, 16 + MAX_WBITS); }
  ~Gzip() override { inflateEnd(&state_); }

  absl::StatusOr<bool> Step(absl::string_view& in,
                            std::span<char>& out) override {
    const int result = CallLibrary(in, out, inflate, state_, Z_NO_FLUSH);
    if (result == Z_OK || result == Z_BUF_ERROR || result == Z_STREAM_END)
      return result == Z_STREAM_END;
    return absl::DataLossError(state_.msg != nullptr ? state_.msg
                                                     : zError(result));
  }

 private:
  z_stream state_ = {};
};

class Bzip2 final : public Codec {
 public:
  Bzip2() { BZ2_bzDecompressInit(&state_, /*verbosity=*/0, /*small=*/0); }
  ~Bzip2() override { BZ2_bzDecompressEnd(&state_); }

  absl::StatusOr<bool> Step(absl::string_view& in,
                            std::span<char>& out) override {
    const int result = CallLibrary(in, out, BZ2_bzDecompress, state_);
    if (result < 0) return Failure(result == BZ_MEM_ERROR);
    return result == BZ_STREAM_END;
  }

 private:
  bz_stream state_ = {};
};

class Xz final : public Codec {
 public:
  ~Xz() override { lzma_end(&state_); }

  absl::StatusOr<bool> Step(absl::string_view& in,
                            std::span<char>& out) override {
    const lzma_ret result =
        started_ == LZMA_OK ? CallLibrary(in, out, lzma_code, state_, LZMA_RUN)
                            : started_;
    if (result == LZMA_OK || result == LZMA_BUF_ERROR ||
        result == LZMA_STREAM_END)
      return result == LZMA_STREAM_END;
    return Failure(result == LZMA_MEMLIMIT_ERROR || result == LZMA_MEM_ERROR);
  }

 private:
  lzma_stream state_ = {};
  lzma_ret started_ = lzma_stream_decoder(&state_, kMaxWindowBytes, 0);
};

class Zstd final : public Codec {
 public:
  ~Zstd() override { ZSTD_freeDCtx(state_); }

  absl::StatusOr<bool> Step(absl::string_view& in,
                            std::span<char>& out) override {
    if (state_ == nullptr) return Failure(/*for_memory=*/true);
    ZSTD_inBuffer from = {in.data(), in.size(), 0};
    ZSTD_outBuffer to = {out.data(), out.size(), 0};
    const size_t result = ZSTD_decompressStream(state_, &to, &from);
    in.remove_prefix(from.pos);
    out = out.subspan(to.pos);
    if (ZSTD_isError(result) == 0) return result == 0;
    return absl::DataLossError(ZSTD_getErrorName(result));
  }

 private:
  ZSTD_DCtx* state_ = ZSTD_createDCtx();
};

struct Format {
  const char* name;
  absl::string_view magic;
  std::unique_ptr<Codec> (*make)();
};

template <typename T>
std::unique_ptr<Codec> Make() {
  return std::make_unique<T>();
}

constexpr auto kFormats = std::to_array<Format>({
    {"zstd", "\x28\xb5\x2f\xfd", Make<Zstd>},
    {"gzip", "\x1f\x8b\x08", Make<Gzip>},
    {"bzip2", "BZh", Make<Bzip2>},
    {"xz", "\xfd\x37zXZ", Make<Xz>},
});

const Format* FormatOf(absl::string_view start) {
  for (const Format& format : kFormats) {
    if (absl::StartsWith(start, format.magic)) return &format;
  }
  // zstd has sixteen more, for skippable frames. pzstd begins with one.
  const uint32_t magic = wire::Reader(wire::AsBytes(start)).U32();
  return (magic & 0xf0ffffff) == 0x502a4d18 ? &kFormats.front() : nullptr;
}

class Decompressor final : public Stream {
 public:
  explicit Decompressor(std::unique_ptr<Stream> source)
      : source_(std::move(source)) {}

  std::string warning() const override {
    const std::string outer = source_->warning();
    return outer.empty() ? warning_ : outer;
  }

 private:
  absl::StatusOr<size_t> Read(std::span<char> out) override {
    const size_t room = out.size();
    while (codec_ != nullptr || BeginMember()) {
      FLEXLS_RETURN_IF_ERROR(Step(out));
      if (out.size() < room) return room - out.size();
      if (codec_ != nullptr && source_->Peek(1).empty()) {
        warning_ = absl::StrCat("its ", format_->name, " data is cut off");
        break;
      }
    }
    if (source_->status().ok()) return 0;
    warning_.clear();
    return source_->status();
  }

  // False if no member follows.
  bool BeginMember() {
    // Zeros between members are padding.
    while (source_->Peek(1).find('\0') == 0) source_->Skip(1);
    const absl::string_view start = source_->Peek(kLongestMagic);
    format_ = FormatOf(start);
    if (format_ != nullptr) {
      codec_ = format_->make();
    } else if (!start.empty()) {
      warning_ = "what follows the compressed data is skipped";
    }
    return format_ != nullptr;
  }

  absl::Status Step(std::span<char>& out) {
    // This does not wait for input, since the codec may still hold output.
    absl::string_view in = source_->Peek(0);
    const size_t size = in.size();
    const absl::StatusOr<bool> member_ended = codec_->Step(in, out);
    source_->Skip(size - in.size());
    if (!member_ended.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat("cannot unpack its ", format_->name,
                       " data: ", member_ended.status().message()));
    }
    if (*member_ended) codec_.reset();
    return absl::OkStatus();
  }

  std::unique_ptr<Stream> source_;
  const Format* format_ = nullptr;
  std::unique_ptr<Codec> codec_;  // Null between members.
  std::string warning_;
};

}  // namespace

bool IsCompressed(absl::string_view start) {
  return FormatOf(start) != nullptr;
}

std::unique_ptr<Stream> Decompress(std::unique_ptr<Stream> compressed) {
  return std::make_unique<Decompressor>(std::move(compressed));
}

}  // namespace flexls::files
