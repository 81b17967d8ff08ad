// Turns changes of the table into the UPDATEs that suit one connection, and
// counts the routes that it had to adapt or leave out.

#ifndef FLEXLS_SRC_SPEAKER_EXPORTER_H_
#define FLEXLS_SRC_SPEAKER_EXPORTER_H_

#include <cstddef>
#include <span>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "src/core/bgpls/route_block.h"
#include "src/core/bgpls/update_packer.h"
#include "src/core/quirks/quirks.h"
#include "src/core/quirks/route_adapter.h"

namespace flexls::speaker {

class Exporter {
 public:
  using Emit = bgpls::UpdatePacker::Emit;

  Exporter(bgpls::UpdateOptions options, Quirks quirks);

  // Returns how many of the routes were too large for the connection.
  size_t Export(std::span<const bgpls::RouteChange> changes, Emit emit);
  void EndOfRib(Emit emit) { packer_.EndOfRib(emit); }

  size_t left_out() const { return left_out_.size() + adapter_.left_out(); }
  size_t adapted() const { return adapted_.size(); }

 private:
  using Nlris = absl::flat_hash_set<std::string>;

  size_t ExportAdapted(std::span<const bgpls::RouteChange> changes, Emit emit);

  bgpls::UpdatePacker packer_;
  quirks::RouteAdapter adapter_;
  // These hold the NLRIs of our table, not the adapted ones.
  Nlris left_out_;  // For their size.
  Nlris adapted_;
};

}  // namespace flexls::speaker

#endif  // FLEXLS_SRC_SPEAKER_EXPORTER_H_
