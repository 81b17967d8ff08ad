#include "src/core/bgpls/update_packer.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/hash/hash.h"
#include "src/core/bgpls/code_points.h"
#include "src/core/wire/reader.h"

namespace flexls::bgpls {
namespace {

void WriteNumber(AttributeType type, uint64_t number, size_t size,
                 wire::Writer& out) {
  out.U8(kTransitive);
  out.U8(type);
  out.U8(size);
  out.Number(number, size);
}

void WritePath(uint8_t flags, AttributeType type, uint32_t asn, size_t size,
               wire::Writer& out) {
  constexpr uint8_t kAsSequence = 2;
  out.U8(flags);
  out.U8(type);
  out.U8(2 + size);
  out.U8(kAsSequence);
  out.U8(1);
  out.Number(asn, size);
}

// The NLRI type and Protocol-ID. A receiver needs both to read the attribute,
// so only routes that agree in them share a message.
uint16_t KindOf(const Route& route) {
  return static_cast<uint16_t>(wire::ReaderAt(route.nlri, 1).U8() << 8 |
                               wire::ReaderAt(route.nlri, 4).U8());
}

// Links each route to the next one that may share its message, or to 0.
std::vector<uint32_t> ChainEqualAttributes(std::span<const Route> routes) {
  // A hash table of bare indexes, with linear probing. A hash map of a whole
  // table's attributes would add a quarter to the table's memory.
  constexpr uint32_t kFree = ~uint32_t{0};
  std::vector<uint32_t> last(std::bit_ceil(2 * routes.size()), kFree);
  std::vector<uint32_t> next(routes.size());
  for (uint32_t i = 0; i < routes.size(); ++i) {
    const Route& route = routes[i];
    size_t slot = absl::HashOf(wire::AsText(route.attribute), KindOf(route));
    for (;; ++slot) {
      uint32_t& other = last[slot & (last.size() - 1)];
      if (other != kFree) {
        if (!wire::Equal(routes[other].attribute, route.attribute) ||
            KindOf(routes[other]) != KindOf(route)) {
          continue;
        }
        next[other] = i;
      }
      other = i;
      break;
    }
  }
  return next;
}

}  // namespace

size_t BeginMessage(MessageType type, wire::Writer& out) {
  const size_t begin = out.size();
  std::ranges::fill(out.Extend(kMarkerSize), 0xff);
  out.U16(0);
  out.U8(static_cast<uint8_t>(type));
  return begin;
}

void EndMessage(size_t begin, wire::Writer& out) {
  out.SetU16(begin + kMarkerSize, out.size() - begin);
}

UpdatePacker::UpdatePacker(UpdateOptions options)
    : options_(std::move(options)) {
  WriteNumber(kOrigin, 0 /* IGP */, 1, path_);
  const uint32_t asn = options_.external_asn;
  if (asn == 0) {
    WriteNumber(kAsPath, 0, 0, path_);
    WriteNumber(kLocalPref, 100, 4, path_);
  } else if (options_.four_octet_as || asn <= 0xffff) {
    WritePath(kTransitive, kAsPath, asn, options_.four_octet_as ? 4 : 2, path_);
  } else {  // RFC 6793 section 4.2.2.
    WritePath(kTransitive, kAsPath, kAsTrans, 2, path_);
    WritePath(kOptional | kTransitive, kAs4Path, asn, 4, path_);
  }
}

size_t UpdatePacker::Overhead(const Route& route) const {
  constexpr size_t kLengths = 4;
  constexpr size_t kMpReachFixed = 9;
  return kMessageHeaderSize + kLengths + kMpReachFixed +
         options_.next_hop.size() + path_.size() +
         (route.attribute.empty() ? 0 : 4 + route.attribute.size());
}

void UpdatePacker::Begin(uint8_t attribute_type) {
  message_.Clear();
  BeginMessage(MessageType::kUpdate, message_);
  message_.U16(0);  // No IPv4 withdrawals.
  attributes_begin_ = message_.BeginLength();
  // First, as RFC 7606 section 5.1 asks.
  message_.U8(kOptional | kExtendedLength);
  message_.U8(attribute_type);
  nlris_begin_ = message_.BeginLength();
  message_.U16(kAfi);
  message_.U8(kSafi);
}

void UpdatePacker::EndNlris() { message_.EndLength(nlris_begin_); }

void UpdatePacker::End(Emit emit) {
  message_.EndLength(attributes_begin_);
  EndMessage(0, message_);
  emit(message_.bytes());
}

void UpdatePacker::Announce(std::span<const Route> routes, Emit emit) {
  const std::vector<uint32_t> next = ChainEqualAttributes(routes);
  std::vector<bool> sent(routes.size());
  for (size_t first = 0; first < routes.size(); ++first) {
    if (sent[first]) continue;
    Begin(kMpReach);
    message_.U8(options_.next_hop.size());
    message_.Append(options_.next_hop);
    message_.U8(0);
    size_t size = Overhead(routes[first]);
    size_t i = first;
    do {
      message_.Append(routes[i].nlri);
      size += routes[i].nlri.size();
      sent[i] = true;
      i = next[i];
    } while (i != 0 && size + routes[i].nlri.size() <= options_.max_size);
    EndNlris();
    message_.Append(path_.bytes());
    if (const Bytes attribute = routes[first].attribute; !attribute.empty()) {
      message_.U8(kOptional | kExtendedLength);
      message_.U8(kLinkState);
      message_.U16(attribute.size());
      message_.Append(attribute);
    }
    End(emit);
  }
}

void UpdatePacker::Withdraw(std::span<const Bytes> nlris, Emit emit) {
  for (size_t i = 0; i < nlris.size();) {
    Begin(kMpUnreach);
    do {
      message_.Append(nlris[i++]);
    } while (i < nlris.size() &&
             message_.size() + nlris[i].size() <= options_.max_size);
    EndNlris();
    End(emit);
  }
}

size_t UpdatePacker::Pack(std::span<const RouteChange> changes, Emit emit) {
  std::vector<Bytes> withdrawals;
  std::vector<Route> announcements;
  announcements.reserve(changes.size());
  size_t too_large = 0;
  for (const auto& [route, withdrawn] : changes) {
    const bool fits = Fits(route);
    if (!fits) ++too_large;
    if (withdrawn || !fits) {
      withdrawals.push_back(route.nlri);
    } else {
      announcements.push_back(route);
    }
  }
  Withdraw(withdrawals, emit);
  Announce(announcements, emit);
  return too_large;
}

void UpdatePacker::EndOfRib(Emit emit) {
  Begin(kMpUnreach);
  EndNlris();
  End(emit);
}

}  // namespace flexls::bgpls
