#include "src/sources/text/writer.h"

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/sources/text/protocols.h"

namespace flexls::lsdb_text {
namespace {

// A wire::Reader that also takes fields of less than a byte.
class BitReader : public wire::Reader {
 public:
  using wire::Reader::Reader;

  uint64_t Bits(unsigned count) {
    if (spare_ == 0 && count % 8 == 0) return wire::ToNumber(Take(count / 8));
    uint64_t number = 0;
    while (count-- > 0) {
      if (spare_ == 0) {
        byte_ = U8();
        spare_ = 8;
      }
      --spare_;
      number = number << 1 | (uint64_t{byte_} >> spare_ & 1);
    }
    return number;
  }

 private:
  uint8_t byte_ = 0;
  unsigned spare_ = 0;  // The bits of byte_ that are not yet taken.
};

// A statement without its block.
struct Head {
  std::string main;
  std::string fields;
  const Field* block = nullptr;
  Bytes block_bytes;              // If it has no count.
  std::optional<uint64_t> count;  // Its entries follow the head.
};

// Nothing if the bytes are not such a value. Empty if it need not be printed.
std::optional<std::string> TakeItem(const Field& field,
                                    std::optional<uint64_t> measure,
                                    BitReader& in) {
  Value value;
  if (field.notation->shape == Notation::Shape::kNumber) {
    value.number = in.Bits(field.bits);
    if ((value.number & field.implied_mask) != field.implied)
      return std::nullopt;
    value.number &= ~field.implied_mask;
  } else {
    size_t size =
        field.bits != 0 ? field.bits / 8 : measure.value_or(in.rest().size());
    if (field.notation->shape == Notation::Shape::kPrefix) {
      value.number = measure.value_or(0);
      size = PrefixSize(value.number, field);
    }
    value.bytes = std::string(wire::AsText(in.Take(size)));
  }
  if (!in.ok()) return std::nullopt;
  const bool is_preset = field.is_optional && !field.is_list &&
                         value.number == field.preset && value.bytes.empty();
  if (is_preset || field.is_hidden) return "";
  return field.notation->print(value, field);
}

std::optional<std::string> TakeList(const Field& field,
                                    std::optional<uint64_t> count,
                                    BitReader& in) {
  std::string text;
  for (uint64_t i = 0; count.has_value() ? i < *count : !in.empty(); ++i) {
    const std::optional<std::string> item = TakeItem(field, std::nullopt, in);
    if (!item.has_value()) return std::nullopt;
    absl::StrAppend(&text, i == 0 ? "" : ",", *item);
  }
  return text.empty() && !field.is_optional ? std::string(kNone) : text;
}

// Nothing if `layout` does not fit the bytes.
std::optional<Head> TakeHead(const Layout& layout, BitReader& in) {
  Head head;
  absl::InlinedVector<std::pair<absl::string_view, uint64_t>, 2> measures;
  size_t after_block = 0;
  for (const Field& field : layout.fields) {
    if (field.role == Field::Role::kMeasure) {
      measures.emplace_back(field.name, in.Bits(field.bits));
    } else if (field.role == Field::Role::kCount) {
      head.count = in.Bits(field.bits);
    } else if (field.role == Field::Role::kLength) {
      const uint64_t length = in.Bits(field.bits);
      if (length > in.rest().size()) return std::nullopt;
      after_block = in.rest().size() - length;
    } else if (field.role == Field::Role::kBlock) {
      if (in.rest().size() < after_block) return std::nullopt;
      head.block = &field;
      if (!head.count.has_value())
        head.block_bytes = in.Take(in.rest().size() - after_block);
    } else {
      std::optional<uint64_t> measure;
      for (const auto& [name, number] : measures) {
        if (name == field.name) measure = number;
      }
      const std::optional<std::string> text =
          (field.is_list ? TakeList : TakeItem)(field, measure, in);
      if (!text.has_value()) return std::nullopt;
      if (text->empty()) continue;
      if (field.is_main) {
        head.main = " " + *text;
      } else {
        absl::StrAppend(&head.fields, " ", field.name, "=", *text);
      }
    }
  }
  if (!in.ok()) return std::nullopt;
  return head;
}

std::string HexText(Bytes bytes) {
  return bytes.empty() ? std::string(kNone) : wire::Hex(bytes);
}

// A checksum may have a byte of 0 for one of 255, which is as right, but not
// what the reader computes.
std::string ChecksumField(Bytes pdu, const PduHeader& header) {
  const uint16_t found = wire::ReaderAt(pdu, header.checksum).U16();
  const uint16_t computed = ChecksumOf(pdu, header);
  const bool is_right = found != 0 &&
                        (found >> 8) % 255 == (computed >> 8) % 255 &&
                        (found & 0xff) % 255 == (computed & 0xff) % 255;
  if (found == computed || !is_right) return "";
  return absl::StrCat(" checksum=0x", absl::Hex(found, absl::kZeroPad4));
}

// NOLINTBEGIN(misc-no-recursion): no registry holds itself.
class Disassembler {
 public:
  std::string Pdu(Bytes pdu, const Registry& pdus, const PduHeader& header) && {
    const bool is_whole =
        pdu.size() >= header.size &&
        wire::ReaderAt(pdu, header.length).U16() == pdu.size();
    if (is_whole) {
      const std::string checksum = ChecksumField(pdu, header);
      for (const Layout& layout : pdus.layouts) {
        if (AddWhole(layout, pdu, checksum)) return std::move(out_);
      }
    }
    AddLine("hex ", HexText(pdu));
    return std::move(out_);
  }

