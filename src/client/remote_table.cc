#include "src/client/remote_table.h"

#include <algorithm>

#include "src/core/bgpls/nlri.h"
#include "src/core/wire/status.h"

namespace flexls::client {

absl::Status RemoteTable::Fetch(const Client& client) {
  const auto keep = [this](Bytes bytes) {
    return Bytes(storage_.emplace_back(bytes.begin(), bytes.end()));
  };
  bool complete = false;
  FLEXLS_RETURN_IF_ERROR(client.Subscribe(
      true,
      [&](std::span<const bgpls::RouteChange> changes, bool end_of_table) {
        for (const bgpls::RouteChange& change : changes) {
          routes_.push_back(
              {keep(change.route.nlri), keep(change.route.attribute)});
        }
        complete = end_of_table;
        return absl::OkStatus();
      }));
  if (!complete)
    return absl::DataLossError("the server sent only part of its table");
  std::ranges::sort(routes_, bgpls::ShownBefore, &Route::nlri);
  return absl::OkStatus();
}

}  // namespace flexls::client
