#include "src/sources/capture/reassembly.h"

#include <iterator>

#include "src/core/wire/reader.h"

namespace flexls::capture {
namespace {

// Identifications are reused, so an old fragment must not join a new datagram.
constexpr os::Micros kTimeout = 60 * os::kSecond;
constexpr size_t kMaxDatagramSize = 65535;

}  // namespace

std::optional<std::vector<uint8_t>> Reassembly::Add(const Fragment& fragment,
                                                    os::Micros time) {
  while (!waiting_.empty() && time - waiting_.front().started > kTimeout) {
    ++abandoned_;
    Erase(waiting_.begin());
  }
  const auto [found, is_new] = index_.try_emplace(fragment.datagram);
  if (is_new) {
    found->second = waiting_.insert(waiting_.end(), {fragment.datagram, time});
  }
  const Iterator datagram = found->second;
  if (!Insert(*datagram, fragment)) {
    ++abandoned_;
    Erase(datagram);
    return std::nullopt;
  }
  if (datagram->size != datagram->received) {
    EvictSurplus();
    return std::nullopt;
  }
  std::vector<uint8_t> whole;
  for (const auto& [offset, piece] : datagram->pieces) {
    whole.insert(whole.end(), piece.begin(), piece.end());
  }
  Erase(datagram);
  return whole;
}

bool Reassembly::Insert(Datagram& datagram, const Fragment& fragment) {
  auto& pieces = datagram.pieces;
  const size_t end = fragment.offset + fragment.bytes.size();
  if (fragment.bytes.empty() ||
      end > datagram.size.value_or(kMaxDatagramSize)) {
    return false;
  }
  const auto next = pieces.lower_bound(fragment.offset);
  if (next != pieces.end() && next->first == fragment.offset) {
    return wire::Equal(next->second, fragment.bytes);
  }
  if (next != pieces.end() && (next->first < end || fragment.is_last))
    return false;
  if (next != pieces.begin()) {
    const auto& [offset, piece] = *std::prev(next);
    if (offset + piece.size() > fragment.offset) return false;
  }
  pieces[fragment.offset].assign(fragment.bytes.begin(), fragment.bytes.end());
  ++fragments_;
  datagram.received += fragment.bytes.size();
  if (fragment.is_last) datagram.size = end;
  return true;
}

void Reassembly::EvictSurplus() {
  while (fragments_ > max_fragments_) {
    ++evicted_;
    ++abandoned_;
    Erase(waiting_.begin());
  }
}

void Reassembly::Erase(Iterator datagram) {
  fragments_ -= datagram->pieces.size();
  index_.erase(datagram->id);
  waiting_.erase(datagram);
}

}  // namespace flexls::capture
