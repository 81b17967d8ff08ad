// Settings for making routes. Every field has a working default.

#ifndef FLEXLS_OPTIONS_H_
#define FLEXLS_OPTIONS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "flexls/types.h"

namespace flexls {

// A batch that would pass a limit is refused whole with RESOURCE_EXHAUSTED.
struct Limits {
  size_t max_batch_updates = 1'000'000;
  // An open snapshot has the same allowance again. Each router marked as
  // unreachable counts as a PDU.
  size_t max_source_pdus = 4'000'000;
  size_t max_source_bytes = size_t{1} << 30;
  size_t max_routes = 16'000'000;
  size_t max_sources = 256;
  // For each batch. More are counted in Statistics, and refuse nothing.
  size_t max_diagnostics = 1000;
};

struct Options {
  // Node descriptor 512. Zero leaves it out.
  uint32_t asn = 0;
  // The BGP-LS Instance-ID of IGP instance 0.
  uint64_t instance_id = 0;
  // BGP-LS types to leave out. A disabled FAD sub-TLV is named in 1046.
  // Where that changes what a controller computes for a flexible algorithm,
  // there is a diagnostic. Disabling descriptor 263 or 518 leaves out the
  // routes that need it; the other descriptors cannot be disabled.
  TlvSet disabled_tlvs;
  // Every route fits an UPDATE of this size: 4096 to 65535 (RFC 8654).
  size_t max_update_size = 4096;
  // How much of that UPDATE is kept for all but the NLRI and the attribute's
  // value: headers, next hop and the host's own path attributes. 128 to 2048.
  size_t update_reserve = 256;
  // System IDs ("0000.0000.0001"), NETs ("49.0001.0000.0000.0001.00") or OSPF
  // router IDs ("192.0.2.1"). An IGP with a root exports only the routers that
  // a root can reach. A root that matches no router is a diagnostic.
  std::vector<std::string> roots;
  Limits limits;
  // Node descriptor 513, which RFC 9552 deprecates. Set it only to match the
  // NLRIs of a producer that follows RFC 7752; most of those send 0.
  std::optional<uint32_t> bgp_ls_id;
};

}  // namespace flexls

#endif  // FLEXLS_OPTIONS_H_
