#include "src/analysis/display/json_writer.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "nlohmann/json.hpp"

namespace flexls::display {

JsonWriter& JsonWriter::Key(absl::string_view key) {
  String(key);
  Put(':');
  if (layout_ == Layout::kIndented) Put(' ');
  after_key_ = true;
  return *this;
}

void JsonWriter::String(absl::string_view text) {
  BeginValue();
  Put('"');
  const auto is_special = [](char c) { return c == '"' || c == '\\'; };
  if (std::ranges::none_of(text, is_special)) {
    Put(text);
  } else {
    for (const char character : text) {
      if (is_special(character)) Put('\\');
      Put(character);
    }
  }
  Put('"');
}

void JsonWriter::StringOrNull(absl::string_view text) {
  text.empty() ? Null() : String(text);
}

void JsonWriter::Number(std::optional<uint64_t> number) {
  number.has_value() ? Literal(absl::AlphaNum(*number).Piece()) : Null();
}

void JsonWriter::SignedNumber(int64_t number) { Literal(absl::StrCat(number)); }

void JsonWriter::Float(double number) {
  Literal(nlohmann::json(number).dump());
}

void JsonWriter::Literal(absl::string_view json) {
  BeginValue();
  Put(json);
}

void JsonWriter::BeginValue() {
  if (std::exchange(after_key_, false) || depth_ == 0) return;
  if (!std::exchange(first_, false)) Put(',');
  NewLine();
}

void JsonWriter::NewLine() {
  if (layout_ == Layout::kOneLine) return;
  Put('\n');
  std::ranges::fill(out_.Extend(2 * depth_), ' ');
}

void JsonWriter::Open(char bracket) {
  BeginValue();
  Put(bracket);
  ++depth_;
  first_ = true;
}

void JsonWriter::Close(char bracket) {
  --depth_;
  if (!std::exchange(first_, false)) NewLine();
  Put(bracket);
  if (depth_ == 0) Put('\n');
  constexpr size_t kChunkSize = 64 << 10;
  if (output_ != nullptr && out_.size() >= kChunkSize) {
    output_(wire::AsText(out_.bytes()));
    out_.Clear();
  }
}

}  // namespace flexls::display
