#include "src/core/attributes/shed.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/bgpls/tlv_traits.h"
#include "src/core/flexalgo/definition.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"

namespace flexls::attributes {
namespace {

using enum bgpls::TlvType;
using bgpls::Rank;
using wire::Framing;
using wire::kTlvHeaderSize;
using wire::Tlv;

// A definition with its fixed fields and a 1046 that lists nothing.
constexpr size_t kBareDefinitionSize =
    2 * kTlvHeaderSize + flexalgo::kDefinitionHeadSize + 1;

// Something that is kept or shed as one: a TLV, a definition's sub-TLV, or the
// list of types in a definition's 1046.
struct Candidate {
  Rank rank;
  size_t cost;  // In bytes.
  Tlv tlv;      // For a list, the whole definition.
  // For a sub-TLV, the index of its definition's list.
  std::optional<size_t> list;
  bool kept = false;
};

class Shedder {
 public:
  Shedder(Bytes attribute, const Context& context)
      : context_(context), type_size_(wire::FieldSize(context.framing())) {
    wire::TlvReader tlvs(Framing::kBgpLs, attribute);
    for (Tlv tlv; tlvs.Next(tlv);) {
      if (tlv.type == kDefinition) {
        AddDefinition(tlv);
      } else {
        candidates_.push_back({bgpls::TraitsOf(tlv.type).rank,
                               kTlvHeaderSize + tlv.value.size(), tlv});
      }
    }
  }

  // By rank, and within a rank to the smallest first.
  void Choose(size_t budget) {
    std::vector<Candidate*> order;
    order.reserve(candidates_.size());
    for (Candidate& candidate : candidates_) order.push_back(&candidate);
    std::ranges::stable_sort(order, {}, [](const Candidate* candidate) {
      return uint64_t{static_cast<uint8_t>(candidate->rank)} << 32 |
             candidate->cost;
    });
    size_t room = budget - definitions_ * kBareDefinitionSize;
    for (Candidate* candidate : order) {
      // The list has room to name every sub-TLV, and one that is kept frees
      // its share of that.
      const bool listed =
          candidate->list.has_value() && candidates_[*candidate->list].kept;
      const size_t cost = candidate->cost - (listed ? type_size_ : 0);
      candidate->kept = cost <= room;
      if (candidate->kept) {
        room -= cost;
      } else if (candidate->rank == Rank::kUnsupportedList) {
        loses_lists_ = true;
      } else {
        ++shed_[candidate->tlv.type];
      }
    }
  }

  void Write(wire::Writer& out) const {
    for (size_t i = 0; i < candidates_.size(); ++i) {
      const Candidate& candidate = candidates_[i];
      if (candidate.tlv.type == kDefinition) {
        WriteDefinition(i, out);
      } else if (candidate.kept && !candidate.list.has_value()) {
        out.Tlv(candidate.tlv.type, candidate.tlv.value);
      }
    }
  }

  void Report() const {
    if (shed_.empty() && !loses_lists_) return;
    std::string types;
    for (const auto& [type, count] : shed_) {
      absl::StrAppend(&types, types.empty() ? "" : ", ", count, " of TLV ",
                      type);
    }
    context_.findings.Report(
        DiagnosticCode::kTooLarge, {},
        definitions_ == 0 ? "shed" : "shed, and marked in each definition hit",
        "a route too large for an UPDATE loses ",
        types.empty() ? "lists in 1046" : types);
  }

 private:
  void AddDefinition(const Tlv& definition) {
    ++definitions_;
    const size_t list = candidates_.size();
    candidates_.push_back({Rank::kUnsupportedList, 0, definition});
    wire::TlvReader subs(Framing::kBgpLs, SubTlvsOf(definition));
    for (Tlv sub; subs.Next(sub);) {
      if (sub.type == kUnsupported) {
        candidates_[list].cost += sub.value.size() - 1;
      } else {
        candidates_[list].cost += type_size_;
        candidates_.push_back({bgpls::TraitsOf(sub.type).rank,
                               kTlvHeaderSize + sub.value.size(), sub, list});
      }
    }
  }

  static Bytes SubTlvsOf(const Tlv& definition) {
    return definition.value.subspan(flexalgo::kDefinitionHeadSize);
  }

  void WriteDefinition(size_t list, wire::Writer& out) const {
    const Tlv& definition = candidates_[list].tlv;
    std::vector<uint16_t> missing;
    const std::optional<Bytes> unsupported =
        wire::FindTlv(Framing::kBgpLs, SubTlvsOf(definition), kUnsupported);
    wire::Reader named = wire::ReaderAt(unsupported.value_or(Bytes()), 1);
    while (!named.empty()) {
      missing.push_back(
          static_cast<uint16_t>(wire::ToNumber(named.Take(type_size_))));
    }
    const uint8_t algorithm = definition.value[0];
    std::vector<Tlv> kept;
    for (size_t i = list + 1;
         i < candidates_.size() && candidates_[i].list == list; ++i) {
      if (candidates_[i].kept) {
        kept.push_back(candidates_[i].tlv);
      } else {
        missing.push_back(flexalgo::IgpTypeOf(candidates_[i].tlv.type));
        context_.findings.Incomplete(algorithm, wire::Cause::kTooLarge,
                                     missing.back());
      }
    }
    const bool incomplete = unsupported.has_value() || !missing.empty();
    if (incomplete &&
        !flexalgo::CheckUnsupportedIsEnabled({}, algorithm, context_))
      return;
    std::ranges::sort(missing);
    missing.erase(std::ranges::unique(missing).begin(), missing.end());
    if (!candidates_[list].kept) missing.clear();

    const size_t tlv = out.BeginTlv(kDefinition);
    out.Append(definition.value.first(flexalgo::kDefinitionHeadSize));
    for (const Tlv& sub : kept) {
      if (sub.type < kUnsupported) out.Tlv(sub.type, sub.value);
    }
    if (incomplete) flexalgo::WriteUnsupported(missing, context_, out);
    for (const Tlv& sub : kept) {
      if (sub.type > kUnsupported) out.Tlv(sub.type, sub.value);
    }
    out.EndTlv(tlv);
  }

  const Context& context_;
  size_t type_size_;
  std::vector<Candidate> candidates_;
  size_t definitions_ = 0;
  std::map<uint16_t, size_t> shed_;  // Counts, by type.
  bool loses_lists_ = false;
};

}  // namespace

void Shed(Bytes attribute, size_t budget, const Context& context,
          wire::Writer& out) {
  Shedder shedder(attribute, context);
  shedder.Choose(budget);
  shedder.Write(out);
  shedder.Report();
}

}  // namespace flexls::attributes
