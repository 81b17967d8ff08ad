// Whether a router has all its adjacencies. One that has just started describes
// all that it has before it has all.

#ifndef FLEXLS_SRC_SOURCES_OSPF_SETTLING_H_
#define FLEXLS_SRC_SOURCES_OSPF_SETTLING_H_

#include <cstdint>

#include "flexls/update.h"
#include "src/lsdb/lsdb.h"

namespace flexls::ospf_feed {

struct Settling {
  // It has no neighbor, or a link of it or of its LANs is listed by one end
  // only. Neighbors without a Router-LSA, such as listeners, do not count.
  bool is_learning = false;
  bool lists_listener = false;
};

Settling AssessSettling(Igp igp, const lsdb::Lsdb& lsdb, uint32_t router,
                        uint32_t listener);

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_SETTLING_H_
