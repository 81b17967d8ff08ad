// The three-way handshake (RFC 5303, 5309), and why it does not succeed. It
// also keeps the adjacency up for a router that restarts gracefully (RFC 8706).
//
// It speaks only in answer to a router with which an adjacency can form. A
// hello on any other link could break the adjacency that two routers have
// there.

#ifndef FLEXLS_SRC_SOURCES_ISIS_ADJACENCY_H_
#define FLEXLS_SRC_SOURCES_ISIS_ADJACENCY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "src/os/clock.h"
#include "src/sources/isis/net.h"
#include "src/sources/neighbor/interface.h"
#include "src/sources/packets/isis.h"

namespace flexls::isis_feed {

using neighbor::Interface;

class Adjacency {
 public:
  // `interface` must outlive this.
  Adjacency(Net net, Levels levels, const Interface& interface);

  // The link has come up.
  void Listen(os::Time now);
  void Receive(const Hello& hello, os::Time now);
  // A router sends SNPs only once it is up, and one may overtake its hello.
  void ReceiveSnpFrom(SystemId source, os::Time now);
  // Something was heard that cannot lead to an adjacency.
  void NoteWhyDown(std::string reason);
  // The link is a LAN, on which the listener must not speak.
  void NoteLanHello(const Hello& hello, os::Time now);
  void GoDown(std::string reason);
  // The listener is on probation until its system ID is known to be free. Its
  // hellos then offer only a multi-topology ID that nobody uses, so that the
  // router shows its database but sends no traffic this way.
  void EndProbation(os::Time now);
  // Forms the adjacency anew, without level 2 or with it again. It does nothing
  // to one that would have no level left.
  void ShunLevel2(bool shun, os::Time now);
  bool shuns_level_2() const { return shuns_level_2_; }
  // Whether `hello` is the listener's own, which a looped link has sent back.
  bool IsOwn(const Hello& hello) const;
  void Tick(os::Time now);
  // The hellos that are due.
  std::vector<Hello> TakeHellos(os::Time now);
  // Makes the router give the adjacency up at once. Nothing if there is none.
  std::optional<Hello> FinalHello() const;

  bool up() const { return state_ == ThreeWay::kUp; }
  // It is up, and the router has not paused for a planned restart.
  bool floods() const { return up() && !paused_; }
  // Changes whenever the router's database must be fetched anew: when the
  // adjacency comes up, and when the router restarts gracefully.
  uint64_t generation() const { return generation_; }
  // The router says that it is still fetching its own database.
  bool neighbor_is_starting() const {
    return (neighbor_.restart.flags &
            (Restart::kRequest | Restart::kSuppressAdjacency)) != 0;
  }
  // Whether the router has asked for a complete set of CSNPs since the last
  // call.
  bool TakeCsnpRequest() { return std::exchange(csnps_requested_, false); }
  // It has heard the router, but must first rule out another neighbor.
  bool is_listening_first() const { return listening_first_; }
  // Why it is not up. Empty while it is too early to say.
  const std::string& why_down() const { return why_down_; }

  // These hold while it is up.
  SystemId neighbor() const { return neighbor_.source; }
  Levels levels() const { return usable_levels_; }
  Capabilities capabilities() const;
  // The largest PDU that is sure to reach the router.
  size_t max_pdu() const;
  // What the operator should know, although it works.
  std::vector<std::string> Warnings() const;

 private:
  bool SharesArea() const;
  Levels UsableLevels() const;
  bool HelpRestart(const Hello& hello, os::Time now);
  void AdvanceHandshake(os::Time now);
  std::string FindMismatch() const;
  std::string WhyUnanswered() const;
  void Enter(ThreeWay::State state, os::Time now);
  Hello MakeHello(ThreeWay::State state) const;

  const Net net_;
  const Levels levels_;
  const Interface& interface_;

  ThreeWay::State state_ = ThreeWay::kDown;
  uint64_t generation_ = 0;
  std::string why_down_;
  Hello neighbor_;  // The last hello that was heard.
  Levels usable_levels_ = 0;
  bool shuns_level_2_ = false;
  os::Time entered_;  // When it entered its state.
  os::Time hold_until_;
  os::Time other_system_until_;  // The hold of a second system on the link.
  os::Time next_hello_;
  // The router holds an adjacency from an earlier run, which a hello in the
  // state Down makes it drop.
  bool must_say_down_ = false;
  bool on_probation_ = true;
  os::Time listening_since_;
  bool listening_first_ = false;

  os::Time last_hello_;
  bool paused_ = false;
  bool csnps_requested_ = false;
};

}  // namespace flexls::isis_feed

#endif  // FLEXLS_SRC_SOURCES_ISIS_ADJACENCY_H_
