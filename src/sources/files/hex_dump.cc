#include "src/sources/files/hex_dump.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"

namespace flexls::files {
namespace {

constexpr absl::string_view kSeparators = " \t,;=\"'{}()[]<>";
// Fewer are a number in a sentence, unless they go on with a dump.
constexpr size_t kLeastBytes = 8;
// The words of a line take many times its size, so a longer one is read in
// pieces.
constexpr size_t kMaxPieceSize = 64 << 10;
// What all the '*' rows of a file may stand for.
constexpr size_t kMaxRepeatedBytes = 16 << 20;

struct Word {
  size_t begin;  // Columns.
  size_t end;
  std::string bytes;  // Empty unless it is hex.
};

std::string BytesOf(absl::string_view word) {
  constexpr absl::string_view kHexCharacters = "0123456789abcdefABCDEFxX\\:.-_";
  // With a colon at its end it is an offset, and with dots, characters.
  if (word.find_first_not_of(kHexCharacters) != absl::string_view::npos ||
      !absl::ascii_isxdigit(static_cast<uint8_t>(word.back())) ||
      word.front() == '.') {
    return "";
  }
  return wire::ParseHex(word).value_or("");
}

bool IsNearlyHex(absl::string_view word) {
  const auto digits =
      std::ranges::count_if(wire::AsBytes(word), absl::ascii_isxdigit);
  return digits >= 40 && static_cast<size_t>(digits) * 10 >= word.size() * 9;
}

// Whether it is a short word alone in brackets, as logs give an address or a
// process ID.
bool IsLabel(const Word& word, absl::string_view line) {
  return word.bytes.size() <= kLeastBytes && word.begin > 0 &&
         word.end < line.size() &&
         absl::StrContains("[<", line[word.begin - 1]) &&
         absl::StrContains("]>", line[word.end]);
}

// Takes all of `line`, or a piece that ends between two bytes.
absl::string_view TakePiece(absl::string_view& line) {
  if (line.size() <= kMaxPieceSize) return std::exchange(line, {});
  absl::string_view piece = line.substr(0, kMaxPieceSize);
  const size_t last = piece.find_last_of(" \t,;=\"'{([<:.-_\\");
  if (last != absl::string_view::npos && last != 0)
    piece = piece.substr(0, last);
  line.remove_prefix(piece.size());
  // Only a backslash belongs to the byte that follows it.
  if (piece.size() == last && line.front() != '\\') line.remove_prefix(1);
  return piece;
}

// The offset that `row` starts with, if it has one.
std::optional<size_t> OffsetOf(absl::string_view row, int base) {
  row = absl::StripLeadingAsciiWhitespace(row);
  size_t offset = 0;
  const std::from_chars_result read =
      std::from_chars(row.data(), row.data() + row.size(), offset, base);
  if (read.ec != std::errc()) return std::nullopt;
  return offset;
}

// The bytes from the offset of `row` to that of `later`.
std::optional<size_t> Distance(absl::string_view row, absl::string_view later,
                               int base) {
  const std::optional<size_t> from = OffsetOf(row, base);
  const std::optional<size_t> to = OffsetOf(later, base);
  if (!from.has_value() || !to.has_value() || *to < *from) return std::nullopt;
  return *to - *from;
}

// Words of one size, of which the last may be shorter.
struct Run {
  std::span<const Word> words;
  size_t size = 0;
};

// `width` is the line's.
Run RunFrom(std::span<const Word> words, size_t width) {
  const size_t group = words.front().bytes.size();
  size_t count = 1;
  size_t size = group;
  for (; group != 0 && count < words.size(); ++count) {
    const Word& before = words[count - 1];
    const Word& word = words[count];
    const size_t usual_gap =
        count > 1 ? before.begin - words[count - 2].end : 1;
    const bool apart = word.begin - before.end > usual_gap;
    // What stands apart and is too short for another row shows the characters.
    const bool characters =
        apart && size % 16 == 0 && width - word.begin <= size + 2;
    if (word.bytes.empty() || word.bytes.size() > group ||
        before.bytes.size() < group || characters) {
      break;
    }
    // A lone word before shorter ones is an offset.
    if (word.bytes.size() < group && count == 1 && words.size() > 2 &&
        words[2].bytes.size() == word.bytes.size()) {
      break;
    }
    size += word.bytes.size();
  }
  return {words.first(count), size};
}

Run LongestRun(std::span<const Word> words, size_t width) {
  Run longest;
  while (!words.empty()) {
    const Run run = RunFrom(words, width);
    if (run.size > longest.size) longest = run;
    // Its last word may begin a run of shorter ones.
    words = words.subspan(std::max<size_t>(run.words.size() - 1, 1));
  }
  return longest;
}

// An offset can look just like the groups that follow it. It is known by the
// wider space after it, or by the next line's, which counts this line's bytes.
bool StartsWithOffset(const Run& run, const Run& next) {
  if (run.words.size() < 3 || run.words[0].bytes.size() > 8) return false;
  if (run.words[1].begin - run.words[0].end >
      run.words[2].begin - run.words[1].end)
    return true;
  const auto first = [](const Run& of) {
    return wire::ToNumber(wire::AsBytes(of.words[0].bytes));
  };
  const size_t group = run.words[0].bytes.size();
  return group > 1 && !next.words.empty() &&
         next.words[0].bytes.size() == group && first(run) == 0 &&
         first(next) == run.size - group;
}

class Parser {
 public:
  HexDump Parse(absl::string_view text) && {
    std::vector<Word> words;
    absl::string_view line;
    // One line behind, so as to know the next.
    const auto advance = [&](absl::string_view next_line, size_t next_number) {
      std::vector<Word> next_words = WordsOf(next_line, next_number);
      if (absl::StripAsciiWhitespace(line) == "*") {
        Repeat(next_line);
      } else {
        Add(words, line, LongestRun(next_words, next_line.size()));
      }
      words = std::move(next_words);
      line = next_line;
      number_ = next_number;
    };
    for (absl::string_view rest : absl::StrSplit(text, '\n')) {
      const size_t number = number_ + 1;
      do {
        advance(TakePiece(rest), number);
      } while (!rest.empty());
    }
    advance("", number_ + 1);
    return std::move(dump_);
  }

