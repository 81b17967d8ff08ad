// The members of a link that is an L2 bundle: TLV 1172 (RFC 9085 section 2.2.3)
// from IS-IS TLV 25 (RFC 8668) and the OSPF sub-TLVs of RFC 9356.

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_BUNDLE_MEMBERS_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_BUNDLE_MEMBERS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "src/core/attributes/attribute.h"
#include "src/core/attributes/link_attributes.h"
#include "src/core/attributes/rules.h"
#include "src/core/wire/tlv.h"

namespace flexls::attributes {

// Whether `type` is the L2 Bundle Member Attributes sub-TLV of `container`.
bool IsBundleMember(Container container, uint16_t type);

// Serves link after link. All that is said about one member goes into one TLV.
class BundleMembers {
 public:
  void AddOspfMember(const wire::Tlv& member, const Context& context);
  // `descriptors` is a TLV 25 after its parent's description.
  void AddIsisMembers(const wire::Tlv& descriptors, const Context& context);

  // Adds the TLVs 1172, and starts afresh.
  void Finish(const Context& context, Attribute& link);

 private:
  // What one TLV or descriptor says about one member.
  struct Advertisement {
    uint32_t member;
    wire::Tlv subs;
    // An IS-IS descriptor covers `count` members, of which this is one.
    size_t index = 0;
    size_t count = 1;
  };

  void AddOspfValues(const Advertisement& advertisement,
                     const Context& context);
  void AddIsisValues(const Advertisement& advertisement,
                     const Context& context);
  void AddIsisSid(const Advertisement& advertisement, const wire::Tlv& sub,
                  const Context& context);

  std::vector<Advertisement> advertisements_;
  Attribute values_;
  LinkAttributes attributes_;
};

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_BUNDLE_MEMBERS_H_
