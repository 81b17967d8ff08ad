// From IS-IS LSPs to routes. A node's fragments are derived together.

#ifndef FLEXLS_SRC_ISIS_TOPOLOGY_H_
#define FLEXLS_SRC_ISIS_TOPOLOGY_H_

#include <cstdint>
#include <memory>

#include "flexls/options.h"
#include "src/igp/ledger.h"
#include "src/igp/pdu.h"
#include "src/igp/topology.h"

namespace flexls::isis {

// `options` and `ledger` must outlive the result.
std::unique_ptr<igp::Topology> MakeTopology(const Options& options,
                                            uint64_t instance_id,
                                            igp::Ledger& ledger);

// The adjacencies that one fragment lists, in any topology.
void ForEachEdge(const igp::Pdu& fragment, igp::EdgeVisitor visit);

}  // namespace flexls::isis

#endif  // FLEXLS_SRC_ISIS_TOPOLOGY_H_
