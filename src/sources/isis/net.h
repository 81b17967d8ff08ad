// Network entity titles and area addresses, as operators write them.

#ifndef FLEXLS_SRC_SOURCES_ISIS_NET_H_
#define FLEXLS_SRC_SOURCES_ISIS_NET_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "flexls/types.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

struct Net {
  Octets area;
  SystemId system = 0;
};

// From "49.0001.0000.0000.00ff.00".
absl::StatusOr<Net> ParseNet(absl::string_view text);

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_NET_H_
