// BGP-LS in MRT: logged messages and table dumps (RFC 6396 and 8050).

#ifndef FLEXLS_SRC_ANALYSIS_READERS_MRT_H_
#define FLEXLS_SRC_ANALYSIS_READERS_MRT_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "flexls/types.h"
#include "src/analysis/readers/peers.h"

namespace flexls::readers {

class MrtReader {
 public:
  MrtReader(Peers& peers, const Limits& limits)
      : peers_(peers), max_sessions_(limits.max_sessions) {}

  // `body` is without the microseconds of an extended timestamp.
  absl::Status Add(uint16_t type, uint16_t subtype, Bytes body);

 private:
  absl::Status ReadLogged(uint16_t subtype, Bytes body);
  void ReadPeerIndex(Bytes body);
  absl::Status ReadRib(bool add_path, Bytes body);
  void NoteMalformed();
  // A dump and the messages logged after it add up.
  std::shared_ptr<Session>& SessionOf(const std::string& name,
                                      const std::string& address,
                                      bool start_missed);

  Peers& peers_;
  size_t max_sessions_;
  std::shared_ptr<Losses> losses_ = std::make_shared<Losses>();
  std::map<std::string, std::shared_ptr<Session>> sessions_;  // By name.
  std::vector<std::string> index_;  // The addresses of the dump's peers.
};

}  // namespace flexls::readers

#endif  // FLEXLS_SRC_ANALYSIS_READERS_MRT_H_
