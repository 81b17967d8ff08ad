// The things that an LSP advertises, such as a link or a prefix, as far as a
// neighbor must know them. Their values are left to the core.

#ifndef FLEXLS_SRC_SOURCES_PACKETS_LSP_ITEMS_H_
#define FLEXLS_SRC_SOURCES_PACKETS_LSP_ITEMS_H_

#include <cstddef>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "flexls/types.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

// The first three members name it, and stay as they are when a value changes.
// Parallel links share a name.
struct LspItem {
  uint16_t tlv_type = 0;
  uint16_t topology = 0;
  Bytes id;
  size_t size = 0;
};

void ForEachItem(Bytes lsp, absl::FunctionRef<void(const LspItem&)> visit);

void ForEachNeighbor(Bytes lsp, absl::FunctionRef<void(NodeId)> visit);

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_PACKETS_LSP_ITEMS_H_
