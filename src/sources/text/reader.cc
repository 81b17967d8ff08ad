#include "src/sources/text/reader.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/status.h"
#include "src/sources/text/assembler.h"
#include "src/sources/text/lexer.h"
#include "src/sources/text/protocols.h"

namespace flexls::lsdb_text {
namespace {

// A batch must fit a gRPC message, which has 4 MiB by default.
constexpr size_t kMaxBatchSize = 2 << 20;
// What an update takes beyond its bytes, in memory or in a message.
constexpr size_t kUpdateOverhead = 32;

struct Change {
  Update::Kind kind;
  uint32_t scope;
  std::string bytes;
};

// What one step says about one source.
struct Part {
  Source source;
  size_t step;
  bool is_first;
  std::vector<Change> changes;
};

class Parser {
 public:
  explicit Parser(absl::string_view text) : lexer_(text), text_(text) {}

  absl::StatusOr<std::vector<Part>> Parse() && {
    bool has_header = false;
    FLEXLS_RETURN_IF_ERROR(lexer_.ReadFile([&](Statement& statement) {
      if (std::exchange(has_header, true)) return ReadTopLevel(statement);
      if (statement.name != kFormatName) return NoHeader(statement.name);
      return ReadHeader(statement);
    }));
    if (!has_header) return NoHeader(text_);
    return std::move(parts_);
  }

 private:
  using SourceKey = std::tuple<Igp, uint32_t, std::optional<uint64_t>>;
  // A part, a level or area, and an LSP ID or the like.
  using PduKey = std::tuple<size_t, uint32_t, std::string>;

  absl::Status NoHeader(absl::string_view place) const {
    return lexer_.Error(
        place, absl::StrCat("LSDB text starts with the line '", kFormatName,
                            " ", kFormatVersion, "'"));
  }

  absl::Status ReadHeader(Statement& statement) const {
    const std::optional<absl::string_view> version = statement.Take("");
    if (!version.has_value()) return NoHeader(statement.name);
    if (*version != kFormatVersion) {
      return lexer_.Error(
          *version, absl::StrCat("this flexls reads version ", kFormatVersion,
                                 " of LSDB text, and not ", Quoted(*version)));
    }
    return CheckEnd(statement);
  }

  absl::Status CheckEnd(const Statement& statement) const {
    if (statement.arguments.empty() && statement.brace.empty())
      return absl::OkStatus();
    return lexer_.Error(
        statement.arguments.empty() ? statement.brace
                                    : statement.arguments.front().name,
        absl::StrCat("nothing more belongs on the line of ", statement.name));
  }

  absl::Status ReadTopLevel(Statement& statement) {
    // Files may be joined end to end.
    if (statement.name == kFormatName) return ReadHeader(statement);
    if (statement.name == "step") {
      ++step_;
      return CheckEnd(statement);
    }
    const auto* protocol =
        std::ranges::find(kProtocols, statement.name, &Protocol::name);
    if (protocol != kProtocols.end()) return ReadSection(statement, *protocol);
    return lexer_.Error(statement.name,
                        absl::StrCat(Quoted(statement.name),
                                     " cannot stand here; these can: isis-l1, "
                                     "isis-l2, ospfv2, ospfv3, step"));
  }

  absl::StatusOr<uint64_t> TakeNumber(Statement& statement,
                                      const Field& field) const {
    const std::optional<absl::string_view> text = statement.Take(field.name);
    if (!text.has_value()) return 0;
    FLEXLS_ASSIGN_OR_RETURN(const Value value, ReadValue(*text, field, lexer_));
    return value.number;
  }

  absl::Status ReadSection(Statement& section, const Protocol& protocol) {
    const bool isis = protocol.igp == Igp::kIsis;
    Source source = {.igp = protocol.igp};
    FLEXLS_ASSIGN_OR_RETURN(
        uint64_t instance,
        TakeNumber(section, Number("instance", isis ? 16 : 8)));
    uint64_t scope = protocol.level;
    if (isis) {
      FLEXLS_ASSIGN_OR_RETURN(const uint64_t itid,
                              TakeNumber(section, Number("itid", 16)));
      instance |= itid << 16;
    } else {
      FLEXLS_ASSIGN_OR_RETURN(
          scope, TakeNumber(section, {"area", 32, &notation::kDotted}));
    }
    source.igp_instance = static_cast<uint32_t>(instance);
    if (section.Find("instance-id") != nullptr) {
      FLEXLS_ASSIGN_OR_RETURN(source.instance_id,
                              TakeNumber(section, Number("instance-id", 64)));
    }
    if (!section.arguments.empty()) {
      return lexer_.Error(
          section.arguments.front().name,
          absl::StrCat(protocol.name, " has no such field; its fields are ",
                       isis ? "itid" : "area", ", instance, instance-id"));
    }
    if (section.brace.empty()) {
      return lexer_.Error(
          section.name, absl::StrCat(protocol.name, " needs a { on its line"));
    }
    const size_t part = PartOf(source);
    return lexer_.ReadBlock(section, [&](Statement& pdu) {
      return ReadPdu(pdu, protocol, static_cast<uint32_t>(scope), part);
    });
  }

