// The Prefix and SRv6 SID NLRIs of one IS-IS router.

#ifndef FLEXLS_SRC_CORE_ISIS_PREFIXES_H_
#define FLEXLS_SRC_CORE_ISIS_PREFIXES_H_

#include <vector>

#include "src/core/isis/lsp.h"
#include "src/core/isis/prefix_entries.h"
#include "src/core/table/deriver.h"
#include "src/core/table/translator.h"
#include "src/core/wire/prefix.h"

namespace flexls::isis {

// One object serves router after router, so that its buffers are reused.
class Prefixes {
 public:
  // False if `tlv` is not about prefixes.
  bool Add(const Tlv& tlv, const Context& context);

  void ListSubjects(table::SubjectVisitor visit) const;
  void ListAdvertisements(ProtocolId level, table::AdvertisementVisitor visit);
  void Emit(table::Deriver& deriver);
  void Clear();

 private:
  // A SID is a subject of its own, since two locators may both list it.
  struct EndSid {
    wire::Prefix sid;
    PrefixEntry locator;  // Its `subs` is the SID's sub-TLV.
  };

  // By prefix, topology and kind.
  void Sort();
  void EmitEndSids(table::Deriver& deriver);

  std::vector<PrefixEntry> entries_;
  std::vector<EndSid> end_sids_;
};

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_CORE_ISIS_PREFIXES_H_
