// Writes JSON as it goes. Building a tree first would take most of the time of
// a report on 10,000 routers.
//
//   JsonWriter json(JsonWriter::Layout::kOneLine);
//   json.Object([&] { json.Key("metric").Number(10); });

#ifndef FLEXLS_SRC_ANALYSIS_DISPLAY_JSON_WRITER_H_
#define FLEXLS_SRC_ANALYSIS_DISPLAY_JSON_WRITER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "src/analysis/display/printer.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/writer.h"

namespace flexls::display {

class JsonWriter {
 public:
  enum class Layout : uint8_t { kOneLine, kIndented };

  // A writer with an `output` hands it the text in chunks, so that a large
  // document is never held whole. Text returns what it has not handed over.
  explicit JsonWriter(Layout layout, Output output = nullptr)
      : layout_(layout), output_(std::move(output)) {}

  JsonWriter& Key(absl::string_view key);

  // `text` must be printable ASCII.
  void String(absl::string_view text);
  void StringOrNull(absl::string_view text);  // Null if it is empty.
  void Number(std::optional<uint64_t> number);
  void SignedNumber(int64_t number);
  void Float(double number);  // Null if it is not finite.
  void Bool(bool value) { Literal(value ? "true" : "false"); }
  void Null() { Literal("null"); }

  // For a value that recurs at the same depth. Calls `write_value` only while
  // `cache` is empty, and copies its text from then on.
  template <typename Write>
  void Cached(std::string& cache, Write write_value) {
    if (cache.empty()) {
      JsonWriter value(layout_);
      value.depth_ = depth_;
      value.after_key_ = true;
      write_value(value);
      cache = value.Text();
    }
    Literal(cache);
  }

  // NOLINTBEGIN(misc-no-recursion): as deep as the caller nests its values.
  template <typename Write>
  void Object(Write write_members) {
    Open('{');
    write_members();
    Close('}');
  }

  template <typename Items, typename Write>
  void Array(const Items& items, Write write_item) {
    Open('[');
    for (const auto& item : items) write_item(item);
    Close(']');
  }
  // NOLINTEND(misc-no-recursion)

  void Strings(const std::vector<std::string>& texts) {
    Array(texts, [&](const std::string& text) { String(text); });
  }

  template <typename Items, typename Write>
  void Objects(const Items& items, Write write_members) {
    Array(items,
          [&](const auto& item) { Object([&] { write_members(item); }); });
  }

  // Each outermost object or array is followed by a newline.
  std::string Text() const { return std::string(wire::AsText(out_.bytes())); }

 private:
  void Put(char character) { out_.U8(static_cast<uint8_t>(character)); }
  void Put(absl::string_view text) { out_.Append(wire::AsBytes(text)); }
  void Literal(absl::string_view json);
  void BeginValue();
  void NewLine();
  void Open(char bracket);
  void Close(char bracket);

  Layout layout_;
  Output output_;
  wire::Writer out_;  // Appends inline, which is faster than std::string.
  size_t depth_ = 0;
  bool first_ = true;  // Nothing is in the innermost object or array yet.
  bool after_key_ = false;
};

}  // namespace flexls::display

#endif  // FLEXLS_SRC_ANALYSIS_DISPLAY_JSON_WRITER_H_
