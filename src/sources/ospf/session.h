// An OSPFv2 or OSPFv3 neighbor that only listens, on one link. It has neither
// socket nor clock. docs/neighbors.md has its promises.
//
// It hands each packet to the Instance that the packet names. Instance 0 exists
// from the start, so that the server knows of the feeder before any hello.

#ifndef FLEXLS_SRC_SOURCES_OSPF_SESSION_H_
#define FLEXLS_SRC_SOURCES_OSPF_SESSION_H_

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "flexls/types.h"
#include "src/lsdb/live_sink.h"
#include "src/os/clock.h"
#include "src/os/log.h"
#include "src/sources/neighbor/follow.h"
#include "src/sources/neighbor/interface.h"
#include "src/sources/ospf/instance.h"

namespace flexls::ospf_feed {

class Session final : public neighbor::Session {
 public:
  // `unix_time` is the time of day at the first call of SetInterface.
  Session(Config config, os::Micros unix_time, lsdb::LiveSink& sink,
          os::Log& log);

  // Packets are datagrams, as in WriteDatagram.
  void SetInterface(absl::StatusOr<neighbor::Interface> interface,
                    os::Time now) override;
  void CountDrops(uint64_t count) override;
  void Receive(Bytes packet, os::Time now) override;
  void Tick(os::Time now) override;
  std::vector<Octets> TakePackets() override;
  const absl::Status& refusal() const override;

  // Takes the keys of `fresh`, and keeps every adjacency.
  void ReplaceKeys(const Config& fresh);

 private:
  Config config_;
  lsdb::LiveSink& sink_;
  os::Log& log_;
  const os::Micros started_unix_time_;
  std::optional<os::Time> started_;
  absl::StatusOr<neighbor::Interface> interface_;
  std::map<uint8_t, Instance> instances_;
  std::vector<Octets> outgoing_;
};

}  // namespace flexls::ospf_feed

#endif  // FLEXLS_SRC_SOURCES_OSPF_SESSION_H_