  size_t PartOf(const Source& source) {
    const auto [latest, is_first] = latest_parts_.try_emplace(
        {source.igp, source.igp_instance, source.instance_id}, parts_.size());
    if (is_first || parts_[latest->second].step != step_) {
      latest->second = parts_.size();
      parts_.push_back({source, step_, is_first});
    }
    return latest->second;
  }

  absl::Status ReadPdu(Statement& statement, const Protocol& protocol,
                       uint32_t scope, size_t part) {
    if (statement.is_removal && !statement.brace.empty())
      return lexer_.Error(statement.brace, "a removal has no block");
    const PduHeader& header = protocol.header;
    const Registry& pdus = PdusOf(protocol, parts_[part].source.igp_instance);
    FLEXLS_ASSIGN_OR_RETURN(std::string bytes,
                            AssemblePdu(statement, pdus, header, lexer_));
    if (statement.name != "hex") {
      std::string key = bytes.substr(header.key, header.key_size());
      if (statement.is_removal) bytes = key;
      // The age, and OSPFv2's options, do not tell LSAs apart.
      if (protocol.igp != Igp::kIsis)
        key.erase(0, protocol.igp == Igp::kOspfv2 ? 3 : 2);
      FLEXLS_RETURN_IF_ERROR(CheckOnce(statement, {part, scope, key}));
    }
    size_ += bytes.size();
    if (size_ > kMaxFileSize) {
      return lexer_.Error(statement.name,
                          absl::StrCat("the file's PDUs grow beyond ",
                                       kMaxFileSize >> 20, " MiB"));
    }
    parts_[part].changes.push_back(
        {statement.is_removal ? Update::Kind::kRemove : Update::Kind::kPut,
         scope, std::move(bytes)});
    return absl::OkStatus();
  }

  // The second would replace the first unseen, as when a copied router keeps
  // its ID.
  absl::Status CheckOnce(const Statement& statement, PduKey key) {
    const auto [first, is_new] =
        places_.try_emplace(std::move(key), statement.name);
    if (is_new) return absl::OkStatus();
    return lexer_.Error(
        statement.name,
        absl::StrCat("this step has the same ", statement.name, " at ",
                     lexer_.Place(first->second),
                     "; give one another ID, or put it in a later step"));
  }

  Lexer lexer_;
  absl::string_view text_;
  std::vector<Part> parts_;
  absl::flat_hash_map<SourceKey, size_t> latest_parts_;
  absl::flat_hash_map<PduKey, absl::string_view> places_;
  size_t step_ = 0;
  size_t size_ = 0;
};

absl::Status Send(const Part& part, lsdb::Sink& sink) {
  bool begins = part.is_first;
  std::vector<Update> updates;
  size_t size = 0;
  for (const Change& change : part.changes) {
    if (size >= kMaxBatchSize) {
      FLEXLS_RETURN_IF_ERROR(sink.Apply(part.source, {begins, updates}, 0));
      begins = false;
      updates.clear();
      size = 0;
    }
    updates.push_back({change.kind, change.scope, wire::AsBytes(change.bytes)});
    size += change.bytes.size() + kUpdateOverhead;
  }
  return sink.Apply(part.source, {begins, updates, part.is_first}, 0);
}

Statement FirstStatement(absl::string_view text) {
  Statement first;
  Lexer(text)
      .ReadFile([&](const Statement& statement) {
        first = statement;
        return absl::CancelledError();
      })
      .IgnoreError();
  return first;
}

}  // namespace

bool StartsAsLsdbText(absl::string_view text) {
  const Statement first = FirstStatement(text);
  if (std::ranges::count(kProtocols, first.name, &Protocol::name) != 0)
    return !first.brace.empty();
  const Argument* version = first.Find("");
  return first.name == kFormatName && version != nullptr &&
         absl::ascii_isdigit(static_cast<unsigned char>(version->value[0]));
}

bool ResemblesLsdbText(absl::string_view text) {
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    if (StartsAsLsdbText(line)) return true;
  }
  return false;
}

absl::Status Read(absl::string_view text, lsdb::Sink& sink) {
  if (text.size() > kMaxFileSize) {
    return absl::ResourceExhaustedError(
        absl::StrCat("LSDB text may take ", kMaxFileSize >> 20, " MiB"));
  }
  FLEXLS_ASSIGN_OR_RETURN(const std::vector<Part> parts, Parser(text).Parse());
  for (const Part& part : parts) FLEXLS_RETURN_IF_ERROR(Send(part, sink));
  return absl::OkStatus();
}

}  // namespace flexls::lsdb_text
