// Writes JSON as it goes, for output that is too large to build a tree of
// first: that would take most of the time of a report on 10,000 routers.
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

#include "absl/strings/string_view.h"
#include "src/analysis/display/printer.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/writer.h"

namespace flexls::display {

class JsonWriter {
 public:
  enum class Layout : uint8_t { kOneLine, kIndented };

  // With `output`, that gets the text in pieces, and Text only what is left.
  explicit JsonWriter(Layout layout, Output output = nullptr)
      : layout_(layout), output_(std::move(output)) {}

  JsonWriter& Key(absl::string_view key);

  // `text` must be printable ASCII.
  void String(absl::string_view text);
  void StringOrNull(absl::string_view text);  // Null if it is empty.
  void Number(std::optional<uint64_t> number);
  void Bool(bool value) { Literal(value ? "true" : "false"); }
  // A value that is JSON already.
  void Literal(absl::string_view json);
  // `json` with its lines moved to this depth, for Literal.
  std::string Indented(absl::string_view json) const;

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

  template <typename Items, typename Write>
  void Objects(const Items& items, Write write_members) {
    Array(items,
          [&](const auto& item) { Object([&] { write_members(item); }); });
  }

  // All that was written. Each outermost value ends its line.
  std::string Text() const { return std::string(wire::AsText(out_.bytes())); }

 private:
  void Put(char character) { out_.U8(static_cast<uint8_t>(character)); }
  void Put(absl::string_view text) { out_.Append(wire::AsBytes(text)); }
  void BeginValue();
  void NewLine();
  void Open(char bracket);
  void Close(char bracket);

  Layout layout_;
  Output output_;
  wire::Writer out_;  // Unlike a string, it appends without a call.
  size_t depth_ = 0;
  bool first_ = true;  // Nothing is in the innermost object or array yet.
  bool after_key_ = false;
};

}  // namespace flexls::display

#endif  // FLEXLS_SRC_ANALYSIS_DISPLAY_JSON_WRITER_H_
