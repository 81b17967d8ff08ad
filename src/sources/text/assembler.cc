#include "src/sources/text/assembler.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/sources/text/choice.h"

namespace flexls::lsdb_text {
namespace {

using OptionalText = std::optional<absl::string_view>;

// A number that has been left as zero, since it depends on what follows.
struct Blank {
  Field field;
  size_t bit;
};

// The layout of a statement that is only bytes.
const Registry& HexLine() {
  static const auto& registry =
      *new Registry{Framing::kEntries, {{0, "hex", {kHexBytes.Main()}}}};
  return registry;
}

class Assembler {
 public:
  explicit Assembler(Lexer& lexer) : lexer_(lexer) {}

  absl::StatusOr<std::string> Pdu(Statement& statement, const Registry& pdus,
                                  const PduHeader& header) && {
    if (statement.name == "hex") {
      FLEXLS_RETURN_IF_ERROR(Add(statement, pdus));
      return std::move(out_);
    }
    const OptionalText length = statement.Take("length");
    const OptionalText checksum = statement.Take("checksum");
    const OptionalText padding = statement.Take("padding");
    FLEXLS_RETURN_IF_ERROR(Add(statement, pdus));
    FLEXLS_RETURN_IF_ERROR(Fill({Number("length", 16), 8 * header.length},
                                length, out_.size(), statement));
    if (padding.has_value()) FLEXLS_RETURN_IF_ERROR(AddHex(*padding));
    FLEXLS_RETURN_IF_ERROR(CheckSize(statement));
    // A receiver checks as many bytes as the length says.
    const Bytes pdu = wire::AsBytes(out_);
    const size_t checked = std::clamp<size_t>(
        wire::ReaderAt(pdu, header.length).U16(), header.size, pdu.size());
    FLEXLS_RETURN_IF_ERROR(
        Fill({Number("checksum", 16), 8 * header.checksum}, checksum,
             ChecksumOf(pdu.first(checked), header), statement));
    return std::move(out_);
  }

 private:
  using Blanks = absl::InlinedVector<Blank, 3>;

  absl::Status Add(Statement& statement, const Registry& registry) {
    if (statement.name == "hex") {
      FLEXLS_RETURN_IF_ERROR(AddEntry(statement, HexLine()));
    } else if (registry.framing == Framing::kEntries) {
      FLEXLS_RETURN_IF_ERROR(AddEntry(statement, registry));
    } else {
      FLEXLS_RETURN_IF_ERROR(AddTlv(statement, registry));
    }
    return CheckSize(statement);
  }

  absl::Status CheckSize(const Statement& statement) const {
    if (out_.size() <= kMaxPduSize) return absl::OkStatus();
    return lexer_.Error(statement.name, absl::StrCat("the PDU grows beyond ",
                                                     kMaxPduSize, " bytes"));
  }

  absl::Status AddEntry(const Statement& statement, const Registry& registry) {
    FLEXLS_ASSIGN_OR_RETURN(const Layout* layout,
                            ChooseLayout(statement, registry, lexer_));
    return AddFields(statement, *layout);
  }

  absl::Status AddTlv(Statement& statement, const Registry& registry) {
    const OptionalText length = statement.Take("length");
    const OptionalText padding = registry.framing == Framing::kOspfTlvs
                                     ? statement.Take("padding")
                                     : std::nullopt;
    const unsigned bits = registry.header_bits();
    const Blank type = AddBlank(Number("type", bits));
    const Blank length_blank = AddBlank(Number("length", bits));
    const size_t begin = out_.size();
    if (statement.name == "tlv" || statement.Find("hex") != nullptr) {
      FLEXLS_RETURN_IF_ERROR(AddRawValue(statement, registry, type));
    } else {
      FLEXLS_ASSIGN_OR_RETURN(const Layout* layout,
                              ChooseLayout(statement, registry, lexer_));
      Set(type, layout->type);
      FLEXLS_RETURN_IF_ERROR(AddFields(statement, *layout));
    }
    const size_t size = out_.size() - begin;
    FLEXLS_RETURN_IF_ERROR(Fill(length_blank, length, size, statement));
    if (padding.has_value()) return AddHex(*padding);
    out_.append(registry.PaddingFor(size), '\0');
    return absl::OkStatus();
  }

  // Hex, and then a block of TLVs that are known only by their numbers.
  absl::Status AddRawValue(Statement& statement, const Registry& registry,
                           const Blank& type) {
    if (statement.name != "tlv") {
      FLEXLS_ASSIGN_OR_RETURN(const Layout* layout,
                              FindLayout(statement, registry, lexer_));
      Set(type, layout->type);
    } else if (const OptionalText number = statement.Take("")) {
      FLEXLS_RETURN_IF_ERROR(Fill(type, number, 0, statement));
    } else {
      return lexer_.Error(statement.name, "tlv needs its type");
    }
    const Registry unnamed = {registry.framing};
    const Registry raw = {
        Framing::kEntries,
        {{0, statement.name, {kHexBytes.Optional(), Block(unnamed)}}}};
    return AddEntry(statement, raw);
  }

