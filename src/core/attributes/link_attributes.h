// The attributes of one link, the application-specific ones among them
// (RFC 9294, 9479, 9492).
//
// IS-IS advertises attributes and SRLGs in two kinds of TLV. For each kind, an
// application's TLV 1122 takes:
//   1. the legacy values, if any advertisement that names it has the L flag;
//   2. else the first value of each type among the advertisements that name it;
//   3. else, if only the other kind names it, what the zero-length masks give.
// The top level takes for each type:
//   1. the value that RSVP-TE gets by 2 or 3 above;
//   2. else the legacy value;
//   3. else, for RSVP-TE's two bandwidths, what the zero-length masks give.
// The maximum bandwidth is the whole link's. Only IS-IS allows it in an ASLA,
// and then all its values must agree.

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_LINK_ATTRIBUTES_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_LINK_ATTRIBUTES_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "src/core/attributes/attribute.h"
#include "src/core/attributes/rules.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/tlv.h"
#include "src/core/wire/writer.h"

namespace flexls::attributes {

// Standard and user-defined application bits, each from the top bit down.
struct Applications {
  uint64_t standard = 0;
  uint64_t user = 0;

  explicit operator bool() const { return (standard | user) != 0; }
  Applications operator~() const { return {~standard, ~user}; }
  Applications operator&(Applications other) const {
    return {standard & other.standard, user & other.user};
  }
  Applications operator|(Applications other) const {
    return {standard | other.standard, user | other.user};
  }
};

struct ApplicationMask {
  Applications bits;
  // As BGP-LS has them: 0, 4 or 8.
  uint8_t standard_size = 0;
  uint8_t user_size = 0;
  bool use_legacy = false;  // The IS-IS L flag.

  // Zero-length masks stand for any application that is not named.
  bool is_default() const { return standard_size == 0 && user_size == 0; }
};

// Reads the mask block in `tlv` at `reader`. Nothing if it must be ignored.
std::optional<ApplicationMask> ReadApplicationMask(const wire::Tlv& tlv,
                                                   wire::Reader& reader,
                                                   const Context& context);

// Whether `type` is the ASLA sub-TLV of `container`.
bool IsAsla(Container container, uint16_t type);

// Serves link after link. Advertisements must come in order of preference.
class LinkAttributes {
 public:
  // One sub-TLV of the link, an ASLA or any other.
  void Add(Container container, const wire::Tlv& sub, const Context& context,
           Attribute& top_level);

  // IS-IS TLV 238; `srlgs` is narrowed to the values.
  void AddSrlgs(const ApplicationMask& mask, const wire::Tlv& srlgs);

  // Adds the TLVs 1122 and what else the ASLAs give, and starts afresh.
  void Finish(const Context& context, Attribute& top_level);

 private:
  // IS-IS has two kinds of advertisement; OSPF has only the first.
  enum class Kind : uint8_t { kAttributes, kSrlgs };

  struct Advertisement {
    Kind kind;
    ApplicationMask mask;
    size_t first_item;  // In advertised_.
    size_t item_count;

    // `group` is empty for the default application.
    bool Names(Applications group) const {
      return group ? static_cast<bool>(mask.bits & group) : mask.is_default();
    }
  };

  // A TLV 1122 whose mask may still gain applications.
  struct Output {
    ApplicationMask mask;
    size_t begin;  // In contents_.
    size_t size;
  };

  void AddAsla(Container container, const wire::Tlv& asla,
               const Context& context);
  std::span<const Attribute::Item> ItemsOf(const Advertisement& ad) const;
  bool Has(Kind kind, Applications group) const;
  bool UsesLegacy(Kind kind, Applications group) const;
  // Copies what `group` gets from one kind of advertisement into selected_.
  void Select(Kind kind, Applications group, const Context& context);
  // Splits the named applications into groups that the same advertisements
  // name.
  void FormGroups(const Context& context);
  void EmitGroup(Applications group, const Context& context);
  void EmitSelected(Applications group, const Context& context);
  void EmitAslas(const Context& context);
  void SettleMaxBandwidth(const Context& context);
  void SettleRsvpTe(const Context& context);

  Attribute* top_level_ = nullptr;  // During Finish.
  std::vector<Advertisement> advertisements_;
  Attribute advertised_;  // The translated contents of all advertisements.
  Attribute selected_;    // The values of the group at hand.
  std::vector<Applications> groups_;
  std::vector<Output> outputs_;
  wire::Writer contents_;
};

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_LINK_ATTRIBUTES_H_
