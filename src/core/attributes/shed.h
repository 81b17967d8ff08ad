// Makes an attribute fit its UPDATE (RFC 9552 section 5.3).

#ifndef FLEXLS_SRC_CORE_ATTRIBUTES_SHED_H_
#define FLEXLS_SRC_CORE_ATTRIBUTES_SHED_H_

#include <cstddef>

#include "flexls/types.h"
#include "src/core/attributes/adjacency_sids.h"
#include "src/core/attributes/attribute.h"
#include "src/core/wire/writer.h"

namespace flexls::attributes {

// Appends as much of `attribute` as fits `budget`, and reports any rest.
// `sids`, if given, count as part of it, and then it must have none itself.
// docs/coverage.md gives the order. Every definition survives, since a missing
// one would change which wins: `budget` must hold 128 bare ones, 1664 bytes.
void Shed(Bytes attribute, const AdjacencySids* sids, size_t budget,
          const Context& context, wire::Writer& out);

}  // namespace flexls::attributes

#endif  // FLEXLS_SRC_CORE_ATTRIBUTES_SHED_H_