 private:
  template <typename... Pieces>
  void AddLine(const Pieces&... pieces) {
    out_.append(2 * depth_, ' ');
    absl::StrAppend(&out_, pieces..., "\n");
  }

  // Each of these three adds nothing if it returns false.

  // `more` has fields that are not the layout's.
  bool AddStatement(const Layout& layout, BitReader& in,
                    absl::string_view more) {
    const std::optional<Head> head = TakeHead(layout, in);
    if (!head.has_value()) return false;
    const bool has_block =
        head->block != nullptr &&
        (!head->block->is_optional || !head->block_bytes.empty() ||
         head->count.value_or(0) != 0);
    const size_t start = out_.size();
    AddLine(layout.name, head->main, head->fields, more, has_block ? " {" : "");
    if (!has_block) return true;
    const Registry& registry = *head->block->block;
    ++depth_;
    AddBlock(head->block_bytes, registry);
    bool fits = true;
    for (uint64_t i = 0; fits && i < head->count.value_or(0); ++i)
      fits = AddEntry(registry, in);
    --depth_;
    AddLine("}");
    if (!fits) out_.resize(start);
    return fits;
  }

  bool AddWhole(const Layout& layout, Bytes bytes, absl::string_view more) {
    const size_t start = out_.size();
    BitReader in(bytes);
    if (AddStatement(layout, in, more) && in.empty()) return true;
    out_.resize(start);
    return false;
  }

  bool AddEntry(const Registry& registry, BitReader& in) {
    for (const Layout& layout : registry.layouts) {
      BitReader attempt = in;
      if (!AddStatement(layout, attempt, "")) continue;
      in = attempt;
      return true;
    }
    return false;
  }

  bool AddTlv(const Registry& registry, BitReader& in) {
    BitReader attempt = in;
    const uint64_t type = attempt.Bits(registry.header_bits());
    const Bytes value = attempt.Take(attempt.Bits(registry.header_bits()));
    if (!attempt.ok()) return false;
    in = attempt;
    const size_t usual_padding = registry.PaddingFor(value.size());
    const Bytes padding = in.Take(std::min(usual_padding, in.rest().size()));
    const bool is_usual =
        padding.size() == usual_padding && wire::IsZero(padding);
    const std::string more = is_usual ? "" : " padding=" + HexText(padding);
    absl::string_view name;
    for (const Layout& layout : registry.layouts) {
      if (layout.type != type) continue;
      if (AddWhole(layout, value, more)) return true;
      if (name.empty()) name = layout.name;
    }
    AddLine(name.empty() ? absl::StrCat("tlv ", type) : std::string(name),
            " hex=", HexText(value), more);
    return true;
  }

  void AddBlock(Bytes bytes, const Registry& registry) {
    BitReader in(bytes);
    const bool has_tlvs = registry.framing != Framing::kEntries;
    while (!in.empty()) {
      if (has_tlvs ? AddTlv(registry, in) : AddEntry(registry, in)) continue;
      AddLine("hex ", HexText(in.TakeRest()));
    }
  }

  std::string out_;
  size_t depth_ = 1;
};
// NOLINTEND(misc-no-recursion)

std::string SectionLine(const Section& section, const Protocol& protocol) {
  const Source& source = section.source;
  std::string line(protocol.name);
  if (source.igp != Igp::kIsis && section.scope.has_value())
    absl::StrAppend(&line, " area=", wire::DottedQuad(*section.scope));
  if (const uint32_t instance = source.igp_instance & 0xffff; instance != 0)
    absl::StrAppend(&line, " instance=", instance);
  if (const uint32_t itid = source.igp_instance >> 16; itid != 0)
    absl::StrAppend(&line, " itid=", itid);
  if (source.instance_id.has_value())
    absl::StrAppend(&line, " instance-id=", *source.instance_id);
  return line;
}

const Protocol& ProtocolOf(const Section& section) {
  const Igp igp = section.source.igp;
  const uint32_t level = section.scope == 1U ? 1 : 2;
  return *std::ranges::find_if(kProtocols, [&](const Protocol& protocol) {
    return protocol.igp == igp &&
           (igp != Igp::kIsis || protocol.level == level);
  });
}

}  // namespace

void Write(std::span<const Section> sections,
           absl::FunctionRef<void(absl::string_view)> output) {
  output(absl::StrCat(kFormatName, " ", kFormatVersion, "\n"));
  for (const Section& section : sections) {
    const Protocol& protocol = ProtocolOf(section);
    const Registry& pdus = PdusOf(protocol, section.source.igp_instance);
    output(absl::StrCat("\n", SectionLine(section, protocol), " {\n"));
    for (const Bytes pdu : section.pdus)
      output(Disassembler().Pdu(pdu, pdus, protocol.header));
    output("}\n");
  }
}

}  // namespace flexls::lsdb_text
