#include "src/core/bgpls/route_block.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "tests/support/bytes.h"

namespace flexls::test {
namespace {

using bgpls::RouteBlock;

// Each route is an NLRI of `type` with one byte, and one byte of attribute.
struct Tiny {
  unsigned name;
  unsigned value = 0;
  unsigned type = 2;
};

RouteBlock Leaf(const std::vector<Tiny>& routes) {
  bgpls::RouteBlockBuilder builder;
  for (const Tiny& route : routes) {
    builder.out().Append(
        FromHex(Ls(route.type, N(route.name, 1)) + "0001" + N(route.value, 1)));
    builder.EndRoute();
  }
  return builder.Finish({});
}

RouteBlock Tree(const std::vector<RouteBlock>& children) {
  return RouteBlock::Join(children);
}

std::string Changes(const RouteBlock& before, const RouteBlock& after) {
  std::string text;
  bgpls::Diff({before, after}, [&](const bgpls::RouteChange& change) {
    text += (change.withdrawn ? "-" : "+") + ToHex(change.route.nlri.last(1));
  });
  return text;
}

TEST(RouteBlock, ARouteThatOnlyMovesToAnotherLeafHasNotChanged) {
  const RouteBlock small = Leaf({{1}, {2}, {3}});
  const RouteBlock large =
      Tree({Tree({Leaf({{3}}), {}, Leaf({{1}})}), Tree({Leaf({{2}})})});
  EXPECT_EQ(Changes(small, large), "");
  EXPECT_TRUE(small == large);
  EXPECT_EQ(large.route_count(), 3U);

  const RouteBlock next = Tree({Leaf({{4}, {2, 9}}), Leaf({{3}})});
  EXPECT_EQ(Changes(large, next), "-01+02+04");
  EXPECT_EQ(Changes(next, small), "+01+02-04");
  EXPECT_FALSE(large == next);
  EXPECT_EQ(Changes({}, large), "+03+01+02");
  EXPECT_EQ(Changes(large, Tree({{}, {}})), "-03-01-02");
}

}  // namespace
}  // namespace flexls::test
