#include "tests/sources/ospf/model.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <utility>

#include "src/core/wire/reader.h"

namespace flexls::test {
namespace {

using ospf_feed::Authenticator;
using std::chrono::seconds;

constexpr uint32_t kSubnet = 0xc6336400;
constexpr unsigned kInit = 4;
constexpr unsigned kMore = 2;
constexpr unsigned kMaster = 1;

std::vector<uint8_t> AddressOf(Igp igp, uint32_t router) {
  return FromHex(igp == Igp::kOspfv2 ? N(kSubnet | router, 4)
                                     : "fe80" + N(0, 6) + N(router, 8));
}

os::Micros UnixTime(os::Time now) {
  return now.time_since_epoch() / std::chrono::microseconds(1);
}

int32_t SequenceOf(Bytes lsa) {
  return static_cast<int32_t>(wire::ReaderAt(lsa, 12).U32());
}
bool IsFlush(Bytes lsa) { return wire::Reader(lsa).U16() == 3600; }

}  // namespace

ModelRouter::ModelRouter(const Habits& given) : habits(given) {
  SetKey(habits.key);
  OriginateOwn();
  Originate(RouterLsa(kFarId, {habits.id}, false));
}

void ModelRouter::SetKey(const std::string& key) {
  keys_ = Authenticator::Create(habits.igp, habits.method, key).value();
}

Hex ModelRouter::KeyOf(Bytes lsa) const {
  return N(wire::ReaderAt(lsa, 2).U16() & (is_v2() ? 0xff : 0xffff), 4) +
         ToHex(lsa.subspan(4, 8));
}

uint32_t ModelRouter::NameOf(uint32_t router) const {
  return is_v2() && router != 0 ? kSubnet | router : router;
}

void ModelRouter::Originate(const Change& lsa) {
  lsdb[KeyOf(lsa.bytes)] = lsa;
  if (state >= State::kExchange) to_flood_.insert(KeyOf(lsa.bytes));
}

Change ModelRouter::Prefix(uint32_t number, uint32_t sequence,
                           unsigned age) const {
  return Lsa{habits.igp,
             is_v2() ? 3U : 0x2003U,
             0x0a000000 + number,
             kFarId,
             habits.area,
             0x80000000 + sequence,
             age}(is_v2()
                      ? "ffffffff" + N(sequence, 4)
                      : N(sequence, 4) + "40000000 20010db8" + N(number, 4));
}

Change ModelRouter::RouterLsa(uint32_t router,
                              const std::vector<uint32_t>& neighbors,
                              bool on_lan) {
  Hex body =
      is_v2() ? "0100" + N(neighbors.size() + (on_lan ? 1 : 0), 2) : "01000013";
  for (const uint32_t neighbor : neighbors)
    body += is_v2()
                ? N(neighbor, 4) + N(neighbor, 4) + "0100000a"
                : "0100000a" + N(neighbor, 4) + N(router, 4) + N(neighbor, 4);
  if (on_lan) {
    body += is_v2() ? N(NameOf(habits.designated), 4) + N(NameOf(router), 4) +
                          "0200000a"
                    : "0200000a 00000009 00000009" + N(habits.designated, 4);
  }
  return Lsa{habits.igp,  is_v2() ? 1U : 0x2001U, is_v2() ? router : 0, router,
             habits.area, next_sequence_++}(body);
}

void ModelRouter::SetNeighbors(const std::vector<uint32_t>& neighbors) {
  neighbors_ = neighbors;
  OriginateOwn();
}

void ModelRouter::OriginateOwn() {
  if (is_restarting) return;
  const bool is_lan = habits.designated != 0;
  std::vector<uint32_t> neighbors = neighbors_;
  if (state == State::kFull && !is_lan) neighbors.push_back(kListenerId);
  Originate(RouterLsa(habits.id, neighbors, is_lan));
  if (habits.designated != habits.id) return;
  Originate(Lsa{
      habits.igp, is_v2() ? 2U : 0x2002U, is_v2() ? NameOf(habits.id) : 9,
      habits.id, habits.area,
      next_sequence_++}((is_v2() ? "ffffff00" : "00000013") + N(habits.id, 4) +
                        (habits.backup != 0 ? N(habits.backup, 4) : "") +
                        (state == State::kFull ? N(kListenerId, 4) : "")));
}

void ModelRouter::Restart() {
  last_hello_.reset();
  last_sequence_.reset();
  next_hello_ = {};
  Enter(State::kDown);
}

void ModelRouter::Enter(State next) {
  const bool changes_lsa =
      (std::exchange(state, next) == State::kFull) != (next == State::kFull);
  times_full += next == State::kFull ? 1 : 0;
  if (next < State::kExchange) {
    unacknowledged.clear();
    to_flood_.clear();
    summary_.clear();
    updates_.clear();
    last_received_.reset();
  }
  if (changes_lsa) OriginateOwn();
  if (next != State::kExStart) return;
  ++description_sequence_;
  Describe(kInit | kMore | kMaster);
}

ModelRouter::Envelope ModelRouter::envelope() const {
  return {habits.area, AddressOf(habits.igp, habits.id),
          ospf_feed::AllSpfRouters(habits.igp)};
}

std::vector<uint8_t> ModelRouter::Packet(unsigned type, const Hex& body,
                                         const Envelope& envelope) {
  said.insert(body);
  const size_t size = FromHex(body).size() + (is_v2() ? 24 : 16);
  const Hex packet = (is_v2() ? "02" : "03") + N(type, 1) + N(size, 2) +
                     N(habits.id, 4) + N(envelope.area, 4) + "0000" +
                     N(habits.instance, 1) + "00" + (is_v2() ? N(0, 8) : "") +
                     body;
  const uint8_t ttl = habits.has_ttl_security ? 255 : 1;
  return keys_.Sign(
      {envelope.source, envelope.destination, FromHex(packet), ttl},
      100 * UnixTime(now_));
}

void ModelRouter::Send(unsigned type, const Hex& body) {
  outbox_.push_back(Packet(type, body, envelope()));
}

Hex ModelRouter::HelloBody(bool lists_listener) const {
  return H(
      (is_v2() ? "ffffff00" + N(habits.hello_interval, 2) +
                     N(habits.options, 1) + "01" + N(habits.dead_interval, 4)
               : "00000009 01" + N(habits.options | 0x30, 3) +
                     N(habits.hello_interval, 2) + N(habits.dead_interval, 2)) +
      N(NameOf(habits.designated), 4) + N(NameOf(habits.backup), 4) +
      (lists_listener ? N(kListenerId, 4) : ""));
}

// The hello that leads nowhere comes first.
void ModelRouter::SendHellos() {
  Envelope other = envelope();
  if (habits.has_second_area) other.area += 100;
  if (habits.has_second_subnet) other.source[2] = 0;
  if (habits.has_second_area || habits.has_second_subnet)
    outbox_.push_back(Packet(1, HelloBody(false), other));
  Send(1, HelloBody(last_hello_.has_value()));
}

void ModelRouter::SendUpdates(const std::set<Hex>& keys) {
  std::vector<Hex> lsas;
  for (const Hex& key : keys) {
    if (lsdb.contains(key) && !withheld.contains(key))
      lsas.push_back(ToHex(lsdb[key].bytes));
  }
  while (!lsas.empty()) {
    Hex body = N(std::min(lsas.size(), habits.lsas_per_update), 4);
    for (size_t i = 0; i < habits.lsas_per_update && !lsas.empty();
         ++i, lsas.pop_back())
      body += lsas.back();
    updates_.push_back(body);
  }
}

void ModelRouter::Describe(unsigned flags) {
  Hex headers;
  for (size_t i = 0; i < habits.headers_per_packet && !summary_.empty();
       ++i, summary_.pop_back())
    headers += summary_.back();
  if (!summary_.empty()) flags |= kMore;
  sent_more_ = (flags & kMore) != 0;
  const Hex mtu = N(habits.gives_mtu_as_0 ? 0 : habits.mtu, 2);
  last_description_ = (is_v2() ? mtu + N(habits.options | 0x40, 1)
                               : N(habits.options, 4) + mtu + "00") +
                      N(flags, 1) + N(description_sequence_, 4) + headers;
  Send(2, last_description_);
  next_retransmission_ = now_ + seconds(2);
}

void ModelRouter::Receive(Bytes datagram, os::Time now) {
  if (is_silent) return;
  now_ = now;
  const ospf_feed::Datagram parts =
      ospf_feed::ReadDatagram(habits.igp, datagram);
  const bool is_for_designated =
      wire::Equal(parts.destination, ospf_feed::AllDRouters(habits.igp));
  const bool is_multicast = parts.destination[0] == (is_v2() ? 224 : 0xff);
  if (!is_multicast &&
      !wire::Equal(parts.destination, AddressOf(habits.igp, habits.id)))
    return;
  if (is_for_designated && habits.id != habits.designated &&
      habits.id != habits.backup)
    return;
  ++packets_heard;
  ttl_heard = parts.ttl;
  if (habits.has_ttl_security && parts.ttl != 255) return;
  const ospf_feed::Header header = ospf_feed::ReadHeader(parts.payload).value();
  EXPECT_EQ(header.router, kListenerId);
  EXPECT_LE(parts.payload.size() + (is_v2() ? 20 : 40), habits.mtu);
  const auto sequence = Authenticator(keys_).Verify(parts, header);
  if (!sequence.ok() || header.area != habits.area ||
      header.instance != habits.instance)
    return;
  // As strict as a router can be.
  if (sequence->number != 0 && last_sequence_ >= sequence->number) return;
  last_sequence_ = sequence->number;
  const int type = parts.payload[1];
  if (type == 1) return ReceiveHello(header.body);
  if (type == 2) return ReceiveDescription(header.body);
  if (state < State::kExchange) return;
  if (type == 4) {
    EXPECT_EQ(wire::Reader(header.body).U32(), 1U);
    return ReceiveUpdate(header.body.subspan(4));
  }
  std::set<Hex> requested;
  for (wire::Reader reader(header.body); !reader.empty();) {
    const Bytes entry = reader.Take(type == 3 ? 12 : 20);
    const auto held = lsdb.find(type == 3 ? ToHex(entry) : KeyOf(entry));
    if (type == 3 && held == lsdb.end())
      return Enter(State::kExStart);  // BadLSReq
    if (type == 3) requested.insert(held->first);
    if (type == 5 && held != lsdb.end() &&
        wire::Equal(entry, Bytes(held->second.bytes).first(20)))
      unacknowledged.erase(held->first);
  }
  lsas_requested += requested.size();
  SendUpdates(requested);
}

void ModelRouter::ReceiveHello(Bytes body) {
  const Hex hello = ToHex(body);
  EXPECT_EQ(body[is_v2() ? 7 : 4], 0) << "a priority that can be elected";
  EXPECT_EQ(body[is_v2() ? 6 : 7] & 0x30, 0) << "the R bit or the DC bit";
  // In instance 0, the AF bit need not match (RFC 5838 section 2.4).
  const unsigned options =
      is_v2() ? 0 : habits.options | (wire::ReaderAt(body, 4).U32() & 0x100);
  const Hex agreed = is_v2() ? "ffffff00" + N(habits.hello_interval, 2) +
                                   N(habits.options, 1) + "00" +
                                   N(habits.dead_interval, 4)
                             : N(options, 4) + N(habits.hello_interval, 2) +
                                   N(habits.dead_interval, 2);
  if (hello.substr(is_v2() ? 0 : 8, agreed.size()) != agreed) return;
  wire::Reader reader = wire::ReaderAt(body, 12);
  designated_in_hello = reader.U32();
  EXPECT_NE(designated_in_hello, NameOf(kListenerId));
  EXPECT_NE(reader.U32(), NameOf(kListenerId));
  listed_in_hello = false;
  while (!reader.empty()) listed_in_hello |= reader.U32() == habits.id;
  last_hello_ = now_;
  const bool is_wanted = habits.designated == 0 ||
                         habits.id == habits.designated ||
                         habits.id == habits.backup;
  if (!listed_in_hello) Enter(State::kDown);
  if (listed_in_hello && is_wanted && state == State::kDown)
    Enter(State::kExStart);
}

void ModelRouter::ReceiveDescription(Bytes body) {
  wire::Reader reader(body);
  unsigned options = is_v2() ? 0 : reader.U32();
  const unsigned mtu = reader.U16();
  options |= reader.U8();
  const unsigned flags = reader.U8();
  const uint32_t sequence = reader.U32();
  if (state == State::kDown || (mtu > habits.mtu && !habits.gives_mtu_as_0))
    return;
  const bool is_master = habits.id > kListenerId;
  const uint64_t identity = uint64_t{flags} << 32 | sequence;
  if (last_received_ == identity) {
    if (!is_master || habits.answers_duplicates) Send(2, last_description_);
    return;
  }
  if (state == State::kExStart) {
    if (is_master ? flags > kMore || (flags & kMaster) != 0 ||
                        sequence != description_sequence_
                  : flags != (kInit | kMore | kMaster))
      return;
    state = State::kExchange;
    for (const auto& [key, lsa] : lsdb) {
      const unsigned type = is_v2() ? lsa.bytes[3] : 0;
      // The two habits of FRR.
      if ((type == 7 && (options & 0x08) == 0) ||
          (type >= 9 && (options & 0x40) == 0))
        continue;
      if (!IsFlush(lsa.bytes))
        summary_.push_back(ToHex(Bytes(lsa.bytes).first(20)));
    }
    sent_more_ = true;
  } else if (state == State::kFull || (flags & kInit) != 0 ||
             sequence != description_sequence_ + (is_master ? 0 : 1)) {
    return Enter(State::kExStart);
  }
  last_received_ = identity;
  while (!reader.empty()) {
    EXPECT_TRUE(is_restarting) << "it describes an LSA";
    got_own_lsa = wire::ReaderAt(reader.Take(20), 8).U32() == habits.id;
    EXPECT_TRUE(got_own_lsa);
  }
  const bool has_more = (flags & kMore) != 0;
  if (is_master && !sent_more_ && !has_more) return Enter(State::kFull);
  description_sequence_ = is_master ? sequence + 1 : sequence;
  Describe(is_master ? kMaster : 0);
  if (!is_master && !sent_more_ && !has_more) Enter(State::kFull);
}

void ModelRouter::ReceiveUpdate(Bytes lsa) {
  const Hex key = KeyOf(lsa);
  EXPECT_EQ(key, (is_v2() ? "0000000a04000000" : "0000a00c00000000") +
                     N(kListenerId, 4));
  EXPECT_FALSE(IsFlush(lsa));
  const Change expected = Lsa{habits.igp,
                              wire::ReaderAt(lsa, 2).U16(),
                              is_v2() ? 0x04000000U : 0,
                              kListenerId,
                              habits.area,
                              static_cast<uint32_t>(SequenceOf(lsa))}(
      Ospf(1, "00000000") + Ospf(7, Text("flexls-0-0-0-128")));
  EXPECT_EQ(ToHex(lsa), ToHex(expected.bytes));
  if (lsdb.contains(key) && SequenceOf(lsdb[key].bytes) > SequenceOf(lsa))
    return SendUpdates({key});
  lsdb[key] = expected;
  Send(5, ToHex(lsa.first(20)));
}

std::vector<std::vector<uint8_t>> ModelRouter::Tick(os::Time now) {
  now_ = now;
  if (is_silent) {
    updates_.clear();
    return {};
  }
  if (last_hello_.has_value() &&
      now - *last_hello_ > seconds(habits.dead_interval))
    Restart();
  if (now >= next_hello_) {
    next_hello_ = now + seconds(habits.hello_interval);
    SendHellos();
  }
  if (now >= next_retransmission_) {
    next_retransmission_ = now + seconds(2);
    if (state == State::kExStart ||
        (state == State::kExchange && habits.id > kListenerId))
      Send(2, last_description_);
    SendUpdates(unacknowledged);
  }
  SendUpdates(to_flood_);
  for (; !updates_.empty() && now >= next_update_; updates_.pop_front()) {
    Send(4, updates_.front());
    next_update_ = now + std::chrono::milliseconds(habits.pace_milliseconds);
  }
  unacknowledged.merge(std::exchange(to_flood_, {}));
  std::erase_if(lsdb, [&](const auto& held) {
    return IsFlush(held.second.bytes) && !unacknowledged.contains(held.first);
  });
  return std::exchange(outbox_, {});
}

OspfBench::OspfBench(const Habits& habits, const std::string& keys)
    : interface{1500,
                {{kSubnet | kListenerId, 0xffffff00}},
                {AddressOf(Igp::kOspfv3, kListenerId)}},
      config_{habits.igp, "eth1", kListenerId,
              Authenticator::Create(habits.igp, habits.method, keys).value()} {
  routers.emplace_back(habits);
  RestartListener();
}

void OspfBench::RestartListener() {
  conditions_.clear();
  session.emplace(config_, UnixTime(now), static_cast<lsdb::LiveSink&>(*this),
                  log);
  session->SetInterface(interface, now);
}

void OspfBench::Run(os::Duration time) {
  ospf_feed::Session& listener = session.value();
  const auto arrives = [this] { return random() % 100 >= loss_percent; };
  for (const os::Time end = now + time; now < end;) {
    bool is_quiet = std::ranges::none_of(routers, &ModelRouter::is_busy);
    for (ModelRouter& sender : routers) {
      for (const std::vector<uint8_t>& datagram : sender.Tick(now)) {
        is_quiet = false;
        wire.push_back(datagram);
        if (passes(datagram) && arrives()) listener.Receive(datagram, now);
      }
    }
    listener.Tick(now);
    const std::vector<std::vector<uint8_t>> round = listener.TakePackets();
    rounds_ += round.empty() ? 0U : 1U;
    for (const std::vector<uint8_t>& datagram : round) {
      is_quiet = false;
      sent.push_back(datagram);
      for (ModelRouter& receiver : routers) {
        if (arrives()) receiver.Receive(datagram, now);
      }
    }
    now += std::chrono::milliseconds(is_quiet ? 50 : 1);
  }
  auto allowed = static_cast<size_t>(60 + (now - started_) /
                                              std::chrono::milliseconds(100));
  for (const ModelRouter& each : routers) allowed += each.said.size();
  EXPECT_LE(rounds_, allowed) << "it sends without bound";
}

bool OspfBench::RunUntilComplete(os::Duration limit) {
  for (const os::Time end = now + limit; now < end;) {
    Run(std::chrono::milliseconds(100));
    if (Status().starts_with("complete")) return true;
  }
  return false;
}

Table OspfBench::Truth() {
  const Habits& habits = router().habits;
  std::vector<Change> changes = {
      {habits.igp, Update::Kind::kRoot, {}, FromHex(N(habits.id, 4))}};
  for (const auto& [key, lsa] : router().lsdb) changes.push_back(lsa);
  Lab truth;
  EXPECT_TRUE(truth.Send({.igp_instance = habits.instance}, changes).ok());
  return truth.table();
}

size_t OspfBench::PrefixCount() const {
  return static_cast<size_t>(
      std::ranges::count_if(lab.table(), [](const auto& route) {
        return route.first.starts_with("0003") ||
               route.first.starts_with("0004");
      }));
}

std::string OspfBench::Status(uint32_t instance) {
  const lsdb::Condition& condition = conditions_[instance];
  return StateName(condition.state) + (": " + condition.reason);
}

void OspfBench::Apply(const Source& source, const Batch& batch) {
  std::vector<Change> changes;
  for (const Update& update : batch.updates)
    changes.push_back({source.igp,
                       update.kind,
                       update.scope,
                       {update.bytes.begin(), update.bytes.end()}});
  const Table before = lab.table();
  EXPECT_TRUE(
      lab.Send(source, changes, batch.begin_snapshot, batch.end_snapshot).ok());
  for (const auto& [nlri, attribute] : before) {
    if (!lab.table().contains(nlri)) withdrawn.insert(nlri);
  }
}

void OspfBench::AbandonSnapshot(const Source& source) {
  EXPECT_TRUE(lab.Abandon(source).ok());
}

}  // namespace flexls::test
