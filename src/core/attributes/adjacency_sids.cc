#include "src/core/attributes/adjacency_sids.h"

#include <algorithm>
#include <array>

#include "src/core/attributes/runs.h"
#include "src/core/wire/reader.h"

namespace flexls::attributes {
namespace {

// It has 7 or 8 bytes, and a LAN Adj-SID 11 to 14 (RFC 9085 section 2.2).
constexpr size_t kMaxAdjacencySidSize = 8;

absl::uint128 PackSid(Bytes value) {
  std::array<uint8_t, 16> bytes = {};
  std::ranges::copy(value, bytes.begin());
  bytes.back() = static_cast<uint8_t>(value.size());
  wire::Reader reader(bytes);
  const uint64_t high = reader.U64();
  return absl::MakeUint128(high, reader.U64());
}

void WritePackedSid(uint16_t type, absl::uint128 sid, wire::Writer& out) {
  const size_t size = static_cast<uint8_t>(absl::Uint128Low64(sid));
  out.U32(uint64_t{type} << 16 | size);
  const size_t end = out.size() + size;
  out.U64(absl::Uint128High64(sid));
  out.U64(absl::Uint128Low64(sid));
  out.Truncate(end);
}

}  // namespace

void AdjacencySids::Add(Bytes value) {
  Counts& counts = by_size_[value.size()];
  // Routers tend to list their SIDs in order.
  ++counts.try_emplace(counts.end(), PackSid(value))->second;
}

void AdjacencySids::Remove(Bytes value) {
  Counts& counts = by_size_[value.size()];
  const auto sid = counts.find(PackSid(value));
  if (--sid->second == 0) counts.erase(sid);
}

std::vector<AdjacencySids::Group> AdjacencySids::Groups() const {
  std::vector<Group> groups;
  groups.reserve(by_size_.size());
  for (const auto& [size, counts] : by_size_) {
    groups.push_back({size <= kMaxAdjacencySidSize ? bgpls::kAdjacencySid
                                                   : bgpls::kLanAdjacencySid,
                      size, counts.size()});
  }
  return groups;
}

void AdjacencySids::Write(std::span<const Group> groups,
                          wire::Writer& out) const {
  ForEachRun(groups, &Group::type, [&](std::span<const Group> same) {
    std::vector<absl::uint128> sids;
    for (const Group& group : same) {
      const auto earlier = static_cast<ptrdiff_t>(sids.size());
      sids.resize(sids.size() + group.count);
      auto next = by_size_.at(group.size).begin();
      for (absl::uint128& sid : std::span(sids).last(group.count))
        sid = (next++)->first;
      std::inplace_merge(sids.begin(), sids.begin() + earlier, sids.end());
    }
    for (const absl::uint128 sid : sids)
      WritePackedSid(same.front().type, sid, out);
  });
}

}  // namespace flexls::attributes
