// Which hellos the listener answers (RFC 2328 section 10.5).
//
// A router compares a hello with its configuration. The listener has none, so
// the first hello sets the link's parameters. They stay while a router that has
// them accepts the listener, though the link may have another area or subnet.

#ifndef FLEXLS_SRC_SOURCES_OSPF_ADMISSION_H_
#define FLEXLS_SRC_SOURCES_OSPF_ADMISSION_H_

#include <cstdint>
#include <map>
#include <optional>

#include "absl/status/status.h"
#include "flexls/types.h"
#include "src/os/clock.h"
#include "src/sources/neighbor/interface.h"
#include "src/sources/ospf/adjacency.h"
#include "src/sources/ospf/link.h"
#include "src/sources/packets/ospf.h"

namespace flexls::ospf_feed {

using Adjacencies = std::map<uint32_t, Adjacency>;  // By router ID.

class Admission {
 public:
  Admission(Link& link, const neighbor::Interface& interface,
            Adjacencies& adjacencies)
      : link_(link), interface_(interface), adjacencies_(adjacencies) {}

  // Updates the link, and removes the adjacencies that the hello replaces. The
  // message of an error completes a sentence that starts with "a hello".
  absl::Status Admit(const Datagram& datagram, const Header& header,
                     const Hello& hello, os::Time now);

 private:
  bool Matches(LinkParameters parameters, Bytes source, uint32_t router,
               bool is_lan) const;
  bool Prevails(const LinkParameters& parameters, os::Time now) const;

  Link& link_;
  const neighbor::Interface& interface_;
  Adjacencies& adjacencies_;
  // When the parameters were chosen, or a router with them last listed the
  // listener.
  os::Time last_accepted_;
};

// Any address, where there is no mask.
std::optional<uint32_t> AddressInSubnet(const neighbor::Interface& interface,
                                        const LinkParameters& parameters);

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_ADMISSION_H_
