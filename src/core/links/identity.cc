#include "src/core/links/identity.h"

#include <algorithm>
#include <array>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "src/core/wire/reader.h"
#include "src/core/wire/text.h"
#include "src/core/wire/writer.h"

namespace flexls::links {
namespace {

constexpr unsigned BitOf(Identifier::Kind kind) {
  return 1U << static_cast<unsigned>(kind);
}

}  // namespace

void Identity::Add(Identifier::Kind kind, Bytes address) {
  if (address.size() == 16) {
    Add({kind, wire::Reader(address).U64(), wire::ReaderAt(address, 8).U64()});
  } else {
    Add(kind, wire::Reader(address).U32());
  }
}

bool Identity::Add(const Identifier& identifier) {
  if (identifier.high == 0 && identifier.low == 0) return false;
  kinds_ |= static_cast<uint8_t>(BitOf(identifier.kind));
  if (identifiers_.empty() || identifiers_.back() < identifier) {
    identifiers_.push_back(identifier);
    return true;
  }
  const auto* const place = std::ranges::lower_bound(identifiers_, identifier);
  if (*place == identifier) return false;
  identifiers_.insert(place, identifier);
  return true;
}

std::pair<unsigned, unsigned> Identity::Compare(const Identity& other) const {
  const bool fewer = identifiers_.size() <= other.identifiers_.size();
  unsigned agreed = 0;
  for (const Identifier& identifier : (fewer ? *this : other).identifiers_) {
    if (std::ranges::binary_search((fewer ? other : *this).identifiers_,
                                   identifier)) {
      agreed |= BitOf(identifier.kind);
    }
  }
  return {kinds_ & other.kinds_, agreed};
}

bool Identity::Contradicts(const Identity& other) const {
  const auto [common, agreed] = Compare(other);
  return agreed != common;
}

bool Identity::Fits(const Identity& other) const {
  const auto [common, agreed] = Compare(other);
  return agreed != 0 && agreed == common;
}

bool Identity::SaysMoreThan(const Identity& other) const {
  const auto weight = [](const Identity& identity) {
    return std::tuple(identity.kinds_ & BitOf(Identifier::Kind::kLocalId),
                      identity.identifiers_.size());
  };
  return weight(*this) > weight(other);
}

std::string Identity::Text() const {
  constexpr size_t kMostNamed = 6;
  constexpr std::array kNames = {"local ID ",       "local address ",
                                 "remote address ", "local address ",
                                 "remote address ", "remote ID "};
  std::string text;
  for (const auto& [kind, high, low] :
       identifiers().first(std::min(identifiers_.size(), kMostNamed))) {
    absl::StrAppend(&text, text.empty() ? "" : " and ",
                    kNames[static_cast<size_t>(kind)]);
    if (kind == Identifier::Kind::kLocalId ||
        kind == Identifier::Kind::kRemoteId) {
      absl::StrAppend(&text, low);
      continue;
    }
    wire::Writer address;
    address.U64(high);
    address.U64(low);
    const bool is_ipv4 = kind == Identifier::Kind::kLocalIpv4 ||
                         kind == Identifier::Kind::kRemoteIpv4;
    text += wire::AddressText(address.bytes().last(is_ipv4 ? 4 : 16));
  }
  return text;
}

size_t IdentityIndex::Add(const Identity& identity) {
  identities_.emplace_back();
  Extend(identities_.size() - 1, identity);
  return identities_.size() - 1;
}

void IdentityIndex::Extend(size_t number, const Identity& more) {
  for (const Identifier& identifier : more.identifiers()) {
    if (identities_[number].Add(identifier))
      holders_[identifier].push_back(number);
  }
}

void IdentityIndex::Merge(size_t into, size_t from) {
  const Identity moved = identities_[from];
  identities_[from].Clear();
  for (const Identifier& identifier : moved.identifiers()) {
    Matches& holders = holders_[identifier];
    holders.erase(std::ranges::find(holders, from));
  }
  Extend(into, moved);
}

IdentityIndex::Matches IdentityIndex::Find(const Identity& identity) const {
  // Many links may share one identifier, and trying them all would be
  // quadratic.
  constexpr size_t kMostTried = 16;
  Matches by_own;
  Matches by_shared;
  for (const Identifier& identifier : identity.identifiers()) {
    const auto found = holders_.find(identifier);
    if (found == holders_.end()) continue;
    const std::span<const size_t> holders = found->second;
    for (const size_t holder :
         holders.first(std::min(holders.size(), kMostTried))) {
      if (identity.Contradicts(identities_[holder])) continue;
      (holders.size() == 1 ? by_own : by_shared).push_back(holder);
      // One that was not tried may fit as well, so make the result ambiguous.
      if (holders.size() > kMostTried) by_shared.push_back(holders.back());
    }
  }
  Matches& matches = by_own.empty() ? by_shared : by_own;
  std::ranges::sort(matches);
  matches.erase(std::ranges::unique(matches).begin(), matches.end());
  return matches;
}

void IdentityIndex::Clear() {
  identities_.clear();
  holders_.clear();
}

}  // namespace flexls::links
