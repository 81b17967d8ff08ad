// Decides whether the router has its whole database, or is still learning it.
//
// A router that has just restarted lists all that it has, which is not yet all
// there is. Taking that for complete would withdraw the network. Any of these
// is a sign of a restart:
//
//  - The router says so in its hellos.
//  - It lacks an LSP that it had before, or has lost all its neighbors.
//  - Its sequence numbers are lower than before.
//  - It has a link that only one end lists, and does not list the listener.
//
// After such a sign, the database counts as whole only once it has the network
// again, both ends list each of the router's links, and no LSP has changed for
// a while.

#ifndef FLEXLS_SRC_SOURCES_ISIS_RESTART_DETECTOR_H_
#define FLEXLS_SRC_SOURCES_ISIS_RESTART_DETECTOR_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "src/core/pdu/pdu.h"
#include "src/os/clock.h"
#include "src/sources/isis/database.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

class RestartDetector {
 public:
  explicit RestartDetector(SystemId listener) : listener_(listener) {}

  // Keeps what a complete database was like when its adjacency ended.
  void Remember(const Databases& databases, SystemId router);
  void OnNewAdjacency();
  // The router has said that it is restarting.
  void NoteRestart() { suspects_restart_ = true; }

  // Call it while all that the router lists is held. `had_listener_lsp` shows
  // that the router has kept its database since an earlier adjacency.
  bool HasSettled(const Databases& databases, SystemId router,
                  bool had_listener_lsp, os::Time now);
  bool suspects_restart() const { return suspects_restart_; }

 private:
  // What the databases say of the router. Other listeners are known by their
  // LSPs (see IsListenerLsp).
  struct Summary {
    SystemId router = 0;
    bool lists_listener = true;      // At every level.
    bool has_neighbors = false;      // Other than listeners.
    bool has_other_lsps = false;     // Than its own and those of listeners.
    bool has_one_way_links = false;  // That only one of their ends lists.
    size_t bytes = 0;                // Of its own LSPs.
    int64_t sequences = 0;           // Of its first LSPs, added up.
    os::Time last_change;            // Of any LSP.
  };

  Summary Summarize(const Databases& databases, SystemId router) const;
  void AddLevel(const Database& database, Summary& summary) const;
  bool LacksRememberedLsp(const Databases& databases, os::Time now) const;

  const SystemId listener_;
  std::optional<Summary> remembered_;
  // Each LSP, and when it expires.
  std::vector<std::pair<pdu::PduKey, os::Time>> remembered_lsps_;

  std::optional<os::Time> waiting_since_;
  os::Time next_check_;
  bool suspects_restart_ = false;
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_RESTART_DETECTOR_H_
