#include "src/sources/isis/adjacency.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "src/core/wire/text.h"
#include "src/sources/isis/timers.h"

namespace flexls::isis_feed {
namespace {

using std::chrono::seconds;

// The same after a restart, so that the router's hellos still name it.
constexpr uint32_t kCircuit = 1;
constexpr uint16_t kNoTopology = 4095;  // Experimental (RFC 5120 section 7.5).

const char* LevelText(Levels levels) {
  if (levels == kBothLevels) return "levels 1 and 2";
  return levels == 1 ? "level 1" : "level 2";
}

std::string AreasText(const Capabilities& capabilities) {
  return absl::StrJoin(capabilities.areas, ", ",
                       [](std::string* out, Bytes area) {
                         out->append(wire::IsisAreaText(area));
                       });
}

// Keeps the hello within any MTU, whatever the router or the interface has.
template <typename T>
std::vector<T> AtMost(size_t count, std::vector<T> items) {
  items.resize(std::min(items.size(), count));
  return items;
}

}  // namespace

Adjacency::Adjacency(Net net, Levels levels, const Interface& interface)
    : net_(std::move(net)), levels_(levels), interface_(interface) {}

void Adjacency::Listen(os::Time now) {
  entered_ = listening_since_ = now;
  why_down_.clear();
}

void Adjacency::Receive(const Hello& hello, os::Time now) {
  last_hello_ = now;
  if (HelpRestart(hello, now)) return;
  if (std::exchange(paused_, false)) ++generation_;
  if (hello.source != neighbor_.source && now < hold_until_)
    other_system_until_ = std::max(other_system_until_, hold_until_);
  neighbor_ = hello;
  hold_until_ = now + seconds(hello.holding_time);
  const Levels before = std::exchange(usable_levels_, UsableLevels());
  std::string mismatch = FindMismatch();
  if (mismatch.empty() && now < other_system_until_)
    mismatch = "the link is not point-to-point: several systems send hellos";
  if (!mismatch.empty()) return GoDown(std::move(mismatch));
  if (before != usable_levels_ && state_ != ThreeWay::kDown)
    GoDown("the router has changed its levels");
  AdvanceHandshake(now);
}

// RFC 8706 sections 3.2.1 and 3.2.3. False for a hello that is to be treated
// like any other.
bool Adjacency::HelpRestart(const Hello& hello, os::Time now) {
  const int asks =
      hello.restart.flags & (Restart::kRequest | Restart::kPlanned);
  if (asks == 0 || !up() || hello.source != neighbor()) return false;
  // Only the first request renews the hold, so that a router which keeps
  // restarting loses the adjacency in the end.
  const bool is_first = (neighbor_.restart.flags & asks) == 0;
  if (is_first) {
    hold_until_ = now + seconds(std::max(hello.holding_time,
                                         asks == Restart::kPlanned
                                             ? hello.restart.remaining_time
                                             : uint16_t{0}));
  }
  if (std::exchange(paused_, false) || (is_first && asks == Restart::kRequest))
    ++generation_;
  csnps_requested_ |= asks == Restart::kRequest;
  neighbor_.restart = hello.restart;
  neighbor_.three_way = hello.three_way;
  next_hello_ = now;
  return true;
}

// RFC 5303 section 3.2.
void Adjacency::AdvanceHandshake(os::Time now) {
  // A router without the handshake is up as soon as it hears a hello.
  const ThreeWay heard =
      neighbor_.three_way.value_or(ThreeWay{ThreeWay::kInitializing});
  if (state_ == ThreeWay::kDown) {
    // A router that is not down, and names no neighbor, may have another one.
    // A hello from the listener would reset their adjacency.
    listening_first_ =
        heard.state != ThreeWay::kDown && !heard.neighbor.has_value() &&
        now - listening_since_ < std::min(seconds(neighbor_.holding_time),
                                          timers::kLongestListening);
    if (listening_first_) return why_down_.clear();
    // The router holds the adjacency of an earlier run. Saying "down" and at
    // once "initializing" makes it start anew, mostly before its LSP loses the
    // link. If it names the listener, that run has passed probation.
    must_say_down_ = heard.state == ThreeWay::kUp;
    if (must_say_down_ && heard.neighbor.has_value()) EndProbation(now);
  }
  // A router may refuse a neighbor with no topology in common (RFC 5120 section
  // 2.1), which shows only in that it stays down.
  if (state_ == ThreeWay::kInitializing && heard.state == ThreeWay::kDown &&
      now - entered_ >= timers::kHelloTurnaround) {
    EndProbation(now);
  }
  if (up() && heard.state == ThreeWay::kDown)
    why_down_ = "the router has restarted the adjacency";
  Enter(heard.state == ThreeWay::kDown || must_say_down_
            ? ThreeWay::kInitializing
            : ThreeWay::kUp,
        now);
  if (neighbor_.three_way.has_value() && heard.state != ThreeWay::kUp)
    next_hello_ = std::min(next_hello_, now + timers::kHelloAnswerDelay);
  if ((neighbor_.restart.flags & Restart::kRequest) != 0) {
    next_hello_ = now;
    csnps_requested_ = true;
  }
}

void Adjacency::NoteLanHello(const Hello& hello, os::Time now) {
  if (state_ != ThreeWay::kDown) return;
  why_down_ =
      "the router sends LAN hellos; set its interface to point-to-point";
  // A router that has just been set to point-to-point is no second system.
  if (hello.source == neighbor_.source) return;
  neighbor_.source = hello.source;
  hold_until_ = now + seconds(hello.holding_time);
}

void Adjacency::ReceiveSnpFrom(SystemId source, os::Time now) {
  if (state_ == ThreeWay::kInitializing && !must_say_down_ &&
      source == neighbor())
    Enter(ThreeWay::kUp, now);
}

void Adjacency::Enter(ThreeWay::State state, os::Time now) {
  if (std::exchange(state_, state) == state) return;
  entered_ = next_hello_ = now;
  if (!up()) return;
  ++generation_;
  why_down_.clear();
}

void Adjacency::NoteWhyDown(std::string reason) {
  if (state_ == ThreeWay::kDown) why_down_ = std::move(reason);
}

void Adjacency::GoDown(std::string reason) {
  state_ = ThreeWay::kDown;
  must_say_down_ = listening_first_ = paused_ = false;
  why_down_ = std::move(reason);
}

void Adjacency::EndProbation(os::Time now) {
  if (std::exchange(on_probation_, false)) entered_ = next_hello_ = now;
}

void Adjacency::ShunLevel2(bool shun, os::Time now) {
  shuns_level_2_ = shun;
  if (!up() || usable_levels_ == UsableLevels()) return;
  usable_levels_ = UsableLevels();
  GoDown("");
  // Whatever the router's last hello said, it must first hear of the change.
  must_say_down_ = true;
  Enter(ThreeWay::kInitializing, now);
}

Levels Adjacency::UsableLevels() const {
  const auto common =
      static_cast<Levels>(levels_ & neighbor_.levels & (SharesArea() ? 3 : 2));
  return common == kBothLevels && shuns_level_2_ ? Levels{1} : common;
}

// Another system with the same ID would have other addresses.
bool Adjacency::IsOwn(const Hello& hello) const {
  const Hello own = MakeHello(state_);
  return hello.source == own.source && hello.ipv4 == own.ipv4 &&
         hello.ipv6 == own.ipv6;
}

void Adjacency::Tick(os::Time now) {
  if (floods() && now < hold_until_ &&
      now - last_hello_ >= seconds(neighbor_.holding_time)) {
    paused_ = true;
    why_down_ = "the router has paused for a planned restart";
  }
  // A second system would have been heard by now.
  if (listening_first_ && now < hold_until_) AdvanceHandshake(now);
  if (now >= hold_until_) listening_first_ = false;
  if (state_ != ThreeWay::kDown && now >= hold_until_) {
    GoDown(absl::StrCat("no usable hello from router ",
                        wire::SystemIdText(neighbor()), " for ",
                        neighbor_.holding_time, " s"));
  } else if (state_ == ThreeWay::kInitializing &&
             now - entered_ > timers::kHandshakeOverdue) {
    why_down_ = WhyUnanswered();
  } else if (state_ == ThreeWay::kDown && why_down_.empty() &&
             !listening_first_ && now - entered_ > timers::kHelloOverdue) {
    why_down_ =
        "no hello is heard: IS-IS is off or passive on the router's interface, "
        "or its MTU is larger than this one's";
  }
}

bool Adjacency::SharesArea() const {
  return std::ranges::find(neighbor_.capabilities.areas, net_.area) !=
         neighbor_.capabilities.areas.end();
}

std::string Adjacency::FindMismatch() const {
  const std::string name =
      absl::StrCat("router ", wire::SystemIdText(neighbor()));
  const ThreeWay three_way = neighbor_.three_way.value_or(ThreeWay());
  if (three_way.neighbor.value_or(net_.system) != net_.system ||
      three_way.neighbor_circuit.value_or(kCircuit) != kCircuit) {
    return absl::StrCat(name, " already has a neighbor on this link, ",
                        wire::SystemIdText(three_way.neighbor.value_or(0)),
                        "; the listener needs a link of its own");
  }
  if ((levels_ & neighbor_.levels) == 0) {
    return absl::StrCat(name, " runs ", LevelText(neighbor_.levels),
                        " on this link, and the listener ", LevelText(levels_));
  }
  if (usable_levels_ == 0) {
    return absl::StrCat("level 1 needs the same area, but ", name,
                        " is in area ", AreasText(neighbor_.capabilities),
                        " and the listener in ", wire::IsisAreaText(net_.area));
  }
  const bool ipv4 = !neighbor_.ipv4.empty();
  const bool ipv6 = !neighbor_.ipv6.empty();
  if ((ipv4 || ipv6) && (!ipv4 || interface_.ipv4.empty()) &&
      (!ipv6 || interface_.ipv6.empty())) {
    return absl::StrCat(
        "the interface has no address of the kind that ", name, " needs: ",
        ipv4 ? absl::StrCat("IPv4, in the subnet of ",
                            wire::DottedQuad(neighbor_.ipv4.front()))
             : "link-local IPv6");
  }
  return "";
}

std::string Adjacency::WhyUnanswered() const {
  const auto in_subnet = [this](const Interface::Ipv4& own) {
    return std::ranges::any_of(neighbor_.ipv4, [&](uint32_t address) {
      return ((address ^ own.address) & own.mask) == 0;
    });
  };
  std::string cause = "see its log, and compare the MTU";
  if (neighbor_.ipv4.empty() && neighbor_.ipv6.empty()) {
    cause = "it has no address on this link";
  } else if (neighbor_.has_authentication) {
    cause = "it uses authentication, so give the key that it expects";
  } else if (!neighbor_.ipv4.empty() &&
             std::ranges::none_of(interface_.ipv4, in_subnet)) {
    cause = absl::StrCat("the interface has no address in the subnet of ",
                         wire::DottedQuad(neighbor_.ipv4.front()));
  } else if (!neighbor_.ipv6.empty() && interface_.ipv6.empty()) {
    cause = "the interface has no link-local IPv6 address";
  }
  return absl::StrCat("router ", wire::SystemIdText(neighbor()),
                      " does not accept the listener's hellos: ", cause);
}

std::vector<std::string> Adjacency::Warnings() const {
  std::vector<std::string> warnings;
  if (!SharesArea()) {
    warnings.push_back(absl::StrCat(
        "the router is in area ", AreasText(neighbor_.capabilities),
        " and the listener in ", wire::IsisAreaText(net_.area),
        ", so level 1 is not followed; if the router runs level 1, it may take "
        "the listener for a way out of its area"));
  }
  // Routers differ by a few bytes in how far they pad.
  constexpr size_t kSlack = 8;
  if (neighbor_.padded_size != 0 &&
      neighbor_.padded_size + kSlack <
          std::min(interface_.max_packet, kReceiveLspBufferSize)) {
    warnings.push_back(
        absl::StrCat("the router's MTU seems smaller than this "
                     "one's: it pads its hellos to ",
                     neighbor_.padded_size, " bytes"));
  }
  return warnings;
}

Capabilities Adjacency::capabilities() const {
  return {{net_.area},
          AtMost(8, neighbor_.capabilities.protocols),
          AtMost(127, neighbor_.capabilities.topologies)};
}

size_t Adjacency::max_pdu() const {
  // Less padding than this says nothing about the router's MTU.
  constexpr size_t kSmallestLikely = 512;
  return std::min({interface_.max_packet, kReceiveLspBufferSize,
                   neighbor_.padded_size < kSmallestLikely
                       ? interface_.max_packet
                       : neighbor_.padded_size});
}

Hello Adjacency::MakeHello(ThreeWay::State state) const {
  ThreeWay three_way = {.state = state, .circuit = kCircuit};
  if (state != ThreeWay::kDown) {
    three_way.neighbor = neighbor();
    three_way.neighbor_circuit =
        neighbor_.three_way.value_or(ThreeWay()).circuit;
  }
  // A router that sends only the state may not expect more.
  if (neighbor_.three_way.has_value() &&
      !neighbor_.three_way->circuit.has_value())
    three_way = {.state = state};
  Hello hello = {.levels = usable_levels_,
                 .source = net_.system,
                 .holding_time = timers::kHoldingTime.count(),
                 .capabilities = capabilities(),
                 .ipv6 = AtMost(4, interface_.ipv6),
                 .three_way = three_way,
                 // RFC 3719 section 6.
                 .padded_size = state == ThreeWay::kUp ? 0 : max_pdu()};
  if (on_probation_) hello.capabilities.topologies = {kNoTopology};
  for (const Interface::Ipv4& own : AtMost(16, interface_.ipv4))
    hello.ipv4.push_back(own.address);
  return hello;
}

std::vector<Hello> Adjacency::TakeHellos(os::Time now) {
  std::vector<Hello> hellos;
  if (state_ == ThreeWay::kDown || now < next_hello_) return hellos;
  if (std::exchange(must_say_down_, false))
    hellos.push_back(MakeHello(ThreeWay::kDown));
  hellos.push_back(MakeHello(state_));
  const int asked = neighbor_.restart.flags;
  if ((asked & (Restart::kRequest | Restart::kPlanned)) != 0) {
    hellos.back().restart = {
        (asked & Restart::kRequest) != 0 ? Restart::kAcknowledgement
                                         : Restart::kPlannedAcknowledgement,
        static_cast<uint16_t>(
            std::chrono::floor<seconds>(hold_until_ - now).count()),
        neighbor()};
  }
  next_hello_ = now + (now - entered_ < timers::kFastHelloPeriod
                           ? timers::kFastHelloInterval
                           : timers::kHelloInterval);
  return hellos;
}

std::optional<Hello> Adjacency::FinalHello() const {
  if (state_ == ThreeWay::kDown) return std::nullopt;
  Hello hello = MakeHello(ThreeWay::kDown);
  hello.holding_time = 1;
  return hello;
}

}  // namespace flexls::isis_feed
