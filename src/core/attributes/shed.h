// Makes an attribute fit its UPDATE (RFC 9552 section 5.3).

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_SHED_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_SHED_H_

#include <cstddef>

#include "flexls/types.h"
#include "src/core/attributes/attribute.h"
#include "src/core/wire/writer.h"

namespace flexls::attributes {

// Appends as much of `attribute` as fits `budget`, and reports any rest.
// docs/coverage.md gives the order. Every definition survives, since a missing
// one would change which wins. So `budget` must hold 128 definitions without
// sub-TLVs, which take 1664 bytes.
void Shed(Bytes attribute, size_t budget, const Context& context,
          wire::Writer& out);

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_SHED_H_