  absl::Status AddFields(const Statement& statement, const Layout& layout) {
    Blanks blanks;
    for (const Field& field : layout.fields) {
      if (field.role == Field::Role::kValue) {
        FLEXLS_RETURN_IF_ERROR(AddValue(statement, field, blanks));
      } else if (field.role == Field::Role::kBlock) {
        FLEXLS_RETURN_IF_ERROR(AddBlock(statement, *field.block, blanks));
      } else {
        blanks.push_back(AddBlank(field));
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddBlock(const Statement& statement, const Registry& registry,
                        const Blanks& blanks) {
    size_t count = 0;
    FLEXLS_RETURN_IF_ERROR(lexer_.ReadBlock(statement, [&](Statement& child) {
      ++count;
      return Add(child, registry);
    }));
    for (const Blank& blank : blanks) {
      const Field& field = blank.field;
      if (field.role == Field::Role::kMeasure) continue;
      const size_t size = out_.size() - (blank.bit + field.bits) / 8;
      const Argument* given = statement.Find(field.name);
      FLEXLS_RETURN_IF_ERROR(
          Fill(blank, given == nullptr ? OptionalText() : given->value,
               field.role == Field::Role::kCount ? count : size, statement));
    }
    return absl::OkStatus();
  }

  absl::Status AddValue(const Statement& statement, const Field& field,
                        const Blanks& blanks) {
    const Argument* given = ArgumentFor(field, statement);
    size_t measure = 0;
    if (field.is_list && given != nullptr && given->value != kNone) {
      for (const absl::string_view item : absl::StrSplit(given->value, ',')) {
        FLEXLS_ASSIGN_OR_RETURN(
            const Value value,
            ReadValue(absl::StripAsciiWhitespace(item), field, lexer_));
        Append(value, field);
        FLEXLS_RETURN_IF_ERROR(CheckSize(statement));
        ++measure;
      }
    } else if (!field.is_list) {
      Value value = {field.preset};
      if (given != nullptr) {
        FLEXLS_ASSIGN_OR_RETURN(value, ReadValue(given->value, field, lexer_));
      }
      Append(value, field);
      const bool is_prefix = field.notation->shape == Notation::Shape::kPrefix;
      measure = is_prefix ? value.number : value.bytes.size();
    }
    for (const Blank& blank : blanks) {
      if (blank.field.name == field.name)
        return Fill(blank, std::nullopt, measure, statement);
    }
    return absl::OkStatus();
  }

  absl::Status AddHex(absl::string_view text) {
    FLEXLS_ASSIGN_OR_RETURN(const Value value,
                            ReadValue(text, kHexBytes, lexer_));
    out_ += value.bytes;
    return absl::OkStatus();
  }

  void Append(const Value& value, const Field& field) {
    if (field.notation->shape == Notation::Shape::kNumber) {
      Set(AddBlank(field), value.number | field.implied);
    } else {
      out_ += value.bytes;
    }
  }

  Blank AddBlank(const Field& field) {
    const size_t bit = 8 * out_.size() - spare_bits_;
    const size_t end = bit + field.bits;
    out_.resize((end + 7) / 8);
    spare_bits_ = 8 * out_.size() - end;
    return {field, bit};
  }

  // With the number that is `given`, or else the one that is `computed`.
  absl::Status Fill(const Blank& blank, OptionalText given, uint64_t computed,
                    const Statement& statement) {
    const Field& field = blank.field;
    if (given.has_value()) {
      FLEXLS_ASSIGN_OR_RETURN(const Value value,
                              ReadValue(*given, field, lexer_));
      Set(blank, value.number);
    } else if (computed <= field.max()) {
      Set(blank, computed);
    } else {
      const char* measure =
          field.role == Field::Role::kMeasure ? "size of " : "";
      return lexer_.Error(
          statement.name,
          absl::StrCat(statement.name, " is too large: its ", measure,
                       field.name, " would be ", computed,
                       ", and can be at most ", field.max()));
    }
    return absl::OkStatus();
  }

  // `number` must fit.
  void Set(const Blank& blank, uint64_t number) {
    const size_t end = blank.bit + blank.field.bits;
    size_t shift = -end % 8;
    for (size_t byte = (end - 1) / 8; number != 0; --byte) {
      const uint64_t bits = static_cast<uint8_t>(out_[byte]) | number << shift;
      out_[byte] = static_cast<char>(bits);
      number >>= 8 - shift;
      shift = 0;
    }
  }

  Lexer& lexer_;
  std::string out_;
  size_t spare_bits_ = 0;  // In the last byte of out_.
};

}  // namespace

absl::StatusOr<std::string> AssemblePdu(Statement& statement,
                                        const Registry& pdus,
                                        const PduHeader& header, Lexer& lexer) {
  return Assembler(lexer).Pdu(statement, pdus, header);
}

absl::StatusOr<Value> ReadValue(absl::string_view text, const Field& field,
                                const Lexer& lexer) {
  if (std::optional<Value> value = ParseValue(text, field))
    return *std::move(value);
  return lexer.Error(text, absl::StrCat(field.name, " cannot be ", Quoted(text),
                                        "; expected ", Expected(field)));
}

}  // namespace flexls::lsdb_text
