#include "tests/simulation/network.h"

#include <algorithm>
#include <compare>
#include <utility>

#include "src/core/wire/checksum.h"
#include "src/core/wire/writer.h"

namespace flexls::simulation {
namespace {

// Twice MinLSInterval (RFC 2328 appendix B), as seen of FRRouting.
constexpr Seconds kLongestListingDelay = 10;

// OSPF forgets a flush as soon as it is acknowledged.
Seconds PurgeLifetime(Igp igp) { return igp == Igp::kIsis ? 60 : 2; }

bool IsNewer(Igp igp, const CopyPtr& a, const CopyPtr& b) {
  return a != nullptr && a != b &&
         (b == nullptr ||
          std::is_gt(CompareVersions(igp, pdu::VersionOf(igp, a->bytes),
                                     pdu::VersionOf(igp, b->bytes))));
}

uint32_t PrefixOf(size_t pdu) {
  return 0x0a000000 | static_cast<uint32_t>(pdu);
}

std::vector<uint8_t> Finish(wire::Writer& out, size_t length_offset,
                            size_t checked_from, size_t checksum_offset) {
  out.SetU16(length_offset, out.size());
  out.SetU16(checksum_offset,
             wire::FletcherChecksum(out.bytes().subspan(checked_from),
                                    checksum_offset - checked_from));
  return {out.bytes().begin(), out.bytes().end()};
}

// RFC 1142 section 9.9, RFC 5305 sections 3 and 4.
std::vector<uint8_t> WriteLsp(size_t pdu, const Copy& copy) {
  wire::Writer out;
  out.U64(0x831b010014010000);
  out.U32(copy.metric == 0 ? 0 : kLspLifetime);
  out.U64(uint64_t{IdOf(RouterOf(pdu))} << 16 | pdu % 2);
  out.U32(copy.sequence);
  out.U24(0x03);
  for (size_t router = 0; router < kRouters; ++router) {
    if (!copy.neighbors[router]) continue;
    out.U16(22 << 8 | 11);
    out.Number(IdOf(router) << 8, 7);
    out.U32(10 << 8);
  }
  if (copy.metric != 0) {
    out.U16(135 << 8 | 9);
    out.U32(copy.metric);
    out.U8(32);
    out.U32(PrefixOf(pdu));
  }
  return Finish(out, 8, 12, 24);
}

// A Router-LSA or a Summary-LSA (RFC 2328 A.4.2 and A.4.4).
std::vector<uint8_t> WriteLsa(const pdu::PduKey& key, size_t pdu,
                              const Copy& copy) {
  wire::Writer out;
  out.U16(copy.metric == 0 ? pdu::kMaxAge : 1);
  out.U16(key.type);
  out.U32(key.id);
  out.U32(key.router);
  out.U32(0x80000000 + copy.sequence);
  out.U32(0);
  if (pdu % 2 == 0) {
    out.U32(copy.neighbors.count() + 1);
    for (size_t router = 0; router < kRouters; ++router) {
      if (!copy.neighbors[router]) continue;
      out.U64(uint64_t{IdOf(router)} << 32 | IdOf(router));
      out.U32(0x0100000a);
    }
    out.U32(PrefixOf(pdu));
  }
  out.U32(0xffffffff);
  out.U32((pdu % 2 == 0 ? 0x03000000 : 0) | copy.metric);
  return Finish(out, 18, 2, 16);
}

}  // namespace

Network::Network(Igp igp) : igp_(igp) {
  runs_.set();
  for (size_t pdu = 0; pdu < kPdus; ++pdu) metrics_[pdu] = ++last_metric_;
  for (size_t router = 1; router < kRouters; ++router)
    ToggleLink(router - 1, router);
  Advance(0);
}

pdu::PduKey Network::KeyOf(size_t pdu) const {
  const uint32_t router = IdOf(RouterOf(pdu));
  if (igp_ == Igp::kIsis) return {router, 2, 0, static_cast<uint32_t>(pdu % 2)};
  if (pdu % 2 == 0) return {router, 0, 1, router};
  return {router, 0, 3, PrefixOf(pdu)};
}

size_t Network::PduOf(const pdu::PduKey& key) {
  const bool is_first = key.type == 0 ? key.id == 0 : key.type == 1;
  return 2 * (key.router - IdOf(0)) + (is_first ? 0 : 1);
}

void Network::ToggleLink(size_t a, size_t b) {
  if (a == b) return;
  links_[a].flip(b);
  links_[b].flip(a);
  last_rewiring_ = now_;
  changed_ = true;
}

void Network::TogglePower(size_t router) {
  runs_.flip(router);
  databases_[router] = {};
  last_rewiring_ = now_;
  changed_ = true;
}

void Network::ChangeMetric(size_t pdu) {
  if (metrics_[pdu] != 0) metrics_[pdu] = ++last_metric_;
  changed_ = true;
}

void Network::ToggleSecondPdu(size_t router) {
  uint32_t& metric = metrics_[2 * router + 1];
  metric = metric == 0 ? ++last_metric_ : 0;
  changed_ = true;
}

void Network::BeginFlap(size_t router) {
  flapping_ = router;
  flap_is_down_ = changed_ = true;
}

void Network::EndFlap(std::minstd_rand& random) {
  const size_t router = flapping_.value_or(0);
  const auto draw = [&] {
    const Seconds time =
        now_ + 1 + static_cast<Seconds>(random() % (kLongestListingDelay + 1));
    flap_ends_ = std::max(flap_ends_, time);
    return time;
  };
  for (size_t other = 0; other < kRouters; ++other) {
    listed_from_[router][other] = draw();
    listed_from_[other][router] = draw();
  }
  flap_is_down_ = false;
}

bool Network::IsHeldAnywhere(size_t pdu) const {
  return std::ranges::any_of(databases_, [&](const Database& database) {
    return MetricOf(database[pdu]) != 0;
  });
}

CopyPtr Network::Make(size_t pdu, uint32_t sequence, uint32_t metric) {
  const bool isis = igp_ == Igp::kIsis;
  const Seconds lifetime =
      metric == 0 ? PurgeLifetime(igp_) : (isis ? kLspLifetime : pdu::kMaxAge);
  Copy copy = {sequence, metric, now_ + lifetime};
  if (pdu % 2 == 0 && metric != 0) copy.neighbors = listed_[RouterOf(pdu)];
  copy.bytes = isis ? WriteLsp(pdu, copy) : WriteLsa(KeyOf(pdu), pdu, copy);
  return std::make_shared<const Copy>(std::move(copy));
}

Graph Network::Closure(Graph graph) const {
  for (size_t via = 0; via < kRouters; ++via) {
    graph[via][via] = runs_[via];
    for (std::bitset<kRouters>& from : graph) {
      if (from[via]) from |= graph[via];
    }
  }
  return graph;
}

void Network::UpdateGraphs() {
  for (size_t a = 0; a < kRouters; ++a) {
    for (size_t b = 0; b < kRouters; ++b) {
      const bool is_down = flap_is_down_ && (flapping_ == a || flapping_ == b);
      adjacent_[a][b] = links_[a][b] && runs_[a] && runs_[b] && !is_down;
      listed_[a][b] = adjacent_[a][b] && now_ >= listed_from_[a][b];
      two_way_[a][b] = listed_[a][b] && now_ >= listed_from_[b][a];
    }
  }
  flooded_ = Closure(adjacent_);
  reached_ = Closure(two_way_);
}

void Network::Flood() {
  for (size_t from = 0; from < kRouters; ++from) {
    for (size_t to = 0; to < kRouters; ++to) {
      if (from == to || !flooded_[from][to]) continue;
      for (size_t pdu = 0; pdu < kPdus; ++pdu) {
        const CopyPtr& sent = databases_[from][pdu];
        CopyPtr& held = databases_[to][pdu];
        if (!IsNewer(igp_, sent, held)) continue;
        // Each router keeps a purge for its own time, and only of what it has.
        if (sent->metric != 0) {
          held = sent;
        } else if (held != nullptr) {
          Copy purge = *sent;
          purge.expires = now_ + PurgeLifetime(igp_);
          held = std::make_shared<const Copy>(std::move(purge));
        }
      }
    }
  }
}

// Replaces or purges the router's copy if that is not what it wants to say.
bool Network::Originate(size_t pdu) {
  const size_t router = RouterOf(pdu);
  if (!runs_[router]) return false;
  CopyPtr& held = databases_[router][pdu];
  const uint32_t metric = metrics_[pdu];
  if (metric == 0 ? MetricOf(held) == 0
                  : held != nullptr && held == originated_[pdu] &&
                        held->metric == metric && now_ < refresh_at_[pdu] &&
                        (pdu % 2 == 1 || held->neighbors == listed_[router])) {
    return false;
  }
  const uint32_t sequence = held == nullptr ? 0 : held->sequence;
  held = originated_[pdu] =
      Make(pdu, sequence + (metric == 0 && igp_ == Igp::kIsis ? 0 : 1), metric);
  refresh_at_[pdu] = now_ + kRefreshInterval;
  return true;
}

void Network::Advance(Seconds now) {
  now_ = now;
  for (Database& database : databases_) {
    for (size_t pdu = 0; pdu < kPdus; ++pdu) {
      CopyPtr& copy = database[pdu];
      if (copy == nullptr || now < copy->expires) continue;
      copy = copy->metric == 0 ? nullptr : Make(pdu, copy->sequence, 0);
      changed_ = true;
    }
  }
  if (flapping_.has_value() && !flap_is_down_) {
    changed_ = true;
    if (now >= flap_ends_) flapping_.reset();
  }
  if (changed_) UpdateGraphs();
  do {
    if (std::exchange(changed_, false)) Flood();
    for (size_t pdu = 0; pdu < kPdus; ++pdu) changed_ |= Originate(pdu);
  } while (changed_);
}

}  // namespace flexls::simulation
