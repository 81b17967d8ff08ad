#include "src/sources/files/hex_dump.h"

#include <algorithm>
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

constexpr absl::string_view kSeparators = " \t,;=\"'{}()";
// Fewer are a number in a sentence, unless they go on with a dump.
constexpr size_t kLeastBytes = 8;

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
    const bool apart = word.begin - before.end > 1;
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
    for (const absl::string_view next_line : absl::StrSplit(text, '\n')) {
      std::vector<Word> next_words = WordsOf(next_line, number_ + 1);
      Add(words, line.size(), LongestRun(next_words, next_line.size()));
      words = std::move(next_words);
      line = next_line;
      ++number_;
    }
    Add(words, line.size(), {});
    return std::move(dump_);
  }

 private:
  std::vector<Word> WordsOf(absl::string_view line, size_t number) {
    std::vector<Word> words;
    for (const absl::string_view word : absl::StrSplit(
             line, absl::ByAnyChar(kSeparators), absl::SkipEmpty())) {
      const auto begin = static_cast<size_t>(word.data() - line.data());
      words.push_back({begin, begin + word.size(), BytesOf(word)});
      if (words.back().bytes.empty() && IsNearlyHex(word))
        dump_.damaged.push_back(number);
    }
    return words;
  }

  void Add(std::span<const Word> words, size_t width, const Run& next) {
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
