// How the LSAs that can grow with a router are cut into slices: a link, a
// prefix or a TLV each. Any other LSA is one slice.

#ifndef FLEXLS_SRC_CORE_OSPF_SLICES_H_
#define FLEXLS_SRC_CORE_OSPF_SLICES_H_

#include <vector>

#include "flexls/types.h"
#include "src/core/ospf/lsa.h"

namespace flexls::ospf {

// As table::Translator::Cut. `pdu` is all of `lsa`.
Bytes CutLsa(const Lsa& lsa, Bytes pdu, std::vector<Bytes>& slices);

}  // namespace flexls::ospf

#endif  // FLEXLS_SRC_CORE_OSPF_SLICES_H_