 private:
  std::vector<Word> WordsOf(absl::string_view line, size_t number) {
    std::vector<Word> words;
    for (const absl::string_view word : absl::StrSplit(
             line, absl::ByAnyChar(kSeparators), absl::SkipEmpty())) {
      const auto begin = static_cast<size_t>(word.data() - line.data());
      words.push_back({begin, begin + word.size(), BytesOf(word)});
      if (IsLabel(words.back(), line)) words.back().bytes.clear();
      if (words.back().bytes.empty() && IsNearlyHex(word))
        dump_.damaged.push_back(number);
    }
    return words;
  }

  // In the dumps of od, hexdump and xxd, a '*' repeats the last row up to the
  // offset of `next_row`.
  void Repeat(absl::string_view next_row) {
    if (dump_.lines.empty() || dump_.lines.back().number + 1 != number_) return;
    std::vector<uint8_t>& bytes = dump_.bytes;
    const size_t last = dump_.lines.back().offset;
    const size_t row_size = bytes.size() - last;
    const size_t last_step =
        last == 0 ? 0 : last - dump_.LineAt(last - 1).offset;
    for (const int base : {16, 8, 10}) {
      // The two rows before it show how the offsets count.
      if (Distance(row_before_, last_row_, base) != last_step) continue;
      const size_t distance = Distance(last_row_, next_row, base).value_or(0);
      if (distance <= row_size || distance > kMaxRepeatedBytes - repeated_)
        break;
      repeated_ += distance;
      for (size_t i = row_size; i < distance; ++i)
        bytes.push_back(bytes[bytes.size() - row_size]);
      return;
    }
    dump_.uncounted.push_back(number_);
  }

  void Add(std::span<const Word> words, absl::string_view line,
           const Run& next) {
    const size_t width = line.size();
    Run run = LongestRun(words, width);
    const auto aligned = std::ranges::find(words, column_, &Word::begin);
    const bool after_offset = aligned != words.end() &&
                              aligned != words.begin() &&
                              (aligned - 1)->bytes.size() == group_;
    if (aligned != words.end() && !aligned->bytes.empty() &&
        aligned->bytes.size() <= group_ &&
        GoesOn(run, *aligned, after_offset)) {
      run = RunFrom({aligned, words.end()}, width);
    } else {
      if (StartsWithOffset(run, next)) {
        run = {run.words.subspan(1), run.size - run.words[0].bytes.size()};
      }
      if (run.size == 0 ||
          (run.size < kLeastBytes && run.words.size() != words.size()))
        return;
      column_ = run.words[0].begin;
      group_ = run.words[0].bytes.size();
    }
    row_before_ = std::exchange(last_row_, line);
    dump_.lines.push_back({number_, dump_.bytes.size()});
    for (const Word& word : run.words)
      dump_.bytes.insert(dump_.bytes.end(), word.bytes.begin(),
                         word.bytes.end());
  }

  // Whether a line with `word` in the last row's column is another row, and not
  // one of another layout, whose `longest` run starts elsewhere.
  bool GoesOn(const Run& longest, const Word& word, bool after_offset) const {
    const ptrdiff_t lead = &word - longest.words.data();
    return longest.size <= kLeastBytes || lead == 0 ||
           (lead == 1 && after_offset && group_ > 1);
  }

  HexDump dump_;
  size_t number_ = 0;  // Of the line being added.
  // Where the last row began, and the size of its words.
  std::optional<size_t> column_;
  size_t group_ = 0;
  absl::string_view last_row_;
  absl::string_view row_before_;
  size_t repeated_ = 0;  // Bytes, for kMaxRepeatedBytes.
};

}  // namespace

const HexDump::Line& HexDump::LineAt(size_t offset) const {
  return *(std::ranges::upper_bound(lines, offset, {}, &Line::offset) - 1);
}

HexDump ParseHexDump(absl::string_view text) {
  // Web pages bring no-break spaces.
  if (!absl::StrContains(text, "\xc2\xa0")) return Parser().Parse(text);
  return Parser().Parse(absl::StrReplaceAll(text, {{"\xc2\xa0", " "}}));
}

void WarnOfLines(const std::vector<size_t>& lines, const char* trouble,
                 os::Log& log) {
  constexpr size_t kMaxNamed = 5;
  if (lines.empty()) return;
  const auto named = std::span(lines).first(std::min(lines.size(), kMaxNamed));
  log.Warn(absl::StrCat(
      trouble, " at line ", absl::StrJoin(named, ", "),
      lines.size() > kMaxNamed
          ? absl::StrCat(" and ", lines.size() - kMaxNamed, " more")
          : ""));
}

}  // namespace flexls::files
