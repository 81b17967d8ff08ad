#include "tests/fuzz/lsdb_text.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "src/core/wire/reader.h"
#include "src/sources/text/reader.h"
#include "src/sources/text/writer.h"
#include "tests/support/lab.h"
#include "tests/support/recorder.h"

namespace flexls::test {
namespace {

// Without the lifetime or age, and without the checksum.
std::vector<uint8_t> LastingPart(Change put) {
  const auto keep = [&](size_t offset, uint8_t mask) {
    if (offset < put.bytes.size()) put.bytes[offset] &= mask;
  };
  const bool isis = put.igp == Igp::kIsis;
  keep(isis ? 10 : 0, isis ? 0 : 0x80);
  keep(isis ? 11 : 1, 0);
  keep(isis ? 24 : 16, 0);
  keep(isis ? 25 : 17, 0);
  return put.bytes;
}

void CheckRoundTrip(const Change& put, uint32_t instance) {
  const std::string text = AsLsdbText(put, instance);
  const auto is_plain = [](unsigned char letter) {
    return letter == '\n' || absl::ascii_isprint(letter);
  };
  Check(std::ranges::all_of(text, is_plain), "the text is not printable");
  Recorder recorder;
  const absl::Status status = lsdb_text::Read(text, recorder);
  Check(status.ok(), status.ToString() + "\n" + text);
  Check(recorder.changes.size() == 1 &&
            LastingPart(recorder.changes[0]) == LastingPart(put),
        ToHex(put.bytes) + " does not come back from\n" + text);
}

}  // namespace

std::string AsLsdbText(const Change& put, uint32_t instance) {
  constexpr uint8_t kLevel1Lsp = 18;
  const bool is_level_1 = wire::ReaderAt(put.bytes, 4).U8() == kLevel1Lsp;
  const lsdb_text::Section section = {
      .source = {.igp = put.igp, .igp_instance = instance},
      .scope = is_level_1 ? 1 : 2,
      .pdus = {put.bytes}};
  std::string text;
  lsdb_text::Write({&section, 1}, [&](absl::string_view piece) {
    text += std::string(piece);
  });
  return text;
}

void LsdbText(Bytes input) {
  Recorder recorder;
  const absl::Status status = lsdb_text::Read(wire::AsText(input), recorder);
  Check(
      std::ranges::all_of(wire::AsBytes(status.message()), absl::ascii_isprint),
      "a message is not printable");
  Check(status.ok() || recorder.sources.empty(), "half a file was delivered");
  for (const Change& change : recorder.changes) CheckRoundTrip(change, 0);
}

void LsdbWriter(Bytes input) {
  constexpr uint32_t kIpv4Instance = 64;
  if (input.empty() || input.size() > UINT16_MAX) return;
  const int choice = input[0] % 4;
  Change put = {.igp = static_cast<Igp>(1 + std::min(choice, 2)),
                .bytes = {input.begin() + 1, input.end()}};
  const uint32_t instance = choice == 3 ? kIpv4Instance : 0;
  CheckRoundTrip(put, instance);
  // With a wrong length it was all hex.
  const size_t length = put.igp == Igp::kIsis ? 8 : 18;
  if (put.bytes.size() < length + 2) return;
  put.bytes[length] = static_cast<uint8_t>(put.bytes.size() >> 8);
  put.bytes[length + 1] = static_cast<uint8_t>(put.bytes.size());
  CheckRoundTrip(put, instance);
}

}  // namespace flexls::test
