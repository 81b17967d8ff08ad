#include "src/core/bgpls/route_block.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "absl/container/inlined_vector.h"
#include "src/core/wire/reader.h"

namespace flexls::bgpls {
namespace {

size_t NlriSize(Bytes record) {
  return wire::kTlvHeaderSize + wire::ReaderAt(record, 2).U16();
}

// Gives the routes of a vector as a Cursor gives a leaf's.
class ListCursor {
 public:
  explicit ListCursor(std::vector<Route>& routes) : rest_(routes) {
    std::ranges::sort(routes, [](const Route& a, const Route& b) {
      return std::is_lt(wire::Compare(a.nlri, b.nlri));
    });
  }

  bool Next(Route& route) {
    if (rest_.empty()) return false;
    route = rest_.front();
    rest_ = rest_.subspan(1);
    return true;
  }

 private:
  std::span<const Route> rest_;
};

template <typename Sorted>
void DiffSorted(Sorted before, Sorted after,
                absl::FunctionRef<void(const RouteChange&)> visit) {
  Route old_route;
  bool has_old = before.Next(old_route);
  const auto withdraw_old = [&] {
    visit({.route = {.nlri = old_route.nlri}, .withdrawn = true});
    return before.Next(old_route);
  };
  for (Route route; after.Next(route);) {
    while (has_old && std::is_lt(wire::Compare(old_route.nlri, route.nlri))) {
      has_old = withdraw_old();
    }
    const bool existed = has_old && wire::Equal(old_route.nlri, route.nlri);
    if (!existed || !wire::Equal(old_route.attribute, route.attribute)) {
      visit({.route = route});
    }
    if (existed) has_old = before.Next(old_route);
  }
  while (has_old) has_old = withdraw_old();
}

// Gathers the routes of the leaves that two trees do not share. A route may
// have moved to another leaf, so only all of them together can be compared.
void GatherUnshared(const BlockChange& change, std::vector<Route>& before,
                    std::vector<Route>& after) {
  const RouteBlock none;
  absl::InlinedVector<std::pair<const RouteBlock*, const RouteBlock*>, 8>
      pairs = {{&change.before, &change.after}};
  while (!pairs.empty()) {
    const auto [a, b] = pairs.back();
    pairs.pop_back();
    const size_t height = std::max(a->height(), b->height());
    if (height == 0) {
      a->ForEach([&](const Route& route) { before.push_back(route); });
      b->ForEach([&](const Route& route) { after.push_back(route); });
      continue;
    }
    // A tree grows at the top, so the lower one matches the other's first
    // child.
    const auto level = [height](const RouteBlock* block) {
      return block->height() == height ? block->children()
                                       : std::span(block, 1);
    };
    const std::span<const RouteBlock> of_a = level(a);
    const std::span<const RouteBlock> of_b = level(b);
    for (size_t i = 0; i < RouteBlock::kFanOut; ++i) {
      const RouteBlock& x = i < of_a.size() ? of_a[i] : none;
      const RouteBlock& y = i < of_b.size() ? of_b[i] : none;
      if (!x.Shares(y)) pairs.emplace_back(&x, &y);
    }
  }
}

}  // namespace

struct RouteBlock::Branch {
  Header header;
  std::array<RouteBlock, kFanOut> children;
};

void RouteBlock::Cursor::Enter(const RouteBlock& block) {
  rest_ = block.records();
  const std::span<const RouteBlock> children = block.children();
  for (size_t i = children.size(); i-- > 0;) {
    if (!children[i].empty()) pending_.push_back(&children[i]);
  }
}

bool RouteBlock::Cursor::Next(Route& route) {
  while (rest_.empty()) {
    if (pending_.empty()) return false;
    const RouteBlock& next = *pending_.back();
    pending_.pop_back();
    Enter(next);
  }
  wire::Reader reader(rest_);
  route.nlri = reader.Take(NlriSize(rest_));
  route.attribute = reader.Take(reader.U16());
  rest_ = reader.rest();
  return true;
}

RouteBlock RouteBlock::Join(std::span<const RouteBlock> children) {
  RouteBlock block;
  if (std::ranges::all_of(children, &RouteBlock::empty)) return block;
  const std::shared_ptr<Branch> branch = std::make_shared<Branch>();
  std::ranges::copy(children, branch->children.begin());
  Header& header = branch->header;
  for (const RouteBlock& child : children) {
    if (child.empty()) continue;
    const Header part = child.header();
    header.key = part.key;
    header.byte_count += part.byte_count;
    header.route_count += part.route_count;
    header.height =
        std::max(header.height, static_cast<uint8_t>(part.height + 1));
  }
  block.data_ = std::shared_ptr<const uint8_t[]>(
      branch, reinterpret_cast<const uint8_t*>(branch.get()));
  return block;
}

std::span<const RouteBlock> RouteBlock::children() const {
  if (height() == 0) return {};
  return reinterpret_cast<const Branch*>(data_.get())->children;
}

RouteBlock::Header RouteBlock::header() const {
  Header header;
  if (!empty()) {
    std::memcpy(static_cast<void*>(&header), data_.get(), sizeof header);
  }
  return header;
}

Bytes RouteBlock::records() const {
  if (empty() || height() != 0) return {};
  return {data_.get() + sizeof(Header), byte_count()};
}

void RouteBlock::ForEach(absl::FunctionRef<void(const Route&)> visit) const {
  Cursor cursor(*this);
  for (Route route; cursor.Next(route);) visit(route);
}

bool operator==(const RouteBlock& a, const RouteBlock& b) {
  if (a.Shares(b)) return true;
  if (a.byte_count() != b.byte_count()) return false;
  if (a.height() == 0 && b.height() == 0) {
    return wire::Equal(a.records(), b.records());
  }
  bool equal = true;
  Diff({a, b}, [&](const RouteChange&) { equal = false; });
  return equal;
}

void RouteBlockBuilder::EndRoute() {
  const size_t begin =
      records_.empty() ? 0 : records_.back().begin + records_.back().size;
  const Bytes record = out_.bytes().subspan(begin);
  records_.push_back({begin, record.size(), NlriSize(record)});
}

RouteBlock RouteBlockBuilder::Finish(const BlockKey& key) {
  RouteBlock block;
  if (records_.empty()) return block;
  const Bytes bytes = out_.bytes();
  const auto compare = [bytes](const Record& a, const Record& b) {
    return wire::Compare(bytes.subspan(a.begin, a.nlri_size),
                         bytes.subspan(b.begin, b.nlri_size));
  };
  std::ranges::sort(records_, [&](const Record& a, const Record& b) {
    const std::strong_ordering order = compare(a, b);
    return std::is_eq(order) ? a.begin < b.begin : std::is_lt(order);
  });

  RouteBlock::Header header = {.key = key};
  std::shared_ptr<uint8_t[]> data =
      std::make_shared_for_overwrite<uint8_t[]>(sizeof header + bytes.size());
  const Record* previous = nullptr;
  for (const Record& record : records_) {
    if (previous != nullptr && std::is_eq(compare(*previous, record))) continue;
    std::memcpy(data.get() + sizeof header + header.byte_count,
                &bytes[record.begin], record.size);
    header.byte_count += record.size;
    ++header.route_count;
    previous = &record;
  }
  std::memcpy(data.get(), &header, sizeof header);
  block.data_ = std::move(data);
  records_.clear();
  out_.Clear();
  return block;
}

void Diff(const BlockChange& change,
          absl::FunctionRef<void(const RouteChange&)> visit) {
  const auto& [before, after] = change;
  // Leaves are sorted already, and if one side is empty the order of the other
  // does not matter.
  if (before.empty() || after.empty() ||
      (before.height() == 0 && after.height() == 0)) {
    DiffSorted(RouteBlock::Cursor(before), RouteBlock::Cursor(after), visit);
    return;
  }
  std::vector<Route> old_routes;
  std::vector<Route> new_routes;
  GatherUnshared(change, old_routes, new_routes);
  DiffSorted(ListCursor(old_routes), ListCursor(new_routes), visit);
}

std::vector<Route> SortedRoutes(std::span<const RouteBlock> blocks) {
  // Ordering the blocks first usually leaves nothing to do for the routes.
  std::vector<std::pair<Bytes, const RouteBlock*>> order;
  size_t count = 0;
  for (const RouteBlock& block : blocks) {
    Route first;
    if (!RouteBlock::Cursor(block).Next(first)) continue;
    order.emplace_back(first.nlri, &block);
    count += block.route_count();
  }
  std::ranges::sort(order, ShownBefore,
                    &std::pair<Bytes, const RouteBlock*>::first);
  std::vector<Route> routes;
  routes.reserve(count);
  for (const auto& [first, block] : order) {
    block->ForEach([&](const Route& route) { routes.push_back(route); });
  }
  if (!std::ranges::is_sorted(routes, ShownBefore, &Route::nlri)) {
    std::ranges::sort(routes, ShownBefore, &Route::nlri);
  }
  return routes;
}

}  // namespace flexls::bgpls
